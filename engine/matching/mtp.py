"""Match Trade Prevention: when two orders may not trade, and which of them goes.

Groups are looked up only when two orders meet. That is sound because no order outlives its day.
"""

from mypy_extensions import i64

from engine.events import Cancelled, Prevented
from engine.state.book import Order
from engine.state.instructions import Instructions
from engine.state.venue import Venue
from engine.values.enums import Action, CancelReason, Capacity
from engine.values.signed_prices import price_of


def action_for(venue: Venue, account: str, instructions: Instructions) -> Action:
    """The order's own code, or else its group's default. Outside a group there is no MTP."""
    group = venue.groups.group_of(account)
    if group is None:
        return Action.INACTIVE
    return group.action if instructions.mtp is None else instructions.mtp


def is_prevented(venue: Venue, incoming: Order, resting: Order) -> bool:
    """Whether MTP stops this match, by the rule's four conditions. The resting order's action is not one."""
    ours, theirs = incoming.instructions, resting.instructions
    return (
        venue.groups.group_of(incoming.account) is venue.groups.group_of(resting.account)
        and action_for(venue, incoming.account, ours) is not Action.INACTIVE
        and (ours.capacity is Capacity.PRINCIPAL) == (theirs.capacity is Capacity.PRINCIPAL)
        and (ours.sublevel is None or ours.sublevel == theirs.sublevel)
    )


def prevent(venue: Venue, incoming: Order, resting: Order, qty: i64) -> None:
    """Carry out the incoming order's action. Emits `prevented`, then `cancelled` for one order or both."""
    group = venue.groups.group_of(incoming.account)
    assert group is not None, "an order outside a group has no action"
    action = action_for(venue, incoming.account, incoming.instructions)
    symbol, price = incoming.side.security.symbol, price_of(resting.working)
    venue.events.append(Prevented(venue.seq, symbol, price, qty, incoming.id, resting.id, group.id, action))
    if incoming.instructions.mtp_by_size:
        smaller = min(incoming.leaves, resting.leaves)
        _cancel_by_size(venue, resting, incoming.id, smaller, action)
        _cancel_by_size(venue, incoming, resting.id, smaller, action)
        return
    if action is not Action.CANCEL_INCOMING:
        venue.cancel(resting, CancelReason.MTP, incoming.id)
    if action is not Action.CANCEL_RESTING:
        venue.cancel(incoming, CancelReason.MTP, resting.id)


def _cancel_by_size(venue: Venue, order: Order, contra: str, smaller: i64, action: Action) -> None:
    """Cancel the order if it is the smaller. Under D the larger loses as many shares, as by a part cancel."""
    if order.leaves == smaller:
        venue.cancel(order, CancelReason.MTP, contra)
    elif action is Action.DECREMENT:
        leaves = order.leaves - smaller
        order.qty -= smaller
        if order.level is None:
            order.leaves = leaves
        else:
            order.side.resize(order, leaves, min(order.shown, leaves))
        venue.events.append(Cancelled(venue.seq, order.id, smaller, CancelReason.MTP, contra))
