"""One venue goes through each outage in turn, so each test leaves it trading."""

import os
import resource
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import redis

from benchmarks.cluster import Cluster, until
from tests.chaos.conftest import running_venue
from tests.chaos.load import check_history, enable_body, live_books, order_body, under_load


@pytest.fixture(scope="module")
def venue(tmp_path_factory, postgres):
    with running_venue(tmp_path_factory.mktemp("outages"), postgres, shards=2, standbys=1) as venue:
        yield venue


def place(venue, account="AAAA", side="buy", price="10.00", **more):
    return venue.call("alpha", "POST", "orders/", order_body(account, side, price, **more))


def approve(venue, *accounts):
    request = venue.ok("alpha", "POST", "requests/", enable_body(*accounts))
    venue.ok("ops", "POST", f"requests/{request['id']}/approve/")
    return lambda: venue.ok("alpha", "GET", f"requests/{request['id']}/")["engine"]


def leader(venue):
    """Of shard 1: the last process to say so."""
    return next(line.split(":")[0] for line in reversed(venue.log) if "Leading shard 1" in line)


def test_redis_stopped_emptied_or_restarted(venue):
    with under_load(venue) as load:
        venue.redis.stop()
        assert place(venue)[0] == 503
        assert venue.call("", "GET", "/readyz")[0] == 200
        assert venue.metric('chx_up{part="redis"}') == 0
        venue.redis.start()
        for _ in range(5):
            load.progress()
            with redis.Redis.from_url(venue.redis.url) as connection:
                connection.flushall()


@pytest.mark.parametrize("fault", ["stop", "fill_disk"])
def test_the_database_stopped_or_unable_to_write(venue, fault):
    with under_load(venue):
        getattr(venue.postgres, fault)()
        assert {place(venue, qty=777)[0] for _ in range(2)} <= {503, 504}
        assert venue.call("alpha", "POST", "requests/", enable_body())[0] == 503
        assert venue.call("", "GET", "/healthz")[0] == 200
        venue.postgres.stop()
        assert venue.call("", "GET", "/readyz") == (503, {"database": "down"})
        status, page = venue.call("", "GET", "/bulletins/")
        assert (status, "The database is not available" in page) == (503, True)
        venue.postgres.start()
    assert venue.query("SELECT id FROM market_order WHERE qty = 777") == []


def test_a_frozen_leader_is_replaced_and_commits_nothing_when_it_wakes(venue):
    with under_load(venue) as load:
        for _ in range(2):
            until(lambda: venue.metric('chx_standby_up{shard="1"}'))
            old = leader(venue)
            venue.signal(old, signal.SIGSTOP)
            until(lambda old=old: leader(venue) != old)
            load.progress(10)
            said = len(venue.log)
            venue.signal(old, signal.SIGCONT)
            until(
                lambda old=old, said=said: any(
                    line.startswith(old) and "ERROR" in line for line in venue.log[said:]
                )
            )
            load.progress(10)
            assert leader(venue) != old


def test_the_callers_of_a_frozen_host_leave_threads_and_connections_for_others(venue):
    callers = 30  # more than a web process has of either
    with redis.Redis.from_url(venue.redis.url) as connection, ThreadPoolExecutor(callers) as pool:
        (heartbeat,) = until(lambda: connection.keys("*:2of2:heartbeat"))
        stream = heartbeat.replace(b"heartbeat", b"commands")
        venue.signal("host2", signal.SIGSTOP)
        try:
            connection.set(heartbeat, 1, ex=60)  # so that each caller sends, however slow the machine
            waiting = [pool.submit(place, venue, qty=555) for _ in range(callers)]
            until(lambda: connection.xlen(stream) >= callers or any(each.done() for each in waiting))
            assert place(venue, symbol="ACME", tif="ioc", price="1.00")[0] == 201
            assert {each.result()[0] for each in waiting} == {504}
        finally:
            venue.signal("host2", signal.SIGCONT)
    until(lambda: place(venue, tif="ioc", price="1.00")[0] == 201)


def test_a_request_is_staged_only_when_every_shard_has_it(venue):
    held = "SELECT staged FROM market_cursor WHERE shard = 1"
    with venue.down("host2"):
        before = venue.query(held)
        engine = approve(venue)
        until(lambda: venue.query(held) != before)
        assert engine() == "waiting"
    until(lambda: engine() == "staged")


