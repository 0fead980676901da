"""What the OpenAPI schema says of every route, and what it says that one route takes."""

import inspect
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from drf_spectacular import openapi
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, PolymorphicProxySerializer
from rest_framework import serializers

from core.api.limits import limit_of
from core.api.pagination import PAGING_PARAMETERS

IGNORED_HEADER = "X-Ignored-Parameters"
BODY_METHODS = ("POST", "PUT", "PATCH")
BODY_REFUSALS = {"413": "The body is too large.", "415": "The body is not uncompressed `application/json`."}
IF_NONE_MATCH = OpenApiParameter(
    "If-None-Match",
    str,
    OpenApiParameter.HEADER,
    description="The `ETag` of an earlier answer, or several with commas between. Gives 304 if one holds.",
)
ETAG = OpenApiParameter(
    "ETag",
    str,
    OpenApiParameter.HEADER,
    description="Changes when this answer does, and only then. Each page of a list has its own.",
    response=[200, 304],
)


@dataclass(frozen=True)
class Inputs:
    """The names that a route takes with one method."""

    query: frozenset[str] = frozenset()
    body: frozenset[str] = frozenset()


class AutoSchema(openapi.AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        description = "The query parameters that were not used, percent-encoded. Absent if all were used."
        header = OpenApiParameter(
            IGNORED_HEADER,
            str,
            OpenApiParameter.HEADER,
            description=description,
            response=[200, 201, 202, 204, 304],
        )
        return [header, IF_NONE_MATCH, ETAG] if self._has_etag() else [header]

    def _has_etag(self) -> bool:
        return self.method == "GET" and getattr(self.view, "has_etag", False)

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        responses = super()._get_response_bodies(direction)
        if self._has_etag():
            unchanged = OpenApiResponse(None, "The answer is the one that `If-None-Match` names.")
            responses["304"] = self._get_response_for_code(unchanged, "304", direction=direction)
        return dict(sorted(responses.items()))

    def get_description(self) -> str:  # type: ignore[override]
        """The handler's docstring, or its own class's. A base class's is written for our developers."""
        handler = getattr(self.view, self.method.lower())
        return inspect.cleandoc(handler.__doc__ or type(self.view).__doc__ or "")

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation and self.method != "GET":
            for status, description in BODY_REFUSALS.items():
                content = deepcopy(operation["responses"]["401"]["content"])
                operation["responses"][status] = {"description": description, "content": content}
            operation["responses"] = dict(sorted(operation["responses"].items()))
        return operation

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        """Adds the limit that `core.api.limits` holds each list and text of a request to."""
        schema = super()._map_serializer_field(field, direction, bypass_extensions)
        if schema and direction == "request":
            if schema.get("type") == "array":
                schema["maxItems"] = limit_of(field)
            elif schema.get("type") == "string" and "enum" not in schema:
                schema.setdefault("maxLength", limit_of(field))
        return schema

    def inputs(self) -> Inputs:
        """What the handler's `extend_schema` declares, so that the schema and the checks cannot disagree."""
        query: set[str] = set()
        for parameter in self.get_override_parameters():
            if not isinstance(parameter, OpenApiParameter):
                query.update(_keys(parameter))
            elif parameter.location == OpenApiParameter.QUERY:
                query.add(parameter.name)
        responses: Any = self.get_response_serializers()
        if isinstance(responses.get(200), serializers.ListSerializer):
            query.update(PAGING_PARAMETERS)
        body = _keys(self.get_request_serializer()) if self.method in BODY_METHODS else set()
        return Inputs(frozenset(query), frozenset(body))


def _keys(serializer: Any) -> set[str]:
    if isinstance(serializer, PolymorphicProxySerializer):
        return {key for each in serializer.serializers for key in _keys(each)}
    fields = serializer().fields if serializer else {}
    # A day `on` is also called `date`.
    return {*fields, "date"} if isinstance(fields.get("on"), serializers.DateField) else set(fields)
