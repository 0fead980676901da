"""Decides which records are read: not totals and remarks, and the doubtful only as their owner says."""

import re

from msgspec.structs import replace

from core import quotas
from core.tables import findings as found
from core.tables.columns import Titles
from core.tables.findings import Findings
from core.tables.rows import Table
from core.tables.steps import endings, remarks
from core.tables.steps.kinds import Kind, Record


def screen(run: list[Record], table: Table, findings: Findings, titles: Titles) -> None:
    """Marks the records of one block that are left out, and takes from the others what is not to be read."""
    endings.mark_count(run)
    if not titles.holds_several:
        endings.mark_other_tables(run, titles)
    last_row = max((index for index, each in enumerate(run) if each.kind is Kind.ROW), default=-1)
    listed = 0
    for index, record in enumerate(quotas.paced(run)):
        if record.kind is Kind.REMARK:
            _leave_out(record, findings, found.REMARK)
        elif record.kind is Kind.TOTAL:
            _screen_total(record, findings, titles, listed, is_last=index > last_row)
        elif record.kind is Kind.COUNT and (len(record.cells) == 1 or remarks.is_count(record.text)):
            _leave_out(record, findings, found.TOTAL)
        elif record.kind is Kind.COUNT:
            record.is_left_out = findings.doubt_record(found.TOTALS, record) != found.TAKE
        elif record.kind is Kind.MARKED:
            record.is_left_out = findings.doubt_record(found.REMARKS, record) != found.TAKE
        elif record.kind is not Kind.ROW and not record.is_left_out:
            _screen_heading(run, index, findings, titles, is_last=index > last_row)
        if not record.is_left_out:
            _screen_cells(record, findings, titles)
        elif index > last_row and record.text:
            table.footer.append(record.text)
        listed += record.text.count(" ") + record.text.count(",") + 1 if titles.holds_several else 1


def _leave_out(record: Record, findings: Findings, wording: str) -> None:
    record.is_left_out = True
    findings.note_record(wording, record)


def _screen_total(record: Record, findings: Findings, titles: Titles, listed: int, *, is_last: bool) -> None:
    """A total is left out without asking, unless it could as well be a row with that name."""
    needed = [column for column in titles.required if column.is_code or not titles.holds_several]
    cells = [record.cells.get(column.title) for column in needed]
    is_certain = not all(cell and cell.text for cell in cells) and not titles.holds_several
    if not is_certain:
        codes = [cell.text for column, cell in zip(needed, cells, strict=True) if cell and column.is_code]
        figures = [each.text for each in record.cells.values() if each.text != record.text]
        counts = [int(text) for text in figures if re.fullmatch("[1-9][0-9]{0,8}", text)]
        if not all(map(remarks.is_code, codes)):
            is_certain = True
        elif record.text in codes:  # TOTAL, SUM and COUNT are good symbols
            is_certain = listed in counts or (is_last and record.text.istitle())
        else:
            is_certain = is_last or all(count <= listed for count in counts)
    if is_certain:
        _leave_out(record, findings, found.TOTAL)
    else:
        record.is_left_out = findings.doubt_record(found.TOTALS, record) != found.TAKE
        record.kind = Kind.TOTAL if record.is_left_out else Kind.ROW


def _screen_heading(
    run: list[Record], index: int, findings: Findings, titles: Titles, *, is_last: bool
) -> None:
    """A label is a heading if a row with none comes next. Any other lone cell is not part of the table."""
    record = run[index]
    label = titles.label.title if titles.label else ""
    following = next((each for each in run[index + 1 : index + 4] if each.kind is not Kind.TITLES), None)
    if label in record.cells and following and following.kind is Kind.ROW and label not in following.cells:
        return
    if len(record.cells) > 1:
        return
    (cell,) = record.cells.values()
    above = run[index - 1] if index else None
    stands_apart = above is not None and (above.is_left_out or record.number > above.number + 1)
    if (
        record.kind is Kind.HEADING
        or cell.span[1] > 1
        or remarks.is_prose(cell.text)
        or (is_last and stands_apart)
    ):
        _leave_out(record, findings, found.REMARK)
    elif not (label in record.cells and label in (each.title for each in titles.required if each.is_code)):
        record.is_left_out = findings.doubt_record(found.REMARKS, record) != found.TAKE


def _screen_cells(record: Record, findings: Findings, titles: Titles) -> None:
    """Asks about what the owner cannot see or has struck out, and what the file has no value for."""
    cells = record.cells
    if not record.has_struck and not any(
        cell.hidden or cell.is_unsaved or cell.unstruck is not None for cell in cells.values()
    ):
        return
    before = set(cells)
    if any(cell.hidden in ("row", "cell") for cell in cells.values()):
        record.is_left_out = findings.doubt_record(found.HIDDEN, record) == found.SKIP
    in_hidden_columns = [title for title, cell in cells.items() if cell.hidden == "column"]
    if in_hidden_columns and not record.is_left_out:
        text = cells[in_hidden_columns[0]].text
        if findings.doubt_record(found.HIDDEN_COLUMNS, record, text) == found.EMPTY:
            cells = {title: cell for title, cell in cells.items() if cell.hidden != "column"}
    if not record.is_left_out and (
        record.has_struck or any(cell.unstruck is not None for cell in cells.values())
    ):
        answer = findings.doubt_record(found.STRUCK, record)
        record.is_left_out = answer == found.SKIP
        if answer == found.EMPTY:
            cells = {
                title: replace(cell, text=cell.unstruck or cell.text)
                for title, cell in cells.items()
                if cell.unstruck != ""
            }
    if not record.is_left_out and any(cell.is_unsaved for cell in cells.values()):
        record.is_left_out = findings.doubt_record(found.UNSAVED, record) != found.EMPTY
        cells = {title: cell for title, cell in cells.items() if not cell.is_unsaved}
    gone = [column for column in titles.columns if column.title in before - cells.keys()]
    record.lost_label = any(column.is_label for column in gone)
    if not cells or (any(column.is_member for column in gone) and not titles.holds_several):
        record.is_left_out = True
    if not record.is_left_out:
        record.lost_member = any(column.is_member for column in gone)
        record.cells = cells
