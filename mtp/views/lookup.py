"""The page that looks up pasted accounts' groups. It posts, since 5,000 symbols do not fit an address."""

from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.access import page
from accounts.actors import Actor
from core import clock
from core.forms import posted
from core.tables import export
from mtp import selectors, validation
from mtp.forms.lookup import LookupForm
from mtp.models import Action, Request

MAX_ROWS_SHOWN = 500
# No column lists a group's accounts, which would repeat a large group on each of its rows.
TITLES = ["On", "Account", "Found", "Group", "Default action", "Accounts in the group", "Request"]


class FoundGroup(NamedTuple):
    """A group as the answer shows it."""

    id: int | None
    action: Action
    size: int
    some_accounts: str
    request_id: int | None
    reference: str


@page
def lookup_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    today = clock.today()
    form = LookupForm(**posted(request), initial={"on": today.isoformat()})
    if not form.is_valid():
        return render(request, "mtp/lookup.html", {"form": form})
    on = form.cleaned_data["on"] or today
    lookup = selectors.groups_of_own_accounts(actor, form.cleaned_data["accounts"], on)
    groups = _group_by_account(lookup)
    if request.POST.get("format") == "csv":
        return export.download("lookup", TITLES, _export_rows(lookup, groups, on))
    context = {
        "form": form,
        "on": on,
        "rows": [(symbol, groups.get(symbol)) for symbol in islice(lookup.found, MAX_ROWS_SHOWN)],
        "is_cut": len(lookup.found) > MAX_ROWS_SHOWN,
        "grouped_count": len(groups),
        "ungrouped_count": len(lookup.found) - len(groups),
        "not_found": lookup.not_found,
    }
    return render(request, "mtp/lookup.html", context)


def _group_by_account(lookup: selectors.Lookup) -> dict[str, FoundGroup]:
    """The group of each account that has one."""
    by_id = {}
    for group in lookup.groups:
        request_id = lookup.request_ids[group.id]
        by_id[group.id] = FoundGroup(
            group.id,
            Action(group.default_action),
            len(group.accounts),
            validation.some_of(group.accounts),
            request_id,
            Request(pk=request_id).reference if request_id else "",
        )
    return {symbol: by_id[group.id] for symbol, group in lookup.found.items() if group}


def _export_rows(lookup: selectors.Lookup, groups: dict[str, FoundGroup], on: date) -> Iterator[list[Any]]:
    for symbol in lookup.symbols:
        group = groups.get(symbol)
        cells = [group.id, group.action.value, group.size, group.reference] if group else [None] * 4
        yield [on, symbol, symbol in lookup.found, *cells]
