"""Moves ids past any that a history lost in a restore may have handed out.

A link, a PDF or a program may still hold such an id, and must find nothing rather than another record. How
many were handed out is lost too, so each table skips more than it could have used in the time since.
"""

from datetime import datetime

from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Max, Model
from django.utils import timezone

from accounts.models import AccountRequest, Appointment, Invitation, Permit, SublevelNote, Token
from bulletins.models import Bulletin, Exhibit
from core.bulk import skip_sqlite_ids
from core.models import Closure
from feed.models import Event
from gateway.models import Connection
from market.models import Auction, Batch, ErrorPosition, Execution, KillSwitch, PreventedMatch, Trade
from mtp.models import Group, Request
from surveillance.models import Alert, Review
from webhooks.models import Delivery, Webhook

# The tables whose ids leave the venue, and a number of new rows a second that each cannot average.
ROWS_PER_SECOND: dict[type[Model], int] = {
    Connection: 1,  # an order keeps its connection's id in 32 bits
    **dict.fromkeys((Request, AccountRequest, Bulletin, Exhibit, Alert, Review), 10),
    **dict.fromkeys((Appointment, Invitation, Token, SublevelNote, Closure, Webhook), 10),
    **dict.fromkeys((Group, Auction, ErrorPosition, Permit, KillSwitch), 1000),
    **dict.fromkeys((PreventedMatch, Execution, Trade, Event, Delivery), 100_000),
}


@transaction.atomic
def skip() -> None:
    seconds = max(0, int((timezone.now() - _last_known_moment()).total_seconds())) + 1
    for model, rate in ROWS_PER_SECOND.items():
        _advance(model, seconds * rate)


def _last_known_moment() -> datetime:
    """A real time at which the database still had all that the venue had."""
    committed = Batch.objects.aggregate(at=Max("committed_at"))["at"]
    return committed or MigrationRecorder(connection).migration_qs.earliest("applied").applied


def _advance(model: type[Model], count: int) -> None:
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT setval(name, nextval(name) + %s) FROM pg_get_serial_sequence(%s, 'id') AS name",
                [count, table],
            )
            return
        skip_sqlite_ids(cursor, table, count)
