"""Securities, from files as people keep them and from the symbol directories."""

import os
from datetime import date
from pathlib import Path

import pytest

from core import audit
from core.tables import loading
from core.tables.choices import Undecided
from market.models import Security
from tests.loads import as_workbook, faults, note

DATA = Path(os.environ.get("CHX_MARKET_DATA", ""))
FOOTER = "File Creation Time: 0721202521:31|||"


def stored(field="name"):
    return dict(Security.objects.values_list("symbol", field))


def nasdaq(*symbols, footer=FOOTER):
    header = "Symbol|Security Name|Market Category|Test Issue|Financial Status|Round Lot Size|ETF|NextShares"
    return ["securities", header, *(f"{each}|{each} Inc.|G|N|N|100|N|N" for each in symbols), footer]


def other(*symbols):
    header = "ACT Symbol|Security Name|Exchange|CQS Symbol|ETF|Round Lot Size|Test Issue|NASDAQ Symbol"
    rows = (
        f"{each}|{each} Inc.|N|{each.replace('$', 'p')}|N|100|N|{each.replace('$', '-')}" for each in symbols
    )
    return ["securities", header, *rows, FOOTER]


def gone(plan):
    return [each.key for each in plan.gone]


@pytest.mark.parametrize(
    "header",
    ["ACT Symbol|Security Name", "Ticker Symbol|Company Name", "Stock Symbol|Issuer", "Ticker|Company"],
)
def test_other_titles(load, header):
    load("securities", header, "ABC|Abc")
    assert stored() == {"ABC": "Abc"}


def test_real_symbols_long_names_and_the_footer(load):
    long_name = " ".join(["Depositary Shares"] * 14)
    plan = load(
        "securities", "Symbol|Name", f"ABC$D|{long_name}", "ABC-B|Class B", "brk.a|Berkshire", FOOTER[:-2]
    )
    assert stored() == {"ABC$D": long_name, "ABC-B": "Class B", "BRK.A": "Berkshire"}
    assert "File Creation Time" in note(plan, "Left out")


def test_test_issues_are_left_out_with_a_count(load):
    plan = load("securities", "Symbol|Name|Test Issue", "ABCD|Abcd|N", "ZTST|A test|Y", "Z/T||y")
    assert (stored(), plan.outcome) == ({"ABCD": "Abcd"}, "1 security added")
    assert note(plan, "Test issues").endswith("(2 rows): row 3, ZTST; row 4, Z/T.")
    assert faults(load, "securities", "Symbol|Name|Test Issue", "A|A|maybe")[0].startswith(
        "Row 2, Test issue"
    )


def test_a_formula_error_renames_nothing(load):
    load("securities", "Symbol|Name", "ACME|Acme")
    assert len(faults(load, "securities", "Symbol|Name", "ACME|#N/A", "BOLT|#REF!")) == 2
    assert stored() == {"ACME": "Acme"}


def test_round_lots(load):
    lots = {
        "1,000": 1000,
        "1 000": 1000,
        "1'000": 1000,
        "100.0": 100,
        "100,00": 100,
        "10 shares": 10,
        "": 100,
    }
    load("securities", "Symbol|Name|Round lot", *(f"S{n}|Name|{lot}" for n, lot in enumerate(lots)))
    assert list(stored("round_lot").values()) == list(lots.values())
    wrong = ["1.000", "1,5", "10,0000", "0,100", "100.5", "-100", "0", "20,000", "1 lot", "1k", "1" * 45]
    found = faults(
        load, "securities", "Symbol|Name|Round lot", *(f"S{n}|Name|{lot}" for n, lot in enumerate(wrong))
    )
    assert len(found) == len(wrong)
    assert "thousands or decimals" in found[0]


def test_mixed_case_stops_until_it_is_answered_and_comes_before_faults(load):
    load("securities", "Symbol|Name", "BOLT|Bolt")
    with pytest.raises(Undecided) as stop:
        load("securities", "Symbol|Name", "BOlT|Some preferred share", "BCpC|Notes", "A?|A fault")
    (question,) = stop.value.questions
    assert question.name == "mixed-case"
    assert "row 2, “BOlT”; row 3, “BCpC”" in question.text
    assert faults(load, "securities", "Symbol|Name", "BOlT|Other", mixed_case="cqs")[0].startswith(
        "Row 2, Symbol"
    )
    assert stored() == {"BOLT": "Bolt"}


@pytest.mark.parametrize(
    ("answer", "symbols"),
    [("capitals", {"BCPC", "GABR", "XP", "LOW"}), ("cqs", {"BC$C", "GAB.R", "X$", "LOW"}), ("skip", {"LOW"})],
)
def test_the_answers_to_mixed_case(load, answer, symbols):
    plan = load(
        "securities", "Symbol|Name", "BCpC|Notes", "GABr|Rights", "Xp|Pfd", "low|Low", mixed_case=answer
    )
    assert set(stored()) == symbols
    assert "(3 rows)" in note(plan, "Symbols in mixed case")


