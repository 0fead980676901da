"""How the time to price an auction grows: with its orders, and not with the ticks between them."""

import json
import random
from statistics import median
from time import perf_counter

import engine
from benchmarks import flows
from benchmarks.report import verdict

MIDDLE_CENTS = 100_000_000
MAX_GROWTH_BY_RANGE = 1.5


def run(rounds: int) -> None:
    shapes = [(1000, 10_000), (1000, 100_000_000), (10_000, 100_000_000)]
    narrow, wide, many = map(
        median, zip(*([_conclusion(*shape) for shape in shapes] for _ in range(rounds)), strict=True)
    )
    print("\nPricing, matching and leaving an auction")
    for (orders, ticks), seconds in zip(shapes, (narrow, wide, many), strict=True):
        print(f"  {orders:>6,} orders over {ticks:>11,} ticks   {1000 * seconds:.1f} ms")
    met = verdict(wide / narrow <= MAX_GROWTH_BY_RANGE)
    print(f"  growth with the range {wide / narrow:.2f}; at most {MAX_GROWTH_BY_RANGE}: {met}")
    print(f"  growth with ten times the orders {many / wide:.1f}")


def _conclusion(orders: int, ticks: int) -> float:
    """The seconds that it takes to price, match and leave an auction in which no two prices are alike."""
    matcher, middle = flows.open_engine(), flows.dollars(MIDDLE_CENTS)
    prices = random.Random(1).sample(range(MIDDLE_CENTS - ticks // 2, MIDDLE_CENTS + ticks // 2), orders)
    quote = {"op": "quote", "symbol": "XYZ"}
    flows.apply_all(
        matcher,
        [
            {"op": "rules", "routing": True},
            {"op": "security", "symbol": "XYZ", "snap": True, "snap_size": 1},
            quote | {"bid": middle, "ask": middle, "at": "10:10:00"},
            flows.order("start", "buy", 100, MIDDLE_CENTS) | {"flags": ["start_snap"]},
            quote | {"bid": "0.01", "ask": "9999999.99"},
            *(flows.order(str(n), ("buy", "sell")[n % 2], 100, cents) for n, cents in enumerate(prices)),
        ],
    )
    tick = engine.decode(json.dumps({"op": "tick", "at": "10:10:01"}))
    started = perf_counter()
    events = matcher.apply(tick)
    seconds = perf_counter() - started
    if not any(event.to_dict().get("matched") for event in events):
        raise RuntimeError("The auction matched nothing.")
    return seconds
