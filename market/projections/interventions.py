"""The audit rows and messages that follow from what the exchange did to the market.

They are made from the journal, with the projections, so each is made once and none is lost in a crash.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django.db.models import Q

import engine
from accounts import notices
from accounts.models import Firm
from core import audit
from core.models import AuditRow
from market import events, labels
from market.journal import DecodedBatch
from market.models import Batch
from market.projections import cancel_messages
from market.projections.records import Order
from market.transport.messages import Intervention

PAUSE = timedelta(minutes=engine.limits.PAUSE_MINUTES)
CAUSES = cancel_messages.CAUSES


def record(row: DecodedBatch, ended: dict[int, dict[Order, str]]) -> None:
    """Audits each intervention in a journal row, and tells the firms that it touched.

    `ended` has, by `seq`, the orders that were cancelled for one of CAUSES, and which.
    """
    batch = row.batch
    by_act: dict[Intervention | None, dict[Order, str]] = defaultdict(dict)
    for seq, entry in enumerate(row.entries, batch.first_seq):
        if entry.intervention or seq in ended:
            by_act[entry.intervention].update(ended.get(seq, {}))
    for act, orders in by_act.items():
        cancel_messages.record(batch, act, orders)
    for seq, entry in enumerate(row.entries, batch.first_seq):
        if entry.intervention and seq not in row.rejections:
            command = entry.decoded_command()
            op = command.pop("op")
            cancelled = ended.get(seq, {})
            if op == "block":  # the closure or suspension has a row of its own
                if not cancelled:
                    continue
                command = {"accounts": sorted(set(command["accounts"]) & _accounts_of(cancelled))}
            firm_ids = [order.firm_id for order in cancelled if order.firm_id]
            if op == "resume" and _changed_status(row, seq):
                firm_ids = _tell_of_resumption(batch, command["symbol"], entry.intervention.why)
            audit.record(
                entry.intervention,
                f"market.{op}",
                f"security {command['symbol']}" if "symbol" in command else "the market",
                after=command | {"at": batch.at, "orders_cancelled": len(cancelled)},
                why=entry.intervention.why,
                firm_ids=firm_ids,
            )
            if op == "rules":
                _tell_of_rules(command, entry.intervention.why)


def _accounts_of(orders: Iterable[Order]) -> set[str]:
    return {account for order in orders for account in (order.account, order.sell_account)}


def _changed_status(row: DecodedBatch, seq: int) -> bool:
    return any(isinstance(event, events.StatusChanged) and event.seq == seq for event in row.all_events)


def _tell_of_resumption(batch: Batch, symbol: str, why: str) -> list[int]:
    """Tells the firms whose orders the halt or declared pause cancelled, and returns them."""
    rows = AuditRow.objects.filter(subject=f"security {symbol}")
    resumed = rows.filter(action="market.resume").values_list("id", flat=True).first() or 0
    in_force = Q(action="market.halt") | Q(action="market.pause", at__gt=batch.at - PAUSE)
    halts = rows.filter(in_force, id__gt=resumed, firms__isnull=False)
    firm_ids = list(halts.values_list("firms__firm_id", flat=True))
    body = "Orders that the halt cancelled do not come back." + (f" The reason given: {why}" if why else "")
    notices.tell(firm_ids, subject=f"Trading in {symbol} has resumed", body=body)
    return firm_ids


def _tell_of_rules(rules: dict[str, Any], why: str) -> None:
    subject = "Order options have changed" if "mtp_by_size" in rules else "Fill Or Kill has changed"
    body = f"From now on, {'; '.join(labels.rule_changes(rules))}. The reason given: {why}"
    notices.tell(Firm.objects.values_list("pk", flat=True), subject=subject, body=body)
