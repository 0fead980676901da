"""The rulebook's vocabulary. Each value is the word that the protocol uses."""

from enum import Enum


class Word(Enum):
    # Enum's own hash is a Python function, and the decoder's caches hash several members for each order.
    __hash__ = object.__hash__


class Side(Word):
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"
    SHORT_EXEMPT = "short_exempt"


class TimeInForce(Word):
    DAY = "day"
    GTD = "gtd"
    IOC = "ioc"
    FOK = "fok"


class Capacity(Word):
    PRINCIPAL = "principal"
    AGENCY = "agency"
    RISKLESS = "riskless"


class Action(Word):
    """What Match Trade Prevention does when the incoming order meets one of its own group."""

    CANCEL_INCOMING = "N"
    CANCEL_RESTING = "O"
    CANCEL_BOTH = "B"
    INACTIVE = "I"
    # By size: only with the venue option `mtp_by_size`.
    DECREMENT = "D"
    CANCEL_SMALLEST = "S"


class Session(Word):
    EARLY = "early"
    REGULAR = "regular"
    LATE = "late"
    CLOSED = "closed"


class Kind(Word):
    """How a limit order rests."""

    PLAIN = "plain"
    CHX_ONLY = "chx_only"
    RESERVE = "reserve"
    DO_NOT_DISPLAY = "do_not_display"


class Flag(Word):
    CHX_ONLY = "chx_only"
    POST_ONLY = "post_only"
    ISO = "iso"
    DO_NOT_ROUTE = "do_not_route"
    CANCEL_ON_HALT = "cancel_on_halt"
    START_SNAP = "start_snap"
    CANCEL_ON_SNAP = "cancel_on_snap"
    AOO_DAY = "aoo_day"
    AOO_ONCE = "aoo_once"
    SNAP_MINIMUM = "snap_minimum"
    SNAP_NO_JOIN = "snap_no_join"


class SnapRole(Word):
    """The orders that execute only in a SNAP cycle."""

    START = "start_snap"
    AOO_DAY = "aoo_day"
    AOO_ONCE = "aoo_once"


class Peg(Word):
    """The price in the away quote that a pegged auction-only order follows."""

    MIDPOINT = "midpoint"
    MARKET = "market"
    PRIMARY = "primary"


class Place(Word):
    """Where an order's shares are, other than those that are away."""

    OPEN_TRADING = "open_trading"
    AOO_QUEUE = "aoo_queue"
    SNAP_BOOK = "snap_book"
    FIFO_QUEUE = "fifo_queue"


class Outcome(Word):
    """How a SNAP cycle ended."""

    PRICED = "priced"
    NO_PRICE = "no_price"
    BELOW_MINIMUM = "below_minimum"
    NO_NBBO = "no_nbbo"
    NO_ROUTING = "no_routing"
    HALTED = "halted"
    CLOSED = "closed"


class SnapCause(Word):
    """Why an order was cancelled for the reason `snap`."""

    SIZE = "size"
    PRICE = "price"
    TIMING = "timing"
    NO_NBBO = "no_nbbo"
    NO_ROUTING = "no_routing"
    SHORT_SALE = "short_sale"
    NO_REFERENCE_PRICE = "no_reference_price"
    NOT_ELIGIBLE = "not_eligible"
    CYCLE_OVER = "cycle_over"


class FokMtp(Word):
    """What the venue does with a Fill Or Kill order that has MTP."""

    REJECT = "reject"
    PREMATCH = "prematch"


class State(Word):
    """The trading state of one security."""

    OPEN = "open"
    LIMIT = "limit"
    STRADDLE = "straddle"
    HALTED = "halted"
    AUCTION = "auction"  # only ever reported: the state by the quotes runs on beneath a SNAP cycle
    ENDED = "ended"  # only ever reported: see engine/handlers/listings.py


class RejectReason(Word):
    INVALID = "invalid"
    UNKNOWN_SYMBOL = "unknown_symbol"
    UNKNOWN_ORDER = "unknown_order"
    DUPLICATE_ID = "duplicate_id"
    BAD_PRICE = "bad_price"
    BAD_QTY = "bad_qty"
    INCOMPATIBLE = "incompatible"
    FOK_WITH_MTP = "fok_with_mtp"
    FOK_DISABLED = "fok_disabled"
    CLOSED = "closed"
    HALTED = "halted"
    ENDED = "ended"
    MARKET_NOT_OPEN = "market_not_open"
    INTRADAY = "intraday"
    STALE = "stale"
    BLOCKED = "blocked"
    MAX_QTY = "max_qty"
    MAX_VALUE = "max_value"


class CancelReason(Word):
    USER = "user"
    MTP = "mtp"
    IOC = "ioc"
    FOK = "fok"
    POST_ONLY = "post_only"
    AWAY_MARKET = "away_market"
    PRICE_BAND = "price_band"
    SHORT_SALE = "short_sale"
    INSIDE_BOOK = "inside_book"
    HALT = "halt"
    EXPIRED = "expired"
    EXCHANGE = "exchange"
    SNAP = "snap"
    KILL_SWITCH = "kill_switch"
