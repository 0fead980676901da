"""Loading reference data in the browser: choose a file, preview it, confirm, and end trading in what is gone.

The file is kept for an hour under a token. Each later page plans it afresh, and so shows what holds now.
"""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.core.cache import cache
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts import sign_in
from accounts.access import page
from accounts.actors import Actor
from core import calendar, clock, limits, lists, quotas, wording
from core.errors import NotFound
from core.forms import errors_into, posted
from core.tables import asking, loading, shared_progress
from core.tables.choices import Choices
from core.tables.findings import UNUSED
from core.tables.plan import Plan
from core.tables.uploads import TableForm, template_if_asked

KEPT_SECONDS = 3600
MAX_SYMBOLS_LENGTH = (limits.MAX_SYMBOL_LENGTH + 1) * limits.MAX_TABLE_ROWS


class Upload(NamedTuple):
    data: bytes
    choices: Choices


@dataclass(frozen=True)
class Part:
    """A list in the preview."""

    name: str
    title: str
    total: int
    shown: Sequence[Any]

    @property
    def template(self) -> str:
        return f"accounts/loading/{'gone' if self.name == 'gone' else 'steps'}.html"


class EndingForm(forms.Form):
    reason = forms.CharField(
        max_length=limits.MAX_REASON_LENGTH,
        help_text="It goes in the audit trail.",
        error_messages={"required": "Enter the reason."},
    )
    file = forms.CharField(max_length=32, widget=forms.HiddenInput)
    # Those that the page named, so that no other is ended if more have gone meanwhile.
    confirmed = forms.CharField(max_length=MAX_SYMBOLS_LENGTH, widget=forms.HiddenInput)


@page
def load(request: HttpRequest, actor: Actor, kind: str) -> HttpResponse:
    loader = _loader(actor, kind)
    if template := template_if_asked(request, kind, loader.columns):
        return template
    form, notes = TableForm(**posted(request)), list[str]()

    def preview(data: bytes, choices: Choices) -> HttpResponse:
        with _notes_into(notes):
            return _first_preview(request, actor, kind, Upload(data, choices))

    with _watched(request, actor):
        if "previewed" in request.POST or (request.method != "POST" and "file" in request.GET):
            form = TableForm(data={})
            form.errors.clear()  # it lacks only the file, which is kept
            with errors_into(form), _notes_into(notes):
                if "previewed" in request.POST:
                    return _load(request, actor, kind, request.POST["previewed"])
                return _later_preview(request, actor, kind, request.GET["file"])
        elif response := asking.handle(request, form, loader.all_columns, preview):
            return response
    context = {
        "title": f"Load {kind}",
        "form": form,
        "notes": notes,
        "columns": loader.columns,
        "button": "Preview",
        "kinds": loading.LOADERS,
    }
    return render(request, "accounts/load.html", context)


@contextmanager
def _notes_into(notes: list[str]) -> Iterator[None]:
    """Keeps the notes of a file that is refused, to show beside its faults."""
    try:
        yield
    except loading.Refused as refusal:
        notes += refusal.notes
        raise


def _first_preview(request: HttpRequest, actor: Actor, kind: str, upload: Upload) -> HttpResponse:
    plan, token = loading.preview(actor, kind, *upload), secrets.token_hex(16)
    cache.set(_key(actor, kind, token), upload, KEPT_SECONDS)
    rematch = ""
    if any(note.startswith(UNUSED) for note in plan.table.notes):  # it may be one of ours under another title
        rematch = asking.matching_address(
            request, upload.data, loading.LOADERS[kind].all_columns, upload.choices
        )
    return _preview(request, kind, plan, token, rematch)


def _later_preview(request: HttpRequest, actor: Actor, kind: str, token: str) -> HttpResponse:
    """Once the file is loaded, the page is about what is gone from it."""
    plan = _plan(actor, kind, token)
    is_loaded = not plan.has_writes and cache.get(_key(actor, f"loaded-{kind}", token), False)
    return _preview(request, kind, plan, token, is_loaded=is_loaded)


def _preview(
    request: HttpRequest, kind: str, plan: Plan, token: str, rematch: str = "", *, is_loaded: bool = False
) -> HttpResponse:
    """The start of each list, or with `?show=` a page of one."""
    found: dict[str, Sequence[Any]] = {
        "gone": plan.gone,
        "changed": [step for step in plan.steps if step.before],
        "new": [step for step in plan.steps if not step.before],
    }
    context: dict[str, Any] = {"kind": kind, "plan": plan, "token": token, "rematch": rematch}
    context |= {"is_loaded": is_loaded, "title": "After the load" if is_loaded else f"Preview of {kind}"}
    if found.get(name := request.GET.get("show", "")):
        context["page"] = lists.page_of(request, found[name])
        context["parts"] = [Part(name, name.capitalize(), len(found[name]), context["page"])]
    else:
        context["parts"] = [
            Part(name, name.capitalize(), len(rows), rows[: lists.PAGE_SIZE])
            for name, rows in found.items()
            if rows
        ]
    return render(request, "accounts/preview.html", context)


