"""E-mail, as plain text. It is stored with the change that caused it, and sent through the outbox.

A message waits, and is retried, until it is sent (`sent_at`) or never will be (`failure`). If the server
refused it, its text is kept for a while, so that staff can send it again.
"""

import logging
from collections.abc import Callable, Iterable
from datetime import timedelta
from email.utils import make_msgid
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import QuerySet
from django.utils import timezone

from core import clock, encryption, limits, outbox, smtp
from core.hook import Hook
from core.models import Mail, OutboxRow

log = logging.getLogger(__name__)

TOPIC = "core.mail"
GIVE_UP_AFTER = timedelta(days=5)  # RFC 5321, 4.5.4.1
KEEP_REFUSED = timedelta(days=7)


class Kind(NamedTuple):
    """What is special about one kind of mail."""

    # Takes the mail's key, and says whether it should still go.
    is_wanted: Callable[[str], bool] = lambda key: True
    # It goes to an address that anyone may have typed.
    is_public: bool = False


# By the first word of `about`.
KINDS: Hook[Kind] = Hook()


def link(path: str) -> str:
    """The full address of one of the portal's pages."""
    return settings.PUBLIC_URL + path


def send(
    addresses: Iterable[str],
    *,
    subject: str,
    body: str,
    firm_id: int | None = None,
    headers: dict[str, str] | None = None,
    secret: bool = False,
    about: str = "",
) -> None:
    """Queues a message, in the change's transaction. Each address gets its own copy, and sees no other.

    Pass `secret` if the text holds a link that gives access: it is then stored encrypted.
    `about` is a kind and a key, such as "invitation 1f3a", by which the sender finds the mail again.
    """
    for address in sorted(set(addresses) - {""}):
        mail = Mail.objects.create(
            at=clock.now(),
            to=address,
            firm_id=firm_id,
            # A line break would start another header.
            subject=" ".join(subject.split())[: limits.MAX_TITLE_LENGTH],
            body=encryption.encrypt(body) if secret else body,
            about=about,
            headers={
                "Message-ID": make_msgid(domain=urlsplit(settings.PUBLIC_URL).hostname),
                **(headers or {}),
            },
        )
        outbox.put(TOPIC, {"id": mail.pk})


def deliver(payload: dict[str, Any]) -> None:
    """Makes one attempt. It returns if the mail is sent or never will be, and raises to be tried again."""
    mail = _waiting().filter(pk=payload["id"]).first()
    if mail is None:
        return
    row = Mail.objects.filter(pk=mail.pk)
    if not _is_wanted(mail):
        cancel(row, "It was no longer needed.")
        return
    if settings.DEMO:
        row.update(sent_at=timezone.now())
        return
    # A crash just after sending sends it again, and the same id lets a mail program drop the copy.
    headers = mail.headers | {"Auto-Submitted": "auto-generated"}
    try:
        with smtp.sent(EmailMessage(mail.subject, mail.body, to=[mail.to], headers=headers)):
            # The text may hold a link that sets a password, so it is not kept.
            row.update(sent_at=timezone.now(), body="", failure="")
    except smtp.NotSent as error:
        _after_failure(mail, error)


def _after_failure(mail: Mail, error: smtp.NotSent) -> None:
    # Anyone can have mail sent to an address of their choice, so an answer about that must raise no alert.
    is_strangers = _kind(mail).is_public and error.about_message
    age = timezone.now() - mail.queued_at
    if error.blames_venue and not is_strangers:
        raise outbox.Failed(str(error))
    if error.is_permanent or age > GIVE_UP_AFTER:
        log.warning("Mail %s was refused, and will not be retried: %s", mail.pk, error)
        _waiting().filter(pk=mail.pk).update(failure=str(error), kept_until=timezone.now() + KEEP_REFUSED)
    elif is_strangers:
        raise outbox.Postponed(str(error), min(age, timedelta(seconds=outbox.MAX_BACKOFF_SECONDS)))
    else:
        raise outbox.Failed(str(error))


def cancel(mails: QuerySet[Mail], why: str) -> None:
    """Stops those of the messages that are not yet sent, and erases their text."""
    ids = list(mails.filter(sent_at=None).values_list("pk", flat=True))
    Mail.objects.filter(pk__in=ids, sent_at=None).update(failure=why, body="", kept_until=None)
    if ids:
        OutboxRow.objects.filter(topic=TOPIC, payload__id__in=ids).delete()


def drop(payload: dict[str, Any]) -> None:
    cancel(Mail.objects.filter(pk=payload["id"]), "Trading Operations dropped it.")


def refused() -> QuerySet[Mail]:
    """Mail that was refused for good, and whose text is still kept."""
    return Mail.objects.filter(kept_until__gt=timezone.now())


def send_again(mail: Mail) -> None:
    """Queues refused mail afresh, under the same Message-ID. Call it in a transaction."""
    if refused().filter(pk=mail.pk).update(failure="", kept_until=None, queued_at=timezone.now()):
        outbox.put(TOPIC, {"id": mail.pk})


def erase_refused() -> None:
    """Erases the text of refused mail that has been kept long enough."""
    lapsed = Mail.objects.filter(kept_until__lte=timezone.now())
    if lapsed.exists():  # a sweep with nothing to do should not wait for SQLite's one writer
        lapsed.update(body="", kept_until=None)


def _waiting() -> QuerySet[Mail]:
    return Mail.objects.filter(sent_at=None, failure="")


def _kind(mail: Mail) -> Kind:
    return KINDS.get(mail.about.partition(" ")[0], Kind())


def _is_wanted(mail: Mail) -> bool:
    return _kind(mail).is_wanted(mail.about.partition(" ")[2])
