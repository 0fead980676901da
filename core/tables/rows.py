"""A file that has been read: its rows, its faults, and what its owner must be told or asked."""

from dataclasses import dataclass, field
from typing import NamedTuple

from core.tables.choices import NO_CHOICES, Choices, Question
from core.tables.columns import Column

MAX_FAULTS_SHOWN = 100


class Row(NamedTuple):
    number: int  # as the spreadsheet shows it; rows that stand side by side have the same
    values: dict[str, str]  # by column title
    # Something parts it from the row before, such as a blank row, so it may not belong with that one.
    after_gap: bool = False
    # Its member is empty because the owner chose to leave that out.
    lost_member: bool = False
    # Which of the file's tables it is in. A new header, or a heading that was left out, starts the next.
    part: int = 0


class Fault(NamedTuple):
    row: int
    column: str
    text: str

    def __str__(self) -> str:
        return f"Row {self.row}, {self.column}: {self.text}"


@dataclass
class Table:
    rows: list[Row] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    # Worth a look in the preview, but no reason to refuse. All that was left out is named here.
    notes: list[str] = field(default_factory=list)
    # Every title in the file's header, and the lines that were left out below its rows.
    titles: list[str] = field(default_factory=list)
    footer: list[str] = field(default_factory=list)
    # Where that header has our columns, by our titles.
    places: dict[str, int] = field(default_factory=dict)
    # The labels met so far, in small letters. A later block may continue one.
    labels: set[str] = field(default_factory=set)
    choices: Choices = NO_CHOICES
    # Those still to be answered. The table must not be used while there are any.
    questions: list[Question] = field(default_factory=list)

    def ask(self, question: Question) -> str | None:
        """The owner's answer, or None after noting that one is needed."""
        answer = self.choices.answers.get(question.name)
        if answer in question.options:
            return answer
        self.questions.append(question)
        return None

    def fault(self, row: Row, column: Column, text: str) -> None:
        self.faults.append(Fault(row.number, column.title, text))

    def messages(self) -> list[str]:
        """The first faults, in the order of the file."""
        faults = sorted(dict.fromkeys(self.faults), key=lambda fault: fault.row)
        shown = [str(fault) for fault in faults[:MAX_FAULTS_SHOWN]]
        more = len(faults) - len(shown)
        return [*shown, f"There are {more:,} more."] if more else shown
