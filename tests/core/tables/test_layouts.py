"""The layouts that people use, in every format."""

import pytest

from core.tables.choices import Choices
from core.tables.steps.header import Unmatched
from core.tables.table import read
from tests.core.tables.support import COLUMNS, notes_of, questions_of, rows_of, table_of
from tests.spreadsheets import Sheet, grid

THREE = "North 71 / North 72 / South 73"
BODY = "Firm|Permit / North|71 / North|72 / South|73"
# Each gives THREE. With it is what the preview must say.
LAYOUTS = {
    "title": (f"Our firms / / {BODY}", "above the header: row 1 (“Our firms”)"),
    "heading rows": (
        "Firm|Permit / North / |71 / |72 / / South / |73",
        "heading for the rows below: rows 2 and 6",
    ),
    "named headings": ("Permit|City / Firm: North / 71 / 72 / Firm: South / 73", "rows 2 and 5"),
    "headings above headers": (
        "Firm: North / Permit|City / 71 / 72 / / Firm: South / Permit|City / 73",
        "rows 1 and 6",
    ),
    "ditto": (
        'Firm|Permit / North|71 / "|72 / South|73',
        "Ditto marks were read as the value above them: row 3",
    ),
    "curly ditto": ("Firm|Permit / North|71 / \u2013”\u2013|72 / South|73", "row 3"),
    "ditto in words": ("Firm|Permit / North|71 / Same as above|72 / South|73", "row 3"),
    "total": (f"{BODY} / Total|3", "as totals: row 5"),
    "sum": (f"{BODY} / / GRAND TOTAL:|216", "as totals: row 6"),
    "total in words": (f"{BODY} / Number of firms|2 firms", "as totals: row 5"),
    **{name: (f"{BODY} / {name}|3", "as totals: row 5") for name in ("Records", "Total active", "EOF", "")},
    **{name: (f"{BODY} / {name}|2013-11-27", "footer: row 5") for name in ("As of", "Last updated")},
    "continued": ("Firm|Permit / North|71 / (cont'd)|72 / South|73", "row 3"),
    "named and continued": ("Firm|Permit / North|71 / North (continued)|72 / South|73", ""),
    "total across": ("Firm|Permits| / North|71|72 / South|73 / Total||3", "as totals: row 4"),
    "total above a footer": (f"{BODY} / Count|3 / Page 1 of 1", "as totals: row 5"),
    "total at the top": ("Firm|Permit / Total: 3 / North|71 / North|72 / South|73", "as totals: row 2"),
    "subtotals": (
        "Firm|Permit / North|71 / North|72 / North Total|2 / South|73 / Subtotal|1",
        "rows 4 and 6",
    ),
    "footnote": (f"{BODY} / * Checked by Compliance|27 Nov 2013", "footer: row 5"),
    "signed": (f"{BODY} / Prepared by|Compliance", "footer: row 5"),
    "footer": (f"{BODY} / File Creation Time: 0721202521:31", "footer: row 5"),
    "count": (f"{BODY} / (3 rows)", "footer: row 5"),
    "last word": (f"{BODY} / / Confidential", "footer: row 6"),
    "rule": ("Firm|Permit / ----|---- / North|71 / North|72 / South|73", "footer: row 2"),
    "side by side": ("Firm|Permit||Firm|Permit / North|71||South|73 / North|72", ""),
    "second table": (
        "Firm|Permit / North|71 / North|72 / / Permit|Firm / 73|South",
        "as titles, not as a row: row 5",
    ),
    "across": ("Firm|Permits|| / North|71|72 / South|73", "no title: cell C2 (“72”)"),
    "numbered titles": (
        "Firm|Permit 1|Permit 2 / North|71|72 / South||73",
        "“Permit 2”, was read as one more Permit",
    ),
    "aside in a title": ("Firm*|Permit (required) / North|71 / North|72 / South|73", "was read as Permit"),
    "remark in the margin": (
        "Firm|Permit|| / North|71||ask first / North|72 / South|73",
        "cell D2 (“ask first”)",
    ),
    "unused column": ("Firm|Permit|Owner / North|71|x / North|72 / South|73 / ||y", "not used: C “Owner”"),
}


