"""Gives each test an empty database quickly: migrations run once, and little is rebuilt between tests."""

import fcntl
import hashlib
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from functools import cache
from importlib import metadata
from pathlib import Path

import pytest
from django.conf import settings
from django.db import connection, transaction
from django.test import TransactionTestCase

from chxportal.folder import DataFolder
from tests.servers import audit_triggers_lifted

# Django fills these after migrating, and no test changes them.
KEPT_TABLES = {"auth_permission", "django_content_type", "django_migrations"}


@cache
def migrated_sqlite():
    """An SQLite file as `migrate` leaves it. It is kept in build/ until a migration or its maker changes."""
    makers = [sqlite3.sqlite_version, metadata.version("django"), metadata.version("django-allauth")]
    migrations = [path.read_text() for path in sorted(settings.ROOT.glob("*/migrations/*.py"))]
    digest = hashlib.sha256(repr([makers, settings.INSTALLED_APPS, migrations]).encode()).hexdigest()
    kept = settings.ROOT / "build" / "migrated" / f"{digest[:16]}.sqlite3"
    kept.parent.mkdir(parents=True, exist_ok=True)
    with (kept.parent / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not kept.exists():
            _migrate(kept.with_suffix(".draft")).replace(kept)
    return kept


def _migrate(target):
    target.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, settings.ROOT / "manage.py", "migrate", "--skip-checks", "--data", folder]
        changes = {"DATABASE_URL": "", "DJANGO_SETTINGS_MODULE": "chxportal.settings"}
        subprocess.run(command, env=os.environ | changes, check=True)
        made = DataFolder(Path(folder)).database
        with closing(sqlite3.connect(f"{made.as_uri()}?mode=rw", uri=True)) as database:
            database.execute("VACUUM INTO ?", [str(target)])
    return target


@pytest.fixture(scope="session")
def django_db_keepdb(django_db_modify_db_settings):
    """On SQLite, has pytest-django start from a copy of the migrated file."""
    if connection.vendor == "sqlite":
        shutil.copy(migrated_sqlite(), settings.DATABASES["default"]["TEST"]["NAME"])
    return connection.vendor == "sqlite"


def _empty_tables(test_case):
    with transaction.atomic(), audit_triggers_lifted(), connection.cursor() as cursor:
        for table in sorted(set(connection.introspection.table_names(cursor)) - KEPT_TABLES):
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(table)}")


@pytest.fixture(scope="session", autouse=True)
def emptying_between_tests():
    """Takes the place of Django's flush after a test that commits.

    That would fail on the audit trail, which refuses to be emptied; miss the cache's table, which has no
    model; and spend longer on making the permissions again than most tests take.
    """
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(TransactionTestCase, "_fixture_teardown", _empty_tables)
        yield
