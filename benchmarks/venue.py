"""A demo of the benchmark's own, on loopback, and the few ways in which it is driven."""

import json
import os
import re
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

import msgspec
import redis

from benchmarks.processor_time import cpu_seconds_of
from chxportal.folder import DataFolder
from market.transport import messages

PORTAL = [sys.executable, "-P", "-m", "chxportal"]
IDLE_SHARE = 0.1


@dataclass
class Venue:
    folder: Path
    port: int
    users: dict[str, dict[str, str]]
    # Of its processes, and of any command that is to run the same package.
    environment: dict[str, str]

    @cached_property
    def _redis(self) -> redis.Redis:
        socket = DataFolder(self.folder.resolve()).redis_socket
        return redis.Redis.from_url(os.environ.get("REDIS_URL") or f"unix://{socket}")

    @cached_property
    def _stream(self) -> str:
        return f"chx-{DataFolder(self.folder.resolve()).fingerprint}:1of1:commands"

    def request(self, method: str, path: str, body: str | None = None, **headers: str) -> tuple[Any, bytes]:
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(
                method, path, body, {name.replace("_", "-"): value for name, value in headers.items()}
            )
            response = connection.getresponse()
            return response, response.read()
        finally:
            connection.close()

    def api(self, user: str, method: str, path: str, body: Any = None) -> Any:
        token = f"Bearer {self.users[user]['token']}"
        response, content = self.request(
            method,
            f"/api/v1/{path}",
            body and json.dumps(body),
            Authorization=token,
            Content_Type="application/json",
        )
        if response.status >= 300:
            raise RuntimeError(f"{method} {path} gave {response.status}: {content!r}")
        return json.loads(content)

    def inject(self, command: dict[str, Any]) -> None:
        """Puts a command straight into the host's stream, as a gateway would, with no wait for the answer."""
        envelope = messages.Envelope(secrets.token_hex(12), time.time() + 5, [messages.entry(command)])
        self._redis.xadd(self._stream, {"e": msgspec.json.encode(envelope)})

    def session_cookie(self, user: str) -> str:
        response, page = self.request("GET", "/accounts/login/")
        token = re.findall(rb'name="csrfmiddlewaretoken" value="(\w+)"', page)[0]
        form = urlencode(
            {"login": user, "password": self.users[user]["password"], "csrfmiddlewaretoken": token}
        )
        cookie = response.getheader("Set-Cookie").partition(";")[0]
        response, _ = self.request(
            "POST", "/accounts/login/", form, Cookie=cookie, Content_Type="application/x-www-form-urlencoded"
        )
        session = next(
            each for each in response.headers.get_all("Set-Cookie") if each.startswith("sessionid")
        )
        return f"sessionid={SimpleCookie(session)['sessionid'].value}"

    def cpu_seconds(self, process: str) -> float:
        """The processor time that one of the demo's processes has used. Needs Linux."""
        pid = json.loads((self.folder / "processes.json").read_text())[process]
        return cpu_seconds_of(pid)

    def wait_for_projector(self) -> None:
        """Returns once the projector has worked off its backlog, and so has been nearly idle for a second."""
        while True:
            before = self.cpu_seconds("projector")
            time.sleep(1)
            if self.cpu_seconds("projector") - before < IDLE_SHARE:
                return


@contextmanager
def demo(package: Path | None = None) -> Iterator[Venue]:
    """A demo of the package that is installed in that folder, or else of this one."""
    with tempfile.TemporaryDirectory(prefix="chx-bench-") as folder:
        command = [*PORTAL, "demo", "--data", folder, "--port", "0", "--now", "2013-12-02T09:00"]
        # One user's consoles stand for those of many.
        environment = os.environ | {"CHX_MAX_STREAMS": "0", "PYTHONUNBUFFERED": "1"}
        # Each has an SQLite database of its own.
        environment.pop("DATABASE_URL", None)
        if package:
            environment["PYTHONPATH"] = str(package)
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
            try:
                while not (ready := Path(folder, "demo.json")).exists():
                    if process.poll() is not None:
                        raise RuntimeError("The demo did not start.")
                    time.sleep(0.2)
                described = json.loads(ready.read_text())
                port = urlsplit(described["url"]).port or 0
                yield Venue(Path(folder), port, described["users"], environment)
            finally:
                process.terminate()
