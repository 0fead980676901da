"""The group list, and the pages of a group and of an account."""

from datetime import date
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.access import page
from accounts.actors import Actor
from core import clock
from core.lists import asks_for_export, page_of, show_list
from mtp import changes, history, selectors
from mtp.display.before_after import show
from mtp.display.group_records import GroupHistory, explained, group_rows, stays_of
from mtp.display.listings import light, listings
from mtp.forms.filters import DayForm, GroupFilterForm
from mtp.forms.links import disable_address, enable_address
from mtp.models import DefaultAction
from mtp.schedule.batched_queries import accounts_by_symbol

REQUESTS_ON_ACCOUNT_PAGE = 5
SORTS = {"group": "group_id", "accounts": "size", "action": "action", "since": "since"}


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
        "Group": "id",
        "Default action": "default_action",
        "Accounts": "shown.accounts",
        "Firms": lambda row: "; ".join(name for name, _ in row.shown.by_firm),
        "Since": lambda row: row.cause and row.cause.day,
        "Request": lambda row: row.cause.reference if row.cause and row.cause.request_id else "",
    }

    def find(**filters: Any) -> QuerySet[DefaultAction]:
        return history.sortable(selectors.groups_of(actor, **filters), on)

    return show_list(
        request,
        "mtp/groups.html",
        form,
        find,
        name="groups",
        columns=columns,
        enrich=partial(group_rows, actor, on=on, whole=asks_for_export(request)),
        context={"on": on},
        sorts=SORTS,
        indexed=["group"],
    )


@page
def group_page(request: HttpRequest, actor: Actor, group_id: int) -> HttpResponse:
    record = GroupHistory(actor, group_id)
    form, on = _asked_day(request, DayForm)
    shown, then = page_of(request, record.periods), record.period_on(on)
    accounts = accounts_by_symbol(changes.accounts_in(each.group for each in (*shown, then) if each))
    context = {
        "group_id": group_id,
        "form": form,
        "on": on,
        "today": clock.today(),
        "page": shown,
        "history": [
            (each, show(each.group, accounts), record.begun_by(each), record.ended_by(each)) for each in shown
        ],
        "present": then and show(then.group, accounts),
        "causes": explained(actor, record.causes_on(on), clock.now()),
        "upcoming": record.next_period_after(on),
    }
    if actor.is_principal and record.periods[0].last_day is None:
        context["change_address"] = enable_address((), group_id)
        context["disable_address"] = disable_address((), group_id)
    return render(request, "mtp/group.html", context)


@page
def account_page(request: HttpRequest, actor: Actor, symbol: str) -> HttpResponse:
    account = selectors.account_of(actor, symbol)
    form, on = _asked_day(request, DayForm)
    row = next(iter(group_rows(actor, selectors.groups_of(actor, on, account=account.symbol), on)), None)
    now, stays = clock.now(), stays_of(account)
    about_it = selectors.search_requests(actor, now, account=account.symbol)
    placed = next((each.cause for each in stays if each.cause.day <= on), None)
    causes = {"Set by": row.cause, "Put in the group by": placed} if row else {"Set by": placed}
    context = {
        "account": account,
        "form": form,
        "on": on,
        "today": clock.today(),
        "row": row,
        "group": row and row.shown,
        "causes": explained(actor, causes, now),
        "latest_requests": listings(actor, light(about_it)[:REQUESTS_ON_ACCOUNT_PAGE], now),
        "page": page_of(request, stays),
    }
    if actor.is_principal and not account.closed_at:
        if stays and stays[0].group_id:
            context["disable_address"] = disable_address([account.symbol])
        else:
            context["enable_address"] = enable_address([account.symbol])
    return render(request, "mtp/account.html", context)
