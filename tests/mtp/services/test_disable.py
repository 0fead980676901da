"""Disable requests, from filing to effect."""

import pytest
from django.core.exceptions import ValidationError

from core.errors import Conflict
from core.models import AuditRow
from mtp import services, staging
from mtp.models import DefaultAction
from tests.mtp.filing import (
    FRIDAY,
    MONDAY,
    TUESDAY,
    WEDNESDAY,
    approve,
    disable,
    effective,
    enable,
    group,
    groups_on,
    status,
    steps,
    told,
)


def reject(cast, request):
    services.reject(cast.ops.actor, request.pk, reason="Not authorized.")


def withdraw(cast, request):
    services.withdraw(cast.alpha.actor, request.pk)


def test_it_takes_effect_the_next_trading_day_though_nobody_looks_and_no_job_runs(cast, standing, set_time):
    standing("AAAA BBBB")
    request = disable(cast.alpha, "BBBB")
    assert (groups_on(WEDNESDAY), groups_on(FRIDAY)) == (["AAAA BBBB N"], ["AAAA N"])
    for moment, expected in [("05:29", "pending"), ("05:30", "approved"), ("06:00", "effective")]:
        set_time(f"2013-11-29T{moment}")
        assert status(request) == expected
        for asked in ("pending", "approved", "effective"):
            listed = cast.alpha.api.get(f"/api/v1/requests/?kind=disable&status={asked}").json()["results"]
            assert len(listed) == (asked == expected)
    assert "Nobody decided it" in cast.alpha.web.get(request.get_absolute_url()).text


def test_settling_records_once_that_nobody_decided(cast, standing, set_time, django_assert_num_queries):
    standing("AAAA BBBB")
    request, undecided_enable = disable(cast.alpha, "BBBB"), enable(cast.delta, "DDDD")
    version = staging.current_version()
    cut_off = set_time("2013-11-29T05:30")
    set_time("2013-11-29T05:29")
    with django_assert_num_queries(1):
        staging.record_auto_approvals()
    set_time("2013-11-29T05:45")
    staging.record_auto_approvals()
    staging.record_auto_approvals()
    assert (status(request), request.decided_at, request.decided_by) == ("approved", cut_off, None)
    row = AuditRow.objects.get(action="request.approved", subject=str(request))
    assert (row.user_id, row.why[:17]) == (None, "Nobody decided it")
    assert (status(undecided_enable), staging.current_version()) == ("pending", version)


@pytest.mark.parametrize("step", [approve, reject, withdraw])
def test_after_the_cut_off_it_is_decided_even_before_it_is_settled(cast, standing, set_time, step):
    standing("AAAA BBBB")
    request = disable(cast.alpha, "BBBB")
    set_time("2013-11-29T05:30")
    with pytest.raises(Conflict):
        step(cast, request)
    assert groups_on(FRIDAY) == ["AAAA N"]


def test_other_firms_do_not_sign_but_are_told(cast, standing):
    pk = standing("AAAA DDDD")
    request = approve(cast, disable(cast.alpha, "AAAA"))
    assert (request.signatures.count(), effective(request)) == (1, FRIDAY)
    notice = cast.delta.firm.notices.first()
    assert notice.subject == f"Alpha is taking AAAA out of group {pk}"
    assert cast.delta.web.get(notice.path).status_code == 200


@pytest.mark.parametrize("undo", [reject, withdraw])
def test_undoing_it_restores_the_group_and_tells_the_other_firms(cast, standing, undo):
    standing("AAAA BBBB DDDD")
    request = disable(cast.alpha, "AAAA BBBB")
    version = staging.current_version()
    undo(cast, request)
    assert (groups_on(FRIDAY), effective(request)) == (["AAAA BBBB DDDD N"], None)
    assert staging.current_version() == version + 1
    assert told(cast.delta)[-1].endswith("will not take effect")


def test_a_group_ends_when_its_last_account_leaves_and_not_before(cast, standing):
    standing("AAAA DDDD")
    first = disable(cast.alpha, "AAAA")
    disable(cast.delta, "DDDD", start=MONDAY)
    assert (groups_on(FRIDAY), groups_on(MONDAY)) == (["DDDD N"], [])
    assert DefaultAction.objects.get().until_day.isoformat() == MONDAY
    withdraw(cast, first)
    assert groups_on(MONDAY) == ["AAAA N"]


@pytest.mark.parametrize(
    ("accounts", "message"),
    [
        ("DDDD", "only its own"),
        ("ZZZZ", "only its own"),
        ("AAAA CCCC", "Take out CCCC"),
        ("", "at least one"),
    ],
)
def test_only_the_firms_own_grouped_accounts_can_be_disabled(cast, standing, accounts, message):
    standing("AAAA DDDD")
    with pytest.raises(ValidationError, match=message):
        disable(cast.alpha, accounts)


