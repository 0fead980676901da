"""Hands routes to the routing broker, and its answers to the hosts.

An order for the broker is committed with the journal position that it comes from, and is never resent, so
it goes at most once. An answer is committed with its sequence number, and posted until the journal has it.
"""

from collections import Counter, defaultdict
from contextlib import suppress

import msgspec
from django.db import transaction
from django.urls import reverse
from redis import RedisError

from accounts import notices
from core import clock
from core.errors import OutcomeUnknown
from gateway.connections.peer import Peer
from gateway.fix import codes, tags
from gateway.fix.framing import Message, timestamp
from gateway.fix.session import State
from gateway.messages import broker as broker_messages
from gateway.messages import execution_reports
from gateway.messages.inbound import Refused
from gateway.models import Answer
from market import events, journal
from market.models import Batch, EngineAlert, Route
from market.projections import routing
from market.transport import client, messages, redis_client, redis_keys

# The quote that an older route was meant for is long gone.
STALE_SECONDS = 5
REPOST_SECONDS = 1
STATUS_SECONDS = 5
MAX_STATUS_REQUESTS = 200
MAX_POSTED = 1000
MARK_SECONDS, MARK_LIFE_SECONDS = 1, 3
MAIL_SECONDS = 60


class Router:
    def __init__(self, peers: dict[int, Peer]) -> None:
        self._peers = peers
        self._waiting: dict[str, broker_messages.Addressed] = {
            each.key: (each.shard, msgspec.json.decode(bytes(each.entry), type=messages.Entry))
            for each in Answer.objects.filter(journaled=False).order_by("id")
        }
        self._unsaved: list[Answer] = []
        self._journaled: list[str] = []
        self._old_rows: dict[int, int] = {}  # by shard: a route from these has had time to be answered
        self._told_filled: Counter[str] = Counter()
        self._latest_routes: dict[str, int] = {}  # their shares, by id
        self._was_up: bool | None = None
        self._posted_at = self._asked_at = self._marked_at = self._mailed_at = 0.0

    @property
    def has_unsaved(self) -> bool:
        return bool(self._unsaved)

    def checkpoint(self) -> tuple[list[Answer], list[str]]:
        """What to commit: new answers, and the keys of those that have reached a journal."""
        changes = self._unsaved, self._journaled
        self._unsaved, self._journaled = [], []
        return changes

    def _broker(self) -> Peer | None:
        brokers = (each for each in self._peers.values() if each.connection.is_broker)
        return next((each for each in brokers if each.session.state is State.ACTIVE), None)

    def follow(self, row: journal.DecodedBatch, now: float) -> None:
        """Takes the next journal row: notes the answers that reached it, and sends its routes on."""
        if self._waiting:
            for entry in row.entries:
                if self._waiting.pop(entry.key, None):
                    self._journaled.append(entry.key)
        for event in row.all_events:
            if isinstance(event, events.Routed):
                self._send_route(row.batch, event, now)

    def _send_route(self, batch: Batch, route: events.Routed, now: float) -> None:
        """Sends a route to the broker. One that is stale, or has no broker, returns to its order."""
        route_id = routing.route_id(batch, route)
        if now - batch.committed_at.timestamp() < STALE_SECONDS and (broker := self._broker()):
            at = timestamp(batch.at.timestamp())
            body = broker_messages.new_order(route_id, route, at, broker.connection)
            broker.session.send(tags.NEW_ORDER, body, now)
            self._latest_routes[route_id] = route.qty
            if len(self._latest_routes) > MAX_POSTED:
                del self._latest_routes[next(iter(self._latest_routes))]
        else:
            self._keep(*broker_messages.unsent(route_id))

    def take(self, broker: Peer, message: Message, now: float) -> None:
        """Takes a business message from the broker."""
        kind = message[tags.MSG_TYPE]
        if kind == tags.EXECUTION_REPORT:
            try:
                for shard, entry in broker_messages.read_report(message, broker.id):
                    self._keep(shard, entry)
                self._check_status(broker, message, now)
                self._check_count(broker, message, now)
                if broker_messages.is_rejection(message) and not broker_messages.is_status(message):
                    self._alert_to_rejection(broker, message[tags.CL_ORD_ID], message, now)
            except Refused as refusal:
                broker.session.answer(
                    message,
                    tags.BUSINESS_REJECT,
                    execution_reports.business_reject(message, codes.OTHER, str(refusal)),
                    now,
                )
                number = int(message[tags.MSG_SEQ_NUM])
                self._alert(broker, f"The routing broker's message {number} was refused: {refusal}", now)
        elif kind not in (tags.REJECT, tags.BUSINESS_REJECT):
            broker.session.answer(
                message, tags.BUSINESS_REJECT, execution_reports.unsupported(message, "8 and j"), now
            )
        elif route_id := _rejected_route(broker, message):
            self._keep(*broker_messages.unsent(route_id))
            self._alert_to_rejection(broker, route_id, message, now)

    def _alert_to_rejection(self, broker: Peer, route_id: str, rejection: Message, now: float) -> None:
        """Tells Operations that the broker rejected a route.

        It may well reject the next too, and each one costs a firm its order.
        """
        cause = broker_messages.printable(rejection.get(tags.TEXT, "no cause given"), 200)
        text = f"The routing broker rejected route {route_id} ({cause}), so its shares returned."
        if rejection[tags.MSG_TYPE] == tags.REJECT:
            text += " If it refuses 18=f, change the connection's ISO mark."
        self._alert(broker, text, now)

    def _check_status(self, broker: Peer, report: Message, now: float) -> None:
        """Raises an alert if a status report counts fills that were never reported.

        By the second asking, an execution that was only on its way would have ended the route.
        """
        if broker_messages.is_status(report) and broker_messages.counts_fills(report):
            route_id, filled = report[tags.CL_ORD_ID], report[tags.CUM_QTY]
            if len(self._told_filled) > MAX_POSTED:
                self._told_filled.clear()
            self._told_filled[route_id] += 1
            if self._told_filled[route_id] == 2:
                text = (
                    f"The routing broker says that {filled} shares of route {route_id} executed, but has not "
                )
                self._alert(broker, f"{text}reported them all. Ask for the reports; do not release it.", now)

    def _check_count(self, broker: Peer, report: Message, now: float) -> None:
        """Raises an alert if a report counts more shares than were routed.

        The engine rejects such an end, so the route stays pending.
        """
        route_id, filled = report[tags.CL_ORD_ID], broker_messages.filled_at_end(report)
        if filled and self._had_fewer(route_id, filled):
            text = f"The routing broker says that {filled} shares of route {route_id} executed"
            self._alert(broker, f"{text}, which is more than it had. Ask for a correct report.", now)

    def _had_fewer(self, route_id: str, shares: int) -> bool:
        """A broker can answer before the projections have the route, so the latest are remembered here."""
        if route_id in self._latest_routes:
            return self._latest_routes[route_id] < shares
        return Route.objects.filter(pk=route_id, qty__lt=shares).exists()

    @transaction.atomic
    def _alert(self, broker: Peer, text: str, now: float) -> None:
        EngineAlert.objects.create(at=clock.now(), text=text)
        if now - self._mailed_at > MAIL_SECONDS:
            self._mailed_at = now
            notices.tell_operations(
                subject="A report from the routing broker needs attention",
                body=f"{text} Any others within a minute are on the console, and are not e-mailed.",
                path=reverse("gateway:connection", args=[broker.id]),
            )

    def _keep(self, shard: int, entry: messages.Entry) -> None:
        """Holds an answer for storing and posting, unless it is a repeat."""
        key = entry.key
        if key not in self._waiting and not Answer.objects.filter(key=key).exists():
            self._waiting[key] = (shard, entry)
            self._unsaved.append(Answer(key=key, shard=shard, entry=msgspec.json.encode(entry)))
            self._posted_at = 0

    def post(self, now: float, followed_at: float) -> None:
        """Sends the committed answers to their hosts.

        All go each time, in order, and a host skips the keys that it knows. `followed_at` is when the
        journals were last read to their ends: a host forgets older keys.
        """
        if not self._waiting or now - self._posted_at < REPOST_SECONDS:
            return
        self._posted_at = now
        deadline = min(now + client.WAIT_SECONDS, followed_at + messages.MAX_DEADLINE_SECONDS)
        by_shard = defaultdict(list)
        for shard, entry in self._waiting.values():
            by_shard[shard].append(entry)
        for shard, entries in by_shard.items():
            if client.engine_is_up(shard):
                with suppress(OutcomeUnknown):
                    client.post(shard, entries[:MAX_POSTED], deadline=deadline)

    def tick(self, now: float, positions: dict[int, int]) -> None:
        """Tells the hosts whether the broker is up, and asks the broker about routes that are overdue."""
        broker = self._broker()
        self.mark(now, is_up=broker is not None)
        if broker is None:
            self._old_rows, self._asked_at = positions, 0
        elif now - self._asked_at > STATUS_SECONDS:
            for shard, row in self._old_rows.items():
                pending = Route.objects.filter(shard=shard, pending__gt=0, batch_number__lte=row)
                for route in pending.select_related("order").reverse()[:MAX_STATUS_REQUESTS]:
                    body = broker_messages.status_request(route, broker.connection)
                    broker.session.send(tags.STATUS_REQUEST, body, now)
            self._old_rows, self._asked_at = positions, now

    def mark(self, now: float, *, is_up: bool) -> None:
        """Tells the hosts whether to route."""
        if is_up != self._was_up or (is_up and now - self._marked_at > MARK_SECONDS):
            self._was_up, self._marked_at = is_up, now
            with suppress(RedisError):
                if is_up:
                    redis_client.connection().set(redis_keys.broker_key(), 1, ex=MARK_LIFE_SECONDS)
                else:
                    redis_client.connection().delete(redis_keys.broker_key())


def _rejected_route(broker: Peer, reject: Message) -> str:
    """The ClOrdID of the route that a Reject or BusinessMessageReject turns down, or nothing."""
    if reject.get(tags.REF_MSG_TYPE) == tags.NEW_ORDER:
        with suppress(ValueError):
            routing.read_route_id(route_id := reject.get(tags.BUSINESS_REJECT_REF_ID, ""))
            return route_id
    if broker.session.predates_reset(reject):  # the number that it names is now another message's
        return ""
    sent = broker.sent_message(reject.get(tags.REF_SEQ_NUM, ""))
    return sent[tags.CL_ORD_ID] if sent and sent[tags.MSG_TYPE] == tags.NEW_ORDER else ""
