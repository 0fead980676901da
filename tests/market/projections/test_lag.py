"""While the reports are far behind the journal, requests neither wait for them nor do their work."""

import threading
import time
from itertools import count

import pytest
from django import db
from django.db import transaction

from core.errors import Unavailable
from market import projections
from market.live import panels
from market.models import Batch, Cursor, Order, Trade
from market.projections import lag
from market.services import push
from market.transport import client, heartbeats, messages, redis_client
from surveillance import detection, ledger
from surveillance.models import SelfTrade
from tests.market.trading import book, order, post_order, read

_ids = count()


def flood(rows=8, account="WXYZ", side="buy", price="5.00"):
    """Journals an order a row, as the gateway would, with nothing taking them in."""
    for _ in range(rows):
        terms = {"account": account, "symbol": "XYZ", "side": side, "qty": 1, "price": price}
        assert not client.send(
            1, [messages.entry({"op": "order", "id": f"f{next(_ids)}", **terms})]
        ).rejections


def backlog():
    ((_, reached, target),) = projections.positions()
    return target - reached


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(projections.projector, "CLOSE_ROWS", 5)
    monkeypatch.setattr(projections.projector, "EVENTS_PER_TRANSACTION", 1)
    monkeypatch.setattr(lag, "WAIT_SECONDS", 0)


@pytest.fixture
def slow_projector(host, monkeypatch):
    """A projector that is alive and gets nowhere."""
    projections.catch_up()
    monkeypatch.setattr(heartbeats, "is_alive", lambda name: True)


def test_an_order_is_refused_unsent_and_goes_through_once_the_reports_are_current(slow_projector, cast):
    flood()
    rows = Batch.objects.count()
    refused = post_order(cast.alpha, "AAAA", "buy", client_order_id="one")
    assert (refused.status_code, refused["Retry-After"]) == (503, "2")
    assert "behind the matching engine, so nothing was sent" in refused.json()["detail"]
    ticket = {"client_order_id": "t", "account": "AAAA", "symbol": "XYZ", "side": "buy", "qty": "123"}
    page = cast.alpha.web.post(
        "/ticket/", ticket | {"price": "9.00", "tif": "day", "capacity": "principal", "type": "limit"}
    )
    assert (page.status_code, "nothing was sent" in page.text, 'value="123"' in page.text) == (
        503,
        True,
        True,
    )
    assert (Batch.objects.count(), backlog()) == (rows, 8)
    projections.catch_up()
    assert order(cast.alpha, "AAAA", "buy", client_order_id="one")["status"] == "open"


def test_a_few_large_rows_are_a_large_backlog_too(slow_projector, cast, monkeypatch):
    monkeypatch.setattr(projections.projector, "CLOSE_BYTES", 20)
    flood(1)
    assert (post_order(cast.alpha, "AAAA", "buy").status_code, backlog()) == (503, 1)


def test_pages_say_that_they_are_behind_and_programs_are_refused(slow_projector, cast):
    pages = [
        *((cast.alpha, path) for path in ("/orders/", "/prevented-matches/", "/routing/routes/")),
        (cast.ops, "/routing/auctions/"),
        (cast.regulator, "/surveillance/"),
        (cast.regulator, "/surveillance/trades/"),
    ]
    flood()
    for who, path in pages:
        page = who.web.get(path)
        assert (page.status_code, 'id="reports-behind"' in page.text) == (200, True), path
        assert who.web.get(f"{path}?format=csv").status_code == 503, path
    assert cast.alpha.api.get("/api/v1/orders/").status_code == 503
    assert cast.alpha.api.delete("/api/v1/orders/perhaps-in-the-backlog/").status_code == 503
    assert cast.alpha.api.get("/api/v1/books/XYZ/").status_code == 200
    push.push_groups()
    detection.catch_up()
    assert backlog() >= 8
    projections.catch_up()
    assert not [path for who, path in pages if 'id="reports-behind"' in who.web.get(path).text]


def test_a_live_page_says_that_it_is_behind(slow_projector, cast, monkeypatch):
    monkeypatch.setattr(panels, "NOTICEABLE_LAG", panels.NOTICEABLE_LAG * 0)
    monkeypatch.setattr(lag, "projection_lag", lambda real=lag.projection_lag: real() * 1_000_000)
    assert "behind the matching engine" not in cast.alpha.web.get("/market/").text
    flood()
    assert "behind the matching engine" in cast.alpha.web.get("/market/").text


