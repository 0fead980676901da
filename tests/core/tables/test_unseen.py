"""What the owner cannot see or has struck out, and what the file has no value for, stops the load."""

import io
from datetime import date

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font, PatternFill

from core.tables.table import Column, read
from tests.core.tables.support import notes_of, questions_of, rows_of, table_of
from tests.spreadsheets import Sheet, Struck, Unsaved, White, as_xls, as_xlsx, grid, rewritten

HEADER, NORTH, WEST = ["Firm", "Permit", "City", "Status"], ["North", "71"], ["West", "73"]
UNSEEN = {
    "hidden row": (Sheet([HEADER, NORTH, ["South", "72"], WEST], hidden_rows=(3,)), "hidden"),
    "white on white": (Sheet([HEADER, NORTH, ["South", White("72")], WEST]), "hidden"),
    "struck row": (Sheet([HEADER, NORTH, [Struck("South"), Struck("72")], WEST]), "struck"),
    "struck cell": (Sheet([HEADER, NORTH, ["South", Struck("72")], WEST]), "struck"),
    "struck in part": (Sheet([HEADER, NORTH, [Struck("th", after="Sou"), "72"], WEST]), "struck"),
    "struck in another column": (Sheet([HEADER, NORTH, ["South", "72", "", Struck("x")], WEST]), "struck"),
}


@pytest.mark.parametrize(("sheet", "name"), UNSEEN.values(), ids=UNSEEN)
def test_a_row_is_read_or_left_out_as_its_owner_says(workbook, sheet, name):
    data = workbook(sheet)
    assert "row 3 (“72”)" in questions_of(data)[name]
    assert list(questions_of(data, **{name: "nonsense"})) == [name]
    assert rows_of(table_of(data, **{name: "take"})) == "North 71 / South 72 / West 73"
    skipped = table_of(data, **{name: "skip"})
    assert rows_of(skipped) == "North 71 / West 73"
    assert "row 3 (“72”). You chose: leave them out" in notes_of(skipped)[0]


def test_filtered_rows_are_counted(workbook):
    sheet = Sheet(
        [HEADER, *(["North", f"P{n}"] for n in range(60))], hidden_rows=(*range(2, 9), *range(10, 62, 2))
    )
    text = questions_of(workbook(sheet))["hidden"]
    assert "33 in all, rows 2 to 8, 10, 12" in text
    assert "46 and 7 more" in text


def test_only_the_struck_text_can_be_left_out(workbook):
    rows = [HEADER, [Struck(" Old", after="North"), "71", Struck("Gary")], ["South", Struck("72")], WEST]
    assert rows_of(table_of(workbook(Sheet(rows)), struck="empty")) == "North 71 / West 73"


def test_a_struck_member_among_others_takes_only_itself_along(workbook):
    data = workbook(Sheet([["Firm", "Permits"], ["North", Struck("71"), "72", Struck("73")]]))
    assert "the part of row 2 at cells B2 and D2" in questions_of(data)["struck"]
    assert rows_of(table_of(data, struck="skip")) == "North 72"


def test_a_hidden_column_is_asked_about_only_if_it_is_read(workbook):
    rows = [HEADER, ["North", "71", "Gary", "old"]]
    assert rows_of(table_of(workbook(Sheet(rows, hidden_columns=(4,))))) == "North 71 Gary"
    data = workbook(Sheet(rows, hidden_columns=(3,)))
    assert "row 2 (“Gary”)" in questions_of(data)["hidden-columns"]
    assert rows_of(table_of(data, hidden_columns="empty")) == "North 71"
    assert rows_of(table_of(data, hidden_columns="take")) == "North 71 Gary"


def test_a_formula_with_no_saved_value(workbook):
    data = workbook(Sheet([HEADER, [*NORTH, Unsaved()], WEST, ["Total", Unsaved()]]))
    assert "A formula has no saved value: row 2 " in questions_of(data)["unsaved"]
    assert rows_of(table_of(data, unsaved="skip")) == "West 73"
    assert rows_of(table_of(data, unsaved="empty")) == "North 71 / West 73"


def test_a_zero_that_stands_in_for_a_result_is_no_saved_value():
    data = rewritten(as_xlsx(Sheet([HEADER, ["North", Unsaved()]])), (b"<v />", b"<v>0</v>"))
    assert list(questions_of(data)) == ["unsaved"]
    assert rows_of(table_of(rewritten(data, (b'fullCalcOnLoad="1"', b"")))) == "North 0"


