"""The trading calendar with its declared closures, and the demo's jump to the next day."""

import hashlib
from collections.abc import Callable
from datetime import date, time, timedelta
from functools import partial
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.conf import settings
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts.access import page
from accounts.actors import Actor
from core import calendar, clock
from core import services as core_services
from core.errors import Conflict, NotFound
from core.forms import errors_into
from core.lists import matching, show_list
from core.models import Closure
from core.wording import long_day, long_moment
from market import services
from market.forms import ClosureFilterForm, ClosureForm
from mtp.services import moves_if

YEAR_AHEAD = timedelta(days=365)
TOLD = "Every firm is told at once, by a message and by e-mail to its authorized principals."
DONE = "Every firm has been told. A bulletin about it waits under Drafts, for you to publish."
DEMO_MORNING = time(9)


class ConfirmationForm(forms.Form):
    # Stands for the moves that the page showed.
    confirmed = forms.CharField(required=False, max_length=64, widget=forms.HiddenInput)


def _closures(q: str, year: int | None) -> QuerySet[Closure]:
    found = Closure.objects.filter(matching(q, "reason"))
    return found.filter(day__year=year) if year else found


@never_cache
def trading_calendar(request: HttpRequest) -> HttpResponseBase:
    """The calendar, which anyone may read. Trading Operations also gets its controls."""
    if request.method == "POST":
        return declare_closure(request)  # that form was once sent to this address
    now = clock.now()
    context = {
        "first_open_to_change": now.date() + timedelta(days=now >= calendar.cut_off(now.date())),
        "special_days": calendar.special_days(now.date(), now.date() + YEAR_AHEAD),
        "next_open": calendar.opens_at(calendar.next_day_to_open(now)),
    }
    return show_list(
        request,
        "market/calendar.html",
        ClosureFilterForm(request.GET),
        _closures,
        name="closures",
        columns={"Day": "day", "Reason": "reason"},
        context=context,
        sorts={"day": "day", "reason": "reason"},
    )


@page
def declare_closure(request: HttpRequest, actor: Actor) -> HttpResponse:
    """Asks for a day and a reason. With both in its address, it asks for confirmation."""
    actor.require_operations()
    is_typed = request.method == "POST" and "confirmed" not in request.POST
    form, closure = ClosureForm(request.POST if is_typed else request.GET or None), None
    if form.is_valid():
        with errors_into(form):
            closure = core_services.check_closure(actor, **form.cleaned_data)
    if closure is None:
        wording = {
            "title": "Declare a closure",
            "lead": f"A day can be closed until {settings.CUT_OFF:%H:%M} CT on that day. Next you will see "
            "which requests would move, and be asked to confirm.",
            "button": "Continue",
            "back": reverse("market:calendar"),
        }
        return render(request, "components/form_page.html", {"form": form, **wording})
    if is_typed:
        return redirect(f"{reverse('market:declare_closure')}?{urlencode(form.cleaned_data)}")
    day = closure.day
    return _confirm(
        request,
        day,
        partial(core_services.declare_closure, actor, **form.cleaned_data),
        is_closed=True,
        done=f"The exchange will be closed on {long_day(day)}.",
        title=f"Close the exchange on {long_day(day)}?",
        lead=f"The reason, which anyone can read on the calendar: {closure.reason}",
        effects=[
            "There will be no trading in any session that day.",
            TOLD,
            "A bulletin is drafted, for you to check and publish.",
            f"The closure can be lifted until {long_moment(calendar.cut_off(day))}.",
        ],
        button="Close the exchange that day",
        danger=True,
    )


@page
def lift_closure(request: HttpRequest, actor: Actor, closure_id: int) -> HttpResponse:
    actor.require_operations()
    closure = Closure.objects.filter(pk=closure_id).first()
    if closure is None:
        raise NotFound("There is no such closure. It may have been lifted already.")
    day = closure.day
    core_services.require_before_cut_off(day, clock.now())
    return _confirm(
        request,
        day,
        partial(core_services.lift_closure, actor, day=day),
        is_closed=False,
        done=f"The exchange will open on {long_day(day)} after all.",
        title=f"Open the exchange on {long_day(day)} after all?",
        lead=f"It was closed for this reason: {closure.reason}",
        effects=[
            TOLD,
            "A bulletin is drafted, for you to check and publish. If the closure's own bulletin is still a "
            "draft, that one is discarded.",
        ],
        button="Lift the closure",
    )


def _confirm(
    request: HttpRequest, day: date, act: Callable[[], object], *, is_closed: bool, done: str, **wording: Any
) -> HttpResponse:
    """Shows which requests a change to the calendar would move, and makes it if they are still the same."""
    moves = moves_if(day, is_closed=is_closed, now=clock.now())
    shown = repr([(move.request.pk, move.new_date) for move in moves])
    fingerprint = hashlib.sha256(shown.encode()).hexdigest()
    seen = request.POST.get("confirmed")
    form = ConfirmationForm({"confirmed": fingerprint})
    if form.is_valid() and seen is not None:
        with errors_into(form):
            if seen != fingerprint:
                raise Conflict(
                    "The requests that would move have changed, so nothing was done. Check them again."
                )
            act()
            messages.success(request, f"{done} {DONE}")
            return redirect("market:calendar")
    context = {"form": form, "moves": moves, "back": reverse("market:calendar")}
    return render(request, "market/calendar_change.html", context | wording)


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
