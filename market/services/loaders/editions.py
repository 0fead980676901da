"""A symbol directory's last line says when it was made. An older one must not undo a newer one unnoticed.

The line names no time zone. Its times are compared only with one another, so they are stored as if in UTC.
"""

import re
from datetime import UTC, datetime
from functools import partial

from django.core.exceptions import ValidationError

from core import wording
from core.tables.choices import Question
from core.tables.plan import Plan
from core.tables.table import Table, plain
from market.models import DirectoryEdition

OLDER = "older"
OLDER_OPTIONS = {
    "stop": "Load nothing",
    "load": "Load it all the same: names and round lots go back to what it says",
}
_TIME = re.compile(r"(?<!\d)(\d\d)(\d\d)(\d{4}) ?(\d\d):?(\d\d)")


def last_line(table: Table) -> str:
    """The line “File Creation Time: 0721202521:31”. Empty if the file lacks it."""
    return next((line for line in table.footer if plain(line).startswith("filecreationtime")), "")


def check_age(plan: Plan, covered: tuple[str, ...]) -> None:
    """Says when the file was made, asks if a newer one has been loaded, and plans to remember its time."""
    if not covered or not (line := last_line(plan.table)):
        return
    if (made := _time_in(line)) is None:
        plan.doubts.append("The time in the file's last line cannot be read, so it may be an old file.")
        return
    plan.table.notes.append(f"The file was created on {_shown(made)}.")
    known = {each["directory"]: each["created_at"] for each in plan.stored[DirectoryEdition]}
    if newer := [name for name in covered if known.get(name, made) > made]:
        name = max(newer, key=known.__getitem__)
        _ask(plan, f"This file, of {_shown(made)}, is older than the {name}.txt of {_shown(known[name])}")
    # The newest time is kept, so that an older file is still doubted once it has been loaded.
    for name in covered:
        if name not in known or known[name] < made:
            plan.other_writes.append(partial(_remember, name, made))


def _ask(plan: Plan, comparison: str) -> None:
    text = f"{comparison}, which has been loaded."
    if plan.table.ask(Question(OLDER, text, OLDER_OPTIONS)) == "stop":
        raise ValidationError({"file": f"{text} Fetch today's file."})
    plan.doubts.append(f"{text} Securities that were listed in between count as gone.")


def _remember(directory: str, made: datetime) -> None:
    DirectoryEdition.objects.update_or_create(directory=directory, defaults={"created_at": made})


def _time_in(line: str) -> datetime | None:
    if not (found := _TIME.search(line)):
        return None
    month, day, year, hour, minute = map(int, found.groups())
    try:
        return datetime(year, month, day, hour, minute, tzinfo=UTC)
    except ValueError:
        return None


def _shown(made: datetime) -> str:
    return f"{wording.long_day(made.date())} at {made:%H:%M}"