@pytest.mark.parametrize(("text", "note"), LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout_is_read_and_what_is_left_out_is_named(saved, text, note):
    table = table_of(saved(grid(text)))
    assert rows_of(table) == THREE
    assert note in " ".join(notes_of(table)) if note else notes_of(table) == []


@pytest.mark.parametrize(
    "name",
    ["Total Securities LLC", "Summit", "Source Capital", "Note Brokers", "#1 Trading", "Page & Co", "Firm 7"],
)
def test_a_name_that_starts_like_a_remark_is_a_name(saved, name):
    table = table_of(saved(grid(f"{BODY} / {name}|74")))
    assert (rows_of(table), notes_of(table)) == (f"{THREE} / {name} 74", [])


DOUBTS = {
    "totals": ("Firm|Permit / Total|2001 / North|71", "Total 2001 / North 71", "North 71"),
    "remarks": ("Firm|Permit / # South|73 / North|71", "# South 73 / North 71", "North 71"),
    "unlabelled": ("Firm|Permit / North|71 / |72", "North 71 / North 72", "North 71"),
    "untitled": ("Firm|Permit| / North|71|72", "North 71 / North 72", "North 71"),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_what_may_or_may_not_be_a_row_is_asked(saved, name):
    text, taken, skipped = DOUBTS[name]
    data = saved(grid(text))
    assert list(questions_of(data)) == [name]
    assert rows_of(table_of(data, **{name: "take"})) == taken
    assert rows_of(table_of(data, **{name: "skip"})) == skipped


@pytest.mark.parametrize("last", ["Prepared by|Compliance|27 Nov", "# South|73|74"])
def test_a_remark_that_fills_a_row_is_asked(saved, last):
    data = saved(grid(f"Firm|Permits| / North|71 / {last}"))
    assert list(questions_of(data)) == ["remarks"]
    assert rows_of(table_of(data, remarks="skip")) == "North 71"


@pytest.mark.parametrize(
    ("more", "name"),
    [
        ("/ Contact|Extension / Desk|4411", "remarks"),
        ("Legend: / Preferred|P / Warrant|W", "remarks"),
        ("Licensed|3", "totals"),
    ],
)
def test_rows_that_follow_the_table_are_asked(saved, more, name):
    data = saved(grid(f"{BODY} / {more}"))
    assert list(questions_of(data)) == [name]
    assert rows_of(table_of(data, **{name: "skip"})) == THREE


def test_permits_that_count_up_are_no_total(saved):
    assert rows_of(table_of(saved(grid("Firm|Permit / A|0 / B|1 / C|2")))) == "A 0 / B 1 / C 2"


def test_a_remark_beside_a_plural_title_is_not_taken_for_a_member(saved):
    assert "cell C2 (“NEW”)" in questions_of(saved(grid("Firm|Permits| / North|71|NEW")))["untitled"]


def test_a_title_may_stand_above_several_of_a_second_row(workbook):
    merged = [(1, 1, 2, 1), (1, 2, 1, 3)]
    sheet = grid("Firm|Permit||City / |Primary|Secondary|(head office) / North|71|72|Gary", merged=merged)
    assert rows_of(table_of(workbook(sheet))) == "North 71 Gary / North 72 Gary"


def test_a_last_total_may_stand_in_a_column_of_codes(saved):
    assert rows_of(table_of(saved(grid("Permit|Firm / 71|North / Total|4007")))) == "North 71"
    assert list(questions_of(saved(grid("Permit|Firm / 71|North / TOTAL|4007")))) == ["totals"]


def test_a_heading_that_heads_nothing_is_asked(saved):
    data = saved(grid("Firm|Permit / Chicago firms / North|71"))
    assert "row 2 (“Chicago firms”)" in questions_of(data)["remarks"]


def test_a_heading_ends_at_a_blank_row(saved):
    assert "row 5 (“72”)" in questions_of(saved(grid("Firm|Permit / North / |71 / / |72")))["unlabelled"]


def test_a_label_that_is_missing_where_the_others_are_repeated_stays_empty(saved):
    table = table_of(saved(grid("Firm|Permit / North|71 / North|72 / |73")))
    assert [row.values["Firm"] for row in table.rows] == ["North", "North", ""]


def test_a_ditto_mark_with_nothing_above_is_a_fault(saved):
    assert "Row 2, Firm: It is a ditto mark" in table_of(saved(grid('Firm|Permit / "|71'))).messages()[0]


def test_ditto_marks_typed_in_a_text_editor_open_no_quotation():
    data = b'Firm,Permit,City\nNorth,71,Chicago\n",72,"\nSouth,73,"\n",74,Gary\n'
    assert rows_of(table_of(data)) == "North 71 Chicago / North 72 Chicago / South 73 Chicago / South 74 Gary"


def test_a_merged_cell_fills_its_rows(workbook):
    sheet = grid("Firm|Permit / Chicago / North|71 / |72 / South|73", merged=[(2, 1, 2, 2), (3, 1, 4, 1)])
    table = table_of(workbook(sheet))
    assert rows_of(table) == THREE
    assert notes_of(table) == ["Left out as a heading, remark or footer: row 2 (“Chicago”)."]


def test_a_header_may_take_two_rows(workbook):
    sheet = grid("Firm|Details| / |Permit|City / North|71|Gary", merged=[(1, 1, 2, 1), (1, 2, 1, 3)])
    assert rows_of(table_of(workbook(sheet))) == "North 71 Gary"


def test_sheets_that_are_not_read_are_named(workbook):
    others = grid("Firm|Licence / West|9", name="Desk B"), grid(BODY, name="Old", is_hidden=True)
    table = table_of(workbook(grid(BODY), *others, Sheet([], name="Blank")))
    assert rows_of(table) == THREE
    assert notes_of(table) == ["Only the sheet “Sheet” was read. Left out: “Desk B” and “Old” (hidden)."]


@pytest.mark.parametrize(
    ("is_hidden", "other", "said"),
    [(True, "Hello", "only in a hidden sheet"), (False, BODY, "“Mine” and “Sheet”")],
)
def test_the_owner_chooses_the_sheet(workbook, is_hidden, other, said):
    data = workbook(grid("Firm|Permit / West|9", name="Mine", is_hidden=is_hidden), grid(other))
    assert said in questions_of(data)["sheet"]
    assert rows_of(table_of(data, sheet="Mine")) == "West 9"
    assert "no sheet “Mien”" in questions_of(data, sheet="Mien")["sheet"]


def test_unknown_titles_are_matched_by_hand(saved):
    data = saved(grid("Our list / Nr|Haus|Lizenz / 1|North|71"))
    with pytest.raises(Unmatched, match="columns Firm, Permit") as stop:
        table_of(data)
    assert (stop.value.sample.header_row, stop.value.sample.rows[-1]) == (2, (3, ["1", "North", "71"]))
    table = read(data, COLUMNS, Choices(columns={"Firm": "B", "permit": "lizenz"}))
    assert rows_of(table) == "North 71"
    assert notes_of(table)[:2] == [
        "Row 2 was read as titles: “Nr”, “Haus”, “Lizenz”.",
        "These columns are not used: A “Nr”.",
    ]


def test_a_file_with_no_header_is_matched_by_hand(saved):
    with pytest.raises(Unmatched, match="Say whether row 1 holds titles"):
        read(saved(grid("71|North / 72|South")), COLUMNS, Choices(columns={"Firm": "B", "Permit": "A"}))
    choices = Choices(columns={"Firm": "B", "Permit": "A"}, header_row=0)
    assert rows_of(read(saved(grid("71|North / 72|South")), COLUMNS, choices)) == "North 71 / South 72"


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        (Choices(columns={"Firm": "A", "Permit": "A"}), "Column A is chosen twice"),
        (Choices(columns={"Firm": "Nmae"}), "no column “Nmae”"),
        (Choices(columns={"Frim": "A"}), "“Frim” is not one of"),
        (Choices(columns={"Permit": ""}), "Choose the column for Permit"),
        (Choices(header_row=9), "Row 9 is empty"),
    ],
)
def test_a_wrong_match_is_named(choices, message):
    with pytest.raises(Unmatched, match=message):
        read(b"Firm,Permit\nNorth,71", COLUMNS, choices)
