"""The journal, its snapshots, and how far it has been read."""

from django.db import models


class Shard(models.Model):
    """A share of the symbols, with its own engine host and journal."""

    number = models.PositiveSmallIntegerField(primary_key=True)
    term = models.BigIntegerField(default=0, help_text="Raised by each new leader. Only it can commit.")
    in_use = models.BooleanField(default=True)


class Batch(models.Model):
    """One row of the journal: commands that the host applied together, and the events that they caused."""

    shard = models.PositiveSmallIntegerField()
    number = models.BigIntegerField()
    format = models.PositiveSmallIntegerField()
    day = models.DateField(help_text="The trading day that the engine was in afterwards.")
    at = models.DateTimeField()
    committed_at = models.DateTimeField(help_text="Real time.")
    first_seq = models.BigIntegerField()
    lasting = models.BooleanField(help_text="One of its commands has an effect on later days.")
    entries = models.BinaryField()
    events = models.BinaryField()
    keys = models.BinaryField()
    digest = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["shard", "number"], name="one_history")]
        indexes = [
            models.Index(fields=["shard", "committed_at"], name="recent_batches"),
            models.Index(fields=["shard", "day"], condition=models.Q(lasting=True), name="lasting_batches"),
        ]


class Snapshot(models.Model):
    """A shard's engine, saved as of one journal row."""

    shard = models.PositiveSmallIntegerField()
    batch_number = models.BigIntegerField()
    format = models.PositiveSmallIntegerField()
    state = models.BinaryField()
    digest = models.CharField(max_length=64, help_text="Of the state and the journal row that it follows.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["shard", "batch_number"], name="one_snapshot_a_row")]


class Cursor(models.Model):
    """How far the projections have read a shard's journal, and what it had acknowledged by then."""

    shard = models.PositiveSmallIntegerField(primary_key=True)
    batch_number = models.BigIntegerField(default=0)
    staged = models.JSONField(default=dict, help_text="Versions of the groups, by day.")
    live_day = models.DateField(null=True)
    live_version = models.BigIntegerField(default=0)


class EngineAlert(models.Model):
    """Something that a host or the gateway wants Trading Operations to see on the console."""

    at = models.DateTimeField()
    text = models.TextField()

    class Meta:
        ordering = ["-id"]
