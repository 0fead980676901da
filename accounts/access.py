"""Who is behind a browser's request."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib.auth import get_user
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils.cache import add_never_cache_headers

from accounts.actors import Actor, capacities
from accounts.models import User
from core import calendar, clock, rates
from core.errors import Forbidden

ACTING_FOR = "acting_for_firm"


def capacities_of(request: HttpRequest) -> list[Actor]:
    """The capacities in which the signed-in user may act, read once for each request."""
    if "_capacities" not in vars(request):
        vars(request)["_capacities"] = capacities(request.user) if request.user.is_authenticated else []
    return vars(request)["_capacities"]


def actor_of(request: HttpRequest) -> Actor | None:
    """The capacity that the user has chosen to act in, or else their default. None if they have none."""
    actors = capacities_of(request)
    if not actors:
        return None
    chosen = request.session.get(ACTING_FOR)
    return next((actor for actor in actors if actor.firm_id == chosen), actors[0])


def page(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Requires sign-in, and calls the view as `view(request, actor, ...)`."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        if not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        actor = actor_of(request)
        if actor is None:
            raise Forbidden("You have no role at any firm. Ask Trading Operations for one.")
        rates.check_limit("user", actor.user_id, request.path)
        response = view(request, actor, **arguments)
        add_never_cache_headers(response)
        return response

    return guarded


def page_context(request: HttpRequest) -> dict[str, Any]:
    """What every template is given: the actor, the exchange's time and whether this is the demo."""
    now = clock.now()
    signed_in = hasattr(request, "user")
    return {
        "actor": actor_of(request) if signed_in else None,
        "capacities": capacities_of(request) if signed_in else [],
        "exchange_now": now,
        "exchange_session": lambda: calendar.session(now),
        "demo": settings.DEMO,
    }


def still_signed_in(request: HttpRequest, actor: Actor) -> bool:
    """Whether the actor is still signed in with that role, read afresh. For a response that lasts."""
    again = HttpRequest()
    again.session = type(request.session)(request.session.session_key)
    user = get_user(again)
    return isinstance(user, User) and actor in capacities(user)
