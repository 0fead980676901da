"""The exchange's messages to firms, and how far each user has read them."""

from django.db import models

from accounts.models.firms import Firm
from accounts.models.users import User
from core import limits


class Notice(models.Model):
    """A message: something that the exchange told one firm."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="notices")
    at = models.DateTimeField()
    subject = models.CharField(max_length=limits.MAX_TITLE_LENGTH)
    body = models.TextField()
    path = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["firm", "id"], name="notice_by_number"),
            models.Index(fields=["firm", "at", "id"], name="notice_by_time"),
        ]


class ReadMark(models.Model):
    """How far one user has read one firm's messages. A user with none has read none."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    firm = models.ForeignKey(Firm, models.CASCADE, related_name="+", db_index=False)
    through = models.BigIntegerField(help_text="The id of the latest message that is read.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "firm"], name="one_read_mark")]
