"""Puts deliveries in the queue, in the transaction that causes them, and prunes those that have ended.

A delivery's row is its promise, and holds its retries. The outbox carries only the call to start sending,
which cannot fail because of a receiver. So a firm's dead address never shows as the exchange's stuck work.
"""

import json
from collections import defaultdict
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.db.models import prefetch_related_objects
from django.utils import timezone

from core import clock, outbox
from feed.models import Event
from feed.selectors import as_json
from webhooks import signing
from webhooks.models import TEST_TYPE, Delivery, Status, Webhook

TOPIC = "webhooks.due"
KEPT_FOR = timedelta(days=30)
ROWS_PER_BATCH = 500


def queue_events(events: list[Event]) -> None:
    """Queues each event for those of its firm's webhooks that take it.

    The feed holds the audit trail's lock, as does whatever changes a webhook, so none changes meanwhile.
    """
    by_firm = defaultdict(list)
    for webhook in Webhook.objects.filter(off_reason="", firm__in={each.firm_id for each in events}):
        by_firm[webhook.firm_id].append(webhook)
    wanted = [(event, each) for event in events for each in by_firm[event.firm_id] if each.takes(event.type)]
    if wanted:
        prefetch_related_objects([event for event, _ in wanted], "firm")
        Delivery.objects.bulk_create(
            [_delivery(each, as_json(event)) for event, each in wanted], ROWS_PER_BATCH
        )
        outbox.put(TOPIC)


def queue_test(webhook: Webhook) -> Delivery:
    """Queues a message that is shaped like an event, but is in no feed and so has no id."""
    at = clock.now().astimezone(clock.CHICAGO).isoformat()
    message = {"id": None, "type": TEST_TYPE, "at": at, "firm": webhook.firm.name}
    delivery = _delivery(webhook, message | {"data": {"webhook": webhook.pk}})
    delivery.save()
    outbox.put(TOPIC)
    return delivery


def queue_again(delivery: Delivery) -> None:
    """Makes a delivery due now, with all its retries before it."""
    delivery.status, delivery.failures = Status.PENDING, 0
    delivery.due_at, delivery.ended_at = timezone.now(), None
    delivery.save(update_fields=["status", "failures", "due_at", "ended_at"])
    outbox.put(TOPIC)


def prune() -> None:
    """Deletes a batch of the deliveries that ended long ago, and erases secrets that no longer sign."""
    now = timezone.now()
    old = Delivery.objects.filter(ended_at__lt=now - KEPT_FOR)
    # Each is read first, since on SQLite even a write that finds nothing waits for the one writer.
    if ids := list(old.order_by().values_list("pk", flat=True)[:ROWS_PER_BATCH]):
        old.filter(pk__in=ids).delete()
    expired = Webhook.objects.filter(old_secret_until__lt=now)
    if expired.exists():
        expired.update(old_secret="", old_secret_until=None)


def _delivery(webhook: Webhook, message: Mapping[str, Any]) -> Delivery:
    return Delivery(
        webhook=webhook,
        message_id=signing.new_message_id(),
        event_id=message["id"],
        type=message["type"],
        body=json.dumps(message, separators=(",", ":")),
        due_at=timezone.now(),
    )