def test_a_firms_own_withdrawn_request_names_it(cast, standing):
    untrue = enable(cast.alpha, group("AAAA BBBB CCCC", id=standing("AAAA BBBB")))
    request = disable(cast.alpha, "BBBB")
    assert (status(untrue), request.reference in untrue.reason) == ("withdrawn", True)


@pytest.mark.parametrize("stage", ["awaiting", "pending", "approved for that day", "approved for later"])
def test_it_withdraws_an_enable_request_that_it_makes_untrue(cast, standing, stage):
    pk = standing("AAAA BBBB")
    untrue = enable(cast.alpha, group("AAAA BBBB DDDD", id=pk), start=TUESDAY if "later" in stage else None)
    unrelated = enable(cast.alpha, "CCCC")
    if stage == "pending":
        services.sign(cast.delta.actor, untrue.pk, signer_name="D", signer_title="D", acknowledged=True)
    elif stage != "awaiting":
        approve(cast, untrue)
    disable(cast.alpha, "BBBB")
    assert (status(untrue), status(unrelated)) == ("withdrawn", "pending")
    assert untrue.reason.startswith("A disable request took out")  # Delta cannot open Alpha's
    assert steps(untrue)[-1] == "withdrawn"
    assert f"Request MTP-{untrue.pk} was withdrawn" in told(cast.delta)
    assert groups_on(FRIDAY) == groups_on(TUESDAY) == ["AAAA N"]


def test_an_account_that_is_only_scheduled_to_join_can_be_disabled(cast):
    joining = approve(cast, enable(cast.alpha, "AAAA BBBB"))
    request = disable(cast.alpha, "BBBB")
    assert (status(joining), groups_on(FRIDAY)) == ("withdrawn", [])
    withdraw(cast, request)
    assert (status(joining), groups_on(FRIDAY)) == ("withdrawn", [])


def test_an_enable_request_that_takes_effect_first_stands(cast, set_time):
    joining = approve(cast, enable(cast.alpha, "AAAA BBBB"))
    set_time("2013-11-29T03:00")
    disable(cast.alpha, "BBBB")
    assert (status(joining), groups_on(FRIDAY), groups_on(MONDAY)) == (
        "approved",
        ["AAAA BBBB N"],
        ["AAAA N"],
    )
    withdraw(cast, joining)
    assert groups_on(FRIDAY) == groups_on(MONDAY) == []


def test_it_follows_its_account_back_when_a_move_is_withdrawn(cast, standing):
    pk = standing("AAAA DDDD")
    move = approve(cast, enable(cast.alpha, "AAAA BBBB"))
    request = disable(cast.alpha, "AAAA", start=TUESDAY)
    withdraw(cast, move)
    assert (groups_on(MONDAY), groups_on(TUESDAY)) == (["AAAA DDDD N"], ["DDDD N"])
    with pytest.raises(Conflict, match=f"while {request},"):
        approve(cast, enable(cast.delta, group("DDDD", "B", id=pk)))


def test_a_second_disable_of_one_account_must_come_sooner(cast, standing):
    standing("AAAA BBBB")
    late = disable(cast.alpha, "BBBB", start=MONDAY)
    with pytest.raises(ValidationError, match=f"{late.reference} already does it"):
        disable(cast.alpha, "BBBB", start=TUESDAY)
    soon = disable(cast.alpha, "BBBB")
    assert groups_on(FRIDAY) == ["AAAA N"]
    withdraw(cast, soon)
    assert (groups_on(FRIDAY), groups_on(MONDAY)) == (["AAAA BBBB N"], ["AAAA N"])


def test_an_account_in_two_disable_requests_leaves_if_either_stands(cast, standing):
    standing("AAAA BBBB CCCC")
    first = disable(cast.alpha, "BBBB")
    disable(cast.alpha, "BBBB CCCC")
    reject(cast, first)
    assert groups_on(FRIDAY) == ["AAAA N"]


def test_an_account_can_be_enabled_again_once_it_has_left(cast, standing, set_time):
    pk = standing("AAAA BBBB")
    leaving = disable(cast.alpha, "BBBB")
    back = enable(cast.alpha, group("AAAA BBBB", id=pk))
    with pytest.raises(Conflict, match=f"while {leaving},"):
        approve(cast, back)
    set_time("2013-11-29T10:00")
    approve(cast, back)
    assert (groups_on(FRIDAY), groups_on(MONDAY)) == (["AAAA N"], ["AAAA BBBB N"])


def test_the_same_form_again_is_one_request_unless_it_has_more_to_withdraw(cast, standing):
    pk = standing("AAAA BBBB")
    first = disable(cast.alpha, "BBBB")
    assert disable(cast.alpha, "BBBB") == first
    back = enable(cast.alpha, group("AAAA BBBB", id=pk))
    assert disable(cast.alpha, "BBBB") != first
    assert status(back) == "withdrawn"
