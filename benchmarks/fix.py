"""Journaled FIX round trips, beside orders straight to the host and beside the stock view."""

import json
import os
import signal
import socket
import threading
import time
from itertools import chain, count
from statistics import median
from time import perf_counter

from benchmarks import host, seeds, stock_view
from benchmarks.cluster import free_port, until
from benchmarks.http_load import Timing
from benchmarks.report import latency, ratio_of, verdict
from benchmarks.servers import empty_venue
from benchmarks.venue import demo
from gateway.fix.framing import frame, timestamp

PIPELINED, ONE_AT_A_TIME = 10_000, 200  # orders in a round
MAX_OVER_HOST, DEMO_TARGET = 2.5, 0.7
# For the projector to finish a round's orders, or the stock view would pay for them.
SETTLING_SECONDS = 0.5


class _Client:
    """A FIX client that does as little as it can, so that the other end is what is timed."""

    def __init__(self, port: int, sender: str, password: str = "") -> None:
        self._numbers, self._socket, self._sender = count(1), socket.socket(), sender
        until(lambda: self._socket.connect_ex(("127.0.0.1", port)) == 0)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.settimeout(60)
        self._socket.sendall(self._message("A", "98=0\x01108=300\x01" + (password and f"554={password}\x01")))
        self._await(b"\x0135=A\x01", 1)

    def _message(self, kind: str, body: str) -> bytes:
        number, now = next(self._numbers), timestamp(int(time.time()))
        header = f"35={kind}\x0149={self._sender}\x0156=CHX\x0134={number}\x0152={now}\x01"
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

    def one_round(self) -> Timing:
        """Sends orders one at a time, for as long as a round of the stock view lasts."""
        started, took = perf_counter(), []
        while perf_counter() - started < stock_view.SECONDS_PER_ROUND:
            took.append(self.seconds_for(1))
        return Timing(len(took) / (perf_counter() - started), took)


def add_connection() -> None:
    from accounts.models import Firm
    from gateway.models import Connection

    Connection.objects.filter(is_drop_copy=True).update(enabled=False)  # the demo's
    Connection.objects.create(
        firm=Firm.objects.get(name="Alpha"), sender="BENCH", accounts="AAAA", addresses="127.0.0.1"
    )


def _beside_the_host(rounds: int, *, has_target: bool) -> None:
    """Times a gateway and a host, with no other process and no drop copy."""
    port = free_port()
    with empty_venue(CHX_FIX_PORT=str(port)) as venue:
        venue.python(seeds.demo, 0)
        venue.python(add_connection)
        venue.start("engine_host")
        until(lambda: venue.query("SELECT 1 FROM market_batch"))
        connection = venue.connect_redis()
        venue.start("gateway")
        client, by_fix, straight = _Client(port, "BENCH"), [], []
        for _ in range(rounds + 1):
            by_fix.append([client.seconds_for(1) for _ in range(ONE_AT_A_TIME)])
            # Or the gateway, which reads every row of the journal, would slow the baseline.
            venue.signal("gateway", signal.SIGSTOP)
            straight.append([host.round_trip(connection, host.HOST_STREAM) for _ in range(ONE_AT_A_TIME)])
            venue.signal("gateway", signal.SIGCONT)
            client.seconds_for(1)  # it catches up
        rates = [PIPELINED / client.seconds_for(PIPELINED) for _ in range(rounds)]
    print("\nFIX round trips, from NewOrderSingle to its journaled ExecutionReport")
    print(f"  by FIX {median(rates):,.0f} a second pipelined; one at a time {latency([*chain(*by_fix[1:])])}")
    print(f"  straight to the host, one at a time {latency([*chain(*straight[1:])])}")
    ratios = [median(ours) / median(other) for ours, other in zip(by_fix[1:], straight[1:], strict=True)]
    ratio = median(ratios)
    target = f"; at most {MAX_OVER_HOST}: {verdict(ratio <= MAX_OVER_HOST)}" if has_target else ""
    print(f"  p50 over the host's own {ratio:.2f} ({min(ratios):.2f} to {max(ratios):.2f}){target}")


def _on_the_demo(rounds: int) -> None:
    """Times the demo's own connection, with all its processes running and its drop copy switched on."""
    with demo() as venue, stock_view.running() as stock_round:
        logon = json.loads((venue.folder / "demo.json").read_text())["fix"]
        client = _Client(logon["port"], logon["sender"], logon["password"])
        stock, ours = [], []
        for _ in range(rounds + 1):
            stock.append(stock_round())
            ours.append(client.one_round())
            time.sleep(SETTLING_SECONDS)
    print("\nFIX orders one at a time on the demo")
    rates = [[each.rate for each in done[1:]] for done in (ours, stock)]
    seconds = [one for each in ours[1:] for one in each.seconds]
    print(f"  by FIX {median(rates[0]):,.0f} a second, {latency(seconds)}")
    print(f"  the stock view, from {stock_view.CLIENTS} clients, {median(rates[1]):,.0f} a second")
    print(f"  {ratio_of(rates[0], rates[1], DEMO_TARGET)}")


def run(rounds: int) -> None:
    is_postgresql = os.environ.get("DATABASE_URL", "").startswith("postgres")
    _beside_the_host(rounds, has_target=is_postgresql)
    if not is_postgresql:
        _on_the_demo(rounds)
