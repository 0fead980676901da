"""What Trading Operations does with an error position: assign it to a firm, or record its liquidation."""

from django.core.exceptions import ValidationError
from django.db import transaction

import engine
from accounts import notices
from accounts.actors import Actor
from accounts.selectors import account as account_of
from accounts.selectors import one
from core import audit, clock, wording
from core.errors import Conflict, NotFound
from market.models import ErrorPosition
from market.projections.error_positions import PATH, describe


def _resolve(actor: Actor, position_id: int, reason: str) -> ErrorPosition:
    """Locks an open position, and notes the reason and time of its end. The caller saves it."""
    actor.require_operations()
    audit.lock()
    position = one(ErrorPosition.objects.all(), position_id)
    if position.status != ErrorPosition.Status.OPEN:
        raise Conflict(f"This error position is already {position.status}.")
    position.reason, position.settled_at = reason, clock.now()
    return position


@transaction.atomic
def assign(actor: Actor, position_id: int, *, account: str, determined: bool, reason: str) -> ErrorPosition:
    """Gives the position to a firm's account, and tells the firm.

    `determined` says that the three conditions of Article 19 Rule 2(a)(7)(C)(i) hold.
    """
    position = _resolve(actor, position_id, reason)
    if not determined:
        raise ValidationError({"determined": "Unless all three conditions hold, it must be liquidated."})
    try:
        position.account = account_of(actor, account.upper())
    except NotFound:
        raise ValidationError({"account": f"There is no account {account.upper()}."}) from None
    position.status = ErrorPosition.Status.ASSIGNED
    position.save()
    firm_ids, after = [position.account.permit.firm_id], {"account": position.account.symbol}
    audit.record(actor, "error_position.assigned", str(position), after=after, why=reason, firm_ids=firm_ids)
    notices.tell(
        firm_ids,
        subject=f"An error position is assigned to {position.account.symbol}",
        body=f"{describe(position)}, on {wording.long_moment(position.at)}. The reason given: {reason}",
        path=PATH,
    )
    return position


@transaction.atomic
def liquidate(actor: Actor, position_id: int, *, broker: str, price: str, reason: str) -> ErrorPosition:
    """Records that a non-affiliated broker-dealer has traded it out of the error account."""
    position = _resolve(actor, position_id, reason)
    units = execution_price(price)
    if units is None:
        rule = f"Give a price from 0.00001 to {engine.limits.MAX_PRICE_TEXT}, to at most five places."
        raise ValidationError({"price": rule})
    position.status, position.liquidated_by = ErrorPosition.Status.LIQUIDATED, broker
    position.liquidated_price = units
    position.save()
    after = {"broker": broker, "price": engine.format_price(units)}
    audit.record(actor, "error_position.liquidated", str(position), after=after, why=reason)
    return position


def execution_price(text: str) -> int | None:
    """Reads the price of an execution, or gives None. Another market may execute between the ticks."""
    try:
        units = engine.parse_price(text)
    except ValueError:
        return None
    return units if 0 < units <= engine.limits.MAX_PRICE else None
