"""Fixtures for pages in a real browser."""

import os
import shutil
from pathlib import Path

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from django.conf import settings

PHONE, DESKTOP = {"width": 360, "height": 740}, {"width": 1280, "height": 800}

BLOCKED_BY_POLICY = """() => {
    const observer = new ReportingObserver(() => {}, {types: ["csp-violation"], buffered: true});
    observer.observe();
    return observer.takeRecords().map(({body}) => `${body.effectiveDirective} ${body.blockedURL}`);
}"""
VIOLATIONS = """axe.run({resultTypes: ["violations"]}).then(({violations}) => violations.map(({id}) => id))"""

# Chromium reads only the last --disable-features, so Playwright's own come first.
FEATURES_OFF = """
    AimEnabled AvoidCorsURLLoaderRestartOnRedirect AvoidUnnecessaryBeforeUnloadCheckSync
    DestroyProfileOnBrowserClose HttpsFirstBalancedModeAutoEnable HttpsUpgrades LensOverlay MediaRouter
    NetworkTimeServiceQuerying OptimizationHints PaintHolding PreconnectToSearch
    SuppressFullscreenFromUnfocusedView ThirdPartyStoragePartitioning
"""
# These start processes for an address bar that nobody sees, or a new frame for each page.
COSTLY_FEATURES = """
    InitialWebUI PreloadTopChromeWebUI WebUIOmniboxAimPopup WebUIOmniboxFullPopup WebUIOmniboxPopup
    WebUIReloadButton BackForwardCache ProactivelySwapBrowsingInstance RenderDocument
    SpareRendererForSitePerProcess
"""
SWITCHES = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    f"--disable-features={','.join((FEATURES_OFF + COSTLY_FEATURES).split())}",
    # Keeps axe compiled from one page to the next.
    "--js-flags=--no-flush-bytecode",
]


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
        chromium = playwright.chromium.launch(executable_path=path, args=SWITCHES)
        yield chromium
        chromium.close()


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


def axe_violations(page):
    """The ids of the rules that the page breaks."""
    # By the DevTools protocol, since `page.evaluate` would compile all of axe afresh for each page.
    session = page.context.new_cdp_session(page)
    assert "exceptionDetails" not in session.send("Runtime.evaluate", {"expression": f"{AXE_SCRIPT}\n;0"})
    session.detach()
    return page.evaluate(VIOLATIONS)


class Inspector:
    """Notes what axe finds, and what is too wide. Set CHX_SCREENSHOTS to a folder to keep pictures."""

    def __init__(self):
        self.faults = []

    def audit(self, page, name):
        page.wait_for_load_state()
        # First, since axe makes an inline style of its own for each @import.
        self.faults.extend((name, blocked) for blocked in page.evaluate(BLOCKED_BY_POLICY))
        self.faults.extend((name, rule) for rule in axe_violations(page))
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
