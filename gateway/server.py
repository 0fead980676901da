"""The FIX gateway's process: one thread that serves every link, in turns.

Each turn reads from the sockets, sends the new requests to the hosts, follows the journals for reports,
commits, and only then writes. So no firm ever sees a sequence number that a restart could forget. What was
received but not yet committed is safe too: the session asks the firm for it again.

`OrderEntry` takes firms' messages, `Router` the routing broker's, and `Copier` serves drop copies. None
knows of sockets.
"""

import logging
import selectors
import socket
import ssl
import threading
import time
from contextlib import closing, suppress

from django import db

from gateway.connections import store
from gateway.connections.peer import Peer
from gateway.connections.socket_io import MAX_UNREAD_BYTES, Link
from gateway.connections.wakeup import Wakeup
from gateway.drop_copy import backlog
from gateway.drop_copy.copier import Copier
from gateway.fix import tags
from gateway.fix.framing import Message, OverLimit
from gateway.fix.header import asks_for_reset
from gateway.fix.session import LOGOUT_SECONDS, Resend, State
from gateway.models import Connection, Reset, Standing
from gateway.order_entry import OrderEntry
from gateway.router import Router
from market.host import leadership
from market.journal import LostLeadership
from market.transport import heartbeats

log = logging.getLogger(__name__)

LOCK = 0  # shards count from 1
TICK_SECONDS = 0.1
SETTINGS_SECONDS = 1
LOGON_SECONDS = 10
MAX_LINKS_BEFORE_LOGON = 200
MAX_UNANSWERED = 2000
IDLE_COMMIT_SECONDS = 10


def run(listener: socket.socket, tls: ssl.SSLContext | None, stop: threading.Event) -> None:
    """Serves until told to stop. One gateway serves at a time, and another waits to take its place."""
    listener.setblocking(False)
    while not stop.is_set():
        try:
            with closing(leadership.lock_of(LOCK)) as lock:
                while not lock.acquire():
                    if stop.wait(TICK_SECONDS):
                        return
                with (
                    closing(Gateway(listener, tls)) as gateway,
                    heartbeats.beating("gateway", after_seconds=0),
                ):
                    gateway.serve(lock, stop)
        except (db.Error, LostLeadership) as error:
            log.error("The gateway cannot commit, so every link is closed until it can: %r", error)
            db.connection.close()
            stop.wait(1)


