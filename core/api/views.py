"""The base of every REST view. Whatever a call holds is used, refused, or named as ignored."""

from collections.abc import Sequence, Set
from typing import Any
from urllib.parse import quote

from django.db.models import Q, QuerySet
from django.http import HttpRequest
from rest_framework import exceptions, generics, negotiation
from rest_framework.request import Request
from rest_framework.response import Response

from core.api.bodies import MAX_QUERY_PARAMETERS, ApiRequest
from core.api.schema import IGNORED_HEADER, Inputs

JSON = "application/json"
# A proxy gives all of an answer's headers about 4 KB.
MAX_IGNORED_NAMES = 20
MAX_IGNORED_NAME_LENGTH = 64
METHOD_OVERRIDE_HEADERS = ("HTTP_X_HTTP_METHOD_OVERRIDE", "HTTP_X_HTTP_METHOD", "HTTP_X_METHOD_OVERRIDE")

_inputs: dict[tuple[type, str], Inputs] = {}


class _Negotiation(negotiation.DefaultContentNegotiation):
    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> Any:
        """Spares the usual Accept headers a parse. JSON is the only format."""
        if request.META.get("HTTP_ACCEPT", "*/*") in ("*/*", JSON) and "format" not in request.query_params:
            return renderers[0], JSON
        return super().select_renderer(request, renderers, format_suffix)


class ApiView(generics.GenericAPIView):
    content_negotiation_class = _Negotiation
    # The fields that order a list with no ties. By default, the rows' own ordering and then the primary key.
    ordering: Sequence[str] = ()
    # The body's keys without which a call does more. A query parameter that looks like one is refused.
    limiting_keys: Set[str] = frozenset()
    # Whether a GET's answer has an ETag, for the schema. `core.api.conditional` sets it.
    has_etag = False

    def initialize_request(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Request:
        self.ignored_parameters: set[str] = set()
        return ApiRequest(
            request,
            parsers=self.get_parsers(),
            authenticators=self.get_authenticators(),
            negotiator=self.get_content_negotiator(),
            parser_context=self.get_parser_context(request),
        )

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        inputs = self._declared_inputs()
        request.body_keys, request.limiting_keys = inputs.body, self.limiting_keys
        self.ignored_parameters |= request.query_params.keys() - inputs.query - {"format"}
        super().initial(request, *args, **kwargs)
        if sum(len(texts) for _, texts in request.query_params.lists()) > MAX_QUERY_PARAMETERS:
            raise exceptions.ParseError(
                f"The query is over the limit of {MAX_QUERY_PARAMETERS:,} parameters."
            )
        _refuse_method_override(request)
        if request.method in ("GET", "HEAD") and not request.body_only_repeats_query():
            raise exceptions.ParseError(
                "A GET takes no body. Send filters in the query string, or use POST to make a change."
            )

    def _declared_inputs(self) -> Inputs:
        method = "GET" if self.request.method == "HEAD" else str(self.request.method)
        if method not in self.allowed_methods or method == "OPTIONS":
            return Inputs()
        if (type(self), method) not in _inputs:
            schema = getattr(self, method.lower()).kwargs["schema"]()
            schema.view, schema.method = self, method
            _inputs[type(self), method] = schema.inputs()
        return _inputs[type(self), method]

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Response:
        if self.ignored_parameters:
            response[IGNORED_HEADER] = _header_value(self.ignored_parameters)
        return super().finalize_response(request, response, *args, **kwargs)

    def narrow(self, rows: QuerySet[Any], condition: Q) -> QuerySet[Any]:
        """The list's rows that meet a cursor's condition. A union, which has no `filter`, overrides it."""
        return rows.filter(condition)

    def page_of(self, found: Any) -> Response:
        return self.get_paginated_response(self.get_serializer(self.paginate_queryset(found), many=True).data)


def _refuse_method_override(request: Request) -> None:
    """Refuses a call that asks to be taken as another method. It would be answered as the one that it has."""
    asked = [request.META.get(name) for name in METHOD_OVERRIDE_HEADERS]
    if any(each and each.upper() != request.method for each in (*asked, request.query_params.get("_method"))):
        raise exceptions.ParseError("A method cannot be overridden. Send the call with the method itself.")


def _header_value(names: Set[str]) -> str:
    """Lists the names, percent-encoded so that none can end the header or pass for two."""
    shown = [quote(name, safe="[]")[:MAX_IGNORED_NAME_LENGTH] or '""' for name in sorted(names)]
    return ", ".join(shown[:MAX_IGNORED_NAMES] + (["..."] if len(shown) > MAX_IGNORED_NAMES else []))
