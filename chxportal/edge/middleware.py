"""What every request gets before Django's own middleware: an id, a rate limit, a policy and a log line."""

import logging
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from chxportal.edge import probes
from core import logs, rates
from core.errors import RateLimited
from core.middleware import plain_refusal
from market.transport import histograms

log = logging.getLogger("chxportal.access")

# The two-factor QR code is a data: image.
POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
# Swagger UI styles its elements inline.
POLICY_OF_API_DOCS = f"{POLICY}; style-src 'self' 'unsafe-inline'"
METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")


def edge(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def answer(request: HttpRequest) -> HttpResponse:
        try:
            rates.check_limit("address", request.META.get("REMOTE_ADDR"), request.path)
        except RateLimited as refusal:
            return plain_refusal(request, refusal)
        # Probes come by address and without TLS, so they are answered before the checks of both.
        probe = probes.ROUTES.get(request.path.rstrip("/"))
        return probe(request) if probe else get_response(request)

    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        request_id = vars(request)["id"] = logs.id_from(request.META.get("HTTP_X_REQUEST_ID", ""))
        outer = logs.request_id.set(request_id)
        try:
            response = answer(request)
            response["X-Request-ID"] = request_id
            response.setdefault(
                "Content-Security-Policy", POLICY_OF_API_DOCS if request.path == "/api/docs/" else POLICY
            )
            if request.path.rstrip("/") not in probes.ROUTES:
                _record(request, response.status_code, time.perf_counter() - started)
        finally:
            logs.request_id.reset(outer)
        return response

    return middleware


def _record(request: HttpRequest, status: int, seconds: float) -> None:
    """Logs and times a request, by route: its path can hold a secret, and has no bound on its variety."""
    route = f"/{request.resolver_match.route}" if request.resolver_match else "other"
    method = request.method if request.method in METHODS else "other"
    histograms.observe("request", (str(method), route, str(status)), seconds)
    fields = {
        "method": method,
        "route": route,
        "status": status,
        "ms": round(seconds * 1000, 1),
        "address": request.META.get("REMOTE_ADDR"),
    }
    log.info("%s %s %s", method, route, status, extra={"fields": fields})
