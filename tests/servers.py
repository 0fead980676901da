"""Servers and databases that a test owns."""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import psycopg
import redis

from chxportal.launch import embedded_redis


def wait_until(condition, seconds=30):
    """A bound on a hang, not a measure of speed."""
    deadline, pause = time.monotonic() + seconds, 0.004
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still not true after {seconds} seconds"
        time.sleep(pause)
        # A short wait ends promptly, and a long one leaves the processor to what it waits for.
        pause = min(pause * 1.25, 0.15)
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
def audit_triggers_lifted():
    from django.db import connection

    migration = import_module("core.migrations.0003_append_only_audit")
    with connection.cursor() as cursor:
        editor = SimpleNamespace(connection=connection, execute=cursor.execute)
        migration.allow(None, editor)
        yield
        migration.forbid(None, editor)


POSTGRESQL_PROGRAMS = max(
    Path("/usr/lib/postgresql").glob("*/bin"), default=None, key=lambda path: float(path.parent.name)
)


class PostgresServer:
    """On a Unix socket. It refuses to run as root, so root runs it as `postgres`."""

    def __init__(self, disk_megabytes=None):
        """With `disk_megabytes`, its data is on a file system of that size, `disk`, if one can be made."""
        self.home = Path(tempfile.mkdtemp(prefix="chx-postgres-"))
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(self.home, self.user)
        self._disk_holder = None
        self.disk = disk_megabytes and self._mount_disk(disk_megabytes)
        self.data = (self.disk or self.home) / "data"
        self._run("initdb", "-D", self.data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync")

    def _mount_disk(self, megabytes):
        """A tmpfs in a namespace of its own, which needs no root and goes when its holder does."""
        if not shutil.which("unshare"):
            return None
        (self.home / "disk").mkdir()
        script = f"mount -t tmpfs -o size={megabytes}m tmpfs disk && echo mounted && exec cat"
        self._disk_holder = holder = subprocess.Popen(
            ["unshare", "--map-root-user", "--mount", "sh", "-c", script],
            cwd=self.home,
            user=self.user,
            group=self.user,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        return Path(f"/proc/{holder.pid}/cwd/disk") if holder.stdout.readline() else None

    def _run(self, program, *arguments, check=True):
        command = [POSTGRESQL_PROGRAMS / program, *arguments]
        subprocess.run(
            command, cwd=self.home, user=self.user, group=self.user, check=check, capture_output=True
        )

    def url(self, name):
        return f"postgres://postgres@/{name}?host={self.home}"

    def start(self):
        options = f"-c listen_addresses= -c unix_socket_directories={self.home}"
        self._run("pg_ctl", "-D", self.data, "-w", "-l", "log", "-o", options, "start")
        return self

    def stop(self):
        """As a crash would: with no checkpoint."""
        self._run("pg_ctl", "-D", self.data, "-w", "-m", "immediate", "stop", check=False)

    def create_database(self):
        name = f"chx_{os.urandom(4).hex()}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as admin:
            admin.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def fill_disk(self):
        """Every write to a file now fails, in the server's processes and in those that it starts."""
        parent = (self.data / "postmaster.pid").read_text().split()[0]
        for pid in [parent, *Path(f"/proc/{parent}/task/{parent}/children").read_text().split()]:
            subprocess.run(
                ["prlimit", "--fsize=0", f"--pid={pid}"], user=self.user, group=self.user, capture_output=True
            )

    def remove(self):
        self.stop()
        if self._disk_holder:
            self._disk_holder.communicate()
        shutil.rmtree(self.home)
