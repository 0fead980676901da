"""The rulebook's vocabulary. Each value is the word that the protocol uses."""

from enum import Enum


class Side(Enum):
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"
    SHORT_EXEMPT = "short_exempt"


class TimeInForce(Enum):
    DAY = "day"
    GTD = "gtd"
    IOC = "ioc"
    FOK = "fok"


class Capacity(Enum):
    PRINCIPAL = "principal"
    AGENCY = "agency"
    RISKLESS = "riskless"


class Action(Enum):
    """What Match Trade Prevention does when the incoming order meets one of its own group."""

    CANCEL_INCOMING = "N"
    CANCEL_RESTING = "O"
    CANCEL_BOTH = "B"
    INACTIVE = "I"


class Session(Enum):
    EARLY = "early"
    REGULAR = "regular"
    LATE = "late"
    CLOSED = "closed"


class State(Enum):
    """The trading state of one security."""

    OPEN = "open"
    HALTED = "halted"


class RejectReason(Enum):
    INVALID = "invalid"
    UNKNOWN_SYMBOL = "unknown_symbol"
    UNKNOWN_ORDER = "unknown_order"
    DUPLICATE_ID = "duplicate_id"
    BAD_PRICE = "bad_price"
    BAD_QTY = "bad_qty"
    FOK_DISABLED = "fok_disabled"
    CLOSED = "closed"
    HALTED = "halted"
    MARKET_NOT_OPEN = "market_not_open"
    INTRADAY = "intraday"
    STALE = "stale"


class CancelReason(Enum):
    USER = "user"
    MTP = "mtp"
    IOC = "ioc"
    HALT = "halt"
    EXPIRED = "expired"
