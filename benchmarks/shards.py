"""Journaled orders a second through two hosts, beside one, on PostgreSQL."""

import os
from collections import defaultdict
from contextlib import ExitStack
from itertools import count
from statistics import median
from time import perf_counter

from benchmarks import host, seeds
from benchmarks.cluster import Cluster, until
from benchmarks.processor_time import cpu_per_order, cpu_seconds
from benchmarks.report import ratio_of
from benchmarks.servers import empty_venue
from benchmarks.sustained import queue

# Of two shards, these are on the first and the second. One host trades both.
SYMBOLS = ("ACME", "XYZ")
ORDERS, CHUNK = 40_000, 500
_chunks = count(0, CHUNK)


class _Side:
    """A venue with some hosts, and what its rounds have measured."""

    def __init__(self, venue: Cluster, hosts: int) -> None:
        self.venue, self.streams = venue, [f"chx:{n + 1}of{hosts}:commands" for n in range(hosts)]
        self.rates: list[float] = []
        self.used: dict[str, float] = defaultdict(float)
        venue.python(seeds.demo, 0)
        self.connection = venue.connect_redis()
        for shard, name in enumerate(("first host", "second host")[:hosts], 1):
            venue.start(name, "engine_host", "--shard", str(shard))
        until(lambda: len(self.connection.keys("chx:*:heartbeat")) == hosts)

    def time_a_round(self) -> None:
        """The streams are filled beforehand, so that the sender's speed is no part of it."""
        last_replies = {}
        for n in range(ORDERS // CHUNK):
            stream, first = self.streams[n % len(self.streams)], next(_chunks)
            numbers = range(first, first + CHUNK)
            last_replies[stream] = queue(self.connection, f"filling:{stream}", numbers, SYMBOLS[n % 2])
        before, started = cpu_seconds(self.venue, self.connection), perf_counter()
        for stream in self.streams:
            self.connection.rename(f"filling:{stream}", stream)
        for reply_key in last_replies.values():
            host.await_reply(self.connection, reply_key)
        self.rates.append(ORDERS / (perf_counter() - started))
        for name, seconds in cpu_seconds(self.venue, self.connection).items():
            self.used[name] += seconds - before[name]


def run(rounds: int) -> None:
    if not os.environ.get("DATABASE_URL", "").startswith("postgres"):
        print("\nShards skipped: SQLite has one writer. Put .ci/with-servers in front.")
        return
    with ExitStack() as stack:
        one, two = (_Side(stack.enter_context(empty_venue(CHX_SHARDS=str(n))), n) for n in (1, 2))
        for _ in range(rounds):
            one.time_a_round()
            two.time_a_round()
    print(f"\nJournaled orders in two securities, pipelined, on {os.cpu_count()} cores")
    for name, side in (("one host", one), ("two hosts", two)):
        cores = sum(side.used.values()) / sum(ORDERS / rate for rate in side.rates)
        print(f"  {name}: {median(side.rates):,.0f} a second, with {cores:.1f} cores busy")
        print(f"    {cpu_per_order(side.used, rounds * ORDERS)}")
    print(f"  two over one: {ratio_of(two.rates, one.rates)}")
