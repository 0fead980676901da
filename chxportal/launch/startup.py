"""Brings the processes up in order, and keeps them running until told to stop."""

import logging
import os
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from http.client import HTTPConnection, HTTPException

from django import db
from django.conf import settings
from django.core.management import call_command
from redis import RedisError

from chxportal import demo
from chxportal.folder import CannotRun, DataFolder
from chxportal.launch import embedded_redis
from chxportal.launch.supervisor import Child, Supervisor
from core import clock, outbox
from core.models import OutboxRow
from gateway.connections import listening
from market import projections, startup
from market.transport import client, heartbeats, redis_check, redis_client, shards
from mtp import staging

log = logging.getLogger(__name__)

START_SECONDS = 300
CHECK_SECONDS = 0.5
HOSTS = {"host" if shard == shards.FIRST else f"host{shard}": shard for shard in shards.numbers()}


class Stopped(Exception):
    """A signal to stop came during start-up."""


class Exchange:
    """All of a venue's processes, as `demo` and `serve` run them."""

    def __init__(
        self, folder: DataFolder, listener: socket.socket, stop: threading.Event, *, web_workers: int
    ) -> None:
        self._web_workers = web_workers
        self._folder = folder
        self._listener = listener
        self._stop = stop
        self._host, self._port = listener.getsockname()
        self._demo_clock_runs = False
        # Held here, so that the port stays the same when the gateway is restarted.
        self._fix_listener = listening.listen(settings.FIX_PORT)
        self._supervisor = Supervisor(folder)

    def run(self, *, start_at: datetime | None) -> None:
        try:
            self._start(start_at)
            while not self._stop.wait(CHECK_SECONDS):
                self._supervisor.check_children(restart=True)
                self._record_time()
        except Stopped:
            pass
        finally:
            self._supervisor.stop_all(last=(*HOSTS, "redis"))
            self._fix_listener.close()
            self._record_time()

    def _start(self, start_at: datetime | None) -> None:
        self._start_redis()
        call_command("migrate", verbosity=0)
        if settings.DEMO:
            sign_ins = demo.prepare(self._folder, start_at)
            self._demo_clock_runs = True
        startup.check_database()
        self._start_processes()
        self._wait_for("engine host", client.engine_is_up)
        # Seeing this through proves the whole path: outbox, broker, worker, host and journal.
        row = outbox.put(staging.GROUPS_CHANGED)
        self._wait_for("Celery worker", lambda: not OutboxRow.objects.filter(pk=row.pk).exists())
        self._wait_for("web server", self._web_answers)
        self._wait_for("FIX gateway", lambda: heartbeats.is_alive("gateway"))
        projections.catch_up()
        url = f"http://{self._host}:{self._port}"
        if not (settings.DEMO or settings.HTTPS):
            log.warning(
                "This is plain HTTP. For real use, put TLS in front and set CHX_PUBLIC_URL to its address."
            )
        fix_host, fix_port = self._fix_listener.getsockname()[:2]
        if settings.DEMO:
            print(demo.announce(self._folder, url, sign_ins, fix_port), flush=True)
        else:
            print(f"CHX Portal is at {url}\nFIX is on {fix_host}:{fix_port}", flush=True)

    def _start_redis(self) -> None:
        def answers() -> bool:
            with suppress(RedisError):
                return redis_client.connection().ping()
            return False

        if not os.environ.get("REDIS_URL"):
            self._supervisor.start("redis", Child(embedded_redis.command(self._folder.redis_socket)))
            self._wait_for("embedded Redis server", answers)
        if faults := [str(problem) for problem in redis_check.problems() if problem.stops_trading]:
            raise CannotRun(f"Cannot use the server in REDIS_URL: {' '.join(faults)}")

    def _start_processes(self) -> None:
        # -P keeps the working directory off the import path.
        portal = [sys.executable, "-P", "-m", "chxportal"]
        listener = self._listener.fileno()
        children = {
            name: Child([*portal, "engine_host", f"--shard={shard}"]) for name, shard in HOSTS.items()
        }
        children["web"] = Child(
            [*portal, "web", f"--fd={listener}", f"--workers={self._web_workers}"], (listener,)
        )
        fix = self._fix_listener.fileno()
        children["gateway"] = Child([*portal, "gateway", f"--fd={fix}"], (fix,))
        for name in ("worker", "projector", "beat", *(["simulator"] if settings.DEMO else [])):
            children[name] = Child([*portal, name])
        if settings.DEMO:
            port = self._fix_listener.getsockname()[1]
            children["away_market"] = Child([*portal, "away_market", f"--port={port}"])
        for name, child in children.items():
            self._supervisor.start(name, child)

    def _web_answers(self) -> bool:
        connection = HTTPConnection(
            "127.0.0.1" if self._host == "0.0.0.0" else self._host, self._port, timeout=2
        )
        try:
            connection.request("GET", "/readyz")
            return connection.getresponse().status == 200
        except (OSError, HTTPException):
            return False
        finally:
            connection.close()

    def _wait_for(self, what: str, is_ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not is_ready():
            self._supervisor.check_children(restart=False)
            if self._stop.wait(0.05):
                raise Stopped
            if time.monotonic() > deadline:
                raise CannotRun(f"The {what} was not ready after {START_SECONDS} seconds.")

    def _record_time(self) -> None:
        if self._demo_clock_runs:
            try:
                clock.record_demo_time()
            except db.Error:
                db.connection.close()
