"""The projection of error positions: away executions that pair with no order (Article 19 Rule 2(a)(7))."""

from typing import Any

import msgspec

import engine
from accounts import notices
from accounts.actors import SYSTEM
from core import audit, wording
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
