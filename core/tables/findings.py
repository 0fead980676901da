"""Whatever the reader does not plainly read in a file is entered here, and so reaches the file's owner.

A finding is a note, or a doubt, which stops the load until the owner has answered.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple, Protocol

from core.tables.choices import Question
from core.tables.places import Places
from core.tables.rows import Table

TAKE, SKIP, EMPTY = "take", "skip", "empty"


class Doubt(NamedTuple):
    """A kind of question. In `finding`, {} stands for the rows or cells."""

    name: str
    about: str  # for the command line's help
    finding: str
    options: Mapping[str, str]


HIDDEN = Doubt(
    "hidden",
    "hidden, filtered or invisible rows",
    "Hidden, filtered out or invisible in your spreadsheet program: {}.",
    {SKIP: "Leave them out", TAKE: "Read them like the others"},
)
HIDDEN_COLUMNS = Doubt(
    "hidden-columns",
    "values in hidden columns",
    "In a hidden column: {}.",
    {EMPTY: "Read those cells as empty", TAKE: "Read them like the others"},
)
STRUCK = Doubt(
    "struck",
    "rows with text that is struck through",
    "Struck through, wholly or in part: {}.",
    {
        SKIP: "Leave them out whole",
        EMPTY: "Leave out only the struck text, and read the rest",
        TAKE: "Read them like the others",
    },
)
UNSAVED = Doubt(
    "unsaved",
    "formulas with no saved value",
    "A formula has no saved value: {}. To get the values, open the file and save it again.",
    {SKIP: "Leave those rows out", EMPTY: "Read those cells as empty"},
)
UNTITLED = Doubt(
    "untitled",
    "symbols or numbers in columns with no title",
    "In a column with no title, but like a symbol or a number: {}.",
    {TAKE: "Read them as more of what each row lists", SKIP: "Leave them out"},
)
TOTALS = Doubt(
    "totals",
    "rows that may be totals",
    "Like a row of totals, but it could be a row of the table: {}.",
    {SKIP: "Leave them out", TAKE: "Read them like the others"},
)
REMARKS = Doubt(
    "remarks",
    "rows that may be headings or remarks",
    "Like a heading or a remark, rather than a row of the table: {}.",
    {SKIP: "Leave them out", TAKE: "Read them like the others"},
)
UNLABELLED = Doubt(
    "unlabelled",
    "rows that leave their firm or permit empty, below one that gives it",
    "No firm or permit is given, as below a merged cell that was saved as CSV: {}.",
    {TAKE: "They belong to the one above them", SKIP: "Leave them out"},
)
DOUBTS = (HIDDEN, HIDDEN_COLUMNS, STRUCK, UNSAVED, UNTITLED, TOTALS, REMARKS, UNLABELLED)

UNUSED = "These columns are not used: "
ABOVE = "Left out, above the header: {}."
TITLES = "Read as titles, not as a row: {}."
HEADING = "Read as a heading for the rows below: {}."
IN_HEADING = "Left out, since they are in a heading row: {}."
TOTAL = "Left out as totals: {}."
REMARK = "Left out as a heading, remark or footer: {}."
STRAY = "Left out, since their column has no title: {}."
ACROSS = "Read as more of what each row lists, though their column has no title: {}."
DITTO = "Ditto marks were read as the value above them: {}."
NUMBER = "A symbol or a permit is stored as a number in {}. Check that no leading zero was lost."


class Entry(Protocol):
    """A row of the file, or one of several entries side by side in it."""

    number: int
    place: int | None  # None if it has the row to itself
    text: str


class Findings:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._notes: dict[str, Places] = defaultdict(Places)
        self._doubts: dict[str, Places] = defaultdict(Places)

    def note(self, wording: str, number: int, place: int | None = None, text: str = "") -> None:
        """Enters a row, or with `place` one cell."""
        self._notes[wording].add(number, place, text)

    def note_record(self, wording: str, record: Entry, text: str = "") -> None:
        self._notes[wording].add_part(record.number, record.place, text or record.text)

    def doubt(self, doubt: Doubt, number: int, place: int, text: str) -> str | None:
        """Enters a doubtful cell, and gives the owner's answer if there is one."""
        self._doubts[doubt.name].add(number, place, text)
        return self._answer_to(doubt)

    def doubt_record(self, doubt: Doubt, record: Entry, text: str = "") -> str | None:
        self._doubts[doubt.name].add_part(record.number, record.place, text or record.text)
        return self._answer_to(doubt)

    def _answer_to(self, doubt: Doubt) -> str | None:
        answer = self._table.choices.answers.get(doubt.name)
        return answer if answer in doubt.options else None

    def close(self) -> None:
        """Gives the table its questions and its notes, with the gravest first."""
        notes = []
        for doubt in DOUBTS:
            if places := self._doubts.get(doubt.name):
                finding = doubt.finding.format(
                    f"{len(places):,} in all, {places}" if len(places) > 1 else places
                )
                if answer := self._table.ask(Question(doubt.name, finding, doubt.options)):
                    notes.append(f"{finding} You chose: {doubt.options[answer].lower()}.")
        self._table.notes[:0] = notes
        self._table.notes += [wording.format(places) for wording, places in self._notes.items()]
