"""Requests that have missed a cut-off."""

import pytest

from tests.mtp.filing import approve, disable, enable, group, sign
from tests.mtp.pages import read, words


@pytest.mark.parametrize(
    ("moment", "start", "missed"),
    [
        # Filed on Wednesday. Thursday is Thanksgiving.
        ("2013-11-28T12:00", None, 0),
        ("2013-11-29T05:29", None, 0),
        ("2013-11-29T05:30", None, 1),
        ("2013-12-01T12:00", None, 1),
        ("2013-12-03T10:00", None, 3),
        ("2013-12-03T10:00", "2013-12-03", 1),
        ("2013-12-03T10:00", "2013-12-10", 0),
    ],
)
def test_only_the_cut_offs_of_days_that_it_could_have_started_on_count(cast, set_time, moment, start, missed):
    filed = enable(cast.alpha, "AAAA", start=start)
    set_time(moment)
    assert read(cast.ops, filed)["cut_offs_missed"] == missed
    assert ("Overdue" in cast.ops.web.get("/queue/").text) == bool(missed)


def test_it_is_marked_with_its_age_until_it_is_decided(cast, set_time):
    filed = enable(cast.alpha, "AAAA")
    set_time("2013-12-03T10:00")
    told = "It has waited 6 days for a decision, and has missed 3 cut-offs."
    told += " It could first have taken effect on Friday 29 November 2013."
    assert told in words(cast.ops.web.get("/queue/"))
    assert told in words(cast.viewer.web.get(filed.get_absolute_url()))
    assert "Overdue, has waited 6 days" in words(cast.viewer.web.get("/requests/"))
    approve(cast, filed)
    assert "Overdue" not in cast.viewer.web.get(filed.get_absolute_url()).text


def test_the_wait_for_a_signature_is_not_put_down_to_the_exchange(cast, set_time):
    filed = enable(cast.alpha, "AAAA DDDD")
    set_time("2013-12-02T10:00")
    assert "waited 5 days for a signature" in words(cast.delta.web.get(filed.get_absolute_url()))
    assert read(cast.ops, sign(cast.delta, filed))["cut_offs_missed"] == 0


def test_days_behind_another_request_are_not_missed(cast, standing, set_time):
    pk = standing("AAAA BBBB")
    leaving, held_up = disable(cast.alpha, "BBBB"), enable(cast.alpha, group("AAAA", "O", id=pk))
    missed = []
    for moment in ("2013-11-29T10:00", "2013-12-02T10:00"):
        set_time(moment)
        missed.append([read(cast.ops, each)["cut_offs_missed"] for each in (leaving, held_up)])
    assert missed == [[0, 0], [0, 1]]
