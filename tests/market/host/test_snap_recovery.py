"""Crashes in a cycle, and what is made from the journal of a random day of routes and auctions."""

import json
from collections import Counter

import pytest
from django.db.models import Sum

import engine
from gateway.order_tracker import OrderTracker
from market import journal, projections
from market.host.processor import Host
from market.maintenance import export_journal, verify_journal
from market.models import Auction, AwayTrade, Order, Route, Security, Trade
from market.transport import messages
from tests.engine.flows import SnapFlow
from tests.market.host.support import QUOTE, envelope, journaled, run, sell
from tests.routing import FRIDAY, switch_on

# Open trading, acceptance, satisfaction, and the transition.
STEPS = [
    ("10:00:00", [QUOTE, sell("s", qty=2900, price="100.02"), sell("far", price="101.00")]),
    ("10:00:00.1", [sell("b", side="buy", qty=3000, price="100.02", flags=["start_snap"])]),
    ("10:00:00.3", [{"op": "cancel", "id": "far", "account": "AAAA"}]),
    ("10:00:00.7", [sell("late", price="100.05")]),
    ("10:00:00.75", [{"op": "route_result", "route": 1, "filled": 40, "returned": 0}]),
    ("10:00:01", []),
    ("10:00:02", [{"op": "route_result", "route": 1, "filled": 0}]),
]


@pytest.fixture(autouse=True)
def xyz(cast):
    Security.objects.create(symbol="XYZ", name="XYZ Sample")


@pytest.mark.parametrize("from_snapshot", [False, True])
@pytest.mark.parametrize("crash_after", range(len(STEPS) - 1))
def test_a_crash_in_any_stage_recovers_to_the_same_result(cast, set_time, crash_after, from_snapshot):
    switch_on(cast)
    host = Host()
    for step, (moment, commands) in enumerate(STEPS):
        set_time(f"{FRIDAY}T{moment}")
        sent = envelope(*commands)
        run(host, sent)
        if step == crash_after:
            if from_snapshot:
                host.snapshot()
            host = Host()
            run(host, sent)  # it was never deleted from the stream
    assert verify_journal.verify(1).projections_compared
    assert list(Auction.objects.values_list("matched", "routed")) == [(2900, 100)]
    assert set(Order.objects.values_list("id", "status", "filled", "reason")) == {
        ("s", "filled", 2900, ""),
        ("b", "cancelled", 2940, "snap"),
        ("far", "cancelled", 0, "user"),
        ("late", "open", 0, ""),
    }
    assert list(Route.objects.values_list("filled", "returned")) == [(40, 60)]


def test_a_day_replays_alone_with_its_seed_and_yesterdays_last_sale(cast, set_time):
    host = Host()
    run(host, envelope({"op": "last_sale", "symbol": "XYZ", "price": "100.00"}))
    switch_on(cast)
    for moment, commands in [("09:00", [sell("aoo", qty=250, price="200.00", flags=["aoo_day"])]), *STEPS]:
        day = set_time(f"{FRIDAY}T{moment}").date()
        run(host, envelope(*commands))
    alone, lines = (
        engine.Engine(),
        [line for line in export_journal.lines(1, day) if not line.startswith(b"#")],
    )
    replayed = [event.to_dict() for line in lines for event in alone.apply(engine.decode(line))]
    ends = [[each["ended"] for each in events if "ended" in each] for events in (replayed, journaled())]
    assert ends[0] == ends[1] != []
    assert alone.open_orders() == host.engine.open_orders() == {"aoo": 250, "late": 100}


def as_entry(command, number):
    """By FIX, wherever FIX has such a request."""
    if command["op"] == "order":
        return messages.entry(command, connection=1, client_order_id=command["id"])
    if command["op"] == "replace" or (command["op"] == "cancel" and "qty" not in command):
        return messages.entry(command, connection=1, client_order_id=f"r{number}", amends=command["id"])
    return messages.entry(command)


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.slow
def test_the_records_and_the_fix_reports_account_for_every_share(cast, set_time, seed):
    switch_on(cast)
    set_time(f"{FRIDAY}T10:00")
    flow, host, tracker = SnapFlow(seed), Host(), OrderTracker(1, 0)
    run(host, envelope({"op": "security", "symbol": "XYZ", **flow.settings}, {"op": "rules", "seed": 3}))
    asked, reports = [], []

    def follow():
        for batch in journal.batches_after(1, tracker.position):
            reports.extend(tracker.take(journal.DecodedBatch(batch)))
            flow.watch(json.loads(bytes(batch.events)))

    for number, command in enumerate(flow.commands(900)):
        if command["op"] == "rules":
            continue
        sent = envelope({"op": "tick", "at": command.pop("at")})
        sent.entries.append(as_entry(command, number))
        asked += filter(None, [sent.entries[1].client_order_id])
        run(host, sent)
        follow()
        if number % 37 == 0:
            projections.catch_up()
            records = Order.objects.filter(status="open").exclude(side="cross")
            held = host.engine.open_orders()
            assert dict(records.values_list("id", "leaves")) == held
            assert {id: each.leaves for id, each in tracker.open.items()} == held
            assert sum(each.away for each in records) == sum(flow.routes.values())
    set_time("2013-12-02T06:00")
    run(host)
    follow()
    projections.catch_up()

    assert not Order.objects.exclude(leaves=0, away=0, cut_held=0, queued="").exists()
    assert not Route.objects.exclude(pending=0).exists() and not tracker.open
    here = sum(trade.qty * len({trade.buy_id, trade.sell_id}) for trade in Trade.objects.all())
    away = AwayTrade.objects.aggregate(qty=Sum("qty"))["qty"]
    assert Order.objects.aggregate(qty=Sum("filled"))["qty"] == here + away
    assert sorted(report.answers for report in reports if report.answers) == sorted(asked)
    executions = [
        dict(each.split("=", 1) for each in report.body[:-1].split("\x01"))
        for report in reports
        if report.kind == "8"
    ]
    assert max(Counter(each["17"] for each in executions).values()) == 1
    last = {each["37"]: (each["39"], int(each["14"])) for each in executions}
    for order in Order.objects.exclude(side="cross"):
        status = {"": "2", "expired": "C", "rejected": "8"}.get(order.reason, "4")
        assert last[order.id] == (status, order.filled), json.dumps(order.terms)
    assert Auction.objects.exists()
