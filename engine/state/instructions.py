"""How an order is to be handled. It never changes, so all orders with the same instructions share one."""

from typing import Final, final

from mypy_extensions import i64

from engine.values.enums import Action, Capacity, Kind, Peg, Side, SnapRole, TimeInForce

NO_EXPIRY: Final = 0


@final
class Instructions:
    """An order's side, time in force and modifiers: all but its names, size and price."""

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
        do_not_route: bool,
        cancel_on_halt: bool,
        cancel_on_snap: bool,
        snap_role: SnapRole | None,
        snap_minimum: bool,
        snap_no_join: bool,
        peg: Peg | None,
        peg_offset: i64,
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
        self.do_not_route = do_not_route
        self.cancel_on_halt = cancel_on_halt
        self.cancel_on_snap = cancel_on_snap
        self.snap_role = snap_role
        self.snap_minimum = snap_minimum
        self.snap_no_join = snap_no_join
        self.peg = peg
        self.peg_offset = peg_offset  # added to the price, whatever the side
        # What every order is asked on its way through, worked out once.
        self.buys = side is Side.BUY
        self.short = side is Side.SHORT
        self.mtp_by_size = mtp is Action.DECREMENT or mtp is Action.CANCEL_SMALLEST
        self.fill_or_kill = tif is TimeInForce.FOK
        self.may_rest = tif is TimeInForce.DAY or tif is TimeInForce.GTD
        self.routable = self.may_rest and not (do_not_route or post_only or iso or kind is Kind.CHX_ONLY)
