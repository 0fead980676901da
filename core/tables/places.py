"""Names a set of rows or cells in a sentence, however many they are."""

from collections.abc import Iterable

from core.tables.cells import letter, quoted
from core.wording import listed

MAX_NAMED = 20
MAX_QUOTED = 3


def rows_named(numbers: Iterable[int]) -> str:
    """In the form "row 3", "rows 2 to 4 and 9" or "rows 2, 4 and 310 more"."""
    ordered = sorted(set(numbers))
    runs: list[list[int]] = []
    for number in ordered:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    words: list[str] = []
    for run in runs[:MAX_NAMED]:
        words += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    if more := sum(map(len, runs[MAX_NAMED:])):
        words.append(f"{more:,} more")
    return f"row{'s' * (len(ordered) != 1)} {listed(words)}"


class Places:
    """Rows and cells that have something in common, with the first of their texts."""

    def __init__(self) -> None:
        self._rows: set[int] = set()
        self._cells: dict[tuple[int, int], None] = {}
        self._more_cells = 0
        self._shared: set[int] = set()
        self._texts: dict[str, None] = {}

    def add(self, number: int, place: int | None = None, text: str = "") -> None:
        """Adds a row, or with `place` one cell of it."""
        if place is None:
            self._rows.add(number)
        elif len(self._cells) < MAX_NAMED:
            self._cells[number, place] = None
        else:
            self._more_cells += 1
        if text and len(self._texts) <= MAX_QUOTED:
            self._texts[quoted(text)] = None

    def add_part(self, number: int, place: int | None, text: str) -> None:
        """Adds a row, or with `place` one of several entries that stand side by side in it."""
        self.add(number, place, text)
        if place is not None:
            self._shared.add(number)

    def __len__(self) -> int:
        return len(self._rows) + len(self._cells) + self._more_cells

    def __str__(self) -> str:
        """In the form "rows 2 to 4 (“AAAA”, “BBBB”, “CCCC”)"."""
        parts = [rows_named(self._rows)] if self._rows else []
        if self._cells:
            names = [f"{letter(place)}{number}" for number, place in sorted(self._cells)]
            names += [f"{self._more_cells:,} more"] * bool(self._more_cells)
            cells = f"cell{'s' * (len(names) > 1)} {listed(names)}"
            parts.append(f"the part of {rows_named(self._shared)} at {cells}" if self._shared else cells)
        texts = [*list(self._texts)[:MAX_QUOTED], *["…"] * (len(self._texts) > MAX_QUOTED)]
        return ", and ".join(parts) + (f" ({', '.join(texts)})" if texts else "")
