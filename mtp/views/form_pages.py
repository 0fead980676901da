"""The walk through an enable or disable form: showing a page, and answering its buttons.

A GET shows a draft, and a POST stores one and redirects to it. mtp/forms/drafts.py says why.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts import sign_in
from accounts.actors import Actor
from core import clock, limits
from core.forms import errors_into, posted
from mtp import proposals, services
from mtp.display.listings import listings
from mtp.forms import buttons, drafts, links
from mtp.forms.drafts import Draft, Drafts
from mtp.forms.filing import DisableForm, EnableForm, FilingForm
from mtp.forms.paper import PaperSignatureForm
from mtp.forms.signing import SignatureForm
from mtp.models import Kind, Request
from mtp.views import checking

SIGNATURE_FIELDS = ("signer_name", "signer_title", "received_at", "acknowledged")
EXPIRED = (
    f"An unfinished form is kept for {drafts.KEPT_SECONDS // 3600} hours, for the user who filled it in. "
    "This one is no longer here, so the form starts afresh."
)


@dataclass(frozen=True)
class Intake:
    """Which form is handed in, and where: by the firm itself, or on paper to an operator."""

    kind: Kind
    # Whose accounts and groups the form shows. It only ever reads.
    filer: Actor
    file: Callable[..., Request]
    on_paper: bool = False

    @property
    def form_class(self) -> type[FilingForm]:
        return EnableForm if self.kind == Kind.ENABLE else DisableForm

    @property
    def signature_class(self) -> type[forms.Form]:
        return PaperSignatureForm if self.on_paper else SignatureForm


def walk(request: HttpRequest, intake: Intake) -> HttpResponse:
    intake.filer.require_principal()
    kept = Drafts(request.user.pk, intake.filer.firm_id, request.path)
    return (_answer_button if request.method == "POST" else _open)(request, intake, kept)


def _open(request: HttpRequest, intake: Intake, kept: Drafts) -> HttpResponse:
    name = request.GET.get("draft", "")
    if draft := kept.load(name):
        return _show(request, intake, draft, name)
    if not (name.startswith(drafts.NEW) and drafts.is_name(name)):
        if name:
            messages.warning(request, EXPIRED)
        name = drafts.NEW + drafts.new_name()
        # Back finds a page by its address, so a browser's first page needs its name there too.
        if "text/html" in request.headers.get("Accept", ""):
            query = request.GET.copy()
            query["draft"] = name
            return redirect(f"{request.path}?{query.urlencode(safe=',')}")
    if intake.kind == Kind.ENABLE:
        filled = links.enable_entry(intake.filer, request.GET)
    else:
        filled = links.disable_entry(intake.filer, request.GET, clock.today())
    return _show(request, intake, Draft([filled.entry]), name, filled=filled)


def _answer_button(request: HttpRequest, intake: Intake, kept: Drafts) -> HttpResponse:
    name, button = request.POST.get("draft", ""), buttons.pressed(request.POST)
    left = _as_left(request, intake, kept.load(name))
    following, anchor = buttons.press(intake.filer, left, request.POST)
    if button == buttons.SIGN:
        filed, refusals = _sign(request, intake, left)
        if filed:
            return redirect("mtp:receipt", filed.pk)
        following = replace(following, refusals=refusals)
    else:
        # The name and title go along, but the box is ticked only below the answers that it is for.
        following = replace(following, signature=left.signature | {"acknowledged": ""})
    if not drafts.is_name(name):  # not from one of our pages, so there is no history to keep
        return _show(request, intake, following, "")
    following_name = drafts.new_name()
    kept.save({name: left, following_name: following})
    return redirect(f"{request.path}?draft={following_name}{'#' if anchor else ''}{anchor}")


def _as_left(request: HttpRequest, intake: Intake, stored: Draft | None) -> Draft:
    """The page on which the button was pressed, with all that had been typed there."""
    draft = intake.form_class.draft_in(request.POST)
    if stored:
        draft = replace(draft, file_notes=stored.file_notes, rematch=stored.rematch)
    if buttons.pressed(request.POST) not in buttons.OF_CHECKING:
        return replace(draft, signature=stored.signature if stored else {})
    room = 2 * limits.MAX_NAME_LENGTH
    typed = {name: request.POST[name][:room] for name in SIGNATURE_FIELDS if name in request.POST}
    return replace(draft, judged=True, signature=typed)


def _sign(request: HttpRequest, intake: Intake, draft: Draft) -> tuple[Request | None, dict[str, list[str]]]:
    """Files the form, or else says what is wrong with its signature. The next page finds any other fault."""
    form = intake.form_class(intake.filer, clock.now(), draft)
    signature = intake.signature_class(**posted(request))
    if signature.is_valid() and form.answers():
        if not intake.on_paper:
            sign_in.require_recent(request)
        with errors_into(signature), suppress(services.AlreadyFiled):
            once = {name: request.POST.get(name, "") for name in ("key", "seen")}
            filed = intake.file(**form.arguments(), **signature.cleaned_data, **once)
            if intake.on_paper:
                messages.success(request, f"You entered {filed}. Another operator must approve it.")
            return filed, {}
    refusals = refusals_of(signature)
    if intake.on_paper and refusals:
        refusals.setdefault("scan", ["Attach the scan again: a browser does not keep it."])
    return None, refusals


def refusals_of(form: forms.BaseForm) -> dict[str, list[str]]:
    """A form's errors, as a draft keeps them."""
    return {name: [str(text) for text in errors] for name, errors in form.errors.items()}


def restore(form: forms.BaseForm, refusals: dict[str, list[str]]) -> None:
    """Gives a bound form just the errors that it had when it was posted."""
    form.errors.clear()
    for name, texts in refusals.items():
        for text in texts:
            form.add_error(None if name == NON_FIELD_ERRORS else name, text)


def _show(request: HttpRequest, intake: Intake, draft: Draft, name: str, **more: Any) -> HttpResponse:
    now = clock.now()
    form = intake.form_class(intake.filer, now, draft)
    context = {"action": request.path, "on_paper": intake.on_paper, "draft_name": name, **more}
    context |= {"file_notes": draft.file_notes, "rematch": draft.rematch}
    answers = form.answers()
    if answers and (first := proposals.already_filed(answers, now)):
        context |= {"answers": form, "first": listings(intake.filer, [first], now)[0]}
        return render(request, "mtp/already_filed.html", context)
    if answers and (proposal := form.propose(answers)):
        context |= checking.context_of(intake.filer, proposal, now, on_paper=intake.on_paper)
        context |= {"answers": form, "form": _signature(intake, draft)}
        return render(request, "mtp/check.html", context)
    return render(request, f"mtp/{intake.kind}.html", context | {"form": form})


def _signature(intake: Intake, draft: Draft) -> forms.Form:
    if not draft.refusals:
        own_name = {"signer_name": getattr(intake.filer.user, "name", "")}
        return intake.signature_class(initial=own_name | draft.signature)
    form = intake.signature_class(draft.signature)
    restore(form, draft.refusals)
    return form
