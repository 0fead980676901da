"""Staff's view of work that waits for a worker, and of mail that was refused. No message's text is shown."""

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import page
from accounts.actors import Actor
from core import mail, outbox_controls
from core.forms import ReasonForm, ask, posted
from core.lists import ListForm, matching, show_list
from core.models import Mail, OutboxRow
from core.outbox import TOPICS


class DropForm(ReasonForm):
    def __init__(self, **arguments: object) -> None:
        super().__init__(**arguments)  # type: ignore[arg-type]
        self.fields["reason"].help_text = "It goes in the audit trail."


def _described(rows: list[OutboxRow]) -> list[OutboxRow]:
    """Readies outbox rows for the list: each gets a `label`, its `mail` if it is one, and `may_drop`."""
    mail_ids = {row.pk: row.payload.get("id") for row in rows if row.topic == mail.TOPIC}
    mails = Mail.objects.defer("body").in_bulk(mail_ids.values())
    for row in rows:
        vars(row).update(
            label=TOPICS[row.topic].label if row.topic in TOPICS else row.topic,
            mail=mails.get(mail_ids.get(row.pk)),
            may_drop=outbox_controls.may_drop(row),
        )
    return rows


@page
def waiting_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_staff()

    def find(q: str) -> QuerySet:
        rows = OutboxRow.objects.order_by("-attempts", "pk")
        if not q:
            return rows
        mails = Mail.objects.filter(matching(q, "to", "subject"), sent_at=None, failure="")
        ids = list(mails.values_list("pk", flat=True)[: outbox_controls.MAX_AT_ONCE])
        return rows.filter(matching(q, "topic", "last_error") | Q(topic=mail.TOPIC, payload__id__in=ids))

    columns = {"Row": "id", "Work": "label", "To": lambda row: row.mail.to if row.mail else ""}
    columns |= {"Failures": "attempts", "Last error": "last_error", "Next try": "due_at"}
    filters = ListForm(request.GET)
    return show_list(
        request,
        "accounts/outbox.html",
        filters,
        find,
        name="outbox",
        columns=columns,
        enrich=_described,
        sorts={"work": "topic", "failures": "attempts", "error": "last_error", "next": "due_at"},
    )


@page
def refused_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_staff()

    def find(q: str) -> QuerySet:
        return mail.refused().filter(matching(q, "to", "subject", "failure")).defer("body")

    columns = {"When": "at", "To": "to", "Subject": "subject", "Why": "failure", "Kept until": "kept_until"}
    filters = ListForm(request.GET)
    # The button sends every message, so it is not offered beside a search that shows only some.
    context = {"may_send_all": actor.is_operations and not request.GET.get("q")}
    return show_list(
        request,
        "accounts/refused_mail.html",
        filters,
        find,
        name="refused",
        columns=columns,
        context=context,
        sorts={"when": "at", "to": "to", "why": "failure", "kept": "kept_until"},
    )


@page
@require_POST
def retry(request: HttpRequest, actor: Actor, row_id: int) -> HttpResponse:
    outbox_controls.retry(actor, row_id)
    messages.success(request, "It will be tried now. It leaves this list once it is done.")
    return redirect("accounts:outbox")


@page
def drop(request: HttpRequest, actor: Actor, row_id: int) -> HttpResponse:
    row = outbox_controls.find_row(actor, row_id)
    outbox_controls.require_may_drop(row)
    message = vars(_described([row])[0])["mail"]
    return ask(
        request,
        DropForm(**posted(request)),
        lambda reason: outbox_controls.drop(actor, row_id, reason=reason),
        "It is dropped.",
        reverse("accounts:outbox"),
        title="Drop this e-mail" if message else "Drop this work",
        lead=f"“{message.subject}” will never be sent to {message.to}, and its text will be erased."
        if message
        else f"The portal does not know how to do {row.topic}. It will never be done.",
        button="Drop it",
        danger=True,
    )


@page
@require_POST
def send_again(request: HttpRequest, actor: Actor, mail_id: int | None = None) -> HttpResponse:
    count = outbox_controls.send_again(actor, mail_id)
    queued = "It is" if count == 1 else f"{count:,} e-mails are"
    messages.success(request, f"{queued} queued again. What the server still refuses will come back here.")
    return redirect("accounts:refused_mail")
