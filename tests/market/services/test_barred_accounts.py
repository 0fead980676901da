"""Closing an account, and suspending a permit."""

import pytest
from django.core.exceptions import ValidationError

from accounts import services as accounts
from core.errors import Conflict
from market.services import controls
from market.transport import client, messages
from mtp import services
from mtp.models import Request
from tests.market.trading import book, order, post_order, read
from tests.mtp.filing import FRIDAY, WEDNESDAY, approve, disable, enable, groups_on, status, told

WHY = {"reason": "Clearing ended"}


@pytest.fixture
def shared(cast, set_time):
    set_time("2013-11-25T10:00")
    approve(cast, enable(cast.alpha, "AAAA BBBB DDDD"))
    set_time("2013-11-27T10:00")


def test_a_closed_account_stops_trading_at_once(host, cast):
    closed, kept = order(cast.alpha, "AAAA", "buy", client_order_id="early"), order(cast.alpha, "BBBB", "buy")
    url = "/trading-accounts/AAAA/close/"
    assert [
        who.web.post(url, WHY).status_code for who in (cast.delta, cast.alpha, cast.regulator, cast.ops)
    ] == [404, 403, 403, 302]
    assert post_order(cast.alpha, "AAAA", "buy").status_code == 409
    assert cast.alpha.api.patch(f"/api/v1/orders/{closed['id']}/", {"qty": 500}).status_code == 409
    assert [read(cast.alpha, each)["reason"] for each in (closed, kept)] == ["exchange", None]
    assert order(cast.alpha, "AAAA", "buy", client_order_id="early")["id"] == closed["id"]

    in_flight = {
        "op": "order",
        "id": "late",
        "account": "AAAA",
        "symbol": "XYZ",
        "side": "buy",
        "qty": 1,
        "price": "9.00",
    }
    assert client.send(1, [messages.entry(in_flight)]).rejections[0].reason == "blocked"
    controls.cancel_barred()
    assert book(cast.alpha)["bids"] == [("10.00", 100)]


def test_it_leaves_its_group_the_next_day_whatever_the_firm_does(cast, shared):
    own = disable(cast.alpha, "AAAA")
    resting_on_it = enable(cast.delta, "DDDD WXYZ")
    accounts.close_account(cast.ops.actor, "AAAA", **WHY)
    closure = Request.objects.get(origin="closure")
    services.withdraw(cast.alpha.actor, own.pk)
    assert (groups_on(WEDNESDAY), groups_on(FRIDAY)) == (["AAAA BBBB DDDD N"], ["BBBB DDDD N"])
    assert cast.alpha.api.post(f"/api/v1/requests/{closure.pk}/withdraw/").status_code == 409
    assert any("taking AAAA out" in subject for subject in told(cast.delta))
    assert status(resting_on_it) == "awaiting_signatures"
    for path in ("", "pdf/"):
        assert cast.alpha.web.get(f"/requests/{closure.pk}/{path}").status_code == 200
    assert "Account closed" in cast.ops.web.get(f"/requests/{closure.pk}/").text


def test_requests_that_list_it_are_withdrawn_and_no_new_one_can(cast):
    approved, unsigned = approve(cast, enable(cast.alpha, "AAAA BBBB")), enable(cast.delta, "AAAA DDDD")
    accounts.close_account(cast.ops.actor, "AAAA", **WHY)
    assert (status(approved), status(unsigned), groups_on(FRIDAY)) == ("withdrawn", "withdrawn", [])
    assert not Request.objects.filter(origin="closure").exists()
    with pytest.raises(ValidationError, match="closed account cannot join a group"):
        enable(cast.alpha, "AAAA BBBB")


def test_a_suspended_permit_stops_trading_until_it_is_reinstated(host, cast):
    placed, other = order(cast.alpha, "BBBB", "buy"), order(cast.delta, "DDDD", "buy")
    url = f"/permits/{cast.alpha.firm.permits.get().pk}"
    assert [
        who.web.post(f"{url}/suspend/", WHY).status_code for who in (cast.delta, cast.alpha, cast.ops)
    ] == [404, 403, 302]
    assert [read(cast.ops, each)["reason"] for each in (placed, other)] == ["exchange", None]
    assert "suspended" in post_order(cast.alpha, "AAAA", "buy").json()["detail"]
    cast.ops.web.post(f"{url}/reinstate/", WHY)
    assert order(cast.alpha, "AAAA", "buy")["status"] == "open"


def test_it_holds_up_enable_requests_but_not_groups_or_disable_requests(cast, shared):
    pending, permit = enable(cast.alpha, "CCCC"), cast.alpha.firm.permits.get()
    accounts.set_suspended(cast.ops.actor, permit.pk, suspended=True, **WHY)
    assert groups_on(FRIDAY) == ["AAAA BBBB DDDD N"]
    with pytest.raises(Conflict, match="suspended"):
        services.approve(cast.ops.actor, pending.pk)
    with pytest.raises(ValidationError, match="suspended"):
        enable(cast.alpha, "BBBB CCCC")
    disable(cast.alpha, "AAAA")
    accounts.set_suspended(cast.ops.actor, permit.pk, suspended=False, **WHY)
    services.approve(cast.ops.actor, pending.pk)
    assert groups_on(FRIDAY) == ["BBBB DDDD N", "CCCC N"]
