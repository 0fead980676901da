"""Servers and databases that a test owns."""

import os
import subprocess
import time
from contextlib import contextmanager, suppress
from importlib import import_module
from types import SimpleNamespace
from urllib.parse import urlsplit

import psycopg
import redis

from chxportal import embedded_redis


def wait_until(condition, seconds=30):
    """A bound on a hang, not a measure of speed."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still not true after {seconds} seconds"
        time.sleep(0.03)
    return result


class RedisServer:
    def __init__(self, socket_path):
        self.socket_path = socket_path
        self.url = f"unix://{socket_path}"

    def start(self):
        self.process = subprocess.Popen(embedded_redis.command(self.socket_path))
        wait_until(self._answers)
        return self

    def _answers(self):
        with suppress(redis.RedisError), redis.Redis.from_url(self.url) as connection:
            return connection.ping()

    def stop(self):
        self.process.kill()
        self.process.wait()


@contextmanager
def empty_database():
    """The URL of a new PostgreSQL database where the tests run on PostgreSQL, or else "" for SQLite."""
    url = os.environ.get("DATABASE_URL", "")
    if not url.startswith("postgres"):
        yield ""
        return
    name = f"test_chx_{os.urandom(6).hex()}"
    with psycopg.connect(url, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(url)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def audit_triggers_lifted():
    from django.db import connection

    migration = import_module("core.migrations.0003_append_only_audit")
    with connection.cursor() as cursor:
        editor = SimpleNamespace(connection=connection, execute=cursor.execute)
        migration.allow(None, editor)
        yield
        migration.forbid(None, editor)
