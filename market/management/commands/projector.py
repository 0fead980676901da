import logging
import time
from typing import Any

from django import db
from django.core.management.base import BaseCommand

from core import process, sql
from market import projections, startup
from market.journal import JournalError
from market.transport import heartbeats

log = logging.getLogger(__name__)
# Rows gather for this long, and share a transaction. A turn that takes longer is followed at once.
TURN_SECONDS = 0.1
# Holds the pages that a full transaction changes. Order ids are random, so each is on a page of its own.
SQLITE_CACHE_KIB = 32_000


class Command(BaseCommand):
    help = "Follows the journal, keeping orders, trades and acknowledgements up to date."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        stop = process.stop_event()
        startup.wait_for_database(stop)
        startup.log_start("projector")
        heartbeats.start_heartbeat("projector")
        next_turn = time.monotonic()
        while not stop.wait(max(0, next_turn - time.monotonic())):
            next_turn = time.monotonic() + TURN_SECONDS
            try:
                if db.connection.vendor == "sqlite":  # each turn, since a failure brings a new connection
                    sql.rows(f"PRAGMA cache_size = -{SQLITE_CACHE_KIB}")
                projections.catch_up()
            except db.Error as error:
                log.error("The database failed, so projections wait: %s", error)
                db.connection.close()
                stop.wait(1)
            except JournalError as error:
                raise startup.refusal(error) from error
