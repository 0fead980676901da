from django.core.serializers.json import DjangoJSONEncoder
from django.db import models


class DemoClock(models.Model):
    """One row, in the demo only: how far exchange time is from real time."""

    offset = models.DurationField()
    last_seen = models.DateTimeField()


class Closure(models.Model):
    """A day that Trading Operations declared closed, beyond the US equity calendar."""

    day = models.DateField(unique=True)
    reason = models.CharField(max_length=200)

    class Meta:
        ordering = ["-day"]

    def __str__(self) -> str:
        return f"{self.day} closed: {self.reason}"


class AuditRow(models.Model):
    at = models.DateTimeField(db_index=True)
    actor = models.CharField(max_length=300)
    user_id = models.BigIntegerField(null=True)
    action = models.CharField(max_length=60)
    subject = models.CharField(max_length=200, db_index=True)
    before = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    after = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    why = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.action} {self.subject}"


class AuditFirm(models.Model):
    """A firm that an audit row concerns."""

    row = models.ForeignKey(AuditRow, models.PROTECT, related_name="firms")
    firm_id = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm_id", "row"], name="audit_firm_once")]


class OutboxRow(models.Model):
    """Work that must follow a commit. Deleted once done. Its time is real time."""

    topic = models.CharField(max_length=60)
    payload = models.JSONField(default=dict)
    due_at = models.DateTimeField(db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True)
