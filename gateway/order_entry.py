"""Order entry by FIX: firms' requests go to the hosts as entries, and reports come back from the journals.

It never waits for a host. A request stays in its peer's `requests` until an order tracker reports its
outcome, or until `reject_overdue` is sure that it never arrived.
"""

import time
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import Any

from django.core.exceptions import ValidationError

from accounts.models import SublevelNote, TradingAccount
from accounts.selectors import tradable_account
from core import clock
from core.errors import Conflict, OutcomeUnknown
from gateway import repeats_across_open
from gateway.connections.peer import Peer, Request
from gateway.drop_copy.copier import Copier
from gateway.fix import codes, tags
from gateway.fix.addressing import reply_address
from gateway.fix.framing import Message, read_timestamp, timestamp
from gateway.fix.header import CLOCK_TOLERANCE_SECONDS
from gateway.messages import exec_ids, execution_reports, inbound, order_fields, replaces
from gateway.messages.fix_order import FixOrder
from gateway.messages.inbound import Refused
from gateway.messages.symbols import symbol_for, symbol_of, symbol_parts
from gateway.order_tracker import OrderTracker, Report
from gateway.router import Router
from market import journal, symbols
from market.models import Shard
from market.services import orders
from market.transport import client, messages, shards

ROWS_PER_TURN = 20
# Once seen, so that orders in quick succession do not each wait for Redis twice.
HEARTBEAT_TRUSTED_SECONDS = 0.05
# A request that comes only in a resend, this long after it was first sent, is refused. A late cancel or
# replace is still wanted, unless it is from an earlier day, whose ClOrdIDs may be in use again.
STALE_SECONDS = 120
STALE_CHANGE_SECONDS = 12 * 3600
REQUESTS = (tags.NEW_ORDER, tags.CANCEL_REQUEST, tags.REPLACE_REQUEST)


