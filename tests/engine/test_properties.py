"""What must hold of any flow, judged from the commands and events alone."""

import json
from collections import Counter
from decimal import Decimal
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import Engine, decode, encode
from tests.engine.flows import Flow
from tests.engine.naive import preventing_action
from tests.engine.support import pick

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=range(1000, 1012))
def history(request):
    """(command, its events, the book after it) for one flow. Time moves in commands of its own."""
    flow = Flow(request.param)
    desk, steps = flow.desk(), []
    for timed in flow.commands(1000):
        for command in ({"op": "tick", "at": timed.pop("at")}, timed):
            steps.append((command, desk.send(**command), desk.send("book", symbol="XYZ")[0]))
    return steps


def orders_of(history):
    return {command["id"]: command for command, _, _ in history if command["op"] == "order"}


def test_shares_are_conserved(history):
    open_shares = Counter()
    for command, events, book in history:
        for event in events:
            if event["event"] == "accepted":
                open_shares[event["id"]] = command["qty"]
            elif event["event"] == "replaced":
                open_shares[event["id"]] = event["leaves"]
            elif event["event"] in ("trade", "cancelled"):
                for id in {event.get(key) for key in ("id", "incoming", "resting")} - {None}:
                    assert 0 < event["qty"] <= open_shares[id]
                    open_shares[id] -= event["qty"]
        open_shares = +open_shares
        assert open_shares == {entry["id"]: entry["qty"] for entry in book["bids"] + book["asks"]}


def test_working_prices_never_lock_or_cross(history):
    for _, _, book in history:
        bids, asks = ([Decimal(entry["working"]) for entry in book[side]] for side in ("bids", "asks"))
        assert max(bids, default=0) < min(asks, default=Decimal("inf"))


def test_nothing_trades_outside_a_band_or_past_a_limit(history):
    orders, limits, bands, regular = orders_of(history), {}, None, True
    for command, events, _ in history:
        if command["op"] == "bands" and regular:
            bands = Decimal(command["lower"]), Decimal(command["upper"])
        for event in events:
            if event["event"] == "session":
                bands, regular = None, False
            elif event["event"] in ("accepted", "replaced") and "price" in command:
                limits[event["id"]] = Decimal(command["price"])
            elif event["event"] == "trade":
                price = Decimal(event["price"])
                assert bands is None or bands[0] <= price <= bands[1]
                for id in {event["incoming"], event["resting"]} & orders.keys() & limits.keys():
                    assert price <= limits[id] if orders[id]["side"] == "buy" else price >= limits[id]


def test_mtp_stops_every_pair_that_it_should_and_no_other(history):
    orders = orders_of(history)
    for _, events, _ in history:
        for event in events:
            if event.get("incoming") in orders:
                action = preventing_action(orders[event["incoming"]], orders[event["resting"]])
                assert event.get("action") == action


def test_fill_or_kill_is_all_or_nothing(history):
    for (_, _, before), (command, events, after) in pairwise(history):
        if command.get("tif") == "fok" and pick(events, "accepted", "id"):
            traded = sum(qty for id, qty in pick(events, "trade", "incoming", "qty") if id == command["id"])
            if traded != command["qty"]:
                assert [event["event"] for event in events] == ["accepted", "cancelled"]
                assert (after["bids"], after["asks"]) == (before["bids"], before["asks"])


@pytest.mark.parametrize("seed", range(2000, 2012))
def test_a_state_restored_at_any_point_behaves_the_same(seed):
    flow = Flow(seed)
    straight, restored = flow.desk(), flow.desk()
    for command in flow.commands(700):
        restored.engine = Engine.restore(restored.engine.save())
        assert restored.send(**command) == straight.send(**command), command
        assert restored.engine.next_due() == straight.engine.next_due()
    assert restored.engine.save() == straight.engine.save()


EXTREMES = [0, -1, 2**63, -(2**63) - 1, 10**40, 1e308, "", "9999999.99", "0.0001", "23:59:59.999999999"]
KEYS = (
    "op at id account symbol side qty price tif expires mtp display refresh_below flags bid ask_size lower on"
)
ANY_VALUE = st.sampled_from(EXTREMES) | st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=3,
)


@settings(max_examples=150, deadline=None)
@given(st.integers(0, 10**6), st.lists(st.tuples(st.sampled_from(KEYS.split()), ANY_VALUE), max_size=12))
def test_no_line_crashes_the_engine_and_a_refused_one_changes_nothing(seed, damage):
    flow = Flow(seed)
    desk = flow.desk()
    for command in flow.commands(40):
        desk.send(**command)
    for (key, value), command in zip(damage, flow.commands(len(damage)), strict=True):
        desk.send("tick", at=command.pop("at"))
        before = desk.state()
        line = json.dumps(command | {key: value})
        events = [json.loads(encode(event)) for event in desk.engine.apply(decode(line))]
        if pick(events, "rejected", "reason") and key != "at":
            assert (len(events), desk.state()) == (1, before), line
