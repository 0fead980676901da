"""Finds a file's table: its sheet or separator, and its header row, by the titles or as its owner says."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from core.tables.cells import MAX_COLUMNS, MAX_TITLE_ROWS, Line, Sheet, Unreadable, letter, quoted
from core.tables.choices import Choices, Question, Undecided
from core.tables.columns import Column, Titles, plain
from core.tables.reading import sheets
from core.tables.steps import layout as layouts
from core.tables.steps.layout import Layout, TwoColumns
from core.wording import listed

SAMPLE_ROWS = 5
SAMPLE_LENGTH = 40


class Sample(NamedTuple):
    """The start of a file, by which its owner matches its columns to ours."""

    rows: list[tuple[int, list[str]]]  # each row's number and texts
    header_row: int  # 0 if it has none
    places: dict[str, int]  # by our title, those that are matched so far


class Unmatched(Unreadable):
    """The titles do not tell which column is which, but the owner can."""

    def __init__(self, text: str, sample: Sample) -> None:
        super().__init__(text)
        self.sample = sample


@dataclass
class Found:
    """One way to read the file, with as much of it as has been looked at."""

    sheet: Sheet
    first_lines: list[Line] = field(default_factory=list)
    layout: Layout | None = None
    # Why there is no layout, or why no more lines can be read.
    two_columns: str = ""
    failure: Unreadable | None = None

    def lines(self) -> Iterator[Line]:
        if self.failure:
            raise self.failure
        return chain(self.first_lines, self.sheet.lines)


def find(data: bytes, titles: Titles, choices: Choices) -> Found:
    """Where the table is. Raises Unreadable, Unmatched, or Undecided between sheets."""
    found = _chosen(data, titles, choices)
    if choices.columns or choices.header_row is not None:
        found.layout = _by_hand(found, titles, choices)
    if found.layout:
        return found
    if found.failure:
        raise found.failure
    sample = _sample(found, titles, _likeliest_header(found, titles))
    missing = [column.title for column in titles.required if column.title not in sample.places]
    text = found.two_columns or (
        f"No header row has the column{'s' * (len(missing) != 1)} {', '.join(missing)}."
        if missing
        else "No row reads as a header."
    )
    if not any(len(line.cells) > 1 for line in found.first_lines):
        raise Unreadable(f"{text} The template shows them.")
    raise Unmatched(text, sample)


def sample_of(data: bytes, columns: Sequence[Column], choices: Choices) -> Sample:
    """For an owner who wants to match the columns otherwise than they were."""
    titles = Titles(columns)
    found = find(data, titles, choices)
    assert found.layout
    return _sample(found, titles, found.layout.header)._replace(places=found.layout.blocks[0].places)


def _chosen(data: bytes, titles: Titles, choices: Choices) -> Found:
    ways = sheets(data)
    if ways and not ways[0].name:
        return _best_separator(ways, titles)
    looked_at = [_look(sheet, titles) for sheet in ways]
    filled = [each for each in looked_at if each.first_lines or each.failure]
    if not filled:
        raise Unreadable("The workbook is empty.")
    chosen = _sheet_among(filled, choices.answers.get("sheet"))
    if others := [_sheet_named(each) for each in filled if each is not chosen]:
        chosen.sheet.notes.insert(
            0, f"Only the sheet {_sheet_named(chosen)} was read. Left out: {listed(others)}."
        )
    return chosen


def _sheet_named(found: Found) -> str:
    return quoted(found.sheet.name) + " (hidden)" * found.sheet.is_hidden


def _sheet_among(filled: list[Found], answer: str | None) -> Found:
    if named := [each for each in filled if each.sheet.name == answer]:
        return named[0]
    fitting = [each for each in filled if each.layout or each.two_columns]
    visible = [each for each in fitting or filled if not each.sheet.is_hidden]
    if answer is None and len(visible) == 1:
        return visible[0]
    names = listed([quoted(each.sheet.name) for each in visible or fitting or filled])
    if answer is not None:
        text, visible = f"The workbook has no sheet {quoted(answer)} with anything in it.", filled
    elif not visible:
        text = f"The table is only in a hidden sheet: {names}."
    elif fitting:
        text = f"The sheets {names} have these columns, and one sheet is read at a time."
    else:
        text = f"No sheet has a header with the columns that we look for. The workbook has {names}."
    options = {
        each.sheet.name: f"Read the sheet {_sheet_named(each)}" for each in visible or fitting or filled
    }
    raise Undecided([Question("sheet", text, options)])


def _best_separator(ways: list[Sheet], titles: Titles) -> Found:
    looked_at = []
    for sheet in ways:
        looked_at.append(_look(sheet, titles))
        if looked_at[-1].layout:
            return looked_at[-1]

    def fit(found: Found) -> tuple[int, int, int]:
        known = max((len(layouts.matches_in(line, titles)) for line in found.first_lines), default=0)
        widths = Counter(line.width for line in found.first_lines if line.width > 1)
        width, count = widths.most_common(1)[0] if widths else (0, 0)
        return known if width else 0, count, width

    best = max(looked_at, key=fit)
    return best if fit(best)[1] else next((each for each in looked_at if each.failure), best)


def _look(sheet: Sheet, titles: Titles) -> Found:
    found = Found(sheet)
    try:
        for line in islice(sheet.lines, MAX_TITLE_ROWS + SAMPLE_ROWS):
            found.first_lines.append(line)
    except Unreadable as failure:  # which matters only if this is the way in which the file is read
        found.failure = failure
    lines = found.first_lines
    for index in range(min(len(lines), MAX_TITLE_ROWS)):
        line, above = lines[index], lines[index - 1] if index else None
        below = lines[index + 1] if index + 1 < len(lines) else None
        merged_down = [cell for cell in line.cells.values() if cell.span[0] > 1 and titles.match(cell.text)]
        if below and below.number == line.number + 1 and merged_down:
            lines[index + 1] = layouts.joined(line, below, titles)
            continue
        try:
            found.layout = layouts.layout_of(line, titles, above, below)
        except TwoColumns as error:
            found.two_columns = str(error)
        if found.layout or found.two_columns:
            break
    return found


def _likeliest_header(found: Found, titles: Titles) -> Line:
    """The first of the rows with most of our titles, among those that are more than a heading."""
    if found.layout:
        return found.layout.header
    lines = found.first_lines[:MAX_TITLE_ROWS]
    widest = max((len(line.cells) for line in lines), default=0)
    return max(
        lines,
        key=lambda line: (2 * len(line.cells) > widest, len(layouts.matches_in(line, titles))),
        default=Line(0, {}),
    )


def _sample(found: Found, titles: Titles, header: Line) -> Sample:
    before = [line for line in found.first_lines if line.number <= header.number]
    shown = found.first_lines[max(len(before) - SAMPLE_ROWS, 0) : len(before) + SAMPLE_ROWS]
    width = max((max(line.cells) + 1 for line in shown), default=0)
    rows = [
        (
            line.number,
            [line.cells[at].text[:SAMPLE_LENGTH] if at in line.cells else "" for at in range(width)],
        )
        for line in shown
    ]
    matches = sorted(layouts.matches_in(header, titles).items(), key=lambda item: (item[1].rank, item[0]))
    return Sample(rows, header.number, {match.column.title: place for place, match in reversed(matches)})


def _by_hand(found: Found, titles: Titles, choices: Choices) -> Layout:
    if found.failure:
        raise found.failure
    header = _likeliest_header(found, titles)

    def refusal(text: str) -> Unmatched:
        return Unmatched(text, _sample(found, titles, header))

    if choices.header_row == 0:
        header = Line(0, {}, found.first_lines[0].width if found.first_lines else 0)
    elif choices.header_row is not None:
        chosen = [line for line in found.first_lines if line.number == choices.header_row]
        if not chosen:
            raise refusal(f"Row {choices.header_row} is empty, or too far down to be the header.")
        header = chosen[0]
    elif not layouts.matches_in(header, titles) and all(len(name) < 3 for name in choices.columns.values()):
        raise refusal(f"Say whether row {header.number} holds titles, since we know none of them.")
    ours = {plain(column.title): column.title for column in titles.columns}
    places: dict[str, int | None] = {}
    for title, name in choices.columns.items():
        if plain(title) not in ours:
            raise refusal(f"{quoted(title)} is not one of the columns {listed(list(ours.values()))}.")
        place = _place_of(name, header)
        if name and place is None:
            raise refusal(f"The file has no column {quoted(name)}. Give its letter or its title.")
        if place is not None and place in places.values():
            raise refusal(f"Column {letter(place)} is chosen twice.")
        places[ours[plain(title)]] = place
    with suppress(TwoColumns):
        layout = layouts.by_hand(header, titles, places)
        if missing := [each.title for each in titles.required if each.title not in layout.blocks[0].places]:
            raise refusal(f"Choose the column for {listed(missing)}.")
        return layout
    raise refusal(f"Row {header.number} has two titles for one column. Choose which to read.")


def _place_of(name: str, header: Line) -> int | None:
    """A column by its letter in capitals, or else by its title."""
    letters = {letter(place): place for place in range(MAX_COLUMNS)}
    if name in letters and (letters[name] <= max(header.cells, default=MAX_COLUMNS) or len(name) == 1):
        return letters[name]
    titled = [
        place for place, cell in header.cells.items() if plain(name) and plain(cell.text) == plain(name)
    ]
    if len(titled) == 1:
        return titled[0]
    return letters.get(name.upper()) if re.fullmatch("[a-z]|[A-Z]{2}", name) else None
