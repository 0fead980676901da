"""One attempt at a delivery: claiming it, making it, and recording what came of it.

The claim is on the webhook, so a receiver gets one request at a time however many workers run. The delivery
stays due until its answer is recorded: if the worker dies, the claim lapses and the same delivery goes first.
"""

import logging
import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from core import audit
from core.encryption import KeyMissing
from webhooks import services, signing, transport
from webhooks.models import Delivery, OffReason, Status, Webhook
from webhooks.transport import Answer

log = logging.getLogger(__name__)

# The wait after each failure: the specification's example schedule, a little over three days in all.
BACKOFF = (
    timedelta(seconds=5),
    *(timedelta(minutes=minutes) for minutes in (5, 30)),
    *(timedelta(hours=hours) for hours in (2, 5, 10, 14, 20, 24)),
)
MAX_JITTER = 0.1
DEAD_AFTER = timedelta(days=3)
GONE = 410
# These say that the receiver is overloaded, so its other deliveries wait too.
OVERLOADED = (429, 502, 503, 504)
MIN_PAUSE = timedelta(seconds=5)
KEY_MISSING_PAUSE = timedelta(minutes=1)


@dataclass(frozen=True)
class Attempt:
    """All that is needed to post a delivery, so that the posting needs no database."""

    webhook_id: int
    claimed_until: datetime
    delivery_id: int
    message_id: str
    is_last: bool
    body: bytes = field(repr=False)
    url: str = field(repr=False)
    secrets: list[str] = field(repr=False)

    def make(self) -> Answer:
        headers = signing.headers(self.message_id, self.body, self.secrets)
        return transport.post(self.url, headers, self.body, seconds=settings.WEBHOOK_TIMEOUT_SECONDS)


def ready() -> QuerySet[Webhook]:
    """The webhooks that have a delivery due and are free to take it."""
    return _free().filter(Exists(_due().filter(webhook=OuterRef("pk"))))


def claim(webhook_id: int) -> Attempt | None:
    """Claims a webhook for its oldest due delivery, or a test. None if another worker was first."""
    until = timezone.now() + timedelta(seconds=2 * settings.WEBHOOK_TIMEOUT_SECONDS)
    if not _free().filter(pk=webhook_id).update(claimed_until=until):
        return None
    claimed = Webhook.objects.filter(pk=webhook_id, claimed_until=until)
    due = _due().filter(webhook=webhook_id).select_related("webhook")
    delivery = due.order_by(F("event_id").asc(nulls_first=True), "pk").first()
    if delivery is None:
        claimed.update(claimed_until=None)
        return None
    try:
        return _attempt(delivery, until)
    except KeyMissing as error:  # the venue's fault, so it does not count against the receiver
        log.warning("Webhook %s waits: %s", webhook_id, error)
        due.filter(pk=delivery.pk).update(answer="Not sent. The exchange cannot open the webhook's secret.")
        claimed.update(claimed_until=None, paused_until=timezone.now() + KEY_MISSING_PAUSE)
        return None


@transaction.atomic
def record(attempt: Attempt, answer: Answer) -> None:
    """Stores an answer, sets the next try, and frees the webhook or switches it off."""
    if answer.status_code == GONE or (attempt.is_last and not answer.is_success):
        audit.lock()  # switching off writes an audit row, whose lock comes first
    claimed = Webhook.objects.filter(pk=attempt.webhook_id, claimed_until=attempt.claimed_until)
    webhook = claimed.select_for_update(no_key=True).first()
    if webhook is None:  # it was deleted, or the claim lapsed and another worker has taken over
        return
    now = timezone.now()
    webhook.claimed_until = None
    delivery = webhook.deliveries.defer("body").filter(pk=attempt.delivery_id).first()
    if delivery:
        _note_on_delivery(delivery, answer, now)
        _note_on_webhook(webhook, answer, now, is_test=delivery.is_test)
    webhook.save(update_fields=["claimed_until", "failing_since", "paused_until"])
    if not webhook.is_on:
        return
    has_run_out = attempt.is_last and delivery and delivery.status == Status.FAILED and not delivery.is_test
    if answer.status_code == GONE:
        services.switch_off_dead(webhook, OffReason.GONE)
    elif has_run_out and webhook.failing_since and now - webhook.failing_since >= DEAD_AFTER:
        services.switch_off_dead(webhook, OffReason.FAILING)


def _free() -> QuerySet[Webhook]:
    now = timezone.now()
    return Webhook.objects.filter(
        Q(claimed_until=None) | Q(claimed_until__lte=now),
        Q(paused_until=None) | Q(paused_until__lte=now),
        off_reason="",
    )


def _due() -> QuerySet[Delivery]:
    return Delivery.objects.filter(status=Status.PENDING, due_at__lte=timezone.now())


def _attempt(delivery: Delivery, claimed_until: datetime) -> Attempt:
    webhook = delivery.webhook
    return Attempt(
        webhook_id=webhook.pk,
        claimed_until=claimed_until,
        delivery_id=delivery.pk,
        message_id=delivery.message_id,
        is_last=delivery.is_test or delivery.failures >= len(BACKOFF),
        body=delivery.body.encode(),
        url=webhook.url,
        secrets=webhook.signing_secrets(),
    )


def _note_on_delivery(delivery: Delivery, answer: Answer, now: datetime) -> None:
    delivery.attempts += 1
    delivery.tried_at, delivery.status_code, delivery.answer = now, answer.status_code, answer.text
    # Meanwhile a repeat may have given it its retries back, or switching off may have ended it.
    may_retry = (
        delivery.status == Status.PENDING and not delivery.is_test and delivery.failures < len(BACKOFF)
    )
    if answer.is_success or not may_retry:
        delivery.status = Status.DELIVERED if answer.is_success else Status.FAILED
        delivery.due_at, delivery.ended_at = None, now
    else:
        # The same for all of a webhook's deliveries, so that their retries keep their order.
        jitter = random.Random(f"{delivery.webhook_id} {delivery.failures}").uniform(0, MAX_JITTER)
        wait = BACKOFF[delivery.failures] * (1 + jitter)
        delivery.due_at = now + max(wait, timedelta(seconds=answer.retry_after_seconds))
        delivery.failures += 1
    delivery.save()


def _note_on_webhook(webhook: Webhook, answer: Answer, now: datetime, *, is_test: bool) -> None:
    if answer.is_success:
        webhook.failing_since = None
    elif not is_test:
        webhook.failing_since = webhook.failing_since or now
        if answer.status_code in OVERLOADED:
            webhook.paused_until = now + max(MIN_PAUSE, timedelta(seconds=answer.retry_after_seconds))
