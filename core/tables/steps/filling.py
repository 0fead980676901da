"""Makes rows of the records that are read: fills in ditto marks and headings, and names the spoiled cells."""

import re
from collections.abc import Iterator
from itertools import pairwise

from msgspec.structs import replace

from core import quotas
from core.tables import findings as found
from core.tables.cells import MADE_A_DATE, MADE_A_NUMBER, RETYPE, Cell, quoted
from core.tables.columns import Column, Titles
from core.tables.findings import Findings
from core.tables.rows import Fault, Row, Table
from core.tables.steps import remarks
from core.tables.steps.kinds import Kind, Record

# Of a cell that holds one value. None of ours is a quarter as long.
MAX_VALUE_LENGTH = 2_000
_DITTO_MARKS = re.compile(
    r"""[-\u2013 ]*(?:["“”„″〃]+|['\u2018\u2019,] ?['\u2018\u2019,]|\^+|↑+)[-\u2013 ]*"""
)
_DITTO_WORDS = frozenset(["ditto", "do.", "-do-", "idem", "same", "same as above", "as above", "see above"])
_CONTINUED = re.compile(r" ?(?:- )?\(?\bcont(?:inued|['\u2019.]?d\.?|\.)\)?$", re.IGNORECASE)
MAX_CONTINUED_LENGTH = len(" - (continued)")
_CONTINUES = "Read as continuing an earlier name, without its last word: {}."
# What a program or a failed look-up leaves where it has no name.
_NO_NAMES = frozenset(["0", "-", "n/a", "null", "nan"])
_HEADINGS = (Kind.HEADING, Kind.LONE, Kind.REMARK)
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# What a spreadsheet writes into a CSV file for a code that it took for something else.
_WRITTEN_DATE = re.compile(
    rf"[0-9]{{1,2}}-(?:{_MONTHS})(?:-[0-9]{{2,4}})?|(?:{_MONTHS})-[0-9]{{2}}", re.IGNORECASE
)
_WRITTEN_NUMBER = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]+", re.IGNORECASE)
_UNCLEAR = Cell("", "It is a ditto mark, but the row above is left out. Type the value.")
_NOTHING_ABOVE = Cell("", "It is a ditto mark, but there is no value above it.")

# A record that is read, and whether a gap comes before it.
Kept = tuple[Record, bool]


def fill(run: list[Record], table: Table, findings: Findings, titles: Titles) -> None:
    """Adds one block's rows to the table."""
    label = titles.label.title if titles.label else ""
    columns = {column.title: column for column in titles.columns}
    blank = dict.fromkeys(columns, "")
    kept = list(_with_dittos_filled(run, columns, label, findings))
    if titles.label and titles.member and not titles.holds_several:
        kept = list(_with_labels_filled(kept, label, titles.member.title, findings))
    part = table.rows[-1].part + 1 if table.rows else 0
    for record, after_gap in quotas.paced(kept):
        part += record.starts_part
        values = blank.copy()
        for title, cell in record.cells.items():
            if title == label:
                cell = _without_continued(cell, table.labels, record, findings)
                table.labels.add(cell.text.casefold())
            values[title], fault = _value(cell, columns[title], record, findings, titles.holds_several)
            if fault:
                table.faults.append(Fault(record.number, title, fault))
                break
        else:
            table.rows.append(Row(record.number, values, after_gap, record.lost_member, part))


def _with_labels_filled(kept: list[Kept], label: str, member: str, findings: Findings) -> Iterator[Kept]:
    """Gives a row with no label that of its heading row, or if its owner says so, that of the row above."""
    if all(label in record.cells for record, _ in kept):
        yield from kept
        return
    # Someone who repeats the label on each row has forgotten it where it is missing.
    texts = [(record.number, record.cells[label].text) for record, _ in kept if label in record.cells]
    is_repeated = any(first[1] == second[1] and first[0] != second[0] for first, second in pairwise(texts))
    above: Cell | None = None
    under_heading = False
    for index, (record, after_gap) in enumerate(quotas.paced(kept)):
        cells = record.cells
        if label in cells:
            above = cells[label]
            under_heading = (
                member not in cells and index + 1 < len(kept) and label not in kept[index + 1][0].cells
            )
            if under_heading:
                _note_heading(record, findings, label)
                continue
        elif above and member in cells:
            under_heading &= not after_gap or member not in kept[index - 1][0].cells
            if under_heading:
                cells[label] = above
            elif not is_repeated:
                if findings.doubt_record(found.UNLABELLED, record) != found.TAKE:
                    continue
                cells[label] = above
        yield record, after_gap


