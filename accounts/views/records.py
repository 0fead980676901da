"""A firm's messages, the audit trail and the demo's mailbox."""

from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.conf import settings
from django.db.models import Case, Q, QuerySet, Value, When
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from accounts import audit_trail, notices, selectors
from accounts.access import page
from accounts.actors import Actor
from accounts.forms import firm_filter
from core import limits
from core.errors import NotFound
from core.lists import DatedListForm, ListForm, asks_for_export, choice_filter, in_days, matching, show_list
from core.models import Mail
from core.text_search import TextSearch


class AuditFilters(DatedListForm):
    """`subject` comes from a link, such as that on a request's page."""

    field_order = ["q", "about", "firm"]
    subject = forms.CharField(required=False, max_length=limits.MAX_TITLE_LENGTH, widget=forms.HiddenInput)

    def __init__(self, actor: Actor, query: QueryDict) -> None:
        super().__init__(query)
        self.fields["about"] = choice_filter(audit_trail.kinds_for(actor), "Kind")
        if actor.is_staff:
            self.fields["firm"] = firm_filter()
        self.order_fields(self.field_order)

    def clean_firm(self) -> int | None:
        firm = self.cleaned_data["firm"]
        return firm.pk if firm else None


class MailFilters(ListForm):
    to = forms.CharField(required=False, max_length=limits.MAX_EMAIL_LENGTH)


@page
def notice_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    messages, text_search = selectors.notices_of(actor), TextSearch(request)

    def find(q: str, since: date | None, until: date | None) -> QuerySet:
        return text_search.among(messages.filter(in_days("at", since, until)), matching(q, "subject", "body"))

    columns = {"When": "at", "Subject": "subject", "Text": "body"}
    context = {
        "text_search": text_search,
        "unread": selectors.unread_count(actor),
        "most_counted": selectors.MAX_UNREAD_COUNTED,
        "latest": messages.order_by("-id").values_list("pk", flat=True).first(),
    }
    filters = DatedListForm(request.GET)
    return show_list(
        request, "accounts/notices.html", filters, find, name="messages", columns=columns, context=context
    )


@require_POST
@page
def mark_read(request: HttpRequest, actor: Actor, through: int) -> HttpResponse:
    """The page names the latest message that it knew of, so one that has come since stays unread."""
    notices.mark_read(actor, through=through)
    return redirect("accounts:notices")


@page
def audit_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    text_search = TextSearch(request)
    labels = [
        When(action__startswith=f"{code}.", then=Value(label)) for code, label in audit_trail.kinds_for(actor)
    ]

    def find(q: str, **filters: Any) -> QuerySet:
        rows = audit_trail.search(actor, **filters).alias(kind_name=Case(*labels, default=Value("Other")))
        return text_search.among(rows, audit_trail.with_words(actor, q))

    columns = {"Row": "id", "When": "at", "Who": "actor", "Action": "action", "Subject": "subject"}
    columns |= {
        "Before": "before",
        "After": "after",
        "Why": "why",
        "Digest": "digest",
        "Sentence": "sentence",
    }
    return show_list(
        request,
        "accounts/audit.html",
        AuditFilters(actor, request.GET),
        find,
        name="audit-trail",
        columns=columns,
        enrich=partial(audit_trail.in_words if asks_for_export(request) else audit_trail.with_links, actor),
        context={"text_search": text_search},
        sorts={"when": ["place", "id"], "kind": "kind_name"},
        indexed=["when"],
    )


@page
def mailbox(request: HttpRequest, actor: Actor) -> HttpResponse:
    """The mail that the demo would have sent. Trading Operations sees all, others theirs and their firm's."""
    if not settings.DEMO:
        raise NotFound("Only the demo keeps its mail.")
    assert actor.user is not None
    own = Q(to=actor.user.email) | Q(firm_id=actor.firm_id if actor.is_principal else -1)

    def find(q: str, to: str) -> QuerySet:
        sent = Mail.objects.filter(Q() if actor.is_operations else own, sent_at__isnull=False)
        return sent.filter(matching(q, "subject", "body"), matching(to, "to"))

    columns = {"When": "at", "To": "to", "Subject": "subject", "Text": "body"}
    return show_list(
        request, "accounts/mailbox.html", MailFilters(request.GET), find, name="mail", columns=columns
    )
