"""The guided flow that onboards a firm: four questions, check your answers, and a receipt.

Every post is kept and answered with a redirect, even one with errors. So each page in the browser's history
is a plain address, and Back always shows what was typed.
"""

import hashlib
import json
import secrets
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from accounts import confirmations, invitation_mail, invitations, onboarding, selectors, sign_in
from accounts.access import page
from accounts.actors import Actor
from accounts.forms import AccountsForm, FirmForm, PermitForm, PrincipalForm
from accounts.models import Firm, FirmDraft, FirmRole
from core.errors import Conflict
from core.forms import SPARE_CHARACTERS

MAX_DRAFTS_SHOWN = 20


class Step(NamedTuple):
    label: str
    title: str
    lead: str
    form: type[forms.Form]


STEPS = {
    "firm": Step("Firm", "Which firm is joining?", "", FirmForm),
    "permit": Step(
        "Permit",
        "What is its trading permit?",
        "If it holds several, add the others on its page afterwards.",
        PermitForm,
    ),
    "accounts": Step(
        "Accounts",
        "Which trading accounts does it need?",
        f"Enter up to {onboarding.MAX_ACCOUNTS}. You can load more from a spreadsheet afterwards.",
        AccountsForm,
    ),
    "principal": Step(
        "Principal",
        "Who is its first authorized principal?",
        "They sign the firm's requests, and invite its traders and viewers.",
        PrincipalForm,
    ),
}
FIRST, CHECK = "firm", "check"
ORDER = [*STEPS, CHECK]


def _address(key: str, step: str) -> str:
    if step == CHECK:
        return reverse("accounts:onboard_check", args=[key])
    return reverse("accounts:onboard_step", args=[key, step])


def _typed(draft: FirmDraft, step: str) -> QueryDict:
    return QueryDict(draft.answers.get(step, ""))


def _form(draft: FirmDraft, step: str) -> forms.Form:
    """The step's form, with what was last typed. It is checked afresh, since a symbol may have been taken."""
    return STEPS[step].form(_typed(draft, step) if step in draft.answers else None)


def _answer(request: HttpRequest, step: str) -> str:
    """What was posted, to keep. A value far over its limit is cut, but stays long enough to be refused."""
    answer = {}
    for name, field in STEPS[step].form.base_fields.items():
        typed, room = request.POST.get(name, ""), 2 * vars(field)["max_length"] + SPARE_CHARACTERS
        if len(typed) > room:
            typed = typed.strip()
        answer[name] = typed if len(typed) <= room else f"{typed[: room // 2]}…{typed[-room // 2 :]}"
    return urlencode(answer)


def _digest(draft: FirmDraft) -> str:
    return hashlib.sha256(json.dumps(draft.answers, sort_keys=True).encode()).hexdigest()


def _progress(draft: FirmDraft, present: str) -> dict[str, Any]:
    """What each page of the flow shows: the steps, with links to those answered, and the way back."""
    steps = [
        {
            "label": STEPS[step].label if step in STEPS else "Check",
            "is_present": step == present,
            "path": _address(draft.key, step) if step in draft.answers and step != present else "",
        }
        for step in ORDER
    ]
    number = ORDER.index(present)
    back = _address(draft.key, ORDER[number - 1]) if number else reverse("accounts:onboard")
    return {"steps": steps, "back": back}


@page
def start(request: HttpRequest, actor: Actor) -> HttpResponse:
    unfinished = [
        {"name": _typed(draft, FIRST).get("name"), "key": draft.key, "saved_at": draft.saved_at}
        for draft in onboarding.unfinished_drafts(actor)[:MAX_DRAFTS_SHOWN]
    ]
    context = {
        "first_step": _address(secrets.token_hex(16), FIRST),
        "unfinished": unfinished,
        "kept_days": onboarding.DRAFT_LIFE.days,
    }
    return render(request, "accounts/onboarding/start.html", context)


@page
def question(request: HttpRequest, actor: Actor, key: str, step: str) -> HttpResponse:
    if request.method == "POST":
        onboarding.save_answer(actor, key, step, _answer(request, step))
    draft = onboarding.find_draft(actor, key)
    if draft.firm:
        messages.info(request, f"{draft.firm} is already set up. Make any change on its page.")
        return redirect("accounts:onboard_receipt", key)
    form = _form(draft, step)
    if request.method == "POST":
        later = ORDER[ORDER.index(step) + 1 :]
        unanswered = next(each for each in later if each not in draft.answers)
        return redirect(_address(key, unanswered if form.is_valid() else step))
    context = {"step": STEPS[step], "form": form, **_progress(draft, step)}
    return render(request, "accounts/onboarding/question.html", context)


@page
def check(request: HttpRequest, actor: Actor, key: str) -> HttpResponse:
    draft, answers = onboarding.find_draft(actor, key), {}
    if draft.firm_id:
        return redirect("accounts:onboard_receipt", key)
    for step in STEPS:
        form = _form(draft, step)
        if not form.is_valid():
            return _mend(actor, key, step)
        answers[step] = form.cleaned_data
    arguments = {
        "details": answers["firm"],
        "permit_number": answers["permit"]["number"],
        "accounts": answers["accounts"]["accounts"],
        "principal_email": answers["principal"]["email"],
    }
    if request.method != "POST":
        context = arguments | {"key": key, "seen": _digest(draft), **_progress(draft, CHECK)}
        context["contact"] = Firm(**answers["firm"]).contact_lines
        context["account_rows"] = list(arguments["accounts"].items())
        return render(request, "accounts/onboarding/check.html", context)
    sign_in.require_recent(request)
    try:
        if request.POST.get("seen") != _digest(draft):
            raise Conflict(onboarding.CHANGED_MEANWHILE)
        onboarding.finish(actor, draft, **arguments)
    except (Conflict, ValidationError) as refusal:
        why = " ".join(refusal.messages) if isinstance(refusal, ValidationError) else refusal
        messages.error(request, f"Nothing was set up. {why}")
        return redirect(request.path)
    return redirect("accounts:onboard_receipt", key)


def _mend(actor: Actor, key: str, step: str) -> HttpResponse:
    """Leads to a step that is at fault, unless the first of two clicks has just made this very firm."""
    if onboarding.find_draft(actor, key).firm_id:
        return redirect("accounts:onboard_receipt", key)
    return redirect(_address(key, step))


@page
def receipt(request: HttpRequest, actor: Actor, key: str) -> HttpResponse:
    draft = onboarding.find_draft(actor, key)
    if draft.firm is None:
        return redirect(_address(key, CHECK))
    email = _typed(draft, "principal").get("email", "").strip().lower()
    invited = selectors.invitations_of(actor).filter(firm=draft.firm, email=email, role=FirmRole.PRINCIPAL)
    context = {
        "firm": draft.firm,
        "permit_number": _typed(draft, "permit").get("number", "").strip().upper(),
        "email": email,
        "invitation": next(iter(invitation_mail.with_status(list(invited))), None),
        "invitation_days": invitations.LIFE.days,
        "has_second_operator": max(
            confirmations.counted_operators().count(), confirmations.active_operators().count()
        )
        > 1,
    }
    return render(request, "accounts/onboarding/receipt.html", context)


@require_POST
@page
def discard(request: HttpRequest, actor: Actor, key: str) -> HttpResponse:
    onboarding.discard_draft(actor, key)
    messages.success(request, "The answers are discarded.")
    return redirect("accounts:onboard")
