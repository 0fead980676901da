"""Whether a host's restart time or memory depends on how long the venue has run."""

import os
import time
from datetime import timedelta
from pathlib import Path
from statistics import median
from typing import Any
from unittest import mock

from benchmarks import seeds
from benchmarks.host import order
from benchmarks.report import verdict
from benchmarks.servers import empty_venue
from market.transport import messages

ORDERS_PER_BATCH = 1000
ORDERS_PER_SECOND = 2000
RESTING = 5000
AFTER_THE_SNAPSHOT = 25_000
ORDERS_PER_DAY = 300_000


class _Run:
    """A real host, in a process whose clocks move with the orders: hours pass in seconds."""

    def __init__(self) -> None:
        from django.utils import timezone

        from market.host.processor import Host

        self.now, self.sent = timezone.now(), 0
        mock.patch.object(timezone, "now", lambda: self.now).start()
        self.host = Host()

    def send(self, entries: list[messages.Entry]) -> None:
        self.sent += len(entries)
        self.now += timedelta(seconds=len(entries) / ORDERS_PER_SECOND)
        envelope = messages.Envelope(f"e{self.sent}", time.time() + 30, entries)
        if rejections := self.host.process([envelope])[envelope.id].rejections:
            raise RuntimeError(f"Orders were rejected: {rejections}")
        self.host.snapshot(only_if_due=True)

    def rest(self) -> None:
        terms: dict[str, Any] = {"op": "order", "account": "DDDD", "symbol": "XYZ", "side": "buy", "qty": 100}
        self.send(
            [
                messages.entry(terms | {"id": f"r{self.sent + n}", "price": f"9.{n % 100:02}"})
                for n in range(RESTING)
            ]
        )

    def trade(self, orders: int) -> None:
        for _ in range(orders // ORDERS_PER_BATCH):
            self.send([order(self.sent + n) for n in range(ORDERS_PER_BATCH)])


def fill(total: int) -> None:
    run = _Run()
    run.rest()
    run.trade(total - AFTER_THE_SNAPSHOT - RESTING)
    run.host.snapshot()
    run.trade(AFTER_THE_SNAPSHOT)


def restart_seconds() -> float:
    """A host's time to start just after a crash, with a minute's keys to load. Python's start is left out."""
    from django.utils import timezone

    from core import calendar, clock
    from market.host.processor import Host
    from market.models import Batch

    crashed_at = Batch.objects.values_list("committed_at", flat=True).latest("pk")
    mock.patch.object(timezone, "now", lambda: crashed_at).start()
    calendar.is_trading_day(clock.today())
    started = time.perf_counter()
    Host().process([])
    return time.perf_counter() - started


def megabytes_by_day(days: int) -> list[float]:
    """The host's resident memory after each of so many trading days. Needs Linux."""
    from core import calendar, clock

    run, found = _Run(), []
    for _ in range(days):
        run.rest()
        run.trade(ORDERS_PER_DAY)
        found.append(int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6)
        run.now += calendar.trading_day_after(clock.today()) - clock.today()
    return found


def run_restart(rounds: int) -> None:
    with empty_venue() as young, empty_venue() as old:
        for venue, total in ((young, 1_000_000), (old, 10_000_000)):
            venue.python(seeds.demo, 0)
            venue.python(fill, total)
        pairs = [[venue.python(restart_seconds) for venue in (young, old)] for _ in range(rounds)]
    short, long = map(median, zip(*pairs, strict=True))
    ratio = max(long / short, short / long)
    print(f"\nRestart after 1 million commands {short:.2f} s, after 10 million {long:.2f} s")
    print(f"  {ratio:.2f} times apart; at most 1.5: {verdict(ratio <= 1.5)}")


def run_days() -> None:
    with empty_venue() as venue:
        venue.python(seeds.demo, 0)
        sizes = venue.python(megabytes_by_day, 10)
    growth = sizes[-1] / sizes[1]
    print(
        f"\nHost MB after each day of {ORDERS_PER_DAY:,} orders: {' '.join(f'{size:.0f}' for size in sizes)}"
    )
    print(f"  day 10 is {growth:.3f} times day 2; flat, within 5%: {verdict(growth <= 1.05)}")
