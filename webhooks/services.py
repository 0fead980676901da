"""What a principal does to the firm's webhooks, and the switching off that a worker does too.

Each takes the audit trail's lock and then the webhook's. No audit row or message holds a secret or a path.
"""

from collections.abc import Collection
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from accounts import notices
from accounts.actors import SYSTEM, Actor
from accounts.selectors import one
from core import audit, encryption
from core.errors import Conflict, RateLimited
from feed.models import EventType
from webhooks import addresses, queueing, selectors, signing
from webhooks.models import Delivery, OffReason, Status, Webhook

MAX_WEBHOOKS_PER_FIRM = 10
MAX_TESTS_PER_MINUTE = 10
OLD_SECRET_SIGNS_FOR = timedelta(hours=24)
# More than one, or a button pressed twice would end the secret that the receiver still has.
MAX_OLD_SECRETS = 3


def add(actor: Actor, *, url: str, types: Collection[str] = (), unless_present: bool = False) -> Webhook:
    """Adds a webhook. Its `secret` is for the caller to show, once.

    `unless_present` refuses an exact copy of another, as a form that is sent twice would make.
    """
    firm = actor.require_principal()
    if not set(types) <= set(EventType.values):
        raise ValidationError({"types": f"The event types are: {', '.join(EventType.values)}."})
    try:
        target = addresses.check(url)  # before any lock, since it may wait for a resolver
    except addresses.Refused as reason:
        raise ValidationError({"url": str(reason)}) from None
    chosen = [each for each in EventType.values if each in types]
    with transaction.atomic():
        audit.lock()
        others = list(Webhook.objects.filter(firm=firm))
        for other in others if unless_present else ():
            if (selectors.url_for(actor, other), other.types) == (url, chosen):
                raise Conflict(f"Webhook {other.pk} already sends these events to this address.")
        if len(others) >= MAX_WEBHOOKS_PER_FIRM:
            raise Conflict(f"A firm may have {MAX_WEBHOOKS_PER_FIRM} webhooks. Delete one first.")
        webhook = Webhook.objects.create(
            firm=firm,
            url=encryption.encrypt(url),
            masked_url=target.masked,
            types=chosen,
            secret=encryption.encrypt(signing.new_secret()),
        )
        _record(actor, "added", webhook, after=_described(webhook))
        body = f"{actor.name} added {webhook}, which sends the firm's events to {webhook.masked_url}"
        _tell(actor, webhook, "was added", f"{body}\n\nIf you did not expect this, delete it.")
    return webhook


@transaction.atomic
def delete(actor: Actor, webhook_id: int) -> None:
    """Deletes a webhook, with its secret and its deliveries."""
    webhook = _lock(actor, webhook_id)
    _record(actor, "deleted", webhook, before=_described(webhook))
    webhook.delete()


@transaction.atomic
def switch_on(actor: Actor, webhook_id: int) -> Webhook:
    """Sends events again, from the next one."""
    webhook = _lock(actor, webhook_id)
    if webhook.is_on:
        raise Conflict("This webhook is already switched on.")
    _record(actor, "switched_on", webhook, before={"off_reason": webhook.off_reason})
    webhook.off_reason, webhook.failing_since, webhook.paused_until = "", None, None
    webhook.save(update_fields=["off_reason", "failing_since", "paused_until"])
    return webhook


@transaction.atomic
def switch_off(actor: Actor, webhook_id: int) -> Webhook:
    """Stops sending. The deliveries that wait end as failed, and can be repeated later."""
    webhook = _lock(actor, webhook_id)
    if not webhook.is_on:
        raise Conflict("This webhook is already switched off.")
    _stop(actor, webhook, OffReason.BY_FIRM)
    return webhook


def switch_off_dead(webhook: Webhook, reason: OffReason) -> None:
    """Switches off a webhook whose receiver is dead, and tells its firm. The caller holds both locks."""
    _stop(SYSTEM, webhook, reason)
    body = (
        f"The portal has stopped sending events to {webhook.masked_url}\n\n{reason.label}. Mend the "
        "receiver, switch the webhook on again, and read what was missed from the event feed."
    )
    _tell(SYSTEM, webhook, "was switched off", body)


