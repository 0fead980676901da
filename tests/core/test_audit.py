"""The audit trail cannot be changed unseen, and a firm reads only its own rows."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django import db
from django.core.management import CommandError, call_command

from accounts.actors import SYSTEM
from core import audit
from core.models import AuditFirm, AuditHead, AuditRow
from tests.mtp.filing import approve, enable
from tests.servers import audit_triggers_lifted


@pytest.fixture
def trail(transactional_db, cast):
    approve(cast, enable(cast.alpha, "AAAA DDDD", signer_name="Žofie 王"))
    return audit.verify()


def test_the_database_refuses_every_change(trail):
    for change in (lambda: AuditRow.objects.update(why="x"), AuditFirm.objects.all().delete):
        with pytest.raises(db.IntegrityError, match="append-only"), db.transaction.atomic():
            change()
    assert audit.verify(trail[1]) == trail == (4, AuditRow.objects.first().digest)


def remove(number):
    AuditFirm.objects.filter(row=number).delete()
    AuditRow.objects.filter(pk=number).delete()


def cut_short_and_hide_it():
    remove(4)
    AuditHead.objects.update(number=3, digest=AuditRow.objects.first().digest)


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (lambda: AuditRow.objects.filter(pk=2).update(actor="someone"), "row 2 has been changed"),
        (lambda: AuditRow.objects.filter(pk=1).update(after={}), "row 1 has been changed"),
        (lambda: AuditFirm.objects.filter(row=3).delete(), "row 3 has been changed"),
        (lambda: remove(2), "row 2 is missing"),
        (lambda: remove(4), "ends at row 3"),
        (cut_short_and_hide_it, "cut short"),
    ],
)
def test_tampering_behind_its_back_is_found(trail, tamper, message):
    with audit_triggers_lifted():
        tamper()
    with pytest.raises(CommandError, match=message):
        call_command("verify_audit", expect=trail[1])


def test_writers_at_once_make_one_chain(trail):
    def write(number):
        audit.record(SYSTEM, "test.written", str(number))
        db.connection.close()

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(write, range(40)))
    assert audit.verify()[0] == 44


def test_a_firm_reads_its_own_rows_and_only_its_own_peoples_names(cast):
    approve(cast, enable(cast.alpha, "AAAA DDDD", signer_name="Alpha Signer"))
    exported = {
        who: who.web.get("/audit/?format=csv").text
        for who in (cast.alpha, cast.delta, cast.omega, cast.regulator)
    }
    assert [text.count("\n") - 1 for text in exported.values()] == [3, 3, 0, 4]
    assert ["Alpha Signer" in text for text in exported.values()] == [True, False, False, True]
    assert ["ops (" in text for text in exported.values()] == [False, False, False, True]
    assert len(cast.delta.web.get("/audit/?q=alpha").context["rows"]) == 0
    assert len(cast.ops.web.get("/audit/?q=alpha&until=2013-11-27").context["rows"]) == 1
    assert len(cast.ops.web.get("/audit/?since=2013-11-28").context["rows"]) == 0
