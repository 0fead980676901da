"""Reads and alters a venue's journal by SQL, in stored format 1, with none of the product's code."""

import hashlib
import json
import sqlite3
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from typing import NamedTuple

import psycopg


class Row(NamedTuple):
    shard: int
    number: int
    first_seq: int
    day: object
    at: object
    lasting: bool
    entries: bytes
    events: bytes
    keys: bytes
    digest: str

    def computed_digest(self):
        at = datetime.fromisoformat(self.at).replace(tzinfo=UTC) if isinstance(self.at, str) else self.at
        head = f"{self.shard} {self.number} {self.first_seq} {self.day} {at.timestamp():.6f}"
        body = self.entries + self.events + self.keys
        return hashlib.sha256(f"{head} {bool(self.lasting)}".encode() + body).hexdigest()


def _execute(demo, sql, *values):
    if url := demo.environment["DATABASE_URL"]:
        connection = psycopg.connect(url, autocommit=True)
    else:
        connection = sqlite3.connect(demo.folder / "portal.sqlite3", timeout=30, isolation_level=None)
        sql = sql.replace("%s", "?")
    with closing(connection):
        cursor = connection.execute(sql, values)
        return cursor.fetchall() if cursor.description else []


def rows(demo):
    columns = ", ".join(f'"{name}"' for name in Row._fields)
    return [Row(*each) for each in _execute(demo, f"SELECT {columns} FROM market_batch ORDER BY number")]


def snapshot_rows(demo):
    """The numbers of the rows at which snapshots were taken."""
    return [number for (number,) in _execute(demo, "SELECT batch_number FROM market_snapshot")]


def events_on(demo, day):
    return [event for row in rows(demo) if str(row.day) == day for event in json.loads(row.events)]


def row_that_accepted(demo, order):
    return next(row for row in rows(demo) if order["id"].encode() in row.events)


@contextmanager
def replaced(demo, row, altered):
    """The journal holds `altered` in place of `row`, for the time being."""
    update = "UPDATE market_batch SET events = %s, digest = %s WHERE number = %s"
    _execute(demo, update, altered.events, altered.digest, row.number)
    try:
        yield
    finally:
        _execute(demo, update, row.events, row.digest, row.number)
