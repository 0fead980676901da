"""The groups that are staged for the engine, their version, and its acknowledgements."""

from datetime import date
from itertools import permutations

import pytest
from django.db import transaction

from core import services as core
from core.models import OutboxRow
from mtp import services, staging
from tests.mtp.filing import approve, disable, enable, group, steps

FRIDAY, MONDAY = date(2013, 11, 29), date(2013, 12, 2)


def engine(request):
    request.refresh_from_db()
    return request.engine


def pushes():
    return OutboxRow.objects.filter(topic=staging.GROUPS_CHANGED).count()


def test_a_days_groups_are_in_the_engines_shape(cast):
    assert staging.groups_for(FRIDAY) == staging.DayGroups(FRIDAY, 1, [])
    first, second = approve(cast, enable(cast.alpha, group("CCCC AAAA", "O"), "BBBB")).group_ids
    assert staging.groups_for(FRIDAY) == staging.DayGroups(
        FRIDAY,
        2,
        [
            {"id": str(first), "action": "O", "accounts": ["AAAA", "CCCC"]},
            {"id": str(second), "action": "N", "accounts": ["BBBB"]},
        ],
    )


def test_only_a_change_to_some_days_groups_raises_the_version_and_asks_for_a_push(cast, set_time):
    request = enable(cast.alpha, "AAAA BBBB")
    services.withdraw(cast.alpha.actor, enable(cast.alpha, "CCCC").pk)
    assert (staging.current_version(), pushes()) == (1, 0)
    approve(cast, request)
    set_time("2013-11-29T10:00")
    approve(cast, disable(cast.alpha, "AAAA"))
    assert (staging.current_version(), pushes()) == (3, 2)


def test_a_rolled_back_approval_leaves_no_trace(cast):
    request = enable(cast.alpha, "AAAA")
    with transaction.atomic():
        approve(cast, request)
        transaction.set_rollback(True)
    assert (staging.groups_for(FRIDAY).groups, staging.current_version(), pushes()) == ([], 1, 0)
    assert steps(request) == ["filed"]


def test_an_acknowledgement_counts_only_for_the_right_day_and_a_version_that_has_the_request(cast):
    request = approve(cast, enable(cast.alpha, "AAAA", start="2013-12-02"))
    staging.record_staged(day=MONDAY, version=1)
    staging.record_staged(day=FRIDAY, version=2)
    staging.record_live(day=FRIDAY, version=2)
    staging.record_live(day=MONDAY, version=1)
    assert engine(request) == "waiting"
    staging.record_staged(day=MONDAY, version=2)
    assert engine(request) == "staged"
    staging.record_live(day=date(2013, 12, 3), version=2)
    assert engine(request) == "live"


@pytest.mark.parametrize(
    "order",
    list(permutations([("record_staged", 1), ("record_staged", 2), ("record_live", 3)])),
)
def test_acknowledgements_in_any_order_and_repeated_give_one_row_a_step(cast, set_time, order):
    request = approve(cast, enable(cast.alpha, "AAAA"))
    for minute, (name, version) in enumerate(order * 3):
        set_time(f"2013-11-29T06:0{minute}")
        getattr(staging, name)(day=FRIDAY, version=version)
    assert engine(request) == "live"
    assert request.staged_at <= request.live_at
    assert sorted(steps(request)[2:]) == ["live", "staged"]


def test_a_request_waits_again_when_it_moves_or_is_withdrawn(cast):
    request = approve(cast, enable(cast.alpha, "AAAA"))
    staging.record_staged(day=FRIDAY, version=2)
    core.declare_closure(cast.ops.actor, day=FRIDAY, reason="A storm")
    staging.record_staged(day=FRIDAY, version=2)
    assert engine(request) == "waiting"
    staging.record_staged(day=MONDAY, version=3)
    assert engine(request) == "staged"
    services.withdraw(cast.alpha.actor, request.pk)
    staging.record_live(day=MONDAY, version=3)
    assert engine(request) == "waiting"
