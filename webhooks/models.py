"""A firm's webhooks, and each event's delivery to one. Their times are real time."""

from datetime import datetime

from django.db import models
from django.db.models import Q
from django.utils import timezone

from accounts.models import Firm
from core.encryption import EncryptableTextField

TEST_TYPE = "webhook.test"


class OffReason(models.TextChoices):
    BY_FIRM = "by_firm", "A principal switched it off"
    GONE = "gone", "Its receiver answered 410 Gone"
    FAILING = "failing", "Its receiver accepted nothing for three days"


class Webhook(models.Model):
    """An address to which a firm's events are posted."""

    firm = models.ForeignKey(Firm, models.CASCADE, related_name="+")
    url = EncryptableTextField(help_text="Encrypted, since its path or query may hold a credential.")
    masked_url = models.TextField(help_text="The scheme, host and port, which any reader may see.")
    types = models.JSONField(default=list, help_text="The event types that it takes. Empty for all.")
    secret = EncryptableTextField()
    old_secret = EncryptableTextField(blank=True, help_text="Earlier ones, which sign too for a while.")
    old_secret_until = models.DateTimeField(null=True)
    created_at = models.DateTimeField(default=timezone.now)
    off_reason = models.CharField(max_length=10, choices=OffReason, blank=True)
    failing_since = models.DateTimeField(null=True, help_text="The first failure since the last success.")
    paused_until = models.DateTimeField(null=True, help_text="Its receiver asked for a pause until then.")
    claimed_until = models.DateTimeField(null=True, help_text="A worker is making an attempt until then.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"webhook {self.pk}"

    @property
    def is_on(self) -> bool:
        return not self.off_reason

    @property
    def status(self) -> str:
        return "off" if self.off_reason else "failing" if self.failing_since else "on"

    def signing_secrets(self) -> list[str]:
        """The secret, then those that it replaced and that still sign, newest first."""
        has_old = self.old_secret_until and self.old_secret_until > timezone.now()
        return [self.secret, *(self.old_secret.split() if has_old else ())]

    def takes(self, event_type: str) -> bool:
        return not self.types or event_type in self.types


class Status(models.TextChoices):
    PENDING = "pending", "Waiting"
    DELIVERED = "delivered", "Delivered"
    FAILED = "failed", "Failed"


class Delivery(models.Model):
    """One event, or a test, for one webhook. It holds its own body, so the feed may prune the event."""

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    message_id = models.CharField(max_length=40, help_text="The webhook-id header of every attempt.")
    event_id = models.BigIntegerField(null=True, help_text="Null for a test.")
    type = models.CharField(max_length=40)
    body = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    attempts = models.PositiveIntegerField(default=0)
    failures = models.PositiveIntegerField(default=0, help_text="Since it was queued or last repeated.")
    tried_at = models.DateTimeField(null=True)
    status_code = models.PositiveSmallIntegerField(null=True)
    answer = models.TextField(blank=True, help_text="In the portal's own words, never the receiver's.")
    due_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True, db_index=True)

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "deliveries"
        indexes = [
            models.Index(fields=["webhook", "due_at"], condition=Q(status="pending"), name="delivery_pending")
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(status="pending", due_at__isnull=False, ended_at=None)
                | (~Q(status="pending") & Q(due_at=None, ended_at__isnull=False)),
                name="delivery_is_due_or_ended",
            )
        ]

    def __str__(self) -> str:
        return f"delivery {self.pk}"

    @property
    def is_test(self) -> bool:
        return self.event_id is None

    @property
    def next_try_at(self) -> datetime | None:
        """When it is due, allowing for a pause that the receiver asked for. None once it has ended."""
        return self.due_at and max(self.due_at, self.webhook.paused_until or self.due_at)
