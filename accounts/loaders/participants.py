"""Nasdaq's list of market participants, which comes anew each day and is not the operator's to correct."""

from django.core.exceptions import ValidationError

from accounts import firm_names
from accounts.models import Firm, Permit
from core import wording
from core.tables.choices import Question
from core.tables.plan import MAX_EXAMPLES, Plan
from core.tables.table import Column, quoted

HOW_TO_RENAME = "If the firm has a new name, choose “Change the firm's name or contact” on its page first."
RENAMED = "renamed"
RENAMED_OPTIONS = {"skip": "Leave those rows out, and load the rest", "stop": "Load nothing"}


def compare(plan: Plan, firm: Column, permit: Column) -> None:
    """Counts the permits that the list lacks, and asks about those that it gives under another name."""
    names = {each["id"]: each["name"] for each in plan.stored[Firm]}
    holders = {each["number"]: names[each["firm_id"]] for each in plan.stored[Permit]}
    rows = list(zip(map(str.upper, plan.cells(permit)), plan.cells(firm), strict=True))
    if count := len(holders.keys() - {number for number, _ in rows}):
        plan.table.notes.append(
            f"The file does not mention {count:,} of the permits here. A load removes and suspends none."
        )
    renamed = {
        (number, name)
        for number, name in rows
        if name and holders.get(number, name) != name
        if firm_names.folded(holders[number]) != firm_names.folded(name)
    }
    if not renamed:
        return
    # Another MPID under the new name would add a second firm, and the first could then not take that name.
    new_names = {firm_names.folded(name) for _, name in renamed} - set(map(firm_names.folded, names.values()))
    left_out = {
        index: f"{number} is {quoted(name)} in the file and {quoted(holders[number])} here"
        if (number, name) in renamed
        else f"{quoted(number)} is under the new name {quoted(name)} too"
        for index, (number, name) in enumerate(rows)
        if (number, name) in renamed or firm_names.folded(name) in new_names
    }
    _ask(plan, [(plan.table.rows[index].number, what) for index, what in left_out.items()])
    plan.keep_rows([index not in left_out for index in range(len(rows))])


def _ask(plan: Plan, found: list[tuple[int, str]]) -> None:
    shown = "; ".join(f"row {row}, {what}" for row, what in found[:MAX_EXAMPLES])
    text = (
        f"MPIDs whose firm has another name here ({wording.counted(len(found), 'row')}): {shown}. "
        f"A load renames no firm and moves no permit. {HOW_TO_RENAME}"
    )
    if plan.table.ask(Question(RENAMED, text, RENAMED_OPTIONS)) == "stop":
        raise ValidationError({"file": text})
    plan.warn(f"Left out: {text}")
