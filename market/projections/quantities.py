"""What each event does to an order's shares and prices.

The projections and the FIX gateway each keep their own orders, and both bring them up to date here. So a page
and an execution report cannot disagree about what is filled or left.
"""

from typing import Protocol

from market import events


class Quantities(Protocol):
    """An order's figures. Prices are in units of $0.00001."""

    qty: int  # the total, which a part cancel or a replace changes
    filled: int
    leaves: int
    away: int  # of `leaves`, the shares at other markets
    cut_held: int  # of `away`, the shares to take off if they return
    price: int | None
    # Where it rests and shows, while that is not its limit.
    working: int | None
    display: int | None

    @property
    def cancel_held(self) -> bool:
        """It is already cancelled, but for shares at other markets."""


def apply(order: Quantities, event: events.Event) -> None:
    """Brings the order up to date with one of its events. An event that changes no figure is passed over."""
    match event:
        case events.Trade():
            _fill(order, event.qty)
        case events.Cancelled():
            _cancel(order, event.qty)
        case events.Replaced():
            _replace(order, event)
        case events.Repriced():
            _reprice(order, event)
        case events.CancelHeld():
            order.cut_held = 0
        case events.PartCancelHeld():
            order.cut_held += event.qty
        case events.Routed():
            order.away += event.qty
        case events.Returned() | events.Released():
            order.away -= event.qty
        case events.AwayTrade():
            order.away -= event.qty
            order.cut_held = min(order.cut_held, order.away)
            _fill(order, event.qty)


def _fill(order: Quantities, qty: int) -> None:
    order.filled += qty
    order.leaves -= qty


def _cancel(order: Quantities, qty: int) -> None:
    """A part cancel lowers the total too. A whole cancel leaves it, to show how much never traded."""
    if qty < order.leaves and not order.cancel_held:
        order.qty -= qty
        order.cut_held = max(0, order.cut_held - qty)
    else:
        order.cut_held = 0
    order.leaves -= qty


def _replace(order: Quantities, event: events.Replaced) -> None:
    price = events.units(event.price) if event.price else None
    if price != order.price or event.leaves > order.leaves:
        order.working = order.display = None  # it is incoming again; `repriced` follows if it slides
    order.qty, order.leaves, order.price, order.cut_held = event.qty, event.leaves, price, 0


def _reprice(order: Quantities, event: events.Repriced) -> None:
    order.working = events.units(event.working)
    order.display = events.units(event.display) if event.display else None
    if (order.display or order.working) == order.price:
        order.working = order.display = None
