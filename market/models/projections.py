"""The projections: tables that only market.projections writes, from the journal."""

from django.db import models
from django.db.models.functions import Lower

import engine
from accounts.models import Firm, TradingAccount
from core import limits

HOME_VENUE = "CHX"
SNAP_ROLES = frozenset(["start_snap", "aoo_day", "aoo_once"])


class Order(models.Model):
    """An order or a cross, as the journal has it."""

    class Status(models.TextChoices):
        OPEN = "open"
        FILLED = "filled"
        CANCELLED = "cancelled"

    id = models.CharField(primary_key=True, max_length=limits.MAX_ORDER_ID_LENGTH)
    seq = models.BigIntegerField(help_text="Within its shard.")
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, db_index=False)
    client_order_id = models.CharField(max_length=limits.MAX_ORDER_ID_LENGTH, blank=True)
    connection = models.IntegerField(default=0, help_text="The id of the FIX connection that it came by.")
    entered_by = models.CharField(max_length=limits.MAX_USERNAME_LENGTH, blank=True)
    at = models.DateTimeField()
    account = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    side = models.CharField(max_length=12, help_text="For a cross, `cross`; `account` is then the buyer.")
    cross_seller = models.CharField(  # null keeps every other order out of its index
        max_length=limits.MAX_SYMBOL_LENGTH, null=True, help_text="The selling account of a cross."
    )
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
    cause = models.CharField(max_length=20, blank=True, help_text="For the reasons `snap` and `rejected`.")
    contra = models.CharField(max_length=limits.MAX_ORDER_ID_LENGTH, blank=True)
    away = models.IntegerField(default=0, help_text="Of `leaves`, the shares at other markets.")
    cut_held = models.IntegerField(default=0, help_text="Of `away`, the shares to take off if they return.")
    queued = models.CharField(max_length=7, blank=True, help_text="Its last op that waits for an auction.")

    class Meta:
        ordering = ["-at", "-seq"]
        indexes = [
            models.Index(Lower("client_order_id"), "firm", name="order_by_client_id"),
            models.Index(fields=["firm", "at", "seq"]),
            models.Index(fields=["at", "seq"]),
            # These name the status too, or SQLite could not tell them from the indexes of all orders.
            models.Index(
                fields=["status", "symbol", "at", "seq"],
                condition=models.Q(status="open"),
                name="open_orders",
            ),
            models.Index(
                fields=["status", "firm", "symbol", "at", "seq"],
                condition=models.Q(status="open"),
                name="open_orders_of_firm",
            ),
            # For the list's filters: see market.indexes.
            models.Index(fields=["status", "firm", "at", "seq"], name="orders_by_firm_status"),
            models.Index(fields=["firm", "symbol", "at", "seq", "status"], name="orders_by_firm_symbol"),
            models.Index(fields=["symbol", "at", "seq", "status"], name="orders_by_symbol"),
            models.Index(fields=["account", "at", "seq", "firm", "status"], name="orders_by_account"),
            models.Index(
                fields=["account", "symbol", "at", "seq", "firm", "status"], name="orders_by_account_symbol"
            ),
            models.Index(
                fields=["cross_seller", "at", "seq"],
                condition=models.Q(cross_seller__isnull=False),
                name="crosses_by_seller",
            ),
        ]

    @property
    def flags(self) -> list[str]:
        return sorted([*self.terms.get("flags", []), *(["chx_only"] if self.chx_only_by_default else [])])

    @property
    def sell_account(self) -> str:
        return self.terms.get("sell_account", self.account)

    @property
    def cancel_held(self) -> bool:
        """It is cancelled, but for shares that other markets have not answered for."""
        return bool(self.leaves and self.reason)

    @property
    def change_waits(self) -> bool:
        """A cancel or replace of it is yet to have its full effect."""
        return bool(self.queued or self.cancel_held or self.cut_held)

    @property
    def is_for_snap(self) -> bool:
        return not SNAP_ROLES.isdisjoint(self.terms.get("flags", ()))

    @property
    def is_on_book(self) -> bool:
        return self.leaves > self.away and not self.is_for_snap and self.queued not in ("order", "cross")

    @property
    def is_slid(self) -> bool:
        return bool(self.working) and self.is_on_book

    @property
    def working_price(self) -> int | None:
        return (self.working or self.price) if self.is_on_book else None

    @property
    def display_price(self) -> int | None:
        return (self.display or self.price) if self.is_on_book and self.terms.get("display") != 0 else None


class Match(models.Model):
    """Two orders that met."""

    at = models.DateTimeField(db_index=True)
    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    price = models.BigIntegerField()
    qty = models.IntegerField()

    class Meta:
        abstract = True
        ordering = ["-id"]
        indexes = [models.Index(fields=["symbol", "id"], name="%(class)s_by_symbol")]


class Trade(Match):
    """A trade on this exchange. A cross is both its `buy` and its `sell`."""

    buy = models.ForeignKey(Order, models.PROTECT, related_name="buys")
    sell = models.ForeignKey(Order, models.PROTECT, related_name="sells")
    incoming_side = models.CharField(max_length=4, blank=True)


class PreventedMatch(Match):
    """A trade that MTP stopped."""

    incoming = models.ForeignKey(Order, models.PROTECT, related_name="prevented_as_incoming")
    resting = models.ForeignKey(Order, models.PROTECT, related_name="prevented_as_resting")
    group = models.CharField(max_length=engine.limits.MAX_NAME_LENGTH)
    action = models.CharField(max_length=1)
    decrement = models.IntegerField(null=True, help_text="Under D, the shares that each order lost.")


