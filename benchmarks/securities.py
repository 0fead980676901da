"""A venue with every US security beside one with ten; and how the first push and the day's open grow."""

import secrets
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from http.client import HTTPConnection
from itertools import count
from statistics import median
from time import perf_counter, sleep
from typing import Any

import redis

from benchmarks import host, listings
from benchmarks.cluster import Cluster, until
from benchmarks.report import verdict
from benchmarks.servers import empty_venue

FEW, ALL = 10, listings.REAL_COUNT
SIZES = (ALL // 8, ALL // 2, ALL)
MAX_RATIO = 1.5
CALLS_PER_ROUND = 5
MAX_GROWTH_ROUNDS = 5
STEPS = "benchmarks.securities_steps"
FIRM_PAGES = """
    /home/ /ticket/ /ticket/?symbol=XYZ /market/ /market/?q=XY /securities/XYZ/ /search/?q=XYZ
    /symbols/?q=A /symbols/?q=X /symbols/?q=XY /symbols/?q=sample /api/v1/status/ /api/v1/securities/XYZ/
"""
STAFF_PAGES = """
    /queue/ /console/ /console/?symbol=XYZ /console/?q=XY /console/?q=A
    /securities/ /securities/?q=XYZ /securities/?q=A /securities/XYZ/
    /routing/ /search/?q=sample /readyz/trading /metrics
"""
PAGES = [("alpha", path) for path in FIRM_PAGES.split()] + [("ops", path) for path in STAFF_PAGES.split()]
_bids = count(1)


@dataclass
class Side:
    """One of the two venues."""

    venue: Cluster
    sessions: dict[str, str]
    redis: Any

    def get(self, user: str, path: str, connection: HTTPConnection) -> Any:
        token = {"Authorization": f"Bearer {self.venue.tokens[user]}"}
        cookie = {"Cookie": f"sessionid={self.sessions[user]}"}
        connection.request("GET", path, headers=token if path.startswith(("/api/", "/metrics")) else cookie)
        response = connection.getresponse()
        if response.status != 200:
            raise RuntimeError(f"{path} was refused, with status {response.status}.")
        return response

    def connect(self) -> closing[HTTPConnection]:
        return closing(HTTPConnection("127.0.0.1", self.venue.port, timeout=60))


@contextmanager
def _side(securities: int) -> Iterator[Side]:
    with empty_venue(DJANGO_SETTINGS_MODULE="benchmarks.site.settings") as venue:
        seeded = venue.python(f"{STEPS}.seed", securities)
        venue.tokens = seeded["tokens"]
        venue.start("web", "web", f"--port={venue.port}")
        for name in ("engine_host", "projector"):
            venue.start(name)
        venue.wait_until_trading()
        with venue.connect_redis() as connection:
            yield Side(venue, seeded["sessions"], connection)


def _page(user: str, path: str, side: Side) -> float:
    with side.connect() as connection:
        started = perf_counter()
        side.get(user, path, connection).read()
        return perf_counter() - started


def _rest_order(side: Side, price: str = "0.50") -> float:
    order = {"client_order_id": secrets.token_hex(8), "account": "AAAA", "symbol": "XYZ", "side": "buy"}
    started = perf_counter()
    side.venue.ok("alpha", "POST", "orders/", order | {"qty": 200, "price": price})
    return perf_counter() - started


def _host_order(side: Side) -> float:
    return host.round_trip(side.redis, host.HOST_STREAM)


def _order_to_console(side: Side) -> float:
    """The seconds from sending a new best bid until a console's stream carries it."""
    price = f"{20 + next(_bids)}.00"
    # Each opening renders every panel. Several a second would use up the user's share, and time its pacing.
    sleep(0.2)
    with side.connect() as connection:
        stream = side.get("ops", "/console/stream/?symbol=XYZ", connection)
        while b"event: fresh" not in stream.readline():
            pass
        started = perf_counter()
        _rest_order(side, price)
        while f"level={price}".encode() not in stream.readline():
            if perf_counter() - started > 60:
                raise TimeoutError("The bid did not reach the console.")
        return perf_counter() - started


def _compare(name: str, seconds: Callable[[Side], float], large: Side, small: Side, calls: int) -> float:
    """Times the two venues in turn, each going first as often. Prints and returns the median ratio."""
    pairs = []
    for call in range(calls + 2):
        order = 1 if call % 2 else -1
        pairs.append([seconds(side) for side in (large, small)[::order]][::order])
    del pairs[:2]
    ratio = median(full / few for full, few in pairs)
    full, few = (1000 * median(each) for each in zip(*pairs, strict=True))
    print(f"  {full:6.1f} ms {few:6.1f} ms  {ratio:5.2f} {verdict(ratio <= MAX_RATIO):<6} {name}")
    return ratio


def _run_ratios(rounds: int) -> None:
    print(f"\nWith {ALL:,} {'real' if listings.are_real() else 'invented'} securities, and with {FEW}")
    work: dict[str, Callable[[Side], float]] = {
        "an order through the host": _host_order,
        "an order by REST": _rest_order,
        "a console's panels, each rendered once": partial(_page, "ops", "/panels/"),
        "the same, with a search": partial(_page, "ops", "/panels/?q=XY"),
        **{f"{user} {path}": partial(_page, user, path) for user, path in PAGES},
        # Last, since a stream's panels go on being rendered for a moment.
        "an order, until it is on a console": _order_to_console,
    }
    with _side(ALL) as large, _side(FEW) as small:
        ratios = [_compare(*each, large, small, rounds * CALLS_PER_ROUND) for each in work.items()]
    summary = f"median ratio {median(ratios):.2f}, worst {max(ratios):.2f}; at most {MAX_RATIO}"
    print(f"  {summary}: {verdict(max(ratios) <= MAX_RATIO)}")


def _push_and_open(venue: Cluster, connection: Any, size: int, waits: list[float]) -> tuple[float, float]:
    """The seconds of the first push and of the next open. `waits` gets those of orders during the push."""
    with venue.down("engine_host"):
        venue.python(f"{STEPS}.start_again")
        connection.flushdb()
    until(lambda: connection.exists("chx:1of1:heartbeat"))
    venue.python(f"{STEPS}.fill", size)
    with ThreadPoolExecutor(1) as pool:
        pushing, sent = pool.submit(venue.python, f"{STEPS}.first_push"), []
        while not pushing.done():
            sent.append(host.round_trip(connection, host.HOST_STREAM))
            sleep(0.01)
    waits.append(max(sent))
    return pushing.result(), sum(venue.python(f"{STEPS}.next_open"))


def _run_growth(rounds: int) -> None:
    print("\nThe first push of the securities, and the day's open")
    waits: dict[int, list[float]] = {size: [] for size in SIZES}
    with empty_venue() as venue, redis.Redis.from_url(venue.environment["REDIS_URL"]) as connection:
        venue.python(f"{STEPS}.seed", FEW)
        venue.start("engine_host")
        timings = [
            [_push_and_open(venue, connection, size, waits[size]) for size in SIZES] for _ in range(rounds)
        ]
    for place, name in enumerate(("first push", "open")):
        seconds = [median(each[n][place] for each in timings) for n in range(len(SIZES))]
        figures = ", ".join(
            f"{size:,} in {1000 * each:,.0f} ms" for size, each in zip(SIZES, seconds, strict=True)
        )
        growth, allowed = median(each[-1][place] / each[0][place] for each in timings), SIZES[-1] / SIZES[0]
        print(f"  {name}: {figures}; {growth:.1f} times; at most {allowed:.1f}: {verdict(growth <= allowed)}")
    print(f"  the slowest order during a push of {ALL:,}: {1000 * median(waits[ALL]):.0f} ms")


def run(rounds: int) -> None:
    _run_ratios(rounds)
    _run_growth(min(rounds, MAX_GROWTH_ROUNDS))
