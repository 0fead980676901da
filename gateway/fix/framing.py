"""Bytes to messages and back. Text is Latin-1, so that every byte is a character and none is lost."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache

from gateway.fix import tags

VERSION = "FIX.4.2"
MAX_BODY_BYTES = 16_384
MAX_GARBLED_BYTES = 65_536
MAX_TEXT_LENGTH = 400
MAX_QUOTED_TYPE_LENGTH = 8
# A length, and the field whose value it measures, which may hold the separator.
DATA_AFTER = {
    tags.SECURE_DATA_LEN: tags.SECURE_DATA,
    tags.SIGNATURE_LENGTH: tags.SIGNATURE,
    tags.RAW_DATA_LENGTH: tags.RAW_DATA,
    tags.XML_DATA_LEN: tags.XML_DATA,
    tags.ENCODED_ISSUER_LEN: tags.ENCODED_ISSUER,
    tags.ENCODED_SECURITY_DESC_LEN: tags.ENCODED_SECURITY_DESC,
    tags.ENCODED_TEXT_LEN: tags.ENCODED_TEXT,
}

_START = b"8=FIX"
_HEAD = re.compile(rb"8=FIX[^\x01]{1,8}\x019=([0-9]{1,20})\x01")
_MAX_HEAD_BYTES = 37
_TRAILER_BYTES = len(b"10=000\x01")
_NEXT_MESSAGE = re.compile(rb"\x0110=[0-9]{3}\x018=FIX")
_HAS_DATA = re.compile(rb"\x01(?:%s)=" % "|".join(DATA_AFTER).encode())
_TIME = re.compile(r"([0-9]{8}-[0-9]{2}:[0-9]{2}):([0-5][0-9]|60)(\.[0-9]{1,9})?")
_SECRETS = (tags.PASSWORD, tags.NEW_PASSWORD, tags.RAW_DATA, tags.SECURE_DATA)


class OverLimit(Exception):
    pass


class Message(dict[str, str]):
    """A received or stored message, as values by tag. `pairs` keeps the order and any repeats."""

    __slots__ = ("pairs", "raw")

    def __init__(self, raw: bytes) -> None:
        """Splits a framed message into its fields. Raises ValueError unless every field is tag=value."""
        self.raw = raw
        text = raw[:-1].decode("latin-1")
        if _HAS_DATA.search(raw):
            self.pairs = list(_pairs_with_data(text))
        else:
            self.pairs = [pair.split("=", 1) for pair in text.split("\x01")]
        super().__init__(self.pairs)

    def masked(self) -> bytes:
        """The message as received, less any password, for the log."""
        if not any(tag in self for tag in _SECRETS):
            return self.raw
        return "".join(field(tag, "***" if tag in _SECRETS else value) for tag, value in self.pairs).encode(
            "latin-1"
        )

    def quotable_type(self) -> str:
        """Its MsgType, cut short enough to give back in a reject."""
        return self[tags.MSG_TYPE][:MAX_QUOTED_TYPE_LENGTH]


def _pairs_with_data(text: str) -> Iterator[list[str]]:
    start, measured, length = 0, "", 0
    text += "\x01"
    while start < len(text):
        equals = text.index("=", start, text.index("\x01", start))
        tag = text[start:equals]
        end = equals + 1 + length if tag == measured else text.index("\x01", equals)
        if text[end : end + 1] != "\x01":
            raise ValueError("A data field is not as long as was said.")
        value, start = text[equals + 1 : end], end + 1
        measured, length = (
            (DATA_AFTER[tag], int(value)) if tag in DATA_AFTER and is_number(value) else ("", 0)
        )
        yield [tag, value]


def is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) <= 18


class Framer:
    """Finds the messages in a stream, and skips whatever is garbled."""

    def __init__(self) -> None:
        self._buffer = b""
        self._garbled = 0

    def feed(self, data: bytes) -> Iterator[Message]:
        """Takes more bytes, and yields the messages that they complete.

        Raises OverLimit, after the messages that came before the fault.
        """
        buffer, start = self._buffer + data, 0
        while start < len(buffer):
            end, message = _next(buffer, start)
            if end == start:
                break
            self._garbled = 0 if message is not None else self._garbled + end - start
            if self._garbled > MAX_GARBLED_BYTES:
                raise OverLimit(f"More than {MAX_GARBLED_BYTES:,} bytes in a row were garbled.")
            start = end
            if message is not None:
                yield message
        self._buffer = buffer[start:]


def _next(buffer: bytes, start: int) -> tuple[int, Message | None]:
    """Where to read on from, which is `start` if more bytes are needed, and the message if there was one."""
    head = _HEAD.match(buffer, start)
    if head is None:
        may_be_head = (
            _START.startswith(buffer[start : start + len(_START)]) and len(buffer) - start < _MAX_HEAD_BYTES
        )
        return start if may_be_head else _resume(buffer, start), None
    if int(head[1]) > MAX_BODY_BYTES:
        raise OverLimit(f"A message's body is over the limit of {MAX_BODY_BYTES:,} bytes.")
    body_end = head.end() + int(head[1])
    end = body_end + _TRAILER_BYTES
    if end > len(buffer):
        # A length that is too great must not hold up the messages that follow.
        overrun = _NEXT_MESSAGE.search(buffer, start) and not _HAS_DATA.search(buffer, start)
        return _resume(buffer, start) if overrun else start, None
    if buffer.startswith(b"35=", head.end()) and buffer[body_end - 1 : end] == b"\x0110=%03d\x01" % (
        sum(buffer[start:body_end]) % 256
    ):
        with suppress(ValueError):
            return end, Message(buffer[start:end])
    return _resume(buffer, start), None


def _resume(buffer: bytes, start: int) -> int:
    found = buffer.find(_START, start + 1)
    return found if found >= 0 else max(start + 1, len(buffer) - len(_START) + 1)


def frame(body: str) -> bytes:
    """A whole message, with its length and checksum. `body` is every field from MsgType on."""
    message = (fields({tags.BEGIN_STRING: VERSION, tags.BODY_LENGTH: len(body)}) + body).encode(
        "latin-1", "replace"
    )
    return b"%s10=%03d\x01" % (message, sum(message) % 256)


def field(tag: str, value: object) -> str:
    """One field with its separator. The value must hold none: see `name_field` and `text_field`."""
    return f"{tag}={value}\x01"


def fields(values: Mapping[str, object]) -> str:
    """Several fields, in the order given. One whose value is None is left out."""
    return "".join([f"{tag}={value}\x01" for tag, value in values.items() if value is not None])


def printable(text: str) -> str:
    """Text from outside, with anything unprintable replaced, so that it cannot end its field."""
    return text if text.isprintable() else "".join(each if each.isprintable() else "?" for each in text)


def name_field(tag: str, name: str) -> str:
    """A field for a name that came from outside, with anything unprintable replaced."""
    return field(tag, printable(name))


def text_field(text: str) -> str:
    """Text (58), on one line and cut to length."""
    return field(tags.TEXT, " ".join(text.replace("\x01", " ").split())[:MAX_TEXT_LENGTH])


@lru_cache(maxsize=16)
def timestamp(moment: float) -> str:
    """Seconds since 1970 as a UTCTimestamp, with milliseconds."""
    return f"{datetime.fromtimestamp(moment, UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]


@lru_cache(maxsize=256)
def read_timestamp(text: str) -> float | None:
    """Seconds since 1970, or None if it is no UTCTimestamp."""
    found = _TIME.fullmatch(text)
    minute = found and _read_minute(found[1])
    return None if found is None or minute is None else minute + int(found[2]) + float(found[3] or 0)


@lru_cache(maxsize=64)
def _read_minute(text: str) -> float | None:
    try:
        return datetime.strptime(text, "%Y%m%d-%H:%M").replace(tzinfo=UTC).timestamp()
    except ValueError:
        return None
