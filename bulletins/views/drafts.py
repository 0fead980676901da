"""Staff pages: draft, preview, attach, publish."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.access import page
from accounts.actors import Actor
from accounts.selectors import one
from bulletins import documents, selectors, services
from bulletins.models import MAX_BODY_LENGTH, MAX_MARKET_LENGTH, Bulletin, Series
from bulletins.views.public import exhibit_file
from core import limits
from core.errors import Forbidden
from core.forms import DayField, MomentField, ask, errors_into, posted
from core.lists import ListForm, choice_filter, show_list
from core.tables.export import attachment
from core.tables.uploads import BytesField


class Filters(ListForm):
    series = choice_filter(Series.choices)


class DraftForm(forms.Form):
    title = forms.CharField(max_length=limits.MAX_TITLE_LENGTH, error_messages={"required": "Enter a title."})
    security = forms.CharField(label="Security's name", max_length=limits.MAX_TITLE_LENGTH)
    symbol = forms.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    issuer = forms.CharField(max_length=limits.MAX_TITLE_LENGTH)
    listing_market = forms.CharField(label="Primary listing market", max_length=MAX_MARKET_LENGTH)
    listed_here = forms.BooleanField(label="That market is this exchange", required=False)
    first_trading_day = DayField(help_text="Publishing makes the symbol tradable from this day.")
    body = forms.CharField(
        label="Text",
        max_length=MAX_BODY_LENGTH,
        widget=forms.Textarea(attrs={"rows": 14}),
        help_text="Markdown: ## heading, **bold**, - list, [link](https://…) and tables.",
        error_messages={"required": "Enter the text."},
    )
    revision = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, series: str, **options: Any) -> None:
        super().__init__(**options)
        for name in (*services.ETF_FIELDS, "listed_here"):
            self.fields[name].error_messages["required"] = f"Enter the {self[name].label.lower()}."
            if series != Series.ETF:
                del self.fields[name]
        if series == Series.WEEKLY:
            del self.fields["title"]
            self.fields["body"].required, self.fields["body"].label = (
                False,
                "Editor's introduction (optional)",
            )

    def clean_symbol(self) -> str:
        return self.cleaned_data["symbol"].upper()


class ScheduleForm(forms.Form):
    at = MomentField(label="Or publish later, at this time in CT")


class ExhibitForm(forms.Form):
    title = forms.CharField(
        max_length=limits.MAX_TITLE_LENGTH, error_messages={"required": "Enter the exhibit's title."}
    )
    file = BytesField(
        accept=",".join(f".{kind}" for kind in services.EXHIBIT_KINDS),
        help_text=f"PDF, image, text, CSV, Excel or Word, up to {limits.MAX_FILE_SIZE_TEXT}.",
        error_messages={"required": "Choose a file."},
    )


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
        "back": reverse("bulletins:drafts"),
    }
    return render(request, "components/form_page.html", context)


@page
def new(request: HttpRequest, actor: Actor, series: str) -> HttpResponse:
    if series not in selectors.series_open_to(actor):
        raise Forbidden("Your department does not publish in this series.")
    return _write(request, actor, Bulletin(series=series), f"New {Series(series).label}", series=series)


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


@page
def preview(request: HttpRequest, actor: Actor, draft_id: int) -> HttpResponse:
    actor.require_staff()
    draft = one(Bulletin.objects.all(), draft_id)
    if draft.published_at:
        return redirect(draft)
    form = ScheduleForm(initial={"at": draft.publish_at}, **posted(request))
    if request.method == "POST":
        step, seen = request.POST.get("step"), request.POST.get("revision", "")
        revision = int(seen) if seen.isdecimal() and len(seen) < 10 else 0
        if step != "schedule":
            form.errors.clear()
        with errors_into(form):
            if step == "publish":
                published = services.publish(actor, draft_id, revision=revision)
                messages.success(request, f"{published} is published.")
                return redirect(published)
            if form.is_valid():
                services.schedule(
                    actor,
                    draft_id,
                    revision=revision,
                    at=form.cleaned_data["at"] if step == "schedule" else None,
                )
                return redirect(draft)
    context = documents.page(draft) | {"form": form, "may_edit": selectors.may_edit(actor, draft)}
    return render(request, "bulletins/preview.html", context)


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
