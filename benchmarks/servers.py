"""Empty venues for benchmarks: on the PostgreSQL in DATABASE_URL, or else on SQLite."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from benchmarks import seeds
from benchmarks.cluster import Cluster, until
from chxportal.folder import DataFolder
from chxportal.launch import embedded_redis


@contextmanager
def empty_database() -> Iterator[str]:
    """The URL of a new database beside the one in DATABASE_URL, or "" for SQLite."""
    url = os.environ.get("DATABASE_URL", "")
    if not url.startswith("postgres"):
        yield ""
        return
    name = f"test_chx_{os.urandom(6).hex()}"
    with psycopg.connect(url, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(url)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def empty_venue(**settings: str) -> Iterator[Cluster]:
    """A cluster with a new database and Redis, and no process yet. A demo's clock keeps it in a session."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="chx-bench-")))
        seeds.make_demo_folder(folder)
        socket = DataFolder(folder).redis_socket
        stack.callback(stack.enter_context(subprocess.Popen(embedded_redis.command(socket))).kill)
        until(socket.exists)
        settings |= {
            "DATABASE_URL": stack.enter_context(empty_database()),
            "REDIS_URL": f"unix://{socket}",
            "CHX_REDIS_PREFIX": "chx",
        }
        yield stack.enter_context(closing(Cluster(folder, **settings)))
