"""Group lookups and orders by REST, beside a stock Django REST Framework view."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import count
from statistics import median
from time import perf_counter

from benchmarks import http_load, seeds, stock_view
from benchmarks.cluster import Cluster, until
from benchmarks.http_load import Timing
from benchmarks.report import latency, ratio_of
from benchmarks.servers import empty_venue
from benchmarks.stock_view import CLIENTS, FIRMS

LOOKUP_TARGET, ORDER_TARGET = 1.0, 0.3
# Every call is counted, as in production, and none is refused.
RATE_LIMITS = dict.fromkeys(("CHX_RATE_ADDRESS", "CHX_RATE_USER"), "1000000/10 seconds")
KEEPER = "stock view that keeps its connection"
CANCELS = 300
_numbers, _cancels = count(), count()


@contextmanager
def large_venue(firms: int = FIRMS) -> Iterator[Cluster]:
    """A venue with 100 accounts for each firm, and one web worker."""
    with empty_venue(**RATE_LIMITS) as venue:
        venue.tokens = venue.python(seeds.large, firms)
        venue.start("web", "web", f"--port={venue.port}", "--workers=1")
        until(lambda: venue.call("", "GET", "/readyz")[0] == 200)
        yield venue


def lookups(venue: Cluster, firms: int = FIRMS, port: int = 0) -> Callable[..., Timing]:
    """A function that times one round of lookups."""
    requests = stock_view.lookups(f"Bearer {venue.tokens['ops']}", firms)
    return partial(stock_view.time_a_round, port or venue.port, requests, b'"id"')


def orders(venue: Cluster) -> Callable[..., Timing]:
    """A function that times one round of orders. Every second one trades."""

    def requests() -> Iterator[bytes]:
        for number in _numbers:
            user, account, side = ("alpha", "AAAA", "buy") if number % 2 else ("omega", "WXYZ", "sell")
            order = {"account": account, "symbol": "XYZ", "side": side, "qty": 100, "price": "10.00"}
            body = json.dumps(order | {"client_order_id": f"c{number}"}).encode()
            yield http_load.request("POST", "/api/v1/orders/", f"Bearer {venue.tokens[user]}", body)

    return partial(stock_view.time_a_round, venue.port, requests(), b'"leaves"')


def _cancel(venue: Cluster) -> float:
    """The seconds to cancel a new order, which the projections may not have yet. It connects afresh."""
    order = {"account": "AAAA", "symbol": "XYZ", "side": "buy", "qty": 100, "price": "9.00"}
    placed = venue.ok("alpha", "POST", "orders/", order | {"client_order_id": f"x{next(_cancels)}"})
    started = perf_counter()
    venue.ok("alpha", "DELETE", f"orders/{placed['id']}/")
    return perf_counter() - started


def _is_projected(venue: Cluster) -> bool:
    newest = "(SELECT MAX(number) FROM market_batch)"
    return bool(venue.query(f"SELECT 1 FROM market_cursor WHERE batch_number = {newest}"))


def run(rounds: int) -> None:
    with large_venue() as venue, ExitStack() as stack:
        for name in ("engine_host", "projector"):
            venue.start(name)
        venue.wait_until_trading()
        work: dict[str, Callable[[], Timing]] = {
            "stock view": stack.enter_context(stock_view.running()),
            KEEPER: stack.enter_context(stock_view.running(keeps_connections=True)),
            "group lookups": lookups(venue),
            "orders": orders(venue),
            "group lookups, from one client": partial(lookups(venue), clients=1),
            "orders, from one client": partial(orders(venue), clients=1),
        }
        timings: dict[str, list[Timing]] = {name: [] for name in work}
        for _ in range(rounds + 1):
            for name, one_round in work.items():
                timings[name].append(one_round())
                until(lambda: _is_projected(venue))  # or the next round would pay for this one
        cancels = [_cancel(venue) for _ in range(CANCELS)]
    print(f"\nREST calls from {CLIENTS} clients, with {FIRMS * 100:,} accounts and five years of history")
    rates = {name: [each.rate for each in done[1:]] for name, done in timings.items()}
    for name, done in timings.items():
        seconds = [one for each in done[1:] for one in each.seconds]
        print(f"  {name:<37} {median(rates[name]):>6,.0f} a second, {latency(seconds)}")
    for name, target in (("group lookups", LOOKUP_TARGET), ("orders", ORDER_TARGET)):
        print(f"  {name} over the stock view: {ratio_of(rates[name], rates['stock view'], target)}")
        print(f"    over the one that keeps its connection: {ratio_of(rates[name], rates[KEEPER])}")
    print(f"  a cancel straight after its order, from one client: {latency(cancels)}")
