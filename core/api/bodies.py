"""Reads a request's JSON body. A body that cannot be read is an error, and never an empty one."""

import json
import re
from collections.abc import Iterator, Mapping, Set
from decimal import Decimal
from difflib import SequenceMatcher
from functools import cached_property, lru_cache, partial
from itertools import count
from typing import IO, Any

from django.conf import settings
from django.http import HttpRequest
from rest_framework import exceptions, parsers
from rest_framework.request import Request

from core.api.limits import MAX_NAME_LENGTH

# Twice the groups of the largest request. Each object costs a call to Python, where other values do not.
MAX_OBJECTS = 10_000
MAX_QUERY_PARAMETERS = 1_000
_ESCAPED_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
# What a client that always sends a body sends when it has nothing to say.
_EMPTY_BODY = re.compile(rb'\s*+(\{\s*+\}|\[\s*+\]|null|"")?\s*+')
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+")


class JSONParser(parsers.JSONParser):
    """Reads numbers exactly, and bounds the body."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        body = stream.read(limit + 1)
        if len(body) > limit:
            raise exceptions.ParseError(f"The body is over the limit of {limit:,} bytes.")
        try:
            text = body.decode(json.detect_encoding(body))
            build = partial(_object, count(1))
            data = json.loads(
                text,
                parse_float=Decimal,
                parse_int=_integer,
                parse_constant=_refuse_constant,
                object_pairs_hook=build,
            )
            # Half of a surrogate pair is valid JSON, but can be neither stored nor echoed in an error.
            if _ESCAPED_SURROGATE.search(text):
                json.dumps(data, default=str, ensure_ascii=False).encode()
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise exceptions.ParseError(f"The body is not valid JSON: {error}") from error
        return data


def _integer(digits: str) -> int:
    try:
        return int(digits)
    except ValueError:  # Python's own words are advice to its programmer
        raise ValueError(f"a number has {len(digits):,} digits") from None


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a number")


def _object(numbers: Iterator[int], pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Builds a JSON object, refusing a key with two values. `json` alone would keep the last."""
    if next(numbers) > MAX_OBJECTS:
        raise exceptions.ParseError(f"The body is over the limit of {MAX_OBJECTS:,} objects.")
    built: dict[str, Any] = {}
    for key, value in pairs:
        if built.setdefault(key, value) is not value and built[key] != value:
            raise ValueError(f"the key {key[:MAX_NAME_LENGTH]!a} is given twice, with different values")
    return built


class ApiRequest(Request):
    """A request whose `data` is all that the client sent for the route to act on, or else raises.

    The checks wait until a view reads `data`, so that its 404 and 403 come before their 400.
    """

    # The keys that the route takes in its body. The view sets them.
    body_keys: Set[str] = frozenset()
    # Those of them without which the call does more. The view sets these too.
    limiting_keys: Set[str] = frozenset()

    def __init__(self, request: HttpRequest, **options: Any) -> None:
        super().__init__(request, **options)
        # Copied, since each read of one that is left on the inner request costs an exception.
        vars(self).update(method=request.method, path=request.path, META=request.META)

    @property
    def has_empty_body(self) -> bool:
        return _EMPTY_BODY.fullmatch(self.body) is not None

    def body_only_repeats_query(self) -> bool:
        """Whether the body adds nothing to the query string, as when a client sends its values in both."""
        if self.has_empty_body:
            return True
        try:
            body = self._parsed()
        except exceptions.APIException:
            return False
        return isinstance(body, dict) and all(
            value is None or _repeats(self.query_params.getlist(key), value) for key, value in body.items()
        )

    @cached_property
    def data(self) -> Any:
        # With a form's Content-Type, REST framework makes no body an empty form, whose booleans are false.
        data = {} if self.stream is None else self._parsed()
        self._refuse_keys_in_query(data if isinstance(data, dict) else {})
        return data

    def _parsed(self) -> Any:
        try:
            return super().data
        except exceptions.UnsupportedMediaType:
            sent = self.content_type[:MAX_NAME_LENGTH] or "none"
            advice = f"Send the body as JSON, with Content-Type: application/json. This call has {sent}."
        except exceptions.ParseError:
            if self.headers.get("Content-Encoding", "").lower() not in ("gzip", "deflate", "br", "zstd"):
                raise
            advice = "Send the body uncompressed, with no Content-Encoding."
        raise exceptions.UnsupportedMediaType(self.content_type, advice)

    def _refuse_keys_in_query(self, body: dict[str, Any]) -> None:
        """Refuses a value that is only in the query string: with no `price`, an order is a market order."""
        misplaced = {}
        left_out = {key for key in self.limiting_keys if body.get(key) is None}
        for name, texts in self.query_params.lists():
            if name.lower() in self.body_keys:
                if not _repeats(texts, body.get(name.lower())):
                    misplaced[name] = ["Send this in the JSON body, not in the query string."]
            elif key := resembled_key(name, left_out):
                advice = (
                    f"If this means {key}, send it in the JSON body under that name. If not, leave it out."
                )
                misplaced[name[:MAX_NAME_LENGTH]] = [advice]
        if misplaced:
            raise exceptions.ValidationError(misplaced)


def resembled_key(name: str, keys: Set[str]) -> str | None:
    """The key that a parameter was probably meant as: `price` for `limitPrice`, `symbol` for `symbls`."""
    for word in map(str.lower, _WORD.findall(name[:MAX_NAME_LENGTH])):
        for key in sorted(keys):
            if word[0] == key[0] and _is_close(word, key):
                return key
    return None


@lru_cache(maxsize=1024)
def _is_close(word: str, key: str) -> bool:
    return SequenceMatcher(None, word, key).ratio() >= 0.8


def _repeats(texts: list[str], value: Any) -> bool:
    """Whether a query parameter says only what the body's value does."""
    items = value if isinstance(value, list) else [value]
    if len(items) > MAX_QUERY_PARAMETERS or any(isinstance(item, list | dict) for item in items):
        return False
    return value is not None and set(map(_meaning, texts)) == set(map(_meaning, items))


def _meaning(value: Any) -> Decimal | str:
    """A value in a form in which 5.0 equals 5.00, and xyz equals XYZ."""
    text = str(value).strip().lower()
    return Decimal(text) if re.fullmatch(r"[+-]?\d{1,32}(\.\d{0,32})?", text) else text
