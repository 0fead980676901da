"""How soon a command reaches open consoles under load, beside the first release, and what they cost the host.

Half the consoles watch the replayed symbol. The others watch XYZ, which gets the probes: orders at ever
higher bids. A probe has reached a console once a whole message shows it or a later one. Every probe counts.
"""

import asyncio
import random
import re
import subprocess
import tempfile
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks import against
from benchmarks.loading import RELEASE
from benchmarks.report import percentiles, verdict
from benchmarks.venue import PORTAL, Venue, demo

CONSOLES = 50
MAX_COST = 0.10
# Our p99 over the release's.
TARGET = 1 / 3
AIM_MILLISECONDS = 100
# Rounds go on until each side has had this many.
MIN_PROBES = 500
# The mean. The gaps are random, so that the probes keep step with no timer of the venue's.
PROBE_GAP_SECONDS = 0.04
PATIENCE_SECONDS = 30
_BID = re.compile(rb"level=(\d+)\.00&")
_dollars = count(1)


@dataclass
class Screen:
    """The probes that one console has been sent."""

    shown: set[int] = field(default_factory=set)
    # Each new best bid, and when it came.
    bests: list[tuple[int, float]] = field(default_factory=list)

    def note(self, message: bytes, now: float) -> None:
        bids = set(map(int, _BID.findall(message)))
        self.shown |= bids
        if bids and self.reached_at(max(bids)) is None:
            self.bests.append((max(bids), now))

    def reached_at(self, dollars: int) -> float | None:
        place = bisect_left(self.bests, (dollars, 0))
        return self.bests[place][1] if place < len(self.bests) else None


@dataclass
class Round:
    host_cpu_seconds: float
    replay_seconds: float
    probes: int
    # One for each probe and each console that watches it.
    delays: list[float]
    # How many of those were pushed off the ladder before it was sent, and so are timed until a later probe.
    overtaken: int


async def _watch(venue: Venue, cookie: str, symbol: str, screen: Screen) -> None:
    reader, writer = await asyncio.open_connection("127.0.0.1", venue.port)
    request = f"GET /console/stream/?symbol={symbol} HTTP/1.0\r\nHost: 127.0.0.1\r\n"
    writer.write(f"{request}Cookie: {cookie}\r\n\r\n".encode())
    unfinished = b""
    try:
        while chunk := await reader.read(1 << 20):
            if symbol == "XYZ":
                whole, _, unfinished = (unfinished + chunk).rpartition(b"\n\n")
                screen.note(whole, perf_counter())
        raise RuntimeError("A console's stream ended.")
    finally:
        writer.close()


async def _probe(venue: Venue, sent: dict[int, float]) -> None:
    """Keeps sending a new best bid. It runs with no console too, so that it is not counted as their cost."""
    order = {"op": "order", "account": "AAAA", "symbol": "XYZ", "side": "buy", "qty": 1}
    for dollars in _dollars:
        sent[dollars] = perf_counter()
        venue.inject(order | {"id": f"probe-{dollars}", "price": str(dollars)})
        await asyncio.sleep(random.uniform(0, 2 * PROBE_GAP_SECONDS))


def _cancel_all(venue: Venue, symbol: str) -> None:
    venue.api("ops", "POST", "mass-cancel/", {"symbol": symbol, "reason": "The round is over."})


