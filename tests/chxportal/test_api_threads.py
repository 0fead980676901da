"""The threads that answer API calls, behind the real web server."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests
from django.db import connection
from django.db.backends.signals import connection_created

from accounts import tokens
from accounts.models import Token
from chxportal.edge import api_threads
from mtp import selectors
from tests.core.api.servers import running_portal
from tests.market.trading import approve_group, book, order
from tests.servers import wait_until

LOOKUP = "accounts/AAAA/group/?on=2013-11-29"
ORDER = {"client_order_id": "a", "account": "AAAA", "symbol": "XYZ", "side": "buy", "qty": 1, "price": "9"}


@pytest.fixture(scope="module")
def portal_port():
    with running_portal() as port:
        yield port


@pytest.fixture
def call(portal_port, transactional_db, cast):
    headers = {"Authorization": f"Bearer {tokens.issue(cast.alpha.actor, name='threads')}"}

    def call(path, body=None):
        url = f"http://127.0.0.1:{portal_port}/api/v1/{path}"
        return requests.request("POST" if body else "GET", url, json=body, headers=headers, timeout=60)

    return call


def test_a_thread_that_lasts_never_gives_a_stale_group_or_takes_a_revoked_token(call, cast):
    assert [call(LOOKUP).json()["group"] for _ in range(20)] == [None] * 20
    approve_group(cast, "AAAA", "BBBB")
    assert call(LOOKUP).json()["group"]["accounts"] == ["AAAA", "BBBB"]
    tokens.revoke(cast.alpha.actor, token_id=Token.objects.get().pk)
    assert call(LOOKUP).status_code == 401


def test_sqlite_is_opened_once_for_each_thread(call):
    if connection.vendor != "sqlite":
        pytest.skip("PostgreSQL has a pool")
    opened = []

    def note(**signal):
        opened.append(threading.get_ident())

    connection_created.connect(note)
    try:
        assert {call(LOOKUP).status_code for _ in range(3 * api_threads.THREADS)} == {200}
    finally:
        connection_created.disconnect(note)
    assert len(opened) <= api_threads.THREADS


def test_with_every_thread_waiting_other_calls_are_still_answered(call, host, cast, monkeypatch):
    order(cast.alpha, "BBBB", "buy")
    busy, free = [], threading.Event()
    look_up = selectors.lookup_of_own_account

    def slow_lookup(*arguments):
        busy.append(True)
        free.wait(120)
        return look_up(*arguments)

    monkeypatch.setattr(selectors, "lookup_of_own_account", slow_lookup)
    with ThreadPoolExecutor(api_threads.THREADS) as pool:
        try:
            lookups = [pool.submit(call, LOOKUP) for _ in range(api_threads.THREADS)]
            wait_until(lambda: len(busy) == api_threads.THREADS)
            assert call("orders/", ORDER).json()["leaves"] == 1
            monkeypatch.setattr(api_threads, "MAX_WAIT_SECONDS", 120)
            assert call("kill-switch/", {"on": True, "accounts": ["BBBB"], "reason": "A runaway program."}).ok
        finally:
            free.set()
    assert {each.result().status_code for each in lookups} == {200}
    assert book(cast.alpha)["bids"] == [("9.00", 1)]


def test_calls_skip_only_the_middleware_that_is_for_browsers(settings):
    assert [
        each for each in settings.MIDDLEWARE if each in settings.API_MIDDLEWARE
    ] == settings.API_MIDDLEWARE
    assert [
        each.rpartition(".")[2] for each in settings.MIDDLEWARE if each not in settings.API_MIDDLEWARE
    ] == [
        *("WhiteNoiseMiddleware", "SessionMiddleware", "CsrfViewMiddleware", "AuthenticationMiddleware"),
        *("MessageMiddleware", "AccountMiddleware", "SecondFactorMiddleware", "HtmxMiddleware"),
    ]


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        (LOOKUP, {}, 401),
        (LOOKUP, {"Host": "elsewhere.example"}, 400),
        (LOOKUP, {"Accept": "text/html"}, 406),
        (f"{LOOKUP}&format=xml", {}, 404),
        ("no-such-route/", {}, 404),
    ],
)
def test_a_refusal_is_the_same_as_through_all_the_middleware(
    portal_port, transactional_db, client, path, headers, status
):
    real = requests.get(f"http://127.0.0.1:{portal_port}/api/v1/{path}", headers=headers, timeout=60)
    whole = client.get(f"/api/v1/{path}", headers=headers)
    assert (real.status_code, real.content) == (status, whole.content)
    assert [name for name in whole.headers if name not in real.headers] == []
