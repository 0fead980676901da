"""What every REST route shares: parsing, paging and the shape of errors."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

from django.conf import settings
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from drf_spectacular.utils import OpenApiResponse
from rest_framework import exceptions, pagination, parsers, serializers, views
from rest_framework.response import Response

from core.errors import Refusal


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
            data = json.loads(body, parse_float=Decimal, parse_constant=_refuse_constant)
            # Half of a surrogate pair is valid JSON, but can be neither stored nor echoed in an error.
            json.dumps(data, default=str, ensure_ascii=False).encode()
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise exceptions.ParseError(f"The body is not valid JSON: {error}") from error
        return data


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a number")


class Pagination(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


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
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


class DetailSerializer(serializers.Serializer):
    detail = serializers.CharField()


_MEANINGS = {
    401: "No valid token.",
    403: "The token's role or scopes do not allow this.",
    404: "There is no such object, or it is another firm's.",
    409: "The present state forbids this.",
    429: "Too many requests. See Retry-After.",
    503: "The matching engine is not available. Nothing was done.",
    504: "The matching engine did not answer. Send the same again.",
}


def refusals(*statuses: int) -> dict[int, OpenApiResponse]:
    """OpenAPI responses for these error statuses, and for those that any route can give."""
    by_field = OpenApiResponse(
        {"type": "object", "additionalProperties": {}}, "Bad input: messages by field."
    )
    return {
        status: by_field if status == 400 else OpenApiResponse(DetailSerializer, _MEANINGS[status])
        for status in (401, 403, 429, *statuses)
    }


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal):
        return Response({"detail": str(error)}, status=error.status, headers=error.headers)
    if isinstance(error, ValidationError):
        by_field: dict[str, list[str]] = (
            error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        )
        if NON_FIELD_ERRORS in by_field:
            by_field["non_field_errors"] = by_field.pop(NON_FIELD_ERRORS)
        return Response(by_field, status=400)
    return views.exception_handler(error, context)
