"""Runs the stock project in `benchmarks/stock`, under granian's WSGI mode with one worker."""

import os
import random
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from benchmarks import http_load
from benchmarks.cluster import free_port, until
from benchmarks.servers import empty_database

FIRMS = 500
CLIENTS = 4
SECONDS_PER_ROUND = 1.0


def lookups(authorization: str, firms: int = FIRMS) -> Iterator[bytes]:
    """Requests for the groups of random accounts on random days. The portal gets the same."""
    chance = random.Random(1)
    while True:
        account = f"F{chance.randrange(firms)}X{chance.randrange(100)}"
        path = f"/api/v1/accounts/{account}/group/?on={chance.randrange(2009, 2014)}-06-03"
        yield http_load.request("GET", path, authorization)


def time_a_round(
    port: int, requests: Iterator[bytes], expected: bytes, clients: int = CLIENTS
) -> http_load.Timing:
    return http_load.run(port, requests, clients=clients, seconds=SECONDS_PER_ROUND, expected=expected)


@contextmanager
def running(*, keeps_connections: bool = False) -> Iterator[Callable[[], http_load.Timing]]:
    """Yields a function that times one round, of four clients.

    The database is a new one on the server in DATABASE_URL, or else SQLite. Stock Django connects to it
    afresh for each request.
    """
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="chx-bench-"))
        environment = os.environ | {
            "DJANGO_SETTINGS_MODULE": "benchmarks.stock.settings",
            "PYTHONPATH": str(Path(__file__).parents[1]),
            "STOCK_DATABASE_URL": stack.enter_context(empty_database()) or f"sqlite:///{folder}/db.sqlite3",
            "STOCK_CONN_MAX_AGE": "600" if keeps_connections else "0",
        }
        seed = [sys.executable, "-P", "-m", "benchmarks.stock.seed", str(FIRMS * 100)]
        token = subprocess.run(seed, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout
        port = free_port()
        # One thread, with which it is fastest.
        granian = [sys.executable, "-P", "-m", "granian", "--interface=wsgi", "--workers=1", "--no-log"]
        granian += ["--blocking-threads=1", f"--port={port}", "--factory"]
        granian += ["django.core.wsgi:get_wsgi_application"]
        stack.callback(stack.enter_context(subprocess.Popen(granian, env=environment)).terminate)
        until(lambda: _is_listening(port))
        one_round = partial(time_a_round, port, lookups(f"Token {token.strip()}"), b'"id"')
        one_round()  # to warm up
        yield one_round


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
