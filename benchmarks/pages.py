"""A large firm's pages beside those of a firm a tenth its size.

Run it alone with `python -m benchmarks.pages`.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from statistics import median
from time import perf_counter
from typing import Any

from benchmarks import seeds
from benchmarks.cluster import Cluster, until
from benchmarks.report import verdict
from benchmarks.servers import empty_venue

ACCOUNTS, EXECUTIONS = 5_000, 1_000_000
MAX_RATIO = 2.0
FIRM_PAGES = """
    /home/ /notices/ /search/?q=A17 /search/?q=c1000 /search/?q=nothing
    /requests/ /requests/?account=A1 /requests/{request}/ /requests/{large_request}/
    /requests/enable/ /requests/enable/?group={group} /requests/disable/ /mtp-check/
    /groups/ /groups/?q=A17 /groups/{group}/ /groups/{large_group}/
    /coverage/ /coverage/?status=not_covered /coverage/?sort=group
    /self-trades/ /self-trades/?account=A17 /self-trades/?since=2013-12-02
    /self-trades/by-pair/ /self-trades/reviews/ /self-trades/reviews/2014-01/
    /prevented-matches/ /prevented-matches/?q={matched} /prevented-matches/by-day/ /audit/
    /ticket/ /ticket/cross/ /market/ /routing/ /routing/routes/
    /orders/ /orders/?account=A17 /orders/?status=open /orders/?since=2014-01-06&until=2014-01-06
    /orders/{order}/
    /executions/ /executions/?account=A17 /executions/?symbol=XYZ&side=sell /executions/?sort=at
    /executions/?since=2014-01-06&until=2014-01-06
    /firms/{firm}/ /trading-accounts/ /trading-accounts/?q=A17 /trading-accounts/A1/ /permits/ /users/ /fix/
"""
STAFF_PAGES = "/firms/ /firms/{firm}/ /queue/ /groups/ /executions/ /self-trades/ /audit/ /search/?q=A17"
PAGES = [("alpha", path) for path in FIRM_PAGES.split()] + [("ops", path) for path in STAFF_PAGES.split()]


@contextmanager
def _venue(divisor: int) -> Iterator[tuple[Cluster, dict[str, Any]]]:
    with empty_venue() as venue:
        seeded = venue.python(seeds.large_firm, ACCOUNTS // divisor, EXECUTIONS // divisor)
        venue.start("web", "web", f"--port={venue.port}")
        until(lambda: venue.call("", "GET", "/readyz")[0] == 200)
        yield venue, seeded


def _seconds(venue: Cluster, seeded: dict[str, Any], user: str, path: str) -> float:
    with closing(HTTPConnection("127.0.0.1", venue.port)) as connection:
        cookie = {"Cookie": f"sessionid={seeded['sessions'][user]}"}
        started = perf_counter()
        connection.request("GET", path.format(**seeded["ids"]), headers=cookie)
        response = connection.getresponse()
        if b"error-summary" in response.read() or response.status != 200:
            raise RuntimeError(f"{path} was refused, with status {response.status}.")
        return perf_counter() - started


def run(rounds: int) -> None:
    print(
        f"\nPages of a firm with {ACCOUNTS:,} accounts and {EXECUTIONS:,} executions, and at a tenth of that"
    )
    ratios = []
    with _venue(1) as large, _venue(10) as small:
        for page in PAGES:
            pairs = [(_seconds(*large, *page), _seconds(*small, *page)) for _ in range(rounds + 1)][1:]
            ratios.append(median(full / tenth for full, tenth in pairs))
            full, tenth = (1000 * median(each) for each in zip(*pairs, strict=True))
            figures = (
                f"{full:5.0f} ms {tenth:5.0f} ms  {ratios[-1]:5.2f} {verdict(ratios[-1] <= MAX_RATIO):<6}"
            )
            print(f"  {figures} {' '.join(page)}")
    summary = f"median ratio {median(ratios):.2f}, worst {max(ratios):.2f}; at most {MAX_RATIO}"
    print(f"  {len(PAGES)} pages: {summary}: {verdict(max(ratios) <= MAX_RATIO)}")


if __name__ == "__main__":
    run(rounds=11)
