"""A label that ends with "continued" or "Cont." may go on from an earlier one, or may be a name."""

import pytest

from tests.core.tables.support import notes_of, rows_of, table_of
from tests.spreadsheets import grid


def read(saved, rows):
    return table_of(saved(grid(f"Firm|Permit / {rows}")))


@pytest.mark.parametrize("name", ["Mid Cont.", "Mid Contd", "To Be Continued", "Acme (Mid Cont.)"])
def test_a_name_keeps_its_last_word(saved, name):
    table = read(saved, f"North|71 / {name}|72 / {name}|73")
    assert (rows_of(table), notes_of(table)) == (f"North 71 / {name} 72 / {name} 73", [])


@pytest.mark.parametrize("mark", ["continued", "Cont.", "- cont'd", "CONTINUED"])
def test_it_is_dropped_after_an_earlier_label_and_noted(saved, mark):
    table = read(saved, f"North|71 / South|72 / North {mark}|73")
    assert rows_of(table) == "North 71 / South 72 / North 73"
    assert notes_of(table) == [
        f"Read as continuing an earlier name, without its last word: row 4 (“North {mark}”)."
    ]


@pytest.mark.parametrize("mark", ["(cont.)", "- (continued)"])
def test_it_is_dropped_in_brackets(saved, mark):
    assert rows_of(read(saved, f"North {mark}|71")) == "North 71"


def test_a_second_table_continues_the_first(saved):
    assert rows_of(read(saved, "North|71 / / Permit|Firm / 72|North cont.")) == "North 71 / North 72"


def test_a_name_stays_whole_when_its_first_word_turns_up_later(saved):
    table = read(saved, "Mid Cont.|71 / Mid|72 / Mid Cont.|73")
    assert rows_of(table) == "Mid Cont. 71 / Mid 72 / Mid Cont. 73"
