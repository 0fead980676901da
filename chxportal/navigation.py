"""The links at the top of every page, and who is offered each. It is the views that refuse access."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.http import HttpRequest

from accounts.access import actor_of
from accounts.actors import Actor


class Link(NamedTuple):
    label: str
    view_name: str
    is_for: Callable[[Actor], bool] = lambda actor: True


BULLETINS = Link("Bulletins", "bulletins:list")
LINKS = [
    Link("Console", "market:console", lambda actor: actor.is_staff),
    Link("Approval queue", "mtp:queue", lambda actor: actor.is_staff),
    Link("Home", "mtp:home", lambda actor: not actor.is_staff),
    Link("Requests", "mtp:requests"),
    Link("Groups", "mtp:groups"),
    Link("Accounts", "accounts:trading_accounts"),
    Link("MTP check", "market:mtp_check"),
    Link("Market", "market:market", lambda actor: not actor.is_staff),
    Link("Order ticket", "market:ticket", lambda actor: actor.may_trade),
    Link("Orders", "market:orders"),
    Link("Surveillance", "surveillance:alerts", lambda actor: actor.is_regulation),
    Link("Prevented", "surveillance:prevented", lambda actor: not actor.is_regulation),
    Link("Routing", "market:routing"),
    Link("FIX", "gateway:connections"),
    Link("Users", "accounts:users"),
    Link("Audit trail", "accounts:audit"),
    Link("Calendar", "market:calendar", lambda actor: actor.is_staff),
    Link("Reference data", "admin:index", lambda actor: actor.is_staff),
    Link("Messages", "accounts:notices", lambda actor: not actor.is_staff),
    BULLETINS,
]


def page_context(request: HttpRequest) -> dict[str, Any]:
    """Gives every template `main_links`. A visitor with no role is offered only the bulletins."""
    actor = actor_of(request) if hasattr(request, "user") else None
    return {"main_links": [link for link in LINKS if link.is_for(actor)] if actor else [BULLETINS]}
