"""The command line's way to answer a file's questions, and to match its columns.

A command calls `add_options` on its parser, passes `choices_in(options)` to the reader, and prints
`explained(error)` when the file is refused.
"""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable, Mapping
from shlex import quote
from typing import Any

from django.core.exceptions import ValidationError

from core.tables.cells import letter, quoted
from core.tables.choices import Choices, Undecided
from core.tables.findings import DOUBTS
from core.tables.steps.header import Unmatched

_ANSWER = "answer:"


def add_options(parser: ArgumentParser, more: Iterable[tuple[str, Iterable[str], str]] = ()) -> None:
    """`more` are the loaders' own questions: the name of each, its answers, and what it is about."""
    group = parser.add_argument_group("how to read the file")
    group.add_argument("--sheet", dest=f"{_ANSWER}sheet", metavar="NAME", help="the sheet to read")
    group.add_argument(
        "--header-row", type=int, metavar="N", help="the row with the titles; 0 if there is none"
    )
    group.add_argument(
        "--column",
        action="append",
        type=_pair,
        metavar="OURS=THEIRS",
        help="match one of our columns to the file's, by its letter or title, as in Permit=C",
    )
    for name, answers, about in (*((each.name, each.options, each.about) for each in DOUBTS), *more):
        group.add_argument(f"--{name}", dest=f"{_ANSWER}{name}", choices=list(answers), help=about)


def _pair(text: str) -> tuple[str, str]:
    ours, equals, theirs = text.partition("=")
    if not equals:
        raise ArgumentTypeError("give our column, an equals sign and the file's, as in Permit=C")
    return ours.strip(), theirs.strip()


def choices_in(options: Mapping[str, Any]) -> Choices:
    answers = {
        name.removeprefix(_ANSWER): answer
        for name, answer in options.items()
        if name.startswith(_ANSWER) and answer is not None
    }
    return Choices(answers, dict(options.get("column") or ()), options.get("header_row"))


def explained(error: ValidationError) -> list[str]:
    """A refusal's lines, with the options that would settle it."""
    if isinstance(error, Undecided):
        lines = []
        for question in error.questions:
            lines.append(question.text)
            lines += [
                f"  --{question.name} {quote(answer)}: {does}" for answer, does in question.options.items()
            ]
        return lines
    if isinstance(error, Unmatched):
        row = error.sample.header_row
        texts = dict(error.sample.rows).get(row, [])
        titles = ", ".join(f"{letter(place)} {quoted(text)}" for place, text in enumerate(texts) if text)
        advice = (
            "Match a column with --column OURS=LETTER. Give the titles' row with --header-row, or 0 for none."
        )
        return [str(error), f"Row {row} has: {titles}.", advice]
    return error.messages
