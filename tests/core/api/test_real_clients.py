"""The API as requests, httpx, curl and a browser send it, to the real server, directly and through nginx."""

import json
import socket
from urllib.parse import urlencode

import pytest
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from accounts import tokens
from tests.core.api.clients import Curl, Fetch, Httpx, Requests, Site
from tests.core.api.servers import running_nginx, running_portal
from tests.market.trading import control, order, read

ORDER = {
    "client_order_id": "a",
    "account": "AAAA",
    "symbol": "XYZ",
    "side": "buy",
    "qty": 100,
    "price": "9.00",
}
JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def portal_port():
    with running_portal() as port:
        yield port


@pytest.fixture(scope="module", params=["direct", "nginx"])
def site(request, portal_port, tmp_path_factory):
    if request.param == "direct":
        yield Site(f"http://127.0.0.1:{portal_port}")
        return
    folder = tmp_path_factory.mktemp("nginx")
    with running_nginx(folder, portal_port) as port:
        yield Site(f"https://127.0.0.1:{port}", str(folder / "chain.pem"))


@pytest.fixture(params=["requests", "httpx", "curl", "fetch"])
def http_client(request, site, host):
    if request.param != "fetch":
        yield {"requests": Requests, "httpx": Httpx, "curl": Curl}[request.param](site)
        return
    with request.getfixturevalue("browser").new_context(ignore_https_errors=True) as context:
        yield Fetch(site, context)


def caller(http_client, site, person):
    bearer = {"Authorization": f"Bearer {tokens.issue(person.actor, name='real client')}"}

    def call(method, path, body=None, headers=JSON, **options):
        url = path if "://" in path else f"{site.url}/api/v1/{path}"
        content = json.dumps(body).encode() if isinstance(body, dict) else body
        return http_client.send(method, url, bearer | headers, content, **options)

    return call


@pytest.mark.filterwarnings("ignore:StreamingHttpResponse must consume")  # as chxportal.asgi does
def test_each_call_does_what_it_says_or_fails(http_client, site, cast):
    """One test for each client, since starting an engine takes longer than all the calls."""
    trader, ops = (caller(http_client, site, person) for person in (cast.trader, cast.ops))
    check_orders_without_the_last_slash(trader, cast)
    check_quotes(ops)
    check_the_size_limit(ops)
    check_paging(trader, cast, site)


def check_orders_without_the_last_slash(trader, cast):
    placed = trader("POST", "orders", ORDER)
    assert (placed.status, placed.json()["status"]) == (201, "open")
    path = f"orders/{placed.json()['id']}"
    assert trader("PATCH", path, {"qty": 70}, streamed=True).json()["leaves"] == 70
    assert trader("DELETE", path, {"qty": 20}, streamed=True).status == 400
    assert read(cast.trader, placed.json())["leaves"] == 70
    assert trader("DELETE", path).json()["status"] == "cancelled"


def check_quotes(ops):
    path, quote = "securities/XYZ/quote/", {"bid": "9.50", "ask": "10.50", "bid_size": 100, "ask_size": 100}
    assert ops("POST", path, quote, streamed=True).json()["away_bid"] == "9.50"
    for streamed in (False, True):
        # With no header, each client sends its own default: none, a form's or text/plain.
        assert ops("POST", path, quote | {"bid": "9.60"}, headers={}, streamed=streamed).status == 415
    assert ops("POST", f"{path}?{urlencode(quote)}", headers={}).status == 400
    status = ops("GET", "securities/XYZ?colour=red")
    assert (status.json()["away_bid"], status.headers["x-ignored-parameters"]) == ("9.50", "colour")


def check_the_size_limit(ops):
    def send(size):
        body = b'{"bid": "9.70", "bid_size": 100}'.rjust(size)
        return ops("POST", "securities/XYZ/quote/", body, streamed=True)

    assert send(2_500_001).status == 413
    assert send(2_500_000).json()["away_bid"] == "9.70"


def check_paging(trader, cast, site):
    placed, seen = [order(cast.trader, "AAAA", "buy", price="9.00")["id"] for _ in range(3)], []
    link = "orders?status=open&page_size=1"
    while link:
        page = trader("GET", link).json()
        seen += [trader("DELETE", f"orders/{row['id']}").json()["id"] for row in page["results"]]
        link = page["next"]
        assert link is None or link.startswith(f"{site.url}/api/v1/orders/?")
    assert seen == placed[::-1]


def test_a_chunked_form_and_a_chunked_upload_are_read(site, host, cast, settings, tmp_path):
    def post(person, path, content_type, body):
        secret, session = "s" * 32, person.web.cookies[settings.SESSION_COOKIE_NAME].value
        headers = {"Cookie": f"csrftoken={secret}; sessionid={session}", "X-CSRFToken": secret}
        headers |= {"Origin": site.url, "Content-Type": content_type}
        return Requests(site).send("POST", f"{site.url}{path}", headers, body, streamed=True)

    ticket = urlencode(ORDER | {"type": "limit", "tif": "day", "capacity": "principal", "qty": "1,000"})
    post(cast.trader, "/ticket/", "application/x-www-form-urlencoded", ticket.encode())
    assert [row["qty"] for row in cast.trader.api.get("/api/v1/orders/").json()["results"]] == [1000]
    sheet = tmp_path / "securities.csv"
    sheet.write_text("Symbol,Name\nCHNK,Chunked Holdings\n")
    with sheet.open("rb") as file:
        upload = encode_multipart(BOUNDARY, {"file": file})
    assert "Chunked Holdings" in post(cast.ops, "/load/securities/", MULTIPART_CONTENT, upload).text


def test_a_body_that_is_cut_short_does_nothing(portal_port, host, cast):
    control(cast, "quote", bid="9.50", bid_size=100)
    token = tokens.issue(cast.ops.actor, name="cut short")
    head = (
        f"POST /api/v1/securities/XYZ/quote/ HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {token}\r\n"
    )
    for rest in (
        "Content-Length: 40\r\n\r\n",
        "Content-Length: 40\r\n\r\n{}",
        "Transfer-Encoding: chunked\r\n\r\n",
        "Transfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n",
    ):
        with socket.create_connection(("127.0.0.1", portal_port), timeout=30) as connection:
            connection.sendall(f"{head}Content-Type: application/json\r\n{rest}".encode())
            connection.shutdown(socket.SHUT_WR)
            assert not connection.recv(100).startswith(b"HTTP/1.1 2")
    assert cast.ops.api.get("/api/v1/securities/XYZ/").json()["away_bid"] == "9.50"
