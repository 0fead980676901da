"""The pages that file a request: the form, check your answers, and the receipt."""

import re
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts import sign_in
from accounts.access import page
from accounts.actors import Actor
from accounts.models import Firm, FirmRole
from accounts.selectors import one
from core import calendar, clock, pickers
from core.errors import NotFound
from core.forms import errors_into, posted
from core.tables.uploads import TableForm, template_if_asked
from mtp import selectors, services, validation
from mtp.changes import Groups
from mtp.display import reviews, signing_panels
from mtp.display.before_after import UNNAMED_FIRM_ID, before_filing, compare, firms_shown
from mtp.exhibits import WORDING
from mtp.forms import links, spreadsheet
from mtp.forms.entries import MAX_GROUPS, Entry, unpack
from mtp.forms.filing import DisableForm, EnableForm, FilingForm
from mtp.forms.paper import PaperSignatureForm, PaperStartForm
from mtp.forms.signing import SignatureForm
from mtp.models import UNDECIDED, Kind, Request, Status
from mtp.proposals import Proposal

JUDGED_STEPS = ("check", "file")


def _step(request: HttpRequest) -> str:
    step = request.POST.get("step", "check") if request.method == "POST" else "start"
    if step == "enter":  # the key, pressed in any box
        return "show-" if request.POST.get("place", "").strip() else "check"
    return step


@dataclass(frozen=True)
class Intake:
    """Where a form is handed in: by the firm itself, or on paper to an operator."""

    # Whose accounts and groups the form shows. It only ever reads.
    filer: Actor
    file: Callable[..., Request]
    on_paper: bool = False


def _groups_to_change(filer: Actor) -> Groups:
    return selectors.with_accounts(selectors.groups_of(filer, selectors.EVENTUALLY), selectors.EVENTUALLY)


