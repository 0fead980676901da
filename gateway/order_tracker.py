"""Follows a shard's journal, keeps the day's FIX orders, and makes the reports that each row brings.

Reports come from the journal alone, and never from a host's reply. So they are the same whether or not the
gateway was running at the time, and they cover what happens to a FIX order by other ways: a trade, a halt,
a cancel on a page. Nothing here is stored. After a restart the tracker reads the journal again from the
day's first FIX order, and throws away the reports up to the row that the gateway had committed.

An order's OrdStatus moves like this:

    (queued in an auction) PendingNew -> New -> PartiallyFilled -> Filled
                               |          |          |
                           Rejected       +----------+--> Cancelled or Expired
                                          |          |        ^
                                          +----------+--> PendingCancel -> Filled

A replace leaves the order where it is in this picture. Its own report says Replaced, and the order shows
PendingReplace while one waits.

Two things make a request wait, and each is reported twice: at once as pending, and later with its outcome.

- **An auction.** The engine answers `queued`. When the auction ends, `dequeued` says that the next event
  answers that earlier command. The request was acknowledged when it was queued, so that event is *deferred*:
  it is reported under the request's ClOrdID, but the gateway is no longer waiting for it.
- **Shares at another market.** The engine answers a cancel with `cancel_held`. The order stays PendingCancel
  until every share has returned or executed. If all executed, it ends Filled and the cancel is rejected.

A cancel or replace has a ClOrdID of its own, which the order takes only once the request is carried out.
"""

from datetime import date
from typing import Any

import msgspec

from gateway.fix import codes, tags
from gateway.fix.framing import field, name_field, text_field, timestamp
from gateway.messages import exec_ids, execution_reports
from gateway.messages.execution_reports import NO_FILL
from gateway.messages.fix_order import FixOrder
from market import events, journal
from market.projections import quantities
from market.transport import messages
from market.transport.messages import Entry

DISCONNECTED = "The connection ended, and it is set to cancel on disconnect."
_CAUSED_BY_AN_ACT = ("exchange", "halt", "kill_switch")
NO_REQUEST = messages.entry({})


class Report(msgspec.Struct, gc=False):
    """A message for a connection's session to number and send."""

    connection: int
    kind: str
    body: str
    answers: str = ""  # the ClOrdID of the request that the gateway can now stop waiting for
    address: str = ""
    own_tags: str = ""
    account: str = ""  # by which a drop copy is chosen


