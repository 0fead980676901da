"""A whole venue among its real neighbours. Each test leaves it trading, for the next."""

import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count

import httpx
import psycopg
import pytest

from benchmarks.cluster import until
from tests.core.api.servers import program
from tests.market.trading import SIGNED
from tests.production.neighbours.inside import session_timeouts
from tests.production.neighbours.programs import running_pgbouncer

_ids = count()


def place(venue, account="AAAA", side="buy", price="9.00"):
    terms = {"account": account, "symbol": "XYZ", "side": side, "qty": 100, "price": price}
    return venue.call("alpha", "POST", "orders/", {"client_order_id": f"n{next(_ids)}", **terms})


def trades_again(venue):
    venue.wait_until_trading()
    until(lambda: place(venue)[0] == 201)


def said(venue, words, since=0):
    return [line for line in venue.log[since:] if words in line]


def sign_in(venue):
    with httpx.Client(base_url=f"http://127.0.0.1:{venue.port}", trust_env=False, timeout=60) as browser:
        secret = "a" * 32  # so that no page need be fetched first
        user = venue.users["alpha"]
        form = {"login": user["username"], "password": user["password"], "csrfmiddlewaretoken": secret}
        return browser.post("/accounts/login/", data=form, headers={"Cookie": f"csrftoken={secret}"})


def test_it_trades_and_pushes_groups_with_only_the_documented_redis_rights(venue, guarded_redis):
    assert place(venue, "BBBB", "sell", "10.00")[0] == 201
    assert place(venue, "CCCC", "buy", "10.00")[1]["status"] == "filled"
    groups = [{"accounts": ["AAAA", "BBBB"], "default_action": "N"}]
    request = venue.ok("alpha", "POST", "requests/", {"kind": "enable", "groups": groups, **SIGNED})
    venue.ok("ops", "POST", f"requests/{request['id']}/approve/")
    until(lambda: venue.ok("alpha", "GET", f"requests/{request['id']}/")["engine"] == "staged")
    for part in ("worker", "beat", "projector", "gateway"):
        until(lambda part=part: venue.metric(f'chx_up{{part="{part}"}}'))
    until(lambda: guarded_redis.admin.pubsub_numsub("chx:commits")[0][1])

    # redis-py offers its version and asks for notices, and does without if Redis says no.
    refused = {entry["object"] for entry in guarded_redis.admin.acl_log()}
    assert refused <= {"client|setinfo", "client|maint_notifications"}
    clients = [each for each in guarded_redis.admin.client_list() if each["user"] == "chxportal"]
    assert {(each["db"], each["name"]) for each in clients if each["cmd"] == "brpop"} == {("3", "portal")}
    assert list(guarded_redis.admin.info("keyspace")) == ["db3"]


def test_promtool_accepts_the_metrics(venue):
    status, text = venue.call("scraper", "GET", "/metrics")
    done = subprocess.run(
        [program("promtool"), "check", "metrics"], input=text, capture_output=True, text=True
    )
    assert (status, done.returncode) == (200, 0), done.stderr
    assert "chx_http_server_errors_total 0.0" in text


def test_without_channel_rights_orders_go_on_and_the_log_names_the_cause(venue, guarded_redis):
    since = len(venue.log)
    guarded_redis.set_user("resetchannels")
    try:
        assert [place(venue)[0] for _ in range(3)] == [201] * 3
        until(lambda: said(venue, "lacks permission to publish on the channel chx:commits", since))
        assert venue.call("", "GET", "/readyz/trading")[0] == 200
    finally:
        guarded_redis.set_user()
    assert not said(venue, "not answering", since)


def test_without_a_right_that_orders_need_the_probe_and_the_log_say_so(venue, guarded_redis):
    since = len(venue.log)
    guarded_redis.set_user("-xread")
    try:
        status, answer = venue.call("", "GET", "/readyz/trading")
        assert (status, answer["cause"]) == (503, "The Redis user lacks command permissions.")
        until(lambda: said(venue, "no permissions to run the 'xread' command", since))
    finally:
        guarded_redis.set_user()
    trades_again(venue)


@pytest.mark.parametrize("pool", ["false", "true"])
def test_sessions_keep_their_timeout_through_pgbouncer(venue, monkeypatch, pool):
    monkeypatch.setitem(venue.environment, "CHX_DATABASE_POOL", pool)
    assert venue.python(session_timeouts) == ["1min"] * 2


