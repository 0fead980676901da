"""Cuts the lines below a header into records: one for each block of a line, and for each member across it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from core import limits
from core.tables import findings as found
from core.tables.cells import (
    MAX_COLUMNS,
    MAX_TITLE_ROWS,
    RUNS_ON,
    TOO_MANY_ROWS,
    Cell,
    Line,
    Unreadable,
    letter,
    quoted,
)
from core.tables.columns import Titles
from core.tables.findings import Findings
from core.tables.rows import Fault, Table
from core.tables.steps import remarks
from core.tables.steps.kinds import Classifier, Kind, Record
from core.tables.steps.layout import Block, Layout, TwoColumns, layout_of
from core.wording import listed

MAX_BLOCKS = 5_000
TOO_MANY_VALUES = "It has more values than the header. Put quotation marks around one that holds a separator."


@dataclass
class _Section:
    """A header, and the records below each of its blocks."""

    layout: Layout
    runs: list[list[Record]]
    unused: dict[int, str]
    # Those of its one block, if that is an ordinary one.
    plain_places: set[int] | None = None


class Cutter:
    def __init__(
        self, table: Table, findings: Findings, titles: Titles, max_rows: int, too_many: str
    ) -> None:
        self._table, self._findings, self._titles = table, findings, titles
        self._max_rows, self._too_many = max_rows, too_many
        self._member = titles.member.title if titles.member else ""
        self._label = titles.label.title if titles.label else ""
        self._kinds = Classifier(titles)
        self._rows = 0
        self._unused: dict[str, None] = {}

    def runs(self, layout: Layout, lines: Iterable[Line]) -> list[list[Record]]:
        """The records of each block, below this header and any later one."""
        runs: list[list[Record]] = []
        section = self._open(layout, runs)
        known = self._titles.lower_case | {cell.text.lower() for cell in layout.header.cells.values()}
        above = None
        for count, line in enumerate(lines):
            texts = [cell.text.lower() for cell in line.cells.values()]
            if known.isdisjoint(texts):
                if not self._take_plain(line, texts, section):
                    self._cut(line, section)
            elif _texts(line) == _texts(section.layout.header) and not section.layout.blocks[0].heading:
                self._findings.note(found.TITLES, line.number)
                for run in section.runs:
                    run.append(Record(line.number, {}, "", kind=Kind.TITLES, is_left_out=True))
            elif later := self._header_in(line, above):
                self._findings.note(found.TITLES, line.number)
                section = self._open(later, runs)
            else:
                self._cut(line, section)
            above = line
            # The exact count comes later. These stop a long file early.
            if self._rows > self._max_rows + MAX_TITLE_ROWS:
                raise Unreadable(self._too_many)
            if count > 2 * limits.MAX_TABLE_ROWS:
                raise Unreadable(TOO_MANY_ROWS)
        if self._unused:
            self._table.notes.append(f"{found.UNUSED}{listed(list(self._unused))}.")
        return runs

    def _header_in(self, line: Line, above: Line | None) -> Layout | None:
        """A second table, below the first, may have its columns in another order."""
        with suppress(TwoColumns):
            later = layout_of(line, self._titles, above, None)
            return later if later and not later.starts_above else None
        return None

    def _open(self, layout: Layout, runs: list[list[Record]]) -> _Section:
        section = _Section(layout, [[] for _ in layout.blocks], layout.unused)
        first, *others = layout.blocks
        if not others and first.places.keys() >= {column.title for column in self._titles.required}:
            section.plain_places = set(first.places.values())
        runs += section.runs
        if len(runs) > MAX_BLOCKS or len(self._unused) > 3 * MAX_COLUMNS:
            raise Unreadable("The file has too many headers. Load one table at a time.")
        self._table.notes += layout.notes if len(self._table.notes) < MAX_COLUMNS else []
        for place, title in section.unused.items():
            self._unused[f"{letter(place)} {quoted(title)}"] = None
        for block, run in zip(layout.blocks, section.runs, strict=True):
            if block.heading:
                place, number = block.places[self._member], layout.header.number
                title = layout.header.cells[place].text
                run.append(Record(number, {self._label: block.heading}, title, place, Kind.HEADING))
        return section

    def _take_plain(self, line: Line, texts: list[str], section: _Section) -> bool:
        """A short cut for nearly every line of a large file: one that fills just our columns."""
        block, cells = section.layout.blocks[0], line.cells
        if cells.keys() != section.plain_places or not texts[0][:1].isalnum():
            return False
        if remarks.may_be_total(" ".join(texts)) or remarks.is_footer(texts[0]):
            return False
        used = {title: cells[place] for title, place in block.places.items()}
        self._rows += 1
        if self._label:
            self._kinds.labels_seen.add(used[self._label].text.lower())
        section.runs[0].append(Record(line.number, used, (used.get(self._member) or cells[min(cells)]).text))
        return True

    def _cut(self, line: Line, section: _Section) -> None:
        blocks = section.layout.blocks
        for block, run in zip(blocks, section.runs, strict=True):
            cells = line.cells
            if len(blocks) > 1:
                cells = {place: cell for place, cell in cells.items() if place in block.span}
            if cells:
                run += self._records(line, cells, block, section, is_first=len(run) == 1)

    def _records(
        self, line: Line, cells: dict[int, Cell], block: Block, section: _Section, *, is_first: bool
    ) -> Iterator[Record]:
        used = {title: cells[place] for title, place in block.places.items() if place in cells}
        start = min(cells)
        place = start if len(section.runs) > 1 else None
        record = Record(line.number, used, cells[start].text, place)
        if block.heading and is_first and self._numbers_the_group(record, block, section):
            self._findings.note(found.TITLES, line.number, block.places[self._member])
            del used[self._member]
        record.kind = self._kinds.kind_of(record, cells)
        if record.kind in (Kind.REMARK, Kind.TOTAL):
            # Its owner may yet say that a total is a row, which these would not be part of.
            strays = cells.keys() - block.places.values() - section.unused.keys()
            for at in strays if record.kind is Kind.TOTAL else ():
                self._findings.note(found.TOTAL, line.number, at, cells[at].text)
            yield record
            return
        more = self._others(line, cells, block, section, record) if len(cells) > len(used) else []
        if self._label in used:
            self._kinds.labels_seen.add(used[self._label].text.lower())
        if record.kind is Kind.ROW and self._member in used:
            record.text = used[self._member].text
            if more or place is not None:
                record.place = block.places[self._member]
        if used and (not more or self._member in used):
            self._rows += record.kind is Kind.ROW and (not self._member or self._member in used)
            yield record
        for at in more:
            self._rows += 1
            yield Record(
                line.number,
                used | {self._member: cells[at]},
                cells[at].text,
                at,
                Kind.MARKED if record.kind is Kind.MARKED else Kind.ROW,
                has_struck=record.has_struck,
            )

    def _numbers_the_group(self, record: Record, block: Block, section: _Section) -> bool:
        """The paper form has each group's number below its title, where the first account would be."""
        title = section.layout.header.cells[block.places[self._member]].text
        number = record.cells.get(self._member, Cell("")).text
        return not title[-1].isdecimal() and number == str(section.layout.blocks.index(block) + 1)

    def _others(
        self, line: Line, cells: dict[int, Cell], block: Block, section: _Section, record: Record
    ) -> list[int]:
        """Accounts for the cells outside our columns. Returns the places of those that are more members."""
        more, header = [], section.layout.header
        for place in sorted(cells.keys() - block.places.values()):
            cell = cells[place]
            if place in block.more and place in header.cells:
                more.append(place)
            elif place in block.more and self._is_like(cell, record):
                more.append(place)
                self._findings.note(found.ACROSS, line.number, place, cell.text)
            elif cell.fault == RUNS_ON:
                self._table.faults.append(Fault(line.number, f"column {letter(place)}", RUNS_ON))
            elif place in section.unused:
                record.has_struck |= cell.unstruck is not None
            elif line.width > header.width <= place:
                self._table.faults.append(Fault(line.number, f"column {letter(place)}", TOO_MANY_VALUES))
                record.is_left_out = True
                return []
            elif place in block.more or self._may_be_member(cell, place, block):
                if self._findings.doubt(found.UNTITLED, line.number, place, cell.text) == found.TAKE:
                    more.append(place)
            elif cell.text:
                record.has_struck |= cell.unstruck is not None
                self._findings.note(found.STRAY, line.number, place, cell.text)
        return more

    def _is_like(self, cell: Cell, record: Record) -> bool:
        """Tells one more member from a remark. A request's accounts must exist, which tells them apart."""
        if self._titles.holds_several or record.kind is Kind.MARKED:
            return True
        first = record.cells.get(self._member)
        return first is not None and _shape(cell.text) == _shape(first.text)

    def _may_be_member(self, cell: Cell, place: int, block: Block) -> bool:
        if place < block.places.get(self._member, place + 1) or cell.text != cell.text.upper():
            return False
        return self._titles.holds_several or remarks.is_code(cell.text)


def _texts(line: Line) -> dict[int, str]:
    return {place: cell.text.lower() for place, cell in line.cells.items()}


def _shape(code: str) -> tuple[bool, bool, int]:
    """Whether it has capitals alone, and digits; and without digits, its length."""
    has_digit = any(map(str.isdigit, code))
    return code == code.upper(), has_digit, 0 if has_digit else len(code)
