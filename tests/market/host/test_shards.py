"""Several engine hosts, each with its own symbols, and changing their number."""

import json
import subprocess
import sys
from datetime import date
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from market import journal, projections, startup
from market.host.processor import Host
from market.maintenance import reshard
from market.models import Order, Security, Snapshot
from market.services import push
from market.transport import client, messages, shards
from tests.market.host.support import sell, send
from tests.market.trading import approve_group, control, engine_state, order, post_order
from tests.running_host import RunningHost


@pytest.fixture
def two(settings):
    settings.SHARDS = 2
    assert (shards.of("XYZ"), shards.of("ACME")) == (2, 1)


@pytest.fixture
def hosts(two, transactional_db, cast, redis_server):
    Security.objects.bulk_create(Security(symbol=symbol, name=symbol) for symbol in ("XYZ", "ACME"))
    running = {shard: RunningHost(shard).start() for shard in (1, 2)}
    yield running
    for each in running.values():
        each.stop()


def command(*arguments):
    out = StringIO()
    call_command(*arguments, stdout=out)
    return out.getvalue()


def test_each_host_has_its_own_symbols_and_the_same_groups(hosts, cast, set_time):
    request_id = approve_group(cast, "AAAA", "BBBB")
    push.push_groups()
    assert engine_state(cast, request_id) == "staged"
    set_time("2013-11-29T10:00")
    for symbol in ("XYZ", "ACME"):
        order(cast.alpha, "BBBB", "sell", symbol=symbol)
        assert order(cast.alpha, "AAAA", "buy", symbol=symbol)["reason"] == "mtp"
    assert [list(client.summary(shard, securities=True)["securities"]) for shard in hosts] == [
        ["ACME"],
        ["XYZ"],
    ]
    assert engine_state(cast, request_id) == "live"


def test_a_host_that_is_down_stops_only_its_own_symbols(hosts, cast, set_time):
    request_id = approve_group(cast, "AAAA", "BBBB")
    order(cast.alpha, "AAAA", "buy")
    hosts[1].stop()
    set_time("2013-11-29T10:00")
    assert post_order(cast.alpha, "AAAA", "buy", symbol="ACME").status_code == 503
    order(cast.alpha, "AAAA", "buy")
    assert engine_state(cast, request_id) == "waiting"
    assert "shard 1" in cast.ops.web.get("/console/?symbol=XYZ").text
    cancelled = cast.ops.api.post("/api/v1/mass-cancel/", {"everything": True, "reason": "A drill"})
    assert cancelled.status_code == 504
    assert "Shard 1 did not answer" in cancelled.json()["detail"]
    assert not Order.objects.filter(status="open").exists()


def test_rules_and_mass_cancels_reach_every_host(hosts, cast):
    cast.ops.api.patch("/api/v1/rules/", {"fok": False, "reason": "A drill"})
    for symbol in ("XYZ", "ACME"):
        assert (
            post_order(cast.alpha, "AAAA", "buy", symbol=symbol, tif="fok").json()["reason"] == "fok_disabled"
        )
        order(cast.alpha, "AAAA", "buy", symbol=symbol)
    assert cast.ops.api.post("/api/v1/mass-cancel/", {"account": "AAAA", "reason": "A drill"}).json() == {
        "cancelled": 2
    }


def test_one_id_cannot_reach_two_hosts(hosts, cast, monkeypatch):
    assert (
        post_order(cast.alpha, "AAAA", "buy", client_order_id="x", symbol="ACME", price="0").status_code
        == 400
    )
    order(cast.alpha, "AAAA", "buy", client_order_id="x")
    with monkeypatch.context() as patch:
        patch.setattr("market.services.orders._placed_before", lambda *_: None)  # as when the two race
        assert post_order(cast.alpha, "AAAA", "buy", client_order_id="x", symbol="ACME").status_code == 409
    assert cast.alpha.api.get("/api/v1/orders/").json()["count"] == 1


