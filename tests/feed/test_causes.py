"""Each change gives its events once, to the firms that may know of it."""

import json
from datetime import date

import pytest
from django.db import transaction

from accounts import services as accounts
from bulletins import services as bulletins
from core import clock
from core import services as core
from feed import serializers
from feed.models import Event
from mtp import services, staging
from tests.feed.reading import Follower, ask
from tests.mtp.filing import FRIDAY, MONDAY, SIGNED, approve, disable, enable, group, sign


def test_a_request_from_filing_to_effect(cast, set_time):
    alpha, delta = Follower(cast.alpha), Follower(cast.delta)
    body = {"kind": "enable", "groups": [group("AAAA BBBB")], **SIGNED}
    for _ in range(2):
        pk = cast.alpha.api.post("/api/v1/requests/", body, format="json").json()["id"]
    assert [each["data"] for each in alpha.new()] == [
        {
            "id": pk,
            "request": pk,
            "reference": f"MTP-{pk}",
            "kind": "enable",
            "origin": "portal",
            "status": "pending",
            "effective_date": None,
            "engine": "waiting",
            "summary": "Enable MTP for AAAA and BBBB in a new group with default action N (cancel incoming).",
            "reason": "",
            "needs_your_signature": False,
        }
    ]
    for _ in range(2):
        cast.ops.api.post(f"/api/v1/requests/{pk}/approve/")
        staging.record_staged(day=date(2013, 11, 29), version=staging.current_version())
    set_time(f"{FRIDAY}T06:00")
    staging.record_live(day=date(2013, 11, 29), version=staging.current_version())
    assert Event.objects.count() == 5  # with no reader's help
    assert alpha.told("status", "effective_date", "engine", "automatic") == [
        ("request.approved", "approved", FRIDAY, "waiting", False),
        ("request.staged", "approved", FRIDAY, "staged", None),
        ("request.effective", "effective", FRIDAY, "live", None),
        ("groups.changed", None, None, None, None),
    ]
    assert delta.told() == []


def test_a_joint_request_tells_each_firm_whether_it_must_sign(cast):
    alpha, delta = Follower(cast.alpha), Follower(cast.delta)
    request = enable(cast.alpha, "AAAA DDDD")
    sign(cast.delta, request)
    services.reject(cast.ops.actor, request.pk, reason="Wrong signer")
    for reader, must_sign in ((alpha, False), (delta, True)):
        assert reader.told("status", "needs_your_signature", "reason") == [
            ("request.filed", "awaiting_signatures", must_sign, ""),
            ("request.signed", "pending", False, ""),
            ("request.rejected", "rejected", False, "Wrong signer"),
        ]


def test_a_firm_learns_nothing_of_a_group_that_it_is_not_in(cast, standing, set_time):
    shared = standing("DDDD WXYZ", cast.delta)
    alpha, omega = Follower(cast.alpha), Follower(cast.omega)
    request = approve(cast, enable(cast.alpha, "AAAA DDDD"))
    set_time(f"{FRIDAY}T06:00")
    events = alpha.new()
    assert [word for word in ("WXYZ", "Omega", "omega") if word in json.dumps(events)] == []
    assert (
        events[0]["data"]["summary"]
        == cast.alpha.api.get(f"/api/v1/requests/{request.pk}/").json()["summary"]
    )
    assert events[-1]["data"] == {"day": FRIDAY, "groups": request.group_ids, "removed": []}
    assert omega.new()[-1]["data"] == {"day": FRIDAY, "groups": [shared], "removed": []}


def test_another_firms_disable_request_shows_only_as_a_change_of_the_group(cast, standing, set_time):
    shared = standing("AAAA DDDD")
    alpha, delta = Follower(cast.alpha), Follower(cast.delta)
    disable(cast.delta, "DDDD")
    set_time(f"{FRIDAY}T06:00")
    assert alpha.told("groups", "removed") == [("groups.changed", [shared], [])]
    assert delta.told("groups", "removed")[-1] == ("groups.changed", [], [shared])


def test_paper_forms(cast):
    delta = Follower(cast.delta)
    paper = {"signer_name": "A", "signer_title": "B", "received_at": clock.now(), "scan": b"%PDF-1.4 form"}
    request = services.file_on_paper(
        cast.ops.actor, cast.alpha.firm, "enable", groups=[group("AAAA DDDD")], **paper
    )
    services.sign_on_paper(cast.ops.actor, request.pk, firm=cast.delta.firm, **paper)
    assert delta.told("origin") == [("request.filed", "paper"), ("request.signed", "paper")]


