"""Each venue here is separate processes, on a PostgreSQL and a Redis-protocol server that the tests own."""

import os
from contextlib import closing, contextmanager

import pytest

from benchmarks import seeds
from benchmarks.cluster import Cluster, free_port
from chxportal.folder import DataFolder
from tests.servers import POSTGRESQL_PROGRAMS, PostgresServer, RedisServer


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
def running_venue(folder, postgres, *, shards=1, standby=False, webs=1):
    """On SQLite if `postgres` is None."""
    seeds.make_demo_folder(folder)
    redis = RedisServer(DataFolder(folder).redis_socket).start()
    settings = {
        "DATABASE_URL": postgres.create_database() if postgres else "",
        "REDIS_URL": redis.url,
        "CHX_SHARDS": str(shards),
        "CHX_FIX_PORT": str(free_port()),
        "CHX_SWEEP_SECONDS": "1",
        "CHX_LOG_LEVEL": "INFO",
        "PATH": f"{POSTGRESQL_PROGRAMS}:{os.environ['PATH']}",
    }
    with closing(Cluster(folder, **settings)) as venue:
        try:
            venue.redis, venue.postgres, venue.shards = redis, postgres, range(1, shards + 1)
            venue.tokens = venue.python(seeds.demo, 3000)
            venue.ports = [venue.port, *(free_port() for _ in range(1, webs))]
            for n, port in enumerate(venue.ports, 1):
                venue.start(f"web{n}", "web", f"--port={port}")
            for shard in venue.shards:
                venue.start(f"host{shard}", "engine_host", f"--shard={shard}")
            if standby:
                venue.start("spare1", "engine_host", "--shard=1")
            for name in ("worker", "beat", "projector"):
                venue.start(name)
            venue.wait_until_trading()
            yield venue
        finally:
            redis.stop()
            print("\n".join(line[:300] for line in venue.log if "chxportal.access" not in line)[-30_000:])
