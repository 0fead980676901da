"""What only a file's owner can decide: the questions that stop a load, and the answers to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from django.core.exceptions import ValidationError


class Question(NamedTuple):
    """Something in a file that can be read in more than one way."""

    # Also the command line's option: `hidden` is answered with `--hidden`.
    name: str
    # What was found, and where.
    text: str
    # What each answer does, by the answer.
    options: Mapping[str, str]


@dataclass(frozen=True)
class Choices:
    """How the owner wants the file read."""

    # By the name of the question.
    answers: Mapping[str, str] = field(default_factory=dict)
    # Columns matched by hand: by our title, the file's column letter or title. Empty for one not to be read.
    columns: Mapping[str, str] = field(default_factory=dict)
    # The row that holds the file's titles, if it was chosen by hand. 0 if the file has none.
    header_row: int | None = None


NO_CHOICES = Choices()


class Undecided(ValidationError):
    """The file is not used until these questions are answered."""

    def __init__(self, questions: Sequence[Question]) -> None:
        super().__init__({"file": [question.text for question in questions]})
        self.questions = list(questions)
