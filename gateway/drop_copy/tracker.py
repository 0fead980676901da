"""Makes the reports of some firms' orders, whichever way they were entered.

It is an order tracker with a wider net, and it reads the same journal by the same rules. So the copy of a
report that went out on an order's own connection has that report's ExecID and figures, though neither
tracker knows of the other. It keeps only open orders, since nobody can ask it about a ClOrdID.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import msgspec

from gateway.fix import codes, tags
from gateway.fix.framing import field, name_field, printable
from gateway.messages import execution_reports
from gateway.messages.execution_reports import NO_FILL
from gateway.messages.fix_order import FixOrder
from gateway.order_tracker import NO_REQUEST, OrderTracker, Report
from market import events, journal
from market.transport.messages import Entry

_SIDES = ("buy", "sell")
# What reading the terms of a command that the engine found malformed can raise.
_UNREADABLE = (KeyError, TypeError, ValueError, msgspec.DecodeError)


class _Command(msgspec.Struct, gc=False):
    """As much of a command as says whose it is."""

    op: str | None = None  # none, for another firm's command that had waited for an auction
    account: str = ""
    buy_account: str = ""
    sell_account: str = ""


_decode_command = msgspec.json.Decoder(_Command).decode


class CopyTracker(OrderTracker):
    def __init__(self, shard: int, position: int, firm_of: Callable[[str], int | None]) -> None:
        """`firm_of` gives an account's firm. It follows those in `firm_ids`, from the start of their day."""
        super().__init__(shard, position)
        self.firm_ids: set[int | None] = set()
        self._firm_of = firm_of
        self._crosses: dict[str, list[FixOrder]] = {}  # the buyer's side, then the seller's
        self._is_silent = False

    def take(self, row: journal.DecodedBatch, *, silently: bool = False) -> list[Report]:
        """Takes the next journal row. One taken `silently` only brings the orders up to date."""
        self._is_silent = silently
        reports = super().take(row)
        self.by_client_id.clear()
        return [report for report in reports if report.account]

    def absorb(self, other: "CopyTracker") -> None:
        """Takes over the firms of a tracker that is at the same row."""
        self.firm_ids |= other.firm_ids
        self.open |= other.open
        self._queued |= other._queued
        self._crosses |= other._crosses

    def _needs(self, row: journal.DecodedBatch) -> bool:
        return True

    def _follows(self, entry: Entry) -> bool:
        return True  # `_take_event` has left out other firms' commands

    def _take_event(self, event: events.Event, entry: Entry, exec_id: str) -> None:
        if isinstance(event, events.Accepted | events.Queued):
            self._take_answer(event, entry, exec_id)
        elif isinstance(event, events.Rejected):
            with suppress(*_UNREADABLE):
                self._take_answer(event, entry, exec_id)
        elif isinstance(event, events.Trade) and event.incoming in self._crosses:
            for side in self._crosses.pop(event.incoming):
                side.filled, side.leaves = event.qty, 0
                self._report_fill(side, event, _of_side(exec_id, side))
        elif isinstance(event, events.Cancelled) and event.id in self._crosses:
            for side in self._crosses.pop(event.id):
                side.leaves = 0
                self._on_cancelled(side, event, entry, _of_side(exec_id, side))
        else:
            super()._take_event(event, entry, exec_id)

    def _take_answer(
        self, event: events.Accepted | events.Rejected | events.Queued, entry: Entry, exec_id: str
    ) -> None:
        """Takes the engine's answer to a command, if the command is one of the firms'."""
        command = _decode_command(entry.command)
        if command.op == "cross":
            if self._is_ours(command.buy_account) or self._is_ours(command.sell_account):
                self._on_cross(event, entry, exec_id)
        elif self._is_ours(command.account) if command.op == "order" else event.id in self.open:
            super()._take_event(event, entry, exec_id)

    def _is_ours(self, account: str) -> bool:
        return bool(account) and self._firm_of(account) in self.firm_ids

    def _new_order(self, terms: dict[str, Any], entry: Entry) -> FixOrder:
        """An order as copies show it: under its listed symbol, and with a ClOrdID that FIX can carry."""
        order = super()._new_order(terms, entry)
        order.symbol_parts, order.client_id = None, printable(order.client_id)
        return order

    def _on_cross(
        self, event: events.Accepted | events.Rejected | events.Queued, entry: Entry, exec_id: str
    ) -> None:
        """Reports a cross as two orders with one OrderID, a buy and a sell."""
        terms = entry.decoded_command()
        sides = [
            self._new_order(terms | {"side": side, "account": terms[f"{side}_account"]}, entry)
            for side in _SIDES
        ]
        if isinstance(event, events.Rejected):
            for side in sides:
                self._reject(side, event, entry, _of_side(exec_id, side))
            if self._is_deferred:
                del self._crosses[terms["id"]]
            return
        self._crosses[event.id], status, more = sides, codes.NEW, NO_FILL
        if isinstance(event, events.Queued):
            self._queued[event.seq], status, more = entry, codes.PENDING_NEW, execution_reports.QUEUED
        for side in sides:
            side.status = status
            self._report(side, _of_side(exec_id, side), status, more)

    def _on_replaced(self, order: FixOrder, entry: Entry, exec_id: str) -> None:
        if order.connection:
            return super()._on_replaced(order, entry, exec_id)
        # An order of the portal's or of REST keeps one id for life.
        more = NO_FILL + (field(tags.ORIG_CL_ORD_ID, order.client_id) if order.client_id else "")
        self._report(order, exec_id, codes.REPLACED, more, status="" if order.filled else codes.REPLACED)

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
        if not self._is_silent:
            more += name_field(tags.CLIENT_ID, order.entered_by) if order.entered_by else ""
            super()._report(order, exec_id, exec_type, more, request, status, own_tags)
        elif not order.leaves:
            self.open.pop(order.id, None)

    def _refuse_change(self, request: Entry, reason: str, text: str, order: FixOrder | None) -> None:
        """Copies an OrderCancelReject only if a copy has shown the change as pending. No other is news."""
        if self._is_deferred and order and not self._is_silent:
            super()._refuse_change(request, reason, text, order)
            self._reports[-1].account = order.terms["account"]


def _of_side(exec_id: str, side: FixOrder) -> str:
    """The ExecID for one side of a cross, which ends with b or s."""
    return exec_id + side.terms["side"][0]
