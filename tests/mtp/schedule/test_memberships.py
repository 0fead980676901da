"""Dated memberships never overlap, and always agree with the history of requests."""

import random
from contextlib import suppress
from datetime import date, timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from core import calendar, clock
from core import services as core
from core.errors import Conflict, NotFound
from mtp import history, services, staging
from mtp.models import (
    DefaultAction,
    Group,
    Membership,
    Placement,
    Request,
    Revision,
    Signature,
    TouchedAccount,
    in_force,
)
from tests.mtp.filing import approve, disable, enable, group

OWNERS = {"AAAA": "alpha", "BBBB": "alpha", "CCCC": "alpha", "DDDD": "delta", "WXYZ": "omega"}


@pytest.mark.parametrize("model", [Membership, DefaultAction])
def test_the_database_itself_forbids_overlaps(standing, model):
    """On SQLite this fails if a migration rebuilt the table and did not create its triggers again."""
    standing("AAAA")
    model.objects.update(until_day=date(2013, 12, 2))
    row = model.objects.get()
    row.pk, row.from_day, row.until_day = None, date(2013, 12, 1), date.max
    if model is Membership:
        row.group = Group.objects.create(created_by=Request.objects.get())
    with pytest.raises(IntegrityError, match="no_overlap"), transaction.atomic():
        row.save()
    row.from_day = date(2013, 12, 2)
    row.save()
    with pytest.raises(IntegrityError, match="no_overlap"), transaction.atomic():
        model.objects.filter(pk=row.pk).update(from_day=date(2013, 12, 1))


def naive_groups(requests, day):
    """Replays all history, and checks that no request changed the group of a firm that did not sign."""
    group_of, action_of = {}, {}
    for request in requests:
        if request.effective_date > day:
            break
        touched = {*request.group_ids, *(group_of[each] for each in request.accounts if each in group_of)}
        if request.kind == "enable":
            concerned = {OWNERS[each] for each, pk in group_of.items() if pk in touched}
            assert concerned <= {each.firm_name.lower() for each in request.signatures.all()}
        group_of = {
            symbol: pk
            for symbol, pk in group_of.items()
            if symbol not in request.accounts and pk not in request.group_ids
        }
        for pk, listed in zip(request.group_ids, request.groups, strict=True):
            group_of |= dict.fromkeys(listed["accounts"], pk)
            action_of[pk] = listed["default_action"]
    return [
        {"id": str(pk), "action": action_of[pk], "accounts": sorted(s for s in group_of if group_of[s] == pk)}
        for pk in sorted(set(group_of.values()))
    ]


def assert_each_has_its_request(cast, requests, day, groups):
    """The recorded request behind each group and account is the last one without which it would differ."""
    group_cause, account_cause, was = {}, {}, {}
    for count, request in enumerate(requests, 1):
        if request.effective_date <= day:
            now = {each["id"]: each for each in naive_groups(requests[:count], day)}
            group_cause |= {int(pk): request.pk for pk in now if now[pk] != was.get(pk)}
            places = [{s: pk for pk in side for s in side[pk]["accounts"]} for side in (was, now)]
            account_cause |= {s: request.pk for s in OWNERS if places[0].get(s) != places[1].get(s)}
            was = now
    ids = [int(each["id"]) for each in groups]
    standings = history.standings(cast.ops.actor, ids, day)
    assert [standings[pk].cause.request_id for pk in ids] == [group_cause[pk] for pk in ids]
    placed = Placement.objects.filter(day__lte=day).order_by("pk").values_list("account__symbol", "request")
    assert dict(placed) == account_cause


def act_at_random(cast, rng, set_time):
    symbols = rng.sample(list(OWNERS), rng.randint(1, 3))
    person = getattr(cast, OWNERS[symbols[0]])
    day = clock.today() + timedelta(days=rng.randint(0, 4))
    start = rng.choice([None, None, day.isoformat()])
    recent = rng.choice(list(Request.objects.all()[:4]) or [None])
    match rng.choice(["enable"] * 4 + ["disable", "decide", "withdraw", "calendar", "wait"] * 2):
        case "enable":
            present = Membership.objects.filter(in_force(day), account__symbol=symbols[0]).first()
            pk = rng.choice([None, present and present.group_id])
            request = enable(person, group(" ".join(symbols), rng.choice("NOB"), id=pk), start=start)
            if rng.random() < 0.8:
                approve(cast, request)
        case "disable":
            disable(person, symbols[0], start=start)
        case "decide" if recent and rng.random() < 0.5:
            services.reject(cast.ops.actor, recent.pk, reason="No.")
        case "decide" if recent:
            approve(cast, recent)
        case "withdraw" if recent:
            services.withdraw(getattr(cast, recent.firm.name.lower()).actor, recent.pk)
        case "calendar" if calendar.is_trading_day(day):
            core.declare_closure(cast.ops.actor, day=day, reason="A storm")
        case "calendar":
            core.lift_closure(cast.ops.actor, day=day)
        case "wait":
            set_time(f"{clock.today() + timedelta(days=1)}T{rng.choice(['03:00', '05:45', '10:00'])}")


def assert_the_backfill_gives_the_same_records():
    """Strips the requests to what a release stored, and runs the migration that fills the rest in."""

    def records():
        return [
            list(
                Revision.objects.order_by("group", "pk").values_list(
                    "group", "request", "day", "effect", "size"
                )
            ),
            list(
                Placement.objects.order_by("account", "pk").values_list("account", "request", "day", "group")
            ),
            list(Request.objects.values_list("summary", "before_as_approved")),
            list(Signature.objects.values_list("summary")),
            list(TouchedAccount.objects.order_by("pk").values_list("shrinking_group")),
        ]

    backfill, kept = import_module("mtp.migrations.0005_backfill_provenance"), records()
    backfill.forget_replay(apps, None)
    Request.objects.update(summary="")
    Request.objects.filter(kind="disable").update(before_as_approved=None)
    Signature.objects.update(summary="", wording_version=None)
    TouchedAccount.objects.update(shrinking_group=None)
    backfill.replay_requests(apps, None)
    backfill.summarize_requests(apps, None)
    assert records() == kept
    assert set(Signature.objects.exclude(signed_at=None).values_list("wording_version", flat=True)) == {1}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_the_rows_equal_a_replay_of_all_history_and_days_past_their_cut_off_never_change(
    cast, set_time, seed
):
    rng, settled, by_version = random.Random(seed), {}, {}
    for _ in range(70):
        with suppress(ValidationError, Conflict, NotFound):
            act_at_random(cast, rng, set_time)
        scheduled = Request.objects.exclude(effective_date=None).prefetch_related("signatures")
        requests = list(scheduled.order_by("effective_date", "-kind", "pk"))
        assert all(calendar.is_trading_day(each.effective_date) for each in requests[-3:])
        for day in (clock.today() + timedelta(days=ahead) for ahead in (-1, 0, 1, 3, 30)):
            stored = staging.groups_for(day)
            assert stored.groups == naive_groups(requests, day)
            assert_each_has_its_request(cast, requests, day, stored.groups)
            assert by_version.setdefault((day, stored.version), stored.groups) == stored.groups
            if clock.now() >= calendar.cut_off(day):
                assert settled.setdefault(day, stored.groups) == stored.groups
    assert len(requests) > 3
    assert_the_backfill_gives_the_same_records()
