"""The shape of the API's errors, in answers and in the OpenAPI schema."""

from itertools import takewhile
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers, views
from rest_framework.response import Response

from core.errors import Refusal
from core.wording import MAX_MESSAGE_LENGTH, shortened

MAX_MESSAGES = 100
MORE_ERRORS = f"There are more errors. Only the first {MAX_MESSAGES} are listed."


class DetailSerializer(serializers.Serializer):
    detail = serializers.CharField()


_MEANINGS = {
    401: "No valid token.",
    403: "The token's role or scopes do not allow this.",
    404: "There is no such object, or it is another firm's.",
    409: "The present state forbids this.",
    429: "Too many requests. See Retry-After.",
    503: "The engine or the database is not available, or the reports are behind. Try again shortly.",
    504: "The matching engine did not answer. Send the same again.",
}


def refusals(*statuses: int) -> dict[int, OpenApiResponse]:
    """OpenAPI responses for these error statuses, and for those that any route can give."""
    by_field = OpenApiResponse(
        {"type": "object", "additionalProperties": {}}, "Bad input: messages by field."
    )
    return {
        status: by_field if status == 400 else OpenApiResponse(DetailSerializer, _MEANINGS[status])
        for status in (400, 401, 403, 429, 503, *statuses)
    }


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Answers any refusal, at a length that does not depend on what was sent."""
    response = _response(error, context)
    if response is not None:
        trimmer = _ErrorTrimmer()
        response.data = trimmer.take(response.data)
        if trimmer.is_cut and isinstance(response.data, dict):
            response.data.setdefault("non_field_errors", []).append(MORE_ERRORS)
    return response


class _ErrorTrimmer:
    """Copies the first messages of a tree of errors, and keeps its shape."""

    def __init__(self) -> None:
        self._room = MAX_MESSAGES
        self.is_cut = False

    def take(self, errors: Any) -> Any:
        if isinstance(errors, dict):
            return {_short(key): self.take(errors[key]) for key in takewhile(self._has_room, errors)}
        if isinstance(errors, list):
            return [self.take(each) for each in takewhile(self._has_room, errors)]
        self._room -= 1
        return _short(errors)

    def _has_room(self, _: object) -> bool:
        self.is_cut = self._room <= 0
        return not self.is_cut


def _short(value: Any) -> Any:
    return shortened(value, MAX_MESSAGE_LENGTH) if isinstance(value, str) else value


def _response(error: Exception, context: dict[str, Any]) -> Response | None:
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
