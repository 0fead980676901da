"""The projection of error positions: away executions that pair with no order (Article 19 Rule 2(a)(7))."""

import msgspec

import engine
from accounts import notices
from accounts.actors import SYSTEM
from core import audit, wording
from market import labels
from market.journal import DecodedBatch
from market.models import ErrorPosition

PATH = "/routing/error-positions/"


def describe(position: ErrorPosition) -> str:
    did = "Bought" if position.side == "buy" else "Sold"
    return f"{did} {position.qty:,} {position.symbol} at ${engine.format_price(position.price)}"


def record(row: DecodedBatch) -> None:
    """Makes an error position of each away execution that the engine rejected, and tells Operations."""
    batch = row.batch
    for seq, rejection in row.rejections.items():
        entry = row.entry(seq)
        if entry.away is None:
            continue
        command = entry.decoded_command()
        facts = {"symbol": command["symbol"], "side": command["side"], "qty": command["filled"]}
        facts |= msgspec.structs.asdict(entry.away)
        cause = labels.UNPAIRED.get(rejection.reason, rejection.text)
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
