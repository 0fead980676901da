"""Each venue here is separate processes, on a PostgreSQL and a Redis-protocol server that the tests own."""

import os
import signal
from contextlib import closing, contextmanager

import pytest

from benchmarks import seeds
from benchmarks.cluster import free_port
from chxportal.folder import DataFolder
from tests.chaos.load import SPARE_ACCOUNTS
from tests.chaos.venue import Venue
from tests.servers import POSTGRESQL_PROGRAMS, PostgresServer, RedisServer

KILLS, SEED = int(os.environ.get("CHX_KILLS", 8)), int(os.environ.get("CHX_SEED", 1))
_SUMMARY = pytest.StashKey[list]()


@pytest.fixture
def summary(request):
    """Lines to print at the end of the run, whether it passes or fails."""
    return request.config.stash.setdefault(_SUMMARY, [])


def pytest_terminal_summary(terminalreporter, config):
    for line in config.stash.get(_SUMMARY, []):
        terminalreporter.write_line(line)


@pytest.fixture(scope="session", autouse=True)
def cleans_up_when_terminated():
    """A venue's processes have sessions of their own, so they would outlive a run that just died."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    yield
    signal.signal(signal.SIGTERM, before)


@pytest.fixture(scope="session")
def postgres():
    if not POSTGRESQL_PROGRAMS:
        (pytest.fail if os.environ.get("CHX_REQUIRE_POSTGRESQL") else pytest.skip)(
            "PostgreSQL is not installed"
        )
    server = PostgresServer().start()
    yield server
    server.remove()


@contextmanager
def running_venue(folder, postgres, *, shards=1, standbys=0, webs=1, prepare=None):
    """On SQLite if `postgres` is None. The first shards get the standbys. `prepare` adds to the data."""
    seeds.make_demo_folder(folder)
    redis = RedisServer(DataFolder(folder).redis_socket).start()
    settings = {
        "DATABASE_URL": postgres.create_database() if postgres else "",
        "REDIS_URL": redis.url,
        "CHX_SHARDS": str(shards),
        "CHX_FIX_PORT": str(free_port()),
        "CHX_SWEEP_SECONDS": "1",
        "CHX_LOG_LEVEL": "INFO",
        "PYTHONDONTWRITEBYTECODE": "",  # or each restart would compile the sources again
        "PATH": f"{POSTGRESQL_PROGRAMS}:{os.environ['PATH']}",
    }
    with closing(Venue(folder, **settings)) as venue:
        try:
            venue.redis, venue.postgres, venue.shards = redis, postgres, range(1, shards + 1)
            venue.tokens = venue.python(seeds.demo, SPARE_ACCOUNTS)
            if prepare:
                venue.python(prepare)
            venue.ports = [venue.port, *(free_port() for _ in range(1, webs))]
            for n, port in enumerate(venue.ports, 1):
                venue.start(f"web{n}", "web", f"--port={port}")
            for shard in venue.shards:
                venue.start(f"host{shard}", "engine_host", f"--shard={shard}")
            for shard in venue.shards[:standbys]:
                venue.start(f"spare{shard}", "engine_host", f"--shard={shard}")
            for name in ("worker", "beat", "projector"):
                venue.start(name)
            venue.wait_until_trading()
            yield venue
        finally:
            redis.stop()
            (folder / "venue.log").write_text("\n".join(venue.log))
            print("\n".join(line[:300] for line in venue.log if "chxportal.access" not in line)[-30_000:])
