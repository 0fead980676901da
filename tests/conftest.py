"""Fixtures that the tests of every app share."""

import os
from datetime import datetime

import pytest

pytest_plugins = [
    "tests.audit_guard",
    "tests.browsing",
    "tests.databases",
    "tests.loads",
    "tests.routing",
    "tests.scheduling",
    "tests.webhooks.network",
]


def pytest_runtest_setup(item):
    if item.get_closest_marker("postgresql") and not os.environ.get("DATABASE_URL", "").startswith(
        "postgres"
    ):
        pytest.skip("needs PostgreSQL: set DATABASE_URL")


@pytest.fixture
def set_time(monkeypatch):
    """Stops the exchange clock at an ISO time, Chicago's unless it has an offset."""
    from core import clock

    def set_time(text):
        moment = datetime.fromisoformat(text)
        moment = moment.astimezone(clock.CHICAGO) if moment.tzinfo else moment.replace(tzinfo=clock.CHICAGO)
        monkeypatch.setattr(clock, "now", lambda: moment)
        return moment

    return set_time


@pytest.fixture
def cast(db, set_time):
    """The cast of tests/cast.py, on Wednesday 27 November 2013 at 10:00."""
    from tests.cast import Cast

    set_time("2013-11-27T10:00")
    return Cast()


@pytest.fixture(scope="session")
def redis_server():
    """The server in REDIS_URL, or else an embedded one. Never stop or empty it: see `own_redis`."""
    from django.conf import settings

    from market.transport import redis_client
    from tests.servers import RedisServer

    server = None if os.environ.get("REDIS_URL") else RedisServer(settings.DATA.redis_socket).start()
    yield
    for key in redis_client.connection().scan_iter(f"*{settings.REDIS_PREFIX}:*"):
        redis_client.connection().delete(key)
    if server:
        server.stop()


@pytest.fixture
def own_redis(settings):
    """A server that the test may stop or empty. Ask for it before `host`."""
    from tests.servers import RedisServer

    server = RedisServer(settings.DATA.path / "own.sock").start()
    settings.REDIS_URL = server.url
    yield server
    server.stop()


@pytest.fixture
def host(transactional_db, cast, redis_server, monkeypatch):
    """A running engine host that trades XYZ."""
    from market.host import loop
    from market.models import Security
    from tests.running_host import RunningHost

    monkeypatch.setattr(loop, "IDLE_MILLISECONDS", 20)
    Security.objects.create(symbol="XYZ", name="XYZ Sample")
    running = RunningHost().start()
    yield running
    running.stop()
