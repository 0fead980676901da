"""What anyone may read, and subscribing."""

import mimetypes
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from allauth.core import ratelimit
from django import forms
from django.contrib.syndication.views import Feed
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.feedgenerator import Atom1Feed
from django.views.decorators.csrf import csrf_exempt

from accounts.selectors import one
from bulletins import documents, selectors, subscriptions
from bulletins.models import Bulletin, Exhibit, Series
from bulletins.templatetags.bulletins import latest_bulletins
from core import limits, mail, rates
from core.forms import ask, posted
from core.lists import DatedListForm, choice_filter, show_list
from core.tables.export import attachment

FEED_ENTRIES = 50


class Filters(DatedListForm):
    series = choice_filter(Series.choices, "Kind")


class SubscribeForm(forms.Form):
    email = forms.EmailField(
        label="E-mail address",
        max_length=limits.MAX_EMAIL_LENGTH,
        error_messages={"required": "Enter your e-mail address."},
    )


def bulletin_list(request: HttpRequest) -> HttpResponse:
    columns = {"Number": "reference", "Series": "series", "Title": "title", "Published": "published_at"}
    return show_list(
        request,
        "bulletins/list.html",
        Filters(request.GET),
        selectors.published,
        name="bulletins",
        columns=columns,
        sorts={"title": "title", "number": ("series", "year", "number"), "published": "place"},
        indexed=["number", "published"],
    )


def latest(request: HttpRequest) -> HttpResponse:
    return render(request, "bulletins/items.html", latest_bulletins())


def detail(request: HttpRequest, **number: Any) -> HttpResponse:
    return render(request, "bulletins/detail.html", documents.page(selectors.by_reference(**number)))


def pdf(request: HttpRequest, **number: Any) -> HttpResponse:
    rates.check_limit("pdf", request.META["REMOTE_ADDR"])
    bulletin = selectors.by_reference(**number)
    return attachment(
        documents.as_pdf(bulletin), f"{bulletin.series}-{bulletin.reference}.pdf", "application/pdf"
    )


def exhibit(request: HttpRequest, exhibit_id: int, **number: Any) -> HttpResponse:
    return exhibit_file(one(selectors.by_reference(**number).exhibits.all(), exhibit_id))


def exhibit_file(found: Exhibit) -> HttpResponse:
    name = f"exhibit-{found.pk}.{found.extension}"
    return attachment(bytes(found.content), name, mimetypes.guess_type(name)[0] or "application/octet-stream")


class AtomFeed(Feed):
    feed_type = Atom1Feed
    title = "CHX Portal bulletins"
    author_name = "CHX Portal"

    def link(self) -> str:
        return mail.link(reverse("bulletins:list"))

    def items(self) -> Iterable[Bulletin]:
        return selectors.published()[:FEED_ENTRIES]

    def item_link(self, item: Any) -> str:
        return mail.link(item.get_absolute_url())

    def item_title(self, item: Any) -> str:
        return f"{item}: {item.title}"

    def item_description(self, item: Any) -> str:
        shown = {"bulletin": item, "facts": documents.facts(item), "site": mail.link("")}
        return render_to_string("bulletins/feed_entry.html", shown)

    def item_pubdate(self, item: Bulletin) -> datetime | None:
        return item.published_at

    def item_updateddate(self, item: Bulletin) -> datetime | None:
        return item.published_at

    def item_categories(self, item: Bulletin) -> list[str]:
        return [item.series]


def subscribe(request: HttpRequest) -> HttpResponse:
    def act(email: str) -> None:
        if not ratelimit.consume(request, action="subscribe", key=email.lower()):
            raise forms.ValidationError(
                "We have sent several of these just now. Check your mail, or try in an hour."
            )
        subscriptions.ask_to_confirm(email)

    # The same answer for any address, so that the list cannot be probed.
    done = "Unless that address is already subscribed, we have e-mailed it a link to confirm."
    wording = {"title": "Get the weekly bulletin by e-mail", "button": "Subscribe"}
    return ask(request, SubscribeForm(**posted(request)), act, done, reverse("bulletins:list"), **wording)


def confirm(request: HttpRequest, key: str) -> HttpResponse:
    """Confirms a subscription from the link in its e-mail. It takes a press: mail scanners open links."""
    wording = {
        "title": "Confirm your subscription",
        "lead": f"We will send each weekly bulletin to {subscriptions.find(key).email}.",
    }
    form, act = forms.Form(**posted(request)), lambda: subscriptions.confirm(key)
    return ask(
        request, form, act, "You are subscribed.", reverse("bulletins:list"), button="Confirm", **wording
    )


@csrf_exempt
def leave(request: HttpRequest, key: str) -> HttpResponse:
    """Ends a subscription, from the link in a weekly bulletin.

    A GET only asks, because mail scanners open links. A POST acts, as RFC 8058 has it.
    A mail program's own button sends no cookie or token and follows no redirect, so the key is the proof.
    """
    subscriber = subscriptions.find(key)
    if request.method == "POST":
        subscriptions.leave(key)
    elif subscriber.active:
        wording = {
            "title": "Unsubscribe from the weekly bulletin",
            "lead": f"We will send no more weekly bulletins to {subscriber.email}.",
            "button": "Unsubscribe",
            "back": reverse("bulletins:list"),
        }
        return render(request, "components/form_page.html", {"form": forms.Form(), **wording})
    return render(request, "bulletins/left.html", {"key": key})
