"""For each release and database: the release's venue, then today's code on its data and on its backup."""

import os
from contextlib import closing, contextmanager
from itertools import product

import pytest

from tests.cast import totp_code
from tests.chaos.conftest import postgres  # noqa: F401
from tests.release import history, journal, lists
from tests.release.releases import RELEASES, extract
from tests.release.visitor import Visitor
from tests.servers import POSTGRESQL_PROGRAMS, wait_until
from tests.system.demo import CHECKOUT, Demo


@pytest.fixture(scope="session")
def trees(tmp_path_factory):
    """The folder into which releases are extracted."""
    return tmp_path_factory.mktemp("releases")


def empty_demo(folder, server, tree=CHECKOUT):
    """On SQLite if there is no `server`."""
    return Demo(
        folder,
        tree,
        DATABASE_URL=server.create_database() if server else "",
        REDIS_URL="",
        PYTHONPATH="",
        PYTHONDONTWRITEBYTECODE="",  # or each of some hundred processes would compile the code again
        PATH=os.pathsep.join([str(POSTGRESQL_PROGRAMS), os.environ["PATH"]])
        if server
        else os.environ["PATH"],
    )


@contextmanager
def running(demo, users=None):
    """`users` are sign-ins from an earlier run. The demo would issue new ones if they had stopped working."""
    try:
        demo.start()
        demo.users = users or demo.users
        yield demo
    finally:
        status = demo.stop()
        print(demo.log.read_text())
    assert status == 0
    assert "Traceback" not in demo.log.read_text()


def read_first(demo, old):
    """Notes what today's code makes of the release's data, before any test adds to it."""
    # The ledger of self-trades starts empty, and REST answers 503 while it is far behind.
    wait_until(lambda: demo.call("ops", "GET", "self-trades/")[0] == 200, 90)
    demo.first_answers = history.ask(demo, old.answers)
    demo.first_executions, demo.first_self_trades = (
        {user: demo.ok(user, "GET", path)["results"] for user in history.FIRMS}
        for path in ("executions/", "self-trades/")
    )


@pytest.fixture(
    scope="session",
    params=product(RELEASES, ["sqlite", "postgresql"]),
    ids=lambda param: f"{param[0].commit}-{param[1]}",
)
def old(request, trees, tmp_path_factory):
    """What the release did and said before it was stopped for the upgrade."""
    release, database = request.param
    tree = extract(release, trees)
    server = request.getfixturevalue("postgres") if database == "postgresql" else None
    with running(empty_demo(tmp_path_factory.mktemp("venue") / "data", server, tree)) as demo:
        made = history.make(demo)
        made.release, made.server, made.backup = release, server, demo.folder.with_name("backup")
        demo.manage("backup", made.backup)
        demo.manage("verify_journal", "--from-snapshot")
    return made


@pytest.fixture(scope="session")
def upgraded(old):
    """Today's code, running on the release's folder and database.

    The upgrade is made in mid-session, which is harder than after the close: orders and a route are open.
    """
    demo = Demo(old.demo.folder, **old.demo.environment)
    demo.manage("migrate")
    demo.verified_before_start = demo.manage("verify_journal")
    with running(demo, old.demo.users):
        read_first(demo, old)
        demo.first_lists = lists.read(demo, old.recovery_codes.pop())
        demo.first_messages = Visitor(demo).sign_in("alpha").get("/notices/")
        yield demo


@pytest.fixture(scope="session")
def session(old, upgraded):
    """The firm's FIX session, logged on again with the numbers that it had."""
    old.firm.port = upgraded.fix["port"]
    old.firm.logon_answer = old.firm.log_on(more=history.NO_HEARTBEATS)
    with closing(old.firm.socket):
        yield old.firm


@pytest.fixture(scope="session")
def restored(old, tmp_path_factory):
    """A venue that today's code restored from the release's backup, ran, traded on and stopped."""
    demo = empty_demo(tmp_path_factory.mktemp("restored") / "data", old.server)
    demo.manage("restore", old.backup)
    demo.restored_snapshots = journal.snapshot_rows(demo)
    (demo.folder / "demo.json").write_text(old.demo_json)
    with running(demo, old.demo.users):
        read_first(demo, old)
        codes = (None, totp_code(old.totp_key), old.recovery_codes[1])
        demo.sign_ins = [Visitor(demo).sign_in("regulator", code).is_signed_in() for code in codes]
        demo.first_order = demo.order("delta", "DDDD", "buy", old.open_order["price"])
    return demo
