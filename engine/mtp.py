"""Match Trade Prevention: when two orders may not trade, and which of them goes."""

from engine.book import Order
from engine.events import Prevented
from engine.groups import Group
from engine.terms import Action, CancelReason, Capacity
from engine.venue import Venue


def action_for(group: Group | None, code: Action | None) -> Action:
    """The order's own code, or else its group's default. Outside a group there is no MTP."""
    if group is None:
        return Action.INACTIVE
    return group.action if code is None else code


def is_prevented(incoming: Order, resting: Order) -> bool:
    """The four conditions of the rule. The resting order's own action plays no part."""
    return (
        incoming.action is not Action.INACTIVE
        and incoming.group is resting.group
        and (incoming.capacity is Capacity.PRINCIPAL) == (resting.capacity is Capacity.PRINCIPAL)
        and (incoming.sublevel is None or incoming.sublevel == resting.sublevel)
    )


def prevent(venue: Venue, incoming: Order, resting: Order) -> None:
    """Emits `prevented`, then `cancelled` for the resting order, the incoming one, or both."""
    group = incoming.group
    assert group is not None, "an order outside a group has no action"
    action = incoming.action
    qty = min(incoming.leaves, resting.leaves)
    symbol = incoming.security.symbol
    venue.events.append(
        Prevented(venue.seq, symbol, resting.working, qty, incoming.id, resting.id, group.id, action)
    )
    if action is not Action.CANCEL_INCOMING:
        venue.cancel(resting, CancelReason.MTP, incoming.id)
    if action is not Action.CANCEL_RESTING:
        venue.cancel(incoming, CancelReason.MTP, resting.id)
