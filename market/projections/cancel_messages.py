"""The one message that a firm gets when the exchange cancels its orders.

One mass cancel or release can reach several shards, whose journals are projected one at a time. What each
shard cancelled therefore waits in an outbox row, and the last shard's part sends the messages. If a shard
never gets its part, the row falls due and a worker sends what there is. Both hold the audit lock, and delete
the row as they send, so nothing is said twice or lost.
"""

from datetime import datetime, timedelta
from typing import Any

import msgspec
from django.db import transaction
from django.utils import timezone

from accounts import notices
from core import audit, outbox, wording
from core.models import OutboxRow
from market import labels
from market.models import Batch
from market.projections.records import Order
from market.transport.messages import Intervention

TOPIC = "market.cancel_messages"
ORDERS_LISTED = 20
# Longer than a sender waits for one host. It goes to each in turn.
WAIT_PER_SHARD = timedelta(seconds=10)
CAUSES = {"exchange": "by the exchange", "halt": "by a halt or pause", "released": "by the exchange"}


class _Loss(msgspec.Struct):
    """The orders that one firm lost."""

    count: int = 0
    listed: list[str] = []
    causes: set[str] = set()


class _Tally(msgspec.Struct):
    """What one act of the exchange has cancelled so far. Outbox rows store it."""

    id: str
    at: datetime
    why: str
    awaited_shards: set[int]
    by_firm: dict[int, _Loss] = {}

    def add(self, orders: dict[Order, str]) -> None:
        for order, cause in orders.items():
            if order.firm_id:
                loss = self.by_firm.setdefault(order.firm_id, _Loss())
                loss.count += 1
                loss.causes.add(cause)
                if len(loss.listed) < ORDERS_LISTED:
                    side = labels.ORDER_SIDES[order.side]
                    loss.listed.append(f"{side} {order.symbol}, {order.account}: {order.id}")


def record(batch: Batch, act: Intervention | None, orders: dict[Order, str]) -> None:
    """Takes in all that one act cancelled on one shard, by cause, and tells the firms if no shard is left.

    There is no `act` for a pause that the engine began itself, or a halt from the market data feed.
    """
    act = act or Intervention("", None, "")
    row = _waiting_row(act.id) if act.shards else None
    tally = _read(row) if row else _Tally(act.id, batch.at, act.why, set(act.shards))
    tally.add(orders)
    tally.awaited_shards.discard(batch.shard)
    if not tally.awaited_shards:
        _send(tally, row)
        return
    row = row or outbox.put(TOPIC)
    row.payload = msgspec.json.decode(msgspec.json.encode(tally))
    row.due_at = timezone.now() + WAIT_PER_SHARD * len(tally.awaited_shards)
    row.save(update_fields=["payload", "due_at"])


@transaction.atomic
def send_overdue(payload: dict[str, Any]) -> None:
    """Stops waiting for the shards that an act never reached, and tells the firms of the rest."""
    if row := _waiting_row(payload["id"]):
        _send(_read(row), row)


def _waiting_row(act_id: str) -> OutboxRow | None:
    audit.lock()
    return next((row for row in OutboxRow.objects.filter(topic=TOPIC) if row.payload["id"] == act_id), None)


def _read(row: OutboxRow) -> _Tally:
    return msgspec.convert(row.payload, _Tally, str_keys=True)


def _send(tally: _Tally, row: OutboxRow | None) -> None:
    if row:
        row.delete()
    when = f"This was on {wording.long_moment(tally.at)}."
    opening = f"{when} The reason given: {tally.why}" if tally.why else when
    for firm_id, loss in tally.by_firm.items():
        lines = [opening, *loss.listed]
        if unlisted := loss.count - len(loss.listed):
            lines.append(f"and {unlisted:,} more")
        if "released" in loss.causes:
            lines.append(labels.RELEASED)
        count = "1 order was" if loss.count == 1 else f"{loss.count:,} orders were"
        subject = f"{count} cancelled {CAUSES[min(loss.causes)]}"
        notices.tell([firm_id], subject=subject, body="\n".join(lines), path="/orders/?status=cancelled")
