"""What the engine remembers for routing and SNAP. With both off, none of it exists."""

from typing import Final, final

from mypy_extensions import i64

from engine.values.enums import CancelReason, Place, SnapCause

# The kinds of message on the FIFO queue. All but the last are ops of the protocol.
ORDER: Final = "order"
CANCEL: Final = "cancel"
REPLACE: Final = "replace"
CROSS: Final = "cross"
RETURN: Final = "return"


@final
class OffBook:
    """The extra state of an order that has routed shares, or is held in a SNAP queue or on the SNAP book.

    The order's `leaves` are only the shares still here, and those may be resting on the book meanwhile.
    """

    def __init__(self) -> None:
        self.place = Place.OPEN_TRADING
        self.away: i64 = 0  # the shares at other markets
        self.pending_cancel: i64 = 0  # of the shares away, those that a part cancel waits for
        # The quotes that returned its shares, each by its `first_route`.
        self.returned_by: list[int] = []
        # Set once the whole order is cancelled, and it lives on only for the shares away.
        self.cancelled: CancelReason | None = None
        self.contra: str | None = None
        self.cause: SnapCause | None = None
        # On the SNAP book: its price there, and its place at that price, lowest first.
        self.working: i64 = 0
        self.precedence: i64 = 0


@final
class QueuedMessage:
    """A command, or returned shares, on a cycle's FIFO queue. `seq` is the command that brought it."""

    def __init__(
        self,
        op: str,
        seq: i64,
        id: str,
        account: str,
        qty: i64,
        price: i64,
        iso: bool,
        sell_account: str = "",
    ) -> None:
        self.op = op
        self.seq = seq
        self.id = id
        self.account = account  # of a cross, the buyer's
        self.qty = qty
        self.price = price
        self.iso = iso
        self.sell_account = sell_account  # only of a cross. One from an early snapshot has neither account


@final
class Cycle:
    """A SNAP cycle under way, in its order acceptance period or its satisfaction period.

    Its other stages take no time, so it is never in one of them between commands.
    """

    def __init__(self, started: i64, due: i64, initiator: str | None, minimum: i64) -> None:
        self.started = started
        self.due = due  # when the period ends
        self.initiator = initiator  # None if the exchange started it
        self.minimum = minimum  # the minimum execution size, or 0
        self.accepting = True
        self.price: i64 = 0
        self.national_best_bid: i64 = 0  # in the market snapshot
        self.routed: i64 = 0
        self.awaited: list[int] = []  # the numbers of its routes that have not been answered
        self.fifo: list[QueuedMessage] = []
