"""Plain SQL for the busiest paths."""

import pytest
from django.db import DatabaseError, connection, transaction

from accounts.models import Firm
from core import sql

NAMED = "SELECT id FROM accounts_firm WHERE name = %s"


def test_values_stay_values_and_errors_are_djangos(db):
    firm = Firm.objects.create(name="O'Hare %s")
    assert sql.rows(NAMED, [firm.name]) == [(firm.pk,)]
    with pytest.raises(DatabaseError), transaction.atomic():
        sql.rows("SELECT 1 FROM no_such_table")


def test_a_model_reads_the_fields_that_it_was_not_given(db):
    stored = Firm.objects.create(name="Alpha", contact_phone="312 555 0100")
    firm = sql.model(Firm, ("name", "id"), ("Alpha", stored.pk))
    assert (firm, firm.name, firm.contact_phone) == (stored, "Alpha", "312 555 0100")


@pytest.mark.postgresql
def test_only_its_statements_are_prepared(db):
    for _ in range(10):
        sql.rows(NAMED, ["Alpha"])
        Firm.objects.filter(contact_name="Desk").exists()
    with connection.cursor() as cursor:
        cursor.execute("SELECT statement FROM pg_prepared_statements")
        prepared = [statement for (statement,) in cursor]
    assert prepared.count(NAMED.replace("%s", "$1")) == 1
    assert not any('"contact_name" =' in each for each in prepared)


@pytest.mark.postgresql
def test_a_plan_for_a_small_table_does_not_outlast_its_growth(db, monkeypatch):
    monkeypatch.setattr(sql, "STATEMENTS_PER_PLAN", 20)
    monkeypatch.setattr(sql, "_run", {})

    def scans_in(statements):
        count = "SELECT pg_stat_get_xact_numscans('growing'::regclass)"
        before = cursor.execute(count).fetchone()[0]
        for _ in range(statements):
            assert sql.rows("SELECT 1 FROM growing WHERE id = %s", [1])
        return cursor.execute(count).fetchone()[0] - before

    with connection.cursor() as cursor:
        cursor.execute("CREATE TABLE growing (id int PRIMARY KEY)")
        cursor.execute("INSERT INTO growing SELECT generate_series(1, 10); ANALYZE growing")
        assert scans_in(10) == 10
        cursor.execute("INSERT INTO growing SELECT generate_series(11, 20000)")
        assert (scans_in(9), scans_in(10)) == (9, 0)
