"""Checks a body or a query string against a serializer."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.http import QueryDict
from rest_framework import serializers

from core.api.bodies import MAX_NAME_LENGTH


class StrictSerializer(serializers.Serializer):
    """Refuses unknown keys: a misspelt one would otherwise be dropped unnoticed."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := sorted(set(data) - set(self.fields))):
            known = ", ".join(self.fields)
            raise serializers.ValidationError(
                {key[:MAX_NAME_LENGTH]: [f"Unknown key. The keys are: {known}."] for key in unknown[:20]}
            )
        return super().to_internal_value(data)


def validated(serializer_class: type[serializers.Serializer], data: Any) -> dict[str, Any]:
    serializer = serializer_class(data=data)
    if isinstance(data, QueryDict):
        fields = serializer.fields
        refuse_repeated(
            data, [name for name, field in fields.items() if not _read_alike(field, data.getlist(name))]
        )
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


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
