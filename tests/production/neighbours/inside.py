"""Functions for `Cluster.python`, which runs them in a process that has the venue's settings."""

from datetime import datetime

from django import db
from django.conf import settings
from django.core.management import call_command

from benchmarks import seeds
from chxportal import demo


def sample_users():
    call_command("migrate", verbosity=0)
    return demo.prepare(settings.DATA, datetime.fromisoformat(seeds.WEDNESDAY))["users"]


def session_timeouts():
    """Of a first connection, and of the next."""
    found = []
    for _ in range(2):
        with db.connection.cursor() as cursor:
            cursor.execute("SHOW idle_in_transaction_session_timeout")
            found.append(cursor.fetchone()[0])
        db.connection.close()
    return found
