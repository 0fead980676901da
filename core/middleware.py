"""Turns refusals and failures into answers: a page for a browser, and JSON for the API."""

import logging
import sys

from django.conf import settings
from django.core.exceptions import TooManyFieldsSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin
from django.views import defaults

from core.database_check import outage_behind
from core.errors import DatabaseDown, NotFound, Refusal

log = logging.getLogger(__name__)


class _TooManyFields(Refusal):
    status = 400
    title = "That is too large"


def refusal_page(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    page = render(request, "core/refusal.html", {"refusal": refusal}).content
    return HttpResponse(page, status=refusal.status, headers=refusal.headers)


def plain_refusal(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    """A refusal as JSON or a bare page, which needs no database and no sign-in."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": str(refusal)}, status=refusal.status, headers=refusal.headers)
    page = render_to_string("core/plain_refusal.html", {"refusal": refusal})
    return HttpResponse(page, status=refusal.status, headers=refusal.headers)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": "There is no such route. /api/docs/ lists them."}, status=404)
    return refusal_page(request, NotFound("There is no page at this address."))


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, TooManyFieldsSent):
        limit = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
        return plain_refusal(request, _TooManyFields(f"A form or a query has at most {limit:,} fields."))
    return _outage_answer(request, exception) or defaults.bad_request(request, exception)


def _outage_answer(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    """A 503 that names the cause, if the database is to blame."""
    if (outage := outage_behind(error)) is None:
        return None
    log.error("The database failed: %s", error)
    return plain_refusal(request, DatabaseDown(outage.cause))


def server_error(request: HttpRequest) -> HttpResponse:
    if answer := _outage_answer(request, sys.exception()):  # met in middleware, outside any view
        return answer
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": "The server failed. Check what was done, then try again."}, status=500)
    return defaults.server_error(request)


class RefusalMiddleware(MiddlewareMixin):
    """Shows a service's refusal as a page, where the view had nothing better to do with it."""

    # As the innermost, it thus keeps all the middleware on one thread, where each would change twice.
    async_capable = False

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, Refusal):
            return refusal_page(request, exception)
        return _outage_answer(request, exception)