def test_resharding_carries_halts_restrictions_and_rules_both_ways(host, cast, settings, set_time):
    order(cast.alpha, "AAAA", "buy")
    control(cast, "short-restriction", on=True)
    cast.ops.api.patch("/api/v1/rules/", {"fok": False, "reason": "A drill"})
    with pytest.raises(CommandError, match="is running"):
        command("reshard")
    host.stop()
    with pytest.raises(CommandError, match="Orders are open"):
        command("reshard")
    set_time("2013-11-27T16:00")
    send(Host(), {"op": "halt", "symbol": "XYZ"})

    settings.SHARDS = 2
    with pytest.raises(CommandError, match="CHX_SHARDS is 2, and this database has 1"):
        startup.check_database()
    assert "1 before, 2 now" in command("reshard")
    second = Host(2)
    status = second.engine.status("XYZ")
    assert (status["state"], status["short_restriction"]) == ("halted", True)
    assert second.engine.summary()["rules"]["fok"] is False
    send(second, {"op": "resume", "symbol": "XYZ"})

    settings.SHARDS = 1
    reshard.reshard()
    assert Host().engine.status("XYZ")["state"] == "open"
    assert command("verify_journal").count("is whole") == 2


@pytest.mark.slow
def test_an_exported_day_gives_the_events_that_the_journal_holds(cast, set_time):
    Security.objects.bulk_create(Security(symbol=symbol, name=symbol) for symbol in ("XYZ", "ACME"))
    approve_group(cast, "AAAA", "BBBB")
    host = Host()
    rules = [
        {"op": "rules", "fok": False},
        {"op": "rules", "fok": True, "fok_mtp": "prematch"},
        {"op": "rules", "fok": False},
    ]
    send(host, sell("old"), {"symbol": "ACME", "op": "halt"}, *rules)
    for day in ("2013-11-29", "2013-12-02", "2013-12-03"):
        set_time(f"{day}T10:00")
        send(
            host,
            sell("a"),
            sell("b", side="buy", account="BBBB"),
            sell("c", symbol="ACME"),
            sell("d", tif="fok"),
        )
        set_time(f"{day}T16:00")
        host.process([])
    script = command("export_journal", "2013-12-02")
    run = subprocess.run([sys.executable, "-m", "engine", "-"], input=script, capture_output=True, text=True)
    replayed = [json.loads(line) | {"seq": 0} for line in run.stdout.splitlines()]
    batches = [batch for batch in journal.batches_after(1, 0) if batch.day == date(2013, 12, 2)]
    recorded = [event | {"seq": 0} for batch in batches for event in json.loads(bytes(batch.events))]
    assert replayed[-len(recorded) :] == recorded
    assert {"mtp", "halted", "fok_disabled", "expired"} <= {event.get("reason") for event in recorded}
    with pytest.raises(CommandError, match="did not open on 2013-11-28"):
        command("export_journal", "2013-11-28")


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda: Order.objects.update(leaves=1), "leaves order a other than the reports show"),
        (lambda: Snapshot.objects.update(state=b"x"), "snapshot of shard 1 at row 1 is unusable"),
    ],
)
def test_verifying_finds_what_disagrees_with_the_journal(cast, harm, message):
    Security.objects.create(symbol="XYZ", name="XYZ")
    host = Host()
    send(host, sell("a"))
    host.snapshot()
    projections.catch_up()
    assert "Open orders: 1, as the reports show" in command("verify_journal", "--from-snapshot")
    harm()
    with pytest.raises(CommandError, match=message):
        command("verify_journal")


def test_a_failure_after_the_commit_is_never_reported_as_nothing_done(host, cast, monkeypatch):
    from django.db import OperationalError

    def fail(*_):
        raise OperationalError("disk full")

    client.send(1, [messages.entry({"op": "tick"})])
    projections.catch_up()
    with monkeypatch.context() as patch:
        patch.setattr(projections.projector, "_advance", fail)
        assert post_order(cast.alpha, "AAAA", "buy", client_order_id="x").status_code == 504
        assert post_order(cast.alpha, "AAAA", "buy", client_order_id="x").status_code == 503
    assert [each["client_order_id"] for each in cast.alpha.api.get("/api/v1/orders/").json()["results"]] == [
        "x"
    ]
