"""The group list, and the pages of a group and of an account."""

from collections.abc import Iterable
from datetime import date
from functools import partial

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.access import page
from accounts.actors import Actor
from core import clock
from core.lists import page_of, show_list
from mtp import changes, selectors
from mtp.display.before_after import Shown, show
from mtp.forms.filters import DayForm, GroupFilterForm
from mtp.models import DefaultAction
from mtp.schedule.batched_queries import accounts_by_symbol
from mtp.selectors import EVENTUALLY


def group_rows(actor: Actor, groups: Iterable[DefaultAction], on: date) -> list[tuple[Shown, bool]]:
    """The rows of a table of groups: each group, and whether it changes on some later day."""
    shown = selectors.with_accounts(groups, on)
    still = selectors.groups_of(actor, EVENTUALLY).filter(group__in=[group.id for group in shown])
    eventually = set(selectors.with_accounts(still, EVENTUALLY))
    accounts = accounts_by_symbol(changes.accounts_in(shown))
    return [(show(group, accounts), group not in eventually) for group in shown]


def _asked_day(request: HttpRequest, form_class: type[DayForm]) -> tuple[DayForm, date]:
    """The form, and the day that it names as `on` or `date`: by default today."""
    today = clock.today()
    named = [text for name in ("on", "date") if (text := request.GET.get(name))] or [today.isoformat()]
    form = form_class(request.GET.dict() | {"on": named[0]})
    form.is_valid()
    if named[0] != named[-1]:
        form.add_error("on", "The address names two days, as on and as date. Choose one.")
    return form, form.cleaned_data.get("on") or today


@page
def group_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    form, on = _asked_day(request, GroupFilterForm)
    if not actor.is_staff:
        del form.fields["firm"]
    columns = {
        "On": lambda row: on,
        "Group": lambda row: row[0].id,
        "Default action": lambda row: row[0].default_action,
        "Accounts": lambda row: row[0].accounts,
        "Firms": lambda row: "; ".join(name for name, _ in row[0].by_firm),
    }
    find, enrich = partial(selectors.groups_of, actor), partial(group_rows, actor, on=on)
    return show_list(
        request,
        "mtp/groups.html",
        form,
        find,
        name="groups",
        columns=columns,
        enrich=enrich,
        context={"on": on},
    )


@page
def group_page(request: HttpRequest, actor: Actor, group_id: int) -> HttpResponse:
    periods = selectors.history_of(actor, group_id)
    form, on = _asked_day(request, DayForm)
    shown = page_of(request, periods)
    then = [period.group for period in periods if period.includes(on)]
    accounts = accounts_by_symbol(changes.accounts_in([*then, *(period.group for period in shown)]))
    context = {
        "group_id": group_id,
        "form": form,
        "on": on,
        "today": clock.today(),
        "page": shown,
        "history": [(period, show(period.group, accounts)) for period in shown],
        "present": show(then[0], accounts) if then else None,
        "may_change": actor.is_principal and periods[0].last_day is None,
    }
    return render(request, "mtp/group.html", context)


@page
def account_page(request: HttpRequest, actor: Actor, symbol: str) -> HttpResponse:
    account = selectors.account_of(actor, symbol)
    form, on = _asked_day(request, DayForm)
    group = selectors.group_holding(actor, account.symbol, on)
    context = {
        "account": account,
        "form": form,
        "on": on,
        "today": clock.today(),
        "group": group and show(group, accounts_by_symbol(group.accounts)),
        "page": page_of(request, selectors.memberships_of(account)),
    }
    return render(request, "mtp/account.html", context)
