"""What the gateway keeps. Nothing is written to a socket before it is committed here."""

from collections.abc import Iterator

import msgspec
from django.db import connection as database
from django.db import transaction
from django.db.models import F

from core.bulk import Insert
from gateway.models import Answer, Progress, Standing, Transcript
from market.journal import LostLeadership

Line = tuple[int, bytes]
ROWS_PER_READ = 100
_CHANGING = ["epoch", "next_in", "next_out", "delivered", "unanswered", "address", "backlog"]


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
    inserts = [
        Insert(Standing, standings, or_update=_CHANGING),
        Insert(Transcript, transcripts),
        Insert(Answer, answers),
    ]
    with transaction.atomic(), database.cursor() as cursor:
        positions = [msgspec.json.encode(each).decode() for each in (shards, copies)]
        cursor.execute(
            "UPDATE gateway_progress SET shards = %s, copies = %s WHERE term = %s", [*positions, term]
        )
        if not cursor.rowcount:
            raise LostLeadership
        for insert in inserts:
            insert.run()
        if journaled:
            Answer.objects.filter(key__in=journaled).update(journaled=True)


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
