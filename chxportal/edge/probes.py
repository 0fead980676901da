"""Routes for load balancers and Prometheus."""

from collections.abc import Callable
from secrets import compare_digest

from django import db
from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from accounts import tokens
from accounts.models import Scope
from core import database_check
from market.monitoring import metrics
from market.transport import client, redis_check


def live(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"web": "up"})


def _readiness(causes: list[str], **parts: bool) -> HttpResponse:
    answer = {name: "up" if up else "down" for name, up in parts.items()}
    # That a server does not answer is what "down" says already.
    plain = (database_check.NO_ANSWER.cause, redis_check.NO_ANSWER)
    if causes := [cause for cause in causes if cause not in plain]:
        answer["cause"] = " ".join(causes)
    return JsonResponse(answer, status=200 if all(parts.values()) else 503)


def _database_faults() -> list[str]:
    return [problem.cause] if (problem := database_check.problem()) else []


def ready(request: HttpRequest) -> HttpResponse:
    """Whether this web process is of use. Forms and approvals need only the database, so only that counts."""
    faults = _database_faults()
    return _readiness(faults, database=not faults)


def ready_to_trade(request: HttpRequest) -> HttpResponse:
    database = _database_faults()
    redis = [problem.cause for problem in redis_check.problems() if problem.stops_trading]
    return _readiness(database + redis, database=not database, redis=not redis, engine=client.engine_is_up())


def _may_scrape(request: HttpRequest) -> bool:
    secret = request.headers.get("Authorization", "").partition(" ")[2].strip()
    if not secret:
        return False
    if compare_digest(secret.encode(), settings.METRICS_TOKEN.encode()):
        return True
    actor = tokens.actor_for(secret)
    return bool(actor and actor.is_staff and Scope.READ in actor.scopes)


def scrape(request: HttpRequest) -> HttpResponse:
    try:
        is_allowed = _may_scrape(request)
    except db.Error as error:
        cause = (database_check.outage_behind(error) or database_check.NO_ANSWER).cause
        detail = {"detail": f"{cause} An API token cannot be checked without it, but CHX_METRICS_TOKEN can."}
        return JsonResponse(detail, status=503)
    if not is_allowed:
        detail = {"detail": "Send CHX_METRICS_TOKEN, or a staff API token, as a bearer token."}
        return JsonResponse(detail, status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(metrics.VenueCollector()), content_type=CONTENT_TYPE_PLAIN_0_0_4)


ROUTES: dict[str, Callable[[HttpRequest], HttpResponse]] = {
    "/healthz": live,
    "/readyz": ready,
    "/readyz/trading": ready_to_trade,
    "/metrics": scrape,
}
