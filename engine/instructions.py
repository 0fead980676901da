"""How an order is to be handled. It never changes, so all orders with the same instructions share one."""

from typing import Final, final

from mypy_extensions import i64

from engine.terms import Action, Capacity, Kind, Side, TimeInForce

MAX_QTY: Final = 25_000_000
NO_EXPIRY: Final = 0


@final
class Instructions:
    def __init__(
        self,
        side: Side,
        tif: TimeInForce,
        expires: i64,
        capacity: Capacity,
        mtp: Action | None,
        sublevel: str | None,
        kind: Kind,
        display_qty: i64,
        refresh_below: i64,
        post_only: bool,
        iso: bool,
    ) -> None:
        self.side = side
        self.tif = tif
        self.expires = expires
        self.capacity = capacity
        self.mtp = mtp
        self.sublevel = sublevel
        self.kind = kind
        self.display_qty = display_qty  # the most that it shows at a time
        self.refresh_below = refresh_below
        self.post_only = post_only
        self.iso = iso
        # What every order is asked on its way through, worked out once.
        self.buys = side is Side.BUY
        self.short = side is Side.SHORT
        self.fill_or_kill = tif is TimeInForce.FOK
        self.may_rest = tif is TimeInForce.DAY or tif is TimeInForce.GTD
