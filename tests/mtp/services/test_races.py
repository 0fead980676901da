"""Real threads on PostgreSQL. Each pauses after its checks, where only the lock keeps them apart."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from functools import partial

import pytest
from django.db import IntegrityError, connection

from core import services as core
from core.errors import Conflict
from mtp import dates, proposals, services, staging
from mtp.models import Request
from mtp.schedule import version_lock
from mtp.services import steps as service_steps
from tests.mtp.filing import FRIDAY, MONDAY, disable, effective, enable, groups_on, sign, status, steps, told

pytestmark = [pytest.mark.postgresql, pytest.mark.django_db(transaction=True)]


@pytest.fixture
def race(monkeypatch):
    def race(*contenders, meeting_at=(service_steps, "audit_state"), locked=True):
        """Gives each contender's result or exception."""
        start, meeting = threading.Barrier(len(contenders)), threading.Barrier(len(contenders))
        carry_on, met = getattr(*meeting_at), set()

        def meet(*arguments, **keywords):
            result = carry_on(*arguments, **keywords)
            if threading.get_ident() not in met:
                met.add(threading.get_ident())
                # Under the lock the other never comes, and the wait runs out.
                with suppress(threading.BrokenBarrierError):
                    meeting.wait(timeout=0.2 if locked else 20)
            return result

        def run(contender):
            try:
                connection.ensure_connection()
                start.wait(timeout=20)
                return contender()
            except (Conflict, IntegrityError) as error:
                return error
            finally:
                connection.close()

        with monkeypatch.context() as patch, ThreadPoolExecutor(len(contenders)) as pool:
            patch.setattr(*meeting_at, meet)
            if not locked:
                patch.setattr(version_lock, "lock", lambda: None)
            return list(pool.map(run, contenders))

    return race


def refusals(results):
    return [result for result in results if isinstance(result, Exception)]


def approving(person, request):
    return lambda: services.approve(person.actor, request.pk)


def rejecting(person, request):
    return lambda: services.reject(person.actor, request.pk, reason="No.")


@pytest.mark.parametrize("rival", [approving, rejecting])
def test_two_operators_at_once_make_one_decision_and_one_notice(cast, race, rival):
    request = enable(cast.alpha, "AAAA BBBB")
    [refusal] = refusals(race(approving(cast.ops, request), rival(cast.ops2, request)))
    assert "already decided" in str(refusal)
    assert (len(steps(request)), len(told(cast.alpha))) == (2, 2)
    assert groups_on(FRIDAY) == (["AAAA BBBB N"] if status(request) == "approved" else [])


def test_control_without_the_lock_both_operators_decide(cast, race):
    request = enable(cast.alpha, "AAAA BBBB")
    results = race(approving(cast.ops, request), rejecting(cast.ops2, request), locked=False)
    assert refusals(results) == []
    assert sorted(steps(request)) == ["approved", "filed", "rejected"]


def test_a_withdrawal_during_approval_always_ends_withdrawn(cast, race):
    request = enable(cast.alpha, "AAAA BBBB")
    results = race(approving(cast.ops, request), lambda: services.withdraw(cast.alpha.actor, request.pk))
    assert steps(request) == (
        ["filed", "withdrawn"] if refusals(results) else ["filed", "approved", "withdrawn"]
    )
    assert (status(request), groups_on(FRIDAY)) == ("withdrawn", [])


def test_of_two_requests_for_one_account_approved_at_once_one_is_refused(cast, race):
    first, second = enable(cast.alpha, "AAAA BBBB"), enable(cast.alpha, "AAAA CCCC")
    [refusal] = refusals(race(approving(cast.ops, first), approving(cast.ops2, second)))
    assert first.reference in str(refusal) and second.reference in str(refusal)
    assert len(groups_on(FRIDAY)) == 1


def test_two_last_signatures_at_once_make_the_request_received(cast, race):
    request = enable(cast.alpha, "AAAA DDDD WXYZ")
    assert refusals(race(lambda: sign(cast.delta, request), lambda: sign(cast.omega, request))) == []
    assert status(request) == "pending"


@pytest.mark.parametrize(("locked", "filed"), [(True, 1), (False, 2)], ids=["locked", "control"])
def test_a_form_sent_twice_at_once_is_one_request(cast, race, locked, filed):
    race(*[lambda: enable(cast.alpha, "AAAA")] * 2, meeting_at=(proposals, "propose"), locked=locked)
    assert Request.objects.count() == filed


def test_a_disable_request_during_approval_leaves_its_account_in_no_group(cast, race):
    request = enable(cast.alpha, "AAAA BBBB")
    race(approving(cast.ops, request), lambda: disable(cast.alpha, "BBBB"))
    assert (status(request), groups_on(FRIDAY)) == ("withdrawn", [])


def test_a_closure_during_approval_moves_the_request(cast, race):
    request = enable(cast.alpha, "AAAA")
    race(
        approving(cast.ops, request),
        lambda: core.declare_closure(cast.ops2.actor, day=date(2013, 11, 29), reason="A storm"),
        meeting_at=(dates, "effective_day"),
    )
    assert effective(request) == MONDAY


def test_the_version_and_the_groups_are_read_together(cast, race):
    request = enable(cast.alpha, "AAAA")
    _, read = race(
        approving(cast.ops, request),
        lambda: staging.groups_for(date(2013, 11, 29)),
        meeting_at=(staging, "current_version"),
    )
    assert (read.version, len(read.groups)) in [(1, 0), (2, 1)]


def test_two_sweeps_and_two_acknowledgements_each_record_one_step(cast, standing, race, set_time):
    standing("AAAA")
    request = disable(cast.alpha, "AAAA")
    race(*[lambda: staging.record_staged(day=request.effective_date, version=request.version)] * 2)
    set_time("2013-11-29T05:30")
    race(staging.record_auto_approvals, staging.record_auto_approvals)
    assert steps(request) == ["filed", "staged", "approved"]


@pytest.mark.parametrize(("locked", "filed"), [(True, 1), (False, 2)], ids=["locked", "control"])
def test_two_tabs_signed_at_once_under_different_titles_are_one_request(cast, race, locked, filed):
    seen = cast.alpha.web.post("/requests/enable/", {"g0-own": "AAAA", "g0-default_action": "N"})
    tabs = [
        partial(
            enable, cast.alpha, "AAAA", signer_title=tab, key=tab, seen=seen.context["proposal"].fingerprint
        )
        for tab in ("CCO", "Chief Compliance Officer")
    ]
    results = race(*tabs, meeting_at=(proposals, "propose"), locked=locked)
    assert Request.objects.count() == filed
    assert [type(each) for each in refusals(results)] == [services.AlreadyFiled] * (2 - filed)
