"""The saved form of an engine. Not compiled: msgspec reads these annotations at run time.

A field added later needs a default, so that older snapshots still load. Defaults are left out on saving
and unknown fields are refused, so an older release loads a newer snapshot only if it loses nothing.

The keys are a stored format and never change. `field(name=...)` gives a key that differs from its attribute.
"""

import msgspec
from msgspec import field

from engine.state.controls import NO_LIMIT
from engine.state.security import NO_PRICE
from engine.state.venue import USUAL_REVIEW_SECONDS
from engine.values.enums import (
    Action,
    CancelReason,
    Capacity,
    FokMtp,
    Kind,
    Peg,
    Place,
    Side,
    SnapCause,
    SnapRole,
    State,
    TimeInForce,
)


class Saved(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    """Settings that every saved record shares."""


class SavedInstructions(Saved, frozen=True):
    side: Side
    tif: TimeInForce
    expires: int
    capacity: Capacity
    mtp: Action | None
    sublevel: str | None
    kind: Kind
    display_qty: int
    refresh_below: int
    post_only: bool
    iso: bool
    do_not_route: bool = False
    cancel_on_halt: bool = False
    cancel_on_snap: bool = False
    snap_role: SnapRole | None = None
    snap_minimum: bool = False
    snap_no_join: bool = False
    peg: Peg | None = None
    peg_offset: int = 0


class SavedOffBook(Saved, frozen=True):
    place: Place
    away: int
    pending_cancel: int = field(name="owed")
    cancelled: CancelReason | None
    contra: str | None
    cause: SnapCause | None
    working: int
    precedence: int
    returned_by: list[int] = []


class SavedQueuedMessage(Saved, frozen=True):
    op: str
    seq: int
    id: str
    account: str
    qty: int
    price: int
    iso: bool
    sell_account: str = ""


class SavedCycle(Saved, frozen=True):
    started: int
    due: int
    initiator: str | None
    minimum: int
    accepting: bool
    price: int
    national_best_bid: int
    routed: int
    awaited: list[int]
    fifo: list[SavedQueuedMessage]


class SavedRoute(Saved, frozen=True):
    number: int
    id: str
    market: str
    price: int
    qty: int
    filled: int = 0
    total_filled: int = 0


class SavedOrder(Saved, frozen=True):
    id: str
    account: str
    instructions: int  # its place in the security's list
    qty: int
    leaves: int
    shown: int
    limit: int
    working: int
    display: int
    entry_seq: int = field(name="age")
    queue_seq: int = field(name="turn")
    off_book: SavedOffBook | None = field(name="detour", default=None)


class SavedQuote(Saved, frozen=True):
    bid: int
    ask: int
    bid_size: int | None = None
    ask_size: int | None = None
    bid_hit: bool = False
    ask_hit: bool = False


class SavedRoutedQuote(Saved, frozen=True):
    first_route: int
    unrouted: int
    unexecuted: int
    already_locking: dict[str, int] = field(name="standing")


class SavedSecurity(Saved, frozen=True):
    symbol: str
    round_lot: int
    listed: bool
    state: State
    since: int
    primary_open: bool
    instructions: list[SavedInstructions]
    orders: list[SavedOrder]  # the book in priority order, then the rest oldest first
    paused: bool = False
    short_restriction: bool = False
    lower: int = NO_PRICE
    upper: int = NO_PRICE
    last_sale: int = NO_PRICE
    quotes: dict[str, SavedQuote] = {}
    eligible_sale: int = NO_PRICE
    earlier_sale: int = NO_PRICE
    snap: bool = False
    snap_size: int = 0
    aoo_size: int = 0
    snap_from: int = 0
    awaits_primary: bool = False
    cycle: SavedCycle | None = None
    routed_buys: dict[str, SavedRoutedQuote] = {}
    routed_sells: dict[str, SavedRoutedQuote] = {}
    last_trading_day: str | None = None
    ended: bool = False


class SavedGroup(Saved, frozen=True):
    id: str
    action: Action
    accounts: list[str]


class SavedGroupSet(Saved, frozen=True):
    day: str
    version: int
    groups: list[SavedGroup]


class SavedControls(Saved, frozen=True):
    blocked: CancelReason | None = None
    max_qty: int = NO_LIMIT
    max_value: int = NO_LIMIT


class SavedVenue(Saved, frozen=True):
    seq: int
    last_order_seq: int = field(name="last_turn")
    fok: bool
    fok_mtp: FokMtp
    day: str | None
    close: int
    time: int
    in_force: SavedGroupSet | None
    staged: list[SavedGroupSet]
    securities: list[SavedSecurity]
    routing: bool = False
    broker_up: bool = True
    seed: int = 0
    review_seconds: int = USUAL_REVIEW_SECONDS
    last_route: int = 0
    routes: list[SavedRoute] = []
    revision: int | None = None
    mtp_by_size: bool = False
    controls: dict[str, SavedControls] = {}


class Envelope(msgspec.Struct):
    """Wraps the state with its checksum. Only `format` is required, so that any other format is named."""

    format: int
    crc32: int | None = None
    state: msgspec.Raw = msgspec.Raw(b"null")
