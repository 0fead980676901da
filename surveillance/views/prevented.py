"""The lists of matches that MTP prevented: one by one, and by day."""

from functools import partial
from operator import itemgetter

from django.http import HttpRequest, HttpResponse

import engine
from accounts.access import page
from accounts.actors import Actor
from core.lists import show_list
from market.list_forms import LongListForm
from surveillance import selectors

COLUMNS = {
    "Time": "at",
    "Symbol": "symbol",
    "Incoming order": "incoming.id",
    "Incoming account": "incoming.account",
    "Resting order": "resting.id",
    "Resting account": "resting.account",
    "Group": "group",
    "Action": "action",
    "Price": lambda match: engine.format_price(match.price),
    "Shares": "qty",
    "Incoming side": "incoming.side",
    "Resting side": "resting.side",
    "Cancelled": "cancelled",
    "Decremented": "decremented",
    "Decrement": "decrement",
}
SORTS = {"at": ("moment", "place"), **{name: name for name in ("symbol", "action", "qty", "price")}}


@page
def matches(request: HttpRequest, actor: Actor) -> HttpResponse:
    find, enrich = partial(selectors.prevented_matches, actor), partial(selectors.as_seen_by, actor)
    return show_list(
        request,
        "surveillance/prevented.html",
        LongListForm(actor, request.GET, find),
        find,
        name="prevented-matches",
        columns=COLUMNS,
        enrich=enrich,
        sorts=SORTS,
        indexed=["at"],
    )


@page
def totals(request: HttpRequest, actor: Actor) -> HttpResponse:
    columns = {name.capitalize(): itemgetter(name) for name in ("day", "matches", "shares")}
    find = partial(selectors.daily_totals, actor)
    return show_list(
        request,
        "surveillance/totals.html",
        LongListForm(actor, request.GET, partial(selectors.prevented_matches, actor)),
        find,
        name="prevented-by-day",
        columns=columns,
        sorts={name: (name, "day") for name in ("day", "matches", "shares")},
    )
