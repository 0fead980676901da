"""Prices are whole numbers of $0.00001, as in the engine: SQLite would keep a decimal as a float."""

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models

from accounts.models import Firm

SECURITY_SYMBOL = RegexValidator(
    r"^[A-Z0-9][A-Z0-9.]{0,11}\Z", "Use 1 to 12 capital letters, digits or full stops."
)


class Security(models.Model):
    symbol = models.CharField(max_length=12, unique=True, validators=[SECURITY_SYMBOL])
    name = models.CharField(max_length=200)
    round_lot = models.PositiveIntegerField(
        default=100, validators=[MinValueValidator(1), MaxValueValidator(10_000)]
    )
    listed = models.BooleanField("listed here", default=False, help_text="We are its primary market.")
    first_trading_day = models.DateField(null=True, blank=True, help_text="Empty if it can trade at once.")

    class Meta:
        ordering = ["symbol"]
        verbose_name_plural = "securities"

    def __str__(self) -> str:
        return self.symbol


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
    at = models.DateTimeField()
    text = models.TextField()

    class Meta:
        ordering = ["-id"]


# The rest are projections: only market.projections writes them, from the journal.


class Order(models.Model):
    class Status(models.TextChoices):
        OPEN = "open"
        FILLED = "filled"
        CANCELLED = "cancelled"

    id = models.CharField(primary_key=True, max_length=64)
    seq = models.BigIntegerField(help_text="Within its shard.")
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, db_index=False)
    client_order_id = models.CharField(max_length=64, blank=True)
    connection = models.IntegerField(default=0, help_text="The id of the FIX connection that it came by.")
    entered_by = models.CharField(max_length=150, blank=True)
    at = models.DateTimeField()
    account = models.CharField(max_length=12)
    symbol = models.CharField(max_length=12)
    side = models.CharField(max_length=12, help_text="For a cross, `cross`; `account` is then the buyer.")
    terms = models.JSONField(help_text="The order as first sent, less its id.")
    qty = models.IntegerField()
    price = models.BigIntegerField(null=True)
    working = models.BigIntegerField(null=True, help_text="Where it last rested, if not at its limit.")
    display = models.BigIntegerField(null=True, help_text="Where it then showed, if at all.")
    chx_only_by_default = models.BooleanField(default=False)
    filled = models.IntegerField(default=0)
    leaves = models.IntegerField()
    status = models.CharField(max_length=9, choices=Status, default=Status.OPEN)
    reason = models.CharField(max_length=20, blank=True)
    contra = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["-at", "-seq"]
        indexes = [
            models.Index(fields=["firm", "client_order_id"]),
            models.Index(fields=["firm", "at", "seq"]),
            models.Index(fields=["at", "seq"]),
            models.Index(fields=["symbol", "account"], condition=models.Q(status="open"), name="open_orders"),
        ]

    @property
    def flags(self) -> list[str]:
        return sorted([*self.terms.get("flags", []), *(["chx_only"] if self.chx_only_by_default else [])])

    @property
    def sell_account(self) -> str:
        return self.terms.get("sell_account", self.account)

    @property
    def is_slid(self) -> bool:
        return bool(self.leaves and self.working)

    @property
    def working_price(self) -> int | None:
        return (self.working or self.price) if self.leaves else None

    @property
    def display_price(self) -> int | None:
        return (self.display or self.price) if self.leaves and self.terms.get("display") != 0 else None


class Match(models.Model):
    """Two orders that met."""

    at = models.DateTimeField(db_index=True)
    symbol = models.CharField(max_length=12)
    price = models.BigIntegerField()
    qty = models.IntegerField()

    class Meta:
        abstract = True
        ordering = ["-id"]
        indexes = [models.Index(fields=["symbol", "id"], name="%(class)s_by_symbol")]


class Trade(Match):
    buy = models.ForeignKey(Order, models.PROTECT, related_name="buys")
    sell = models.ForeignKey(Order, models.PROTECT, related_name="sells")
    incoming_side = models.CharField(max_length=4, blank=True)


class PreventedMatch(Match):
    incoming = models.ForeignKey(Order, models.PROTECT, related_name="prevented_as_incoming")
    resting = models.ForeignKey(Order, models.PROTECT, related_name="prevented_as_resting")
    group = models.CharField(max_length=64)
    action = models.CharField(max_length=1)


class DayTotal(models.Model):
    day = models.DateField()
    symbol = models.CharField(max_length=12)
    volume = models.BigIntegerField(default=0)
    last_price = models.BigIntegerField(null=True)
    prevented = models.BigIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "symbol"], name="one_total_a_day")]