def test_a_slash_or_a_space_is_refused_with_the_likely_spelling(load):
    likely = {"BRK/B": "BRK.B", "BF B": "BF.B", "ABR PRD": "ABR$D", "AACT/WS": "AACT.W", "x_a": "X.A"}
    found = faults(load, "securities", "Symbol|Name", *(f"{typed}|Name" for typed in likely))
    assert [fault.partition("Did you mean ")[2] for fault in found] == [
        f"{each}?" for each in likely.values()
    ]


def test_another_spelling_of_a_stored_symbol_warns(load):
    load("securities", "Symbol|Name", "ABR$D|One", "BRK.B|Two", "AACT.W|Three", "AGM$H|Four")
    plan = load("securities", "Symbol|Name", "ABR-D|1", "BRK-B|2", "AACT+|3", "AGMH|4", "AGM.H|5", "ABR$E|6")
    assert note(plan, "Possibly one security").endswith(
        "(3 rows): row 2, ABR-D is like ABR$D already here; row 3, BRK-B is like BRK.B already here; "
        "row 4, AACT+ is like AACT.W already here."
    )


@pytest.mark.parametrize("day", ["2 Dec 2013", "December 2, 2013", "02-Dec-13"])
def test_a_day_may_name_its_month(load, day):
    load("securities", "Symbol|Name|First trading day", f"A|A|{day}")
    assert stored("first_trading_day") == {"A": date(2013, 12, 2)}


def test_first_trading_days(load):
    header = "Symbol|Name|First trading day"
    load("securities", header, "A|A|2013-12-02", "B|B|12/23/2013", "C|C|")
    assert stored("first_trading_day") == {"A": date(2013, 12, 2), "B": date(2013, 12, 23), "C": None}
    doubtful, admitted = faults(load, "securities", header, "A|A|12/3/2013", "C|C|2013-12-02")
    assert "either way round" in doubtful
    assert "already admitted" in admitted
    plan = load("securities", header, "D|D|1980-12-12", "E|E|3/4/2010", "F|F|n/a")
    assert note(plan, "Past first trading days").endswith("row 2, 1980-12-12; row 3, 3/4/2010.")
    assert [stored("first_trading_day")[symbol] for symbol in "DEF"] == [None] * 3


def test_a_first_day_in_words_refuses_nothing_if_it_is_past(load):
    header = "Symbol|Name|First trading day"
    past = ["Dec 1980", "1980", "Dec-80", "12/12/80", "Q3 1999", "October 2013", "before 2005", "unknown"]
    plan = load("securities", header, *(f"S{n}|Name|{text}" for n, text in enumerate(past)))
    assert list(stored("first_trading_day").values()) == [None] * len(past)
    assert "(8 rows)" in note(plan, "Past first trading days")
    coming = ["Dec 2013", "2013", "Q1 2014", "next Monday"]
    assert (
        len(faults(load, "securities", header, *(f"T{n}|Name|{text}" for n, text in enumerate(coming)))) == 4
    )


def test_an_older_directory_stops_though_the_newer_changed_nothing(load):
    load(*nasdaq("AAA"))
    assert load(*nasdaq("AAA", footer=FOOTER.replace("07212025", "01022026"))).steps == []
    older = nasdaq("BBB")
    with pytest.raises(Undecided) as stop:
        load(*older)
    assert stop.value.messages == [
        "This file, of Monday 21 July 2025 at 21:31, is older than the nasdaqlisted.txt of "
        "Friday 2 January 2026 at 21:31, which has been loaded."
    ]
    assert "Fetch today's file" in faults(load, *older, older="stop")[0]
    assert load(*other("IBM")).doubts == []
    assert set(stored()) == {"AAA", "IBM"}
    for _ in range(2):
        (doubt,) = load(*older, older="load").doubts
        assert "is older than" in doubt
    assert "BBB" in stored()


def test_a_time_that_cannot_be_read_is_a_doubt(load):
    (doubt,) = load(*nasdaq("AAA", footer="File Creation Time: 0721")).doubts
    assert "cannot be read" in doubt


@pytest.mark.parametrize("cut", ["ZYXI|ZYXI Inc.|G|N|N|10", "ZYXI|ZY", "ZYXI|", "ZY"])
def test_the_row_in_which_a_directory_stops_is_neither_loaded_nor_gone(load, cut):
    load(*nasdaq("AAA", "BBB", "ZYXI"))
    plan = load(*nasdaq("AAA", "BBB", footer=cut))
    assert (plan.steps, gone(plan)) == ([], [])
    assert "is left out" in note(plan, "Row 4")


