"""What a header row says of the rows below it: which place holds which column.

A header is one block of columns, or several side by side as on the paper form. Each is a table of its own.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from msgspec.structs import replace

from core.tables.cells import MAX_COLUMNS, Cell, Line, letter, quoted
from core.tables.columns import LOOSE, Column, Match, Titles, plain, stem


class TwoColumns(Exception):
    """A header has two titles for one column, and nothing tells which is meant."""


@dataclass
class Block:
    places: dict[str, int]  # by our title
    # Further places that hold the members, as under "Account 2", or under no title at all.
    more: list[int] = field(default_factory=list)
    span: range = range(MAX_COLUMNS)
    # On the paper form, the title that names the group whose accounts stand below it.
    heading: Cell | None = None


@dataclass
class Layout:
    header: Line
    blocks: list[Block]
    notes: list[str] = field(default_factory=list)
    # The labels are in heading rows alone, and the first of those is the row above the header.
    starts_above: bool = False

    @property
    def unused(self) -> dict[int, str]:
        """The titles whose columns are not read, by place."""
        used = {place for block in self.blocks for place in (*block.places.values(), *block.more)}
        return {place: cell.text for place, cell in sorted(self.header.cells.items()) if place not in used}


def matches_in(line: Line, titles: Titles) -> dict[int, Match]:
    return {place: match for place, cell in sorted(line.cells.items()) if (match := titles.match(cell.text))}


def layout_of(line: Line, titles: Titles, above: Line | None, below: Line | None) -> Layout | None:
    """The layout, if the line is a header. Raises TwoColumns."""
    matches = matches_in(line, titles)
    # "Firm 1" beside "PERMIT1" is a row, though each is like a title.
    if not titles.holds_several and all(match.rank >= LOOSE for match in matches.values()):
        return None
    missing = set(titles.required) - {match.column for match in matches.values()}
    layout = None
    if not missing:
        layout = _arranged(line, matches, titles, titles.required)
    elif missing == {titles.member} and titles.holds_several:
        layout = _as_on_paper(line, matches, titles)
    elif missing == {titles.label} and (_has_heading(above, titles) or _has_heading(below, titles)):
        layout = _arranged(line, matches, titles, [each for each in titles.required if not each.is_label])
        layout.starts_above = _has_heading(above, titles)
    if layout:
        _reach_untitled(layout, titles)
    return layout


def by_hand(line: Line, titles: Titles, places: Mapping[str, int | None]) -> Layout:
    """The layout with these places, or None for a column not to be read. The rest go by their titles."""
    matches = {
        place: match
        for place, match in matches_in(line, titles).items()
        if match.column.title not in places and place not in places.values()
    }
    block = _block(line, matches, [])
    notes = [f"Row {line.number} was read as titles: {_sample(line)}."] if line.cells else []
    block.places |= {title: place for title, place in places.items() if place is not None}
    layout = Layout(line, [block], notes)
    _reach_untitled(layout, titles)
    return layout


def _sample(line: Line) -> str:
    return ", ".join(quoted(cell.text) for _, cell in sorted(line.cells.items())[:5])


def joined(top: Line, below: Line, titles: Titles) -> Line:
    """The one header that two rows make, where some titles are merged down and others stand above several."""
    cells = dict(below.cells)
    for start, title in top.cells.items():
        match = titles.match(title.text)
        for place in range(start, min(start + title.span[1], MAX_COLUMNS)) if match else ():
            assert match
            own = titles.match(cells[place].text) if place in cells else None
            if (own is None or own.column == match.column) and (place == start or match.column.is_member):
                cells[place] = Cell(title.text)
    return Line(below.number, cells)


def _has_heading(line: Line | None, titles: Titles) -> bool:
    return bool(line and titles.label_in(line.cells[min(line.cells)].text))


def _arranged(line: Line, matches: dict[int, Match], titles: Titles, required: list[Column]) -> Layout:
    layout = Layout(line, [])
    parts = _parts(line, matches)
    if not all({match.column for match in part.values()} >= set(required) for part in parts):
        parts = [matches]
    layout.blocks = [_block(line, part, layout.notes) for part in parts]
    _set_spans(layout.blocks, [min(part) for part in parts])
    return layout


def _parts(line: Line, matches: dict[int, Match]) -> list[dict[int, Match]]:
    """Cuts a header wherever its first title comes again."""
    first = stem(line.cells[min(matches)].text)
    parts: list[dict[int, Match]] = []
    for place, match in matches.items():
        if stem(line.cells[place].text) == first:
            parts.append({})
        parts[-1][place] = match
    return parts


def _set_spans(blocks: list[Block], starts: list[int]) -> None:
    for block, start, stop in zip(blocks, [0, *starts[1:]], [*starts[1:], MAX_COLUMNS], strict=True):
        block.span = range(start, stop)


def _block(line: Line, matches: dict[int, Match], notes: list[str]) -> Block:
    block = Block({})
    for place, match in sorted(matches.items(), key=lambda item: item[1].rank):
        column, text = match.column, line.cells[place].text
        first = block.places.setdefault(column.title, place)
        if first == place:
            if match.rank >= LOOSE and "(" in text:
                notes.append(f"Column {letter(place)}, {quoted(text)}, was read as {column.title}.")
        elif column.is_member and _continues(text, line.cells[first].text):
            block.more.append(place)
            if not column.holds_several:
                notes.append(f"Column {letter(place)}, {quoted(text)}, was read as one more {column.title}.")
        elif match.rank == matches[first].rank or (column.is_code and match.rank == 1):
            raise TwoColumns(
                f"Row {line.number} has two columns for {column.title}: {letter(first)} and {letter(place)}."
            )
        elif not column.is_code:
            notes.append(
                f"Column {letter(first)}, {quoted(line.cells[first].text)}, was read as {column.title}, "
                f"though column {letter(place)}, {quoted(text)}, may be meant."
            )
    return block


def _continues(title: str, first: str) -> bool:
    """As "Account 2" does "Account". Beside that, "Accounts" may be a count."""
    return stem(title) == stem(first) and plain(title) != f"{plain(first)}s"


def _as_on_paper(line: Line, matches: dict[int, Match], titles: Titles) -> Layout | None:
    """Each group has a column of accounts under its own name, and its other columns beside that."""
    assert titles.label and titles.member
    parts = _parts(line, matches)
    if not all(
        {match.column for match in part.values()} >= set(titles.required) - {titles.member} for part in parts
    ):
        return None
    layout = Layout(line, [_block(line, part, []) for part in parts])
    for block in layout.blocks:
        place = block.places[titles.member.title] = block.places.pop(titles.label.title)
        title = line.cells[place]
        if len(parts) == 1 and not title.text[-1].isdecimal():
            return None  # an ordinary header that lacks its column of accounts
        # Two titles may be alike, and still name two groups.
        block.heading = replace(title, text=f"{title.text} at {letter(place)}{line.number}")
    if len(parts) == 1 and layout.unused:
        return None
    _set_spans(layout.blocks, [min(part) for part in parts])
    return layout


def _reach_untitled(layout: Layout, titles: Titles) -> None:
    """Lets the members run on into the untitled columns after theirs, if their title speaks of several."""
    for block in layout.blocks:
        if not titles.member or titles.member.title not in block.places:
            continue
        last = max([block.places[titles.member.title], *block.more])
        title = layout.header.cells.get(last, Cell(""))
        is_plural = plain(title.text).endswith("s") or title.span[1] > 1
        # In a text file, a value beyond the header may be the rest of a name with a comma in it.
        stop = block.span.stop if titles.holds_several else layout.header.width or block.span.stop
        for place in range(last + 1, min(stop, block.span.stop)) if titles.holds_several or is_plural else ():
            if place in layout.header.cells or place in block.places.values():
                break
            block.more.append(place)
