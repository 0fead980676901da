"""A last trading day holds through the open, a restart, a reshard and an export, with no worker."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import date
from itertools import count

import pytest
from django.db import connection, transaction

import engine
from core import outbox, reference_lock
from market import journal, projections, services
from market.host.processor import Host
from market.maintenance import export_journal, reshard, verify_journal
from market.models import Relisting, Security, Switch
from market.reference import engine_commands
from tests.market.host.support import sell, send
from tests.threads import apart

WEDNESDAY, FRIDAY, MONDAY = date(2013, 11, 27), date(2013, 11, 29), date(2013, 12, 2)
HALT, SALE = {"op": "halt", "symbol": "XYZ"}, {"op": "last_sale", "symbol": "XYZ", "price": "50.00"}


@pytest.fixture
def xyz(cast):
    Security.objects.create(symbol="XYZ", name="XYZ Sample")
    return Security.objects.filter(symbol="XYZ")


def refusal(host, command=None):
    rejection = send(host, command or sell("probe", tif="ioc")).rejections.get(0)
    return rejection and rejection.reason


def held(host):
    status = host.engine.status("XYZ")
    return status["state"], status["reference_price"]


def relist(cast, last_day=None):
    security = Security.objects.get(symbol="XYZ")
    security.last_trading_day = last_day
    return services.save_security(cast.ops.actor, security)


def test_the_host_ends_it_at_the_open_by_itself_even_with_snap_on(xyz, set_time):
    Switch.objects.bulk_create(Switch(symbol=symbol, day=WEDNESDAY, on=True) for symbol in ("", "XYZ"))
    host = Host()
    send(host, SALE)
    xyz.update(last_trading_day=WEDNESDAY)
    assert refusal(host) is None
    for day in (FRIDAY, MONDAY):
        set_time(f"{day}T10:00")
        assert (refusal(host), refusal(host, {"op": "resume", "symbol": "XYZ"})) == ("ended", "ended")
        assert host.engine.status("XYZ")["snap"] is False
    assert refusal(Host()) == "ended"  # from the journal
    Host().snapshot()
    assert refusal(Host()) == "ended"
    verify_journal.verify(1)


def test_an_end_called_off_with_no_push_keeps_the_halt_and_the_price(xyz, set_time):
    xyz.update(last_trading_day=WEDNESDAY)
    host = Host()
    send(host, SALE, HALT)
    xyz.update(last_trading_day=None)
    set_time(f"{FRIDAY}T10:00")
    host.process([])
    assert (held(host), Relisting.objects.count()) == (("halted", "50.00"), 0)


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("last_day", "opened"), [(None, FRIDAY), (MONDAY, FRIDAY), (None, MONDAY)])
def test_the_open_waits_for_an_end_that_is_being_called_off(
    xyz, cast, set_time, monkeypatch, last_day, opened
):
    xyz.update(last_trading_day=WEDNESDAY)
    host, saved, may_commit = Host(), threading.Event(), threading.Event()
    send(host, SALE, HALT)
    monkeypatch.setattr(outbox, "put", lambda topic: (saved.set(), may_commit.wait(60)))
    with ThreadPoolExecutor(2) as pool:
        save = apart(pool, relist, cast, last_day)
        assert saved.wait(60)
        set_time(f"{opened}T06:00")
        opening = apart(pool, host.process, [])
        wait([opening], timeout=0.5)  # time for a host that does not wait to go wrong
        may_commit.set()
    opening.result()
    assert (save.result(), held(host)) == (False, ("halted", "50.00"))


def test_an_end_that_waited_across_the_open_is_dated_by_the_new_day(xyz, cast, set_time, monkeypatch):
    monkeypatch.setattr(reference_lock, "before_changing", lambda model: set_time(f"{FRIDAY}T06:00"))
    services.end_trading(cast.ops.actor, symbols=["XYZ"])
    assert xyz.get().last_trading_day == FRIDAY


def test_one_that_ended_and_came_back_while_the_host_was_down_starts_afresh(xyz, cast, set_time):
    send(Host(), SALE, HALT)
    xyz.update(last_trading_day=WEDNESDAY)
    set_time(f"{FRIDAY}T10:00")
    relist(cast)
    host = Host()
    assert (refusal(host), held(host)) == (None, ("open", None))


@pytest.mark.parametrize("end_was_pushed", [False, True])
@pytest.mark.parametrize(("last_day", "has_snap"), [(None, False), (MONDAY, False), (None, True)])
def test_it_starts_afresh_at_whichever_read_of_the_open_it_is_relisted(
    xyz, cast, set_time, end_was_pushed, last_day, has_snap
):
    def push(host, day):
        settings = engine_commands.held_settings(host.engine.settings())
        send(host, *engine_commands.missing_securities(engine_commands.stored_securities(1), day, settings))

    def open_friday(host, relist_before_read):
        reads = count()

        def interrupt(execute, sql, *more):
            if sql.startswith("SELECT") and next(reads) == relist_before_read:
                relist(cast, last_day)
            return execute(sql, *more)

        set_time(f"{FRIDAY}T10:00")
        with connection.execute_wrapper(interrupt):
            host.process([])

    Switch.objects.bulk_create(Switch(symbol=symbol, day=WEDNESDAY, on=has_snap) for symbol in ("", "XYZ"))
    outcomes = []
    for read in count():
        with transaction.atomic():
            set_time(f"{WEDNESDAY}T10:00")
            host = Host()
            send(host, SALE, HALT)
            xyz.update(last_trading_day=WEDNESDAY)
            if end_was_pushed:
                push(host, WEDNESDAY)
            open_friday(host, read)
            if xyz.get().last_trading_day == WEDNESDAY:  # the open has no more reads
                break
            push(host, FRIDAY)
            outcomes.append(held(host))
            transaction.set_rollback(True)
    assert len(outcomes) > 2
    assert set(outcomes) == {("open", None)}


def test_a_reused_symbol_waits_for_its_first_day_and_starts_afresh(xyz, set_time):
    host = Host()
    send(host, SALE, HALT)
    xyz.update(first_trading_day=MONDAY)
    set_time(f"{FRIDAY}T10:00")
    assert refusal(host) == "ended"
    set_time(f"{MONDAY}T10:00")
    assert (refusal(host), held(host), Relisting.objects.get().day) == (None, ("open", None), MONDAY)


def test_a_reshard_neither_revives_it_nor_brings_back_an_old_price(xyz, set_time, settings):
    def move_to(shard, day):
        set_time(f"{day}T16:00")
        settings.SHARDS = shard  # XYZ is on the last of one or two
        reshard.reshard()
        return Host(shard)

    send(Host(), SALE, HALT)
    xyz.update(last_trading_day=WEDNESDAY)
    second = move_to(2, FRIDAY)
    assert refusal(second) == "ended"
    xyz.update(last_trading_day=None)
    set_time(f"{MONDAY}T10:00")
    assert refusal(second) is None
    assert held(move_to(1, MONDAY)) == ("open", None)


@pytest.mark.parametrize("relisted", [None, MONDAY, date(2013, 12, 3)])
def test_an_exported_day_gives_the_recorded_events(xyz, set_time, relisted):
    xyz.update(last_trading_day=WEDNESDAY)
    host, last = Host(), date(2013, 12, 3)
    send(host, HALT)
    for day in (FRIDAY, MONDAY, last):
        if day == relisted:
            xyz.update(last_trading_day=None)
        set_time(f"{day}T10:00")
        answer = refusal(host)
    assert answer == (None if relisted else "ended")
    projections.catch_up()
    alone = engine.Engine()
    lines = [line for line in export_journal.lines(1, last) if not line.startswith(b"#")]
    replayed = [event.to_dict() | {"seq": 0} for line in lines for event in alone.apply(engine.decode(line))]
    rows = [bytes(batch.events) for batch in journal.batches_after(1, 0) if batch.day == last]
    recorded = [event | {"seq": 0} for row in rows for event in json.loads(row)]
    del recorded[: [event["event"] for event in recorded].index("day")]  # they close the day before
    assert replayed[-len(recorded) :] == recorded
