"""Finding a security by any spelling. The spellings are from Nasdaq Trader's "Ticker Symbol Convention"."""

import csv
import os
import re
from pathlib import Path

import pytest

from market import symbology, symbols
from market.models import Security
from tests.market.listed import add_securities

OTHER_LISTED = Path(os.environ.get("CHX_MARKET_DATA", ""), "otherlisted.txt")


@pytest.fixture
def listed(db):
    add_securities()


def found(text):
    return [each.symbol for each in symbols.matches(Security.objects.all(), text)]


def resolved(root, suffix):
    return symbols.with_suffix(Security.objects.all(), root, suffix)


def test_the_symbol_comes_first_then_those_that_start_so_then_names(listed, django_assert_num_queries):
    with django_assert_num_queries(1):
        symbols_found = found(" abr ")
    assert symbols_found[0] == "ABR"
    assert set(symbols_found[1:4]) == {"ABR$D", "ABR$E", "ABRA"}
    assert symbols_found[4:] == ["ZZ"]
    assert found("berkshire") == ["BRK.A", "BRK.B", "ZZ"]
    assert found("warrants noble") == ["NE.A", "NE.W"]
    assert len(found("")) == Security.objects.count()


@pytest.mark.parametrize(
    ("symbol", "spellings"),
    [
        ("ABR$D", ["abr$d", "abr-d", "ABRpD", "ABR PRD", "abr.pr.d", "ABR-PD", "ABR^D", "abrprd", "ABR/PD"]),
        ("BRK.B", ["brk/b", "BRK B", "BRK-B", "brkb"]),
        ("ETI$", ["ETIp", "ETI-", "ETI PR"]),
        ("AACT.W", ["AACT+", "AACT.WS", "aact/ws", "AACT-WT"]),
        ("AACT.U", ["AACT=", "AACT U"]),
        ("CELG.R", ["CELGr", "CELG^", "CELG RT"]),
        ("NXG.V", ["NXGrw", "NXG^#", "NXG RTWI"]),
        ("NE.A", ["NE+A", "NE.WS.A", "NE WSA"]),
        ("BC$C", ["BCpC"]),
        ("BCPC", ["BCPC", "bcpc"]),
    ],
)
def test_other_spellings_are_found_first(listed, symbol, spellings):
    assert {text: found(text)[0] for text in spellings} == dict.fromkeys(spellings, symbol)


@pytest.mark.parametrize("text", ["abr-", "ABR PR", "ABRp", "ABR$"])
def test_half_a_suffix_finds_those_that_it_may_become(listed, text):
    assert found(text)[:2] == ["ABR$D", "ABR$E"]


@pytest.mark.parametrize("text", ["_", "A%B", "\\", "Q\0Q", "é", "(", "Q " * 5000])
def test_wildcards_and_odd_text_find_nothing(db, text):
    add_securities({"AXB": "Plain"})
    assert found(text) == []


@pytest.mark.parametrize(
    ("root", "suffixes", "symbol"),
    [
        ("ABR", ["PRD", "PR.D", "prd", "pD", "-D", "$D", "PRDCL"], "ABR$D"),
        ("ETI", ["PR", "p", "PRCL"], "ETI$"),
        ("brk", ["B", "b", ".B", "/B", "BCL"], "BRK.B"),
        ("AACT", ["WS", "W", "+"], "AACT.W"),
        ("AACT", ["U", "="], "AACT.U"),
        ("CELG", ["RT", "R", "r", "^"], "CELG.R"),
        ("NXG", ["RTWI", "RWI", "rw", "^#", "V"], "NXG.V"),
        ("NE", ["WSA", "WS.A", "/WS/A", "+A"], "NE.A"),
        ("NE", ["WS"], "NE.W"),
        ("MKC", ["V"], "MKC.V"),
        ("ABR", ["D", "PR", "PRF", "WS", "CL", "WI", "PRDWI", "NONSENSE", ".", "\0"], None),
        ("BF", ["WSA", "PRA", "AWI"], None),  # BF.A is a class of shares
        ("MKC", ["WI", "RTWI"], None),  # MKC.V is a voting share
        ("NXG", ["WI", "RT", "WSWI"], None),
        ("NE", ["WSB", "ACL"], None),
        ("AACT", ["WI", "WSA"], None),
    ],
)
def test_a_suffix_gives_its_own_security_and_no_other(listed, root, suffixes, symbol):
    assert {suffix: resolved(root, suffix) for suffix in suffixes} == dict.fromkeys(suffixes, symbol)