def _replay(venue: Venue, file: Path) -> Iterator[float]:
    """Plays the file. Yields the time when its first command is about to go, and when its last is done."""
    options = ["--live", "--speed", "0", "--symbol", "AAPL", "--data", str(venue.folder)]
    with subprocess.Popen(
        [*PORTAL, "replay", str(file), *options],
        env=venue.environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as process:
        assert process.stdout
        for expected in (b"Watch it", b"Played"):
            if not process.stdout.readline().startswith(expected):
                raise RuntimeError("The replay failed.")
            yield perf_counter()


async def _round(venue: Venue, file: Path, consoles: int, cookie: str) -> Round:
    # An order through the web process also switches its pacing on, as on any trading day.
    _cancel_all(venue, "XYZ")
    screens = [Screen() for _ in range(consoles)]
    watching = [
        asyncio.create_task(_watch(venue, cookie, ("AAPL", "XYZ")[n % 2], screen))
        for n, screen in enumerate(screens)
    ]
    await asyncio.sleep(3 if consoles else 0)
    replay, sent = _replay(venue, file), dict[int, float]()
    started = await asyncio.to_thread(next, replay)
    cpu, probing = venue.cpu_seconds("host"), asyncio.create_task(_probe(venue, sent))
    ended = await asyncio.to_thread(next, replay)
    await asyncio.to_thread(_cancel_all, venue, "AAPL")
    cpu = venue.cpu_seconds("host") - cpu
    probing.cancel()
    probed, give_up_at = screens[1::2], perf_counter() + PATIENCE_SECONDS
    while perf_counter() < give_up_at and not all(screen.reached_at(max(sent)) for screen in probed):
        await asyncio.sleep(0.05)
    for task in (probing, *watching):
        if task.done() and not task.cancelled():
            task.result()
        task.cancel()
    overtaken = sum(len(sent.keys() - screen.shown) for screen in probed)
    return Round(cpu, ended - started, len(sent), list(_delays(sent, probed)), overtaken)


def _delays(sent: dict[int, float], screens: list[Screen]) -> Iterator[float]:
    for screen in screens:
        for dollars, sent_at in sent.items():
            if (reached_at := screen.reached_at(dollars)) is None:
                raise RuntimeError(f"The bid of ${dollars} never reached a console.")
            yield reached_at - sent_at


class Side:
    """One package's demo, and its rounds."""

    def __init__(self, name: str, venue: Venue, file: Path) -> None:
        self.name, self._venue, self._file = name, venue, file
        self._cookie = venue.session_cookie("ops")
        self.watched: list[Round] = []
        self.alone: list[Round] = []
        self.play(0)  # to warm up, and to add the security

    def play(self, consoles: int) -> Round:
        played = asyncio.run(_round(self._venue, self._file, consoles, self._cookie))
        # Or its backlog would take a core from the next round, which may be the other side's.
        self._venue.wait_for_projector()
        return played

    @property
    def probes(self) -> int:
        return sum(each.probes for each in self.watched)

    def report(self) -> float:
        """Prints its figures, and returns its p99."""
        delays = [delay for each in self.watched for delay in each.delays]
        p50, p99 = percentiles(delays)
        overtaken = sum(each.overtaken for each in self.watched) / len(delays)
        print(
            f"  {self.name:<8} p50 {p50:.0f} ms, p99 {p99:.0f} ms, worst {1000 * max(delays):.0f} ms; "
            f"{self.probes} probes, {overtaken:.1%} seen only through a later one; "
            f"the replay took {median(each.replay_seconds for each in self.watched):.1f} s"
        )
        return p99

    def report_cost(self) -> None:
        pairs = zip(self.watched, self.alone, strict=False)
        costs = [watched.host_cpu_seconds / alone.host_cpu_seconds - 1 for watched, alone in pairs]
        cpu = median(each.host_cpu_seconds for each in self.alone)
        seconds = median(each.replay_seconds for each in self.alone)
        print(f"  with no console, our replay took {seconds:.1f} s, and the host's CPU {cpu:.2f} s")
        cost, spread = median(costs), f"{min(costs):+.1%} to {max(costs):+.1%}"
        print(f"  the consoles add {cost:+.1%} ({spread}); target {MAX_COST:.0%}: {verdict(cost < MAX_COST)}")


def run(file: Path, rounds: int) -> None:
    with tempfile.TemporaryDirectory(prefix="chx-bench-") as folder:
        compare(file, rounds, against.build(RELEASE, Path(folder)))


def compare(file: Path, rounds: int, release: Path) -> None:
    """Takes turns with the release that is installed in that folder."""
    with demo() as our_venue, demo(release) as their_venue:
        ours, theirs = Side("ours", our_venue, file), Side(RELEASE, their_venue, file)
        for number in count():
            due = [side for side in (ours, theirs) if number < rounds or side.probes < MIN_PROBES]
            if not due:
                break
            for side in due[:: -1 if number % 2 else 1]:
                side.watched.append(side.play(CONSOLES))
                if side is ours and number < rounds:
                    side.alone.append(side.play(0))
    print(f"\nFrom a command to {CONSOLES} consoles, while {file.name} replays at full speed")
    p99 = ours.report()
    ratio = p99 / theirs.report()
    print(
        f"  p99 ratio {ratio:.2f}; target at most {TARGET:.2f}: {verdict(ratio <= TARGET)}; "
        f"aim {AIM_MILLISECONDS} ms: {verdict(p99 <= AIM_MILLISECONDS)}"
    )
    ours.report_cost()
