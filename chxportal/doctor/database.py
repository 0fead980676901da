"""Checks that the database answers, fits this release, and keeps what it acknowledges."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from django import db
from django.conf import settings
from django.core.management import CommandError
from django.db import connection, transaction

from accounts import confirmations
from accounts.models import User
from chxportal.doctor.findings import Finding, cause_of, failure, ok, warning
from core import database_check, database_name, database_session
from market import startup
from market.transport import shards

MIN_FREE_BYTES = 1_000_000_000
NAME_IT = "Give the venue's settings with --env-file, DATABASE_URL or --data"


def check() -> Iterator[Finding]:
    name = database_name.describe()
    try:
        if database_name.is_empty():
            yield failure(
                f"No venue is in the {name}.",
                f"{NAME_IT}. For a new venue, run `chxportal create_operator NAME`.",
            )
            return
        startup.check_release()
        if problem := database_check.problem():
            yield failure(f"{problem.cause} It is the {name}.", problem.remedy)
            return
        if database_session.is_shared():
            yield failure(f"The {name} is not reached in a session of its own.", database_session.SHARED)
            return
        _try_writing()
    except CommandError as error:
        yield failure(f"The {name} does not fit this installation.", str(error))
        return
    except db.Error as error:
        known = database_check.outage_behind(error)
        advice = known.remedy if known else "See that DATABASE_URL names the user who owns its tables."
        yield failure(f"Cannot use the {name}: {cause_of(error)}.", advice)
        return
    yield ok(f"The {name} is set up for this release, and takes writes.")
    yield from _free_space() if connection.vendor == "sqlite" else _durability()


def check_shards() -> Iterator[Finding]:
    stored = shards.count_in_database()
    if stored in (0, settings.SHARDS):
        yield ok(f"CHX_SHARDS is {settings.SHARDS}.")
    else:
        yield failure(
            f"CHX_SHARDS is {settings.SHARDS}, and the database has {stored}.",
            "Set it back, or stop every process while the exchange is closed and run `chxportal reshard`.",
        )


def check_operators() -> Iterator[Finding]:
    operators = list(confirmations.active_operators())
    if not operators:
        yield failure("Nobody can approve a request.", "Run `chxportal create_operator NAME`.")
    elif len(operators) == 1:
        yield warning(
            f"{operators[0]} is the only operator, so nobody confirms the users whom they set up.",
            "Run `chxportal create_operator NAME` for a second person.",
        )
    else:
        yield ok(f"There are {len(operators):,} operators.")
    if unreachable := [str(user) for user in operators if not user.email]:
        yield warning(
            f"No message or password reset can reach {', '.join(unreachable)}.",
            "Give each an e-mail address, under Users, Exchange staff.",
        )


def _try_writing() -> None:
    with transaction.atomic():
        User.objects.filter(pk=0).update(is_active=False)
        transaction.set_rollback(True)


def _free_space() -> Iterator[Finding]:
    free = shutil.disk_usage(Path(connection.settings_dict["NAME"]).parent).free
    if free < MIN_FREE_BYTES:
        yield warning(
            f"Its disk has {free // 1_000_000:,} MB free.", "Make room: trading stops when the disk is full."
        )


def _durability() -> Iterator[Finding]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT name FROM pg_settings WHERE name IN ('fsync', 'synchronous_commit') AND setting = 'off'"
        )
        for (name,) in cursor.fetchall():
            yield warning(
                f"{name} is off, so a crash can lose acknowledged orders.", f"Set {name} = on in PostgreSQL."
            )
