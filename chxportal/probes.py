"""Routes for load balancers and Prometheus."""

from collections.abc import Callable
from secrets import compare_digest

from django import db
from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from accounts import tokens
from accounts.models import Scope
from market import client, metrics


def live(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"web": "up"})


def _readiness(**parts: bool) -> HttpResponse:
    states = {name: "up" if up else "down" for name, up in parts.items()}
    return JsonResponse(states, status=200 if all(parts.values()) else 503)


def ready(request: HttpRequest) -> HttpResponse:
    """Forms and approvals work with the database alone, so nothing else takes a web process out of use."""
    return _readiness(database=metrics.database_is_up())


def ready_to_trade(request: HttpRequest) -> HttpResponse:
    return _readiness(
        database=metrics.database_is_up(), redis=metrics.redis_is_up(), engine=client.engine_is_up()
    )


def _may_scrape(request: HttpRequest) -> bool:
    secret = request.headers.get("Authorization", "").partition(" ")[2].strip()
    if settings.METRICS_TOKEN and compare_digest(secret.encode(), settings.METRICS_TOKEN.encode()):
        return True
    try:
        actor = tokens.actor_for(secret)
    except db.Error:
        return False
    return bool(actor and actor.is_staff and Scope.READ in actor.scopes)


def scrape(request: HttpRequest) -> HttpResponse:
    if not _may_scrape(request):
        detail = {"detail": "Send CHX_METRICS_TOKEN, or a staff API token, as a bearer token."}
        return JsonResponse(detail, status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(metrics.VenueCollector()), content_type=CONTENT_TYPE_PLAIN_0_0_4)


ROUTES: dict[str, Callable[[HttpRequest], HttpResponse]] = {
    "/healthz": live,
    "/readyz": ready,
    "/readyz/trading": ready_to_trade,
    "/metrics": scrape,
}
