"""Journaled FIX round trips, beside an acceptor that only echoes."""

import socket
import subprocess
import sys
import threading
import time
from itertools import count
from statistics import median
from time import perf_counter

from benchmarks import seeds
from benchmarks.cluster import free_port, until
from benchmarks.report import latency, ratio_of
from benchmarks.servers import empty_venue
from gateway.fix.framing import Framer, frame, timestamp
from gateway.fix.session import Session, State

PIPELINED, ONE_AT_A_TIME = 10_000, 300


def echo(port: int) -> None:
    """The gateway's own session layer, answering each order with its own fields, and storing nothing."""
    with socket.create_server(("127.0.0.1", port)) as listener, listener.accept()[0] as link:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        framer, session = Framer(), Session("CHX", "BENCH")
        while data := link.recv(65_536):
            now = time.time()
            for message in framer.feed(data):
                if session.state is not State.ACTIVE:
                    session.accept_logon(message, now, reset=True)
                    continue
                for order in session.receive(message, now):
                    fields = "".join(
                        f"{tag}={order[tag]}\x01" for tag in ("11", "1", "55", "54", "38", "40", "44", "60")
                    )
                    session.send(
                        "8",
                        f"37=1\x0117=1\x0120=0\x01150=0\x0139=0\x01{fields}151=100\x0114=0\x016=0\x01",
                        now,
                    )
            link.sendall(b"".join(each for each in session.output if isinstance(each, bytes)))
            session.output, session.record = [], []


class _Client:
    """A FIX client that does as little as it can, so that the other end is what is timed."""

    def __init__(self, port: int) -> None:
        self._numbers, self._socket = count(1), socket.socket()
        until(lambda: self._socket.connect_ex(("127.0.0.1", port)) == 0)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.settimeout(60)
        self._socket.sendall(self._message("A", "98=0\x01108=300\x01"))
        self._await(b"\x0135=A\x01", 1)

    def _message(self, kind: str, body: str) -> bytes:
        number, now = next(self._numbers), timestamp(int(time.time()))
        header = f"35={kind}\x0149=BENCH\x0156=CHX\x0134={number}\x0152={now}\x01"
        return frame(header + body.format(number=number, cents=number % 100, now=now))

    def _orders(self, number: int) -> bytes:
        body = "11={number}\x0121=1\x011=AAAA\x0155=XYZ\x0154=1\x0138=100\x0140=2\x01"
        body += "44=9.{cents:02}\x0160={now}\x01"
        return b"".join(self._message("D", body) for _ in range(number))

    def _await(self, mark: bytes, number: int) -> None:
        tail = b""
        while number:
            data = tail + self._socket.recv(1 << 20)
            if data == tail or b"\x01150=8\x01" in data:
                raise RuntimeError(f"The link closed, or an order was rejected: {data[-300:]!r}")
            number, tail = number - data.count(mark), data[1 - len(mark) :]

    def seconds_for(self, number: int) -> float:
        data, started = self._orders(number), perf_counter()
        if number > 1:
            threading.Thread(target=self._socket.sendall, args=[data]).start()
        else:
            self._socket.sendall(data)
        self._await(b"\x01150=0\x01", number)
        return perf_counter() - started


def add_connection() -> None:
    from accounts.models import Firm
    from gateway.models import Connection

    Connection.objects.filter(is_drop_copy=True).update(enabled=False)  # the demo's, which the baseline lacks
    Connection.objects.create(
        firm=Firm.objects.get(name="Alpha"), sender="BENCH", accounts="AAAA", addresses="127.0.0.1"
    )


def run(rounds: int) -> None:
    ports = {"echo": free_port(), "gateway": free_port()}
    with empty_venue(CHX_FIX_PORT=str(ports["gateway"])) as venue:
        venue.python(seeds.demo, 0)
        venue.python(add_connection)
        venue.start("engine_host")
        until(lambda: venue.query("SELECT 1 FROM market_batch"))
        venue.start("gateway")
        command = [sys.executable, "-P", "-c", f"from benchmarks.fix import echo; echo({ports['echo']})"]
        with subprocess.Popen(command, env=venue.environment) as baseline:
            try:
                clients = [_Client(port) for port in ports.values()]
                trips = [[each.seconds_for(1) for each in clients] for _ in range(ONE_AT_A_TIME + 5)][5:]
                rates = [[PIPELINED / each.seconds_for(PIPELINED) for each in clients] for _ in range(rounds)]
            finally:
                baseline.kill()
    print("\nFIX round trips, from NewOrderSingle to its journaled ExecutionReport")
    for n, name in enumerate(ports):
        alone = latency([trip[n] for trip in trips])
        print(f"  {name} {median(rate[n] for rate in rates):,.0f} a second pipelined; one at a time {alone}")
    print(f"  {ratio_of([rate[1] for rate in rates], [rate[0] for rate in rates], 1 / 3)}")
