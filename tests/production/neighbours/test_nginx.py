"""deploy/nginx.conf in real nginx, on ports other than 80 and 443, in front of the real web server."""

import logging
import ssl
from contextlib import contextmanager
from types import SimpleNamespace
from urllib.parse import quote

import httpx
import pytest

from benchmarks.cluster import free_port
from core import logs, outbox
from tests.cast import PASSWORD, link_in
from tests.core.api.servers import running_nginx, running_portal
from tests.market.trading import order
from tests.servers import wait_until

pytestmark = pytest.mark.filterwarnings("ignore:StreamingHttpResponse must consume")  # as chxportal.asgi does


@pytest.fixture(scope="module")
def portal_port():
    with running_portal() as port:
        yield port


@contextmanager
def proxy_to(port, folder):
    plain_port = free_port()
    with running_nginx(folder, port, plain_port) as tls_port:
        url, trust = f"https://127.0.0.1:{tls_port}", ssl.create_default_context(cafile=folder / "chain.pem")
        with httpx.Client(base_url=url, verify=trust, trust_env=False, timeout=60) as client:
            yield SimpleNamespace(url=url, plain_url=f"http://127.0.0.1:{plain_port}", client=client)


@pytest.fixture
def proxy(portal_port, tmp_path):
    with proxy_to(portal_port, tmp_path) as proxy:
        yield proxy


def test_a_browser_signs_in_watches_a_live_page_and_uploads(proxy, host, cast, browser, settings):
    settings.SESSION_COOKIE_SECURE = settings.CSRF_COOKIE_SECURE = True
    with browser.new_context(base_url=proxy.url, ignore_https_errors=True) as context:
        page = context.new_page()
        page.goto("/console/")
        assert page.evaluate("performance.getEntriesByType('navigation')[0].nextHopProtocol") == "h2"
        page.get_by_label("Username").fill(cast.ops.user.username)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        page.wait_for_url(f"{proxy.url}/console/")

        page.goto("/console/?symbol=XYZ")
        order(cast.alpha, "AAAA", "buy", price="9.37")
        page.get_by_role("link", name="9.37").wait_for()

        page.goto("/load/securities/")
        # Over nginx's own limit of 1 MB.
        table = b"Symbol,Name\nNEWCO,New Company" + b"\n" * 10 + b" " * 1_100_000
        upload = {"name": "securities.csv", "mimeType": "text/csv", "buffer": table}
        page.locator("input[type=file]").set_input_files(upload)
        page.get_by_role("button", name="Preview").click()
        page.get_by_text("NEWCO").first.wait_for()


def test_plain_http_is_sent_to_https_and_no_call_is_lost(proxy):
    def answer(method, path):
        response = proxy.client.request(method, proxy.plain_url + path)
        return response.status_code, response.headers.get("Location")

    assert answer("GET", "/bulletins/?page=2") == (301, f"{proxy.url}/bulletins/?page=2")
    assert answer("GET", "/api/v1/orders/") == (301, f"{proxy.url}/api/v1/orders/")
    assert answer("POST", "/accounts/login/") == (308, f"{proxy.url}/accounts/login/")
    assert answer("POST", "/api/v1/orders/") == answer("DELETE", "/api/v1/orders/1/") == (403, None)
    assert "Nothing was done" in proxy.client.post(f"{proxy.plain_url}/api/v1/orders/").json()["detail"]


@pytest.fixture
def links(transactional_db, cast, mailoutbox):
    """The paths of an invitation, a password reset and a subscription, as they are mailed."""
    cast.alpha.web.post("/invitations/new/", {"email": "new@example.com", "role": "viewer"})
    cast.nobody.web.post("/accounts/password/reset/", {"email": cast.alpha.user.email})
    cast.nobody.web.post("/bulletins/subscribe/", {"email": "reader@example.com"})
    outbox.sweep()
    paths = [link_in(mail) for mail in mailoutbox]
    assert {path.split("/")[1] for path in paths} == {"invitation", "accounts", "bulletins"}
    return [*paths, *(path.replace("confirm", "leave") for path in paths if "confirm" in path)]


@pytest.mark.parametrize("portal_is_up", [True, False])
def test_no_log_holds_the_secret_of_a_link(links, portal_port, tmp_path, caplog, portal_is_up):
    caplog.set_level(logging.INFO, "chxportal")
    caplog.handler.setFormatter(logs.JsonFormatter())
    with proxy_to(portal_port if portal_is_up else free_port(), tmp_path) as proxy:
        for path in links:
            proxy.client.get(path)
            proxy.client.get(path.rstrip("/"))
            proxy.client.get(proxy.plain_url + path)
            proxy.client.get(f"/accounts/login/?next={quote(path, safe='')}")
            proxy.client.get("/static/icon.svg", headers={"Referer": proxy.url + path})
            proxy.client.post(path, content=b"x" * 100_000, headers={"Referer": f"https://example.com{path}"})
        access = tmp_path / "access.log"
        wait_until(lambda: access.read_text().count("\n") == 6 * len(links))
    written = caplog.text + "".join(file.read_text() for file in tmp_path.glob("*.log"))
    assert [path for path in links if max(path.split("/"), key=len)[-16:] in written] == []
    assert f'"GET /invitation/..." {200 if portal_is_up else 502}' in written
    assert '"GET /static/icon.svg"' in written
