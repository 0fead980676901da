"""Match Trade Prevention: when two orders may not trade, and which of them goes."""

from mypy_extensions import i64

from engine.book import Order
from engine.events import Prevented
from engine.groups import Group
from engine.ranks import price_of
from engine.terms import Action, CancelReason, Capacity
from engine.venue import Venue


def action_for(group: Group | None, code: Action | None) -> Action:
    """The order's own code, or else its group's default. Outside a group there is no MTP."""
    if group is None:
        return Action.INACTIVE
    return group.action if code is None else code


def is_prevented(incoming: Order, resting: Order) -> bool:
    """The four conditions of the rule. The resting order's own action plays no part."""
    if incoming.group is not resting.group:
        return False
    ours, theirs = incoming.instructions, resting.instructions
    return (
        action_for(incoming.group, ours.mtp) is not Action.INACTIVE
        and (ours.capacity is Capacity.PRINCIPAL) == (theirs.capacity is Capacity.PRINCIPAL)
        and (ours.sublevel is None or ours.sublevel == theirs.sublevel)
    )


def prevent(venue: Venue, incoming: Order, resting: Order, qty: i64) -> None:
    """Emits `prevented`, then `cancelled` for the resting order, the incoming one, or both."""
    group = incoming.group
    assert group is not None, "an order outside a group has no action"
    action = action_for(group, incoming.instructions.mtp)
    symbol, price = incoming.side.security.symbol, price_of(resting.working)
    venue.events.append(Prevented(venue.seq, symbol, price, qty, incoming.id, resting.id, group.id, action))
    if action is not Action.CANCEL_INCOMING:
        venue.cancel(resting, CancelReason.MTP, incoming.id)
    if action is not Action.CANCEL_RESTING:
        venue.cancel(incoming, CancelReason.MTP, resting.id)
