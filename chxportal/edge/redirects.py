"""Keeps the portal's own redirects from losing a call.

A client follows a 301 with a GET, or without the body, and then takes that answer's 200 for success.
"""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from rest_framework.permissions import SAFE_METHODS

from core.errors import Forbidden
from core.middleware import plain_refusal


def keep_method(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware that goes outside Django's two that redirect: to HTTPS, and to the last slash."""

    def middleware(request: HttpRequest) -> HttpResponse:
        is_api = request.path_info.startswith("/api/")
        if is_api and not request.path_info.endswith("/"):
            request.path += "/"
            request.path_info += "/"
        response = get_response(request)
        if response.status_code != 301 or request.method in SAFE_METHODS:
            return response
        # A streamed body is sent again empty, and an empty POST can mean something, such as "withdraw the
        # quote". Behind a proxy that buffers, nothing shows that it was streamed.
        if is_api and (request.method == "POST" or "Transfer-Encoding" in request.headers):
            return plain_refusal(
                request, Forbidden("Send this call to the https:// address. Nothing was done.")
            )
        response.status_code = 308
        return response

    return middleware
