"""The tables of the audit trail, the outbox, mail, declared closures and the demo's clock."""

from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from core import limits
from core.encryption import EncryptableTextField


class DemoClock(models.Model):
    """One row, in the demo only: how far exchange time is from real time."""

    offset = models.DurationField()
    last_seen = models.DateTimeField()


class Closure(models.Model):
    """A day that Trading Operations declared closed, beyond the US equity calendar."""

    day = models.DateField(unique=True)
    reason = models.CharField(max_length=limits.MAX_TITLE_LENGTH)

    class Meta:
        ordering = ["-day"]

    def __str__(self) -> str:
        return f"{self.day} closed: {self.reason}"


class KindOf(models.Func):
    """An action's code up to its full stop. It has no parameters, or SQLite would not use its index.

    Migration 0007 built that index from this SQL, so other SQL needs another class and a new index.
    """

    template = "split_part(%(expressions)s, '.', 1)"
    output_field = models.CharField()

    def as_sqlite(self, compiler: Any, connection: Any, **more: Any) -> Any:
        template = "substr(%(expressions)s, 1, instr(%(expressions)s, '.') - 1)"
        return self.as_sql(compiler, connection, template=template, **more)


class AuditRow(models.Model):
    """One step in the audit trail. The database refuses to change or delete it: see migration 0003."""

    id = models.BigIntegerField(primary_key=True, help_text="Counts from 1, with no gaps.")
    at = models.DateTimeField(db_index=True)
    actor = models.CharField(max_length=300)
    user_id = models.BigIntegerField(null=True)
    acting_for = models.BigIntegerField(null=True, help_text="The actor's firm; none for the exchange.")
    action = models.CharField(max_length=60)
    subject = models.CharField(max_length=limits.MAX_TITLE_LENGTH, db_index=True)
    before = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    after = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    why = models.TextField(blank=True)
    digest = models.CharField(max_length=64, help_text="Of this row and the digest of the one before.")

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(KindOf("action"), "at", "id", name="audit_by_kind")]

    def __str__(self) -> str:
        return f"{self.action} {self.subject}"


class AuditHead(models.Model):
    """One row: the end of the chain, and the lock that whoever extends it takes."""

    number = models.BigIntegerField(default=0)
    digest = models.CharField(max_length=64, default="")


class AuditFirm(models.Model):
    """A firm that an audit row concerns."""

    row = models.ForeignKey(AuditRow, models.PROTECT, related_name="firms")
    firm_id = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm_id", "row"], name="audit_firm_once")]


class AuditBacklog(models.Model):
    """A batch of changes that are committed, and whose audit rows are not yet in the trail."""

    at = models.DateTimeField(auto_now_add=True, help_text="Real time.")
    actor = models.CharField(max_length=300)
    user_id = models.BigIntegerField(null=True)
    acting_for = models.BigIntegerField(null=True)
    changes = models.TextField(help_text="A JSON list of the fields of each core.audit.Change.")


class OutboxRow(models.Model):
    """Work that must follow a commit. Deleted once done. Its time is real time."""

    topic = models.CharField(max_length=60)
    payload = models.JSONField(default=dict)
    due_at = models.DateTimeField(db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True)
    request_id = models.CharField(max_length=64, blank=True, help_text="For the worker's log.")
    claimed_at = models.DateTimeField(
        null=True, help_text="When a worker began the attempt that it is making."
    )

    @property
    def is_running(self) -> bool:
        """Whether a worker is at it now. One that died leaves its claim, but stops moving the due time."""
        return self.claimed_at is not None and self.due_at > timezone.now()


class Mail(models.Model):
    """One message to one address."""

    at = models.DateTimeField()
    to = models.EmailField()
    firm_id = models.BigIntegerField(null=True, db_index=True, help_text="The firm that it was written for.")
    subject = models.CharField(max_length=limits.MAX_TITLE_LENGTH)
    body = EncryptableTextField()
    headers = models.JSONField()
    about = models.CharField(
        max_length=100, blank=True, db_index=True, help_text="Its kind and key, for the sender to find it by."
    )
    queued_at = models.DateTimeField(default=timezone.now, help_text="Real time.")
    sent_at = models.DateTimeField(null=True, help_text="Real time.")
    failure = models.TextField(blank=True, help_text="Why it will not be sent.")
    kept_until = models.DateTimeField(
        null=True, db_index=True, help_text="If it was refused: staff can send it again until this real time."
    )

    class Meta:
        ordering = ["-id"]
