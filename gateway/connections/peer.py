"""A connection while the gateway runs: its session, its link if it has one, and its unanswered requests."""

import ipaddress
from datetime import UTC, datetime
from secrets import compare_digest

import msgspec

from accounts.tokens import digest_of
from gateway.connections import store
from gateway.connections.socket_io import Link
from gateway.fix import tags
from gateway.fix.framing import Framer, Message, is_number
from gateway.fix.session import Session, State
from gateway.messages.fix_order import FixOrder
from gateway.models import Connection, Standing, Transcript

# How long a written message is given to be read, before the firm's next word counts as a receipt for it.
READING_SECONDS = 5


class Request(msgspec.Struct, gc=False):
    """A firm's order, cancel or replace that was sent on to a host, and is not yet seen in its journal."""

    raw: bytes
    deadline: float
    shard: int
    order: FixOrder | None = None  # as it would be if the request were accepted
    link: Link | None = None


class Peer:
    """The other end of one FIX connection. It outlives each link, as its session does."""

    def __init__(self, connection: Connection, standing: Standing) -> None:
        self.id: int = connection.pk
        self.standing = standing
        self.session = Session(connection.target, connection.sender, standing.next_in, standing.next_out)
        self.link: Link | None = None
        self.requests: dict[str, Request] = {}
        self.refused_at = 0.0
        self._mark = (0.0, 0)
        self.configure(connection)

    def configure(self, connection: Connection) -> None:
        self.connection, self.accounts = connection, frozenset(connection.accounts.split())
        self.user = f"FIX {connection.sender}"

    def send_report(self, kind: str, body: str, own_tags: str, address: str, now: float) -> None:
        self.session.send(kind, body + own_tags if self.connection.own_tags else body, now, address)

    def sent_message(self, number: str) -> Message | None:
        """What went out under that sequence number, if anything did."""
        stored = (
            store.sent(self.id, self.standing.epoch, int(number), int(number)) if is_number(number) else ()
        )
        return next((Message(raw) for _, raw in stored), None)

    def unanswered_before_restart(self) -> list[Message]:
        return list(Framer().feed(bytes(self.standing.unanswered)))

    def objection_to(self, logon: Message, address: str) -> str:
        """Why the sender is not taken for this connection's firm, or nothing."""
        connection = self.connection
        source = ipaddress.ip_address(address)
        if connection.addresses and not any(source in network for network in connection.networks()):
            return "the address is not allowed"
        if connection.digest and not compare_digest(
            digest_of(logon.get(tags.PASSWORD, "")), connection.digest
        ):
            return "the password (tag 554) is wrong or missing"
        if not connection.enabled:
            return "the connection is switched off"
        return "the session is already logged on" if self.link else ""

    def attach(self, link: Link, now: float) -> None:
        self.link, self._mark = link, (now, self.standing.delivered)
        self.session.note(f"Connected from {link.address}.")

    def heard(self, now: float) -> None:
        """Notes that the firm has spoken, which counts as a receipt for what was written well before."""
        if now - self._mark[0] > READING_SECONDS and self.link and self.link.is_drained:
            self.standing.delivered = max(self.standing.delivered, self._mark[1])
            self._mark = (now, self.link.handed_up_to)

    def count_as_read(self) -> None:
        """Takes all that the link has written as delivered, if nothing is still waiting on it."""
        if self.link and self.link.is_drained and self.link.is_logged_on:
            self.standing.delivered = max(self.standing.delivered, self.link.handed_up_to)

    def detach(self, why: str, *, has_read_all: bool) -> None:
        assert self.link is not None
        if has_read_all:
            self.count_as_read()
        self.link = None
        self.session.disconnected()
        self.session.note(f"Disconnected: {why}.")

    def undelivered(self) -> list[bytes]:
        """The messages that the firm may not have read, to send again after a reset.

        They come from the store, so commit first.
        """
        standing = self.standing
        return [
            raw
            for _, raw in store.sent(self.id, standing.epoch, standing.delivered + 1, standing.next_out - 1)
        ]

    def begin_epoch(self) -> None:
        """Starts a new run of sequence numbers, after a reset."""
        self.standing.epoch += 1
        self.standing.delivered = 0
        self._mark = (self._mark[0], 0)
        if self.link:
            self.link.handed_up_to = 0
            self.link.drop_resends()

    def checkpoint(self, now: float) -> Transcript:
        """Brings `standing` up to date, and gives what has passed since the last time."""
        session, standing = self.session, self.standing
        standing.next_in, standing.next_out = session.next_in, session.next_out
        standing.unanswered = b"".join(request.raw for request in self.requests.values())
        standing.address = self.link.address if self.link and session.state is State.ACTIVE else ""
        lines, session.record = session.record, []
        return Transcript(
            connection_id=self.id,
            at=datetime.fromtimestamp(now, UTC),
            epoch=standing.epoch,
            last_out=session.next_out - 1,
            lines=store.pack(lines),
        )
