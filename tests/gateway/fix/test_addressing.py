"""A service bureau's desks and clients get their own answers back."""

from tests.gateway.support import Firm, new_order, pick
from tests.market.trading import order

SENT = {115: "CLIENT", 116: "desk", 144: "NY", 50: "trader", 142: "CHI", 57: "equities"}
BACK = (128, 129, 145, 57, 143, 50)
ABOUT = {55: "XYZ", 54: 1}


def address(message):
    return pick(message, *BACK)


def test_every_kind_of_answer_is_addressed_to_whoever_asked(firm):
    asked = [
        ("8", "D", new_order(more={11: "a"})),
        ("8", "D", new_order(more={55: "NOPE"})),
        ("8", "D", new_order(more={167: "OPT"})),
        ("8", "G", new_order(qty=50, more={11: "b", 41: "a"})),
        ("9", "G", new_order(price="10.001", more={41: "b"})),
        ("8", "H", ABOUT | {11: "a"}),
        ("8", "H", ABOUT | {11: "unknown"}),
        ("8", "F", ABOUT | {11: "c", 41: "b"}),
        ("9", "F", ABOUT | {11: "d", 41: "unknown"}),
        ("3", "D", new_order(side="Z")),
        ("j", "R", {131: "q"}),
        ("0", "1", {112: "x"}),
        ("5", "5", {}),
    ]
    for number, (expected, kind, fields) in enumerate(asked):
        sent = SENT | {50: f"trader{number}"}
        answer = firm.ask(kind, sent | fields)
        assert (answer[35], address(answer)) == (expected, tuple(sent.values())), answer


def test_a_fill_goes_to_its_orders_sender_after_a_restart_a_resend_and_a_reset(firm, gateway, cast):
    firm.order(more=SENT)
    assert address(firm.order(price="9.00")) == (None,) * 6
    firm.ask("5"), firm.read()
    gateway.stop()
    order(cast.omega, "WXYZ", "sell")
    gateway.start()
    firm.log_on(reset=True)
    filled, again = firm.read(), firm.ask("2", {7: 2, 16: 2})
    assert [(each[150], address(each)) for each in (filled, again)] == [("2", tuple(SENT.values()))] * 2


def test_a_logon_is_answered_to_its_sub_id(gateway):
    assert pick(Firm(gateway.port).log_on(more={50: "gw1", 57: "TEST"}), 35, 57, 50) == ("A", "gw1", "TEST")
