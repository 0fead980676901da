"""Another firm's order time while one user is at every cap, and keeps trying for more.

Run it alone with `python -m benchmarks.quotas`. There is one web process, so the two must share it.
"""

import asyncio
import io
import multiprocessing
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from itertools import count
from statistics import median
from typing import Any

import openpyxl
import redis

from benchmarks import seeds
from benchmarks.cluster import Cluster, until
from benchmarks.report import latency, verdict
from benchmarks.servers import empty_venue

MAX_RATIO = 3.0
EXPORTED_ROWS = 100_000
UPLOADED_ROWS = 99_000
# Connections of each kind. Each asks again as soon as it is answered or refused.
CONNECTIONS = {"uploads": 4, "exports": 4, "pdfs": 4, "streams": 400}
QUIET_SECONDS = 12
RAMP_SECONDS = 5
# Between the starts of the kinds, so that each has its slots before the streams' flood.
STAGGER_SECONDS = 1
LOADED_SECONDS = 55
ORDER_GAP_SECONDS = 0.05
CSRF_TOKEN = "a" * 32

_order_numbers = count()


def _order_times(venue: Cluster, seconds: float) -> list[float]:
    """Places orders for so long, and returns the time of each. Every second one trades."""
    times, ends_at = [], time.monotonic() + seconds
    while time.monotonic() < ends_at:
        number = next(_order_numbers)
        order = {"client_order_id": f"c{number}", "account": "DDDD", "symbol": "XYZ", "qty": 100}
        order |= {"side": ("buy", "sell")[number % 2], "price": "10.00"}
        started = time.perf_counter()
        venue.ok("delta", "POST", "orders/", order)
        times.append(time.perf_counter() - started)
        time.sleep(ORDER_GAP_SECONDS)
    return times


def _upload_body() -> bytes:
    workbook, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = workbook.create_sheet()
    sheet.append(["Group", "Account", "Default action"])
    for number in range(UPLOADED_ROWS):
        sheet.append([f"G{number // 5}", f"A{number}", "N"])
    workbook.save(file)
    head = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="groups.xlsx"\r\n\r\n'
    return head + file.getvalue() + b"\r\n--edge--\r\n"


def _request(kind: str, number: int, user: dict[str, Any], upload: bytes) -> bytes:
    """A request for one kind of work. No two streams share all their panels, and sessions take turns."""
    symbol = ("XYZ", "ACME", "BOLT", "LAKE", "PRAI")[number % 5]
    line = {
        "exports": "GET /orders/?format=csv",
        "streams": f"GET /market/stream/?symbol={symbol}&page={number + 1}",
        "pdfs": f"GET {user['pdf']}",
        "uploads": "POST /requests/enable/from-file/",
    }[kind]
    body = upload if kind == "uploads" else b""
    headers = [
        f"{line} HTTP/1.0",
        "Host: 127.0.0.1",
        f"Cookie: sessionid={user['sessions'][number % 2]}; csrftoken={CSRF_TOKEN}",
        f"X-CSRFToken: {CSRF_TOKEN}",
        f"Content-Length: {len(body)}",
        *(["Content-Type: multipart/form-data; boundary=edge"] if body else []),
    ]
    return "\r\n".join([*headers, "", ""]).encode() + body


async def _keep_asking(port: int, kind: str, request: bytes, tally: Counter[tuple[str, str]]) -> None:
    while True:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        with closing(writer):
            writer.write(request)
            status = (await reader.readline()).decode().split()[1]
            if status not in ("200", "429"):
                raise RuntimeError(f"One of the {kind} got {status}.")
            tally[kind, status] += 1
            while chunk := await reader.read(1 << 20):
                tally[kind, "bytes"] += len(chunk) if status == "200" else 0


def _load(port: int, user: dict[str, Any], upload: bytes, seconds: float) -> Counter[tuple[str, str]]:
    """Keeps the user at every cap. It has a process of its own, so that it does not slow the timing."""
    tally: Counter[tuple[str, str]] = Counter()

    async def run_all() -> None:
        loops = []
        for kind, connections in CONNECTIONS.items():
            requests = [_request(kind, number, user, upload) for number in range(connections)]
            loops += [asyncio.create_task(_keep_asking(port, kind, each, tally)) for each in requests]
            await asyncio.sleep(STAGGER_SECONDS)
        for failed in (await asyncio.wait(loops, timeout=seconds, return_when=asyncio.FIRST_EXCEPTION))[0]:
            failed.result()

    asyncio.run(run_all())
    return tally


def run() -> None:
    upload = _upload_body()
    with (
        empty_venue() as venue,
        redis.Redis.from_url(venue.environment["REDIS_URL"]) as leases,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
    ):
        pool.submit(int).result()  # so that it has started by the time it is needed
        user = venue.python(seeds.busy_firm, EXPORTED_ROWS)
        venue.tokens = user["tokens"]
        venue.start("web", "web", f"--port={venue.port}")
        venue.start("engine_host")
        venue.start("projector")
        venue.wait_until_trading()
        _order_times(venue, 2)
        before = _order_times(venue, QUIET_SECONDS)
        load = pool.submit(_load, venue.port, user, upload, LOADED_SECONDS + 1)
        _order_times(venue, RAMP_SECONDS)
        loaded = _order_times(venue, LOADED_SECONDS)
        tally = load.result()
        until(lambda: not leases.keys("*:quota:*"), 300)  # an upload goes on after its sender has left
        after = _order_times(venue, QUIET_SECONDS)
    print("\nAnother firm's REST orders while one user is at every cap")
    for kind, connections in CONNECTIONS.items():
        served, refused, size = (tally[kind, each] for each in ("200", "429", "bytes"))
        print(
            f"  {connections:>3} loops of {kind:<8} {served} served ({size / 1e6:.1f} MB), {refused} refused"
        )
    for name, times in (("before", before), ("under the load", loaded), ("after", after)):
        print(f"  {name:<15} {latency(times)} ({len(times)} orders)")
    if unreached := [kind for kind in CONNECTIONS if not tally[kind, "429"]]:
        raise RuntimeError(f"The load never reached the cap on {', '.join(unreached)}, so it shows nothing.")
    ratio = median(loaded) / median(before + after)
    print(f"  median {ratio:.2f} times the usual; at most {MAX_RATIO:.0f}: {verdict(ratio <= MAX_RATIO)}")


if __name__ == "__main__":
    run()
