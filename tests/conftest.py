import os
import shutil
from datetime import datetime

import pytest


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
