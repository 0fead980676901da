"""Staff pages: draft, preview, attach, publish."""

from datetime import datetime
from functools import partial
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.access import page
from accounts.actors import Actor
from accounts.selectors import one
from bulletins import confirmation, documents, selectors, services, standard_text
from bulletins.forms import DraftForm, ExhibitForm, ScheduleForm
from bulletins.models import Bulletin, Series
from bulletins.views.public import exhibit_file
from core import clock, limits
from core.errors import Forbidden
from core.forms import ask, errors_into, posted
from core.lists import ListForm, choice_filter, show_list
from core.tables.export import attachment
from core.wording import long_moment


class Filters(ListForm):
    series = choice_filter(Series.choices, "Kind")


def _editable(actor: Actor, draft_id: int) -> Bulletin:
    draft = one(selectors.drafts(actor), draft_id)
    if not selectors.may_edit(actor, draft):
        raise Forbidden("This draft is another department's.")
    return draft


@page
def draft_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    context = {"series": selectors.series_open_to(actor)}
    columns = {"Series": "series", "Title": "title", "Department": "department", "Publishes at": "publish_at"}
    find = partial(selectors.drafts, actor)
    return show_list(
        request,
        "bulletins/drafts.html",
        Filters(request.GET),
        find,
        name="drafts",
        columns=columns,
        context=context,
        sorts={"title": "title", "kind": "series", "department": "department", "status": "publish_at"},
    )


def _write(request: HttpRequest, actor: Actor, draft: Bulletin, title: str, **fixed: Any) -> HttpResponse:
    form = DraftForm(draft.series, initial=vars(draft), **posted(request))
    if form.is_valid():
        with errors_into(form):
            saved = services.save_draft(actor, None if fixed else draft.pk, **form.cleaned_data, **fixed)
            if draft.publish_at and not fixed:
                messages.warning(request, "It is no longer scheduled. Check it, and set the time again.")
            return redirect(saved)
    context = {
        "title": title,
        "form": form,
        "button": "Save and preview",
        "back": reverse("bulletins:drafts") if draft.pk is None else draft.get_absolute_url(),
    }
    return render(request, "bulletins/editor.html", context)


@page
def new(request: HttpRequest, actor: Actor, series: str) -> HttpResponse:
    if series not in selectors.series_open_to(actor):
        raise Forbidden("Your department does not publish in this series.")
    blank = Bulletin(series=series, contacts=selectors.last_contacts(actor.role, series))
    if series == Series.ETF:
        blank.body = standard_text.CIRCULAR
    return _write(request, actor, blank, f"New: {Series(series).label}", series=series)


@page
def correct(request: HttpRequest, actor: Actor, reference: str, weekly: bool = False) -> HttpResponse:
    """Drafts a correction. A weekly issue is corrected by a participant services notice."""
    original = selectors.by_reference(reference, weekly=weekly)
    series = Series.PARTICIPANT if weekly else original.series
    if series not in selectors.series_open_to(actor):
        raise Forbidden("Your department does not publish in this series.")
    copy = selectors.by_reference(reference, weekly=weekly)
    copy.series, copy.title = series, f"Correction: {original.title}"[: limits.MAX_TITLE_LENGTH]
    return _write(request, actor, copy, f"Correct {original.reference}", series=series, corrects=original)


@page
def edit(request: HttpRequest, actor: Actor, draft_id: int) -> HttpResponse:
    return _write(request, actor, _editable(actor, draft_id), "Edit the draft")


def _shown(draft: Bulletin, form: forms.Form) -> dict[str, Any]:
    return documents.page(draft) | {"form": form, "warnings": confirmation.warnings(draft)}


