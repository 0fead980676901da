"""The rows that there are many of, as the projector holds them. Models take far longer to make.

Each has the fields of its model, which a test checks.
"""

from datetime import datetime
from typing import Any

import msgspec

from market import models


class Order(msgspec.Struct, kw_only=True, eq=False, gc=False):
    id: str
    firm_id: int | None = None
    account: str = ""
    symbol: str = ""
    side: str = ""
    cross_seller: str | None = None

    # These are set only when it is entered, so they are not read back for a stored order.
    seq: int = 0
    client_order_id: str = ""
    connection: int = 0
    entered_by: str = ""
    at: datetime | None = None
    terms: bytes = b"{}"  # JSON
    chx_only_by_default: bool = False

    # Its events change these.
    qty: int = 0
    price: int | None = None
    working: int | None = None
    display: int | None = None
    filled: int = 0
    leaves: int = 0
    status: str = "open"
    reason: str = ""
    cause: str = ""
    contra: str = ""
    away: int = 0
    cut_held: int = 0
    queued: str = ""

    @property
    def sell_account(self) -> str:
        return self.cross_seller or self.account

    @property
    def cancel_held(self) -> bool:
        return bool(self.leaves and self.reason)

    def as_model(self) -> models.Order:
        values: Any = [getattr(self, field.attname) for field in models.Order._meta.fields]
        order = models.Order(*values)
        order.terms = msgspec.json.decode(self.terms)
        return order

    @classmethod
    def of(cls, order: models.Order) -> "Order":
        values = {name: getattr(order, name) for name in cls.__struct_fields__}
        values["terms"] = msgspec.json.encode(order.terms)
        return cls(**values)


CHANGING_FIELDS = Order.__struct_fields__[Order.__struct_fields__.index("qty") :]


class Match(msgspec.Struct, gc=False):
    at: datetime
    symbol: str
    price: int
    qty: int


class Trade(Match):
    buy_id: str
    sell_id: str
    incoming_side: str


class PreventedMatch(Match):
    incoming_id: str
    resting_id: str
    group: str
    action: str
    decrement: int | None = None


class Execution(msgspec.Struct, gc=False):
    firm_id: int | None
    order_id: str
    at: datetime
    account: str
    symbol: str
    side: str
    qty: int
    price: int
    venue: str
    how: str
    liquidity: str
