"""Three trading days of a venue, made through a release's own pages, REST API and FIX gateway.

The demo's simulated market trades beside them, in its own securities and for its own firms.
"""

import os
import re
import signal
from contextlib import closing
from types import SimpleNamespace

from tests.gateway.support import Firm
from tests.market.trading import SIGNED
from tests.release import journal, lists, routed_orders
from tests.release.routed_orders import BROKER, NO_HEARTBEATS
from tests.release.visitor import Visitor
from tests.servers import wait_until

FRIDAY, MONDAY = "2013-11-29", "2013-12-02"
FIRMS = ("alpha", "delta", "omega")
# With one more self-trade, these crosses are enough for an alert.
CROSSED = (10, 20, 30, 40)
# Each run of orders has a security to itself, so that no test depends on another.
REFERENCE_DATA = f"""
from django.apps import apps
for symbol in "FIXO SLID PING SHORTA SHORTB OFFERA OFFERB CROS".split():
    apps.get_model("market.Security").objects.create(symbol=symbol, name=symbol)
for symbol, firm in dict(ALP1="Alpha", ALP2="Alpha", ALP3="Alpha", DEL1="Delta").items():
    apps.get_model("accounts.Permit").objects.get(firm__name=firm).accounts.create(symbol=symbol)
connections = apps.get_model("gateway.Connection").objects
connections.filter(is_broker=True).update(enabled=False)
connections.create(is_broker=True, sender="{BROKER}", addresses="127.0.0.1")
"""


def make(demo):
    """Returns what the tests need to know of it."""
    made = SimpleNamespace(demo=demo, demo_json=(demo.folder / "demo.json").read_text())
    made.totp_key, made.recovery_codes = Visitor(demo).sign_in("regulator").add_second_factor()
    made.operator = Visitor(demo).sign_in("ops")
    made.invitation_secret = _invite(made.operator)
    _prepare(demo)
    two_groups = _make_two_groups(demo)
    _move_to(demo, FRIDAY)
    made.groups = _shrink(demo, two_groups)
    with routed_orders.silent_broker(demo) as broker:
        made.buy_through = routed_orders.buy_through_a_large_offer(demo, broker, "OFFERA")
        _move_to(demo, MONDAY)
        made.short_sale = routed_orders.short_sale_under_a_routed_bid(demo, "SHORTA")
    made.pending_request = _file_request(demo, "omega", "WXYZ")
    made.open_order = _trade_by_rest(demo)
    _cross(demo)
    made.firm, made.fix_messages = _trade_by_fix(demo)
    made.metrics = metric_names(demo)
    made.answers = ask(demo, _questions(demo))
    made.lists = lists.read(demo, made.recovery_codes.pop())
    return made


def _invite(operator):
    """Returns the secret in the link. The demo keeps the text of its mail, as a venue does of unsent mail."""
    operator.get("/invitations/new/")
    operator.submit(email="new@example.com", role="regulation")
    return wait_until(lambda: re.search(r"/invitation/([\w-]+)/", operator.get("/demo/mailbox/").decode()))[1]


def _prepare(demo):
    """From Friday, AAAA and BBBB are a group, and orders are routed to a broker that the test plays."""
    wait_until(lambda: demo.ok("ops", "GET", "routing/")["broker_up"], 90)
    demo.manage("shell", "--command", REFERENCE_DATA)
    wait_until(lambda: not demo.ok("ops", "GET", "routing/")["broker_up"], 90)
    demo.ok("ops", "POST", "routing/", {"on": True, "reason": "A trial."})
    _approve(demo, _file_request(demo, "alpha", "AAAA", "BBBB"))
    # A host that is stopped saves a snapshot, so a backup will hold one with the later days after it.
    os.kill(demo.pids["host"], signal.SIGTERM)
    wait_until(lambda: journal.snapshot_rows(demo), 90)
    demo.wait_for_engine()


def _file_request(demo, user, *accounts, **more):
    groups = [{"accounts": accounts, "default_action": "N", **more}]
    return demo.ok(user, "POST", "requests/", {"kind": "enable", "groups": groups, **SIGNED})


