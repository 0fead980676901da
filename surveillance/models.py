"""Market Regulation's related trades and alerts; each firm's self-trades, their totals and its reviews."""

from datetime import date

from django.db import models

from accounts.models import Firm, User
from core import limits
from market.models import PreventedMatch, Trade

MAX_NOTE_LENGTH = 2_000
# In the totals: in place of a firm's id, a month, and a reason.
WHOLE_VENUE = 0
ALL_TIME = date(1900, 1, 1)
PREVENTED = "prevented"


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


class Outcome(models.TextChoices):
    """What Market Regulation concluded about an alert."""

    BONA_FIDE = "bona_fide", "Bona fide trading"
    CORRECTED = "corrected", "Corrected by the firm"
    CAUTIONED = "cautioned", "Firm cautioned"
    REFERRED = "referred", "Referred for investigation"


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
    reopened_at = models.DateTimeField(null=True, help_text="The last time.")
    owner = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    outcome = models.CharField(max_length=9, choices=Outcome, blank=True, db_default="")
    trade_count = models.BigIntegerField(db_default=0, default=0)
    share_count = models.BigIntegerField(db_default=0, default=0)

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
    """A step in an alert's history: what Market Regulation wrote or did, or the alert's reopening."""

    alert = models.ForeignKey(Alert, models.PROTECT, related_name="notes")
    at = models.DateTimeField()
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    step = models.CharField(
        max_length=limits.MAX_TITLE_LENGTH, blank=True, db_default="", help_text="Empty for a plain note."
    )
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
        indexes = [
            models.Index(fields=["party", "day"]),
            models.Index(fields=["party", "day"], condition=models.Q(alert=None), name="related_in_no_alert"),
        ]


# The next six are the ledger. Only surveillance.ledger writes them, from trades and prevented matches.


class LedgerPosition(models.Model):
    """One row: how far the ledger has read, and the lock that its writer takes."""

    last_trade_id = models.BigIntegerField(default=0)
    last_prevented_id = models.BigIntegerField(default=0)


class SelfTrade(models.Model):
    """A trade between two of one firm's accounts, or of one account with itself.

    It repeats what lists filter and sort by, so that one index serves a page.
    """

    trade = models.OneToOneField(Trade, models.PROTECT, primary_key=True, related_name="+")
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField()
    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    price = models.BigIntegerField()
    qty = models.IntegerField()
    buy_account = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    sell_account = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    buy_group = models.BigIntegerField(null=True, help_text="On the day of the trade.")
    sell_group = models.BigIntegerField(null=True)
    reason = models.CharField(max_length=8, choices=Reason, help_text="The first, if there were several.")
    other_reasons = models.CharField(max_length=30, blank=True, help_text="With spaces between.")

    class Meta:
        ordering = ["-at", "-trade_id"]
        indexes = [
            models.Index(fields=["at", "trade"], name="self_trades_by_time"),
            models.Index(fields=["firm", "at", "trade"], name="self_trades_by_firm"),
            models.Index(fields=["firm", "symbol", "at", "trade"], name="self_trades_by_symbol"),
            models.Index(fields=["firm", "reason", "at", "trade"], name="self_trades_by_reason"),
            models.Index(fields=["buy_account", "at"], name="self_trades_by_buyer"),
            models.Index(fields=["sell_account", "at"], name="self_trades_by_seller"),
        ]

    @property
    def group_would_stop(self) -> bool:
        """Whether a shared group was all that MTP lacked."""
        return self.reason == Reason.NO_GROUP and not self.other_reasons


class FirmMatch(models.Model):
    """A prevented match, filed under a firm that had an order in it. Another firm's account is left empty."""

    match = models.ForeignKey(PreventedMatch, models.CASCADE, related_name="firms")
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField()
    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    incoming_account = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH, blank=True)
    resting_account = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "at", "match"], name="match_filed_once")]
        indexes = [
            models.Index(fields=["firm", "symbol", "at", "match"], name="firm_matches_by_symbol"),
            models.Index(fields=["incoming_account", "at"], name="firm_matches_by_incoming"),
            models.Index(fields=["resting_account", "at"], name="firm_matches_by_resting"),
        ]


