"""A whole venue, started by `serve`, beside a real mail server: slow mail, refused mail, backups and keys."""

import json
import re
import sqlite3
import subprocess
import time
from contextlib import closing, contextmanager
from urllib.error import HTTPError

import pytest

from tests.cast import PASSWORD, totp_code
from tests.mail_server import MailServer
from tests.release.visitor import Visitor
from tests.servers import wait_until
from tests.system.demo import Demo

NEW_KEY = "$a-new-key-of-more-than-thirty-two-characters"


class Venue(Demo):
    users = {"ops": {"password": PASSWORD}}

    def __init__(self, folder, **changes):
        super().__init__(folder, **{"DATABASE_URL": "", "REDIS_URL": "", "SECRET_KEY": ""} | changes)

    @contextmanager
    def running(self, command="serve"):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                self._command(command, "--port", "0"),
                env=self.environment | {"CHX_PUBLIC_URL": "http://127.0.0.1"},
                stdout=log,
                stderr=log,
            )
        try:
            ready = "FIX is on" if command == "serve" else "web server at"
            wait_until(lambda: ready in self.log.read_text() or self.process.poll() is not None, 180)
            self.url = "http://" + re.search(r"web server at ([\d.:]+)", self.log.read_text())[1]
            yield self
        finally:
            self.stop()
            print(self.log.read_text())
        assert "Traceback" not in self.log.read_text()

    def run(self, code):
        return self.manage("shell", "--verbosity=0", "--command", code)

    def sql(self, statement):
        with closing(sqlite3.connect(self.folder / "portal.sqlite3", timeout=30)) as connection:
            return connection.execute(statement).fetchall()


@pytest.fixture(scope="module")
def server():
    with MailServer() as server:
        yield server


@pytest.fixture(scope="module")
def venue(server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("venue") / "data"
    with Venue(folder, EMAIL_URL=f"smtp://127.0.0.1:{server.port}").running() as venue:
        yield venue


def test_the_workers_first_line_names_its_database(venue):
    lines = [json.loads(line) for line in venue.log.read_text().splitlines() if line.startswith("{")]
    first = next(line["message"] for line in lines if line["pid"] == venue.pids["worker"])
    assert first.startswith("The worker has started") and str(venue.folder) in first


def test_a_slow_server_gets_one_copy_and_holds_up_no_push(venue, server):
    readers = [f"reader{number}@example.com" for number in range(8)]  # more than the worker has threads
    server.replies = {"gone@example.com": "550 5.1.1 No such user"}
    server.seconds_to_accept = 600
    venue.run(f"from core import mail; mail.send({[*readers, 'gone@example.com']}, subject='Slow', body='')")
    wait_until(lambda: len(server.messages) >= 2)
    held_since = time.monotonic()

    venue.run("from core import outbox; outbox.put('mtp.groups_changed')")
    wait_until(lambda: not venue.sql("SELECT 1 FROM core_outboxrow WHERE topic != 'core.mail'"))
    time.sleep(max(0, held_since + 11 - time.monotonic()))
    assert venue.sql("SELECT count(*), max(attempts) FROM core_outboxrow") == [(len(readers), 0)]

    server.seconds_to_accept = 0
    wait_until(lambda: not venue.sql("SELECT 1 FROM core_outboxrow"))
    assert sorted(server.recipients) == ["gone@example.com", *readers]
    assert venue.sql("""SELECT "to" FROM core_mail WHERE failure LIKE '%550%'""") == [("gone@example.com",)]


def test_a_backup_holds_no_secret_and_opens_only_with_the_key(venue, server, tmp_path):
    venue.run(
        "from accounts import actors, people; people.create_operator("
        f"actors.SYSTEM, username='ops', password={PASSWORD!r}, email='ops@example.com')"
    )
    ops = Visitor(venue).sign_in("ops")
    totp_key, codes = ops.add_second_factor()
    server.replies, server.messages = {"DATA": "451 Try later"}, []
    ops.get("/invitations/new/")
    ops.submit(email="new@example.com", role="regulation")
    stranger = Visitor(venue)
    stranger.get("/accounts/password/reset/")
    stranger.submit(email="ops@example.com")

    def links():
        texts = " ".join(message.get_content() for message in server.messages)
        return set(re.findall(r"/(?:invitation|reset/key)/([\w-]+)/", texts))

    wait_until(lambda: len(links()) == 2)
    seed = venue.run(
        "from allauth.mfa import models, utils; "
        "print(utils.decrypt(models.Authenticator.objects.get(type='recovery_codes').data['seed']))"
    ).strip()
    secrets = [totp_key, seed, ops.cookie("sessionid"), *links(), (venue.folder / "secret-key").read_text()]
    venue.manage("backup", backup := tmp_path / "backup")
    copies = b"".join(file.read_bytes() for file in (backup, *venue.folder.glob("portal.sqlite3*")))
    assert b"new@example.com" in copies
    assert [secret for secret in secrets if secret.encode() in copies] == []

    # Another machine, which lacks the key.
    moved = Venue(tmp_path / "moved", CHX_ENCRYPTION_KEY=NEW_KEY)
    moved.manage("restore", backup)
    with moved.running("web"):
        wait_until(lambda: "None of the keys opens 4 of the stored secrets" in moved.log.read_text())
        visitor = Visitor(moved).sign_in("ops")
        with pytest.raises(HTTPError, match="503"):
            visitor.submit(code=codes[0])
        assert not visitor.is_signed_in()

        # The steps of docs/keys.md. The running process has the new key alone.
        moved.environment["CHX_OLD_KEYS"] = f"some-other-key, {secrets[-1]}"
        assert "needs no earlier key" in moved.manage("reencrypt_secrets")
        assert Visitor(moved).sign_in("ops", codes[0]).is_signed_in()
        assert Visitor(moved).sign_in("ops", totp_code(totp_key)).is_signed_in()