def _make_two_groups(demo):
    """From Friday, Alpha has one group to itself and shares one with Delta. Returns the approved request."""
    groups = [{"accounts": each, "default_action": "N"} for each in (["ALP1", "ALP2"], ["ALP3", "DEL1"])]
    filed = demo.ok("alpha", "POST", "requests/", {"kind": "enable", "groups": groups, **SIGNED})
    demo.ok("delta", "POST", f"requests/{filed['id']}/sign/", SIGNED)
    return _approve(demo, filed)


def _shrink(demo, made):
    """From Monday, Alpha drops ALP2 from the first, and Delta takes DEL1 out of the second."""
    own, shared = (group["id"] for group in made["groups"])
    changed = _approve(demo, _file_request(demo, "alpha", "ALP1", id=own))
    left = demo.ok("delta", "POST", "requests/", {"kind": "disable", "accounts": ["DEL1"], **SIGNED})
    _approve(demo, left)
    return SimpleNamespace(own=own, shared=shared, requests=[made["id"], changed["id"], left["id"]])


def _approve(demo, request):
    return demo.ok("ops", "POST", f"requests/{request['id']}/approve/")


def _move_to(demo, day):
    demo.ok("ops", "POST", "demo/clock/", {"to": f"{day}T10:00"})
    wait_until(lambda: journal.events_on(demo, day), 90)


def _trade_by_rest(demo):
    """A self-trade, a trade, a cancel and a prevented match. Returns an order that is left partly filled."""
    demo.order("alpha", "CCCC", "sell", qty=70)
    assert demo.order("alpha", "AAAA", "buy", qty=70)["status"] == "filled"
    resting = demo.order("alpha", "AAAA", "sell", qty=300)
    assert demo.order("omega", "WXYZ", "buy")["status"] == "filled"
    assert demo.order("alpha", "BBBB", "buy")["reason"] == "mtp"
    demo.ok("delta", "DELETE", f"orders/{demo.order('delta', 'DDDD', 'buy', '9.00')['id']}/")
    return resting


def _cross(demo):
    terms = {"symbol": "CROS", "price": "10.00", "buy_account": "AAAA", "sell_account": "BBBB"}
    for qty in CROSSED:
        demo.ok("alpha", "POST", "crosses/", {"client_order_id": f"x{qty}", "qty": qty, **terms})


def _trade_by_fix(demo):
    """Leaves the order `open` with 200 of its 300 shares. Returns the firm's end, and what it received."""
    firm = Firm(demo.fix["port"], password=demo.fix["password"])
    received = [firm.log_on(more=NO_HEARTBEATS)]
    with closing(firm.socket):
        received.append(firm.order(side=2, qty=300, more={11: "open", 55: "FIXO"}))
        demo.order("omega", "WXYZ", "buy", symbol="FIXO")
        received += [firm.read(), firm.ask("5")]
    assert [(each[35], each.get(150)) for each in received] == [
        ("A", None),
        ("8", "0"),
        ("8", "1"),
        ("5", None),
    ]
    return firm, received


def _questions(demo):
    """The reads, as user and path, whose answers neither the time nor the simulated market changes."""
    for path in (
        "accounts/",
        "groups/",
        "requests/",
        "bulletins/",
        "rules/",
        "securities/XYZ/",
        "books/XYZ/",
    ):
        yield "ops", path
    yield "regulator", "prevented-matches/?symbol=XYZ"
    yield "alpha", "accounts/AAAA/group/"
    for user in FIRMS:
        for path in ("orders/", "routes/", "requests/", "prevented-matches/", "prevented-matches/by-day/"):
            yield user, path
        for order in demo.ok(user, "GET", "orders/")["results"]:
            yield user, f"orders/{order['id']}/executions/"


def ask(demo, questions):
    return {(user, path): _without(demo.url, demo.ok(user, "GET", path)) for user, path in questions}


def _without(url, answer):
    """Links lose the portal's address, because each start takes a new port."""
    if isinstance(answer, dict):
        return {key: _without(url, value) for key, value in answer.items()}
    if isinstance(answer, list):
        return [_without(url, each) for each in answer]
    return answer.removeprefix(url) if isinstance(answer, str) else answer


def metric_names(demo):
    page = Visitor(demo).get("/metrics", Authorization=f"Bearer {demo.users['ops']['token']}")
    return set(re.findall(r"^# TYPE (.+)", page.decode(), re.MULTILINE))
