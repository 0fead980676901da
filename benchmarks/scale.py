"""How time and memory grow with the size of the book."""

import gc
import json
import tracemalloc
from collections.abc import Iterator
from statistics import median
from time import perf_counter

from benchmarks.flows import Command, apply_all, dollars, open_engine, order
from benchmarks.report import verdict
from engine import Engine, decode

SMALL, LARGE = 10_000, 100_000
MAX_GROWTH = 1.5
MAX_BYTES = 500
TIMED = 2000
MID = 100_000  # cents


def _untouched(count: int) -> Iterator[Command]:
    """Ten orders a level, of every kind, clear of the quotes and inside the bands."""
    kinds: list[Command] = [{}, {}, {"flags": ["chx_only"]}, {"display": 100}, {"display": 0}]
    for number in range(count):
        side, away = ("buy", -100 - number // 20) if number % 2 else ("sell", 100 + number // 20)
        yield order(f"resting-{number}", side, 500, MID + away, number) | kinds[number % 5]


def _quote(number: int) -> Command:
    return {
        "op": "quote",
        "symbol": "XYZ",
        "bid": dollars(MID - 5 - number % 2),
        "ask": dollars(MID + 5 + number % 2),
    }


def _bands(number: int) -> Command:
    reach = 10_000 + number % 2
    return {"op": "bands", "symbol": "XYZ", "lower": dollars(MID - reach), "upper": dollars(MID + reach)}


def _book(count: int) -> Engine:
    engine = open_engine()
    slid = [order(f"slid-{number}", "buy", 100, MID + 50) | {"flags": ["chx_only"]} for number in range(3)]
    apply_all(engine, [_quote(0), _bands(0), *_untouched(count), *slid])
    return engine


def _nanoseconds(engine: Engine, kind: str) -> float:
    if kind == "cancel":
        doomed = [order(f"doomed-{n}", "buy", 100, MID - 100 - n % 400) for n in range(TIMED)]
        apply_all(engine, doomed)
        commands = [{"op": "cancel", "id": each["id"], "account": each["account"]} for each in doomed]
    else:
        commands = [(_quote if kind == "quote" else _bands)(number + 1) for number in range(TIMED)]
    decoded = [decode(json.dumps(command)) for command in commands]
    gc.collect(0)
    started = perf_counter()
    for command in decoded:
        engine.apply(command)
    return (perf_counter() - started) / TIMED * 1e9


def run_growth(rounds: int) -> None:
    print(f"\nTime with {SMALL:,} and with {LARGE:,} orders that are not touched")
    books = _book(SMALL), _book(LARGE)
    for kind in ("cancel", "quote", "band change"):
        times = [[_nanoseconds(book, kind) for book in books] for _ in range(rounds)]
        small, large = map(median, zip(*times, strict=True))
        growth = median(large / small for small, large in times)
        print(
            f"  {kind:<12}{small:>7,.0f} ns {large:>7,.0f} ns   "
            f"growth {growth:.2f}; target {MAX_GROWTH}: {verdict(growth <= MAX_GROWTH)}"
        )


def run_memory(count: int) -> None:
    engine = open_engine()
    gc.collect()
    tracemalloc.start()
    apply_all(engine, _untouched(count))
    each = tracemalloc.get_traced_memory()[0] / count
    tracemalloc.stop()
    print(f"\nMemory with {engine.summary()['orders']:,} resting orders")
    print(f"  {each:.0f} bytes an order; target {MAX_BYTES}: {verdict(each <= MAX_BYTES)}")
