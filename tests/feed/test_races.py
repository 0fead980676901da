"""Real threads on PostgreSQL, where a transaction can commit after one that took a later id."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import date
from functools import partial

import pytest
from django.db import connection, transaction

from bulletins import services as bulletins
from core import audit
from core import services as core
from feed import selectors, services
from feed.models import Event
from mtp.schedule import version_lock
from mtp.services import events
from tests.feed.reading import Follower, news
from tests.mtp.filing import FRIDAY, approve, enable

pytestmark = [pytest.mark.postgresql, pytest.mark.django_db(transaction=True)]


@pytest.fixture
def start():
    """Runs a function in a thread with a connection of its own, and gives its future."""

    def run(work):
        try:
            return work()
        finally:
            connection.close()

    with ThreadPoolExecutor(8) as pool:
        yield partial(pool.submit, run)


def until_done_or_blocked(future):
    """Waits until the work has ended, or waits for a lock."""
    deadline = time.monotonic() + 20
    while not wait([future], timeout=0.01).done:
        assert time.monotonic() < deadline
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT 1 FROM pg_stat_activity "
                "WHERE datname = current_database() AND wait_event_type = 'Lock'"
            )
            if cursor.fetchone():
                return


@pytest.mark.parametrize(("is_guarded", "heard"), [(True, ["slow", "quick"]), (False, ["quick"])])
def test_a_slow_commit_is_not_passed_over(cast, start, monkeypatch, is_guarded, heard):
    """The second case is the control: with no lock, the reader loses the slow transaction's event."""
    readers = [Follower(cast.alpha), Follower(cast.ops)]
    if not is_guarded:
        monkeypatch.setattr(audit, "lock", lambda: None)
    has_id, may_commit = threading.Event(), threading.Event()

    @transaction.atomic
    def slow():
        news(cast.alpha, reason="slow")
        has_id.set()
        assert may_commit.wait(20)

    first = start(slow)
    assert has_id.wait(20)
    second = start(lambda: news(cast.alpha, reason="quick"))
    until_done_or_blocked(second)
    early = [reader.new() for reader in readers]
    may_commit.set()
    first.result(), second.result()
    assert Event.objects.count() == 2
    for reader, before in zip(readers, early, strict=True):
        assert [each["data"]["reason"] for each in before + reader.new()] == heard


@pytest.mark.parametrize(("is_guarded", "times"), [(True, 1), (False, 2)])
def test_two_readers_open_a_day_once(cast, start, set_time, monkeypatch, is_guarded, times):
    approve(cast, enable(cast.alpha, "AAAA BBBB"))
    set_time(f"{FRIDAY}T06:00")
    if not is_guarded:
        monkeypatch.setattr(version_lock, "lock", lambda: None)
    has_begun, may_end, changes = threading.Event(), threading.Event(), events._group_changes

    def paused(day):
        has_begun.set()
        assert may_end.wait(20)
        return changes(day)

    monkeypatch.setattr(events, "_group_changes", paused)
    first = start(services.catch_up)
    assert has_begun.wait(20)
    second = start(services.catch_up)
    until_done_or_blocked(second)
    may_end.set()
    first.result(), second.result()
    assert Event.objects.filter(type="request.effective").count() == times


def test_a_reader_gets_all_of_many_writers_events_in_order_and_none_deadlocks(cast, start):
    ops = cast.ops.actor

    def plain():
        for n in range(15):
            with transaction.atomic():
                news(cast.alpha, cast.delta)
                time.sleep(n % 3 / 500)

    def closures():
        for day in range(2, 7):
            core.declare_closure(ops, day=date(2013, 12, day), reason="Storm")

    def notices():
        for n in range(5):
            bulletins.publish(ops, bulletins.save_draft(ops, series="legal", title=str(n)).pk)

    def requests():
        for symbol in ("AAAA", "BBBB", "CCCC"):
            approve(cast, enable(cast.alpha, symbol))

    writers = [start(work) for work in (plain, plain, closures, notices, requests)]
    cursor, heard, is_last = 0, [], False
    while not is_last:
        is_last = all(each.done() for each in writers)
        batch = selectors.read(cast.alpha.actor, after=cursor, size=1000)
        cursor, heard = batch.cursor, heard + batch.events
    assert [each.exception() for each in writers] == [None] * 5
    assert (len(heard), heard) == (30 + 5 + 5 + 6, list(selectors.events_of(cast.alpha.actor)))