@page
def preview(request: HttpRequest, actor: Actor, draft_id: int) -> HttpResponse:
    """A draft as it would be published. Its buttons to publish and to schedule lead to the confirmation."""
    actor.require_staff()
    draft = one(Bulletin.objects.all(), draft_id)
    if draft.published_at:
        return redirect(draft)
    form = ScheduleForm(initial={"at": draft.publish_at})
    if request.method == "POST":
        _editable(actor, draft_id)
        step, confirm = request.POST.get("step"), reverse("bulletins:draft:publish", args=[draft_id])
        if step == "publish":
            return redirect(confirm)
        if step == "unschedule":
            services.schedule(actor, draft_id, at=None)
            messages.success(request, "It is no longer scheduled.")
            return redirect(draft)
        form = ScheduleForm(request.POST)
        if form.is_valid():
            return redirect(f"{confirm}?{urlencode({'at': form.cleaned_data['at'].isoformat()})}")
    context = _shown(draft, form) | {"may_edit": selectors.may_edit(actor, draft)}
    return render(request, "bulletins/preview.html", context)


@page
def publish(request: HttpRequest, actor: Actor, draft_id: int) -> HttpResponse:
    """Shows what will be published, now or at `?at=`, and does it once that is confirmed."""
    actor.require_staff()
    if (found := one(Bulletin.objects.all(), draft_id)).published_at:
        messages.info(request, f"{found} is already published.")
        return redirect(found)
    draft, when, at = _editable(actor, draft_id), ScheduleForm(request.GET), None
    if "at" in request.GET:
        if not when.is_valid():
            return render(request, "bulletins/preview.html", _shown(draft, when) | {"may_edit": True})
        at = when.cleaned_data["at"]
    form = forms.Form(**posted(request))
    if form.is_valid():
        with errors_into(form):
            return _publish(request, actor, draft, at, request.POST.get("confirmed", ""))
    # Before the page's own reads, so that a change in between is refused and never published unseen.
    fingerprint = confirmation.fingerprint(draft, clock.now())
    effects = confirmation.effects(draft, clock.now(), is_later=at is not None)
    context = _shown(draft, form) | {"at": at, "fingerprint": fingerprint, "effects": effects}
    return render(request, "bulletins/confirm.html", context)


def _publish(
    request: HttpRequest, actor: Actor, draft: Bulletin, at: datetime | None, confirmed: str
) -> HttpResponse:
    if at:
        services.schedule(actor, draft.pk, at=at, confirmed=confirmed)
        messages.success(request, f"It will be published on {long_moment(at)}.")
        return redirect(draft)
    published = services.publish(actor, draft.pk, confirmed=confirmed)
    messages.success(request, f"{published} is published.")
    return redirect(published)


@page
def pdf(request: HttpRequest, actor: Actor, draft_id: int) -> HttpResponse:
    return attachment(
        documents.as_pdf(one(selectors.drafts(actor), draft_id)), f"draft-{draft_id}.pdf", "application/pdf"
    )


@page
def attach(request: HttpRequest, actor: Actor, draft_id: int) -> HttpResponse:
    draft = _editable(actor, draft_id)

    def act(title: str, file: bytes) -> None:
        services.attach(actor, draft_id, title=title, filename=str(request.FILES["file"]), content=file)

    return ask(
        request,
        ExhibitForm(**posted(request)),
        act,
        "The exhibit is attached.",
        draft.get_absolute_url(),
        title="Attach an exhibit",
        button="Attach it",
    )


@page
def exhibit(request: HttpRequest, actor: Actor, draft_id: int, exhibit_id: int) -> HttpResponse:
    draft = one(selectors.drafts(actor), draft_id)
    if request.method == "POST":
        services.detach(actor, draft_id, exhibit_id)
        return redirect(draft)
    return exhibit_file(one(draft.exhibits.all(), exhibit_id))


@page
def discard(request: HttpRequest, actor: Actor, draft_id: int) -> HttpResponse:
    wording = {
        "title": "Discard this draft?",
        "lead": _editable(actor, draft_id).title,
        "button": "Discard it",
        "danger": True,
    }
    act = partial(services.discard, actor, draft_id)
    return ask(
        request,
        forms.Form(**posted(request)),
        act,
        "The draft is discarded.",
        reverse("bulletins:drafts"),
        **wording,
    )
