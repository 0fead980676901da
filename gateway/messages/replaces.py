"""What an OrderCancelReplaceRequest changes in its order."""

from datetime import date
from typing import Any

from gateway.fix.framing import Message
from gateway.messages import inbound
from gateway.messages.fix_order import FixOrder
from gateway.messages.inbound import Refused
from market.services import orders


def changes_in(replace: Message, order: FixOrder, today: date | None) -> dict[str, Any]:
    """The new size and price in a replace request.

    The engine replaces only those, so any other term that is repeated must be as it was.
    """
    given, terms = inbound.terms_of(replace, order.terms["symbol"], today), order.terms
    changes = orders.normal_terms({key: given.pop(key) for key in ("qty", "price") if key in given})
    if "price" not in changes and ("price" in terms or "peg" not in given):
        raise Refused("An order cannot be replaced by a market order, or lose its limit.")
    # An order with no display size shows all its shares, so a MaxFloor must cover its new size.
    qty = terms["qty"] if "display" in terms else changes.get("qty", order.qty)
    wanted, flags = orders.normal_terms(given | {"qty": qty}), set(terms.get("flags", []))
    differing = [key for key in given if key != "flags" and wanted.get(key) != terms.get(key)]
    if "peg" in terms and "peg" not in given:  # its OrdType asks for a plain limit order
        differing.append("peg")
    differing += sorted(set(wanted.get("flags", [])) - flags)
    # The account's default applies whatever tag 7929 says, so an N there is as it was.
    asked_for = flags - {"chx_only"} if order.chx_only_by_default else flags
    differing += sorted(asked_for & inbound.flags_denied(replace))
    if differing:
        key = differing[0]
        raise Refused(
            f"A replace changes only OrderQty and Price, and this one's {key} differs from the order's."
        )
    # The order is already above its first MaxFloor if an earlier replace gave a higher one.
    outgrows_floor = order.max_floor and changes.get("qty", 0) > max(order.max_floor, order.qty)
    if outgrows_floor and "display" not in given:
        raise Refused(
            "The order shows all its shares, so this size would show more than its MaxFloor (111). "
            "Give a MaxFloor that covers it, or cancel it and enter a reserve order."
        )
    return changes
