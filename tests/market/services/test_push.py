"""How the groups for a day reach the engine before it opens."""

from datetime import date

import pytest

from core import outbox
from core import services as core_services
from core.models import AuditRow, OutboxRow
from market import projections, tasks
from market import services as market_services
from market.models import Batch, EngineAlert, Security
from market.reference import engine_commands
from market.services import push
from market.transport import client, messages, redis_client, redis_keys
from mtp import services, staging
from tests.market.trading import (
    SIGNED,
    approve_group,
    book,
    engine_state,
    file_group,
    order,
    pair_outcome,
    post_order,
)
from tests.servers import wait_until

FRIDAY = date(2013, 11, 29)


def test_a_change_is_staged_today_and_live_on_the_next_trading_day(host, cast, set_time):
    request_id = approve_group(cast, "AAAA", "BBBB")
    assert engine_state(cast, request_id) == "waiting"
    outbox.sweep()
    assert engine_state(cast, request_id) == "staged"
    assert pair_outcome(cast) == "filled"
    set_time("2013-11-29T06:00")
    assert pair_outcome(cast) == "mtp"
    assert engine_state(cast, request_id) == "live"
    assert not EngineAlert.objects.exists()
    assert not OutboxRow.objects.filter(topic=staging.GROUPS_CHANGED).exists()


def test_a_day_never_opens_on_stale_groups(host, cast, set_time):
    push.push_groups()
    request_id = approve_group(cast, "AAAA", "BBBB")
    set_time("2013-11-29T06:00")
    assert pair_outcome(cast) == "mtp"
    assert engine_state(cast, request_id) == "live"
    assert "had not been pushed" in EngineAlert.objects.get().text
    assert "had not been pushed" in cast.ops.web.get("/console/").text


def test_a_disable_request_takes_effect_with_no_operator_and_no_worker(host, cast, set_time):
    approve_group(cast, "AAAA", "BBBB")
    set_time("2013-11-29T10:00")
    request_id = services.file_disable(cast.alpha.actor, accounts=["BBBB"], **SIGNED).pk
    assert pair_outcome(cast) == "mtp"
    set_time("2013-12-02T06:00")
    assert pair_outcome(cast) == "filled"
    assert engine_state(cast, request_id) == "live"


@pytest.mark.parametrize(("withdrawn", "outcome"), [(False, "mtp"), (True, "filled")])
def test_a_decision_at_three_in_the_morning_counts_for_that_day(host, cast, set_time, withdrawn, outcome):
    request_id = file_group(cast, "AAAA", "BBBB")
    push.push_groups()
    set_time("2013-11-29T03:00")
    services.approve(cast.ops.actor, request_id)
    push.push_groups()
    if withdrawn:
        services.withdraw(cast.alpha.actor, request_id)
    set_time("2013-11-29T06:00")
    assert pair_outcome(cast) == outcome


def test_repeated_and_late_pushes_change_nothing(host, cast, set_time):
    old = engine_commands.groups(staging.groups_for(FRIDAY))
    approve_group(cast, "AAAA", "BBBB")
    tasks.push_groups()
    written = (Batch.objects.count(), AuditRow.objects.count())
    for _ in range(3):
        tasks.push_groups()
    assert (Batch.objects.count(), AuditRow.objects.count()) == written
    assert client.send(1, [messages.entry(old)]).rejections[0].reason == "stale"
    client.send(1, [messages.entry(engine_commands.groups(staging.groups_for(FRIDAY)))])
    projections.catch_up()
    assert AuditRow.objects.count() == written[1]
    set_time("2013-11-29T06:00")
    assert pair_outcome(cast) == "mtp"


def test_a_later_start_is_staged_by_the_sweep_on_the_day_before(host, cast, set_time):
    request_id = approve_group(cast, "AAAA", "BBBB", start_date=date(2013, 12, 2))
    tasks.push_groups()
    assert engine_state(cast, request_id) == "waiting"
    set_time("2013-11-29T10:00")
    tasks.push_groups()
    assert (engine_state(cast, request_id), pair_outcome(cast)) == ("staged", "filled")


def test_a_change_for_a_day_declared_closed_starts_on_the_next(host, cast, set_time):
    set_time("2013-12-04T10:00")
    request_id = approve_group(cast, "AAAA", "BBBB")
    push.push_groups()
    core_services.declare_closure(cast.ops.actor, day=date(2013, 12, 5), reason="Storm")
    set_time("2013-12-05T10:00")
    assert post_order(cast.alpha, "AAAA", "buy").json()["reason"] == "closed"
    set_time("2013-12-06T10:00")
    assert (pair_outcome(cast), engine_state(cast, request_id)) == ("mtp", "live")


def test_redis_restarting_empty_over_a_weekend_loses_nothing(own_redis, host, cast, set_time):
    set_time("2013-11-29T10:00")
    approve_group(cast, "AAAA", "BBBB")
    own_redis.stop()
    assert post_order(cast.alpha, "AAAA", "buy").status_code == 503
    assert cast.alpha.api.get("/api/v1/status/").json()["engine"] == "down"
    set_time("2013-12-01T10:00")
    own_redis.start()
    wait_until(client.engine_is_up)
    set_time("2013-12-02T06:00")
    assert pair_outcome(cast) == "mtp"


def test_an_order_whose_sender_gave_up_never_trades_later(own_redis, host, cast, monkeypatch):
    monkeypatch.setattr(client, "WAIT_SECONDS", 0.1)
    host.stop()
    assert post_order(cast.alpha, "AAAA", "buy").status_code == 503
    # A host that was killed leaves its heartbeat for a moment.
    redis_client.connection().set(redis_keys.heartbeat_key(1), 1)
    assert post_order(cast.alpha, "AAAA", "buy", client_order_id="x").status_code == 504
    monkeypatch.setattr(client, "WAIT_SECONDS", 5)
    host.start()
    assert book(cast.alpha)["bids"] == []
    assert order(cast.alpha, "AAAA", "buy", client_order_id="x")["status"] == "open"


def test_a_new_security_reaches_the_engine_through_the_outbox(host, cast):
    market_services.save_security(cast.ops.actor, Security(symbol="NEW", name="New"))
    outbox.sweep()
    assert order(cast.alpha, "AAAA", "buy", price=None, symbol="NEW")["reason"] == "ioc"
