"""Writes and reads the rows of the journals, one journal a shard. Their format is in docs/architecture.md."""

import hashlib
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache

import msgspec
from django.db import connection, transaction
from django.db.models import DateField, F

from core import sql
from core.bulk import binary_cursor
from core.errors import Unavailable
from market.models import Batch, Shard
from market.transport import messages

# Format 2 is laid out as 1 is. Its ExecIDs and digest differ, so a release that reads only 1 stops at it.
FORMAT = 2
ROWS_PER_READ = 50
ACCOUNT_OPS = frozenset({"block", "unblock", "order_limits"})
# The commands whose effect outlasts the day. A row that holds one is marked `lasting`.
CARRIED_OVER_OPS = frozenset(
    {"rules", "security", "groups", "day", "halt", "resume", "short_restriction", *ACCOUNT_OPS}
)
_FIELDS = [field for field in Batch._meta.fields if not field.auto_created]
_TIMES = [place for place, field in enumerate(_FIELDS) if isinstance(field, DateField)]
_COLUMNS = ", ".join(f'"{field.name}"' for field in _FIELDS)
_SELECT = f"SELECT id, {_COLUMNS} FROM market_batch WHERE shard = %s AND number > %s"
_ROWS_AFTER = f"{_SELECT} ORDER BY number LIMIT %s"


class JournalError(Unavailable):
    """The books cannot be rebuilt with certainty, so nothing may trade."""


class LostLeadership(Exception):
    """Another host has taken over the shard."""


def fault(shard: int, number: int, what: str) -> JournalError:
    return JournalError(f"In the journal of shard {shard}, row {number} {what}")


def damage(shard: int, number: int, what: str = "is damaged") -> JournalError:
    return fault(shard, number, f"{what}. Restore the database from a backup.")


def _digest(batch: Batch) -> str:
    head = f"{batch.shard} {batch.number} {batch.first_seq} {batch.day} {batch.at.timestamp():.6f}"
    if batch.format != 1:  # ExecIDs are made from these two
        head += f" {batch.format} {batch.committed_at.timestamp():.6f}"
    digest = hashlib.sha256(f"{head} {batch.lasting}".encode())
    for part in (batch.entries, batch.events, batch.keys):
        digest.update(part)
    return digest.hexdigest()


def json_array(items: list[bytes]) -> bytes:
    return b"[" + b",".join(items) + b"]"


@transaction.atomic
def begin_term(shard: int) -> int:
    """Makes the caller the shard's leader, and returns its term.

    It waits for a commit that is under way. After it, no earlier leader can commit.
    """
    Shard.objects.filter(pk=shard).update(term=F("term") + 1)
    return current_term(shard)


def current_term(shard: int) -> int:
    return Shard.objects.values_list("term", flat=True).get(pk=shard)


@cache
def _insert_if_leader(vendor: str) -> str:
    return (
        f"INSERT INTO market_batch ({_COLUMNS}) SELECT {', '.join(['%s'] * len(_FIELDS))} "
        f"FROM market_shard WHERE number = %s AND term = %s{' FOR SHARE' if vendor == 'postgresql' else ''}"
    )


def append(batch: Batch, term: int) -> None:
    """Commits a row, or raises LostLeadership.

    One statement checks the term and commits, so that nothing can come between the two.
    """
    batch.format = FORMAT
    batch.digest = _digest(batch)
    values = [getattr(batch, field.name) for field in _FIELDS]
    for place in _TIMES:
        values[place] = _FIELDS[place].get_db_prep_save(values[place], connection)
    with sql.cursor() as cursor:
        cursor.execute(_insert_if_leader(connection.vendor), [*values, batch.shard, term])
        if not cursor.rowcount:
            raise LostLeadership


def last_number(shard: int) -> int:
    return Batch.objects.filter(shard=shard).order_by("-number").values_list("number", flat=True).first() or 0


def checked(batch: Batch) -> Batch:
    """The row, if its format is known and its digest right. Otherwise it raises JournalError."""
    try:
        if batch.format > FORMAT:
            raise fault(batch.shard, batch.number, f"has format {batch.format}, of a later release.")
        if batch.digest != _digest(batch):
            raise damage(batch.shard, batch.number)
    except (TypeError, AttributeError) as error:  # SQLite lets a column hold a value of any type
        raise damage(batch.shard, batch.number) from error
    return batch


def _rows_after(shard: int, number: int, count: int) -> list[Batch]:
    if connection.vendor == "postgresql":
        with binary_cursor() as cursor:
            return [Batch(*row) for row in cursor.execute(_ROWS_AFTER, [shard, number, count], prepare=True)]
    rows = [Batch(*row) for row in sql.rows(_ROWS_AFTER, [shard, number, count])]
    for batch in rows:
        batch.at, batch.committed_at = _in_utc(batch.at), _in_utc(batch.committed_at)
    return rows


def _in_utc(moment: datetime) -> datetime:
    """A time from SQLite, which keeps no zone. A damaged one is left for `checked` to find."""
    return moment.replace(tzinfo=UTC) if isinstance(moment, datetime) and not moment.tzinfo else moment


def batches_after(shard: int, number: int) -> Iterator[Batch]:
    """A shard's rows after that number, in order, each checked for gaps and damage."""
    size = 4  # few at first: many callers stop early, and a row can be large
    while True:
        rows = _rows_after(shard, number, size)
        for batch in rows:
            number += 1
            if batch.number != number:
                raise damage(shard, number, "is missing")
            yield checked(batch)
        if len(rows) < size:
            return
        size = min(2 * size, ROWS_PER_READ)


def lasting_batches_after(shard: int, number: int) -> Iterator[Batch]:
    """Those of a shard's rows after that number that hold one of CARRIED_OVER_OPS, in order."""
    return map(checked, Batch.objects.filter(shard=shard, number__gt=number, lasting=True).order_by("number"))


def batches_naming(order_id: str, shard: int, *, after: int) -> Iterator[Batch]:
    """The rows after that number that may be about the order, in order.

    The database leaves out rows in which the id appears nowhere, so that a large backlog is not sent to the
    web process. That is only a sieve: the caller reads the events of each row that passes.
    """
    search = "instr(events, %s)" if connection.vendor == "sqlite" else "position(%s in events)"
    statement = f"{_SELECT} AND {search} > 0 ORDER BY number"
    for batch in Batch.objects.raw(statement, [shard, after, msgspec.json.encode(order_id)]):
        yield checked(batch)


def entries_of(batch: Batch) -> list[messages.Entry]:
    return msgspec.json.decode(batch.entries, type=list[messages.Entry])


def keys_since(shard: int, moment: datetime) -> Iterator[tuple[datetime, list[str]]]:
    """The idempotency keys of each row committed since then, with its time."""
    recent = Batch.objects.filter(shard=shard, committed_at__gte=moment).order_by("committed_at")
    for number, committed_at, keys in recent.values_list("number", "committed_at", "keys"):
        try:
            yield committed_at, msgspec.json.decode(keys, type=list[str])
        except (msgspec.DecodeError, UnicodeError):
            raise damage(shard, number) from None