class OrderEntry:
    """Checks firms' requests, sends them to the hosts, and delivers the reports that come of them."""

    def __init__(
        self, positions: dict[str, list[int]], peers: dict[int, Peer], router: Router, copier: Copier
    ) -> None:
        self._peers, self._router, self._copier = peers, router, copier
        self.trackers = {
            shard: OrderTracker.rebuilt(shard, *positions.get(str(shard), [0, journal.last_number(shard)]))
            for shard in Shard.objects.values_list("number", flat=True)
        }
        self._entries: dict[int, list[messages.Entry]] = defaultdict(list)
        self._accounts: dict[str, TradingAccount] = {}
        self._recorded: set[tuple[int | None, str]] = set()  # sublevels, with their firm
        self._symbols: dict[tuple[str, str], str] = {}  # by Symbol and SymbolSfx
        self._is_up: dict[int, bool] = {}
        self._up_until: dict[int, float] = {}
        self._shard_of = lru_cache(maxsize=10_000)(shards.of)
        self._probes: dict[int, tuple[str, float]] = {}
        self._abandoned: set[str] = set()  # ids of orders to cancel on disconnect
        self._swept_at = 0.0
        self._late_answers = repeats_across_open.LateAnswers(STALE_SECONDS + CLOCK_TOLERANCE_SECONDS)

    def positions(self) -> dict[str, list[int]]:
        """By shard, the rows from which a later gateway can rebuild its order trackers."""
        return {str(shard): [each.since, each.position] for shard, each in self.trackers.items()}

    def reported(self) -> dict[int, int]:
        """By shard, the last row that is reported."""
        return {shard: each.position for shard, each in self.trackers.items()}

    def resume(self, peer: Peer, now: float) -> None:
        """Takes up what an earlier gateway left."""
        for message in peer.unanswered_before_restart():
            shard = self._shard_of(symbol_of(message))
            peer.requests[message[tags.CL_ORD_ID]] = Request(message.raw, now + client.WAIT_SECONDS, shard)
        self.abandon(peer)

    def follow(self, now: float) -> bool:
        """Reports what is new in the journals. Returns whether there is more."""
        more = False
        for shard, tracker in self.trackers.items():
            start = tracker.position
            for batch in islice(journal.batches_after(shard, start), ROWS_PER_TURN):
                row = journal.DecodedBatch(batch)
                for report in tracker.take(row):
                    self._deliver(report, now)
                self._router.follow(row, now)
                self._copier.follow(row, now)
            more |= tracker.position - start == ROWS_PER_TURN
        return more

    def _deliver(self, report: Report, now: float) -> None:
        peer = self._peers[report.connection]
        peer.send_report(report.kind, report.body, report.own_tags, report.address, now)
        if report.answers:
            request = peer.requests.pop(report.answers, None)
            if peer.connection.cancel_on_disconnect and not (
                request and request.link and request.link is peer.link
            ):
                self._abandoned.update(order.id for order in [self._find(peer, report.answers)[1]] if order)

    def take(self, peer: Peer, message: Message, now: float) -> None:
        """Takes a firm's business message, and refuses it at once if it is wrong."""
        kind = message[tags.MSG_TYPE]
        if kind in REQUESTS:
            try:
                self._request(peer, message, now)
            except Refused as refusal:
                self._refuse(peer, message, refusal.reason, str(refusal), now)
            except ValidationError as error:
                self._refuse(
                    peer, message, getattr(error, "reason", "invalid"), " ".join(error.messages), now
                )
            except Conflict as error:
                self._refuse(peer, message, "barred", str(error), now)
        elif kind == tags.STATUS_REQUEST:
            self._status(peer, message, now)
        elif kind not in (tags.REJECT, tags.BUSINESS_REJECT):
            peer.session.answer(message, tags.BUSINESS_REJECT, execution_reports.unsupported(message), now)

    def _find(self, peer: Peer, client_id: str) -> tuple[bool, FixOrder | None]:
        """Whether the id is used up, and its order."""
        key = (peer.id, client_id)
        for tracker in self.trackers.values():
            if key in tracker.by_client_id:
                return True, tracker.by_client_id[key]
        request = peer.requests.get(client_id)
        return (True, request.order) if request else (False, None)

    def _status(self, peer: Peer, message: Message, now: float) -> None:
        order = self._find(peer, message[tags.CL_ORD_ID])[1]
        if order:
            body, address = (
                execution_reports.status(order, _exchange_time()),
                reply_address(message) or order.address,
            )
            peer.send_report(tags.EXECUTION_REPORT, body, execution_reports.own_tags(order), address, now)
        else:
            text = "This connection has no order with that ClOrdID today."
            _reject_order(peer, message, exec_ids.STATUS, "unknown_order", text, None, now)

    def _request(self, peer: Peer, message: Message, now: float) -> None:
        client_id, is_new = message[tags.CL_ORD_ID], message[tags.MSG_TYPE] == tags.NEW_ORDER
        is_repeat = message.get(tags.POSS_DUP) == "Y"
        if self._find(peer, client_id)[0]:
            if is_repeat:
                return  # its answer has its own number, and is not lost
            if message.get(tags.POSS_RESEND) == "Y":
                return self._status(peer, message, now)
            raise Refused("This connection has already used that ClOrdID today.", "duplicate")
        if is_repeat and self._was_answered_before_the_open(peer, message, now):
            return
        if peer.session.predates_reset(message):
            # It never reached the engine, so it was rejected here, and the firm has gone on without it.
            raise Refused("Its MsgSeqNum had been read before the sequence numbers were reset.", "stale")
        stale_after = STALE_SECONDS if is_new else STALE_CHANGE_SECONDS
        if is_repeat and now - (read_timestamp(message[tags.ORIG_SENDING_TIME]) or 0) > stale_after:
            raise Refused(f"It was first sent more than {stale_after:,} seconds ago.", "stale")
        if message[tags.MSG_TYPE] != tags.CANCEL_REQUEST:
            is_lenient = peer.connection.ignores_instructions
            order_fields.check(
                message, order_fields.ALWAYS_REFUSED if is_lenient else order_fields.ALL_REFUSED
            )
        symbol = self._symbol(peer, message)
        shard = self._shard_of(symbol)
        day = self.trackers[shard].day_text
        origin = {
            "key": messages.fix_key(peer.id, day, client_id),
            "client_order_id": client_id,
            "connection": peer.id,
            "user": peer.user,
            "reply_address": reply_address(message),
        }
        entry, order = (self._new_order if is_new else self._amendment)(peer, message, symbol, shard, origin)
        if (
            not self._engine_is_up(shard) and not is_repeat
        ):  # a repeat may be in the journal, or on its way there
            raise Refused(client.NOT_AVAILABLE, "unavailable")
        self._entries[shard].append(entry)
        peer.requests[client_id] = Request(message.raw, now + client.WAIT_SECONDS, shard, order, peer.link)

    def _symbol(self, peer: Peer, request: Message) -> str:
        """The security that a request names. A suffix is looked up once in each turn.

        A change that repeats its order's Symbol and SymbolSfx means that order's security, whatever has been
        listed or renamed since.
        """
        if (parts := symbol_parts(request)) is None:
            return request[tags.SYMBOL].upper()
        if request[tags.MSG_TYPE] != tags.NEW_ORDER:
            order = self._find(peer, request[tags.ORIG_CL_ORD_ID])[1]
            if order and order.symbol_parts == parts:
                return order.terms["symbol"]
        if parts not in self._symbols:
            self._symbols[parts] = symbol_for(*parts)
        return self._symbols[parts]

    def _was_answered_before_the_open(self, peer: Peer, repeat: Message, now: float) -> bool:
        shard = self._shard_of(self._symbol(peer, repeat))
        today = self.trackers[shard].day
        answered_at = today and self._late_answers.time_of(shard, today, peer.id, repeat[tags.CL_ORD_ID], now)
        if not answered_at:
            return False
        if (read_timestamp(repeat[tags.ORIG_SENDING_TIME]) or 0) > answered_at:
            # It is a new use of the id, or the firm's clock is fast. It must neither trade nor go unanswered.
            raise Refused("This connection used that ClOrdID just before today's open.", "duplicate")
        return True

    def _new_order(
        self, peer: Peer, message: Message, symbol: str, shard: int, origin: dict[str, Any]
    ) -> tuple[messages.Entry, FixOrder]:
        parts = symbol_parts(message)
        if parts is None and (objection := symbols.objection_unless_plain(message[tags.SYMBOL])):
            raise Refused(objection, "unknown_symbol")
        terms = inbound.terms_of(message, symbol, self.trackers[shard].day)
        if "qty" not in terms:
            raise Refused("OrderQty (38) is required.")
        if "account" not in terms and len(peer.accounts) == 1:
            (terms["account"],) = peer.accounts
        max_floor = terms.get("display", 0)
        terms = orders.normal_terms(terms)
        if "display" not in terms and not peer.connection.ignores_instructions:
            origin = origin | {"max_floor": max_floor}
        account, order_id = self._account(peer, terms.get("account", "")), orders.new_id()
        if "sublevel" in terms and not peer.connection.any_sublevel:
            self._require_recorded(peer.connection.firm_id, terms["mtp"], terms["sublevel"])
        parts = None if peer.connection.joins_suffix else parts
        entry = orders.entry_for_order(account, order_id, terms, symbol_parts=parts, **origin)
        order = FixOrder.entered(order_id, terms, entry, self.trackers[shard].day)
        order.status = codes.PENDING_NEW
        return entry, order

    def _require_recorded(self, firm_id: int | None, action: str, sublevel: str) -> None:
        """Refuses a sublevel that the firm has not recorded.

        A sublevel narrows MTP, and at other venues the same characters widen it to the whole firm.
        """
        if (firm_id, sublevel) in self._recorded:
            return
        if not SublevelNote.objects.filter(account__permit__firm=firm_id, sublevel=sublevel).exists():
            raise Refused(
                f"Tag {tags.MTP} gives the sublevel {sublevel}, which the firm has not recorded under "
                "Sublevels in the portal. A sublevel narrows MTP to orders that have it too. "
                f"For the whole group, send {tags.MTP}={action}."
            )
        self._recorded.add((firm_id, sublevel))

    def _amendment(
        self, peer: Peer, message: Message, symbol: str, shard: int, origin: dict[str, Any]
    ) -> tuple[messages.Entry, FixOrder]:
        amends = message[tags.ORIG_CL_ORD_ID]
        order = self._find(peer, amends)[1]
        if order is None or not order.leaves:
            raise Refused("This connection has no open order with that OrigClOrdID.", "unknown_order")
        if amends != order.client_id and amends not in peer.requests and amends not in order.queued:
            text = f"The order has been replaced. Its ClOrdID is now {order.client_id}."
            raise Refused(text, "unknown_order" if order.cancel_held else "invalid")
        # A firm that has had no report yet fills tag 37 with anything, so only an id of our own form counts.
        if orders.has_form_of_id(named := message.get(tags.ORDER_ID, "")) and named != order.id:
            raise Refused("OrderID (37) and OrigClOrdID (41) name different orders.")
        terms = order.terms
        if (symbol, message[tags.SIDE]) != (terms["symbol"], execution_reports.SIDE_CODES[terms["side"]]):
            raise Refused("Symbol and Side must be those of the order.")
        if message[tags.MSG_TYPE] == tags.CANCEL_REQUEST:
            changes, account = None, self._load(terms["account"])
        else:
            changes = replaces.changes_in(message, order, self.trackers[shard].day)
            account = self._account(peer, terms["account"])
        return orders.entry_for_change(account, order.id, changes, amends=amends, **origin), order

    def _account(self, peer: Peer, symbol: str) -> TradingAccount:
        if symbol not in peer.accounts:
            raise Refused("Account (1) must be one that this connection may use.", "unknown_account")
        return self._load(symbol)

    def _load(self, symbol: str) -> TradingAccount:
        """An account, read afresh in each turn so that a closure or a new default applies at once."""
        if symbol not in self._accounts:
            self._accounts[symbol] = tradable_account(symbol) or TradingAccount.objects.get(symbol=symbol)
        return self._accounts[symbol]

    def _engine_is_up(self, shard: int) -> bool:
        """Whether the host has a heartbeat. That can outlive a host, and `reject_overdue` allows for it."""
        if shard not in self._is_up:
            now = time.monotonic()
            if now >= self._up_until.get(shard, 0) and client.engine_is_up(shard):
                self._up_until[shard] = now + HEARTBEAT_TRUSTED_SECONDS
            self._is_up[shard] = now < self._up_until.get(shard, 0)
        return self._is_up[shard]

    def _refuse(self, peer: Peer, message: Message, reason: str, text: str, now: float) -> None:
        kind, client_id = message[tags.MSG_TYPE], message[tags.CL_ORD_ID]
        if kind == tags.NEW_ORDER:
            exec_id = exec_ids.of_refusal(peer.id, peer.standing.epoch, peer.session.next_out, now)
            known = self._find(peer, client_id)[1] if reason == "duplicate" else None
            _reject_order(peer, message, exec_id, reason, text, known, now)
        else:
            amends = message[tags.ORIG_CL_ORD_ID]
            body = execution_reports.refused_change(
                client_id, amends, kind == tags.REPLACE_REQUEST, reason, text, self._find(peer, amends)[1]
            )
            peer.session.answer(message, tags.ORDER_CANCEL_REJECT, body, now)

    def dispatch(self, now: float) -> None:
        """Sends the turn's entries to their hosts. What fails to arrive is found by `reject_overdue`."""
        for shard, entries in self._entries.items():
            with suppress(OutcomeUnknown):
                client.post(shard, entries, deadline=now + client.WAIT_SECONDS)
        self._entries.clear()
        self._accounts.clear()
        self._recorded.clear()
        self._symbols.clear()
        self._is_up.clear()

    def reject_overdue(self, now: float) -> None:
        """Rejects the requests that never reached a journal.

        One is rejected only once its host has answered a probe sent after its deadline, since it can then
        never act.
        """
        for shard in {request.shard for _, request in self._overdue(now)}:
            probe, sent_at = self._probes.get(shard, ("", 0.0))
            if probe and client.has_replied(probe):
                del self._probes[shard]
                while self.follow(now):
                    pass
                for peer, request in self._overdue(sent_at):
                    if request.shard == shard:
                        message = Message(request.raw)
                        del peer.requests[message[tags.CL_ORD_ID]]
                        self._refuse(peer, message, "unavailable", client.NOT_AVAILABLE, now)
            elif now - sent_at > client.WAIT_SECONDS and self._engine_is_up(shard):
                with suppress(OutcomeUnknown):
                    self._probes[shard] = (
                        client.post(shard, [], deadline=now + client.WAIT_SECONDS, quiet=False),
                        now,
                    )

    def _overdue(self, moment: float) -> list[tuple[Peer, Request]]:
        late = moment - client.GRACE_SECONDS
        return [
            (peer, each)
            for peer in self._peers.values()
            for each in peer.requests.values()
            if each.deadline < late
        ]

    def _open_orders(self) -> Iterable[tuple[int, FixOrder]]:
        return ((shard, order) for shard, tracker in self.trackers.items() for order in tracker.open.values())

    def abandon(self, peer: Peer) -> None:
        """Marks a connection's open orders for cancelling, if it is set to cancel on disconnect."""
        if peer.connection.cancel_on_disconnect:
            self._abandoned.update(
                order.id for _, order in self._open_orders() if order.connection == peer.id
            )
            self._swept_at = 0

    def cancel_abandoned(self, now: float) -> None:
        """Cancels the marked orders, again each second until the journal shows them gone."""
        if not self._abandoned or now - self._swept_at < 1:
            return
        self._swept_at = now
        remaining = [
            (shard, order)
            for shard, order in self._open_orders()
            if order.id in self._abandoned and not order.cancel_held
        ]
        self._abandoned = {order.id for _, order in remaining}
        for shard, order in remaining:
            if self._engine_is_up(shard):
                origin = {"connection": order.connection, "user": self._peers[order.connection].user}
                self._entries[shard].append(
                    orders.entry_for_change(self._load(order.terms["account"]), order.id, None, **origin)
                )


def _exchange_time() -> str:
    return timestamp(clock.now().timestamp())


def _reject_order(
    peer: Peer, message: Message, exec_id: str, reason: str, text: str, known: FixOrder | None, now: float
) -> None:
    body = execution_reports.refused_order(
        message, exec_id, reason, text, _exchange_time(), known, joins_suffix=peer.connection.joins_suffix
    )
    peer.session.answer(message, tags.EXECUTION_REPORT, body, now)
