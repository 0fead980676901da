"""What open consoles cost the engine host, and how soon a change reaches them, under load."""

import asyncio
import re
import subprocess
from itertools import count
from pathlib import Path
from statistics import median, quantiles
from time import perf_counter

from benchmarks.report import verdict
from benchmarks.venue import PORTAL, Venue, demo

CONSOLES = 50
MAX_COST = 0.10
_probes = count(1)


async def _watch(venue: Venue, cookie: str, symbol: str, seen: dict[int, float]) -> None:
    """Notes when each probe's price first appears."""
    reader, writer = await asyncio.open_connection("127.0.0.1", venue.port)
    request = f"GET /console/stream/?symbol={symbol} HTTP/1.0\r\nHost: 127.0.0.1\r\n"
    writer.write(f"{request}Cookie: {cookie}\r\n\r\n".encode())
    try:
        while chunk := await reader.read(1 << 20):
            for dollars in re.findall(rb"level=(\d+)\.00&", chunk) if symbol == "XYZ" else []:
                seen.setdefault(int(dollars), perf_counter())
        raise RuntimeError("A console's stream ended.")
    finally:
        writer.close()


async def _probe(venue: Venue, sent: dict[int, float]) -> None:
    """Keeps sending a new best bid. It runs with no console too, so that it is not counted as their cost."""
    while True:
        dollars = next(_probes)
        order = {
            "op": "order",
            "id": f"probe-{dollars}",
            "account": "AAAA",
            "symbol": "XYZ",
            "side": "buy",
            "qty": 1,
        }
        sent[dollars] = perf_counter()
        await asyncio.to_thread(venue.inject, order | {"price": str(dollars)})
        await asyncio.sleep(0.13)


async def _round(venue: Venue, file: Path, consoles: int, cookie: str) -> tuple[float, float, list[float]]:
    """The host's CPU seconds, the seconds that passed, and the delays to the screens."""
    screens: list[dict[int, float]] = [{} for _ in range(consoles)]
    sent: dict[int, float] = {}
    tasks = [
        asyncio.create_task(_watch(venue, cookie, ("AAPL", "XYZ")[n % 2], seen))
        for n, seen in enumerate(screens)
    ]
    await asyncio.sleep(3)
    tasks.append(asyncio.create_task(_probe(venue, sent)))
    cpu, started = venue.cpu_seconds("host"), perf_counter()
    await asyncio.to_thread(_replay, venue, file)
    spent, elapsed = venue.cpu_seconds("host") - cpu, perf_counter() - started
    tasks[-1].cancel()
    await asyncio.sleep(2)
    for task in tasks:
        if task.done() and not task.cancelled():
            task.result()
        task.cancel()
    delays = [seen[dollars] - at for seen in screens[1::2] for dollars, at in sent.items() if dollars in seen]
    return spent, elapsed, delays


def _replay(venue: Venue, file: Path) -> None:
    command = [
        *PORTAL,
        "replay",
        str(file),
        "--live",
        "--speed",
        "0",
        "--symbol",
        "AAPL",
        "--data",
        str(venue.folder),
    ]
    subprocess.run(command, check=True, capture_output=True)
    venue.api("ops", "POST", "mass-cancel/", {"symbol": "AAPL", "reason": "The round is over."})


def run(file: Path, rounds: int) -> None:
    with demo() as venue:
        cookie = venue.session_cookie("ops")
        _replay(venue, file)  # to warm up, and to add the security
        results = [
            [asyncio.run(_round(venue, file, each, cookie)) for each in (0, CONSOLES)] for _ in range(rounds)
        ]
    costs = [watched[0] / alone[0] - 1 for alone, watched in results]
    percentiles = [
        1000 * each for each in quantiles([delay for _, watched in results for delay in watched[2]], n=100)
    ]
    print(f"\n{CONSOLES} consoles while {file.name} replays at full speed")
    for name, side in zip(("no console", f"{CONSOLES} consoles"), zip(*results, strict=True), strict=True):
        cpu, elapsed = median(each[0] for each in side), median(each[1] for each in side)
        print(f"  {name:<12} host CPU {cpu:.2f} s in a replay of {elapsed:.1f} s")
    cost, spread = median(costs), f"{min(costs):+.1%} to {max(costs):+.1%}"
    p50, p99 = percentiles[49], percentiles[98]
    print(f"  cost {cost:+.1%} ({spread}); target {MAX_COST:.0%}: {verdict(cost < MAX_COST)}")
    print(f"  command to console: p50 {p50:.0f} ms, p99 {p99:.0f} ms; aim 250: {verdict(p99 <= 250)}")
