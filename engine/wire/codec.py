"""JSON lines in and out. `decode` never raises: a bad line becomes a command that is rejected."""

import json
import re
from enum import Enum
from typing import Any, Final, get_args

import msgspec

from engine.commands import NO_TIME, Command, Refused
from engine.events import Event
from engine.values.enums import Action, Capacity, Flag, FokMtp, Peg, RejectReason, Side, TimeInForce
from engine.wire import order_commands
from engine.wire.lines import AnyLine, orders
from engine.wire.lines.fields import Identified, Line
from engine.wire.reading import RuleError, read_time

MAX_LINE_BYTES: Final = 16 * 1024 * 1024

_TOO_LONG: Final = "The line is longer than 16 MB."
_NOT_UTF8: Final = "The line is not valid UTF-8 text."
_MAX_TEXT_CHARACTERS: Final = 300
_BACKSLASH: Final = ord("\\")
_COMMA: Final = ord(",")
_CHOICES: Final[dict[str, type[Enum]]] = {
    "side": Side,
    "tif": TimeInForce,
    "capacity": Capacity,
    "mtp": Action,
    "fok_mtp": FokMtp,
    "peg": Peg,
    "flags[]": Flag,
}
# A journal holds the texts that list ops and choices, and must replay the same. So later ones are left out.
_LATER_OPS: Final = frozenset({"primary_open_all", "block", "unblock", "order_limits"})
_LATER_CHOICES: Final = frozenset({Action.DECREMENT, Action.CANCEL_SMALLEST})
_OPS: Final = ", ".join(sorted({line.__struct_config__.tag for line in get_args(AnyLine)} - _LATER_OPS))
_FAULT_AND_KEY: Final = re.compile(r"(.*) - at `\$\.(.*)`", re.DOTALL)


_decode_line: Final = msgspec.json.Decoder[Line](AnyLine).decode
_decode_id: Final = msgspec.json.Decoder(Identified).decode
_encode: Final = msgspec.json.Encoder().encode
# Compiled code looks up an imported name at each use, but not a Final one.
_ORDER: Final = orders.OrderLine
_CANCEL: Final = orders.CancelLine
_REPLACE: Final = orders.ReplaceLine
_values_of: Final = msgspec.structs.astuple
_UNSET: Final = msgspec.UNSET
_DEFAULTS: Final = {
    line: tuple(field.default for field in msgspec.structs.fields(line)) for line in get_args(AnyLine)
}


def decode(line: str | bytes | bytearray) -> Command:
    """Read one line of the protocol."""
    if len(line) > MAX_LINE_BYTES:
        return _invalid(_TOO_LONG)
    try:
        data = line.encode() if isinstance(line, str) else line if isinstance(line, bytes) else bytes(line)
    except UnicodeError:
        return _invalid(_NOT_UTF8)
    if len(data) > MAX_LINE_BYTES:
        return _invalid(_TOO_LONG)
    at = NO_TIME
    try:
        parsed = _decode_line(data)
        kind, values = type(parsed), _values_of(parsed)
        if _BACKSLASH in data or data.count(_COMMA) != _count_given(values, _DEFAULTS[kind]):
            _refuse_repeated_keys(data, parsed)
        if values[-1] is not _UNSET:
            at = read_time("at", values[-1])
        if kind is _ORDER:
            return order_commands.new_order(at, values)
        if kind is _CANCEL:
            return order_commands.cancel(at, values)
        if kind is _REPLACE:
            return order_commands.replace(at, values)
        return parsed.command(at)
    except RuleError as broken:  # not `error`: compiled, a name keeps the type of its first use
        return Refused(at, broken.reason, str(broken), _find_id(data))
    except msgspec.ValidationError as error:
        return _invalid(_explain(str(error)), _find_id(data))
    except msgspec.DecodeError as error:
        return _invalid(f"The line must be one JSON object. {error}.")
    except UnicodeError:
        return _invalid(_NOT_UTF8)
    except RecursionError:
        return _invalid("The line is nested too deeply. No command has more than four levels.")
    except ValueError as error:
        return _invalid(str(error), _find_id(data))


def encode(event: Event) -> bytes:
    """Write an event as one line of JSON, without the newline."""
    return event.to_json()


def _count_given(values: tuple[Any, ...], defaults: tuple[Any, ...]) -> int:
    """The fewest commas that a line with these values can have. With no more, it repeats no key."""
    count = 0
    for place in range(len(values)):
        if values[place] is not defaults[place]:
            count += 1
    return count


def _refuse_repeated_keys(data: bytes, parsed: Line) -> None:
    """Refuse a key given twice: msgspec keeps the last, where another reader might keep the first."""
    # A dropped key takes its quotation marks with it, so equal counts spare a second, slower parse.
    if _BACKSLASH in data or data.count(b'"') != _encode(parsed).count(b'"'):
        json.loads(data, object_pairs_hook=_check_keys, parse_int=len, parse_float=len)


def _check_keys(pairs: list[tuple[str, Any]]) -> None:
    seen: set[str] = set()
    for key, _ in pairs:
        if key in seen:
            raise ValueError(f"The key {key!r} is given twice.")
        seen.add(key)


def _explain(fault: str) -> str:
    """Turn msgspec's message into one that names the key first and says what is allowed."""
    found = _FAULT_AND_KEY.fullmatch(fault)
    if found is None:
        fault = fault.replace("Object missing required field", "The command needs the key", 1)
        return fault.replace("Object contains unknown field", "The command takes no key", 1) + "."
    fault, key = found.groups()
    if key == "op":
        return f"op must be one of: {_OPS}."
    choices = _CHOICES.get(re.sub("[0-9]", "", key))
    if choices is not None:
        listed = ", ".join(choice.value for choice in choices if choice not in _LATER_CHOICES)
        return f"{key} must be one of: {listed}."
    return f"{key}: {fault}."


def _find_id(data: bytes) -> str | None:
    try:
        return _decode_id(data).id
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return None


def _invalid(text: str, id: str | None = None) -> Refused:
    if len(text) > _MAX_TEXT_CHARACTERS:
        text = text[:_MAX_TEXT_CHARACTERS] + "…"
    return Refused(NO_TIME, RejectReason.INVALID, text, id)
