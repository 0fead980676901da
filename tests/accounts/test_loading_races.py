"""A load is held at a chosen point while another connection writes. Nothing here depends on speed."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError
from django.db import OperationalError, connection
from django.db.models import F

from accounts import services as accounts
from accounts.models import Firm, Permit, TradingAccount
from core import audit, audit_backlog, outbox_threads, tasks
from core.errors import Conflict
from core.models import AuditBacklog, AuditRow
from core.services import save_reference
from core.tables import loading, writing
from market.models import Security
from tests.market.trading import order
from tests.mtp.filing import approve, enable
from tests.servers import wait_until
from tests.threads import apart

pytestmark = pytest.mark.django_db(transaction=True)

HANG_SECONDS = 60
FILES = {
    "firms": (b"Firm,Permit\nNew,2001\nAlpha,2002\nNewer,2003", Permit, 3),
    "accounts": (b"Account,Permit,Description\nNEW1,1001,\nNEW2,1002,\nAAAA,1001,House", TradingAccount, 2),
    "securities": (b"Symbol,Name\nNEW1,One\nNEW2,Two\nXYZ,Renamed", Security, 2),
}


@pytest.fixture
def held_load(cast, monkeypatch):
    @contextmanager
    def held_load(kind, owner, name):
        """Yields a pool, while the load waits before its first call of `owner.name`. Then it ends."""
        reached, released, carry_on = threading.Event(), threading.Event(), getattr(owner, name)

        def hold(*arguments, **options):
            if not reached.is_set():
                reached.set()
                assert released.wait(HANG_SECONDS), "the other writer waited for the load"
            return carry_on(*arguments, **options)

        monkeypatch.setattr(owner, name, hold)
        with ThreadPoolExecutor(3) as pool:
            load = apart(pool, loading.load, cast.ops.actor, kind, FILES[kind][0])
            try:
                wait_until(lambda: reached.is_set() or (load.done() and load.result()))
                yield pool
            finally:
                released.set()
            load.result()

    return held_load


def trade_and_approve(cast):
    assert order(cast.alpha, "AAAA", "buy")["status"] == "open"
    assert approve(cast, enable(cast.alpha, "AAAA BBBB")).state == "approved"


@pytest.mark.parametrize("kind", FILES)
def test_orders_and_approvals_go_on_until_the_final_write(host, cast, held_load, kind):
    _, model, added = FILES[kind]
    before = model.objects.count()
    with held_load(kind, writing, "statements"):
        trade_and_approve(cast)
        assert model.objects.count() == before
    assert model.objects.count() == before + added
    assert audit.verify()


@pytest.mark.postgresql
@pytest.mark.parametrize("kind", FILES)
def test_on_postgresql_they_go_on_during_the_write_too(host, cast, held_load, kind):
    _, model, added = FILES[kind]
    before = model.objects.count()
    with held_load(kind, audit_backlog, "save"):  # every row is written, and none committed
        trade_and_approve(cast)
        assert model.objects.count() == before
    assert model.objects.count() == before + added
    assert audit.verify()


def waits_for_a_lock():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
        )
        return cursor.fetchone()


@pytest.mark.postgresql
@pytest.mark.parametrize("change", ["close", "default", "grant", "add"])
def test_a_change_that_waits_for_the_write_keeps_no_approval_waiting(cast, held_load, change):
    permit = cast.alpha.firm.permits.get()
    asked = accounts.ask_for_account(cast.alpha.actor, permit=permit, purpose="More", symbol="")
    make = {
        "close": lambda: accounts.close_account(cast.ops.actor, "AAAA", reason="Asked"),
        "default": lambda: accounts.set_chx_only_default(cast.alpha.actor, "AAAA", on=True),
        "grant": lambda: accounts.grant_account(cast.ops.actor, asked.pk, symbol="NEW1"),
        "add": lambda: save_reference(cast.ops.actor, TradingAccount(permit=permit, symbol="NEW1")),
    }[change]
    with held_load("accounts", audit_backlog, "save") as pool:
        waiting = apart(pool, make)
        wait_until(waits_for_a_lock)
        assert approve(cast, enable(cast.alpha, "BBBB CCCC")).state == "approved"
    assert isinstance(waiting.exception(), ValidationError if change in ("grant", "add") else type(None))
    assert TradingAccount.objects.get(symbol="AAAA").description == "House"


def test_a_symbol_that_is_taken_meanwhile_refuses_the_whole_file(cast, held_load):
    with (
        pytest.raises(ValidationError, match="NEW1 is already an account of permit 1003"),
        held_load("accounts", writing, "statements"),
    ):
        save_reference(cast.ops2.actor, TradingAccount(permit=cast.omega.firm.permits.get(), symbol="NEW1"))
    assert not TradingAccount.objects.filter(symbol="NEW2").exists()
    assert TradingAccount.objects.get(symbol="AAAA").description == ""


def test_a_firm_that_is_added_meanwhile_is_used_and_not_doubled(cast, held_load):
    with held_load("firms", writing, "statements"):
        save_reference(cast.ops2.actor, Firm(name="NEW"))
    assert Permit.objects.get(number="2001").firm.name == "NEW"
    assert Firm.objects.count() == 5


def test_a_security_that_is_changed_meanwhile_is_audited_from_its_new_state(cast, held_load):
    security = Security.objects.create(symbol="XYZ", name="First")
    with held_load("securities", writing, "statements"):
        security.name, security.round_lot = "Second", 10
        save_reference(cast.ops2.actor, security)
    assert Security.objects.values_list("name", "round_lot").get(symbol="XYZ") == ("Renamed", 10)
    assert AuditRow.objects.filter(action="security.changed").first().before["name"] == "Second"


def test_an_account_that_is_closed_meanwhile_stays_closed(cast, held_load):
    with held_load("accounts", writing, "statements"):
        accounts.close_account(cast.ops2.actor, "AAAA", reason="Asked")
    account = TradingAccount.objects.get(symbol="AAAA")
    assert (account.status, account.description) == ("closed", "House")


def test_a_load_gives_up_if_its_records_never_stay_still(cast, monkeypatch):
    prepare = writing.statements

    def interfere(records):
        Firm.objects.create(name=f"Firm {Firm.objects.count()}")
        return prepare(records)

    monkeypatch.setattr(writing, "statements", interfere)
    with pytest.raises(Conflict, match="Nothing was loaded"):
        loading.load(cast.ops.actor, "firms", FILES["firms"][0])
    assert Permit.objects.count() == 3


def loaded_rows():
    rows = AuditRow.objects.filter(why="Loaded from a file.").order_by("pk")
    return [(row.subject, [each.firm_id for each in row.firms.all()]) for row in rows]


def expected_rows(cast):
    owners = {"NEW1": cast.alpha, "NEW2": cast.delta, "AAAA": cast.alpha}
    return [("load of accounts", [])] + [(f"trading account {s}", [p.firm.pk]) for s, p in owners.items()]


def test_a_large_load_lets_others_in_between_its_audit_rows(cast, held_load, monkeypatch):
    monkeypatch.setattr(audit_backlog, "CHANGES_PER_BATCH", 2)
    with held_load("accounts", audit_backlog, "_chain_batch"):
        assert approve(cast, enable(cast.alpha, "NEW1 BBBB")).state == "approved"
        audit_backlog.chain(max_batches=1)  # the batch that the load is about to take
    assert loaded_rows() == expected_rows(cast)
    assert AuditRow.objects.get(subject="trading account NEW2").actor == cast.ops.actor.name
    assert audit.verify()


@pytest.mark.parametrize("is_anyone_writing", [False, True])
def test_on_sqlite_a_load_pauses_between_batches_only_for_other_writers(cast, monkeypatch, is_anyone_writing):
    if connection.vendor != "sqlite":
        pytest.skip("PostgreSQL queues its writers")
    pauses, chain_batch = [], audit_backlog._chain_batch

    def after_another_write(pk, is_last):
        chain_batch(pk, is_last=is_last)
        if is_anyone_writing:
            with ThreadPoolExecutor(1) as pool:
                apart(pool, Firm.objects.create, name=f"Firm {pk}").result()

    monkeypatch.setattr(audit_backlog, "CHANGES_PER_BATCH", 2)
    monkeypatch.setattr(audit_backlog, "_chain_batch", after_another_write)
    monkeypatch.setattr(audit_backlog, "time", SimpleNamespace(monotonic=lambda: 0, sleep=pauses.append))
    loading.load(cast.ops.actor, "accounts", FILES["accounts"][0])
    assert len(pauses) == (2 if is_anyone_writing else 0)


def test_the_worker_chains_the_audit_rows_of_a_load_whose_process_failed(cast, monkeypatch):
    def fail(pk, is_last):
        raise OperationalError

    monkeypatch.setattr(audit_backlog, "CHANGES_PER_BATCH", 2)
    with monkeypatch.context() as patch:
        patch.setattr(audit_backlog, "_chain_batch", fail)
        loading.load(cast.ops.actor, "accounts", FILES["accounts"][0])
    assert loaded_rows() == expected_rows(cast)[:1]
    AuditBacklog.objects.update(at=F("at") - timedelta(minutes=3))
    monkeypatch.setattr(outbox_threads, "wake", lambda: None)
    tasks.sweep_outbox()
    assert loaded_rows() == expected_rows(cast)
    assert not AuditBacklog.objects.exists()
