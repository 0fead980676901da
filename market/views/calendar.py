"""The trading calendar with its declared closures, and the demo's jump to the next day."""

from datetime import date, time, timedelta

from django.conf import settings
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from accounts.access import page
from accounts.actors import Actor
from core import calendar, clock, wording
from core import services as core_services
from core.errors import NotFound
from core.forms import errors_into
from core.lists import matching, show_list
from core.models import Closure
from market import services
from market.forms import ClosureFilterForm, ClosureForm

DEMO_MORNING = time(9)


def _year_ahead(today: date) -> list[tuple[date, str]]:
    days = (today + timedelta(days=ahead) for ahead in range(min(365, (calendar.LAST_DAY - today).days)))
    special = []
    for day in days:
        if name := calendar.holiday(day):
            special.append((day, f"Closed: {name}"))
        elif calendar.close(day) == calendar.EARLY_CLOSE:
            special.append((day, "Early close, at 12:00 CT"))
    return special


def _closures(q: str, year: int | None) -> QuerySet[Closure]:
    found = Closure.objects.filter(matching(q, "reason"))
    return found.filter(day__year=year) if year else found


@page
def trading_calendar(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_staff()
    form = ClosureForm(request.POST if request.method == "POST" else None)
    if form.is_bound:
        actor.require_operations()
    if form.is_valid():
        with errors_into(form):
            closure = core_services.declare_closure(actor, **form.cleaned_data)
            messages.success(request, f"The exchange will be closed on {wording.long_day(closure.day)}.")
            return redirect("market:calendar")
    now = clock.now()
    context = {
        "form": form,
        "first_open_to_change": now.date() + timedelta(days=now >= calendar.cut_off(now.date())),
        "special_days": _year_ahead(now.date()),
        "next_open": calendar.opens_at(calendar.next_day_to_open(now)),
    }
    columns = {"Day": "day", "Reason": "reason"}
    return show_list(
        request,
        "market/calendar.html",
        ClosureFilterForm(request.GET),
        _closures,
        name="closures",
        columns=columns,
        context=context,
    )


@require_POST
@page
def lift_closure(request: HttpRequest, actor: Actor, closure_id: int) -> HttpResponse:
    actor.require_operations()
    closure = Closure.objects.filter(pk=closure_id).first()
    if closure is None:
        raise NotFound("There is no such closure. It may have been lifted already.")
    core_services.lift_closure(actor, day=closure.day)
    messages.success(request, f"The exchange will open on {wording.long_day(closure.day)} after all.")
    return redirect("market:calendar")


@require_POST
@page
def next_day(request: HttpRequest, actor: Actor) -> HttpResponse:
    """Moves the demo's clock to the next trading day. Anyone may, since one person plays every role."""
    if not settings.DEMO:
        raise NotFound("Only the demo's clock can be moved.")
    services.move_demo_clock(actor, to=calendar.at(calendar.next_day_to_open(clock.now()), DEMO_MORNING))
    back = request.POST.get("next", "")
    return redirect(
        back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else reverse("home")
    )
