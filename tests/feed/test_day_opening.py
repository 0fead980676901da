"""What the clock makes due. No worker, projector or host runs here unless a test says so."""

from datetime import date, timedelta
from importlib import import_module

import pytest
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from core import clock
from core.models import DemoClock
from feed import tasks
from feed.models import Event
from market.services import push
from mtp import staging
from tests.feed.reading import Follower, ask
from tests.market.trading import approve_group
from tests.mtp.filing import FRIDAY, MONDAY, TUESDAY, approve, disable, enable, group

OPENING = ["request.effective", "groups.changed"]


def test_they_come_when_the_day_opens_and_never_sooner_or_twice(cast, set_time):
    approve(cast, enable(cast.alpha, "AAAA BBBB"))
    alpha = Follower(cast.alpha)
    for moment, told in [("05:59:59", []), ("06:00", OPENING), ("06:01", [])]:
        set_time(f"{FRIDAY}T{moment}")
        assert alpha.told() == told
    tasks.sweep()
    staging.record_live(day=date(2013, 11, 29), version=staging.current_version())
    assert alpha.told() == []


def test_the_sweep_needs_no_reader(cast, set_time):
    approve(cast, enable(cast.alpha, "AAAA BBBB"))
    set_time(f"{FRIDAY}T06:00")
    tasks.sweep()
    assert list(Event.objects.order_by("pk").values_list("type", flat=True))[2:] == OPENING


def test_a_disable_request_is_approved_at_the_cut_off(cast, standing, set_time):
    standing("AAAA BBBB")
    disable(cast.alpha, "AAAA")
    alpha = Follower(cast.alpha)
    set_time(f"{FRIDAY}T05:29:59")
    assert alpha.told() == []
    set_time(f"{FRIDAY}T05:30")
    assert alpha.told("status", "automatic") == [("request.approved", "approved", True)]


@pytest.mark.parametrize("first_back", [tasks.sweep, staging.record_auto_approvals])
def test_days_that_were_missed_come_in_order(cast, standing, set_time, first_back):
    standing("AAAA BBBB")
    last, second = disable(cast.alpha, "BBBB", start=TUESDAY), disable(cast.alpha, "AAAA", start=MONDAY)
    first = approve(cast, enable(cast.alpha, "CCCC"))
    alpha = Follower(cast.alpha)
    set_time("2013-12-06T10:00")
    first_back()
    assert alpha.told("request", "status", "day") == [
        ("request.effective", first.pk, "effective", None),
        ("groups.changed", None, None, FRIDAY),
        ("request.approved", second.pk, "approved", None),
        ("request.effective", second.pk, "effective", None),
        ("groups.changed", None, None, MONDAY),
        ("request.approved", last.pk, "approved", None),
        ("request.effective", last.pk, "effective", None),
        ("groups.changed", None, None, TUESDAY),
    ]


def test_a_late_acknowledgement_does_not_take_the_status_back(cast, set_time):
    approve(cast, enable(cast.alpha, "AAAA BBBB"))
    set_time(f"{FRIDAY}T07:00")
    alpha = Follower(cast.alpha)
    staging.record_staged(day=date(2013, 11, 29), version=staging.current_version())
    assert alpha.told("status") == [("request.staged", "effective")]


def test_groups_change_once_a_day_and_only_if_they_differ(cast, standing, set_time):
    same, acting, ending = standing("AAAA"), standing("BBBB"), standing("CCCC")
    approve(cast, enable(cast.alpha, group("BBBB", "O", id=acting), group("AAAA", id=same)))
    disable(cast.alpha, "CCCC")
    alpha = Follower(cast.alpha)
    set_time(f"{FRIDAY}T06:00")
    changes = [each["data"] for each in alpha.new() if each["type"] == "groups.changed"]
    assert changes == [{"day": FRIDAY, "groups": [acting], "removed": [ending]}]


def test_a_copy_that_follows_the_feed_equals_a_fresh_reading(cast, standing, set_time):
    one, two = standing("AAAA DDDD"), standing("BBBB WXYZ")
    people = (cast.alpha, cast.delta, cast.omega)

    def fresh(person):
        return {each["id"]: each for each in person.api.get("/api/v1/groups/").json()["results"]}

    copies = [(Follower(person), fresh(person)) for person in people]
    steps = {
        FRIDAY: lambda: approve(cast, enable(cast.alpha, group("AAAA BBBB", "B", id=one))),
        MONDAY: lambda: approve(cast, enable(cast.omega, group("CCCC DDDD WXYZ", id=two))),
        TUESDAY: lambda: (disable(cast.omega, "WXYZ"), disable(cast.alpha, "CCCC")),
    }
    for day, step in steps.items():
        step()
        set_time(f"{day}T10:00")
        for reader, copy in copies:
            for data in (each["data"] for each in reader.new() if each["type"] == "groups.changed"):
                for pk in data["removed"]:
                    del copy[pk]
                for pk in data["groups"]:
                    copy[pk] = reader.person.api.get(f"/api/v1/groups/{pk}/", {"on": data["day"]}).json()
            assert copy == fresh(reader.person)


@pytest.mark.parametrize("time_from", ["real clock", "demo clock", "engine"])
def test_an_upgrade_announces_only_what_is_still_to_come(cast, standing, set_time, monkeypatch, time_from):
    standing("AAAA BBBB")
    coming = approve(cast, enable(cast.alpha, "CCCC"))
    stopped = set_time(f"{FRIDAY}T05:59")
    if time_from == "engine":
        set_time("2013-11-26T05:59")  # so that the release's part is done, but not the feed's
        staging.record_live(day=date(2013, 11, 26), version=staging.current_version())
        stopped = clock.now()
    Event.objects.all().delete()
    with monkeypatch.context() as patch:
        if time_from == "real clock":
            patch.setattr(timezone, "now", lambda: stopped)
        else:
            DemoClock.objects.create(offset=timedelta(), last_seen=stopped)
        apps = (
            MigrationLoader(None)
            .project_state([("mtp", "0006_announced_requests"), ("core", "0001_initial")])
            .apps
        )
        import_module("mtp.migrations.0007_mark_earlier_requests").mark(apps, None)
    set_time(f"{FRIDAY}T06:00")
    told = [(each["type"], each["data"].get("request")) for each in ask(cast.alpha)["results"]]
    assert told == [("request.effective", coming.pk), ("groups.changed", None)]


def test_a_real_engine_stages_the_request_and_opens_its_day(host, cast, set_time):
    alpha = Follower(cast.alpha)
    approve_group(cast, "AAAA", "BBBB")
    push.push_groups()
    set_time(f"{FRIDAY}T06:00")
    push.push_groups()
    assert Event.objects.count() == 5  # with no reader's help
    assert alpha.told("engine")[2:] == [
        ("request.staged", "staged"),
        ("request.effective", "live"),
        ("groups.changed", None),
    ]
