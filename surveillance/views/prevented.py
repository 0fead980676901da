"""The lists of matches that MTP prevented: one by one, and by day."""

from functools import partial
from operator import itemgetter

from django import forms
from django.http import HttpRequest, HttpResponse

import engine
from accounts.access import page
from accounts.actors import Actor
from core import limits
from core.lists import DatedListForm, show_list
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
}


class Filters(DatedListForm):
    symbol = forms.CharField(
        max_length=limits.MAX_SYMBOL_LENGTH, required=False, widget=forms.TextInput(attrs={"size": 8})
    )
    account = forms.CharField(
        max_length=limits.MAX_SYMBOL_LENGTH, required=False, widget=forms.TextInput(attrs={"size": 8})
    )


@page
def matches(request: HttpRequest, actor: Actor) -> HttpResponse:
    find, enrich = partial(selectors.prevented_matches, actor), partial(selectors.as_seen_by, actor)
    return show_list(
        request,
        "surveillance/prevented.html",
        Filters(request.GET),
        find,
        name="prevented-matches",
        columns=COLUMNS,
        enrich=enrich,
    )


@page
def totals(request: HttpRequest, actor: Actor) -> HttpResponse:
    columns = {name.capitalize(): itemgetter(name) for name in ("day", "matches", "shares")}
    find = partial(selectors.daily_totals, actor)
    return show_list(
        request,
        "surveillance/totals.html",
        Filters(request.GET),
        find,
        name="prevented-by-day",
        columns=columns,
    )
