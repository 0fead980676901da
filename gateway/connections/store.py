"""What the gateway keeps. Nothing is written to a socket before it is committed here."""

from collections.abc import Iterator
from functools import cache
from itertools import chain

import msgspec
from django.db import connection as database
from django.db import transaction
from django.db.models import F

from core import sql
from core.bulk import Insert
from gateway.models import Answer, Progress, Standing, Transcript
from market.journal import LostLeadership

Line = tuple[int, bytes]
ROWS_PER_READ = 100
# Sessions. A statement is planned for each count, and with more the round trips no longer matter.
MAX_IN_ONE_STATEMENT = 8
_CHANGING = ["epoch", "next_in", "next_out", "delivered", "unanswered", "address", "backlog"]
_PROGRESS = "UPDATE gateway_progress SET shards = %s, copies = %s WHERE term = %s"
# Each inserts one row of values, if the one-row table that it is given has its row.
_STANDING = (
    f"INSERT INTO gateway_standing (connection_id, {', '.join(_CHANGING)}) "
    "SELECT %s, %s, %s, %s, %s, %s, %s, %s FROM {} WHERE true ON CONFLICT (connection_id) "
    f"DO UPDATE SET {', '.join(f'{name} = excluded.{name}' for name in _CHANGING)}"
)
_TRANSCRIPT = (
    "INSERT INTO gateway_transcript (connection_id, at, epoch, last_out, lines) "
    "SELECT %s, %s, %s, %s, %s FROM {}"
)


@transaction.atomic
def begin_term() -> Progress:
    """Makes this gateway the only one that may commit, and returns how far the last one got."""
    Progress.objects.get_or_create(pk=1)
    Progress.objects.update(term=F("term") + 1)
    Standing.objects.update(address="")
    return Progress.objects.get()


def commit(
    term: int,
    shards: dict[str, list[int]],
    copies: dict[str, dict[str, int]],
    standings: list[Standing],
    transcripts: list[Transcript],
    answers: list[Answer],
    journaled: list[str],
) -> None:
    """Stores a turn's work, or raises LostLeadership.

    The reports and the journal positions that they account for go in together, so each is made once.
    """
    progress = [_json(shards), _json(copies), term]
    sessions = [*map(_standing_values, standings)], [*map(_transcript_values, transcripts)]
    is_small = len(standings) <= MAX_IN_ONE_STATEMENT and not (answers or journaled)
    if is_small and database.vendor == "postgresql":
        statement = _one_statement(len(standings), len(transcripts))
        if not sql.rows(statement, [*chain(progress, *sessions[0], *sessions[1])]):
            raise LostLeadership
        return
    with transaction.atomic(), sql.cursor() as cursor:
        cursor.execute(_PROGRESS, progress)
        if not cursor.rowcount:
            raise LostLeadership
        for insert, rows in zip((_STANDING, _TRANSCRIPT), sessions, strict=True):
            cursor.executemany(insert.format("gateway_progress"), rows)
        if answers:
            Insert(Answer, answers).run()
        if journaled:
            Answer.objects.filter(key__in=journaled).update(journaled=True)


@cache
def _one_statement(standings: int, transcripts: int) -> str:
    """A whole commit for PostgreSQL, in one round trip. Under another term it writes and returns no row."""
    inserts = [_STANDING] * standings + [_TRANSCRIPT] * transcripts
    parts = "".join(f", part{n} AS ({insert.format('ours')})" for n, insert in enumerate(inserts))
    return f"WITH ours AS ({_PROGRESS} RETURNING 1){parts} SELECT 1 FROM ours"


def _standing_values(each: Standing) -> tuple[object, ...]:
    numbers = each.pk, each.epoch, each.next_in, each.next_out, each.delivered
    return *numbers, each.unanswered, each.address, _json(each.backlog)


def _transcript_values(each: Transcript) -> tuple[object, ...]:
    at = database.ops.adapt_datetimefield_value(each.at)
    return each.connection_id, at, each.epoch, each.last_out, each.lines


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()


def pack(lines: list[Line]) -> bytes:
    return msgspec.msgpack.encode(lines)


def lines_of(transcript: Transcript) -> list[Line]:
    return msgspec.msgpack.decode(transcript.lines, type=list[Line])


def sent(connection_id: int, epoch: int, first: int, last: int) -> Iterator[Line]:
    """The messages sent under these numbers, in order."""
    rows = Transcript.objects.filter(connection=connection_id, epoch=epoch).order_by("last_out", "id")
    # The row that holds `last` ends the read: rows can be large, and a long resend comes here in parts.
    end = rows.filter(last_out__gte=last).values_list("last_out", flat=True).first()
    rows = rows if end is None else rows.filter(last_out__lte=end)
    while first <= last and (found := list(rows.filter(last_out__gte=first)[:ROWS_PER_READ])):
        for row in found:
            yield from ((number, raw) for number, raw in lines_of(row) if first <= number <= last)
        first = found[-1].last_out + 1
