"""Group lookups and pushes at the size of a large venue."""

import random
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from statistics import median
from time import perf_counter

from benchmarks import seeds
from benchmarks.cluster import Cluster, until
from benchmarks.report import latency, percentiles, ratio_of, verdict
from benchmarks.servers import empty_venue

FIRMS = 500
REQUESTS_PER_ROUND = 200
APPROVALS = 100


@contextmanager
def _venue(firms: int) -> Iterator[Cluster]:
    with empty_venue(DJANGO_SETTINGS_MODULE="benchmarks.site.settings") as venue:
        venue.tokens = venue.python(seeds.large, firms)
        venue.start("web", "web", f"--port={venue.port}")
        until(lambda: venue.call("", "GET", "/readyz")[0] == 200)
        yield venue


def _lookups(venue: Cluster, route: str, firms: int, chance: random.Random) -> list[float]:
    seconds = []
    with closing(HTTPConnection("127.0.0.1", venue.port)) as connection:
        for _ in range(REQUESTS_PER_ROUND):
            account = f"F{chance.randrange(firms)}X{chance.randrange(100)}"
            path = f"/api/v1/{route.format(account)}?on={chance.randrange(2009, 2014)}-06-03"
            started = perf_counter()
            connection.request("GET", path, headers={"Authorization": f"Bearer {venue.tokens['ops']}"})
            response = connection.getresponse()
            if b'"id"' not in response.read() or response.status != 200:
                raise RuntimeError(f"{path} found nothing.")
            seconds.append(perf_counter() - started)
    return seconds


def _approval(venue: Cluster, account: str) -> float:
    form = {
        "signer_name": "Alpha Principal",
        "signer_title": "Principal",
        "acknowledged": True,
        "kind": "enable",
    }
    request = venue.ok(
        "alpha", "POST", "requests/", form | {"groups": [{"accounts": [account], "default_action": "N"}]}
    )
    started = perf_counter()
    venue.ok("ops", "POST", f"requests/{request['id']}/approve/")
    # Not through the API, whose work would take a core from what is being timed.
    until(
        lambda: venue.query(f"SELECT 1 FROM mtp_request WHERE id = {request['id']} AND staged_at IS NOT NULL")
    )
    return perf_counter() - started


def run(rounds: int) -> None:
    chance, timings = random.Random(1), defaultdict(list)
    with _venue(FIRMS) as large, _venue(FIRMS // 10) as small:
        work = {
            "bare view": (large, "bare/{}/", FIRMS),
            "lookup": (large, "accounts/{}/group/", FIRMS),
            "at a tenth": (small, "accounts/{}/group/", FIRMS // 10),
        }
        for _ in range(rounds + 1):
            for name, arguments in work.items():
                timings[name].append(_lookups(*arguments, chance))
        rates = {name: [len(each) / sum(each) for each in done[1:]] for name, done in timings.items()}
        seconds = {name: [one for each in done[1:] for one in each] for name, done in timings.items()}
        print(f"\nGroup lookup with {FIRMS} firms, {FIRMS * 100:,} accounts and five years of history")
        for name in work:
            print(f"  {name:<11} {median(rates[name]):,.0f} a second, {latency(seconds[name])}")
        growth = percentiles(seconds["lookup"])[1] / percentiles(seconds["at a tenth"])[1]
        print(f"  {ratio_of(rates['lookup'], rates['bare view'], 0.6)}")
        print(f"  p99 is {growth:.2f} times that at a tenth; at most 1.5: {verdict(growth <= 1.5)}")

        for name in ("engine_host", "worker", "beat", "projector"):
            large.start(name)
        large.wait_until_trading()
        waits = [_approval(large, f"A{n}") for n in range(APPROVALS + 2)][2:]
        met = percentiles(waits)[1] < 1000
        print(f"\nApproval until staged: {latency(waits)}; under 1 s: {verdict(met)}")
