"""A venue of separate processes on loopback, each restarted when it dies. For benchmarks and chaos tests."""

import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any, TypeVar

import psycopg
import redis

import chxportal

PORTAL = [sys.executable, "-P", "-m", "chxportal"]
ROOTS = [str(Path(chxportal.__file__).parents[1]), str(Path(__file__).parents[1])]
NO_ANSWER = 0
Result = TypeVar("Result")


def until(condition: Callable[[], Result], seconds: float = 120) -> Result:
    """Waits for a condition, and returns its result. `seconds` bounds a hang, and is no measure of speed."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still not true after {seconds} seconds")
        time.sleep(0.02)
    return result


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Cluster:
    def __init__(self, folder: Path, **settings: str) -> None:
        self.folder, self.port = folder, free_port()
        inherited = {
            name: value for name, value in os.environ.items() if not name.startswith(("CHX_", "DJANGO_"))
        }
        self.environment = (
            inherited | {"CHX_DATA_DIR": str(folder), "PYTHONPATH": os.pathsep.join(ROOTS)} | settings
        )
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self.log: list[str] = []
        self.tokens: dict[str, str] = {}
        self._commands: dict[str, list[str]] = {}
        self._held: set[str] = set()
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._keeper = threading.Thread(target=self._keep)
        self._keeper.start()

    def run(self, *arguments: str, **settings: str) -> subprocess.CompletedProcess[str]:
        command = [*PORTAL, *arguments]
        return subprocess.run(
            command, env=self.environment | settings, capture_output=True, text=True, timeout=1800
        )

    def python(self, function: Callable[..., Any] | str, *arguments: Any) -> Any:
        """Calls a function in a process that has the venue's settings. The result must be JSON.

        Give its dotted name if its module cannot be imported without those settings.
        """
        dotted = function if isinstance(function, str) else f"{function.__module__}.{function.__name__}"
        module, _, name = dotted.rpartition(".")
        code = (
            "import django, json; django.setup();"
            f"from {module} import {name} as f;"
            f"print(json.dumps(f(*{arguments!r})))"
        )
        environment = {"DJANGO_SETTINGS_MODULE": "chxportal.settings"} | self.environment
        done = subprocess.run(
            [sys.executable, "-P", "-c", code], env=environment, stdout=subprocess.PIPE, check=True
        )
        return json.loads(done.stdout)

    def start(self, name: str, *arguments: str) -> None:
        with self._lock:
            self._commands[name] = [*PORTAL, *(arguments or [name])]
            self._spawn(name)

    def _spawn(self, name: str) -> None:
        # A pipe, so that a process whose disk is full can still say so.
        process = self.processes[name] = subprocess.Popen(
            self._commands[name],
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        threading.Thread(target=self._read_log, args=(name, process), daemon=True).start()

    def _read_log(self, name: str, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout is not None
        with process.stdout:
            for line in process.stdout:
                self.log.append(f"{name}: {line.decode().rstrip()}")

    def _keep(self) -> None:
        while not self._closing.wait(0.1):
            with self._lock:
                for name, process in self.processes.items():
                    if name not in self._held and process.poll() not in (None, 78):
                        self.signal(name, signal.SIGKILL)
                        self._spawn(name)

    def signal(self, name: str, number: int) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.processes[name].pid, number)

    @contextmanager
    def down(self, *names: str) -> Iterator[None]:
        """Kills them, and lets them be restarted only afterwards."""
        with self._lock:
            self._held.update(names)
            for name in names:
                self.signal(name, signal.SIGKILL)
        for name in names:
            self.processes[name].wait()
        try:
            yield
        finally:
            with self._lock:
                self._held.difference_update(names)
                for name in names:
                    self._spawn(name)

    def close(self) -> None:
        self._closing.set()
        self._keeper.join()
        for name, process in self.processes.items():
            self.signal(name, signal.SIGKILL)
            process.wait()

    def call(self, user: str, method: str, path: str, body: Any = None, port: int = 0) -> tuple[int, Any]:
        """Makes an HTTP call as a user. Returns the status (NO_ANSWER if the link failed) and the body."""
        connection = HTTPConnection("127.0.0.1", port or self.port, timeout=60)
        headers = {"Authorization": f"Bearer {self.tokens.get(user)}", "Content-Type": "application/json"}
        try:
            path = path if path.startswith("/") else f"/api/v1/{path}"
            connection.request(method, path, None if body is None else json.dumps(body), headers)
            response = connection.getresponse()
            content = response.read()
            return response.status, json.loads(content) if content.startswith(b"{") else content.decode()
        except (OSError, HTTPException):
            return NO_ANSWER, None
        finally:
            connection.close()

    def ok(self, user: str, method: str, path: str, body: Any = None) -> Any:
        status, answer = self.call(user, method, path, body)
        if status not in (200, 201):
            raise RuntimeError(f"{method} {path} gave {status}: {answer}")
        return answer

    def connect(self) -> Any:
        if url := self.environment["DATABASE_URL"]:
            return psycopg.connect(url, autocommit=True)
        return sqlite3.connect(self.folder / "portal.sqlite3", timeout=30)

    def connect_redis(self) -> redis.Redis:
        return redis.Redis.from_url(self.environment["REDIS_URL"], socket_timeout=90)

    def query(self, sql: str) -> list[Any]:
        with closing(self.connect()) as database:
            return database.execute(sql).fetchall()

    def metric(self, name: str) -> float | None:
        status, text = self.call("ops", "GET", "/metrics")
        lines = text.splitlines() if status == 200 else []
        return next((float(line.split()[-1]) for line in lines if line.startswith(f"{name} ")), None)

    def wait_until_trading(self) -> None:
        until(lambda: self.call("", "GET", "/readyz/trading")[0] == 200)
