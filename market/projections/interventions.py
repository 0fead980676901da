"""The audit rows and notices that follow from what the exchange did to the market.

They are made from the journal, with the projections, so each is made once and none is lost in a crash.
"""

from collections import defaultdict
from datetime import timedelta
from typing import Any

from django.db.models import Q

import engine
from accounts import notices
from accounts.models import Firm
from core import audit, wording
from core.models import AuditRow
from market import events, labels
from market.journal import DecodedBatch
from market.models import Batch, Order

ORDERS_LISTED = 20
PAUSE = timedelta(minutes=engine.limits.PAUSE_MINUTES)
CAUSES = {"exchange": "by the exchange", "halt": "by a halt or pause", "released": "by the exchange"}


def record(row: DecodedBatch, ended: dict[int, dict[Order, str]]) -> None:
    """Audits each intervention in a journal row, and tells the firms that it touched.

    `ended` has, by `seq`, the orders that were cancelled for one of CAUSES, and which.
    """
    batch = row.batch
    for seq, entry in enumerate(row.entries, batch.first_seq):
        if seq in ended:
            _tell_of_cancels(batch, ended[seq], entry.intervention.why if entry.intervention else "")
        if entry.intervention and seq not in row.rejections:
            command = entry.decoded_command()
            op = command.pop("op")
            cancelled = ended.get(seq, {})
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


def _changed_status(row: DecodedBatch, seq: int) -> bool:
    return any(isinstance(event, events.StatusChanged) and event.seq == seq for event in row.all_events)


def _tell_of_cancels(batch: Batch, orders: dict[Order, str], why: str) -> None:
    by_firm: dict[int, list[Order]] = defaultdict(list)
    for order in orders:
        if order.firm_id:
            by_firm[order.firm_id].append(order)
    for firm_id, own in by_firm.items():
        count = "1 order was" if len(own) == 1 else f"{len(own):,} orders were"
        listed = [
            f"{labels.SIDES[order.side]} {order.symbol}, {order.account}: {order.id}"
            for order in own[:ORDERS_LISTED]
        ]
        if len(own) > ORDERS_LISTED:
            listed.append(f"and {len(own) - ORDERS_LISTED:,} more")
        if any(orders[order] == "released" for order in own):
            listed.append(labels.RELEASED)
        when = f"This was on {wording.long_moment(batch.at)}." + (f" The reason given: {why}" if why else "")
        subject = f"{count} cancelled {CAUSES[orders[own[0]]]}"
        notices.tell(
            [firm_id], subject=subject, body="\n".join([when, *listed]), path="/orders/?status=cancelled"
        )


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
    changes = []
    if "fok" in rules:
        changes.append(f"Fill Or Kill orders are {'accepted' if rules['fok'] else 'rejected'}.")
    if "fok_mtp" in rules:
        fate = "tried on paper first" if rules["fok_mtp"] == "prematch" else "rejected"
        changes.append(f"A Fill Or Kill order that has MTP is {fate}.")
    body = f"From now on: {' '.join(changes)} The reason given: {why}"
    notices.tell(Firm.objects.values_list("pk", flat=True), subject="Fill Or Kill has changed", body=body)
