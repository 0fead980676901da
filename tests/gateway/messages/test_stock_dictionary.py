"""QuickFIX, with its stock FIX 4.2 dictionary and default checks, takes all that a new connection is sent.

`quickfix_client` fails if QuickFIX sends a Reject.
"""

from market.transport import redis_client, redis_keys
from tests.gateway.quickfix_client import EXAMPLE, quickfix_client
from tests.gateway.support import new_order
from tests.market.trading import control, order
from tests.routing import answer, wait_for_broker
from tests.servers import wait_until

ABOUT = {55: "XYZ", 54: 1}


def test_every_kind_of_report_passes(switched_on, gateway, cast, clock_at, tmp_path, monkeypatch):
    assert "Validate" not in EXAMPLE
    # This test answers for the broker, so the gateway must not return the routes or mark it down.
    monkeypatch.setattr("gateway.router.Router.follow", lambda *_: None)
    monkeypatch.setattr("gateway.router.Router.mark", lambda *_, **__: None)
    with quickfix_client(tmp_path, gateway.port, "ALPHA", "secret") as client:
        redis_client.connection().set(redis_keys.broker_key(), 1, ex=600)
        wait_for_broker()

        def ask(kind, client_id, fields, count=1):
            client.send(kind, fields | {11: client_id, 115: "CLIENT", 50: "trader"})
            wait_until(lambda: len(client.about(client_id)) >= count)

        ask("D", "slid", new_order(1, 200, "100.05", {7929: "Y", 59: 6, 126: "20131129-17:00:00"}), 2)
        order(cast.omega, "WXYZ", "sell", 100, "100.02")
        ask("G", "cut", new_order(1, 150, "100.05", {41: "slid"}))
        ask("H", "cut", ABOUT, 2)
        order(cast.omega, "WXYZ", "sell", 50, "100.02")
        ask("F", "late", ABOUT | {41: "cut"})
        ask("H", "unknown", ABOUT)
        ask("D", "option", new_order(more={167: "OPT", 65: "B"}))
        ask("D", "nowhere", new_order(more={55: "NOPE", 65: "B", 47: "R"}))
        ask("D", "market", new_order(2, 100, None), 2)
        ask("D", "peg", new_order(2, 2900, None, {40: "P", 18: "R", 211: "-0.01", 7934: "D"}))
        ask("D", "start", new_order(1, 3000, "100.02", {7934: "S"}))
        ask("G", "queued", new_order(1, 3000, "100.03", {41: "start"}))
        ask("F", "stop", ABOUT | {41: "start"})
        clock_at("10:00:00.6")
        ask("D", "waits", new_order(1, 100, "99.00"))
        answer(1, 100, price="100.01")
        client.send("R", {131: "q", 146: 0})
        control(cast, "halt", reason="The end")
        wait_until(lambda: client.about("waits")[-1][150] == "4")
        wait_until(lambda: any(each[35] == "j" for each in client.reports))
    redis_client.connection().delete(redis_keys.broker_key())
    assert {each.get(150, each[35]) for each in client.reports} >= set("012458ADE69j")
    assert not any(tag >= 5000 for each in client.reports for tag in each)
