"""Which group each row of a spreadsheet belongs to, where not every row names one."""

import unicodedata
from collections.abc import Iterator

from core.tables.choices import Question
from core.tables.places import rows_named
from core.tables.table import Row, Table, plain, quoted
from mtp.forms import existing_groups
from mtp.forms.spreadsheet_columns import ACCOUNT, GROUP

# What people write for "in no group". As a label, it would put all such accounts in one.
NOT_LABELS = ("", "na", "none", "nogroup", "null", "nan", "tbd", "tbc", "unassigned", "ungrouped")
_GAP_ANSWERS = {
    "above": "They belong to the group above",
    "below": "They belong to the group that is named next below them",
    "new": "Each starts a new group",
}


def labelled(table: Table) -> Iterator[tuple[Row, str]]:
    """Each row that belongs to a group, with that group's label."""
    if existing_groups.is_coverage_export(table):
        if outside := [row.number for row in table.rows if not row.values[GROUP.title]]:
            table.notes.append(f"Left out, since they are in no group: {rows_named(outside)}.")
        yield from ((row, _label_of(table, row)) for row in table.rows if row.values[GROUP.title])
        return
    after_gaps = _after_gaps(table)
    answer = table.ask(_which_group(after_gaps)) if after_gaps else None
    if answer:
        table.notes.append(
            f"As you chose for {rows_named(after_gaps.values())}: {_GAP_ANSWERS[answer].lower()}."
        )
    label = ""
    for index, row in enumerate(table.rows):
        if row.values[GROUP.title]:
            label = _label_of(table, row)
        elif index in after_gaps and answer == "below":
            label = _label_below(table, index)
        elif index in after_gaps and answer == "new":
            label = f"row {row.number}\n{index}"  # which no cell can hold
        if label:
            yield row, label
        else:
            table.fault(row, GROUP, "It is empty, and there is no group above to continue.")


def _label_of(table: Table, row: Row) -> str:
    text = row.values[GROUP.title]
    if plain(text) in NOT_LABELS and text != "NA":
        table.fault(row, GROUP, f"{quoted(text)} is no label. Give the account a group, or delete its row.")
    return unicodedata.normalize("NFKC", text).casefold()


def _after_gaps(table: Table) -> dict[int, int]:
    """The rows with no label that a gap parts from a group's accounts: the number of each, by its index."""
    found, has_label, has_accounts = {}, False, False
    for index, row in enumerate(table.rows):
        if row.values[GROUP.title]:
            has_label, has_accounts = True, False
        elif row.after_gap and has_label and has_accounts:
            found[index] = row.number
        has_accounts |= bool(row.values[ACCOUNT.title])
    return found


def _which_group(after_gaps: dict[int, int]) -> Question:
    text = f"No group is named in {rows_named(after_gaps.values())}, which a gap parts from the group above."
    return Question("after-gap", text, _GAP_ANSWERS)


def _label_below(table: Table, index: int) -> str:
    """The next label before the next gap, as when a label stands in the middle of its rows."""
    for at in range(index + 1, len(table.rows)):
        if table.rows[at].after_gap:
            break
        if table.rows[at].values[GROUP.title]:
            return _label_of(table, table.rows[at])
    table.fault(table.rows[index], GROUP, "It is empty, and no group is named below it before the next gap.")
    return f"row {table.rows[index].number}\n{index}"