class OrderTracker:
    def __init__(self, shard: int, position: int) -> None:
        """`position` is the last journal row that has been taken."""
        self.shard, self.position = shard, position
        self.since = 0  # the first row of the day with a FIX order in it
        self.day: date | None = None
        self.day_text = ""
        self.open: dict[str, FixOrder] = {}
        # Every ClOrdID that reached the engine today. None is a cancel or replace that it turned down.
        self.by_client_id: dict[tuple[int, str], FixOrder | None] = {}
        self._prevented: events.Prevented | None = None  # the latest, which MTP's cancels follow
        self._queued: dict[int, Entry] = {}  # by `seq`
        self._is_deferred = False
        self._reports: list[Report] = []
        self._at = ""

    @classmethod
    def rebuilt(cls, shard: int, since: int, position: int) -> "OrderTracker":
        """The tracker that an earlier gateway had, from the `since` and `position` that it committed."""
        tracker = cls(shard, max(0, (since or position) - 1))
        for batch in journal.batches_after(shard, tracker.position) if position else ():
            if batch.number > position:
                break
            tracker.take(journal.DecodedBatch(batch))
        return tracker

    def take(self, row: journal.DecodedBatch) -> list[Report]:
        """Takes the next journal row, and returns its reports in order."""
        batch = row.batch
        self.position, self.day, self.day_text = batch.number, batch.day, batch.day.isoformat()
        self._reports = []
        if self._needs(row):
            self._at = timestamp(batch.at.timestamp())
            dequeued, prefix = None, exec_ids.row_prefix(batch)
            for place, event in enumerate(row.all_events):
                self._is_deferred = dequeued is not None
                self._take_event(event, dequeued or row.entry(event.seq), f"{prefix}-{place}")
                dequeued = self._dequeue(event) if isinstance(event, events.Dequeued) else None
            if self.by_client_id and not self.since:
                self.since = batch.number
        return self._reports

    def _needs(self, row: journal.DecodedBatch) -> bool:
        """Whether the row can hold news of an order that it follows."""
        return bool(self.since) or any(entry.connection for entry in row.entries)

    def _follows(self, entry: Entry) -> bool:
        """Whether it follows the order that the entry brings."""
        return bool(entry.connection)

    def _take_event(self, event: events.Event, entry: Entry, exec_id: str) -> None:
        """`entry` holds the command that the event answers."""
        match event:
            case events.Accepted():
                self._on_accepted(event, entry, exec_id)
            case events.Trade():
                self._on_trade(event, exec_id)
            case events.Rejected():
                self._on_rejected(event, entry, exec_id)
            case events.Queued():
                self._on_queued(event, entry, exec_id)
            case events.Prevented():
                self._prevented = event
            case events.DayOpened():
                self.by_client_id, self._queued, self.since = {}, {}, 0
            case events.OrderEvent() if order := self.open.get(event.id):
                quantities.apply(order, event)
                self._on_change(order, event, entry, exec_id)

    def _on_change(self, order: FixOrder, event: events.OrderEvent, entry: Entry, exec_id: str) -> None:
        """Reports an event that has changed an open order. Shares that only leave or return are no news."""
        match event:
            case events.Cancelled():
                self._on_cancelled(order, event, entry, exec_id)
            case events.CancelHeld():
                self._on_cancel_held(order, event, entry, exec_id)
            case events.Replaced():
                self._on_replaced(order, entry, exec_id)
            case events.Repriced():
                # Even a return to its limit is given in the venue's own tags.
                prices = execution_reports.slid_prices(event.working, event.display)
                self._report(
                    order, exec_id, codes.RESTATED, execution_reports.repricing(event), own_tags=prices
                )
            case events.AwayTrade():
                self._report_fill(order, event, exec_id, name_field(tags.LAST_MKT, event.venue))
                if order.cancel_held and not order.leaves:
                    self._finish_held_cancel(order, f"{exec_id}c")

    # New orders.

    def _on_accepted(self, event: events.Accepted, entry: Entry, exec_id: str) -> None:
        if self._follows(entry):
            order = self.open[event.id] = self._entered(entry)
            self._report(order, exec_id, codes.NEW, NO_FILL, entry)

    def _on_rejected(self, event: events.Rejected, entry: Entry, exec_id: str) -> None:
        if self._follows(entry) and entry.op == "order":
            self._reject(self._entered(entry), event, entry, exec_id)
        elif entry.connection and entry.client_order_id:
            target = self.open.get(event.id) or self.by_client_id.get((entry.connection, entry.amends))
            self._refuse_change(entry, event.reason, event.text, target)

    def _reject(self, order: FixOrder, event: events.Rejected, entry: Entry, exec_id: str) -> None:
        order.status, order.leaves = codes.REJECTED, 0
        if not self._is_deferred:
            order.id = execution_reports.NO_ORDER
        self._report(
            order, exec_id, codes.REJECTED, execution_reports.rejection(event.reason, event.text), entry
        )

    def _new_order(self, terms: dict[str, Any], entry: Entry) -> FixOrder:
        return FixOrder.entered(terms["id"], terms, entry, self.day)

    def _entered(self, entry: Entry) -> FixOrder:
        terms = entry.decoded_command()
        # One that waited for an auction is the same order, and may have changes waiting behind it.
        order = (self._is_deferred and self.open.get(terms["id"])) or self._new_order(terms, entry)
        order.status = codes.NEW
        self.by_client_id[entry.connection, entry.client_order_id] = order
        return order

    # Requests that wait for an auction.

    def _on_queued(self, event: events.Queued, entry: Entry, exec_id: str) -> None:
        if not (self._follows(entry) if event.op == "order" else entry.connection):
            return
        if entry.amends and self.open[event.id].pending_status() == codes.PENDING_CANCEL:
            # The cancel ahead of it ends the order, so the engine's own answer to it will be no news.
            text = "A cancel of the order is already waiting for the SNAP auction to end."
            return self._refuse_change(entry, "pending", text, self.open[event.id])
        self._queued[event.seq] = entry
        if event.op == "order":
            order = self.open[event.id] = self._entered(entry)
            order.status = codes.PENDING_NEW
            self._report(order, exec_id, order.status, execution_reports.QUEUED, entry)
        elif entry.amends:
            order = self.open[event.id]
            kind = codes.PENDING_CANCEL if event.op == "cancel" else codes.PENDING_REPLACE
            order.queued[entry.client_order_id] = kind
            self._report_pending(order, entry, exec_id, kind, execution_reports.QUEUED)

    def _dequeue(self, event: events.Dequeued) -> Entry:
        """The request that the next event answers."""
        entry = self._queued.pop(event.queued_seq, NO_REQUEST)
        if order := self.open.get(event.id):
            order.queued.pop(entry.client_order_id, None)
        return entry

    # Fills.

    def _on_trade(self, event: events.Trade, exec_id: str) -> None:
        """Each side's ExecID ends with the first letter of its role."""
        for role, order_id in (
            ("i", event.incoming),
            ("r", event.resting),
            ("b", event.buy),
            ("s", event.sell),
        ):
            if order := self.open.get(order_id):
                quantities.apply(order, event)
                self._report_fill(order, event, exec_id + role)

    def _report_fill(
        self, order: FixOrder, event: events.Trade | events.AwayTrade, exec_id: str, more: str = ""
    ) -> None:
        order.value += event.qty * events.units(event.price)
        kind = codes.FILLED if order.filled == order.qty else codes.PARTLY_FILLED
        order.status = codes.PENDING_CANCEL if order.cancel_held and kind != codes.FILLED else kind
        self._report(order, exec_id, kind, execution_reports.last_fill(event.qty, event.price) + more)

    # Cancels and replaces.

    def _on_cancelled(self, order: FixOrder, event: events.Cancelled, entry: Entry, exec_id: str) -> None:
        if order.cancel_held:
            if not order.leaves:
                self._finish_held_cancel(order, exec_id)
        elif order.leaves:
            self._report(
                order, exec_id, codes.RESTATED, execution_reports.part_cancellation(event, self._prevented)
            )
        else:
            order.status = codes.EXPIRED if event.reason == "expired" else codes.CANCELLED
            if _was_asked_for(order, event, entry):
                self._report(order, exec_id, order.status, NO_FILL + self._take_id(order, entry), entry)
            else:
                self._report(order, exec_id, order.status, self._why_cancelled(order, event, entry))

    def _why_cancelled(self, order: FixOrder, event: events.Cancellation, entry: Entry) -> str:
        by_gateway = event.reason == "user" and entry.connection and entry.connection == order.connection
        # An act against one firm can move another's order, which must not be told the reason for that act.
        act = entry.intervention if event.reason in _CAUSED_BY_AN_ACT else None
        why = DISCONNECTED if by_gateway else act.why if act else ""
        return execution_reports.cancellation(event, self._prevented, why)

    def _on_cancel_held(self, order: FixOrder, event: events.CancelHeld, entry: Entry, exec_id: str) -> None:
        order.status = codes.PENDING_CANCEL
        order.expired = event.reason == "expired"
        text = f"{event.reason}: The cancel waits for {event.qty} shares at another market."
        if _was_asked_for(order, event, entry):
            order.final_fields, order.cancel_request = NO_FILL + _original_id(order), entry
            self._report_pending(order, entry, exec_id, order.status, NO_FILL + text_field(text))
        else:
            order.final_fields = self._why_cancelled(order, event, entry)
            self._report(order, exec_id, order.status, NO_FILL + text_field(text))

    def _finish_held_cancel(self, order: FixOrder, exec_id: str) -> None:
        """Reports the cancel once no share is away, or rejects it as too late if all executed."""
        asked = order.cancel_request
        if order.status != codes.FILLED:
            order.status = codes.EXPIRED if order.expired else codes.CANCELLED
            if asked:
                order.client_id, order.address = asked.client_order_id, asked.reply_address or order.address
            self._report(order, exec_id, order.status, order.final_fields)
        elif asked:
            body = execution_reports.refused_change(
                asked.client_order_id, order.client_id, False, "unknown_order", "", order
            )
            self._reports.append(
                Report(order.connection, tags.ORDER_CANCEL_REJECT, body, "", asked.reply_address)
            )

    def _on_replaced(self, order: FixOrder, entry: Entry, exec_id: str) -> None:
        if entry.connection:
            more = NO_FILL + self._take_id(order, entry)
            self._report(order, exec_id, codes.REPLACED, more, entry, "" if order.filled else codes.REPLACED)
        else:
            self._report(order, exec_id, codes.RESTATED, execution_reports.CHANGED_ELSEWHERE)

    def _take_id(self, order: FixOrder, request: Entry) -> str:
        """Gives the order its request's ClOrdID, and returns the field for the one before."""
        original = _original_id(order)
        order.client_id, order.address = request.client_order_id, request.reply_address or order.address
        self.by_client_id[order.connection, order.client_id] = order
        return original

    # The reports themselves.

    def _report(
        self,
        order: FixOrder,
        exec_id: str,
        exec_type: str,
        more: str,
        request: Entry = NO_REQUEST,
        status: str = "",
        own_tags: str = "",
    ) -> None:
        """Adds an execution report, and closes an order that has nothing left. It answers `request`."""
        body = execution_reports.execution(order, exec_id, exec_type, self._at, more, status)
        address, own_tags = (
            request.reply_address or order.address,
            own_tags or execution_reports.own_tags(order),
        )
        answers, account = self._answered(request), order.terms["account"]
        self._reports.append(
            Report(order.connection, tags.EXECUTION_REPORT, body, answers, address, own_tags, account)
        )
        if not order.leaves:
            self.open.pop(order.id, None)

    def _report_pending(self, order: FixOrder, request: Entry, exec_id: str, kind: str, more: str) -> None:
        """Reports that a request waits, under its own ClOrdID. The order keeps the one that it has."""
        self.by_client_id[order.connection, request.client_order_id] = order
        as_asked = msgspec.structs.replace(order, client_id=request.client_order_id)
        self._report(as_asked, exec_id, kind, more + _original_id(order), request)

    def _refuse_change(self, request: Entry, reason: str, text: str, order: FixOrder | None) -> None:
        self.by_client_id[request.connection, request.client_order_id] = None
        body = execution_reports.refused_change(
            request.client_order_id, request.amends, request.op == "replace", reason, text, order
        )
        answers, address = self._answered(request), request.reply_address
        self._reports.append(Report(request.connection, tags.ORDER_CANCEL_REJECT, body, answers, address))

    def _answered(self, request: Entry) -> str:
        return "" if self._is_deferred else request.client_order_id


def _original_id(order: FixOrder) -> str:
    return field(tags.ORIG_CL_ORD_ID, order.client_id)


def _was_asked_for(order: FixOrder, event: events.Cancellation, entry: Entry) -> bool:
    """Whether the cancel answers a request on the order's own connection."""
    return event.reason == "user" and bool(entry.amends) and entry.connection == order.connection
