"""While a projector runs, a new order is answered from its host's reply, and the projections follow later."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from market import projections
from market.host import idempotency
from market.models import Order, Security
from market.projections import client_ids
from market.services import orders
from market.transport import heartbeats, redis_client, redis_keys, shards
from tests.market.trading import CROSS, approve_group, book, listed, order, post_order, read
from tests.running_host import RunningHost


@pytest.fixture(autouse=True)
def idle_projector(monkeypatch):
    """A projector that is alive and has not yet had its turn."""
    monkeypatch.setattr(heartbeats, "is_alive", lambda name: name == "projector")


@pytest.fixture
def forgetful(monkeypatch):
    """Hosts that remember no key, so that only the sender's own look can stop a repeat."""
    monkeypatch.setattr(idempotency.RecentKeys, "committed", lambda self, keys: self.known.clear())


def test_an_order_makes_three_reads_and_no_write(host, cast):
    order(cast.delta, "DDDD", "sell", 40)
    assert cast.alpha.api
    with CaptureQueriesContext(connection) as queries:
        assert order(cast.alpha, "AAAA", "buy")["filled"] == 40
    assert [each["sql"].split()[0] for each in queries] == ["SELECT"] * 3
    assert not Order.objects.exists()


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"qty": 500},
        {"price": None},
        {"price": "9.99"},
        {"price": "9.99", "tif": "ioc"},
        {"qty": 500, "display": 100, "refresh_below": 10},
        {"price": "9.99", "tif": "gtd", "expires": "14:30:00"},
        {"flags": ["post_only"]},
        {"account": "AAAA", "qty": 500, "mtp": "N"},
        {"account": "AAAA", "qty": 500, "mtp": "O"},
    ],
)
def test_the_answer_is_what_a_read_then_gives(host, cast, set_time, terms):
    approve_group(cast, "AAAA", "BBBB")
    set_time("2013-11-29T10:00:00.123456")
    order(cast.delta, "DDDD", "sell", 60)
    order(cast.alpha, "BBBB", "sell", 70)
    answer = order(cast.alpha, **{"account": "CCCC", "side": "buy", **terms})
    assert not Order.objects.exists()
    assert read(cast.alpha, answer) == answer


def test_so_is_that_of_a_cross(host, cast):
    answer = cast.alpha.api.post("/api/v1/crosses/", CROSS).json()
    assert (answer["side"], Order.objects.exists()) == ("cross", False)
    assert read(cast.alpha, answer) == answer


@pytest.mark.parametrize(
    ("path", "rows"),
    [("orders/", 2), ("executions/", 2), ("orders/{id}/executions/", 1), ("self-trades/", 1)],
)
def test_a_caller_reads_its_own_write(host, cast, path, rows):
    order(cast.alpha, "BBBB", "sell")
    placed = order(cast.alpha, "AAAA", "buy")
    assert len(listed(cast.alpha, path.format(**placed), "qty")) == rows


def test_an_order_can_be_cancelled_at_once(host, cast):
    placed = order(cast.alpha, "AAAA", "buy")
    assert cast.alpha.api.delete(f"/api/v1/orders/{placed['id']}/").json()["status"] == "cancelled"


@pytest.mark.parametrize("is_projected", [False, True])
@pytest.mark.parametrize("client_id", ["x", 'É "%s\\'])
def test_an_id_is_found_in_the_backlog_or_in_the_table(forgetful, host, cast, is_projected, client_id):
    first = order(cast.alpha, "AAAA", "buy", client_order_id=client_id)
    if is_projected:
        projections.catch_up()
    assert order(cast.trader, "AAAA", "buy", client_order_id=client_id) == first
    assert post_order(cast.alpha, "AAAA", "buy", 101, client_order_id=client_id).status_code == 409
    assert order(cast.alpha, "AAAA", "buy", client_order_id=client_id.swapcase())["id"] != first["id"]
    assert book(cast.alpha)["bids"] == [("10.00", 200)]


def test_an_id_is_found_in_another_shards_backlog(settings, transactional_db, cast, redis_server):
    settings.SHARDS = 2
    Security.objects.bulk_create(Security(symbol=symbol, name=symbol) for symbol in ("XYZ", "ACME"))
    hosts = [RunningHost(shard).start() for shard in shards.numbers()]
    try:
        order(cast.alpha, "AAAA", "buy", client_order_id="lost claim")
        assert redis_client.connection().delete(redis_keys.claim_key(f"{cast.alpha.firm.pk}:lost claim"))
        again = post_order(cast.alpha, "AAAA", "buy", symbol="ACME", client_order_id="lost claim")
        assert (again.status_code, "already belongs" in again.json()["detail"]) == (409, True)
    finally:
        for each in hosts:
            each.stop()


@pytest.mark.parametrize(("limit", "value"), [("CLOSE_ROWS", 6), ("CLOSE_BYTES", 200)])
def test_a_growing_backlog_is_taken_in_before_it_is_too_large(host, cast, monkeypatch, limit, value):
    projections.catch_up()
    monkeypatch.setattr(projections.projector, limit, value)
    for _ in range(12):
        order(cast.alpha, "AAAA", "buy")
    assert 8 <= Order.objects.count() < 12


def test_a_twin_that_wins_gives_its_order(host, cast, monkeypatch):
    first = order(cast.alpha, "AAAA", "buy", client_order_id="x")
    monkeypatch.setattr(client_ids, "is_surely_unused", lambda *_: True)  # as if it had looked sooner
    assert order(cast.alpha, "AAAA", "buy", client_order_id="x") == first
    assert post_order(cast.alpha, "AAAA", "buy", 101, client_order_id="x").status_code == 409


def test_a_script_finds_its_order_in_the_table(host, cast):
    terms = {"account": "AAAA", "symbol": "XYZ", "side": "buy", "qty": 1, "price": "10"}
    assert orders.place(cast.alpha.actor, client_order_id="x", terms=terms) == Order.objects.get()