@transaction.atomic
def replace_secret(actor: Actor, webhook_id: int) -> Webhook:
    """Gives the webhook a new `secret`. The old one signs too for a day, so that no delivery is refused."""
    webhook = _lock(actor, webhook_id)
    with suppress(encryption.KeyMissing):  # one that cannot be opened can sign nothing
        webhook.old_secret = encryption.encrypt(" ".join(webhook.signing_secrets()[:MAX_OLD_SECRETS]))
        webhook.old_secret_until = timezone.now() + OLD_SECRET_SIGNS_FOR
    webhook.secret = encryption.encrypt(signing.new_secret())
    webhook.save(update_fields=["secret", "old_secret", "old_secret_until"])
    _record(actor, "secret_replaced", webhook)
    body = f"{actor.name} replaced the secret of {webhook}. Its receiver needs the new one within 24 hours."
    _tell(actor, webhook, "has a new secret", body)
    return webhook


@transaction.atomic
def send_test(actor: Actor, webhook_id: int) -> Delivery:
    """Queues a test message, which is tried once."""
    webhook = _lock(actor, webhook_id)
    _require_on(webhook)
    recent = webhook.deliveries.filter(event_id=None, created_at__gt=timezone.now() - timedelta(minutes=1))
    if recent.count() >= MAX_TESTS_PER_MINUTE:
        raise RateLimited(f"A webhook takes {MAX_TESTS_PER_MINUTE} tests a minute. Try again shortly.", 60)
    _end_pause(webhook)
    delivery = queueing.queue_test(webhook)
    _record(actor, "tested", webhook, after={"delivery": delivery.pk})
    return delivery


@transaction.atomic
def repeat(actor: Actor, webhook_id: int, delivery_id: int) -> Delivery:
    """Sends a delivery again now, with the same id and body."""
    selectors.delivery(actor, webhook_id, delivery_id)
    webhook = _lock(actor, webhook_id)
    _require_on(webhook)
    delivery = one(webhook.deliveries.select_for_update(), delivery_id)
    _end_pause(webhook)
    queueing.queue_again(delivery)
    after = {"delivery": delivery.pk, "event": delivery.event_id, "type": delivery.type}
    _record(actor, "repeated", webhook, after=after)
    return delivery


def _lock(actor: Actor, webhook_id: int) -> Webhook:
    selectors.webhook_to_change(actor, webhook_id)
    audit.lock()
    return one(Webhook.objects.select_for_update(), webhook_id)


def _require_on(webhook: Webhook) -> None:
    if not webhook.is_on:
        raise Conflict("This webhook is switched off. Switch it on first.")


def _end_pause(webhook: Webhook) -> None:
    """Drops a pause that the receiver asked for, since its owner now asks for a delivery."""
    webhook.paused_until = None
    webhook.save(update_fields=["paused_until"])


def _stop(actor: Actor, webhook: Webhook, reason: OffReason) -> None:
    webhook.off_reason = reason
    webhook.save(update_fields=["off_reason"])
    waiting = webhook.deliveries.filter(status=Status.PENDING)
    waiting.filter(answer="").update(answer="Not sent. The webhook was switched off.")
    ended = waiting.update(status=Status.FAILED, due_at=None, ended_at=timezone.now())
    _record(actor, "switched_off", webhook, after={"off_reason": reason.value, "undelivered": ended})


def _described(webhook: Webhook) -> dict[str, Any]:
    return {"address": webhook.masked_url, "types": webhook.types}


def _record(actor: Actor, verb: str, webhook: Webhook, **details: Any) -> None:
    audit.record(actor, f"webhook.{verb}", str(webhook), firm_ids=[webhook.firm_id], **details)


def _tell(actor: Actor, webhook: Webhook, what: str, body: str) -> None:
    subject, path = f"Webhook {webhook.pk} {what}", reverse("webhooks:detail", args=[webhook.pk])
    notices.tell([webhook.firm_id], subject=subject, body=body, path=path, but_not=actor.user)
