"""Orders through the host and into the projections, for a minute, beside a consumer that only echoes."""

import random
import time
from collections import deque
from contextlib import closing
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import msgspec

from benchmarks import host, seeds
from benchmarks.cluster import Cluster, until
from benchmarks.processor_time import cpu_per_order, cpu_seconds
from benchmarks.report import verdict
from benchmarks.servers import empty_venue
from market.transport import messages

TARGET = 0.3
# The sender waits while this many orders are sent and not yet in the projections.
MAX_BACKLOG, CHUNK = 10_000, 500
MAX_LAG_SECONDS = 2
POLL_SECONDS = 0.02
ECHO_ROUNDS = 3
_ID_CHARACTER_OF_BYTE = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ" * 8
_NEWEST = "SELECT client_order_id FROM market_order ORDER BY at DESC, seq DESC LIMIT 1"


class Sample(NamedTuple):
    seconds: float
    projected: int
    # How long ago the oldest order that is not in the projections was sent.
    lag_seconds: float


def queue(connection: Any, stream: str, numbers: range, symbol: str = "XYZ") -> str:
    """Adds the host benchmark's orders to a stream, but with random ids. Returns the last one's reply key.

    Real ids are random, and such ids cost an index more than ids in order do.
    """
    pipeline, deadline = connection.pipeline(transaction=False), time.time() + messages.MAX_DEADLINE_SECONDS
    for number in numbers:
        entry = host.order(number)
        order_id = random.randbytes(16).translate(_ID_CHARACTER_OF_BYTE).decode()
        entry.command = msgspec.Raw(
            msgspec.json.encode(entry.decoded_command() | {"id": order_id, "symbol": symbol})
        )
        envelope = messages.Envelope(f"s{number:023}", deadline, [entry])
        pipeline.execute_command("XADD", stream, "*", "e", msgspec.json.encode(envelope))
    pipeline.execute()
    return f"chx:reply:{envelope.id}"


def _echo_rates(venue: Cluster, connection: Any) -> list[float]:
    with host.echoing(venue):
        host.round_trip(connection, host.ECHO_STREAM)
        return [host.pipelined(connection, host.ECHO_STREAM) for _ in range(ECHO_ROUNDS)]


def _sustain(venue: Cluster, connection: Any, seconds: float) -> tuple[int, list[Sample]]:
    """Sends as fast as the backlog allows. Returns how many it sent, and what it saw meanwhile."""
    sent, samples, started = 0, [], perf_counter()
    waiting: deque[tuple[int, float]] = deque()  # for each chunk, the count with it and when it was sent
    with closing(venue.connect()) as database:
        while (now := perf_counter() - started) < seconds:
            newest = database.execute(_NEWEST).fetchall()
            projected = int(newest[0][0].removeprefix("c")) + 1 if newest else 0
            while waiting and waiting[0][0] <= projected:
                waiting.popleft()
            samples.append(Sample(now, projected, now - waiting[0][1] if waiting else 0))
            if sent - projected + CHUNK > MAX_BACKLOG:
                time.sleep(POLL_SECONDS)
                continue
            waiting.append((sent + CHUNK, now))
            queue(connection, host.HOST_STREAM, range(sent, sent + CHUNK))
            sent += CHUNK
    return sent, samples


def _require_all(venue: Cluster, sent: int) -> None:
    until(lambda: venue.query(_NEWEST) == [(f"c{sent - 1}",)])
    tables = ("market_order WHERE status = 'filled'", "market_trade", "market_execution")
    found = [venue.query(f"SELECT COUNT(*) FROM {table}")[0][0] for table in tables]
    if found != [sent, sent // 2, sent]:
        raise RuntimeError(
            f"{sent} orders were sent, but the filled orders, trades and executions are {found}."
        )


def _rate(samples: list[Sample]) -> float:
    return (samples[-1].projected - samples[0].projected) / (samples[-1].seconds - samples[0].seconds)


def run(seconds: float = 60) -> None:
    with empty_venue() as venue:
        venue.python(seeds.demo, 0)
        connection = venue.connect_redis()
        venue.start("host", "engine_host")
        venue.start("projector")
        until(lambda: connection.exists("chx:1of1:heartbeat", "chx:pulse:projector") == 2)
        echoed = _echo_rates(venue, connection)
        before = cpu_seconds(venue, connection) | {"sender": time.process_time()}
        sent, samples = _sustain(venue, connection, seconds)
        after = cpu_seconds(venue, connection) | {"sender": time.process_time()}
        _require_all(venue, sent)
        connection.flushdb()  # the unread replies would slow the echo
        echoed += _echo_rates(venue, connection)
    print(f"\nOrders with random ids through the host and into the projections, for {seconds:.0f} s")
    print(f"  all {sent:,} arrived, with their trades; at most {MAX_BACKLOG:,} were on their way at once")
    first = [each for each in samples if each.seconds < seconds / 6]
    last = [each for each in samples if each.seconds > seconds * 5 / 6]
    for name, part in (("first", first), ("last", last)):
        lag = median(each.lag_seconds for each in part)
        print(f"  the {name} sixth: {_rate(part):,.0f} a second; median lag from sending {lag:.2f} s")
    worst = max(each.lag_seconds for each in samples)
    print(f"  worst lag {worst:.2f} s; within {MAX_LAG_SECONDS}: {verdict(worst <= MAX_LAG_SECONDS)}")
    print(f"  {cpu_per_order({name: after[name] - before[name] for name in after}, samples[-1].projected)}")
    print(f"  echo {median(echoed):,.0f} a second pipelined ({min(echoed):,.0f} to {max(echoed):,.0f})")
    rate = _rate(samples)
    ratio = rate / median(echoed)
    print(f"  projected {rate:,.0f} a second; ratio {ratio:.2f}; target {TARGET}: {verdict(ratio >= TARGET)}")
