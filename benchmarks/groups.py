"""How group lookups grow with accounts and with web workers, and pushes at the size of a large venue."""

from statistics import median
from time import perf_counter

from benchmarks import callers
from benchmarks.cluster import Cluster, free_port, until
from benchmarks.report import latency, percentiles, ratio_of, verdict
from benchmarks.stock_view import FIRMS

APPROVALS = 100
# Enough connections that each worker gets some.
MANY_CLIENTS = 16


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


def _compare_sizes(large: Cluster, rounds: int) -> None:
    with callers.large_venue(FIRMS // 10) as small:
        sides = [callers.lookups(large), callers.lookups(small, FIRMS // 10)]
        pairs = [[side(clients=1) for side in sides] for _ in range(rounds + 1)][1:]
    seconds = [[one for each in side for one in each.seconds] for side in zip(*pairs, strict=True)]
    growth = percentiles(seconds[0])[1] / percentiles(seconds[1])[1]
    print(f"\nGroup lookups from one client, with {FIRMS * 100:,} accounts: {latency(seconds[0])}")
    print(f"  p99 is {growth:.2f} times that at a tenth; at most 1.5: {verdict(growth <= 1.5)}")


def _compare_workers(venue: Cluster, rounds: int) -> None:
    port = free_port()
    venue.start("two workers", "web", f"--port={port}", "--workers=2")
    until(lambda: venue.call("", "GET", "/readyz", port=port)[0] == 200)
    sides = [callers.lookups(venue), callers.lookups(venue, port=port)]
    pairs = [[side(clients=MANY_CLIENTS).rate for side in sides] for _ in range(rounds + 2)][2:]
    one, two = map(list, zip(*pairs, strict=True))
    print(f"\nGroup lookups a second from {MANY_CLIENTS} clients")
    print(f"  one web worker {median(one):,.0f}, two {median(two):,.0f}: {ratio_of(two, one, 1.3)}")


def run(rounds: int) -> None:
    with callers.large_venue() as large:
        _compare_sizes(large, rounds)
        _compare_workers(large, rounds)
        for name in ("engine_host", "worker", "beat", "projector"):
            large.start(name)
        large.wait_until_trading()
        waits = [_approval(large, f"A{n}") for n in range(APPROVALS + 2)][2:]
        met = percentiles(waits)[1] < 1000
        print(f"\nApproval until staged: {latency(waits)}; under 1 s: {verdict(met)}")
