"""A firm's home page, the group list and a group's page."""

from collections.abc import Iterable
from datetime import date

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.access import page
from accounts.actors import Actor
from accounts.selectors import accounts_of, notices_of
from core import clock
from core.paging import page_of
from mtp import pictures, selectors
from mtp.comparisons import Shown, show
from mtp.forms import GroupFilterForm
from mtp.lookups import accounts_by_symbol
from mtp.models import DefaultAction
from mtp.reviews import reviews
from mtp.selectors import EVENTUALLY

MOST_ON_HOME = 20
NOTICES_ON_HOME = 4


def _rows(actor: Actor, groups: Iterable[DefaultAction], on: date) -> list[tuple[Shown, bool]]:
    """Each group, and whether it stands otherwise on some later day."""
    picture = selectors.pictured(groups, on)
    still = selectors.groups_of(actor, EVENTUALLY).filter(group__in=[group.id for group in picture])
    eventually = set(selectors.pictured(still, EVENTUALLY))
    accounts = accounts_by_symbol(pictures.accounts_in(picture))
    return [(show(group, accounts), group not in eventually) for group in picture]


@page
def home(request: HttpRequest, actor: Actor) -> HttpResponse:
    if actor.is_staff:
        return redirect("mtp:queue")
    now = clock.now()
    groups = selectors.groups_of(actor, now.date())
    grouped = selectors.own_group_ids(actor, now.date())
    to_sign = selectors.awaiting_signature_of(actor)
    under_way = selectors.requests_of(actor).filter(selectors.undecided(now), effective_date=None)
    symbols = accounts_of(actor).values_list("symbol", flat=True)
    context = {
        "to_sign": reviews(actor, to_sign[:MOST_ON_HOME], now),
        "under_way": reviews(actor, under_way.exclude(pk__in=to_sign)[:MOST_ON_HOME], now),
        "scheduled": reviews(actor, selectors.scheduled_for(actor, now)[:MOST_ON_HOME], now),
        "rows": _rows(actor, groups[:MOST_ON_HOME], now.date()),
        "group_count": groups.count(),
        "ungrouped": [symbol for symbol in symbols if symbol not in grouped],
        "notices": notices_of(actor)[:NOTICES_ON_HOME],
        "most": MOST_ON_HOME,
    }
    return render(request, "mtp/home.html", context)


@page
def group_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    today = clock.today()
    form = GroupFilterForm(request.GET.dict() | {"on": request.GET.get("on") or today.isoformat()})
    if not actor.is_staff:
        del form.fields["firm"]
    valid = form.is_valid()
    on = form.cleaned_data.pop("on", None) or today
    shown = page_of(request, selectors.groups_of(actor, on, **form.cleaned_data) if valid else [])
    return render(
        request, "mtp/groups.html", {"form": form, "on": on, "page": shown, "rows": _rows(actor, shown, on)}
    )


@page
def group_page(request: HttpRequest, actor: Actor, group_id: int) -> HttpResponse:
    today, periods = clock.today(), selectors.history_of(actor, group_id)
    accounts = accounts_by_symbol(pictures.accounts_in(period.group for period in periods))
    history = [(period, show(period.group, accounts)) for period in periods]
    context = {
        "group_id": group_id,
        "today": today,
        "history": history,
        "present": next((shown for period, shown in history if period.includes(today)), None),
        "may_change": actor.is_principal and periods[0].last_day is None,
    }
    return render(request, "mtp/group.html", context)
