"""An independent FIX engine against the running demo."""

import json
import subprocess
import time
from contextlib import ExitStack

import pytest

from tests.engine.conformance import read_cases
from tests.gateway.quickfix_client import quickfix_client, reconcile
from tests.gateway.support import new_order
from tests.market.trading import SIGNED
from tests.servers import wait_until
from tests.system.demo import MANAGE, running_demo

CHART = [case.values[0] for case in read_cases() if "chart 1" in case.id]
MORE_CONNECTIONS = """
from gateway.models import *
for name, account in [("Delta", "DDDD"), ("Omega", "WXYZ")]:
    Connection.objects.create(
        firm=Firm.objects.get(name=name), sender=name.upper(), accounts=account, addresses="127.0.0.1",
        any_sublevel=True,
    )
"""


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with running_demo(tmp_path_factory.mktemp("fix") / "data") as demo, ExitStack() as stack:
        fix = json.loads((demo.folder / "demo.json").read_text())["fix"]
        assert (fix["sender"], fix["target"]) == ("ALPHA", "CHX")
        shell = [*MANAGE, "shell", "--data", demo.folder, "-c", MORE_CONNECTIONS]
        subprocess.run(shell, env=demo.environment, check=True)
        alpha, delta, omega = (
            stack.enter_context(quickfix_client(demo.folder.parent, fix["port"], *each))
            for each in (("ALPHA", fix["password"]), ("DELTA",), ("OMEGA",))
        )
        demo.clients = {"AAAA": alpha, "BBBB": alpha, "CCCC": alpha, "DDDD": delta, "WXYZ": omega}
        yield demo


def run_row(demo, number, script):
    sent = {}
    for line, wanted in script:
        command = json.loads(line)
        if command["op"] == "order":
            client, client_id = demo.clients[command["account"]], f"row{number}-{command['id']}"
            # A sublevel needs an action before it, so the group's default is spelt out.
            code = command.get("mtp", "N" if "sublevel" in command else "") + command.get("sublevel", "")
            more = {11: client_id, 1: command["account"], 7928: code or None}
            client.send(
                "D", new_order(1 if command["side"] == "buy" else 2, command["qty"], command["price"], more)
            )
            sent[command["id"]] = (
                client,
                client_id,
                wait_until(lambda c=client, i=client_id: c.about(i))[0][37],
            )
            expected = wanted
    outcomes = {}
    for event in expected:
        if event["event"] == "trade":
            outcomes |= dict.fromkeys(sent, "2")
        elif event["event"] == "cancelled":
            outcomes[event["id"]] = "mtp"
    assert outcomes
    demo.ok("ops", "POST", "mass-cancel/", {"symbol": "XYZ", "reason": "The next row"})
    for name, (client, client_id, _) in sent.items():
        last = wait_until(lambda c=client, i=client_id: c.about(i)[1:])[-1]
        if outcomes.get(name) == "mtp":
            other = next(order_id for each, (*_, order_id) in sent.items() if each != name)
            assert (last[39], last[198], last[32], last[31], "MTP" in last[58]) == (
                "4",
                other,
                "100",
                "10.00",
                True,
            )
        else:
            assert (last[39], 198 in last) == (outcomes.get(name, "4"), False), number


def test_every_row_of_chart_1(demo):
    assert len(CHART) == 33
    for user, accounts, day, rows in [
        ("omega", ["WXYZ"], "2013-11-29", range(1)),
        ("alpha", ["AAAA", "BBBB", "CCCC", "DDDD"], "2013-12-02", range(1, 33)),
    ]:
        groups = [{"accounts": accounts, "default_action": "N"}]
        request = demo.ok(user, "POST", "requests/", {"kind": "enable", "groups": groups, **SIGNED})
        if "DDDD" in accounts:
            demo.ok("delta", "POST", f"requests/{request['id']}/sign/", SIGNED)
        demo.ok("ops", "POST", f"requests/{request['id']}/approve/")
        demo.ok("ops", "POST", "demo/clock/", {"to": f"{day}T10:00"})
        for row in rows:
            run_row(demo, row + 1, CHART[row])


def test_every_report_reconciles_after_the_gateway_is_killed_in_mid_stream(demo):
    alpha, sent = demo.clients["AAAA"], 900
    alpha.reports.clear()
    for n in range(sent):
        alpha.send("D", new_order(1 + n % 2, 100 * (1 + n % 3), more={11: f"k{n}", 7928: "I"}))
        time.sleep(0.002)
        if n in (200, 600):
            wait_until(lambda: alpha.is_logged_on and alpha.reports, 90)
            demo.kill("gateway")
            wait_until(lambda: not alpha.is_logged_on)
    wait_until(lambda: len({report[11] for report in alpha.reports}) == sent, 120)
    placed = demo.ok("alpha", "GET", "orders/?page_size=1000&account=AAAA")["results"]
    orders = [
        (each["client_order_id"], each["id"], each["filled"], each["status"])
        for each in placed
        if each["client_order_id"][0] == "k"
    ]
    wait_until(lambda: sum(int(report[32]) for report in alpha.reports) == sum(order[2] for order in orders))
    reconcile(alpha.reports, orders)
    assert len(orders) > sent * 0.9
    assert "Traceback" not in demo.log.read_text()