@pytest.mark.parametrize(
    ("names", "suffix", "symbol"),
    [
        ({"XYZ.WS": "Warrants", "XYZ.W": "Warrants"}, "WS", "XYZ.WS"),
        ({"XYZ.PRA": "Preferred", "XYZ$A": "Preferred"}, "PRA", "XYZ.PRA"),
        ({"XYZ.PRA": "Preferred"}, "PR.A", "XYZ.PRA"),
        ({"XYZ.WS.A": "Warrants"}, "WSA", "XYZ.WS.A"),
        ({"XYZ+": "Warrants"}, "WS", "XYZ+"),
        ({"XYZ*": "Called", "XYZ": "Common Stock"}, "CL", "XYZ*"),
        ({"XYZ-A*": "Called", "XYZ$A": "Preferred"}, "PRACL", "XYZ-A*"),
        ({"XYZ-B": "Series B Preferred Stock"}, "PRB", "XYZ-B"),
        ({"XYZ-B": "Series B Preferred Stock"}, "B", None),
        ({"XYZ-B": "Class B Common Stock"}, "B", "XYZ-B"),
        ({"XYZ-B": "Class B Common Stock"}, "PRB", None),
        ({"XYZ.V": "Common Stock When-Issued"}, "WI", "XYZ.V"),
        ({"XYZ.Z": "Class A Common Stock When Issued"}, "AWI", "XYZ.Z"),
        ({"XYZ.Z": "Class A Common Stock When Issued"}, "BWI", None),
        ({"XYZ.Z": "Common Stock When Distributed"}, "WD", "XYZ.Z"),
        ({"XYZ.V": "Common Stock When Issued", "XYZ.Z": "Common Stock When Issued"}, "WI", None),
    ],
)
def test_a_suffix_finds_symbols_that_are_stored_in_other_conventions(db, names, suffix, symbol):
    add_securities(names)
    assert resolved("XYZ", suffix) == symbol


@pytest.mark.parametrize(
    ("typed", "objection"),
    [
        ("abr-d", "The exchange has no security ABR-D. Did you mean ABR$D?"),
        ("ABRpD", "The exchange has no security ABRpD. Did you mean ABR$D?"),
        ("brkb", "The exchange has no security BRKB. Did you mean BRK.B?"),
        ("BCpC", "BCpC could mean BC$C or BCPC. Give the one that you mean, in capitals."),
        *((text, "") for text in ["BCPC", "bcpc", "Abr$d", "BF WSA", "NOPE", "ABRa"]),
    ],
)
def test_an_order_in_another_spelling_is_told_the_likely_symbol(listed, typed, objection):
    assert symbols.objection(typed) == objection


@pytest.mark.slow
@pytest.mark.skipif(not OTHER_LISTED.is_file(), reason="set CHX_MARKET_DATA to a folder with otherlisted.txt")
def test_every_suffix_in_the_real_directory_gives_its_own_security(db):
    rows = list(csv.DictReader(OTHER_LISTED.read_text().splitlines()[:-1], delimiter="|"))
    add_securities({row["ACT Symbol"]: row["Security Name"] for row in rows})
    suffixed = [row for row in rows if not row["ACT Symbol"].isalpha()]
    assert len(suffixed) > 400
    for row in suffixed:
        symbol, cqs, nasdaq = row["ACT Symbol"], row["CQS Symbol"], row["NASDAQ Symbol"]
        root = re.split(r"\W", symbol)[0]
        cms = cqs[len(root) :].replace("p", "PR").replace("r", "RT").replace("w", "WI").replace(".", "")
        assert str(symbology.suffix_of(symbol, row["Security Name"])) == cms
        assert {resolved(root, each) for each in (cms, cqs[len(root) :], nasdaq[len(root) :])} == {symbol}
        assert {found(text)[0] for text in (symbol, cqs, nasdaq, f"{root} {cms}")} == {symbol}


def suggested(text):
    return [each.symbol for each in symbols.best(Security.objects.all(), text, 10)]


@pytest.mark.parametrize("text", ["$AAPL", "AAPL US", "aapl us equity", "AAPL.O", "AAPL.OQ", "NASDAQ:AAPL"])
def test_a_vendors_spelling_offers_the_symbol_first(db, text):
    add_securities({"AAPL": "Apple Inc.", "AAPB": "A Trust for US Equity, 2x AAPL"})
    assert suggested(text)[0] == "AAPL"


def test_punctuation_in_a_name_is_forgiven_only_when_nothing_else_is_found(db, django_assert_num_queries):
    add_securities({"MCD": "McDonald's Corporation", "KO": "Coca-Cola Company", "ORLY": "O\u2019Reilly"})
    typed = ["mcdonalds", "McDonald\u2019s corp", "cocacola", "o'reilly", "..."]
    assert list(map(suggested, typed)) == [["MCD"], ["MCD"], ["KO"], ["ORLY"], []]
    with django_assert_num_queries(2):  # the symbols, and then the names once
        assert suggested("mcdonald") == ["MCD"]


def test_a_plain_symbol_in_an_address_needs_no_query(db, django_assert_num_queries):
    with django_assert_num_queries(0):
        assert list(map(symbols.in_address, ["BCPC", "bcpc", "abr$d"])) == ["BCPC", "BCPC", "ABR$D"]
