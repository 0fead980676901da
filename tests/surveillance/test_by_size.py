"""The MTP actions D and S in the reports: each says which order was cancelled, and which was reduced."""

import csv
import json

import pytest

from surveillance.models import Review
from tests.browsing import Inspector
from tests.market.trading import approve_group, order
from tests.mtp.filing import SIGNED

# The action, the incoming and the resting size, the order that is cancelled and the one that is decremented.
MEETINGS = [
    ("D", 200, 500, "incoming", "resting"),
    ("D", 500, 200, "resting", "incoming"),
    ("D", 200, 200, "both", None),
    ("S", 200, 500, "incoming", None),
    ("S", 500, 200, "resting", None),
    ("S", 200, 200, "both", None),
    ("O", 200, 500, "resting", None),
]


@pytest.fixture
def by_size(host, cast, set_time):
    approve_group(cast, "AAAA", "BBBB")
    set_time("2013-11-29T10:00")
    assert cast.ops.api.patch("/api/v1/rules/", {"mtp_by_size": True, "reason": "Asked"}).status_code == 200


@pytest.fixture
def met(by_size, cast):
    for action, incoming, resting, *_ in MEETINGS:
        rested = order(cast.alpha, "BBBB", "sell", resting)
        for each in (rested, order(cast.alpha, "AAAA", "buy", incoming, mtp=action)):
            cast.alpha.api.delete(f"/api/v1/orders/{each['id']}/")


def test_the_list_and_its_export_name_the_order_cancelled_and_the_one_decremented(met, cast):
    expected = [(action, cancelled, decremented) for action, _, _, cancelled, decremented in MEETINGS][::-1]
    found = cast.viewer.api.get("/api/v1/prevented-matches/").json()["results"]
    assert [(each["action"], each["cancelled"], each["decremented"]) for each in found] == expected
    rows = csv.DictReader(cast.viewer.web.get("/prevented-matches/?format=csv").text.splitlines())
    assert [(row["Action"], row["Cancelled"], row["Decremented"] or None) for row in rows] == expected
    assert cast.viewer.api.get("/api/v1/prevented-matches/by-day/").json()["results"] == [
        {"day": "2013-11-29", "matches": 7, "shares": 1400}
    ]


def test_an_order_that_is_decremented_and_then_cancelled_is_reported_rightly_for_each(by_size, cast):
    order(cast.alpha, "BBBB", "sell", 100)
    order(cast.alpha, "BBBB", "sell", 900)
    order(cast.alpha, "AAAA", "buy", 400, mtp="D")
    found = cast.viewer.api.get("/api/v1/prevented-matches/").json()["results"]
    assert [(each["qty"], each["cancelled"]) for each in found] == [(300, "incoming"), (100, "resting")]


def test_a_signed_review_says_the_same(met, cast):
    path = "/self-trades/reviews/2013-11/"
    page = cast.alpha.web.get(path).context
    form = SIGNED | {"note": "Seen.", "seen": page["figures"].fingerprint, "follows": page["follows"]}
    assert cast.alpha.web.post(path, form).status_code == 302
    assert [row[-1] for row in json.loads(Review.objects.get().content)["sections"][-1]["rows"]] == [
        "Decrement (D): incoming cancelled, resting reduced by 200 shares",
        "Decrement (D): resting cancelled, incoming reduced by 200 shares",
        "Decrement (D): both cancelled, as their sizes were equal",
        "Cancel smallest (S): incoming cancelled",
        "Cancel smallest (S): resting cancelled",
        "Cancel smallest (S): both cancelled, as their sizes were equal",
        "Cancel resting (O)",
    ]


def test_a_self_trade_of_a_d_order_is_not_put_down_to_its_action(by_size, cast):
    order(cast.alpha, "BBBB", "sell", 100, mtp="S")
    order(cast.alpha, "AAAA", "buy", 100, mtp="D", capacity="agency")
    (found,) = cast.viewer.api.get("/api/v1/self-trades/").json()["results"]
    assert found["reason"] == "capacity"
    assert "marked I" not in cast.viewer.web.get("/self-trades/").text


def test_the_pages_pass_an_audit_in_a_browser(visit, met, cast):
    inspector, page = Inspector(), visit(cast.alpha, "/prevented-matches/")
    assert page.get_by_role("cell", name="Cancel smallest (S): resting cancelled").first.is_visible()
    query = "incoming=AAAA&resting=BBBB&incoming_mtp=D&incoming_qty=200&resting_qty=500"
    inspector.tour(page, prevented_by_size="/prevented-matches/", mtp_check_by_size=f"/mtp-check/?{query}")
    assert inspector.faults == []
