"""Journaled orders through the host, beside a consumer that only echoes; and a standby's takeover."""

import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from statistics import median
from time import perf_counter
from typing import Any

import msgspec
import redis

from benchmarks import seeds
from benchmarks.cluster import Cluster, until
from benchmarks.report import latency, ratio_of, verdict
from benchmarks.servers import empty_venue
from market.transport import messages

HOST_STREAM, ECHO_STREAM = "chx:1of1:commands", "echo"
PIPELINED, ONE_AT_A_TIME = 20_000, 300
_numbers = count()


def order(number: int) -> messages.Entry:
    """The order with this number. Every second one trades with the one before."""
    account, side = ("AAAA", "buy") if number % 2 else ("WXYZ", "sell")
    command = {
        "op": "order",
        "id": f"{number:016}",
        "account": account,
        "symbol": "XYZ",
        "side": side,
        "qty": 100,
        "price": "10.00",
    }
    return messages.entry(command, key=f"1:c{number}", client_order_id=f"c{number}", user="alpha")


def _envelope(seconds: float = 30) -> tuple[str, dict[str, bytes]]:
    number = next(_numbers)
    envelope = messages.Envelope(f"{number:024}", time.time() + seconds, [order(number)])
    return f"chx:reply:{envelope.id}", {"e": msgspec.json.encode(envelope)}


def echo(url: str) -> None:
    """The baseline: a consumer that makes the host's Redis calls, and does nothing else."""
    connection: Any = redis.Redis.from_url(url, protocol=2)
    while True:
        for _, found in connection.xread({ECHO_STREAM: "0"}, count=500, block=100):
            pipeline = connection.pipeline(transaction=False)
            for _, fields in found:
                key = b"chx:reply:" + fields[b"e"][7:31]
                pipeline.rpush(key, b"{}").expire(key, 60)
            pipeline.xdel(ECHO_STREAM, *(stream_id for stream_id, _ in found)).execute()


@contextmanager
def echoing(venue: Cluster) -> Iterator[None]:
    code = f"from benchmarks.host import echo; echo({venue.environment['REDIS_URL']!r})"
    with subprocess.Popen([sys.executable, "-P", "-c", code], env=venue.environment) as baseline:
        try:
            yield
        finally:
            baseline.kill()


def pipelined(connection: Any, stream: str) -> float:
    """Orders a second, from a stream filled beforehand so that the sender's speed is no part of it."""
    pipeline = connection.pipeline(transaction=False)
    for _ in range(PIPELINED):
        reply_key, fields = _envelope()
        pipeline.xadd("filling", fields)
    pipeline.execute()
    started = perf_counter()
    connection.rename("filling", stream)
    await_reply(connection, reply_key)
    return PIPELINED / (perf_counter() - started)


def await_reply(connection: Any, reply_key: str) -> None:
    reply = msgspec.json.decode(connection.blpop([reply_key], 60)[1], type=messages.Reply)
    if reply.expired or reply.rejections:
        raise RuntimeError(f"An order was not placed: {reply}")


def round_trip(connection: Any, stream: str) -> float:
    reply_key, fields = _envelope()
    started = perf_counter()
    connection.xadd(stream, fields)
    await_reply(connection, reply_key)
    return perf_counter() - started


def _takeover(venue: Cluster, connection: Any, number: int) -> float:
    """The seconds from freezing or killing the leader until an order is acknowledged."""
    until(lambda: connection.delete("chx:pulse:standby:1"))
    until(lambda: connection.exists("chx:pulse:standby:1"))
    leader = next(line.split(":")[0] for line in reversed(venue.log) if "Leading shard" in line)
    venue.signal(leader, number)
    time.sleep(0.01)
    seconds = round_trip(connection, HOST_STREAM) + 0.01
    venue.signal(leader, signal.SIGCONT)
    return seconds


def run(rounds: int) -> None:
    with empty_venue(CHX_LOG_LEVEL="INFO") as venue:
        venue.python(seeds.demo, 0)
        connection = venue.connect_redis()
        venue.start("host", "engine_host")
        with echoing(venue):
            until(lambda: connection.exists("chx:1of1:heartbeat"))
            streams = {"echo": ECHO_STREAM, "host": HOST_STREAM}
            trips = [
                [round_trip(connection, each) for each in streams.values()] for _ in range(ONE_AT_A_TIME + 5)
            ]
            rates = [[pipelined(connection, each) for each in streams.values()] for _ in range(rounds)]
        print("\nJournaled orders through the host, one to a message")
        for n, name in enumerate(streams):
            alone = latency([trip[n] for trip in trips[5:]])
            print(
                f"  {name} {median(rate[n] for rate in rates):,.0f} a second pipelined; one at a time {alone}"
            )
        print(f"  {ratio_of([rate[1] for rate in rates], [rate[0] for rate in rates], 0.7)}")
        if venue.environment["DATABASE_URL"]:
            venue.start("spare", "engine_host")
            for how, number in (("frozen", signal.SIGSTOP), ("killed", signal.SIGKILL)):
                worst = max(_takeover(venue, connection, number) for _ in range(3))
                print(f"  {how} leader, worst of 3 takeovers: {worst:.2f} s; within 5: {verdict(worst <= 5)}")
