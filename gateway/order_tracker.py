"""The day's FIX orders on one shard, made from its journal, and the reports that each row brings.

Reports come from the journal alone, so they are the same whether or not the gateway was running at the time.
"""

from collections.abc import Callable
from datetime import date
from typing import Any

import msgspec

from gateway.fix import tags
from gateway.fix.framing import name_field, text_field, timestamp
from gateway.messages import exec_ids, execution_reports
from gateway.messages.execution_reports import FixOrder
from market import journal
from market.models import Batch
from market.transport import messages

Event = dict[str, Any]
_NEW_ORDER, _REPLACE = messages.prefixes("order", "replace")
DISCONNECTED = "The connection ended, and it is set to cancel on disconnect."
QUEUED = execution_reports.NO_FILL + text_field("Queued until the SNAP auction ends.")
_NOT_BY_FIX = messages.entry({})


class Report(msgspec.Struct, gc=False):
    connection: int
    kind: str
    body: str
    answers: str = ""  # the ClOrdID of the request that it settles
    address: str = ""
    own_tags: str = ""


class OrderTracker:
    def __init__(self, shard: int, position: int) -> None:
        self.shard, self.position = shard, position
        self.since = 0  # the first row of the day with a FIX order in it
        self.day: date | None = None
        self.day_text = ""
        self.open: dict[str, FixOrder] = {}
        # Every ClOrdID that reached the engine today. None is a cancel or replace that it turned down.
        self.by_client_id: dict[tuple[int, str], FixOrder | None] = {}
        self._prevented: Event | None = None
        self._queued: dict[int, messages.Entry] = {}  # by `seq`
        self._is_deferred = False  # the event answers a request that was acknowledged when it was queued
        self._takers: dict[str, Callable[[Event, messages.Entry, str], None]] = {
            "accepted": self._accepted,
            "rejected": self._rejected,
            "trade": self._trade,
            "prevented": self._on_prevented,
            "cancelled": self._cancelled,
            "replaced": self._replaced,
            "repriced": self._repriced,
            "queued": self._on_queued,
            "cancel_held": self._cancel_held,
            "away_trade": self._away_trade,
            "day": self._new_day,
        }

    @classmethod
    def rebuilt(cls, shard: int, since: int, position: int) -> "OrderTracker":
        tracker = cls(shard, max(0, (since or position) - 1))
        for batch in journal.batches_after(shard, tracker.position) if position else ():
            if batch.number > position:
                break
            tracker.take(batch)
        return tracker

    def take(self, batch: Batch) -> list[Report]:
        self.position, self.day, self.day_text = batch.number, batch.day, batch.day.isoformat()
        self._reports: list[Report] = []
        if self.since or b'"connection":' in bytes(batch.entries):
            self._at, entries = timestamp(batch.at.timestamp()), journal.entries_of(batch)
            dequeued, prefix = None, exec_ids.row_prefix(batch)
            for place, event in enumerate(journal.events_of(batch)):
                if taker := self._takers.get(event["event"]):
                    self._is_deferred = dequeued is not None
                    entry = dequeued or entries[event["seq"] - batch.first_seq]
                    taker(event, entry, f"{prefix}-{place}")
                dequeued = self._dequeue(event) if event["event"] == "dequeued" else None
            if self.by_client_id and not self.since:
                self.since = batch.number
        return self._reports

    def _report(
        self,
        order: FixOrder,
        exec_id: str,
        exec_type: str,
        more: str,
        request: messages.Entry = _NOT_BY_FIX,
        status: str = "",
    ) -> None:
        """`request` is the one that the report answers, if any."""
        body = execution_reports.execution(order, exec_id, exec_type, self._at, more, status)
        address = request.reply_address or order.address
        self._reports.append(
            Report(
                order.connection,
                tags.EXECUTION_REPORT,
                body,
                self._settled(request),
                address,
                order.own_tags(),
            )
        )
        if not order.leaves:
            self.open.pop(order.id, None)

    def _settled(self, request: messages.Entry) -> str:
        return "" if self._is_deferred else request.client_order_id

    def _refuse_change(self, request: messages.Entry, reason: str, text: str, order: FixOrder | None) -> None:
        self.by_client_id[request.connection, request.client_order_id] = None
        is_replace = bytes(request.command).startswith(_REPLACE)
        body = execution_reports.refused_change(
            request.client_order_id, request.amends, is_replace, reason, text, order
        )
        self._reports.append(
            Report(
                request.connection,
                tags.ORDER_CANCEL_REJECT,
                body,
                self._settled(request),
                request.reply_address,
            )
        )

    def _report_pending(
        self, order: FixOrder, entry: messages.Entry, exec_id: str, kind: str, more: str
    ) -> None:
        """Under the request's ClOrdID, which the order does not take until the request is carried out."""
        self.by_client_id[order.connection, entry.client_order_id] = order
        asked = msgspec.structs.replace(order, client_id=entry.client_order_id)
        self._report(asked, exec_id, kind, f"{more}41={order.client_id}\x01", entry)

    def _on_queued(self, event: Event, entry: messages.Entry, exec_id: str) -> None:
        if not entry.connection:
            return
        if entry.amends and self.open[event["id"]].pending() == execution_reports.PENDING_CANCEL:
            # The cancel ahead of it ends the order, so the engine's own answer to it will be no news.
            text = "A cancel of the order is already waiting for the SNAP auction to end."
            return self._refuse_change(entry, "pending", text, self.open[event["id"]])
        self._queued[event["seq"]] = entry
        if event["op"] == "order":
            order = self.open[event["id"]] = self._entered(entry)
            order.status = execution_reports.PENDING_NEW
            self._report(order, exec_id, order.status, QUEUED, entry)
        elif entry.amends:
            order = self.open[event["id"]]
            kind = (
                execution_reports.PENDING_CANCEL
                if event["op"] == "cancel"
                else execution_reports.PENDING_REPLACE
            )
            order.queued[entry.client_order_id] = kind
            self._report_pending(order, entry, exec_id, kind, QUEUED)

    def _dequeue(self, event: Event) -> messages.Entry:
        entry = self._queued.pop(event["queued_seq"], _NOT_BY_FIX)
        if order := self.open.get(event["id"]):
            order.queued.pop(entry.client_order_id, None)
        return entry

    def _new_day(self, event: Event, entry: messages.Entry, exec_id: str) -> None:
        self.by_client_id, self._queued, self.since = {}, {}, 0

    def _entered(self, entry: messages.Entry) -> FixOrder:
        terms = msgspec.json.decode(entry.command)
        # One that waited for an auction is the same order, and may have changes waiting behind it.
        order = (self._is_deferred and self.open.get(terms["id"])) or FixOrder.entered(
            terms["id"], terms, entry, self.day
        )
        order.status = execution_reports.NEW
        self.by_client_id[entry.connection, entry.client_order_id] = order
        return order

    def _accepted(self, event: Event, entry: messages.Entry, exec_id: str) -> None:
        if entry.connection:
            order = self.open[event["id"]] = self._entered(entry)
            self._report(order, exec_id, execution_reports.NEW, execution_reports.NO_FILL, entry)

    def _rejected(self, event: Event, entry: messages.Entry, exec_id: str) -> None:
        if not (entry.connection and entry.client_order_id):
            return
        if bytes(entry.command).startswith(_NEW_ORDER):
            order = self._entered(entry)
            order.status, order.leaves = execution_reports.REJECTED, 0
            if not self._is_deferred:
                order.id = execution_reports.NO_ORDER
            self._report(
                order,
                exec_id,
                execution_reports.REJECTED,
                execution_reports.rejection(event["reason"], event["text"]),
                entry,
            )
        else:
            target = self.open.get(event["id"]) or self.by_client_id.get((entry.connection, entry.amends))
            self._refuse_change(entry, event["reason"], event["text"], target)

    def _trade(self, event: Event, entry: messages.Entry, exec_id: str) -> None:
        for role in ("incoming", "resting") if "incoming" in event else ("buy", "sell"):
            if order := self.open.get(event[role]):
                self._fill(order, event, exec_id + role[0])

    def _away_trade(self, event: Event, entry: messages.Entry, exec_id: str) -> None:
        if order := self.open.get(event["id"]):
            self._fill(order, event, exec_id, name_field(tags.LAST_MKT, event["venue"]))
            if order.ending and not order.leaves:
                self._end_held(order, f"{exec_id}c")

    def _fill(self, order: FixOrder, event: Event, exec_id: str, more: str = "") -> None:
        order.fill(event["qty"], event["price"])
        kind = (
            execution_reports.FILLED
            if order.status == execution_reports.FILLED
            else execution_reports.PARTLY_FILLED
        )
        self._report(order, exec_id, kind, f"32={event['qty']}\x0131={event['price']}\x01{more}")

    def _on_prevented(self, event: Event, entry: messages.Entry, exec_id: str) -> None:
        self._prevented = event

    def _chained(self, order: FixOrder, entry: messages.Entry) -> str:
        """Gives the order its request's ClOrdID, and returns the field for the one before."""
        before, order.client_id = order.client_id, entry.client_order_id
        order.address = entry.reply_address or order.address
        self.by_client_id[order.connection, order.client_id] = order
        return f"41={before}\x01"

    def _cancelled(self, event: Event, entry: messages.Entry, exec_id: str) -> None:
        order = self.open.get(event["id"])
        if order is None:
            return
        order.leaves -= event["qty"]
        if order.ending:
            if not order.leaves:
                self._end_held(order, exec_id)
            return
        if order.leaves:
            order.qty -= event["qty"]
            self._report(
                order, exec_id, execution_reports.RESTATED, execution_reports.NO_FILL + execution_reports.CUT
            )
            return
        order.status = (
            execution_reports.EXPIRED if event["reason"] == "expired" else execution_reports.CANCELLED
        )
        if _was_asked_for(order, event, entry):
            more = execution_reports.NO_FILL + self._chained(order, entry)
            self._report(order, exec_id, order.status, more, entry)
        else:
            self._report(order, exec_id, order.status, self._cancellation(order, event, entry))

    def _cancellation(self, order: FixOrder, event: Event, entry: messages.Entry) -> str:
        by_fix = event["reason"] == "user" and entry.connection == order.connection
        why = DISCONNECTED if by_fix else entry.intervention.why if entry.intervention else ""
        return execution_reports.cancellation(event, self._prevented, why)

    def _cancel_held(self, event: Event, entry: messages.Entry, exec_id: str) -> None:
        order = self.open.get(event["id"])
        if order is None:
            return
        order.status = execution_reports.PENDING_CANCEL
        order.expired = event["reason"] == "expired"
        text = f"{event['reason']}: The cancel waits for {event['qty']} shares at another market."
        if _was_asked_for(order, event, entry):
            order.ending, order.ended_by = execution_reports.NO_FILL + f"41={order.client_id}\x01", entry
            self._report_pending(
                order, entry, exec_id, order.status, execution_reports.NO_FILL + text_field(text)
            )
        else:
            order.ending = self._cancellation(order, event, entry)
            self._report(order, exec_id, order.status, execution_reports.NO_FILL + text_field(text))

    def _end_held(self, order: FixOrder, exec_id: str) -> None:
        asked = order.ended_by
        if order.status != execution_reports.FILLED:
            order.status = execution_reports.EXPIRED if order.expired else execution_reports.CANCELLED
            if asked:
                order.client_id, order.address = asked.client_order_id, asked.reply_address or order.address
            self._report(order, exec_id, order.status, order.ending)
        elif asked:
            body = execution_reports.refused_change(
                asked.client_order_id, order.client_id, False, "unknown_order", "", order
            )
            self._reports.append(
                Report(order.connection, tags.ORDER_CANCEL_REJECT, body, "", asked.reply_address)
            )

    def _replaced(self, event: Event, entry: messages.Entry, exec_id: str) -> None:
        order = self.open.get(event["id"])
        if order is None:
            return
        if event["price"] != order.price or event["leaves"] > order.leaves:
            order.slid = ""  # it is incoming again; `repriced` follows if it slides
        order.qty, order.leaves, order.price = event["qty"], event["leaves"], event["price"]
        if entry.connection:
            more = execution_reports.NO_FILL + self._chained(order, entry)
            self._report(
                order,
                exec_id,
                execution_reports.REPLACED,
                more,
                entry,
                "" if order.filled else execution_reports.REPLACED,
            )
        else:
            self._report(
                order,
                exec_id,
                execution_reports.RESTATED,
                execution_reports.NO_FILL + execution_reports.CHANGED_ELSEWHERE,
            )

    def _repriced(self, event: Event, entry: messages.Entry, exec_id: str) -> None:
        if order := self.open.get(event["id"]):
            order.slid, text = execution_reports.prices(event)
            self._report(
                order,
                exec_id,
                execution_reports.RESTATED,
                execution_reports.NO_FILL + execution_reports.REPRICED + text,
            )
            if (event["display"] or event["working"]) == order.price:
                order.slid = ""


def _was_asked_for(order: FixOrder, event: Event, entry: messages.Entry) -> bool:
    return event["reason"] == "user" and bool(entry.amends) and entry.connection == order.connection
