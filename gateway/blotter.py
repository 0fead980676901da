"""The day's FIX orders on one shard, made from its journal, and the reports that each row brings.

Reports come from the journal alone, so they are the same whether or not the gateway was running at the time.
"""

from collections.abc import Callable
from datetime import date
from typing import Any

import msgspec

from gateway import reports
from gateway.fix import tags
from gateway.fix.framing import timestamp
from gateway.reports import FixOrder
from market import journal, wire
from market.models import Batch

Event = dict[str, Any]
_NEW_ORDER, _REPLACE = wire.prefixes("order", "replace")
DISCONNECTED = "The connection ended, and it is set to cancel on disconnect."


class Report(msgspec.Struct, gc=False):
    connection: int
    kind: str
    body: str
    answers: str = ""  # the ClOrdID of the request that it settles


class Blotter:
    def __init__(self, shard: int, position: int) -> None:
        self.shard, self.position = shard, position
        self.since = 0  # the first row of the day with a FIX order in it
        self.day: date | None = None
        self.day_text = ""
        self.open: dict[str, FixOrder] = {}
        # Every ClOrdID that reached the engine today. None is a cancel or replace that it turned down.
        self.by_client_id: dict[tuple[int, str], FixOrder | None] = {}
        self._prevented: Event | None = None
        self._takers: dict[str, Callable[[Event, wire.Entry, str], None]] = {
            "accepted": self._accepted,
            "rejected": self._rejected,
            "trade": self._trade,
            "prevented": self._on_prevented,
            "cancelled": self._cancelled,
            "replaced": self._replaced,
            "repriced": self._repriced,
            "day": self._new_day,
        }

    @classmethod
    def rebuilt(cls, shard: int, since: int, position: int) -> "Blotter":
        blotter = cls(shard, max(0, (since or position) - 1))
        for batch in journal.batches_after(shard, blotter.position) if position else ():
            if batch.number > position:
                break
            blotter.take(batch)
        return blotter

    def take(self, batch: Batch) -> list[Report]:
        self.position, self.day, self.day_text = batch.number, batch.day, batch.day.isoformat()
        self._reports: list[Report] = []
        if self.since or b'"connection":' in bytes(batch.entries):
            self._at, entries = timestamp(batch.at.timestamp()), journal.entries_of(batch)
            for place, event in enumerate(journal.events_of(batch)):
                if taker := self._takers.get(event["event"]):
                    taker(
                        event, entries[event["seq"] - batch.first_seq], f"{self.shard}-{batch.number}-{place}"
                    )
            if self.by_client_id and not self.since:
                self.since = batch.number
        return self._reports

    def _report(
        self, order: FixOrder, exec_id: str, exec_type: str, more: str, answers: str = "", status: str = ""
    ) -> None:
        body = reports.execution(order, exec_id, exec_type, self._at, more, status)
        self._reports.append(Report(order.connection, tags.EXECUTION_REPORT, body, answers))
        if not order.leaves:
            self.open.pop(order.id, None)

    def _new_day(self, event: Event, entry: wire.Entry, exec_id: str) -> None:
        self.by_client_id, self.since = {}, 0

    def _entered(self, entry: wire.Entry) -> FixOrder:
        terms = msgspec.json.decode(entry.command)
        order = FixOrder(
            terms["id"],
            entry.connection,
            entry.client_order_id,
            terms,
            terms["qty"],
            terms["qty"],
            terms.get("price"),
        )
        self.by_client_id[entry.connection, entry.client_order_id] = order
        return order

    def _accepted(self, event: Event, entry: wire.Entry, exec_id: str) -> None:
        if entry.connection:
            order = self.open[event["id"]] = self._entered(entry)
            self._report(order, exec_id, reports.NEW, reports.NO_FILL, order.client_id)

    def _rejected(self, event: Event, entry: wire.Entry, exec_id: str) -> None:
        client_id, command = entry.client_order_id, bytes(entry.command)
        if not (entry.connection and client_id):
            return
        if command.startswith(_NEW_ORDER):
            order = self._entered(entry)
            order.id, order.status, order.leaves = reports.NO_ORDER, reports.REJECTED, 0
            self._report(
                order, exec_id, reports.REJECTED, reports.rejection(event["reason"], event["text"]), client_id
            )
            return
        target = self.open.get(event["id"]) or self.by_client_id.get((entry.connection, entry.amends))
        self.by_client_id[entry.connection, client_id] = None
        body = reports.refused_change(
            client_id, entry.amends, command.startswith(_REPLACE), event["reason"], event["text"], target
        )
        self._reports.append(Report(entry.connection, tags.ORDER_CANCEL_REJECT, body, client_id))

    def _trade(self, event: Event, entry: wire.Entry, exec_id: str) -> None:
        for role in ("incoming", "resting"):
            if order := self.open.get(event[role]):
                order.fill(event["qty"], event["price"])
                self._report(
                    order, exec_id + role[0], order.status, f"32={event['qty']}\x0131={event['price']}\x01"
                )

    def _on_prevented(self, event: Event, entry: wire.Entry, exec_id: str) -> None:
        self._prevented = event

    def _chained(self, order: FixOrder, entry: wire.Entry) -> str:
        """Gives the order its request's ClOrdID, and returns the field for the one before."""
        before, order.client_id = order.client_id, entry.client_order_id
        self.by_client_id[order.connection, order.client_id] = order
        return f"41={before}\x01"

    def _cancelled(self, event: Event, entry: wire.Entry, exec_id: str) -> None:
        order = self.open.get(event["id"])
        if order is None:
            return
        order.leaves -= event["qty"]
        if order.leaves:
            order.qty -= event["qty"]
            self._report(order, exec_id, reports.RESTATED, reports.NO_FILL + reports.CHANGED_ELSEWHERE)
            return
        order.status = reports.EXPIRED if event["reason"] == "expired" else reports.CANCELLED
        by_fix = event["reason"] == "user" and entry.connection
        if by_fix and entry.amends:
            self._report(
                order,
                exec_id,
                order.status,
                reports.NO_FILL + self._chained(order, entry),
                entry.client_order_id,
            )
        else:
            why = DISCONNECTED if by_fix else entry.intervention.why if entry.intervention else ""
            self._report(order, exec_id, order.status, reports.cancellation(event, self._prevented, why))

    def _replaced(self, event: Event, entry: wire.Entry, exec_id: str) -> None:
        order = self.open.get(event["id"])
        if order is None:
            return
        if event["price"] != order.price or event["leaves"] > order.leaves:
            order.slid = ""  # it is incoming again; `repriced` follows if it slides
        order.qty, order.leaves, order.price = event["qty"], event["leaves"], event["price"]
        if entry.connection:
            more = reports.NO_FILL + self._chained(order, entry)
            self._report(
                order,
                exec_id,
                reports.REPLACED,
                more,
                order.client_id,
                "" if order.filled else reports.REPLACED,
            )
        else:
            self._report(order, exec_id, reports.RESTATED, reports.NO_FILL + reports.CHANGED_ELSEWHERE)

    def _repriced(self, event: Event, entry: wire.Entry, exec_id: str) -> None:
        if order := self.open.get(event["id"]):
            order.slid, text = reports.prices(event)
            self._report(order, exec_id, reports.RESTATED, reports.NO_FILL + reports.REPRICED + text)
            if (event["display"] or event["working"]) == order.price:
                order.slid = ""
