"""Away executions that pair with no order, and what becomes of them (Article 19 Rule 2(a)(7))."""

from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from django.db import transaction

import engine
from accounts import notices
from accounts.actors import SYSTEM, Actor
from accounts.selectors import account as account_of
from accounts.selectors import one
from core import audit, clock, wording
from core.errors import Conflict, NotFound
from market import journal, labels
from market.models import Batch, ErrorPosition
from market.transport.messages import Entry

PATH = "/routing/error-positions/"


def describe(position: ErrorPosition) -> str:
    did = "Bought" if position.side == "buy" else "Sold"
    return f"{did} {position.qty:,} {position.symbol} at ${engine.format_price(position.price)}"


def record(batch: Batch, entries: list[Entry], events: list[dict[str, Any]]) -> None:
    """With the projections, so that each is made once."""
    for seq, rejection in journal.rejections(events).items():
        entry = entries[seq - batch.first_seq]
        if entry.away is None:
            continue
        command = msgspec.json.decode(entry.command)
        facts = {"symbol": command["symbol"], "side": command["side"], "qty": command["filled"]}
        facts |= msgspec.structs.asdict(entry.away)
        cause = labels.UNPAIRED.get(rejection["reason"], rejection["text"])
        position = ErrorPosition.objects.create(
            at=batch.at, price=engine.parse_price(command["price"]), cause=cause, **facts
        )
        after = facts | {"price": command["price"]}
        audit.record(SYSTEM, "error_position.recorded", str(position), after=after, why=cause)
        notices.tell_operations(
            subject=f"Error position {position.pk} needs a decision",
            body=f"{describe(position)}, on {wording.long_moment(batch.at)}. {cause}",
            path=PATH,
        )


def _resolve(actor: Actor, position_id: int, reason: str) -> ErrorPosition:
    actor.require_operations()
    audit.lock()
    position = one(ErrorPosition.objects.all(), position_id)
    if position.status != ErrorPosition.Status.OPEN:
        raise Conflict(f"This error position is already {position.status}.")
    position.reason, position.settled_at = reason, clock.now()
    return position


@transaction.atomic
def assign(actor: Actor, position_id: int, *, account: str, determined: bool, reason: str) -> ErrorPosition:
    """`determined`: that the three conditions of paragraph (C)(i) hold."""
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
        raise ValidationError({"price": "Give a price from 0.00001 to 9,999,999.99, to at most five places."})
    position.status, position.liquidated_by = ErrorPosition.Status.LIQUIDATED, broker
    position.liquidated_price = units
    position.save()
    after = {"broker": broker, "price": engine.format_price(units)}
    audit.record(actor, "error_position.liquidated", str(position), after=after, why=reason)
    return position


def execution_price(text: str) -> int | None:
    """None unless it is one. Another market may execute between the ticks."""
    try:
        units = engine.parse_price(text)
    except ValueError:
        return None
    return units if 0 < units <= engine.parse_price("9999999.99") else None
