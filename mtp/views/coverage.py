"""The list of accounts, with the group that covers each on a day."""

from functools import partial

from django.http import HttpRequest, HttpResponse

from accounts.access import page
from accounts.actors import Actor
from core import clock
from core.forms import DayField
from core.lists import ListForm, choice_filter, show_list
from mtp.display import coverage

SORTS = {
    "account": "symbol",
    "firm": ("permit__firm__name", "symbol"),
    "description": "description",
    "group": "group_id",
}


class CoverageFilters(ListForm):
    on = DayField(label="As of", required=False)
    status = choice_filter([(coverage.COVERED, "Covered"), (coverage.NOT_COVERED, "Not covered")], "MTP")


@page
def coverage_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    today = clock.today()
    form = CoverageFilters(request.GET.dict() | {"on": request.GET.get("on") or today.isoformat()})
    on = form.cleaned_data["on"] if form.is_valid() else today
    columns = {
        "On": lambda row: on,
        "Account": "account.symbol",
        "Firm": "account.permit.firm",
        "Description": "account.description",
        "Covered": lambda row: "yes" if row.membership else "no",
        "Group": lambda row: row.membership and row.membership.group_id,
        "Default action": lambda row: row.action and row.action.value,
        "Next change": "next_change",
    }
    return show_list(
        request,
        "mtp/coverage.html",
        form,
        partial(coverage.accounts_on, actor),
        name="coverage",
        columns=columns,
        enrich=partial(coverage.rows, on=on),
        context={"on": on},
        sorts=SORTS,
        indexed=["account"],
    )
