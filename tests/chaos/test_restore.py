"""Back up, trade, restore, trade again: no id that left the venue the first time is used the second."""

import os
from contextlib import closing, contextmanager

import pytest

from tests.gateway.support import Firm
from tests.market.trading import SIGNED
from tests.servers import POSTGRESQL_PROGRAMS, wait_until
from tests.system.demo import Demo


def ids_handed_out(demo):
    demo.ok("ops", "POST", "demo/clock/", {"to": "2013-11-29T10:00"})
    firm = Firm(demo.fix["port"], password=demo.fix["password"])
    firm.log_on(reset=True)
    with closing(firm.socket):
        demo.order("omega", "WXYZ", "sell")
        reports = [firm.order(more={167: "OPT"}), firm.order(), firm.read()]
    assert [each[150] for each in reports] == ["8", "0", "2"]

    def routes():
        """Nothing is routed until the simulated broker has logged on."""
        demo.ok("ops", "POST", "securities/XYZ/quote/", {"ask": "10.00"})
        demo.order("delta", "DDDD", "buy")
        return demo.ok("delta", "GET", "routes/")["results"]

    groups = [{"accounts": ["AAAA", "BBBB"], "default_action": "N"}]
    request = demo.ok("alpha", "POST", "requests/", {"kind": "enable", "groups": groups, **SIGNED})
    demo.ok("ops", "POST", f"requests/{request['id']}/approve/")
    group = demo.ok("alpha", "GET", "accounts/AAAA/group/?on=2013-12-02")["group"]
    wait_until(routes, 60)
    return {
        *(("ExecID", each[17]) for each in reports),
        *(("route", each["id"]) for each in demo.ok("ops", "GET", "routes/?page_size=1000")["results"]),
        ("request", request["id"]),
        ("group", group["id"]),
    }


@contextmanager
def running(demo):
    try:
        demo.start()
        yield
    finally:
        demo.stop()


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_no_id_is_used_again_after_a_restore(request, tmp_path, database):
    postgres = request.getfixturevalue("postgres") if database == "postgresql" else None
    first, second = (
        Demo(
            tmp_path / name,
            DATABASE_URL=postgres.create_database() if postgres else "",
            REDIS_URL="",
            PATH=f"{POSTGRESQL_PROGRAMS}:{os.environ['PATH']}",
        )
        for name in ("first", "second")
    )
    with running(first):
        first.ok("ops", "POST", "routing/", {"on": True, "reason": "A trial."})
        first.manage("backup", tmp_path / "backup")
        before = ids_handed_out(first)
    second.manage("restore", tmp_path / "backup")
    with running(second):
        after = ids_handed_out(second)
    assert before.isdisjoint(after), before & after