@page
def enable(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_principal()
    return _enable(request, Intake(actor, partial(services.file_enable, actor)))


@page
def disable(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _disable(request, Intake(actor, partial(services.file_disable, actor)))


@page
def enable_from_file(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_principal()
    if template := template_if_asked(request, "enable-mtp", spreadsheet.COLUMNS):
        return template
    upload, existing = TableForm(**posted(request)), _groups_to_change(actor)
    if upload.is_valid():
        with errors_into(upload):
            entries, notes = spreadsheet.read(
                upload.cleaned_data["file"], {group.id or 0 for group in existing}
            )
            count = sum(len(entry.own) for entry in entries)
            messages.success(
                request,
                f"We filled in the form from your file: {count:,} accounts. Nothing is filed until you sign.",
            )
            for note in notes[:10]:
                messages.warning(request, note)
            form = EnableForm(actor, clock.now(), entries, QueryDict(), judged=False)
            filled = {"form": form, "action": reverse("mtp:enable")} | _offering(existing, entries)
            return render(request, "mtp/enable.html", filled)
    context = {
        "title": "Fill in a request from a spreadsheet",
        "form": upload,
        "columns": spreadsheet.COLUMNS,
    }
    lead = "List one account a row. You will see the form filled in, and check it before you sign."
    return render(
        request,
        "components/upload.html",
        context | {"lead": lead, "button": "Continue", "back": reverse("mtp:enable")},
    )


@page
def paper_start(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_operations()
    form = PaperStartForm(**posted(request))
    if form.is_valid():
        return redirect("mtp:paper", form.cleaned_data["firm"].pk, form.cleaned_data["kind"])
    lead = "Copy the form as the firm wrote it, and attach its scan. Another operator must approve it."
    context = {
        "title": "Enter a paper form",
        "lead": lead,
        "form": form,
        "button": "Continue",
        "back": reverse("mtp:queue"),
    }
    return render(request, "components/form_page.html", context)


@page
def paper(request: HttpRequest, actor: Actor, firm_id: int, kind: str) -> HttpResponse:
    actor.require_operations()
    if kind not in Kind.values:
        raise NotFound("A form is either to enable or to disable.")
    firm = one(Firm.objects.all(), firm_id)
    file = partial(services.file_on_paper, actor, firm, Kind(kind))
    intake = Intake(Actor(None, FirmRole.PRINCIPAL, firm), file, on_paper=True)
    return (_enable if kind == Kind.ENABLE else _disable)(request, intake)


def _enable(request: HttpRequest, intake: Intake) -> HttpResponse:
    step, existing = _step(request), _groups_to_change(intake.filer)
    entries = EnableForm.entries_in(request.POST)
    showing = len(unpack(request.POST.get("earlier", "")))
    if step == "start":
        entries = _filled_in(request, links.enable_entry(intake.filer, request.GET))
    elif step == "add":
        showing = len(entries)
        entries.append(Entry())
    elif step == "add-existing" and request.POST.get("existing"):
        if entry := _entry_for(request.POST["existing"], existing):
            entries = [*(each for each in entries if each != Entry()), entry]
            showing = len(entries) - 1
        else:
            messages.warning(request, links.NOT_OWN_GROUP)
    elif step.startswith("remove-"):
        entries = [each for index, each in enumerate(entries) if step != f"remove-{index}"] or [Entry()]
    elif step.startswith("show-"):
        place = step.removeprefix("show-") or request.POST.get("place", "").strip().replace(",", "")
        showing = int(place) - 1 if re.fullmatch(r"[0-9]{1,9}", place) else showing
    judged = step in JUDGED_STEPS or len(entries) > MAX_GROUPS
    form = EnableForm(intake.filer, clock.now(), entries, request.POST, judged=judged, showing=showing)
    return _carry_on(request, intake, form, _offering(existing, entries))


def _filled_in(request: HttpRequest, filled: links.Filled) -> list[Entry]:
    if filled.left_out:
        messages.warning(
            request,
            f"We left out {filled.left_out:,} of the link's accounts: not among the firm's open accounts.",
        )
    return [filled.entry]


def _offering(existing: Groups, entries: list[Entry]) -> dict[str, Any]:
    """The template's context for the groups that can still be added to the form."""
    listed = {entry.id for entry in entries}
    others = [group for group in existing if str(group.id) not in listed]
    return {"existing": others, "existing_are_listed": len(others) <= pickers.MAX_OPTIONS}


def _entry_for(group_id: str, existing: Groups) -> Entry | None:
    wanted = group_id.lower().strip().removeprefix("group").strip()
    return next((Entry.of(group) for group in existing if str(group.id) == wanted), None)


def _disable(request: HttpRequest, intake: Intake) -> HttpResponse:
    entries = DisableForm.entries_in(request.POST)
    if _step(request) == "start":
        entries = _filled_in(request, links.disable_entry(intake.filer, request.GET, clock.now().date()))
    form = DisableForm(
        intake.filer, clock.now(), entries, request.POST, judged=_step(request) in JUDGED_STEPS
    )
    return _carry_on(request, intake, form, {})


def _carry_on(
    request: HttpRequest, intake: Intake, form: FilingForm, context: dict[str, Any]
) -> HttpResponse:
    signed = posted(request) if _step(request) == "file" else {}
    signature: forms.Form
    if intake.on_paper:
        signature = PaperSignatureForm(**signed)
    else:
        signature = SignatureForm(**signed, initial={"signer_name": getattr(intake.filer.user, "name", "")})
    # Filing comes before proposing: after a first press has filed it, the same form would change nothing.
    if form.is_valid() and signature.is_valid():
        if not intake.on_paper:
            sign_in.require_recent(request)
        with errors_into(signature):
            once = {name: request.POST.get(name, "") for name in ("key", "seen")}
            filed = intake.file(**form.arguments(), **signature.cleaned_data, **once)
            if intake.on_paper:
                messages.success(request, f"You entered {filed}. Another operator must approve it.")
            return redirect("mtp:receipt", filed.pk)
    context |= {"action": request.path, "on_paper": intake.on_paper}
    if proposal := form.propose():
        checking = _checking(intake, proposal) | {"answers": form, "form": signature}
        return render(request, "mtp/check.html", context | checking)
    return render(request, f"mtp/{form.kind}.html", context | {"form": form})


def _checking(intake: Intake, proposal: Proposal) -> dict[str, Any]:
    actor, answers = intake.filer, proposal.answers
    # The reader of a paper form is an operator, who may look up any account.
    accounts = (
        proposal.accounts if intake.on_paper else before_filing(actor, proposal.before, proposal.accounts)
    )
    changes = compare(actor, answers.change, proposal.before, accounts)
    firms = firms_shown(changes, accounts)
    others = [name for pk, name in firms.items() if pk not in (actor.firm_id, UNNAMED_FIRM_ID)]
    unnamed = [symbol for symbol in answers.change.accounts if accounts[symbol].firm_id == UNNAMED_FIRM_ID]
    return {
        "proposal": proposal,
        "changes": changes,
        "is_disable": answers.kind == Kind.DISABLE,
        "others_must_sign": bool(others or unnamed),
        "other_firms": validation.some_of(others),
        "unnamed_accounts": validation.some_of(unnamed),
        "names_other_firms": not all(map(proposal.is_own, answers.change.accounts)),
        "obstacles": reviews.obstacles(proposal.blocking, reviews.readable(actor, proposal.blocking)),
        "starts": calendar.opens_at(proposal.effective_date),
        "cut_off": calendar.cut_off(proposal.effective_date),
        "advice": signing_panels.before_signing.run(actor, answers.change),
        "wording": WORDING[answers.kind],
        "key": secrets.token_urlsafe(),
    }


@page
def receipt(request: HttpRequest, actor: Actor, request_id: int) -> HttpResponse:
    review = reviews.review_of(actor, request_id, clock.now())
    if review.request.firm_id != actor.firm_id or review.status not in UNDECIDED:
        return redirect(review.request)
    context = {"review": review, "awaits_signatures": review.status == Status.AWAITING_SIGNATURES}
    return render(request, "mtp/receipt.html", context)
