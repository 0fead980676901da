"""What a host posts for live pages, and when."""

import math
from types import SimpleNamespace

import msgspec
import pytest

from market.host import loop, publisher
from market.transport import client, messages, redis_client, redis_keys

BOOK, OTHER_BOOK = messages.Query("full_book", "XYZ", 10), messages.Query("full_book", "ABC", 10)
STATUS = messages.Query("status", "XYZ")


class Rig:
    """A publisher with stopped clocks, whose host answers from a dictionary."""

    def __init__(self, monkeypatch):
        self.now, self.cpu, self.cost, self.batch_number, self.position = 100.0, 0.0, 0.0, 0, b"0"
        clocks = SimpleNamespace(monotonic=lambda: self.now, thread_time=lambda: self.cpu, time=lambda: 0)
        monkeypatch.setattr(publisher, "time", clocks)
        self.answers = dict.fromkeys((BOOK, OTHER_BOOK, STATUS), "old")
        self.redis = redis_client.connection()
        self.redis.zadd(redis_keys.watched_key(1), {msgspec.json.encode(each): 1 for each in self.answers})
        self.publisher = publisher.Publisher(1, self.answer)
        self.post()

    def answer(self, query):
        self.cpu += self.cost
        return self.answers[query]

    def commit(self, changes):
        self.answers |= changes
        self.batch_number += 1

    def post(self, after_seconds=0):
        """Returns the books that it says have changed."""
        self.now += after_seconds
        self.publisher.post(self.batch_number)
        named = set()
        for _, entries in self.redis.xread({redis_keys.changed_views_key(): self.position}):
            self.position = entries[-1][0]
            named = {key for _, fields in entries for key in fields}
        return [each for each in self.answers if redis_keys.view_key(msgspec.json.encode(each)) in named]

    @property
    def due_in(self):
        return self.publisher.seconds_until_due(self.batch_number)


@pytest.fixture
def rig(own_redis, monkeypatch):
    return Rig(monkeypatch)


def test_only_a_book_that_changed_is_posted_before_the_renewal(rig):
    rig.commit({BOOK: "new", STATUS: "new"})
    assert rig.post(0.03) == [BOOK]
    assert client.watch(BOOK, OTHER_BOOK, STATUS) == ["new", "old", "old"]
    assert rig.post(0.5) == []
    assert client.watch(STATUS) == ["new"]


def test_a_change_that_comes_too_soon_is_due_when_the_interval_ends(rig):
    assert rig.due_in == math.inf
    rig.commit({})
    rig.post()
    rig.commit({BOOK: "new"})
    assert (rig.post(0.004), rig.due_in) == ([], pytest.approx(0.006))
    assert (rig.post(0.007), rig.due_in) == ([BOOK], math.inf)


@pytest.mark.parametrize(("due_in", "milliseconds"), [(math.inf, 100), (0.0125, 13), (-1, 1)])
def test_an_idle_host_wakes_to_post_a_change_and_never_blocks_for_good(due_in, milliseconds):
    waiting = SimpleNamespace(seconds_until_due=lambda batch_number: due_in)
    idle = SimpleNamespace(_publisher=waiting, _host=SimpleNamespace(batch_number=1))
    assert loop.Loop._patience(idle) == milliseconds


def test_a_change_that_meets_the_renewal_is_named_too(rig):
    rig.commit({OTHER_BOOK: "new"})
    assert rig.post(0.6) == [OTHER_BOOK]


def test_costly_books_take_a_twentieth_of_the_hosts_time(rig):
    rig.cost = 0.005
    rig.commit({})
    rig.post(0.03)
    rig.commit({BOOK: "new"})
    assert (rig.post(0.19), rig.post(0.02)) == ([], [BOOK])


def test_the_stream_of_changes_stays_short(rig):
    for number in range(250):
        rig.commit({BOOK: number})
        rig.post(0.03)
    assert 0 < rig.redis.xlen(redis_keys.changed_views_key()) <= publisher.CHANGES_KEPT
