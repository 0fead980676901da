"""Starts child processes, restarts one that dies, and leaves none behind."""

import ctypes
import json
import logging
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field

from chxportal.folder import CannotRun, DataFolder
from chxportal.launch import reaper
from core.process import DO_NOT_RESTART

log = logging.getLogger(__name__)

RESTART_AFTER_SECONDS = 1
STOP_SECONDS = 10
PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def _end_with_parent() -> None:
    """Has Linux end a child if the supervisor is killed with no clean-up. The reaper follows up."""
    if _prctl:
        _prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


@dataclass
class Child:
    command: list[str]
    pass_fds: tuple[int, ...] = ()
    died_at: float | None = None
    process: "subprocess.Popen[bytes]" = field(init=False)

    def start(self) -> None:
        self.died_at = None
        # A session of its own: Ctrl-C then reaches only the supervisor, which stops things in order.
        self.process = subprocess.Popen(
            self.command,
            stdin=subprocess.DEVNULL,
            pass_fds=self.pass_fds,
            start_new_session=True,
            preexec_fn=_end_with_parent,
        )

    def kill_group(self) -> None:
        """Ends it, and any process that it started."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


class Supervisor:
    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
        self._children: dict[str, Child] = {}
        self._reaper = subprocess.Popen(
            [sys.executable, "-I", reaper.__file__, str(STOP_SECONDS)],
            stdin=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )

    def start(self, name: str, child: Child) -> None:
        child.start()
        self._children[name] = child
        self._tell_reaper()
        pids = {name: child.process.pid for name, child in self._children.items()}
        with suppress(OSError):  # A full disk must not stop a restart.
            self._folder.write_private("processes.json", json.dumps(pids))

    def check_children(self, *, restart: bool) -> None:
        """Restarts each child that has died. Without `restart`, or if it is futile, raises CannotRun."""
        for name, child in self._children.items():
            status = child.process.poll()
            if status is None:
                continue
            if status == DO_NOT_RESTART or not restart:
                raise CannotRun(f"The {name} process stopped with status {status}. Its message is above.")
            if child.died_at is None:
                log.error("The %s process stopped with status %s. Restarting it.", name, status)
                child.died_at = time.monotonic()
                child.kill_group()
                self._tell_reaper()
            elif time.monotonic() - child.died_at > RESTART_AFTER_SECONDS:
                self.start(name, child)

    def stop(self, *names: str) -> None:
        children = [self._children.pop(name) for name in names if name in self._children]
        for child in children:
            child.process.terminate()
        deadline = time.monotonic() + STOP_SECONDS
        for child in children:
            with suppress(subprocess.TimeoutExpired):
                child.process.wait(max(0, deadline - time.monotonic()))
            child.kill_group()
        self._tell_reaper()

    def stop_all(self, *, last: tuple[str, ...]) -> None:
        self.stop(*(name for name in self._children if name not in last))
        for name in last:
            self.stop(name)
        (self._folder.path / "processes.json").unlink(missing_ok=True)
        self._reaper.communicate()

    def _tell_reaper(self) -> None:
        groups = [str(child.process.pid) for child in self._children.values() if child.died_at is None]
        assert self._reaper.stdin is not None, "it was started with a pipe"
        with suppress(BrokenPipeError):  # The exchange can run without it.
            self._reaper.stdin.write(f"{' '.join(groups)}\n".encode())
