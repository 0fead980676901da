"""A cluster that knows which of its processes have started, which lead, and which were killed on purpose."""

import re
import signal
from collections import Counter
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg

from benchmarks.cluster import Cluster

_LEADING = re.compile(r"Leading shard (\d+) in term (\d+)")


class Venue(Cluster):
    def __init__(self, folder, **settings):
        self.kills = Counter()
        self.crashes = []  # processes that ended though nobody had signalled them
        self.leaders = []  # shard, term and process, as each was announced
        self._started, self._waiting, self._doomed = set(), set(), set()
        super().__init__(folder, **settings)

    def _spawn(self, name):
        if (last := self.processes.get(name)) and last not in self._doomed:
            self.crashes.append(f"{name} ended with status {last.returncode}")
        super()._spawn(name)

    def _read_log(self, name, process):
        with process.stdout:
            for line in map(bytes.decode, process.stdout):
                self.log.append(f"{name}: {line.rstrip()}")
                if " has started, on the " in line:
                    self._started.add(process)
                if "Waiting for the database" in line:
                    self._waiting.add(process)
                if found := _LEADING.search(line):
                    self.leaders.append((int(found[1]), int(found[2]), name))

    def signal(self, name, number):
        """A kill counts only if it ends a live process."""
        process = self.processes[name]
        if number in (signal.SIGKILL, signal.SIGTERM) and self.is_alive(name):
            self._doomed.add(process)
            if number == signal.SIGKILL and not self._closing.is_set():
                self.kills[name] += 1
        super().signal(name, number)

    @contextmanager
    def stopped(self, name):
        """As `down`, with the signal that asks for a clean stop."""
        with self._lock:
            self._held.add(name)
        self.signal(name, signal.SIGTERM)
        self.processes[name].wait(120)
        with self.down(name):
            yield

    def is_alive(self, name):
        process = self.processes[name]
        return process not in self._doomed and process.poll() is None

    def has_started(self, name):
        return self.is_alive(name) and self.processes[name] in self._started

    def is_starting(self, name):
        return self.is_alive(name) and self.processes[name] not in self._started

    def is_waiting(self, name):
        """For the database, in order to start."""
        return self.is_starting(name) and self.processes[name] in self._waiting

    def is_frozen(self, name):
        return "State:\tT" in Path(f"/proc/{self.processes[name].pid}/status").read_text()

    def hosts(self, shard):
        return [name for name in (f"host{shard}", f"spare{shard}") if name in self.processes]

    def leader(self, shard):
        """The host that announced the shard's highest term."""
        return max(each for each in list(self.leaders) if each[0] == shard)[2]

    def term(self, shard):
        return self.query(f"SELECT term FROM market_shard WHERE number = {shard}")[0][0]

    def change(self, sql, *values):
        with psycopg.connect(self.environment["DATABASE_URL"]) as database:
            database.execute(sql, values)

    def survivors(self):
        """The ids of the machine's processes that have this venue's settings."""
        mark, found = f"CHX_DATA_DIR={self.folder}".encode(), []
        for path in Path("/proc").glob("[0-9]*/environ"):
            with suppress(OSError):
                if mark in path.read_bytes().split(b"\0"):
                    found.append(int(path.parent.name))
        return found
