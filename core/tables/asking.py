"""Takes an upload through its questions in the browser. The file is kept meanwhile, so it is sent only once.

A view gives `handle` its upload form and a function that uses a file:

    form = TableForm(**posted(request))
    if response := asking.handle(request, form, columns, lambda data, choices: preview(data, choices)):
        return response
    return render(...)  # the upload page, with any refusal in `form`
"""

import hashlib
import re
import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from django import forms
from django.contrib import messages
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from core import quotas
from core.forms import errors_into, posted
from core.tables.cells import letter
from core.tables.choices import NO_CHOICES, Choices, Question, Undecided
from core.tables.columns import Column
from core.tables.question_forms import AnswersForm, MatchingForm
from core.tables.steps.header import Sample, Unmatched, sample_of

KEPT_SECONDS = 3600
# For each user. The oldest go first.
MAX_KEPT_FILES = 3
EXPIRED = "A file is kept for an hour, and only your last three. Choose this one again."

Use = Callable[[bytes, Choices], HttpResponse]


@dataclass(frozen=True)
class _Stop:
    """One page of questions, or of columns to match."""

    file_key: str
    choices: Choices
    questions: list[Question] = field(default_factory=list)
    sample: Sample | None = None
    cause: str = ""


def handle(
    request: HttpRequest, form: forms.Form, columns: Sequence[Column], use: Use
) -> HttpResponse | None:
    """What `use` makes of the file, or a page that asks about it. None if the upload page is to be shown."""
    if "ask" not in request.GET:
        return (
            _use(request, form, columns, use, form.cleaned_data["file"], NO_CHOICES)
            if form.is_valid()
            else None
        )
    name = request.GET["ask"]
    stop: _Stop | None = cache.get(_stop_key(request, name)) if re.fullmatch("[0-9a-f]{24}", name) else None
    if stop is None:
        return _start_again(request)
    answers = _form_for(stop, columns, **posted(request))
    if not answers.is_valid():
        return _page(request, name, stop, answers)
    quotas.take("uploads")
    if (data := cache.get(stop.file_key)) is None:
        return _start_again(request)
    form.errors.clear()  # it lacks only the file, which we have
    return _use(request, form, columns, use, data, answers.added_to(stop.choices))


def matching_address(request: HttpRequest, data: bytes, columns: Sequence[Column], choices: Choices) -> str:
    """The page on which a file that was read can have its columns matched otherwise."""
    stop = _Stop(_keep(request, data), choices, sample=sample_of(data, columns, choices))
    return f"{request.path}?ask={_save(request, stop)}"


def _use(
    request: HttpRequest, form: forms.Form, columns: Sequence[Column], use: Use, data: bytes, choices: Choices
) -> HttpResponse | None:
    with errors_into(form):
        try:
            return use(data, choices)
        except Undecided as undecided:
            stop = _Stop(_keep(request, data), choices, undecided.questions)
        except Unmatched as unmatched:
            stop = _Stop(_keep(request, data), choices, sample=unmatched.sample, cause=str(unmatched))
        name = _save(request, stop)
        if "keep" in request.POST:  # from one of our pages, so there is a history for Back to return to
            return redirect(f"{request.path}?ask={name}")
        return _page(request, name, stop, _form_for(stop, columns))
    return None


def _form_for(stop: _Stop, columns: Sequence[Column], **bound: object) -> AnswersForm | MatchingForm:
    return (
        MatchingForm(columns, stop.sample, **bound) if stop.sample else AnswersForm(stop.questions, **bound)
    )


def _page(request: HttpRequest, name: str, stop: _Stop, form: forms.Form) -> HttpResponse:
    letters = [letter(place) for place in range(len(stop.sample.rows[0][1]))] if stop.sample else []
    context = {"form": form, "stop": stop, "letters": letters, "action": f"{request.path}?ask={name}"}
    app = request.resolver_match.app_name if request.resolver_match else ""  # which may extend the page
    return render(request, [f"{app}/file_questions.html", "components/file_questions.html"], context)


def _start_again(request: HttpRequest) -> HttpResponse:
    messages.warning(request, EXPIRED)
    return redirect(request.path)


def _stop_key(request: HttpRequest, name: str) -> str:
    return f"ask:{request.user.pk}:{request.path}:{name}"


def _save(request: HttpRequest, stop: _Stop) -> str:
    name = secrets.token_hex(12)
    cache.set(_stop_key(request, name), stop, KEPT_SECONDS)
    return name


def _keep(request: HttpRequest, data: bytes) -> str:
    index = f"files:{request.user.pk}"
    key = f"{index}:{hashlib.sha256(data).hexdigest()}"
    keys = [*(each for each in cache.get(index, []) if each != key), key]
    cache.set(key, data, KEPT_SECONDS)
    cache.set(index, keys[-MAX_KEPT_FILES:], KEPT_SECONDS)
    cache.delete_many(keys[:-MAX_KEPT_FILES])
    return key
