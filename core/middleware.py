from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin
from django.views import defaults

from core.errors import NotFound, Refusal


def refusal_page(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    return render(request, "core/refusal.html", {"refusal": refusal}, status=refusal.status)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": "There is no such route. /api/docs/ lists them."}, status=404)
    return refusal_page(request, NotFound("There is no page at this address."))


def server_error(request: HttpRequest) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": "The server failed. Check what was done, then try again."}, status=500)
    return defaults.server_error(request)


class RefusalMiddleware(MiddlewareMixin):
    """Shows a service's refusal as a page, where the view had nothing better to do with it."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        return refusal_page(request, exception) if isinstance(exception, Refusal) else None
