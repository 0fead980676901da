"""Opening and closing trading days, and the engine's clock."""

from unittest.mock import ANY

import pytest

from tests.engine.support import ALPHA, MONDAY, OMEGA, TUESDAY, WEDNESDAY, Desk, open_desk, pick, rejection

MINUTE_NS = 60 * 10**9


def test_nothing_trades_before_the_first_day():
    desk = Desk()
    desk.send("security", symbol="XYZ")
    assert rejection(desk.order("a", "buy", 1, "1.00", at="10:00:00")) == "closed"
    assert desk.engine.next_due() is None
    assert desk.send("day", date=MONDAY) == [
        {"event": "day", "seq": 3, "date": MONDAY, "groups_day": None, "version": None},
        {"event": "session", "seq": 3, "session": "early"},
    ]


def test_early_close_moves_the_late_session_too():
    desk = Desk()
    desk.send("day", date="2013-11-29", close="12:00")
    for hour, minute, session in [(8, 30, "regular"), (12, 0, "late"), (12, 15, "closed")]:
        minutes = hour * 60 + minute
        assert desk.engine.next_due() == minutes * MINUTE_NS
        assert desk.send("tick", at=f"{(minutes - 1) // 60:02}:{(minutes - 1) % 60:02}:59.999999999") == []
        assert pick(desk.send("tick", at=f"{hour:02}:{minute:02}:00"), "session", "session") == [(session,)]
    assert desk.engine.next_due() is None


def test_what_fell_due_happens_before_the_command():
    desk = open_desk()
    desk.order("a", "buy", 100, "10.00")
    events = desk.send("cancel", id="a", account="X", at="16:00:00")
    assert [(event["event"], event.get("session") or event["reason"]) for event in events] == [
        ("session", "late"),
        ("session", "closed"),
        ("cancelled", "expired"),
        ("rejected", "unknown_order"),
    ]


def test_time_never_runs_back():
    desk = open_desk()
    desk.send("tick", at="11:00:00.25")
    desk.send("tick", at="07:00:00")
    assert desk.engine.summary()["time"] == "11:00:00.250000"


@pytest.mark.parametrize("date", ["2013-12-01", MONDAY])
def test_only_a_later_day_opens(date):
    desk = open_desk()
    desk.order("a", "buy", 100, "10.00")
    assert rejection(desk.send("day", date=date)) == "intraday"
    assert desk.queue("bids") == [("a", 100)]


def test_each_day_waits_for_the_primary_market_again():
    desk = open_desk()
    desk.send("day", date=TUESDAY)
    desk.send("tick", at="09:00:00")
    assert rejection(desk.order("a", "buy", 100)) == "market_not_open"


def test_same_version_is_acknowledged_again_and_changes_nothing():
    desk = open_desk()
    desk.send("groups", day=TUESDAY, version=2, groups=[ALPHA])
    before = desk.state()
    assert pick(desk.send("groups", day=TUESDAY, version=2, groups=[]), "staged", "day", "version") == [
        (TUESDAY, 2)
    ]
    assert desk.state() == before


def test_groups_for_a_day_that_never_opened_start_with_the_next():
    desk = open_desk()
    desk.send("groups", day=TUESDAY, version=2, groups=[])
    assert pick(desk.send("day", date=WEDNESDAY), "day", "groups_day", "version") == [(TUESDAY, 2)]


def test_groups_for_a_later_day_supersede_those_of_a_day_that_never_opened():
    desk = open_desk()
    desk.send("groups", day="2013-12-09", version=4, groups=[])
    desk.send("groups", day=WEDNESDAY, version=2, groups=[OMEGA])
    desk.send("groups", day=TUESDAY, version=3, groups=[])
    desk.send("day", date=WEDNESDAY)
    desk.order("a", "buy", 100, "10.00")
    summary = desk.engine.summary()
    assert list(summary.pop("securities")) == ["XYZ"]
    assert summary == {
        "seq": 9,
        "day": WEDNESDAY,
        "time": "06:00:00.000000",
        "session": "early",
        "orders": 1,
        "groups": {"day": WEDNESDAY, "version": 2, "count": 1, "digest": ANY},
        "staged": [{"day": "2013-12-09", "version": 4, "count": 0, "digest": ANY}],
        "rules": {"fok": True, "fok_mtp": "reject", "mtp_by_size": False},
        "routing": {"on": False, "broker_up": True, "pending": 0},
    }