def test_a_withdrawn_request_never_takes_effect(cast, set_time):
    request = approve(cast, enable(cast.alpha, "AAAA BBBB"))
    alpha = Follower(cast.alpha)
    services.withdraw(cast.alpha.actor, request.pk)
    set_time(f"{MONDAY}T10:00")
    assert alpha.told("status", "effective_date") == [("request.withdrawn", "withdrawn", None)]


def test_closing_an_account(cast, standing, set_time):
    pk = standing("AAAA BBBB")
    approve(cast, enable(cast.alpha, group("AAAA BBBB CCCC", id=pk)))
    alpha = Follower(cast.alpha)
    accounts.close_account(cast.ops.actor, "BBBB", reason="Unused")
    set_time(f"{FRIDAY}T06:00")
    assert alpha.told("origin", "automatic") == [
        ("request.withdrawn", "portal", None),
        ("request.approved", "closure", False),
        ("request.effective", "closure", None),
        ("groups.changed", None, None),
    ]


def test_a_closure_tells_every_firm_and_reschedules(cast, set_time):
    approve(cast, enable(cast.alpha, "AAAA BBBB"))
    alpha, omega = Follower(cast.alpha), Follower(cast.omega)
    core.declare_closure(cast.ops.actor, day=date(2013, 11, 29), reason="Storm")
    core.lift_closure(cast.ops.actor, day=date(2013, 11, 29))
    core.declare_closure(cast.ops.actor, day=date(2013, 11, 29), reason="Flood")
    set_time(f"{FRIDAY}T10:00")
    assert omega.told("day", "closed", "reason") == [
        ("calendar.changed", FRIDAY, True, "Storm"),
        ("calendar.changed", FRIDAY, False, ""),
        ("calendar.changed", FRIDAY, True, "Flood"),
    ]
    changed, put_off = ("calendar.changed", None, None), ("request.rescheduled", FRIDAY, MONDAY)
    brought_back = ("request.rescheduled", MONDAY, FRIDAY)
    assert alpha.told("previous_date", "effective_date") == [
        changed,
        put_off,
        changed,
        brought_back,
        changed,
        put_off,
    ]
    set_time(f"{MONDAY}T06:00")
    assert alpha.told() == ["request.effective", "groups.changed"]


def test_bulletins_published_at_once_or_by_the_sweep(cast, set_time):
    ops, omega = cast.ops.actor, Follower(cast.omega)
    first, second = (bulletins.save_draft(ops, series="legal", title=title, body="Text") for title in "AB")
    bulletins.schedule(ops, second.pk, at=clock.now().replace(hour=11))
    bulletins.publish(ops, first.pk)
    assert omega.told("id", "reference", "title") == [("bulletin.published", first.pk, "L-2013-01", "A")]
    set_time("2013-11-27T11:00")
    bulletins.sweep()
    bulletins.sweep()
    [event] = omega.new()
    assert event["data"]["url"] == cast.nobody.api.get(f"/api/v1/bulletins/{second.pk}/").json()["url"]


def test_a_change_that_rolls_back_leaves_no_event(cast):
    with pytest.raises(ZeroDivisionError), transaction.atomic():
        enable(cast.alpha, "AAAA BBBB")
        assert Event.objects.count() == 1
        raise ZeroDivisionError
    assert ask(cast.ops)["results"] == []


def test_the_schema_has_every_key_of_the_data(cast, standing):
    standing("AAAA BBBB")
    disable(cast.alpha, "AAAA")
    core.declare_closure(cast.ops.actor, day=date(2013, 11, 29), reason="Storm")
    bulletins.publish(cast.ops.actor, bulletins.save_draft(cast.ops.actor, series="legal", title="A").pk)
    shapes = {
        "request": serializers.RequestEventDataSerializer,
        "groups": serializers.GroupsEventDataSerializer,
        "calendar": serializers.CalendarEventDataSerializer,
        "bulletin": serializers.BulletinEventDataSerializer,
    }
    events = [(each["type"].partition(".")[0], each["data"]) for each in ask(cast.alpha)["results"]]
    assert {kind for kind, _ in events} == set(shapes)
    for kind, data in events:
        shape = shapes[kind](data=data)
        assert (shape.is_valid(), set(data) - set(shape.fields)) == (True, set()), shape.errors