class Gateway:
    def __init__(self, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        now, progress = time.time(), store.begin_term()
        self._listener, self._tls, self._term = listener, tls, progress.term
        self._peers: dict[int, Peer] = {}
        self._links: dict[Link, Peer | None] = {}  # None until it has logged on
        self._router = Router(self._peers)
        self._copier = Copier(progress.copies, self._peers)
        self._order_entry = OrderEntry(progress.shards, self._peers, self._router, self._copier)
        self._is_behind = False
        self._read_settings(now)
        self._commit(now)  # so that a first start's positions are kept before any order is taken
        while self._follow(now):
            self._commit(now)
        self._ticked_at = self._business_at = 0.0
        self._selector = selectors.DefaultSelector()
        self._selector.register(listener, selectors.EVENT_READ)
        self._wakeup = Wakeup(self._selector)

    def close(self) -> None:
        for link in self._links:
            link.socket.close()
        self._wakeup.close()
        self._selector.close()

    def serve(self, lock: leadership.Lock, stop: threading.Event) -> None:
        while not stop.is_set():
            if lock.lost:
                raise LostLeadership
            lock.note_progress()
            self._turn()
        self._selector.unregister(self._listener)
        deadline = time.time() + LOGOUT_SECONDS + 1
        while any(self._links.values()) and time.time() < deadline:
            for peer in self._peers.values():
                peer.session.log_out("The gateway is stopping.", time.time())
            self._turn()
        self._commit(time.time())
        self._router.mark(time.time(), is_up=False)

    def _turn(self) -> None:
        has_work = (
            self._is_behind or self._copier.is_behind or (self._is_quiet() and self._copier.has_backlog)
        )
        ready = self._selector.select(0 if has_work else TICK_SECONDS)
        now = time.time()
        is_tick = now - self._ticked_at >= TICK_SECONDS
        for key, events in ready:
            if key.fileobj is self._listener:
                self._accept(now)
            elif key.data is self._wakeup:
                self._wakeup.clear()
                self._is_behind = True
            elif events & selectors.EVENT_READ and key.data in self._links:
                self._read(key.data, now)
        self._order_entry.cancel_abandoned(now)
        self._order_entry.dispatch(now)
        if self._is_behind or is_tick:
            self._follow(now)
        # Each part of a backlog costs a commit, so while orders are coming in it gets one turn in a tick.
        if self._copier.has_backlog and (is_tick or self._is_quiet()):
            self._copier.send_backlogs(self._order_entry.reported(), now)
        if self._copier.is_behind:
            self._copier.catch_up(self._order_entry.reported(), now)
        if is_tick:
            self._tick(now)
        # What was only received can wait: if it is forgotten, the firm is asked for it again.
        sessions = [peer.session for peer in self._peers.values()]
        has_news = any(each.output or (is_tick and each.record) for each in sessions)
        if has_news or self._router.has_unsaved or self._has_moved(now):
            self._commit(now)
        self._router.post(now, self._followed_at)
        for link, peer in list(self._links.items()):
            self._write(link, peer, now)

    def _is_quiet(self) -> bool:
        """Whether a tick has passed with no business message."""
        return time.time() - self._business_at > TICK_SECONDS

    def _follow(self, now: float) -> bool:
        self._is_behind = self._order_entry.follow(now)
        if not self._is_behind:
            self._followed_at = now
        return self._is_behind

    def _has_moved(self, now: float) -> bool:
        return (
            now - self._committed_at > IDLE_COMMIT_SECONDS
            and self._order_entry.positions() != self._positions
        )

    def _commit(self, now: float) -> None:
        changed = [peer for peer in self._peers.values() if peer.session.record]
        transcripts = [peer.checkpoint(now) for peer in changed]
        self._committed_at, self._positions = now, self._order_entry.positions()
        standings = [peer.standing for peer in changed]
        copies = self._copier.positions()
        store.commit(self._term, self._positions, copies, standings, transcripts, *self._router.checkpoint())
        for peer in changed:
            if peer.link and peer.session.output:
                peer.link.enqueue(peer.session.output, now)
                peer.link.handed_up_to = peer.session.last_output
                peer.session.output = []

    def _tick(self, now: float) -> None:
        self._ticked_at = now
        self._wakeup.tend(now)
        if now - self._settings_read_at > SETTINGS_SECONDS:
            self._read_settings(now)
        self._order_entry.reject_overdue(now)
        self._router.tick(now, self._order_entry.reported())
        for link, peer in list(self._links.items()):
            if peer:
                if not link.events & selectors.EVENT_READ:  # the silence is ours
                    peer.session.heard(now)
                peer.session.tick(now)
            elif now - link.opened_at > LOGON_SECONDS:
                self._close(link, "")

    def _read_settings(self, now: float, **only: object) -> None:
        if not only:
            self._settings_read_at = now
        for connection in Connection.objects.filter(**only):
            peer = self._peers.get(connection.pk)
            if peer is None:
                standing = Standing.objects.filter(pk=connection.pk).first() or Standing(
                    connection=connection
                )
                self._peers[connection.pk] = peer = Peer(connection, standing)
                self._order_entry.resume(peer, now)
            before = peer.connection
            peer.configure(connection)
            if not connection.enabled or (before.digest, before.addresses) != (
                connection.digest,
                connection.addresses,
            ):
                peer.session.log_out("Trading Operations has changed this connection.", now)
        self._copier.refresh(self._order_entry.reported())

    def _accept(self, now: float) -> None:
        try:
            connected, (address, *_) = self._listener.accept()
            connected.setblocking(False)
            connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self._tls:
                connected = self._tls.wrap_socket(connected, server_side=True, do_handshake_on_connect=False)
        except OSError:
            return
        not_logged_on = [link for link, peer in self._links.items() if peer is None]
        if len(not_logged_on) >= MAX_LINKS_BEFORE_LOGON:
            self._close(not_logged_on[0], "")
        link = Link(connected, address, now)
        self._links[link] = None
        self._watch(link, selectors.EVENT_READ)

    def _watch(self, link: Link, events: int) -> None:
        if events != link.events:
            if link.events:
                self._selector.unregister(link.socket)
            if events:
                self._selector.register(link.socket, events, link)
            link.events = events

    def _read(self, link: Link, now: float) -> None:
        try:
            data = link.read()
        except OSError as error:
            return self._close(link, f"the link failed ({error.strerror or error})")
        if data == b"":
            # A program that closes with something unread sends a reset instead.
            return self._close(link, "the firm closed the link", has_read_all=True)
        try:
            for message in link.framer.feed(data or b""):
                if (peer := self._links[link]) and peer.session.is_reset(message):
                    self._read_settings(now, pk=peer.id)
                    self._log_on(peer, link, message, now)
                elif peer:
                    taker = self._taker(peer.connection)
                    for business in peer.session.receive(message, now):
                        self._business_at = now
                        taker.take(peer, business, now)
                elif not self._greet(link, message, now):
                    return self._close(link, "")
        except OverLimit as error:
            if peer := self._links[link]:
                return peer.session.drop(str(error), now)
            return self._close(link, "")
        if peer := self._links[link]:
            peer.heard(now)

    def _taker(self, connection: Connection) -> Router | Copier | OrderEntry:
        """What takes the connection's business messages."""
        if connection.is_broker:
            return self._router
        return self._copier if connection.is_drop_copy else self._order_entry

    def _greet(self, link: Link, logon: Message, now: float) -> bool:
        """Takes a link's first message, and says whether it is a known connection's Logon.

        An unknown sender is told nothing, since an answer would use up one of the session's numbers.
        """
        names = (logon.get(tags.SENDER_COMP_ID, ""), logon.get(tags.TARGET_COMP_ID, ""))
        if all(map(str.isprintable, names)):
            self._read_settings(now, sender=names[0], target=names[1])
        peer = next(
            (each for each in self._peers.values() if names == (each.session.theirs, each.session.ours)), None
        )
        if peer is None:
            log.warning("Refused a link from %s: no connection has the CompIDs %.80r.", link.address, names)
            return False
        objection = (
            "the first message is not a Logon"
            if logon[tags.MSG_TYPE] != tags.LOGON
            else peer.objection_to(logon, link.address)
        )
        if objection:
            if now - peer.refused_at > 1:  # so that a stranger cannot fill the log
                peer.refused_at = now
                peer.session.note(f"Refused a link from {link.address}: {objection}.")
            return False
        self._links[link] = peer
        self._log_on(peer, link, logon, now)
        return True

    def _log_on(self, peer: Peer, link: Link, logon: Message, now: float) -> None:
        """Answers the Logon that starts a session, or one that resets the numbers within it."""
        session, asked = peer.session, asks_for_reset(logon)
        reset = asked or peer.connection.reset == Reset.ALWAYS
        fault = session.logon_fault(logon, now, reset=reset)
        if asked and peer.connection.reset == Reset.NEVER:
            fault = "This connection does not reset its sequence numbers. Log on without ResetSeqNumFlag."
        missed = []
        if reset and not fault:
            # What has not been written yet follows the Logon, under new numbers.
            session.output = []
            peer.count_as_read()
            self._commit(now)
            if peer.connection.is_drop_copy:
                backlog.keep_unread(peer)
            elif not peer.connection.is_broker:
                missed = peer.undelivered()
            peer.begin_epoch()
        if peer.link is None:
            peer.attach(link, now)
        if fault:
            return session.refuse_logon(logon, fault, now)
        link.is_logged_on = True
        if peer.connection.is_drop_copy:
            link.resent_per_write = backlog.RESENT_PER_WRITE
        link.allowance = max(link.allowance, MAX_UNREAD_BYTES + 2 * sum(map(len, missed)))
        session.accept_logon(logon, now, reset=reset)
        session.send_again(missed, now)
        if peer.standing.backlog:
            backlog.send_part(peer, now)
            self._copier.refresh(self._order_entry.reported())

    def _write(self, link: Link, peer: Peer | None, now: float) -> None:
        if peer is None:
            return

        def resent(part: Resend) -> bytes:
            # The broker gets a gap fill: a route must never go twice, or late.
            stored = () if peer.connection.is_broker else store.sent(peer.id, peer.standing.epoch, *part)
            return peer.session.resent(*part, dict(stored), now)

        try:
            link.write(resent, now)
        except OSError as error:
            return self._close(link, f"the link failed ({error.strerror or error})")
        is_closing = peer.session.state is State.CLOSING
        if overload := link.overload(now):
            self._close(link, overload)
        elif is_closing and link.is_drained:
            in_order = peer.session.ended_in_order
            self._close(
                link, "logged out" if in_order else "the gateway ended the session", has_read_all=in_order
            )
        else:
            is_paused = is_closing or link.is_backed_up or len(peer.requests) >= MAX_UNANSWERED
            self._watch(
                link,
                (0 if is_paused else selectors.EVENT_READ)
                | (0 if link.is_drained else selectors.EVENT_WRITE),
            )

    def _close(self, link: Link, why: str, *, has_read_all: bool = False) -> None:
        self._watch(link, 0)
        with suppress(OSError):
            link.socket.close()
        if peer := self._links.pop(link):
            peer.detach(why, has_read_all=has_read_all)
            if link.is_logged_on:
                self._read_settings(time.time(), pk=peer.id)
                self._order_entry.abandon(peer)
