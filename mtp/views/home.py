"""A firm's home page."""

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.access import page
from accounts.actors import Actor
from accounts.selectors import notices_of
from core import clock
from mtp import selectors
from mtp.display import coverage
from mtp.display.group_records import group_rows
from mtp.display.home_panels import due, on_home
from mtp.display.listings import Listing, light, listings
from mtp.models import Request

MAX_ON_HOME = 10
MAX_UNCOVERED_ON_HOME = 24
NOTICES_ON_HOME = 4


@page
def home(request: HttpRequest, actor: Actor) -> HttpResponse:
    if actor.is_staff:
        return redirect("mtp:queue")
    now = clock.now()
    groups = selectors.groups_of(actor, now.date())
    to_sign = selectors.awaiting_signature_of(actor)
    under_way = selectors.requests_of(actor).filter(selectors.undecided(now), effective_date=None)

    def first(requests: QuerySet[Request]) -> list[Listing]:
        return listings(actor, light(requests)[:MAX_ON_HOME], now)

    context = {
        "to_sign": first(to_sign),
        "under_way": first(under_way.exclude(pk__in=to_sign)),
        "scheduled": first(selectors.scheduled_for(actor, now)),
        "rows": group_rows(actor, groups[:MAX_ON_HOME], now.date()),
        "group_count": groups.count(),
        "coverage": coverage.totals(actor, now.date(), MAX_UNCOVERED_ON_HOME),
        "tasks": [task for tasks in due.run(actor) for task in tasks],
        "notices": notices_of(actor)[:NOTICES_ON_HOME],
        "most": MAX_ON_HOME,
        "panels": on_home.run(actor),
    }
    return render(request, "mtp/home.html", context)
