"""One venue of separate processes, behind PgBouncer and on Redis with TLS and the documented user."""

import os
from contextlib import closing

import pytest

from benchmarks import seeds
from benchmarks.cluster import Cluster, free_port
from tests.production.neighbours.inside import sample_users
from tests.production.neighbours.programs import GuardedRedis, running_pgbouncer
from tests.servers import POSTGRESQL_PROGRAMS, PostgresServer


@pytest.fixture(scope="module")
def guarded_redis(tmp_path_factory):
    server = GuardedRedis(tmp_path_factory.mktemp("redis"))
    with server.running():
        server.set_user()
        yield server


@pytest.fixture(scope="module")
def postgres():
    if not POSTGRESQL_PROGRAMS:
        is_required = os.environ.get("CHX_REQUIRE_NEIGHBOURS")
        (pytest.fail if is_required else pytest.skip)("PostgreSQL is not installed")
    server = PostgresServer(disk_megabytes=160).start()
    yield server
    server.remove()


@pytest.fixture(scope="module")
def venue(tmp_path_factory, postgres, guarded_redis):
    folder = tmp_path_factory.mktemp("venue") / "data"
    seeds.make_demo_folder(folder)
    direct_url = postgres.create_database()
    settings = {
        "REDIS_URL": f"{guarded_redis.url()}&db=3&health_check_interval=30&client_name=portal",
        "CHX_REDIS_PREFIX": "chx",
        "CHX_SHARDS": "2",
        "CHX_FIX_PORT": str(free_port()),
        "CHX_SWEEP_SECONDS": "1",
        "CHX_LOG_LEVEL": "INFO",
        "CHX_METRICS_TOKEN": "$scraper",
        "PATH": f"{POSTGRESQL_PROGRAMS}:{os.environ['PATH']}",
    }
    with (
        running_pgbouncer(postgres, direct_url) as pooled_url,
        closing(Cluster(folder, DATABASE_URL=pooled_url, **settings)) as venue,
    ):
        try:
            venue.direct_url = direct_url
            venue.users = venue.python(sample_users)
            venue.tokens = {name: user["token"] for name, user in venue.users.items()} | {
                "scraper": "$scraper"
            }
            venue.start("web", "web", f"--port={venue.port}")
            for name, shard in (("host1", 1), ("host2", 2)):
                venue.start(name, "engine_host", f"--shard={shard}")
            for name in ("worker", "beat", "projector", "gateway"):
                venue.start(name)
            venue.wait_until_trading()
            yield venue
        finally:
            print("\n".join(line[:400] for line in venue.log if "chxportal.access" not in line)[-20_000:])
