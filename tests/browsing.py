"""Fixtures for pages in a real browser."""

import os
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.conf import settings

PHONE, DESKTOP = {"width": 360, "height": 740}, {"width": 1280, "height": 800}

BLOCKED_BY_POLICY = """() => {
    const observer = new ReportingObserver(() => {}, {types: ["csp-violation"], buffered: true});
    observer.observe();
    return observer.takeRecords().map(({body}) => `${body.effectiveDirective} ${body.blockedURL}`);
}"""


@pytest.fixture
def visit(browser, live_server, cast):
    contexts = []

    def visit(person, path, **options):
        context = browser.new_context(base_url=live_server.url, **options)
        contexts.append(context)
        name = settings.SESSION_COOKIE_NAME
        context.add_cookies([{"name": name, "value": person.web.cookies[name].value, "url": live_server.url}])
        page = context.new_page()
        page.goto(path)
        return page

    yield visit
    for context in contexts:
        context.close()


class Inspector:
    """Notes what axe finds, and what is too wide. Set CHX_SCREENSHOTS to a folder to keep pictures."""

    def __init__(self):
        self.faults = []

    def audit(self, page, name):
        page.wait_for_load_state()
        # First, since axe makes an inline style of its own for each @import.
        self.faults.extend((name, blocked) for blocked in page.evaluate(BLOCKED_BY_POLICY))
        self.faults.extend((name, each["id"]) for each in Axe().run(page).response["violations"])
        for size, viewport in (("phone", PHONE), ("desktop", DESKTOP)):
            page.set_viewport_size(viewport)
            if page.evaluate("document.documentElement.scrollWidth") > viewport["width"]:
                self.faults.append((name, f"wider than a {size}"))
            if folder := os.environ.get("CHX_SCREENSHOTS"):
                page.screenshot(path=Path(folder) / f"{name}-{size}.png", full_page=True)

    def tour(self, page, **paths):
        for name, path in paths.items():
            assert page.goto(path).ok, path
            self.audit(page, name)
