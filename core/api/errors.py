"""The shape of the API's errors, in answers and in the OpenAPI schema."""

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers, views
from rest_framework.response import Response

from core.errors import Refusal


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
        for status in (400, 401, 403, 429, *statuses)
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
