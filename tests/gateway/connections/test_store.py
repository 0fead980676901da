"""A commit stores all of a turn or none of it, whether it takes one statement or several."""

from datetime import UTC, datetime

import pytest

from gateway.connections import store
from gateway.models import Connection, Progress, Standing, Transcript
from market.journal import LostLeadership

AT = datetime(2013, 11, 27, 15, 0, 0, 250, UTC)
pytestmark = pytest.mark.parametrize("count", [0, 2, store.MAX_IN_ONE_STATEMENT + 1])


@pytest.fixture
def ids(cast, count):
    return [Connection.objects.create(firm=cast.alpha.firm, sender=f"S{n}").pk for n in range(count)]


def commit(term, ids, number):
    standings = [Standing(each, 2, 3, number, 4, b"\x00%s", "192.0.2.7", [[1, 5, number]]) for each in ids]
    transcripts = [Transcript(None, each, AT, 2, number - 1, b"\xff") for each in ids]
    store.commit(term, {"1": [1, number]}, {"7": {"1": number}}, standings, transcripts, [], [])


def assert_stored(ids, *numbers):
    last = numbers[-1]
    assert Progress.objects.values_list("shards", "copies").get() == ({"1": [1, last]}, {"7": {"1": last}})
    assert list(Standing.objects.order_by("pk").values_list()) == [
        (each, 2, 3, last, 4, b"\x00%s", "192.0.2.7", [[1, 5, last]]) for each in ids
    ]
    assert [row[1:] for row in Transcript.objects.order_by("connection", "id").values_list()] == [
        (each, AT, 2, number - 1, b"\xff") for each in ids for number in numbers
    ]


def test_a_commit_replaces_standings_and_adds_transcripts(ids):
    term = store.begin_term().term
    commit(term, ids, 10)
    commit(term, ids, 2**40)
    assert_stored(ids, 10, 2**40)


def test_a_deposed_gateway_stores_nothing(ids):
    term = store.begin_term().term
    commit(term, ids, 10)
    Progress.objects.update(term=term + 1)
    with pytest.raises(LostLeadership):
        commit(term, ids, 20)
    assert_stored(ids, 10)