def test_the_next_days_directory_shows_what_is_new_changed_and_gone(load):
    load("securities", "Symbol|Name", "HAND|Added by hand")
    load(*other("IBM", "ABR$D"))
    load(*nasdaq("AAA", "BBB", "CCC"))
    next_day = [
        line.replace("BBB Inc.|G|N|N|100", "Renamed|G|N|N|10") for line in nasdaq("AAA", "BBB", "DDD")
    ]
    plan = load(*next_day)
    assert plan.outcome == "1 security changed, 1 security added, 1 row already so, 1 gone from the file"
    assert plan.steps[0].summary == "name: BBB Inc. → Renamed; round lot: 100 → 10"
    assert (gone(plan), plan.doubts) == (["CCC"], [])
    assert gone(load(*next_day)) == ["CCC"]
    assert set(stored("last_trading_day").values()) == {None}
    assert audit.verify()


def test_a_security_that_moves_to_the_other_directory_does_not_stay_gone(load):
    load(*nasdaq("AAA", "MOVE"))
    assert gone(load(*nasdaq("AAA"))) == ["MOVE"]
    assert load(*other("MOVE")).steps[0].summary == "directory: nasdaqlisted → otherlisted"
    assert gone(load(*nasdaq("AAA"))) == []


def test_nasdaqtraded_stands_for_both_directories(load):
    header = (
        "Nasdaq Traded|Symbol|Security Name|Listing Exchange|Market Category|ETF|Round Lot Size|Test Issue|"
        "Financial Status|CQS Symbol|NASDAQ Symbol|NextShares"
    )
    load(*nasdaq("AAA", "BBB"))
    load(*other("IBM"))
    rows = ["Y|AAA|AAA Inc.|Q|G|N|100|N|N||AAA|N", "Y|ABR$D|Arbor|N| |N|100|N||ABRpD|ABR-D|N"]
    plan = load("securities", header, *rows, FOOTER)
    assert (gone(plan), len(plan.steps)) == (["BBB", "IBM"], 1)
    assert stored("directory")["ABR$D"] == "otherlisted"


def test_a_plain_list_finds_nothing_gone_and_says_what_it_does_not_mention(load):
    load(*nasdaq("AAA", "BBB", "CCC"))
    plan = load("securities", "Symbol|Name", "AAA|AAA Inc.")
    assert (gone(plan), plan.steps) == ([], [])
    assert note(plan, "The file does not mention 2 of")


def test_a_directory_that_is_cut_short_or_loses_much_warns(load):
    symbols = [f"S{n}" for n in range(20)]
    load(*nasdaq(*symbols))
    (doubt,) = load(*nasdaq(*symbols[:-1], footer="")).doubts
    assert "cut short" in doubt
    assert (
        load(*nasdaq(*symbols[:10]))
        .notes[0]
        .startswith("10 of the 20 securities from nasdaqlisted.txt are gone")
    )
    (doubt,) = load(*nasdaq(*symbols[1:], "Mixed"), mixed_case="skip").doubts
    assert "chose to leave out" in doubt


def test_what_was_ended_is_no_longer_gone_and_does_not_come_back_silently(load, cast):
    load(*nasdaq("AAA", "BBB"))
    loading.end_gone(cast.ops.actor, "securities", load(*nasdaq("AAA")), ["BBB"])
    assert gone(load(*nasdaq("AAA"))) == []
    assert "BBB on 2013-11-27" in note(load(*nasdaq("AAA", "BBB")), "In the file, but trading here ends")
    assert stored("last_trading_day") == {"AAA": None, "BBB": date(2013, 11, 27)}


@pytest.mark.skipif(
    not (DATA / "nasdaqlisted.txt").exists() or not (DATA / "otherlisted.txt").exists(),
    reason="Nasdaq's directories have no licence to be shipped: set CHX_MARKET_DATA to a folder with them",
)
def test_the_real_directories_of_21_july_2025(cast):
    for name, count in {"nasdaqlisted": 4965, "otherlisted": 6581}.items():
        data = (DATA / f"{name}.txt").read_bytes()
        plan = loading.load(cast.ops.actor, "securities", data)
        assert (plan.outcome, plan.doubts) == (f"{count:,} securities added", [])
        assert not [each for each in plan.notes if each.startswith("Possibly")]
        again = loading.preview(cast.ops.actor, "securities", as_workbook(data.decode()))
        assert (again.outcome, again.doubts) == (f"{count:,} rows already so", [])
    assert stored("round_lot")["BRK.A"] == 1
    assert "ABR$D" in stored()
    assert audit.verify()[0] == 11_546 + 2
