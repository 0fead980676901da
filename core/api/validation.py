"""Checks a body or a query string against a serializer."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.http import QueryDict
from rest_framework import serializers


class StrictSerializer(serializers.Serializer):
    """Refuses unknown keys: a misspelt one would otherwise be dropped unnoticed."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := sorted(set(data) - set(self.fields))):
            known = ", ".join(self.fields)
            raise serializers.ValidationError(
                {key[:80]: [f"Unknown key. The keys are: {known}."] for key in unknown[:20]}
            )
        return super().to_internal_value(data)


def validated(serializer_class: type[serializers.Serializer], data: Any) -> dict[str, Any]:
    serializer = serializer_class(data=data)
    if isinstance(data, QueryDict):
        refuse_repeated(data, serializer.fields)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


def refuse_repeated(query: QueryDict, names: Iterable[str]) -> None:
    """Refuses a query parameter that has two values. Django would keep the last."""
    if repeated := [name for name in names if len(set(query.getlist(name))) > 1]:
        raise serializers.ValidationError(
            {name: ["This is given more than once, with different values. Give one."] for name in repeated}
        )