def test_a_formula_whose_saved_value_is_empty_is_an_empty_cell():
    data = rewritten(as_xlsx(Sheet([HEADER, [*NORTH, Unsaved()]])), (b'<c r="C2">', b'<c r="C2" t="str">'))
    assert rows_of(table_of(data)) == "North 71"


def test_a_ditto_mark_below_a_row_that_is_left_out_is_a_fault(workbook):
    data = workbook(grid('Firm|Permit / North|71 / South|72 / "|73', hidden_rows=(3,)))
    assert (
        "Row 4, Firm: It is a ditto mark, but the row above is left out"
        in table_of(data, hidden="skip").messages()[0]
    )


def test_a_merged_cell_shows_though_its_first_row_is_hidden(workbook):
    data = workbook(grid("Firm|Permit / North|71 / |72", hidden_rows=(2,), merged=[(2, 1, 3, 1)]))
    assert rows_of(table_of(data, hidden="skip")) == "North 72"


def test_a_value_under_a_merged_cell_is_hidden():
    data = as_xlsx(grid("Firm|Permit|City / North|71 / South|72", merged=[(2, 3, 3, 3)]))
    assert "row 3" in questions_of(rewritten(data, (b"C2:C3", b"A2:A3")))["hidden"]


def edited(change):
    book = openpyxl.Workbook()
    for row in (HEADER[:3], ["North", 71]):
        book.active.append(row)
    change(book.active)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def coloured(ink, paper):
    def change(sheet):
        sheet["A2"].font, sheet["A2"].fill = Font(color=ink), PatternFill("solid", fgColor=paper)

    return change


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: setattr(sheet["A2"], "number_format", ";;;"),
        lambda sheet: setattr(sheet["B2"], "number_format", ";;"),
        lambda sheet: setattr(sheet.row_dimensions[2], "height", 0.75),
        coloured("FF00FF00", "FF00FF00"),
    ],
)
def test_other_ways_to_hide_a_value(change):
    assert list(questions_of(edited(change))) == ["hidden"]


def test_what_the_old_format_does_not_show_is_said():
    assert "we cannot see text boxes" in table_of(as_xls(Sheet([HEADER, NORTH]))).notes[0]


def test_white_on_a_colour_is_seen():
    assert rows_of(table_of(edited(coloured("FFFFFFFF", "FF000080")))) == "North 71"


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (lambda sheet: setattr(sheet["B2"], "comment", Comment("Remove this", "")), "B2 “Remove this”"),
        (
            lambda sheet: sheet.conditional_formatting.add(
                "A2:B9", FormulaRule(["$C2"], font=Font(strike=True))
            ),
            "conditional format that strikes",
        ),
    ],
)
def test_what_we_cannot_read_is_said(change, note):
    assert note in table_of(edited(change)).notes[0]


@pytest.mark.parametrize("number_format", ['"P-"0', "0%", "000-000"])
def test_a_code_that_shows_otherwise_than_it_is_stored_is_a_fault(number_format):
    table = table_of(edited(lambda sheet: setattr(sheet["B2"], "number_format", number_format)))
    assert "shows as something else" in table.messages()[0]


@pytest.mark.parametrize(
    ("firm", "permit", "message"),
    [
        *(
            (error, "71", "formula error")
            for error in ("#N/A", "#REF!", "#NAME?", "#BEZUG!", "Err:502", "####")
        ),
        *((name, "71", "stands for a missing value") for name in ("0", "N/A", "NULL")),
        ("North", "1-Mar", "made it a date"),
        ("North", "1.23E+11", "made it a number"),
        ("N" * 2001, "71", "too long"),
    ],
    ids=lambda value: value[:12],
)
def test_a_spoiled_value_is_a_fault_in_every_format(saved, firm, permit, message):
    assert message in table_of(saved(Sheet([HEADER, [firm, permit]]))).messages()[0]


def test_a_number_with_more_digits_than_a_spreadsheet_keeps_is_a_fault(workbook):
    assert (
        "made it a number"
        in table_of(workbook(Sheet([HEADER, ["North", 1234567890123456789]]))).messages()[0]
    )


def test_a_date_is_taken_only_where_one_is_expected(workbook):
    data = workbook(Sheet([["Day"], [date(2013, 11, 29)]]))
    assert read(data, [Column("Day", "", is_date=True)]).rows[0].values == {"Day": "2013-11-29"}
    assert "made it a date" in read(data, [Column("Day", "")]).messages()[0]
