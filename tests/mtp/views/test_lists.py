"""The order of the request list, the queue and the group list, and the queue's own words."""

import pytest

from mtp import services
from tests.mtp.filing import FRIDAY, approve, enable, group
from tests.mtp.pages import words


@pytest.mark.parametrize(
    ("path", "order"),
    [
        ("/requests/", [3, 2, 1, 0]),
        ("/requests/?sort=reference", [0, 1, 2, 3]),
        ("/requests/?sort=firm", [3, 1, 2, 0]),
        ("/requests/?sort=status", [2, 0, 3, 1]),
        ("/requests/?sort=effective", [3, 2, 1, 0]),
        ("/queue/", [2, 0]),
        ("/queue/?sort=received", [0, 2]),
        ("/queue/?sort=-firm", [0, 2]),
    ],
)
def test_requests_sort_by_column(cast, set_time, path, order):
    filed = [enable(cast.omega, "WXYZ", start="2013-12-10"), enable(cast.alpha, "BBBB")]
    set_time("2013-11-27T11:00")
    filed += [enable(cast.delta, "DDDD"), approve(cast, enable(cast.alpha, "AAAA"))]
    services.withdraw(cast.alpha.actor, filed[1].pk)
    assert [filed.index(each.request) for each in cast.ops.web.get(path).context["rows"]] == order


@pytest.mark.parametrize(
    ("key", "order"), [("-accounts", [1, 0, 2]), ("action", [2, 1, 0]), ("-since", [1, 2, 0])]
)
def test_groups_sort_by_column(cast, standing, set_time, key, order):
    set_time("2013-11-25T10:00")
    ids = approve(cast, enable(cast.delta, group("DDDD", "O"))).group_ids
    set_time("2013-11-27T10:00")
    ids += approve(cast, enable(cast.alpha, "AAAA BBBB", group("CCCC", "B"))).group_ids
    rows = cast.ops.web.get("/groups/", {"on": FRIDAY, "sort": key}).context["rows"]
    assert [ids.index(each.id) for each in rows] == order


@pytest.mark.parametrize(("step", "verb"), [("approve", "approved"), ("reject", "rejected")])
def test_a_decision_links_to_the_request_that_has_left_the_queue(cast, step, verb):
    path = enable(cast.alpha, "AAAA").get_absolute_url()
    assert (
        f'You {verb} <a href="{path}">'
        in cast.ops.web.post(f"{path}{step}/", {"reason": "No."}, follow=True).text
    )


def test_a_request_that_can_never_be_approved_is_not_also_said_to_wait(cast):
    first, twin = enable(cast.alpha, "AAAA"), enable(cast.alpha, "AAAA", signer_title="Partner")
    approve(cast, first)
    page = words(cast.ops.web.get(twin.get_absolute_url()))
    assert ("no longer means what was signed" in page, "approved yet" in page) == (True, False)
