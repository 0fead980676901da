"""A host's connection to SQLite, while another process holds the write lock."""

import sqlite3
from contextlib import closing

import pytest
from django import db
from django.db import transaction

from market.host import sqlite_priority
from market.models import Security

pytestmark = pytest.mark.skipif(db.connection.vendor != "sqlite", reason="PostgreSQL has no one write lock")


@transaction.atomic
def write():
    Security.objects.create(symbol="NEW", name="New")


@pytest.fixture
def writer(transactional_db):
    with closing(sqlite3.connect(db.connection.settings_dict["NAME"], isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield other


def test_a_write_is_tried_until_the_lock_is_free_and_then_done_once(writer):
    tries = []

    def free_at_the_fifth_try(execute, sql, *rest):
        tries.append(sql)
        if len(tries) == 5:
            writer.execute("ROLLBACK")
        return execute(sql, *rest)

    with sqlite_priority.first_in_line(), db.connection.execute_wrapper(free_at_the_fifth_try):
        write()
    assert (tries.count("BEGIN IMMEDIATE"), Security.objects.count()) == (5, 1)


def test_it_gives_up_when_any_connection_would(writer, monkeypatch):
    monkeypatch.setitem(db.connection.settings_dict["OPTIONS"], "timeout", 0.05)
    with sqlite_priority.first_in_line(), pytest.raises(db.OperationalError, match="locked"):
        write()


def test_the_usual_settings_come_back(transactional_db):
    def pragma(name):
        with db.connection.cursor() as cursor:
            return cursor.execute(f"PRAGMA {name}").fetchone()[0]

    with sqlite_priority.first_in_line():
        assert (pragma("busy_timeout"), pragma("wal_autocheckpoint")) == (1, 10_000)
    assert (pragma("busy_timeout"), pragma("wal_autocheckpoint")) == (20_000, 1000)
