"""The reader's promise, on random sheets: no value vanishes, and nothing unseen is read unasked."""

import re
from contextlib import suppress
from itertools import count

from hypothesis import given, settings
from hypothesis import strategies as st

from core.tables.choices import Choices, Undecided
from core.tables.reading import Unreadable
from core.tables.table import Column, read
from tests.core.tables.support import COLUMNS
from tests.spreadsheets import FORMATS, Sheet, Struck, Unsaved, White

GROUPS = [COLUMNS[0], COLUMNS[1]._replace(holds_several=True), COLUMNS[2]]
UNLABELLED = [Column("Firm", ""), Column("Permit", "", is_code=True), COLUMNS[2]]
HEADERS = [
    ["Firm", "Permit"],
    ["Permit", "City", "Firm"],
    ["Firm", "Permits"],
    ["", "Firm", "Other", "Permit", "", "City"],
    ["Firm", "Permit", "", "Firm", "Permit"],
    ["Firm", "Permit 1", "Permit 2", "City"],
]
# Each # becomes a word that no other cell has.
TEXTS = ["", "", "#", "#", "#", "#", "# #", "* #", "Note: #", "Firm: #", "Total", "2", '"', "the list of #"]
LEAVES_OUT = re.compile(
    "Left out|not used|as titles|as a heading|You chose: (leave|read those cells as empty)"
)
WORD = re.compile("W[0-9]+X")


@st.composite
def sheets(draw, is_workbook):
    header, words = draw(st.sampled_from(HEADERS)), (f"W{n}X" for n in count())

    def cell():
        text = re.sub("#", lambda _: next(words), draw(st.sampled_from(TEXTS)))
        dress = draw(st.sampled_from([str] * 12 + [Struck, White, lambda _: Unsaved()] * is_workbook))
        return dress(text) if text else ""

    def row():
        return [cell() for _ in range(draw(st.integers(0, len(header) + 1)))]

    above = [[next(words)] for _ in range(draw(st.integers(0, 2)))]
    rows = [*above, header, *(row() for _ in range(draw(st.integers(1, 5))))]
    if not is_workbook:
        return Sheet(rows)
    hidden = draw(st.sets(st.integers(len(above) + 2, len(rows)), max_size=2))
    return Sheet(
        rows, hidden_rows=tuple(hidden), hidden_columns=tuple(draw(st.sets(st.integers(1, 9), max_size=1)))
    )


def named_in(texts):
    """The rows, cells and columns that the texts name, read as a person would."""
    text = re.sub("“[^”]*”", "“”", " ".join(texts))
    rows = set()
    for listing in re.findall(r"[Rr]ows? ((?:[0-9]+(?: to |, | and )?)+)", text):
        for first, last in re.findall(r"([0-9]+)(?: to ([0-9]+))?", listing):
            rows.update(range(int(first), int(last or first) + 1))
    return rows, set(re.findall(r"\b[A-Z][0-9]+\b", text)), set(re.findall(r"\b([A-Z]) “”", text))


def names(named, number, place):
    rows, cells, columns = named
    letter = chr(ord("A") + place - 1)
    return number in rows or f"{letter}{number}" in cells or letter in columns


@settings(max_examples=400, deadline=None)
@given(
    st.data(), st.sampled_from(["csv", "xlsx", "xls", "ods"]), st.sampled_from([COLUMNS, GROUPS, UNLABELLED])
)
def test_every_value_is_used_or_named(data, format_name, columns):
    sheet = data.draw(sheets(is_workbook=format_name != "csv"))
    file, answers = FORMATS[format_name](sheet), {}
    with suppress(Unreadable):  # then nothing at all is read
        try:
            table = read(file, columns)
        except Undecided as stop:
            answers = {each.name: data.draw(st.sampled_from(list(each.options))) for each in stop.questions}
            table = answered(file, columns, answers, data)
        used = {word for row in table.rows for text in row.values.values() for word in WORD.findall(text)}
        named = named_in([*filter(LEAVES_OUT.search, table.notes), *table.messages()])
        for number, place, value in sheet.cells():
            words = set(WORD.findall(getattr(value, "value", str(value))))
            assert words <= used or names(named, number, place), (number, place, table)
            if words & used:
                for name, applies in {
                    "struck": isinstance(value, Struck),
                    "hidden": isinstance(value, White) or number in sheet.hidden_rows,
                    "hidden-columns": place in sheet.hidden_columns and number not in sheet.hidden_rows,
                }.items():
                    assert not applies or "take" in (
                        answers.get(name),
                        name == "hidden" and answers.get("hidden-columns"),
                    )


def answered(file, columns, answers, data):
    """One answer can bring up another question."""
    try:
        return read(file, columns, Choices(answers))
    except Undecided as stop:
        assert not answers.keys() & {each.name for each in stop.questions}
        answers |= {each.name: data.draw(st.sampled_from(list(each.options))) for each in stop.questions}
        return answered(file, columns, answers, data)
