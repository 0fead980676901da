"""Trades between related accounts, and Market Regulation's alerts about them."""

from django.db import models

from accounts.models import Firm, User
from market.models import Trade


class Relation(models.TextChoices):
    """The closest tie between a trade's two sides."""

    ACCOUNT = "account", "Same account"
    FIRM = "firm", "Same firm"
    GROUP = "group", "Same group"


class Reason(models.TextChoices):
    """Why MTP let the trade through."""

    NO_GROUP = "group", "No shared group"
    INACTIVE = "action", "Marked I"
    CAPACITY = "capacity", "Different capacities"
    SUBLEVEL = "sublevel", "Different sublevels"
    CROSS = "cross", "Cross"
    AUCTION = "auction", "Auction"


class Watch(models.Model):
    """One row: Market Regulation's thresholds, the last trade examined, and the lock on both."""

    trades = models.PositiveIntegerField(default=5)
    trading_days = models.PositiveIntegerField(default=5)
    least_shares = models.PositiveIntegerField(default=1)
    last_trade_id = models.BigIntegerField(default=0)


class Alert(models.Model):
    """A firm or group whose related trades reached the thresholds, for Market Regulation to look into."""

    party = models.CharField(max_length=40, help_text="As on its trades.")
    title = models.CharField(max_length=200)
    raised_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["party"], condition=models.Q(closed_at=None), name="one_open_alert"
            )
        ]

    def __str__(self) -> str:
        return f"alert {self.pk}"


class Note(models.Model):
    """What Market Regulation wrote about an alert."""

    alert = models.ForeignKey(Alert, models.PROTECT, related_name="notes")
    at = models.DateTimeField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    text = models.TextField()

    class Meta:
        ordering = ["id"]


class RelatedTrade(models.Model):
    """A trade whose two sides share an account, a firm or a group: possibly a wash trade."""

    trade = models.OneToOneField(Trade, models.PROTECT, primary_key=True, related_name="+")
    day = models.DateField()
    relation = models.CharField(max_length=7, choices=Relation)
    reason = models.CharField(max_length=8, choices=Reason)
    firm = models.ForeignKey(
        Firm, models.PROTECT, null=True, related_name="+", help_text="If both sides are its."
    )
    group_id = models.BigIntegerField(null=True)
    party = models.CharField(
        max_length=40, help_text="Whose repeats it counts toward: a firm, or else a group."
    )
    # The two orders as MTP saw them, in JSON, so that like meetings can be counted together.
    meeting = models.TextField(blank=True)
    alert = models.ForeignKey(Alert, models.PROTECT, null=True, related_name="trades")

    class Meta:
        ordering = ["-trade_id"]
        indexes = [models.Index(fields=["party", "day"])]
