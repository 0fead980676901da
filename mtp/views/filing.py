"""Form, check your answers, receipt."""

import secrets
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.access import page
from accounts.actors import Actor
from core import calendar, clock
from core.errors import NotFound
from core.forms import errors_into
from mtp import inputs, reviews, selectors, services
from mtp.comparisons import compare, firms_shown
from mtp.exhibits import WORDING
from mtp.filing_forms import MOST_GROUPS, DisableForm, EnableForm, Entry, FilingForm
from mtp.forms import SignatureForm
from mtp.models import UNDECIDED, Request
from mtp.pictures import Picture
from mtp.proposals import Proposal

JUDGED_STEPS = ("check", "file")


def _step(request: HttpRequest) -> str:
    return request.POST.get("step", "check") if request.method == "POST" else "start"


@page
def enable(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_principal()
    now, step = clock.now(), _step(request)
    existing = selectors.pictured(selectors.groups_of(actor, selectors.EVENTUALLY), selectors.EVENTUALLY)
    entries = EnableForm.entries_in(request.POST)
    if step == "start" and "group" in request.GET:
        entries = [_entry_for(request.GET["group"], existing)]
    elif step == "add":
        entries.append(Entry())
    elif step == "add-existing" and request.POST.get("existing"):
        entries = [each for each in entries if each != Entry()]
        entries.append(_entry_for(request.POST["existing"], existing))
    elif step.startswith("remove-"):
        entries = [each for index, each in enumerate(entries) if step != f"remove-{index}"] or [Entry()]
    form = EnableForm(actor, now, entries[:MOST_GROUPS], request.POST, judged=step in JUDGED_STEPS)
    listed = {entry.id for entry in entries}
    context = {"existing": [group for group in existing if str(group.id) not in listed]}
    return _carry_on(request, actor, form, services.file_enable, context)


def _entry_for(group_id: str, existing: Picture) -> Entry:
    for group in existing:
        if str(group.id) == group_id:
            return Entry.of(group)
    raise NotFound("That is not one of the firm's groups, or it is scheduled to stop being one.")


@page
def disable(request: HttpRequest, actor: Actor) -> HttpResponse:
    entries = DisableForm.entries_in(request.POST)
    form = DisableForm(actor, clock.now(), entries, request.POST, judged=_step(request) in JUDGED_STEPS)
    return _carry_on(request, actor, form, services.file_disable, {})


def _carry_on(
    request: HttpRequest,
    actor: Actor,
    form: FilingForm,
    file: Callable[..., Request],
    context: dict[str, Any],
) -> HttpResponse:
    assert actor.user is not None
    signing = _step(request) == "file"
    signature = SignatureForm(request.POST if signing else None, initial={"signer_name": actor.user.name})
    # Filing comes before proposing: after a first press has filed it, the same form would change nothing.
    if form.is_valid() and signature.is_valid():
        with errors_into(signature):
            once = {name: request.POST.get(name, "") for name in ("key", "seen")}
            filed = file(actor, **form.arguments(), **signature.cleaned_data, **once)
            return redirect("mtp:receipt", filed.pk)
    if proposal := form.propose():
        checking = _checking(actor, proposal) | {"answers": form, "form": signature}
        return render(request, "mtp/check.html", checking)
    return render(request, f"mtp/{form.kind}.html", context | {"form": form})


def _checking(actor: Actor, proposal: Proposal) -> dict[str, Any]:
    answers = proposal.answers
    changes = compare(actor, answers.change, proposal.before, proposal.accounts)
    others = [name for pk, name in firms_shown(changes, proposal.accounts).items() if pk != actor.firm_id]
    return {
        "proposal": proposal,
        "changes": changes,
        "other_firms": inputs.some_of(others),
        "names_other_firms": not all(map(proposal.is_own, answers.change.accounts)),
        "obstacles": reviews.obstacles(proposal.in_the_way, reviews.readable(actor, proposal.in_the_way)),
        "starts": calendar.opens_at(proposal.effective_date),
        "cut_off": calendar.cut_off(proposal.effective_date),
        "wording": WORDING[answers.kind],
        "key": secrets.token_urlsafe(),
    }


@page
def receipt(request: HttpRequest, actor: Actor, request_id: int) -> HttpResponse:
    review = reviews.review_of(actor, request_id, clock.now())
    if review.request.firm_id != actor.firm_id or review.status not in UNDECIDED:
        return redirect(review.request)
    return render(request, "mtp/receipt.html", {"review": review})
