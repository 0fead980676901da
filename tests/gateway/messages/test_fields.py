"""Each field of FIX 4.2 is used, harmless or refused, as docs/fix.md says."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from accounts import services as accounts
from accounts.models import TradingAccount
from gateway.messages import order_fields
from market.models import Order, Security
from tests.gateway.quickfix_client import DICTIONARY
from tests.gateway.support import configure, framed, new_order, pick, stamp
from tests.market.trading import order

MANUAL = (Path(__file__).parents[3] / "docs/fix.md").read_text()
OTHER_ORDER = {167: "OPT", 200: "201312", 205: 21, 201: 1, 202: 10, 206: "L", 223: 5, 231: 100, 15: "EUR"}
OTHER_ORDER |= {63: 1, 64: "20131231", 120: "CAD", 121: "Y", 192: 100, 193: "20131231", 99: 9, 110: 100}
OTHER_ORDER |= {152: 1000, 168: "20131127-17:00:00", 210: 10, 388: 0, 389: 1, 432: "20131129"}
UNFOLLOWED = [{100: "ARCA"}, {207: "L"}, {48: "ABC", 22: 8}, {386: 1, 336: "PRE"}, {336: "PRE"}, {81: 3}]
UNFOLLOWED += [{78: 1, 79: "BBBB", 80: 100}, {114: "Y"}, {128: "NYSE"}]
ORDINARY = {167: "CS", 15: "USD", 63: 0, 120: "USD", 121: "N", 231: "1.0", 202: "0.00", 100: "XCHI", 207: "N"}
ORDINARY |= {48: "037833100", 22: 1, 81: 0, 114: "N", 78: 0, 386: 0, 128: "CHX", 21: 3, 77: "O", 204: 1}
ORDINARY |= {109: "c", 76: "b", 376: "x", 439: "clearer", 440: "a", 12: 1, 13: 3, 58: "hello", 140: "9.99"}


def documented(heading, having=""):
    section = MANUAL.partition(f"# {heading}\n")[2].partition("\n#")[0]
    rows = re.findall(rf"(?m)^\| ([0-9, ]+) \|.*{having}", section)
    return [tag for row in rows for tag in row.split(", ")]


def test_the_manual_decides_every_field_of_an_order_once_and_as_the_gateway_does():
    spec = ElementTree.parse(DICTIONARY).getroot()
    numbers = {field.get("name"): field.get("number") for field in spec.find("fields")}
    messages = [each for each in spec.find("messages") if each.get("msgtype") in ("D", "G")]
    defined = {numbers[part.get("name")] for each in messages for part in each.iter() if part is not each}
    decided = [*documented("NewOrderSingle (D)"), *documented("Every other field"), "37", "41"]
    assert len(decided) == len(set(decided)) and defined <= set(decided)
    assert set(documented("Every other field", r"\| refused \|")) == set(order_fields.ALWAYS_REFUSED)
    assert set(documented("Every other field", r"\| refused by default")) == set(order_fields.UNFOLLOWED)
    assert {str(tag) for tag in OTHER_ORDER} == set(order_fields.ALWAYS_REFUSED)


@pytest.mark.parametrize("lenient", [False, True])
def test_a_field_that_means_another_order_gets_it_rejected_by_name(firm, cast, lenient):
    configure(firm, ignores_instructions=lenient)
    order(cast.omega, "WXYZ", "sell", price="10.01")
    firm.order(more={11: "a"})
    for tag, value in OTHER_ORDER.items():
        new = firm.order(price="10.01", more={tag: value})
        change = firm.ask("G", new_order(price="10.01", more={41: "a", tag: value}))
        assert (new[150], change[35]) == ("8", "9")
        assert f"Tag {tag} (" in new[58] and f"Tag {tag} (" in change[58]
    assert not Order.objects.filter(filled__gt=0)


def test_an_instruction_that_cannot_be_followed_is_ignored_only_if_the_connection_says_so(firm):
    for fields in UNFOLLOWED:
        report = firm.order(more=fields)
        assert (report[150], f"Tag {next(iter(fields))} (" in report[58]) == ("8", True)
    configure(firm, ignores_instructions=True)
    assert {firm.order(more=fields)[150] for fields in UNFOLLOWED} == {"0"}


def test_values_that_mean_an_ordinary_stock_order_pass(firm):
    assert firm.order(more=ORDINARY)[150] == "0"


@pytest.mark.parametrize(
    ("group", "tag"),
    [
        ("386=3|336=a|336=b", "386"),
        ("386=1|336=a|336=b", "386"),
        ("386=1", "386"),
        ("386=x|336=a", "386"),
        ("386=2|336=a|58=x|336=b", "386"),
        ("386=2|336=|336=b", "336"),
        ("336=a|336=b", "336"),
        ("78=2|79=A|80=1", "78"),
        ("78=1|80=1|79=A", "78"),
    ],
)
def test_a_group_that_is_miscounted_or_scattered_gets_a_reject(firm, group, tag):
    head = f"35=D|49=ALPHA|56=CHX|34=2|52={stamp()}"
    firm.socket.sendall(framed(f"{head}|11=a|{group}|1=AAAA|55=XYZ|54=1|38=100|40=2|44=10|"))
    assert pick(firm.read(), 35, 371) == ("3", tag)


def test_a_sublevel_must_be_one_that_the_firm_has_recorded(firm, cast):
    accounts.note_sublevel(cast.omega.actor, account="WXYZ", sublevel="F", meaning="Another firm's")
    accounts.note_sublevel(cast.alpha.actor, account="BBBB", sublevel="f", meaning="Futures desk")
    rejected = firm.order(more={7928: "NF"})
    assert (rejected[150], "sublevel F" in rejected[58], "send 7928=N." in rejected[58]) == ("8", True, True)
    assert [firm.order(more={7928: code})[150] for code in ("N", "Nf")] == ["0", "0"]
    configure(firm, any_sublevel=True)
    assert firm.order(more={7928: "NF"})[150] == "0"


def test_a_cancel_whose_two_ids_name_different_orders_is_rejected(firm):
    firm.order(more={11: "a"})
    other, cancel = firm.order(), {41: "a", 55: "XYZ", 54: 1}
    assert "different orders" in firm.ask("F", cancel | {11: "b", 37: other[37]})[58]
    assert firm.ask("F", cancel | {11: "c", 37: "UNKNOWN"})[150] == "4"


@pytest.mark.parametrize("expires", ["20131127-20:30:00", "20131127-20:30:00.250"])
def test_every_report_of_a_good_until_time_order_has_its_time(firm, set_time, expires):
    reports = [firm.order(more={11: "a", 59: 6, 126: expires}), firm.ask("H", {11: "a", 55: "XYZ", 54: 1})]
    set_time("2013-11-27T14:31")
    reports.append(firm.read())
    assert [pick(each, 39, 126) for each in reports] == [("0", expires), ("0", expires), ("C", expires)]


@pytest.fixture
def class_b(cast):
    Security.objects.create(symbol="BRK.B", name="Class B")


@pytest.mark.parametrize(
    ("joins", "sent", "reported"),
    [
        (False, ("BRK", "B"), ("BRK", "B")),
        (False, ("BRK.B", None), ("BRK.B", None)),
        (True, ("BRK", "B"), ("BRK.B", None)),
    ],
)
def test_a_suffix_comes_back_as_it_was_sent_unless_the_connection_joins_it(
    class_b, firm, gateway, cast, joins, sent, reported
):
    configure(firm, joins_suffix=joins)
    accepted = firm.order(more={55: sent[0], 65: sent[1]})
    firm.ask("5"), firm.read()
    gateway.stop()
    gateway.start()
    firm.log_on()
    order(cast.omega, "WXYZ", "sell", symbol="BRK.B")
    assert [pick(each, 150, 55, 65) for each in (accepted, firm.read())] == [
        ("0", *reported),
        ("2", *reported),
    ]


@pytest.mark.parametrize(
    ("first", "then", "differs"),
    [
        ({7929: "Y"}, {7929: "N"}, "chx_only"),
        ({7930: "Y"}, {7930: "N"}, "do_not_route"),
        ({7933: "Y"}, {7933: "N"}, "cancel_on_snap"),
        ({18: "6 f"}, {18: "f"}, "post_only"),
        ({}, {18: "6"}, "post_only"),
        ({111: 100}, {111: 100, 38: 5000}, "display"),
        ({111: 100}, {111: 50, 38: 50}, None),
        ({111: 50}, {111: 50, 38: 50}, None),
        ({7930: "N", 18: "6"}, {7930: "N"}, None),
    ],
)
def test_a_replace_is_refused_if_it_asks_for_a_term_that_the_order_would_not_have(firm, first, then, differs):
    assert firm.order(1, 100, "10.00", {11: "a"} | first)[150] == "0"
    answer = firm.ask("G", new_order(1, 100, "10.01", {41: "a"} | then))
    if differs:
        assert (answer[35], f"{differs} differs" in answer[58]) == ("9", True)
    else:
        assert answer[150] == "5"


def test_a_replace_may_repeat_the_n_that_the_accounts_default_overrode(firm):
    TradingAccount.objects.update(chx_only_default=True)
    firm.order(1, 100, "10.00", {11: "a", 7929: "N"})
    assert firm.ask("G", new_order(1, 100, "10.01", {41: "a", 7929: "N"}))[150] == "5"


@pytest.mark.parametrize(
    ("lenient", "qty", "answer"), [(False, 200, "8"), (False, 201, "9"), (True, 201, "8")]
)
def test_a_replace_does_not_outgrow_a_max_floor_that_covered_the_order(firm, lenient, qty, answer):
    configure(firm, ignores_instructions=lenient)
    firm.order(1, 100, "10.00", {11: "a", 111: 200})
    assert firm.ask("G", new_order(1, qty, "10.00", {41: "a"}))[35] == answer


def test_an_order_whose_max_floor_was_raised_can_still_be_repriced_and_cut(firm):
    firm.order(1, 100, "10.00", {11: "a", 111: 200})
    replaces = [(300, {41: "a", 11: "b", 111: 300}), (300, {41: "b", 11: "c"}), (250, {41: "c", 11: "d"})]
    assert [firm.ask("G", new_order(1, qty, "10.01", more))[35] for qty, more in replaces] == ["8"] * 3
    assert firm.ask("G", new_order(1, 301, "10.01", {41: "d"}))[35] == "9"
