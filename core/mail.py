"""E-mail, as plain text. It is stored with the change that caused it, and retried until a server takes it."""

from collections.abc import Iterable
from email.utils import make_msgid
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone

from core import clock, encryption, outbox
from core.models import Mail

TOPIC = "core.mail"


def link(path: str) -> str:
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
    """Call it in the change's transaction. Each address gets its own copy, and sees no other.

    Pass `secret` if the text holds a link that gives access: it is then stored encrypted.
    `about` is a kind and a key, such as "invitation 1f3a", by which the sender finds the mail again.
    """
    for address in sorted(set(addresses) - {""}):
        mail = Mail.objects.create(
            at=clock.now(),
            to=address,
            firm_id=firm_id,
            subject=" ".join(subject.split())[:200],  # a line break would start another header
            body=encryption.encrypt(body) if secret else body,
            about=about,
            headers={
                "Message-ID": make_msgid(domain=urlsplit(settings.PUBLIC_URL).hostname),
                **(headers or {}),
            },
        )
        outbox.put(TOPIC, {"id": mail.pk})


def deliver(payload: dict[str, Any]) -> None:
    unsent = Mail.objects.filter(pk=payload["id"], sent_at=None)
    mail = unsent.first()
    if mail is None:
        return
    if settings.DEMO:
        unsent.update(sent_at=timezone.now())
        return
    # A crash just after sending sends it again, and the same id lets a mail program drop the copy.
    headers = mail.headers | {"Auto-Submitted": "auto-generated"}
    EmailMessage(mail.subject, mail.body, to=[mail.to], headers=headers).send()
    # The text may hold a link that sets a password, so it is not kept.
    unsent.update(sent_at=timezone.now(), body="")