def _load(request: HttpRequest, actor: Actor, kind: str, token: str) -> HttpResponse:
    plan = loading.load(actor, kind, *_kept(actor, kind, token))
    cache.set(_key(actor, f"loaded-{kind}", token), True, KEPT_SECONDS)
    effect = loading.LOADERS[kind].effect_of_adding if any(not step.before for step in plan.steps) else ""
    messages.success(request, f"Loaded: {plan.outcome}. {effect}".strip())
    return redirect(_preview_path(kind, token) if plan.gone else request.path)


@require_POST
@page
def end_gone(request: HttpRequest, actor: Actor, kind: str) -> HttpResponse:
    """Asks for confirmation, and then ends trading in what was ticked."""
    _loader(actor, kind)
    token, is_confirmed = request.POST.get("file", ""), "confirmed" in request.POST
    back = _preview_path(kind, token)
    try:
        plan = _plan(actor, kind, token)
        symbols = request.POST["confirmed"].split() if is_confirmed else request.POST.getlist("symbol")
        symbols = [gone.key for gone in plan.gone] if "all" in request.POST else sorted(set(symbols))
        if not symbols:
            raise ValidationError("Tick the securities in which to end trading.")
        loading.check_gone(plan, symbols)
    except ValidationError as error:
        messages.error(request, error.messages[0])
        return redirect(back)
    what = symbols[0] if len(symbols) == 1 else f"{len(symbols):,} securities"
    initial = {"reason": loading.WHY_ENDED, "file": token, "confirmed": " ".join(symbols)}
    form = EndingForm(request.POST if is_confirmed else None, initial=initial)
    if form.is_valid():
        sign_in.require_recent(request)
        with errors_into(form):
            loading.end_gone(actor, kind, plan, symbols, form.cleaned_data["reason"])
            messages.success(request, f"Trading ends in {what}.")
            return redirect(back)
    context: dict[str, Any] = {
        "title": f"End trading in {what}?",
        "effects": _effects_of_ending(),
        "symbols": symbols,
        "notes": [*plan.doubts, plan.advice] if plan.advice else plan.doubts,
    }
    context |= {"form": form, "button": "End trading", "danger": True, "back": back}
    return render(request, "accounts/loading/end_gone.html", context)


def _effects_of_ending() -> list[str]:
    last_day = wording.long_day(calendar.start_of_last(1, calendar.last_day_begun(clock.now())))
    return [
        f"The last trading day will be {last_day}. No order is taken after it.",
        "Orders, trades and reports stay on record.",
        "To list a security again, clear its last trading day on its page.",
    ]


@page
def progress(request: HttpRequest, actor: Actor) -> HttpResponse:
    """How far the user's own preview or load has come. It writes nothing, so no load holds it up."""
    actor.require_operations()
    latest = shared_progress.latest(_key(actor, "progress", request.GET.get("id", "")))
    return JsonResponse(latest._asdict() if latest else {})


def _watched(request: HttpRequest, actor: Actor) -> AbstractContextManager[None]:
    """progress.js adds a name to the form, by which it then asks."""
    name = request.POST.get("progress")
    return shared_progress.shared_as(_key(actor, "progress", name)) if name else nullcontext()


def _loader(actor: Actor, kind: str) -> loading.Loader:
    actor.require_operations()
    if kind not in loading.LOADERS:
        raise NotFound(f"You can load: {', '.join(loading.LOADERS)}.")
    return loading.LOADERS[kind]


def _plan(actor: Actor, kind: str, token: str) -> Plan:
    quotas.take("uploads")  # it is as much work as the upload was
    return loading.preview(actor, kind, *_kept(actor, kind, token))


def _kept(actor: Actor, kind: str, token: str) -> Upload:
    upload = cache.get(_key(actor, kind, token))
    if not isinstance(upload, Upload):
        raise ValidationError({"file": "The preview is more than an hour old. Choose the file again."})
    return upload


def _preview_path(kind: str, token: str) -> str:
    return reverse("accounts:load", args=[kind], query={"file": token[:32]})


def _key(actor: Actor, kind: str, token: str) -> str:
    return f"upload:{actor.user_id}:{kind}:{token.encode()[:32].hex()}"
