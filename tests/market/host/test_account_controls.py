"""A host keeps its engine's blocks and limits equal to the database's, in the order of the journal."""

import json
from contextlib import suppress
from datetime import date

import pytest

import engine
from accounts import services as accounts
from accounts.models import TradingAccount
from core.errors import OutcomeUnknown
from core.models import AuditRow
from market import journal, projections
from market.host.processor import Host
from market.maintenance import export_journal
from market.models import Batch, Security, Trade
from market.services import kill_switches
from market.transport import client
from tests.market.host.support import envelope, journaled, sell, send

WHY = {"reason": "A drill"}


@pytest.fixture(autouse=True)
def unreachable(cast, monkeypatch):
    """No word of a change reaches the host."""
    Security.objects.create(symbol="XYZ", name="XYZ Sample")
    monkeypatch.setattr(client, "engine_is_up", lambda shard=None: False)


def kill(cast):
    with suppress(OutcomeUnknown):
        kill_switches.switch_on(cast.trader.actor, **WHY)


def close(cast):
    accounts.close_account(cast.ops.actor, "AAAA", **WHY)


def suspend(cast):
    accounts.set_suspended(cast.ops.actor, cast.alpha.firm.permits.get().pk, suspended=True, **WHY)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(
    ("stop", "reason"), [(kill, "kill_switch"), (close, "exchange"), (suspend, "exchange")]
)
def test_neither_a_resting_order_nor_one_in_flight_trades(cast, stop, reason, restart):
    host = Host()
    send(host, sell("resting"))
    in_flight = envelope(sell("late"), sell("other", account="DDDD", side="buy"))
    stop(cast)
    reply = (Host() if restart else host).process([in_flight])[in_flight.id]
    assert {place: each.reason for place, each in reply.rejections.items()} == {0: "blocked"}
    assert [(each["id"], each["reason"]) for each in journaled() if each["event"] == "cancelled"] == [
        ("resting", reason)
    ]
    projections.catch_up()
    assert not Trade.objects.exists()
    assert AuditRow.objects.filter(action="market.block").count() == (reason == "exchange")


def test_an_account_stays_blocked_while_any_cause_is_left(cast):
    host = Host()
    kill(cast)
    close(cast)
    suspend(cast)
    host.process([])
    assert host.engine.blocked() == dict.fromkeys(["AAAA", "BBBB", "CCCC"], "exchange")
    accounts.set_suspended(cast.ops.actor, cast.alpha.firm.permits.get().pk, suspended=False, **WHY)
    host.process([])
    assert host.engine.blocked() == {"AAAA": "exchange", "BBBB": "kill_switch", "CCCC": "kill_switch"}


def test_a_firm_with_more_accounts_than_one_command_takes(cast):
    permit, count = cast.alpha.firm.permits.get(), engine.limits.MAX_ACCOUNTS_PER_COMMAND
    TradingAccount.objects.bulk_create(TradingAccount(permit=permit, symbol=f"A{n}") for n in range(count))
    kill(cast)
    host = Host()
    host.process([])
    assert len(host.engine.blocked()) == count + 3


def test_nothing_is_journaled_twice_and_an_idle_turn_is_one_query(cast, django_assert_num_queries):
    kill(cast)
    accounts.set_order_limits(cast.delta.actor, "DDDD", max_order_qty=5, max_order_value="10000000000")
    first = Host()
    first.process([])
    restarted = Host()
    restarted.process([])
    assert restarted.batch_number == first.batch_number
    with django_assert_num_queries(1):
        restarted.process([])


@pytest.mark.parametrize("restart", [False, True])
def test_only_the_limits_that_changed_are_sent(cast, restart):
    for symbol in ("AAAA", "BBBB", "CCCC"):
        accounts.set_order_limits(cast.alpha.actor, symbol, max_order_qty=5)
    host = Host()
    host.process([])
    accounts.set_order_limits(cast.alpha.actor, "AAAA", max_order_qty=None)
    accounts.set_order_limits(cast.alpha.actor, "BBBB", max_order_value="0.07")
    host = Host() if restart else host
    host.process([])
    assert host.engine.order_limits() == {"BBBB": (5, 7000), "CCCC": (5, None)}
    sent = [entry.decoded_command() for entry in journal.entries_of(Batch.objects.latest("number"))]
    assert [each["accounts"] for each in sent if "accounts" in each] == [["AAAA"], ["BBBB"]]


def test_an_exported_day_inherits_them(cast, set_time):
    host = Host()
    kill(cast)
    accounts.set_order_limits(cast.delta.actor, "DDDD", max_order_qty=5)
    host.process([])
    set_time("2013-11-29T10:00")
    send(host, sell("a"), sell("d", account="DDDD"))
    alone, lines = engine.Engine(), export_journal.lines(1, date(2013, 11, 29))
    found = [event for line in lines if line[:1] != b"#" for event in alone.apply(engine.decode(line))]
    rejected = [json.loads(engine.encode(each)) for each in found if isinstance(each, engine.Rejected)]
    assert [each["reason"] for each in rejected] == ["blocked", "max_qty"]
