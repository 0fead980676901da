"""The console's halt, pause and resume: each is offered, and reported as done, only where it applies."""

import re
from datetime import date

import pytest

from accounts.models import Notice
from core.models import AuditRow
from market.models import Security
from market.transport import client, messages
from tests.market.trading import control, order, read

REASON = {"reason": "Disorderly trading"}


def offered(who, path="/console/?symbol=XYZ"):
    return re.findall(r'href="/console/(halt|pause|resume)/XYZ/"', who.web.get(path).text)


@pytest.fixture
def straddle(host, cast):
    client.send(1, [messages.entry({"op": "security", "symbol": "XYZ", "listed": True})])
    control(cast, "bands", lower="9.50", upper="10.50")
    assert control(cast, "quote", bid="9.00", ask="10.20")["state"] == "straddle"


def test_resuming_what_is_not_halted_says_so_and_records_nothing(host, cast):
    assert (offered(cast.ops), offered(cast.regulator)) == (["halt"], [])
    answer = cast.ops.web.post("/console/resume/XYZ/", REASON)
    assert (answer.status_code, "XYZ is not halted" in answer.text) == (409, True)
    assert offered(cast.ops, "/console/resume/XYZ/") == ["halt"]
    assert not AuditRow.objects.filter(action="market.resume")


def test_halting_twice_says_that_it_is_already_halted(host, cast):
    control(cast, "halt", **REASON)
    assert offered(cast.ops) == ["resume"]
    assert "XYZ is already halted" in cast.ops.web.post("/console/halt/XYZ/", REASON).text


def test_operations_declares_a_pause_in_a_straddle_state(straddle, cast, set_time):
    placed = order(cast.alpha, "AAAA", "sell", price="10.40")
    assert offered(cast.ops) == ["halt", "pause"]
    assert cast.regulator.web.post("/console/pause/XYZ/", REASON).status_code == 403
    assert "paused for five minutes" in cast.ops.web.post("/console/pause/XYZ/", REASON, follow=True).text
    assert (read(cast.alpha, placed)["reason"], offered(cast.ops)) == ("halt", ["halt", "resume"])
    assert AuditRow.objects.get(action="market.pause").why == REASON["reason"]
    set_time("2013-11-27T10:05")
    assert offered(cast.ops) == ["halt", "pause"]


def test_firms_are_told_when_a_declared_pause_is_cut_short(straddle, cast):
    order(cast.alpha, "AAAA", "sell", price="10.40")
    for op in ("pause", "resume"):
        cast.ops.web.post(f"/console/{op}/XYZ/", REASON)
    assert Notice.objects.get(subject="Trading in XYZ has resumed").firm == cast.alpha.firm


def test_a_pause_is_not_offered_for_a_security_listed_elsewhere(host, cast):
    assert "not listed here" in cast.ops.web.post("/console/pause/XYZ/", REASON).text


def test_a_pause_by_rest_is_a_conflict_outside_a_straddle_state(straddle, cast):
    assert control(cast, "pause", **REASON)["state"] == "halted"
    again = cast.ops.api.post("/api/v1/securities/XYZ/pause/", REASON)
    assert (again.status_code, "only in a straddle state" in again.json()["detail"]) == (409, True)
    assert AuditRow.objects.filter(action="market.pause").count() == 1


@pytest.mark.parametrize(
    ("path", "text"),
    [
        ("/routing/off/", "routing is already off"),
        ("/routing/snap/XYZ/off/", "SNAP in XYZ is already off"),
        ("/routing/routes/release/", "nothing to release"),
        ("/console/cancel/", "none was cancelled"),
    ],
)
def test_no_other_control_says_that_it_did_what_it_did_not(host, cast, path, text):
    page = cast.ops.web.post(path, REASON | {"symbol": "XYZ", "confirm": ""}, follow=True).text
    assert (text in page, "been told" in page) == (True, False)


def test_a_security_that_is_not_traded_yet_has_no_controls(host, cast):
    Security.objects.create(symbol="SOON", name="Soon", first_trading_day=date(2013, 12, 2))
    assert "/console/halt/SOON/" not in cast.ops.web.get("/console/?symbol=SOON").text
    assert "SOON is not traded yet" in cast.ops.web.get("/console/halt/SOON/").text