def test_workers_and_redis_down_from_an_approval_until_after_the_open(venue):
    with venue.down("worker", "beat"):
        venue.redis.stop()
        engine = approve(venue, "BBBB", "CCCC")
        venue.call("ops", "POST", "demo/clock/", {"to": "2013-11-29T05:59:59"})
        until(lambda: engine() == "live")
        venue.redis.start()
        venue.wait_until_trading()
        for symbol in ("XYZ", "ACME", "BOLT", "LAKE"):
            place(venue, "BBBB", "sell", symbol=symbol)
            assert place(venue, "CCCC", symbol=symbol)[1]["reason"] == "mtp"
    assert venue.metric("chx_engine_alerts") == 2


def test_the_hosts_down_across_two_opens(venue):
    resting = place(venue, price="1.00")[1]
    with venue.down("host1", "spare1", "host2"):
        engine = approve(venue)
        venue.call("ops", "POST", "demo/clock/", {"to": "2013-12-03T09:00"})
    until(lambda: engine() == "live")
    assert venue.ok("alpha", "GET", f"orders/{resting['id']}/")["reason"] == "expired"
    until(lambda: place(venue, price="2.00")[0] == 201)
    assert live_books(venue) == {("XYZ", "bids", "2.00"): 100}
    check_history(venue)


def test_a_backup_taken_under_load_restores_whole(venue, tmp_path):
    with under_load(venue):
        assert venue.run("backup", str(tmp_path / "busy")).returncode == 0
    assert venue.run("backup", str(tmp_path / "quiet")).returncode == 0
    assert "not empty" in venue.run("restore", str(tmp_path / "quiet")).stderr
    for name in ("busy", "quiet"):
        elsewhere = {"DATABASE_URL": venue.postgres.create_database(), "CHX_DATA_DIR": str(tmp_path / "new")}
        restored = venue.run("restore", str(tmp_path / name), **elsewhere)
        assert "every journal whole" in restored.stdout, restored.stderr
    check_same_venue(venue, tmp_path / "new", **elsewhere)


def check_same_venue(venue, folder, **elsewhere):
    with closing(Cluster(folder, **venue.environment | elsewhere)) as copy:
        copy.tokens = venue.tokens
        assert copy.run("verify_audit").stdout == venue.run("verify_audit").stdout
        copy.start("web", "web", f"--port={copy.port}")
        for shard in venue.shards:
            copy.start(f"host{shard}", "engine_host", f"--shard={shard}")
        copy.wait_until_trading()
        assert live_books(copy) == live_books(venue) != {}
        groups = "groups/?on=2014-01-02&page_size=1000"
        assert copy.ok("ops", "GET", groups) == venue.ok("ops", "GET", groups)


def test_sqlite_unable_to_write_then_backed_up_then_damaged(tmp_path):
    with running_venue(tmp_path / "data", None) as venue:
        with under_load(venue):
            host = venue.processes["host1"].pid
            resource.prlimit(host, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
            assert {place(venue, qty=777)[0] for _ in range(2)} <= {503, 504}
            resource.prlimit(host, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert venue.query("SELECT id FROM market_order WHERE qty = 777") == []

        assert venue.run("backup", str(tmp_path / "backup")).returncode == 0
        elsewhere = {"CHX_DATA_DIR": str(tmp_path / "new")}
        assert "every journal whole" in venue.run("restore", str(tmp_path / "backup"), **elsewhere).stdout
        check_same_venue(venue, tmp_path / "new", **elsewhere)

        books = live_books(venue)
        os.kill(host, signal.SIGTERM)
        until(lambda: venue.query("SELECT id FROM market_snapshot"))
        with venue.down("host1"):
            harm(venue, "UPDATE market_snapshot SET state = x'00'")
        until(lambda: any("An older one will be used" in line for line in venue.log))
        until(lambda: venue.call("ops", "GET", "books/XYZ/")[0] == 200)
        assert live_books(venue) == books
        with venue.down("host1"):
            harm(venue, "UPDATE market_batch SET first_seq = 0 WHERE number = 3")
        assert venue.processes["host1"].wait(60) == 78
        until(lambda: any("row 3 is damaged. Restore the database" in line for line in venue.log))
        assert place(venue)[0] in (503, 504)
        assert "row 3 is damaged" in venue.run("verify_journal").stderr


def harm(venue, sql):
    with closing(sqlite3.connect(venue.folder / "portal.sqlite3", timeout=30)) as database, database:
        database.execute(sql)