def test_a_firm_can_still_replace_and_cancel_and_is_told_the_present_state(slow_projector, cast):
    placed = order(cast.alpha, "AAAA", "buy")
    flood(account="DDDD", side="sell", price="10.00")
    path = f"/api/v1/orders/{placed['id']}/"
    changed = cast.alpha.api.patch(path, {"qty": 50}).json()
    assert (changed["filled"], changed["leaves"]) == (8, 42)
    cancelled = cast.alpha.api.delete(path).json()
    assert (cancelled["status"], book(cast.alpha)["bids"], backlog()) == ("cancelled", [], 11)
    assert cast.alpha.api.delete(path).status_code == 409
    projections.catch_up()
    assert read(cast.alpha, placed) == cancelled


def test_only_its_own_firm_can_cancel_an_order_that_is_still_in_the_backlog(slow_projector, cast):
    path = f"/api/v1/orders/{order(cast.alpha, 'AAAA', 'buy', price='5.00')['id']}/"
    flood(account="DDDD", side="sell", price="10.00")
    assert not Order.objects.exists()
    unknown = cast.delta.api.delete(f"/api/v1/orders/{'0' * 16}/")
    assert (unknown.status_code, cast.delta.api.delete(path).status_code) == (503, 503)
    assert cast.trader.api.delete(path).json()["status"] == "cancelled"


def test_an_order_that_a_burst_overtakes_is_answered_from_the_journal(slow_projector, cast, monkeypatch):
    send = client.send

    def send_after_a_burst(*arguments, **options):
        monkeypatch.setattr(client, "send", send)
        flood(account="DDDD", side="sell", price="10.00")
        return send(*arguments, **options)

    monkeypatch.setattr(client, "send", send_after_a_burst)
    placed = order(cast.alpha, "AAAA", "buy")
    assert (placed["filled"], placed["leaves"], backlog()) == (8, 92, 9)
    projections.catch_up()
    assert read(cast.alpha, placed) == placed


def test_cancelling_a_firms_orders_reaches_those_in_the_backlog(slow_projector, cast):
    flood(account="CCCC")
    answer = cast.ops.api.post("/api/v1/mass-cancel/", {"firm": "Alpha", "reason": "Its systems are down"})
    assert (answer.status_code, book(cast.alpha)["bids"]) == (200, [])


def test_with_no_projector_each_request_does_one_step_and_a_sweep_does_the_rest(host, cast):
    projections.catch_up()
    flood()
    assert (post_order(cast.alpha, "AAAA", "buy").status_code, backlog()) == (503, 7)
    assert 'id="reports-behind"' in cast.alpha.web.get("/orders/").text
    assert (post_order(cast.alpha, "AAAA", "buy").status_code, backlog()) == (201, 0)
    flood()
    push.push_groups()
    assert (backlog(), Order.objects.count()) == (0, 17)


def test_the_estimate_on_a_form_leaves_a_backlog_of_trades_to_the_sweep(host, cast, monkeypatch):
    monkeypatch.setattr(ledger, "ROWS_PER_TRANSACTION", 1)
    monkeypatch.setattr(ledger, "TRANSACTIONS_PER_REQUEST", 3)
    order(cast.alpha, "BBBB", "sell")
    flood(account="AAAA", price="10.00")
    projections.catch_up()
    assert Trade.objects.count() == 8
    form = {"g0-typed": "AAAA BBBB", "g0-default_action": "O"}
    assert 'id="reports-behind"' in cast.alpha.web.post("/requests/enable/", form).text
    assert SelfTrade.objects.count() == 3
    ledger.catch_up()
    page = cast.alpha.web.post("/requests/enable/", form).text
    assert ('id="reports-behind"' in page, 'id="estimate"' in page) == (False, True)


def test_a_command_whose_deadline_passed_before_sending_is_not_sent(host):
    entry = messages.entry({"op": "cancel", "id": "any", "account": "AAAA"})
    with pytest.raises(Unavailable, match="nothing was sent"):
        client.send(1, [entry], checked_at=time.time() - messages.MAX_DEADLINE_SECONDS - 13)


def test_a_command_that_redis_refuses_is_not_done(own_redis, host, cast):
    redis_client.connection().execute_command("ACL", "SETUSER", "default", "-xadd")
    assert post_order(cast.alpha, "AAAA", "buy").status_code == 503


@pytest.mark.postgresql
def test_a_frozen_projector_does_not_hold_an_order_up(slow_projector, cast, monkeypatch):
    monkeypatch.setattr(projections.projector, "LOCK_TIMEOUT", "50ms")
    locked, thaw = threading.Event(), threading.Event()

    def freeze():
        with transaction.atomic():
            list(Cursor.objects.select_for_update())
            locked.set()
            thaw.wait(30)
        db.connection.close()

    thread = threading.Thread(target=freeze)
    thread.start()
    locked.wait(30)
    try:
        answers = [post_order(cast.alpha, "AAAA", "buy").status_code for _ in range(4)]
    finally:
        thaw.set()
        thread.join()
    assert answers == [201, 201, 201, 503]