class DayTotal(models.Model):
    """A security's volume, last price and prevented matches on one day."""

    day = models.DateField()
    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    volume = models.BigIntegerField(default=0)
    last_price = models.BigIntegerField(null=True)
    prevented = models.BigIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "symbol"], name="one_total_a_day")]
        indexes = [models.Index(fields=["symbol", "day"], name="totals_by_symbol")]


class Route(models.Model):
    """Shares of an order that were sent to another market. Its id is the routing broker's ClOrdID."""

    id = models.CharField(primary_key=True, max_length=32)
    shard = models.PositiveSmallIntegerField()
    number = models.BigIntegerField(help_text="The engine's, from 1 each day.")
    batch_number = models.BigIntegerField()
    at = models.DateTimeField()
    order = models.ForeignKey(Order, models.PROTECT, related_name="routes")
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, db_index=False, help_text="The order's.")
    venue = models.CharField(max_length=engine.limits.MAX_NAME_LENGTH)
    price = models.BigIntegerField()
    qty = models.IntegerField()
    paragraph = models.PositiveSmallIntegerField(help_text="Of Article 19 Rule 3(a).")
    pending = models.IntegerField()
    filled = models.IntegerField(default=0)
    returned = models.IntegerField(default=0)
    released = models.IntegerField(default=0)

    class Meta:
        ordering = ["-at", "-number"]
        indexes = [
            models.Index(fields=["shard"], condition=models.Q(pending__gt=0), name="pending_routes"),
            models.Index(fields=["at", "number"], name="routes_by_time"),
            models.Index(fields=["firm", "at", "number"], name="routes_by_firm"),
        ]


class AwayTrade(Match):
    """Routed shares that executed at another market."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="away_trades")
    venue = models.CharField(max_length=engine.limits.MAX_NAME_LENGTH)


class Execution(models.Model):
    """One side of a trade, here or at another market, as its firm may see it.

    It repeats what `Trade`, `AwayTrade` and `Order` hold, so that one index can give a firm's executions in
    order. It holds nothing of the other side.
    """

    # The database checks neither key again: the trade and the order that it is made from have the same ones.
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, db_index=False, db_constraint=False)
    order = models.ForeignKey(
        Order, models.PROTECT, related_name="executions", db_index=False, db_constraint=False
    )
    at = models.DateTimeField()
    account = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    side = models.CharField(max_length=12, help_text="The order's. A cross has a `buy` and a `sell`.")
    qty = models.IntegerField()
    price = models.BigIntegerField()
    venue = models.CharField(max_length=engine.limits.MAX_NAME_LENGTH, default=HOME_VENUE)
    how = models.CharField(max_length=7, default="book", help_text="`book`, `cross`, `auction` or `routed`.")
    liquidity = models.CharField(max_length=7, blank=True, help_text="On the book, `added` or `removed`.")

    class Meta:
        ordering = ["-at", "-id"]
        indexes = [
            models.Index(fields=["order"], name="executions_by_order"),
            # For the list's filters: see market.indexes.
            models.Index(fields=["at", "id"], name="executions_by_time"),
            models.Index(fields=["firm", "at", "id", "how"], name="executions_by_firm"),
            models.Index(fields=["side", "firm", "at", "id", "how"], name="executions_by_firm_side"),
            models.Index(
                fields=["firm", "symbol", "at", "id", "side", "how"], name="executions_by_firm_symbol"
            ),
            models.Index(fields=["symbol", "at", "id", "side", "how"], name="executions_by_symbol"),
            models.Index(fields=["account", "at", "id", "firm", "side", "how"], name="executions_by_account"),
            models.Index(
                fields=["account", "symbol", "at", "id", "firm", "side", "how"],
                name="executions_by_account_symbol",
            ),
            models.Index(
                fields=["how", "firm", "at", "id"],
                condition=~models.Q(how="book"),
                name="executions_off_book",
            ),
        ]

    @property
    def value(self) -> int:
        return self.qty * self.price


class Auction(models.Model):
    """A SNAP auction that has ended."""

    symbol = models.CharField(max_length=limits.MAX_SYMBOL_LENGTH)
    started = models.DateTimeField()
    ended = models.DateTimeField()
    initiator = models.ForeignKey(Order, models.PROTECT, null=True, help_text="Empty for the exchange.")
    outcome = models.CharField(max_length=16)
    price = models.BigIntegerField(null=True)
    matched = models.BigIntegerField()
    routed = models.BigIntegerField()

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["symbol", "id"], name="auctions_by_symbol")]


class ErrorPosition(models.Model):
    """An away execution that pairs with no order. Trading Operations writes the fields from `status` on."""

    class Status(models.TextChoices):
        OPEN = "open"
        ASSIGNED = "assigned"
        LIQUIDATED = "liquidated"

    at = models.DateTimeField()
    symbol = models.CharField(max_length=engine.limits.MAX_NAME_LENGTH)
    side = models.CharField(max_length=12)
    qty = models.IntegerField()
    price = models.BigIntegerField()
    route = models.CharField(
        max_length=limits.MAX_ORDER_ID_LENGTH, help_text="The ClOrdID that the broker gave."
    )
    execution = models.CharField(max_length=limits.MAX_ORDER_ID_LENGTH, help_text="The broker's ExecID.")
    venue = models.CharField(max_length=engine.limits.MAX_NAME_LENGTH, blank=True)
    cause = models.TextField(help_text="Why it did not pair.")
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    account = models.ForeignKey(TradingAccount, models.PROTECT, null=True, related_name="+")
    liquidated_by = models.CharField(max_length=limits.MAX_TITLE_LENGTH, blank=True)
    liquidated_price = models.BigIntegerField(null=True)
    reason = models.TextField(blank=True)
    settled_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"error position {self.pk}"
