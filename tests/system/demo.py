"""The whole product in real processes, started as a user would start it."""

import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager, suppress
from http.client import HTTPConnection
from itertools import count
from pathlib import Path

from benchmarks.seeds import make_demo_folder
from benchmarks.servers import empty_database
from chxportal.folder import DataFolder
from tests.databases import migrated_sqlite
from tests.servers import wait_until

CHECKOUT = Path(__file__).parents[2]
MANAGE = [sys.executable, str(CHECKOUT / "manage.py")]
WEDNESDAY = "2013-11-27T10:00"
_ids = count()


def environment(**changes):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("CHX_", "DJANGO_"))}
    return inherited | {"CHX_SWEEP_SECONDS": "1"} | changes


def is_gone(process_group):
    listed = subprocess.run(["ps", "-A", "-o", "pgid=,stat="], capture_output=True, text=True).stdout
    rows = [line.split() for line in listed.splitlines()]
    return not any(int(group) == process_group and not state.startswith("Z") for group, state in rows)


class Demo:
    def __init__(self, folder, tree=CHECKOUT, **changes):
        """`tree` holds the code to run, and `changes` are environment variables."""
        self.folder, self.tree = folder, tree
        self.environment = environment(**changes)
        self.log = folder.with_suffix(".log")

    def _command(self, *arguments):
        return [sys.executable, self.tree / "manage.py", *arguments, "--data", self.folder]

    def manage(self, *arguments, status=0):
        """Runs a command on the demo's data, checks its exit status, and returns its output or its error."""
        done = subprocess.run(self._command(*arguments), env=self.environment, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stderr if status else done.stdout

    def start(self, now=WEDNESDAY):
        command = self._command("demo", "--port", "0", "--now", now)
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)
        wait_until(lambda: "Ctrl-C" in self.log.read_text() or self.process.poll() is not None, 180)
        assert self.process.poll() is None, self.log.read_text()
        described = json.loads((self.folder / "demo.json").read_text())
        self.url, self.users, self.fix = described["url"], described["users"], described["fix"]

    def stop(self, with_signal=signal.SIGTERM):
        self.process.send_signal(with_signal)
        return self.process.wait(60)

    @property
    def pids(self):
        return json.loads((self.folder / "processes.json").read_text())

    @contextmanager
    def frozen(self, name):
        group = self.pids[name]
        # SQLite has one writer, so a process frozen in the middle of a commit would stop all the others.
        with self._sqlite_write_lock():
            os.killpg(group, signal.SIGSTOP)
        try:
            yield
        finally:
            with suppress(ProcessLookupError):
                os.killpg(group, signal.SIGCONT)

    @contextmanager
    def _sqlite_write_lock(self):
        with ExitStack() as stack:
            for path in self.folder.glob("*.sqlite3"):
                stack.enter_context(closing(sqlite3.connect(path, timeout=30))).execute("BEGIN IMMEDIATE")
            yield

    def kill(self, name):
        os.killpg(self.pids[name], signal.SIGKILL)

    def call(self, user, method, path, body=None):
        connection = HTTPConnection(self.url.removeprefix("http://"), timeout=30)
        headers = {"Authorization": f"Bearer {self.users[user]['token']}", "Content-Type": "application/json"}
        try:
            connection.request(method, f"/api/v1/{path}", None if body is None else json.dumps(body), headers)
            response = connection.getresponse()
            return response.status, json.loads(response.read())
        finally:
            connection.close()

    def ok(self, user, method, path, body=None):
        status, answer = self.call(user, method, path, body)
        assert status in (200, 201), answer
        return answer

    def order(self, user, account, side, price="10.00", **more):
        terms = {"account": account, "symbol": "XYZ", "side": side, "qty": 100, "price": price}
        return self.ok(user, "POST", "orders/", {"client_order_id": f"c{next(_ids)}", **terms, **more})

    def wait_for_engine(self):
        wait_until(lambda: self.call("ops", "GET", "books/XYZ/")[0] == 200, 90)

    def sign_in(self, browser, user):
        page = browser.new_context(base_url=self.url).new_page()
        page.goto("/")
        page.get_by_label("Username").fill(self.users[user]["username"])
        page.get_by_label("Password").fill(self.users[user]["password"])
        page.get_by_role("button", name="Sign in").click()
        page.get_by_role("button", name="Sign out").wait_for()
        return page


@contextmanager
def running_demo(folder, *, from_nothing=False, **changes):
    """Unless it starts `from_nothing`, a demo on SQLite finds its tables made, and empty."""
    with empty_database() as database_url:
        if not (from_nothing or database_url):
            make_demo_folder(folder)
            shutil.copy(migrated_sqlite(), DataFolder(folder).database)
        demo = Demo(folder, DATABASE_URL=database_url, **changes)
        try:
            demo.start()
            yield demo
        finally:
            demo.stop()
            print(demo.log.read_text())
