"""The demo's own worker, with a receiver that hangs beside one that answers."""

import pytest

from tests.market.trading import SIGNED
from tests.servers import wait_until
from tests.system.demo import running_demo
from tests.webhooks.receiver import Receiver

pytestmark = pytest.mark.slow


def register(demo, user, receiver):
    webhook = demo.ok(user, "POST", "webhooks/", {"url": receiver.url})
    return webhook["secret"], f"webhooks/{webhook['id']}/"


def approve(demo, user, account):
    groups = [{"accounts": [account], "default_action": "N"}]
    request = demo.ok(user, "POST", "requests/", {"kind": "enable", "groups": groups, **SIGNED})
    demo.ok("ops", "POST", f"requests/{request['id']}/approve/")


def test_a_slow_receiver_delays_no_push_and_a_killed_worker_loses_nothing(tmp_path):
    with (
        Receiver() as slow,
        Receiver() as quick,
        running_demo(tmp_path / "data", REDIS_URL="", CHX_WEBHOOK_TIMEOUT_SECONDS="10") as demo,
    ):
        slow.answering.clear()
        # More of them than the worker has processes and mail threads.
        held = [register(demo, "alpha", slow) for _ in range(7)]
        secret, path = register(demo, "delta", quick)
        cursor = demo.ok("delta", "GET", "events/?after=now")["cursor"]

        def deliveries(path):
            return demo.ok("ops", "GET", f"{path}deliveries/")["results"]

        # With no sweep, it is the commit alone that brings each delivery and the push.
        with demo.frozen("beat"):
            approve(demo, "alpha", "AAAA")
            wait_until(lambda: len(slow.received) == len(held))
            approve(demo, "delta", "DDDD")
            wait_until(lambda: [each["status"] for each in deliveries(path)] == ["delivered"] * 3)
            assert {each["attempts"] for _, path in held for each in deliveries(path)} == {0}
        events = demo.ok("delta", "GET", f"events/?after={cursor}")["results"]
        assert [each.verified(secret) for each in quick.received] == events
        assert [each["type"] for each in events] == ["request.filed", "request.approved", "request.staged"]

        demo.kill("worker")
        slow.answering.set()
        wait_until(
            lambda: all(each["status"] == "delivered" for _, path in held for each in deliveries(path)), 90
        )
        ids = [each.headers["webhook-id"] for each in slow.received]
        assert set(ids) == {each["message_id"] for _, path in held for each in deliveries(path)}
        assert (len(set(ids)), len(ids)) == (3 * len(held), 4 * len(held))