def test_a_standby_replaces_a_frozen_leader_through_pgbouncer(venue):
    venue.start("spare", "engine_host", "--shard=1")
    until(lambda: venue.metric('chx_standby_up{shard="1"}'))
    leader = said(venue, "Leading shard 1")[-1].partition(":")[0]
    since = len(venue.log)
    venue.signal(leader, signal.SIGSTOP)
    try:
        until(lambda: said(venue, "Leading shard 1", since))
    finally:
        venue.signal(leader, signal.SIGCONT)
    trades_again(venue)


def test_a_backup_is_made_and_restored_through_pgbouncer(venue, postgres, tmp_path):
    done = venue.run("backup", str(tmp_path / "backup"))
    assert done.returncode == 0, done.stderr
    with running_pgbouncer(postgres, postgres.create_database()) as url:
        done = venue.run("restore", str(tmp_path / "backup"), DATABASE_URL=url)
    assert "every journal whole" in done.stdout, done.stderr


@pytest.mark.parametrize("takes_turns", [0, 1])
def test_transaction_mode_is_refused(venue, postgres, takes_turns):
    changes = ("pool_mode = transaction", f"server_round_robin = {takes_turns}")
    with running_pgbouncer(postgres, venue.direct_url, *changes) as url:
        with psycopg.connect(url) as one, psycopg.connect(url) as other:
            for each in (one, other):  # so that it has two sessions to choose from
                each.execute("SELECT 1")
        done = venue.run("engine_host", DATABASE_URL=url)
    assert (done.returncode, "set pool_mode = session" in done.stderr) == (78, True), done.stderr


def check_writes_are_refused(venue, cause):
    for probe in ("/readyz", "/readyz/trading"):
        until(lambda probe=probe: venue.call("", "GET", probe)[1].get("cause") == cause)
        assert venue.call("", "GET", probe)[0] == 503
    answer = sign_in(venue)
    assert (answer.status_code, cause.replace("'", "&#x27;") in answer.text) == (503, True), answer.text
    assert venue.metric('chx_up{part="database"}') == 0
    assert venue.metric("chx_outbox_rows") is not None


@contextmanager
def disk_filled(postgres):
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as admin:
        admin.execute("SELECT pg_switch_wal()")
        admin.execute("CHECKPOINT")  # so the log has room, and the server stays up as it often does
    as_owner = {"cwd": postgres.disk, "user": postgres.user, "group": postgres.user}
    done = subprocess.run(
        ["dd", "if=/dev/zero", "of=filler", "bs=1M", "count=200"], capture_output=True, **as_owner
    )
    try:
        assert done.returncode, "the disk is too large to fill"
        yield
    finally:
        subprocess.run(["rm", "filler"], check=True, **as_owner)


def test_a_full_disk_is_named(venue, postgres):
    if not postgres.disk:
        pytest.skip("this machine lets no user mount a tmpfs")
    with disk_filled(postgres):
        check_writes_are_refused(venue, "The database's disk is full.")
    trades_again(venue)


def test_a_database_that_refuses_every_write_is_named(venue, postgres):
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as admin:
        admin.execute("ALTER SYSTEM SET default_transaction_read_only = on")
        admin.execute("SELECT pg_reload_conf()")
        try:
            check_writes_are_refused(venue, "The database is read-only.")
        finally:
            admin.execute("ALTER SYSTEM RESET default_transaction_read_only")
            admin.execute("SELECT pg_reload_conf()")
    trades_again(venue)


def test_a_stopped_database_is_503_to_every_kind_of_caller(venue, postgres):
    calls = [("ops", "/metrics"), ("", "/readyz"), ("", "/readyz/trading"), ("alpha", "orders/")]
    postgres.stop()
    try:
        with ThreadPoolExecutor(8) as pool:  # each waits some seconds for a connection
            signing_in = pool.submit(sign_in, venue)
            scraped = pool.submit(venue.call, "scraper", "GET", "/metrics")
            metrics, ready, trading, api = pool.map(lambda call: venue.call(call[0], "GET", call[1]), calls)
        assert {metrics[0], ready[0], trading[0], api[0], signing_in.result().status_code} == {503}
        assert ready[1]["database"] == trading[1]["database"] == "down"
        for text in (metrics[1]["detail"], api[1]["detail"], signing_in.result().text):
            assert "The database is not available" in text
        assert 'chx_up{part="database"} 0.0' in scraped.result()[1]
    finally:
        postgres.start()
    trades_again(venue)
    assert sign_in(venue).status_code == 302
