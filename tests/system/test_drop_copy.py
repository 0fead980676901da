"""The demo's drop copy on two shards, read by an independent FIX engine while the gateway is killed."""

import json
import subprocess
import time

from tests.gateway.drop_copy_reader import drop_copy_reader, executions_in, executions_listed
from tests.gateway.quickfix_client import quickfix_client, reconcile
from tests.gateway.support import new_order
from tests.servers import wait_until
from tests.system.demo import MANAGE, running_demo

SYMBOLS = ("XYZ", "QUIET")
SETUP = """
from accounts.actors import SYSTEM
from accounts.tokens import digest_of
from gateway.models import *
from market.models import Security
from market.services import save_security
from market.transport import shards
assert shards.of("XYZ") != shards.of("QUIET")
save_security(SYSTEM, Security(symbol="QUIET", name="Quiet"))
Connection.objects.create(
    firm=Firm.objects.get(name="Alpha"), sender="SECOND", is_drop_copy=True, all_accounts=True,
    digest=digest_of("secret"),
)
"""


def trade_through_two_kills(demo, alpha, copy):
    for n in range(240):
        symbol = SYMBOLS[n // 2 % 2]
        more = {11: f"k{n}", 55: symbol, 7928: "I"}
        alpha.send("D", new_order(1 + n % 2, 100 * (1 + n % 3), more=more))
        time.sleep(0.002)
        if n % 10 == 0:
            demo.order("alpha", "BBBB", "buy", symbol=symbol, qty=150)
            demo.order("omega", "WXYZ", "sell", symbol=symbol, qty=70)
        if n in (65, 165):
            wait_until(lambda: alpha.is_logged_on and copy.is_logged_on and copy.reports, 90)
            demo.kill("gateway")
            wait_until(lambda: not alpha.is_logged_on)
    wait_until(lambda: len({report[11] for report in alpha.reports}) == 240, 120)


def count_ended(reports):
    return sum(report[39] in ("2", "4") for report in reports)


def test_every_report_is_copied_once_though_the_gateway_is_killed(tmp_path):
    with running_demo(tmp_path / "data", CHX_SHARDS="2") as demo:
        logon = json.loads((demo.folder / "demo.json").read_text())["drop_copy"]
        subprocess.run(
            [*MANAGE, "shell", "--data", demo.folder, "-c", SETUP], env=demo.environment, check=True
        )
        wait_until(lambda: demo.call("ops", "GET", "books/QUIET/")[0] == 200, 60)
        with (
            quickfix_client(tmp_path, logon["port"], logon["sender"], logon["password"]) as copy,
            quickfix_client(tmp_path, demo.fix["port"], "ALPHA", demo.fix["password"]) as alpha,
            drop_copy_reader(**logon | {"sender": "SECOND", "password": "secret"}) as second,
        ):
            trade_through_two_kills(demo, alpha, copy)
            demo.ok("alpha", "POST", "kill-switch/", {"on": True, "reason": "The end of the test"})
            placed = demo.ok("alpha", "GET", "orders/?page_size=1000")["results"]
            for reader in (copy, second):
                wait_until(lambda each=reader: count_ended(each.reports) == len(placed), 90)
        reconcile(
            copy.reports,
            [tuple(map(each.get, ("client_order_id", "id", "filled", "status"))) for each in placed],
        )
        listed = demo.ok("alpha", "GET", "executions/?page_size=1000")["results"]
        assert {row["symbol"] for row in listed} == set(SYMBOLS)
        assert executions_in(copy.reports) == executions_listed(listed)
        exec_ids = [report[17] for report in copy.reports]
        assert {report[17] for report in alpha.reports if report[150] != "8"} < set(exec_ids)
        assert sorted(report[17] for report in second.reports) == sorted(exec_ids)
        assert "Traceback" not in demo.log.read_text()