class DayCount(models.Model):
    """A day's prevented matches, or its self-trades of one reason."""

    firm_id = models.BigIntegerField(help_text="Or WHOLE_VENUE.")
    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH, blank=True, help_text="Empty for all.")
    day = models.DateField()
    kind = models.CharField(max_length=9, help_text="A Reason, or PREVENTED.")
    number = models.BigIntegerField(default=0)
    qty = models.BigIntegerField(default=0)
    stoppable = models.BigIntegerField(default=0, help_text="Of `number`, those that a group would stop.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm_id", "symbol", "day", "kind"], name="one_count_a_day")
        ]


class MonthCount(models.Model):
    """A month in which a firm had a self-trade or a prevented match, and so has something to review."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False)
    month = models.DateField(help_text="Its first day.")
    self_trades = models.BigIntegerField(default=0)
    prevented = models.BigIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "month"], name="one_count_a_month")]


class PairCount(models.Model):
    """A month's self-trades between two accounts, whichever bought. `first` sorts no later than `second`."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False)
    month = models.DateField(help_text="Its first day, or ALL_TIME.")
    first = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    second = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    number = models.BigIntegerField(default=0)
    qty = models.BigIntegerField(default=0)
    stoppable = models.BigIntegerField(default=0, help_text="Of `number`, those that a group would stop.")
    last_stoppable_at = models.DateTimeField(null=True, help_text="Not kept for ALL_TIME.")
    # Of `number`, those of each Reason.
    by_group = models.BigIntegerField(default=0)
    by_action = models.BigIntegerField(default=0)
    by_capacity = models.BigIntegerField(default=0)
    by_sublevel = models.BigIntegerField(default=0)
    by_cross = models.BigIntegerField(default=0)
    by_auction = models.BigIntegerField(default=0)

    class Meta:
        ordering = ["-number", "-id"]
        constraints = [models.UniqueConstraint(fields=["first", "month", "second"], name="one_count_a_pair")]
        indexes = [
            models.Index(fields=["firm", "month", "number", "id"], name="pairs_by_firm"),
            models.Index(fields=["month", "number", "id"], name="pairs_by_month"),
            models.Index(fields=["second", "month"], name="pairs_by_second"),
            models.Index(fields=["firm", "last_stoppable_at", "id"], name="pairs_to_group"),
        ]

    @property
    def name(self) -> str:
        return f"{self.first} with itself" if self.first == self.second else f"{self.first} and {self.second}"

    @property
    def reasons_in_words(self) -> str:
        """Each reason that occurred and its count, the commonest first."""
        counts = [(reason.label, getattr(self, f"by_{reason}")) for reason in Reason]
        counts.sort(key=lambda each: -each[1])
        return ", ".join(f"{label} ({number:,})" for label, number in counts if number)


class Review(models.Model):
    """A principal's sign-off of one month's self-trades. It never changes: signing again adds another."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False)
    month = models.DateField(help_text="Its first day.")
    interim = models.BooleanField(help_text="The month had not ended.")
    signed_at = models.DateTimeField()
    signed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    signer_name = models.CharField(max_length=limits.MAX_NAME_LENGTH)
    signer_title = models.CharField(max_length=limits.MAX_NAME_LENGTH)
    note = models.TextField()
    self_trades = models.BigIntegerField()
    prevented = models.BigIntegerField()
    content = models.TextField(help_text="All that the PDF says, in the words of that time, as JSON.")
    digest = models.CharField(max_length=64, help_text="Of `content`. The audit row holds it too.")
    audit_number = models.BigIntegerField()
    audit_digest = models.CharField(max_length=64)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["firm", "month"], name="reviews_by_firm")]

    def __str__(self) -> str:
        return f"review {self.pk}"

    @property
    def reference(self) -> str:
        return f"STR-{self.pk}"


class ReviewFile(models.Model):
    """A review's PDF as first typeset, so that every later download is the same file."""

    review = models.OneToOneField(Review, models.PROTECT, primary_key=True, related_name="+")
    content = models.BinaryField()