def _note_heading(record: Record, findings: Findings, label: str) -> None:
    findings.note_record(found.HEADING, record, record.cells[label].text)
    for title, cell in record.cells.items():
        if title != label:
            findings.note_record(found.IN_HEADING, record, cell.text)


def _with_dittos_filled(
    run: list[Record], columns: dict[str, Column], label: str, findings: Findings
) -> Iterator[Kept]:
    """The records that are read, each with whether a gap comes before it."""
    above: dict[str, Cell] = {}
    number, is_gap, starts_part = 0, True, False
    continues = any(column.holds_several for column in columns.values())
    for record in quotas.paced(run):
        is_gap |= record.number > number + 1 or record.lost_label
        number, cells = record.number, record.cells
        if record.is_left_out:
            # The header alone may only be the top of the next printed page.
            starts_part |= is_gap if record.kind is Kind.TITLES else record.kind in _HEADINGS
            is_gap |= record.kind is not Kind.TITLES and (record.kind is not Kind.ROW or label in cells)
            # A ditto mark below may mean this row's value, or the one that now shows above it.
            for title, cell in cells.items() if record.kind is Kind.ROW else ():
                if cell.text != above.get(title, _UNCLEAR).text and not _is_ditto(
                    cell.text, columns[title], continues
                ):
                    above[title] = _UNCLEAR
            continue
        for title, cell in cells.items():
            if len(cell.text) < 14 and _is_ditto(cell.text, columns[title], continues):
                cells[title] = above.get(title, _NOTHING_ABOVE)
                findings.note(found.DITTO, record.number, text=cell.text if cell.text[0].isalpha() else "")
        # A label holds until the next, and so does what is said once of a group. The rest holds for one row.
        if continues and label not in cells:
            above |= cells
        else:
            above = {label: above[label], **cells} if label in above else dict(cells)
        record.starts_part = starts_part
        yield record, is_gap
        is_gap = starts_part = False


def _is_ditto(text: str, column: Column, lists_several: bool) -> bool:
    """SAME and DITTO are good symbols, and "same" is a description, so one word is a mark only elsewhere."""
    if text.lower() in _DITTO_WORDS:
        is_word_enough = not column.is_code and (lists_several or text.lower() != "same")
        return column.is_label or is_word_enough or " " in text
    if column.is_label and _CONTINUED.fullmatch(text):
        return True
    return not text[:1].isalnum() and bool(_DITTO_MARKS.fullmatch(text))


def _without_continued(cell: Cell, earlier: set[str], record: Record, findings: Findings) -> Cell:
    """A label less a last word such as "continued", if that is in brackets or follows an earlier label.

    Anywhere else it is part of the name, as in "Mid Cont.".
    """
    text = cell.text
    mark = _CONTINUED.search(text, max(len(text) - MAX_CONTINUED_LENGTH, 0))
    if not mark or not (rest := text[: mark.start()]):
        return cell
    if not ("(" in mark[0] and ")" in mark[0]):
        if rest.casefold() not in earlier or text.casefold() in earlier:
            return cell
        findings.note(_CONTINUES, record.number, text=text)
    return replace(cell, text=rest)


def _value(
    cell: Cell, column: Column, record: Record, findings: Findings, lists_several: bool
) -> tuple[str, str]:
    """A cell's text, and what is wrong with it."""
    text = cell.text
    if cell.fault and not (column.is_date and cell.fault == MADE_A_DATE):
        return text, cell.fault
    if len(text) > MAX_VALUE_LENGTH and not column.holds_several:
        return text, f"{quoted(text)} is too long: it has {len(text):,} characters."
    if text.startswith(("#", "Err:")) and remarks.is_error(text):
        return text, f"It holds the formula error {quoted(text)[1:-1]}."
    if not column.is_code:
        is_missing = len(text) < 5 and column.required and not lists_several and text.lower() in _NO_NAMES
        return text, f"{quoted(text)} stands for a missing value. Type the name." if is_missing else ""
    if cell.is_disguised:
        return text, f"It is the number {text}, which the spreadsheet shows as something else. {RETYPE}"
    is_number = cell.is_number
    if not text.isalnum():
        if _WRITTEN_DATE.fullmatch(text):
            return text, MADE_A_DATE
        if _WRITTEN_NUMBER.fullmatch(text):
            return text, MADE_A_NUMBER
        if re.fullmatch(r"[0-9]+\.0", text):  # as a program writes a whole number
            text, is_number = text[:-2], True
    if is_number:
        findings.note(found.NUMBER, record.number)
    return text, ""
