"""Fixtures that the tests of every app share."""

import os
import shutil
from datetime import datetime

import pytest

from tests.servers import audit_triggers_lifted

pytest_plugins = ["tests.browsing", "tests.routing"]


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


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if not path:
        reason = "no Chromium on PATH, and CHROMIUM is not set"
        (pytest.fail if os.environ.get("CHX_REQUIRE_BROWSER") else pytest.skip)(reason)
    from playwright.sync_api import sync_playwright

    # Playwright runs an event loop in this thread, which Django would take for async code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
        chromium = playwright.chromium.launch(executable_path=path, args=quiet)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session", autouse=True)
def emptying_between_tests():
    """The audit trail refuses to be emptied, so its triggers are lifted while Django does that.

    The cache's table is emptied too. It has no model, so Django would leave counts of sign-ins in it.
    """
    from django.db.backends.base.operations import BaseDatabaseOperations

    flush = BaseDatabaseOperations.execute_sql_flush

    def execute_sql_flush(self, statements):
        with audit_triggers_lifted():
            flush(self, [*statements, "DELETE FROM core_cache"])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", execute_sql_flush)
        yield
