"""Checks the size of a body against its serializer, before any item of it is validated.

REST framework validates every item of a list, and makes an error for each, before it looks at the length.
Here every field has a limit, its own or a default, so a new serializer is bounded without saying so. The
schema states the same limits.
"""

from collections import Counter
from collections.abc import Mapping
from itertools import islice
from typing import Any

from rest_framework import serializers

# For a list, and for any other value, whose field declares no `max_length`.
DEFAULT_MAX_ITEMS = 100
DEFAULT_MAX_LENGTH = 100
MAX_NAME_LENGTH = 80
MAX_UNKNOWN_KEYS = 20
# The rest of a list is not looked at once this many of its items are at fault.
MAX_FAULTY_ITEMS = 20

LIST_FIELDS = (serializers.ListField, serializers.ListSerializer)


class StrictSerializer(serializers.Serializer):
    """Refuses unknown keys: a misspelt one would otherwise be dropped unnoticed."""

    def unknown_keys(self, data: Mapping[str, Any]) -> dict[str, list[str]]:
        """An error for each of the first few keys that are not fields."""
        unknown = islice((key for key in data if key not in self.fields), MAX_UNKNOWN_KEYS)
        known = f"The keys are: {', '.join(self.fields)}." if self.fields else "This call takes none."
        return {key[:MAX_NAME_LENGTH]: [f"Unknown key. {known}"] for key in unknown}

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (errors := self.unknown_keys(data)):
            raise serializers.ValidationError(errors)
        return super().to_internal_value(data)


def limit_of(field: serializers.Field) -> int:
    """The most items of a list, or characters of any other value."""
    default = DEFAULT_MAX_ITEMS if isinstance(field, LIST_FIELDS) else DEFAULT_MAX_LENGTH
    return getattr(field, "max_length", None) or default


def size_errors(serializer: serializers.Serializer, data: Mapping[str, Any]) -> dict[str, Any]:
    """The errors of the values that are too large, by key.

    The limit of a list within a list holds for all its occurrences together, so that limits do not multiply.
    """
    errors = {}
    for name, field in serializer.fields.items():
        try:
            if found := _errors(field, data.get(name), Counter()):
                errors[name] = found
        except _OverTotal as over:
            errors[name] = [str(over)]
    return errors


class _OverTotal(Exception):
    pass


def _errors(field: Any, value: Any, totals: Counter[int]) -> Any:
    """A value's errors of size. One that should be a list or an object and is not is left to its field."""
    if isinstance(field, LIST_FIELDS):
        return _list_errors(field, value, totals) if isinstance(value, list) else None
    if isinstance(field, serializers.Serializer):
        return _object_errors(field, value, totals) if isinstance(value, dict) else None
    if isinstance(value, list | dict):
        return ["Give a single value, not a list or an object."]
    if value is not None and len(str(value).strip()) > _length_allowed(field):
        return [f"Ensure this field has no more than {limit_of(field)} characters."]
    return None


def _length_allowed(field: serializers.Field) -> int:
    """A value just over a small limit is left to its field, whose own message may say more."""
    return max(limit_of(field), DEFAULT_MAX_LENGTH)


def _list_errors(field: Any, items: list[Any], totals: Counter[int]) -> Any:
    limit = limit_of(field)
    if len(items) > limit:
        messages = [f"Ensure this field has no more than {limit} elements."]
        return {"non_field_errors": messages} if isinstance(field, serializers.ListSerializer) else messages
    totals[id(field)] += len(items)
    if totals[id(field)] > limit:
        raise _OverTotal(f"List at most {limit:,} {field.field_name or 'items'} in one request.")
    checked = ((index, _errors(field.child, item, totals)) for index, item in enumerate(items))
    return dict(islice(((index, found) for index, found in checked if found), MAX_FAULTY_ITEMS))


def _object_errors(serializer: serializers.Serializer, data: dict[str, Any], totals: Counter[int]) -> Any:
    if isinstance(serializer, StrictSerializer) and (unknown := serializer.unknown_keys(data)):
        return unknown
    checked = ((name, _errors(field, data.get(name), totals)) for name, field in serializer.fields.items())
    return {name: found for name, found in checked if found}
