"""Checks a body or a query string against a serializer."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, TypeVar

from django.http import QueryDict
from rest_framework import serializers

from core.api.limits import StrictSerializer as StrictSerializer
from core.api.limits import size_errors

Shape = TypeVar("Shape", bound=serializers.Serializer)


@cache
def shared(serializer_class: type[Shape]) -> Shape:
    """One serializer of the class, for calls that give it no context. It holds its fields and never any data.

    REST framework copies every field for each new serializer, which takes longer than using them.
    """
    return serializer_class()


def validated(serializer_class: type[serializers.Serializer], data: Any) -> dict[str, Any]:
    """The data as the serializer reads it. Sizes are checked before contents, and a fault is a 400."""
    serializer = shared(serializer_class)
    if data is None:
        raise serializers.ValidationError({"non_field_errors": ["No data provided"]})
    if isinstance(data, Mapping):
        _refuse_oversized(serializer, data)
    if isinstance(data, QueryDict):
        fields = serializer.fields
        refuse_repeated(
            data, [name for name, field in fields.items() if not _read_alike(field, data.getlist(name))]
        )
    return dict(serializer.run_validation(data))


def _refuse_oversized(serializer: serializers.Serializer, data: Any) -> None:
    """Refuses values that are too large, and names the faults of the other values with them."""
    if errors := size_errors(serializer, data):
        rest = data.copy()
        for name in errors:
            del rest[name]
        try:
            serializer.to_internal_value(rest)
        except serializers.ValidationError as others:
            by_key = serializers.as_serializer_error(others)
            errors |= {name: each for name, each in by_key.items() if name not in errors}
        raise serializers.ValidationError(errors)


def _read_alike(field: serializers.Field, texts: list[str]) -> bool:
    """Whether the field takes every one of the texts as the same value, as it may xyz and XYZ."""
    try:
        return len(texts) < 2 or len({field.run_validation(text) for text in texts}) == 1
    except serializers.ValidationError:
        return False


def refuse_repeated(query: QueryDict, names: Iterable[str]) -> None:
    """Refuses a query parameter that has two values. Django would keep the last."""
    if repeated := [name for name in names if len(set(query.getlist(name))) > 1]:
        raise serializers.ValidationError(
            {name: ["This is given more than once, with different values. Give one."] for name in repeated}
        )
