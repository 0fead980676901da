"""The first day of docs/deployment.md on real servers, with `doctor` asked at each stage."""

import json
import os
import re
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from benchmarks.cluster import free_port
from tests.mail_server import MailServer
from tests.production.first_day import PASSWORD, Installation, documented_units
from tests.servers import POSTGRESQL_PROGRAMS, PostgresServer, RedisServer, wait_until

SECRET_KEY = "$tarts with a dollar&" + "0123456789" * 4


@pytest.fixture
def venue(tmp_path):
    if not POSTGRESQL_PROGRAMS:
        (pytest.fail if os.environ.get("CHX_REQUIRE_NEIGHBOURS") else pytest.skip)(
            "PostgreSQL is not installed"
        )
    with ExitStack() as stack:
        stack.callback((postgres := PostgresServer().start()).remove)
        short_path = Path(stack.enter_context(TemporaryDirectory()))
        stack.callback((redis := RedisServer(short_path / "redis.sock").start()).stop)
        mail, port = stack.enter_context(MailServer()), free_port()
        venue = Installation(
            tmp_path,
            DATABASE_URL=postgres.create_database(),
            REDIS_URL=redis.url,
            SECRET_KEY=SECRET_KEY,
            EMAIL_URL=f"smtp://127.0.0.1:{mail.port}",
            CHX_PUBLIC_URL=f"http://127.0.0.1:{port}",
            CHX_FIX_PORT=0,
        )
        stack.callback(venue.stop)
        venue.postgres, venue.redis, venue.mail, venue.port = postgres, redis, mail, port
        yield venue


def failures(venue, *arguments, **settings):
    """Each failure with its advice, as one line."""
    done = venue.run("doctor", *arguments, **settings)
    found = [" ".join(each.split()) for each in re.findall(r"^FAILED (.+\n {8,}\S.+)", done.stdout, re.M)]
    assert len(found) == done.stdout.count("FAILED"), done.stdout
    assert (done.returncode, "Traceback" in done.stderr) == (1 if found else 0, False), done.stderr
    assert SECRET_KEY not in done.stdout
    return found


def test_the_guide_leads_to_a_working_venue_and_doctor_names_what_is_missing(venue):
    database, address = failures(venue)
    assert re.match("Database No venue is in the PostgreSQL database chx_.*create_operator", database)
    assert re.match(f"Address http://127.0.0.1:{venue.port} does not answer.*Start the proxy", address)

    for name in ("desk1", "desk2"):
        done = venue.run("create_operator", name, f"--email={name}@example.com", input=PASSWORD)
        assert done.returncode == 0, done.stderr
    units = documented_units()
    advised = re.findall(r"the unit chxportal@([^)]+)", " ".join(failures(venue)))
    assert advised == ["web", "worker", "beat", "engine_host:--shard:1"]

    for name, *arguments in units:
        venue.start(name, *arguments, *([f"--port={venue.port}"] if name == "web" else []))
    for name, *_ in units:
        first_line = wait_until(lambda name=name: re.match(".+\n", venue.log(name)), 180)[0]
        assert re.search("has started, on the PostgreSQL database chx_", json.loads(first_line)["message"])
    wait_until(lambda: not failures(venue), 180)
    report = venue.run("doctor", "--mail-to=desk1@example.com").stdout
    assert re.findall(r"^warning +(.+)", report, re.M) == [
        f"Address    http://127.0.0.1:{venue.port} is plain HTTP."
    ]
    assert venue.mail.recipients.count("desk1@example.com") >= 1
    assert "A test from CHX Portal" in [message["Subject"] for message in venue.mail.messages]

    backup = venue.run("backup", "copy", PATH=f"{POSTGRESQL_PROGRAMS}:{os.environ['PATH']}")
    assert "from the PostgreSQL database chx_" in backup.stdout, backup.stderr

    venue.running["beat"].kill()
    (beat,) = wait_until(lambda: failures(venue), 120)
    assert beat.startswith("Processes beat is not running")

    venue.redis.stop()
    venue.postgres.stop()
    database, redis, *_ = failures(venue)
    assert re.match("Database Cannot use the PostgreSQL database chx_.*Start it", database)
    assert re.match("Redis Redis is not answering. Start it", redis)
