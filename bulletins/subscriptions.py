"""Subscribers to the weekly bulletin."""

import secrets
from typing import Any

from django.db import transaction
from django.template.loader import render_to_string

from bulletins.models import Bulletin, Press, Subscriber
from core import mail
from core.errors import NotFound

ISSUE_RELEASED = "bulletins.issue_released"
# The kinds of mail.
CONFIRMATION, ISSUE = "subscription", "issue"
SUBSCRIBERS_PER_TRANSACTION = 100


@transaction.atomic
def ask_to_confirm(email: str) -> None:
    subscriber, _ = Subscriber.objects.get_or_create(
        email=email.lower(), defaults={"key": secrets.token_urlsafe(32)}
    )
    if not subscriber.active:
        link = mail.link(f"/bulletins/subscription/{subscriber.key}/confirm/")
        body = f"To get the weekly bulletin, open this link and confirm:\n\n{link}\n\nOr else do nothing.\n"
        subject = "Confirm your subscription to the weekly bulletin"
        mail.send([subscriber.email], subject=subject, body=body, about=CONFIRMATION)


def find(key: str) -> Subscriber:
    subscriber = Subscriber.objects.filter(key=key).first()
    if subscriber is None:
        raise NotFound("This link is not one of ours. Check that it is whole.")
    return subscriber


def confirm(key: str) -> None:
    """Starts a subscription, which gets the issues released from now on."""
    published = Press.objects.values_list("published", flat=True).first() or 0
    Subscriber.objects.filter(pk=find(key).pk, active=False).update(active=True, last_place=published)


def leave(key: str) -> None:
    Subscriber.objects.filter(pk=find(key).pk).update(active=False)


def is_subscribed(subscriber_id: str) -> bool:
    return Subscriber.objects.filter(pk=subscriber_id, active=True).exists()


def send_issues(payload: dict[str, Any]) -> None:
    """Queues a released issue, after any that they missed, for every subscriber.

    Each goes with the mark that it was sent, so a repeat or a late task sends nothing twice.
    """
    newest = Bulletin.objects.get(pk=payload["id"])
    waiting = Subscriber.objects.filter(active=True, last_place__lt=newest.place)
    issues = Bulletin.objects.filter(series=newest.series, place__lte=newest.place).order_by("place")
    while waiting.exists():
        with transaction.atomic():
            for subscriber in waiting.select_for_update().order_by("pk")[:SUBSCRIBERS_PER_TRANSACTION]:
                for issue in issues.filter(place__gt=subscriber.last_place):
                    _send(issue, subscriber)
                Subscriber.objects.filter(pk=subscriber.pk).update(last_place=newest.place)


def _send(issue: Bulletin, subscriber: Subscriber) -> None:
    leave_link = mail.link(f"/bulletins/subscription/{subscriber.key}/leave/")
    body = render_to_string(
        "bulletins/issue.txt", {"issue": issue, "site": mail.link(""), "leave": leave_link}
    )
    # RFC 8058: a mail program's own unsubscribe button.
    headers = {"List-Unsubscribe": f"<{leave_link}>", "List-Unsubscribe-Post": "List-Unsubscribe=One-Click"}
    mail.send(
        [subscriber.email], subject=str(issue), body=body, headers=headers, about=f"{ISSUE} {subscriber.pk}"
    )
