"""What open consoles cost the engine host, and how soon a change reaches them, under a replay at full speed."""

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
MOST_COST = 0.10
AIM_MILLISECONDS = 250
_probes = count(1)


async def _watch(venue: Venue, cookie: str, symbol: str, seen: dict[int, float]) -> None:
    """Notes when each probe's price first appears."""
    reader, writer = await asyncio.open_connection("127.0.0.1", venue.port)
    writer.write(
        f"GET /console/stream/?symbol={symbol} HTTP/1.0\r\nHost: 127.0.0.1\r\nCookie: {cookie}\r\n\r\n".encode()
    )
    try:
        while chunk := await reader.read(1 << 20):
            for dollars in re.findall(rb"level=(\d+)\.00&", chunk) if symbol == "XYZ" else []:
                seen.setdefault(int(dollars), perf_counter())
        raise RuntimeError("A console's stream ended.")
    finally:
        writer.close()


async def _probe(venue: Venue, sent: dict[int, float]) -> None:
    """Each is a new best bid. The same flow runs with and without consoles, so that it is not counted as theirs."""
    while True:
        dollars = next(_probes)
        order = {
            "client_order_id": str(dollars),
            "account": "AAAA",
            "symbol": "XYZ",
            "side": "buy",
            "qty": 1,
            "price": dollars,
        }
        sent[dollars] = perf_counter()
        await asyncio.to_thread(venue.api, "alpha", "POST", "orders/", order)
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
    for name, place in (("no console", 0), (f"{CONSOLES} consoles", 1)):
        cpu, elapsed = (median(pair[place][column] for pair in results) for column in (0, 1))
        print(f"  {name:<12} host CPU {cpu:.2f} s in a replay of {elapsed:.1f} s")
    print(
        f"  cost {median(costs):+.1%} ({min(costs):+.1%} to {max(costs):+.1%}); target {MOST_COST:.0%}: {verdict(median(costs) < MOST_COST)}"
    )
    print(
        f"  order sent to console: p50 {percentiles[49]:.0f} ms, p99 {percentiles[98]:.0f} ms; aim {AIM_MILLISECONDS}: {verdict(percentiles[98] <= AIM_MILLISECONDS)}"
    )
