"""The firm's end, written with simplefix, so that it shares no code with the gateway."""

import socket
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count

import simplefix
from django import db

from accounts.tokens import digest_of
from gateway import server
from gateway.models import Connection, Standing
from market.transport import heartbeats, redis_client
from tests.servers import wait_until

HEADER = (49, 56, 34, 52, 43, 97, 122, 50, 57, 115, 116, 128, 129, 142, 143, 144, 145)
_ids = count()


def stamp(moment=None):
    return f"{datetime.fromtimestamp(moment or time.time(), UTC):%Y%m%d-%H:%M:%S}"


def encode(kind, number, fields=None, *, now=None, version="FIX.4.2", sender="ALPHA"):
    """Header fields go first. A value of None leaves the tag out."""
    fields = {49: sender, 56: "CHX", 34: number, 52: stamp(now or time.time())} | (fields or {})
    message = simplefix.FixMessage()
    for tag, value in {8: version, 35: kind}.items():
        message.append_pair(tag, value)
    for tag, value in fields.items():
        message.append_pair(tag, value, header=tag in HEADER)
    return message.encode()


def framed(body):
    """For what simplefix would refuse to write. Fields are separated by |."""
    head = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode("latin-1")
    return head + b"10=%03d\x01" % (sum(head) % 256)


def decode(parser, data):
    parser.append_buffer(data)
    found = []
    while message := parser.get_message():
        fields = {int(tag): value.decode("latin-1") for tag, value in message.pairs}
        assert len(fields) == len(message.pairs), "a tag is repeated"
        assert message.encode() == message.encode(raw=True), "the length or the checksum is wrong"
        found.append(fields)
    return found


def pick(message, *tags):
    return tuple(message.get(tag) for tag in tags)


class Firm:
    def __init__(self, port, sender="ALPHA", password="secret", wrap=lambda plain: plain):
        self.port, self.sender, self.password, self.wrap, self.number = port, sender, password, wrap, 1

    def connect(self):
        self.socket = self.wrap(socket.create_connection(("127.0.0.1", self.port), timeout=30))
        self.parser, self.inbox = simplefix.FixParser(), []
        return self

    def log_on(self, reset=False, more=None):
        self.number = 1 if reset else self.number
        self.connect().send(
            "A", {98: 0, 108: 30, 141: "Y" if reset else None, 554: self.password} | (more or {})
        )
        return self.read()

    def bytes_of(self, kind, fields=None):
        self.number += 1
        return encode(kind, self.number - 1, fields, sender=self.sender)

    def send(self, kind, fields=None):
        self.socket.sendall(self.bytes_of(kind, fields))

    def read(self):
        """None once the gateway has closed the link."""
        while not self.inbox:
            try:
                data = self.socket.recv(1 << 16)
            except ConnectionResetError:
                data = b""
            if not data:
                return None
            self.inbox += decode(self.parser, data)
        return self.inbox.pop(0)

    def ask(self, kind, fields=None):
        self.send(kind, fields)
        return self.read()

    def order(self, side=1, qty=100, price="10.00", more=None):
        return self.ask("D", new_order(side, qty, price, more))

    def fill_gap(self, first):
        fields = {43: "Y", 122: stamp(time.time() - 1), 123: "Y", 36: self.number}
        self.socket.sendall(encode("4", first, fields, sender=self.sender))

    def hang_up(self):
        """Closes the link, even while another thread reads it."""
        with suppress(AttributeError, OSError):
            self.socket.shutdown(socket.SHUT_RDWR)
        with suppress(AttributeError):
            self.socket.close()

    def is_quiet(self):
        return self.ask("1", {112: "quiet"}).get(112) == "quiet"


def configure(firm, **settings):
    """Changes the connection's settings. The gateway reads them at a Logon, here one within the session."""
    Connection.objects.filter(sender=firm.sender).update(**settings)
    firm.number = 1
    assert firm.ask("A", {98: 0, 108: 30, 141: "Y"})[35] == "A"


def new_order(side=1, qty=100, price="10.00", more=None):
    fields = {
        11: f"c{next(_ids)}",
        21: 1,
        1: "AAAA",
        55: "XYZ",
        54: side,
        38: qty,
        40: 2 if price else 1,
        44: price,
    }
    return fields | {60: stamp(time.time())} | (more or {})


def amend(firm, kind, client_id, amends, more=None):
    fields = {11: client_id, 41: amends, 55: "XYZ", 54: 1} | ({40: 2, 44: "10.02"} if kind == "G" else {})
    return firm.ask(kind, fields | (more or {}))


def report(broker, route, status, filled=0, last=0, more=None):
    """The routing broker's answer to a route."""
    fields = {tag: route[tag] for tag in (11, 55, 54, 38)} | {17: f"E{filled}-{status}", 20: 0, 39: status}
    broker.send("8", fields | {14: filled, 32: last, 31: route[44] if last else 0} | (more or {}))


def connect_broker(sender):
    return Connection.objects.create(sender=sender, is_broker=True, digest=digest_of("secret"))


def add_drop_copy(firm, sender="COPY", accounts=""):
    """Without `accounts` it covers all the firm's."""
    settings = {"accounts": accounts, "all_accounts": not accounts, "digest": digest_of("secret")}
    return Connection.objects.create(firm=firm, sender=sender, is_drop_copy=True, **settings)


class RunningGateway:
    """The real gateway, in a thread, so that it shares the test's database and stopped clock."""

    def __init__(self, tls=None):
        self.listener, self.tls = socket.create_server(("127.0.0.1", 0)), tls
        self.port = self.listener.getsockname()[1]

    def start(self):
        redis_client.connection().delete(heartbeats._key("gateway"))
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()
        wait_until(lambda: heartbeats.is_alive("gateway"))
        return self

    def _run(self):
        try:
            server.run(self.listener, self.tls, self._stop)
        finally:
            db.connection.close()

    def stop(self):
        self._stop.set()
        self._thread.join()


def hang_up(firm):
    firm.socket.close()
    wait_until(lambda: not Standing.objects.get(pk=Connection.objects.get(sender=firm.sender).pk).address)
