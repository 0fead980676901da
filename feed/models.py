"""Each firm's events, and how far its old ones have been pruned."""

from django.db import models

from accounts.models import Firm

RETENTION_DAYS = 90


class EventType(models.TextChoices):
    REQUEST_FILED = "request.filed", "Request filed"
    REQUEST_SIGNED = "request.signed", "Request signed"
    REQUEST_APPROVED = "request.approved", "Request approved"
    REQUEST_REJECTED = "request.rejected", "Request rejected"
    REQUEST_WITHDRAWN = "request.withdrawn", "Request withdrawn"
    REQUEST_RESCHEDULED = "request.rescheduled", "Request rescheduled"
    REQUEST_STAGED = "request.staged", "Request staged in the engine"
    REQUEST_EFFECTIVE = "request.effective", "Request in effect"
    GROUPS_CHANGED = "groups.changed", "Groups changed"
    KILL_SWITCH_ON = "kill_switch.on", "Kill switch on"
    KILL_SWITCH_OFF = "kill_switch.off", "Kill switch off"
    BULLETIN_PUBLISHED = "bulletin.published", "Bulletin published"
    CALENDAR_CHANGED = "calendar.changed", "Calendar changed"


class Event(models.Model):
    """Something that happened, as one firm may know it. It never changes.

    Ids grow in the order of commit, which `feed.services.publish` sees to, so an id is a place in the feed.
    """

    firm = models.ForeignKey(Firm, models.CASCADE, related_name="+", db_index=False)
    type = models.CharField(max_length=40, choices=EventType)
    at = models.DateTimeField(db_index=True)
    data = models.JSONField()

    class Meta:
        indexes = [models.Index(fields=["firm", "id"], name="event_by_firm")]

    def __str__(self) -> str:
        return f"event {self.pk}"


class Horizon(models.Model):
    """The newest of a firm's events that has been pruned. A cursor before it has missed something."""

    firm = models.OneToOneField(Firm, models.CASCADE, primary_key=True, related_name="+")
    event_id = models.BigIntegerField()
