"""Symbols with marks and suffixes, through the real gateway."""

import pytest

from gateway.messages import symbols as fix_symbols
from market import symbols
from market.models import Order, Security
from market.projections import catch_up
from tests.gateway.support import configure, new_order, pick
from tests.market.listed import NAMES, add_securities
from tests.market.trading import order

SENT = {
    ("ABR$D", None): "ABR$D",
    ("ABR", "PRD"): "ABR$D",
    ("abr", "PR.D"): "ABR$D",
    ("ETI$", None): "ETI$",
    ("ETI", "PR"): "ETI$",
    ("AACT", "WS"): "AACT.W",
    ("AACT", "U"): "AACT.U",
    ("CELG", "RT"): "CELG.R",
    ("NXG", "RTWI"): "NXG.V",
    ("NE", "WSA"): "NE.A",
    ("BRK", "B"): "BRK.B",
    ("XYZ", "WS"): "XYZ.WS",
    ("XYZ", "PRA"): "XYZ.PRA",
    ("Q+#", None): "Q+#",
}


@pytest.fixture
def listed(cast):
    add_securities(NAMES | {"XYZ.WS": "Warrants", "XYZ.PRA": "Preferred", "Q+#": "Warrants When Issued"})


def test_each_suffix_reaches_its_security_and_comes_back_as_sent(listed, firm):
    reports = [firm.order(more={55: root, 65: suffix}) for root, suffix in SENT]
    assert [pick(each, 150, 55, 65) for each in reports] == [("0", *sent) for sent in SENT]
    catch_up()
    assert [Order.objects.get(pk=each[37]).symbol for each in reports] == list(SENT.values())


@pytest.mark.parametrize(
    ("root", "suffix", "text"),
    [
        ("BF", "WSA", "unknown_symbol"),
        ("MKC", "WI", "unknown_symbol"),
        ("ABR", "D", "unknown_symbol"),
        ("ABR-D", None, "Did you mean ABR$D?"),
        ("BCpC", None, "could mean BC$C or BCPC"),
    ],
)
def test_an_order_is_never_sent_to_a_security_that_only_looks_like_its_own(listed, firm, root, suffix, text):
    report = firm.order(more={55: root, 65: suffix})
    assert pick(report, 150, 103, 55, 65) == ("8", "1", root, suffix)
    assert text in report[58]


@pytest.mark.parametrize(("joins", "reported"), [(False, ("ABR", "PR.D")), (True, ("ABR$D", None))])
def test_reports_keep_the_spelling_after_a_restart_and_in_a_resend(
    listed, firm, gateway, cast, joins, reported
):
    configure(firm, joins_suffix=joins)
    accepted = firm.order(qty=200, more={11: "first", 55: "ABR", 65: "PR.D"})
    firm.ask("5"), firm.read()
    gateway.stop()
    gateway.start()
    firm.log_on()
    order(cast.omega, "WXYZ", "sell", symbol="ABR$D")
    filled = firm.read()
    resent = firm.ask("2", {7: accepted[34], 16: accepted[34]})
    replaced = firm.ask("G", new_order(qty=300, more={11: "second", 41: "first", 55: "ABR", 65: "PRD"}))
    refused = firm.ask("F", {11: "wrong", 41: "second", 54: 1, 55: "ABR", 65: "PRE"})
    cancelled = firm.ask("F", {11: "third", 41: "second", 54: 1, 55: "ABR$D"})
    assert (resent[43], refused[35]) == ("Y", "9")
    assert [pick(each, 150, 55, 65) for each in (accepted, filled, resent, replaced, cancelled)] == [
        (exec_type, *reported) for exec_type in "01054"
    ]


def test_an_order_can_be_cancelled_after_its_suffix_comes_to_mean_another_security(listed, firm):
    firm.order(more={11: "first", 55: "AACT", 65: "WS"})
    Security.objects.create(symbol="AACT.WS", name="Newer warrants")
    assert firm.ask("F", {11: "stop", 41: "first", 54: 1, 55: "AACT", 65: "WS"})[150] == "4"


def test_security_id_may_be_the_stored_symbol(listed, firm):
    sent = {55: "ABR", 65: "PRD", 22: 8}
    assert [firm.order(more=sent | {48: each})[150] for each in ("ABR$D", "ABR.PRD", "ABR$E")] == [
        "0",
        "0",
        "8",
    ]


def test_a_plain_symbol_is_not_looked_up(listed, firm, monkeypatch):
    looked_up, names = [], symbols._names
    monkeypatch.setattr(symbols, "_names", lambda *given: looked_up.append(given) or names(*given))
    assert {firm.order(more={55: each})[150] for each in ("XYZ", "xyz", "BRK.B", "ABR$D", "ETI$")} == {"0"}
    assert not looked_up
    firm.order(more={55: "ABR", 65: "PRD"})
    assert len(looked_up) == 1


def test_the_broker_is_given_a_suffix_only_if_it_names_that_security_alone(listed):
    add_securities({"XYZ.W": "Warrants", "XYZ.OLD": "Common Stock"})
    expected = {
        "ABR": ("ABR", None),
        "ETI$": ("ETI", "PR"),
        "NE.A": ("NE", "WSA"),
        "BF.A": ("BF", "A"),
        "NXG.V": ("NXG", "RTWI"),
        "Q+#": ("Q", "WSWI"),
        "XYZ.WS": ("XYZ", "WS"),
        "XYZ.W": ("XYZ.W", None),
        "XYZ.OLD": ("XYZ.OLD", None),
    }
    sent = {each: pick(fix_symbols.fields_for(each, joins_suffix=False), "55", "65") for each in expected}
    assert sent == expected
