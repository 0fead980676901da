"""Real workers and a real Redis-protocol server, frozen and killed."""

import os
import signal

import pytest

from tests.market.trading import SIGNED
from tests.servers import wait_until
from tests.system.demo import running_demo


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    # With no REDIS_URL the demo has a server of its own, which these tests may stop.
    with running_demo(tmp_path_factory.mktemp("faults") / "data", REDIS_URL="") as demo:
        yield demo


def approve(demo, account):
    groups = [{"accounts": [account], "default_action": "N"}]
    request = demo.ok("alpha", "POST", "requests/", {"kind": "enable", "groups": groups, **SIGNED})
    assert demo.ok("ops", "POST", f"requests/{request['id']}/approve/")["status"] == "approved"
    return lambda: demo.ok("alpha", "GET", f"requests/{request['id']}/")["engine"]


def test_the_commit_alone_brings_the_push(demo):
    with demo.frozen("beat"):
        engine = approve(demo, "AAAA")
        wait_until(lambda: engine() == "staged")


def test_an_approval_is_saved_while_redis_hangs_and_pushed_when_it_is_back_empty(demo):
    with demo.frozen("redis"):
        engine = approve(demo, "BBBB")
        assert engine() == "waiting"
        assert demo.call("alpha", "GET", "books/XYZ/")[0] == 503
        demo.kill("redis")
    wait_until(lambda: engine() == "staged", 90)


def test_a_push_whose_worker_is_killed_is_done_by_the_next_sweep(demo):
    demo.wait_for_engine()
    # With the host frozen, the worker is caught waiting for its answer.
    with demo.frozen("host"):
        engine = approve(demo, "CCCC")
        assert demo.call("alpha", "GET", "books/XYZ/")[0] == 503
        demo.kill("worker")
    wait_until(lambda: engine() == "staged", 90)


def test_a_killed_host_comes_back_with_the_same_books(demo):
    demo.wait_for_engine()
    first, second = demo.order("alpha", "AAAA", "sell"), demo.order("omega", "WXYZ", "sell")
    os.kill(demo.pids["host"], signal.SIGKILL)
    demo.wait_for_engine()
    demo.order("delta", "DDDD", "buy")
    assert [demo.ok("ops", "GET", f"orders/{each['id']}/")["status"] for each in (first, second)] == [
        "filled",
        "open",
    ]
