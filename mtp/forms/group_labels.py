"""Which group each row of a spreadsheet belongs to, where its label does not settle that."""

import unicodedata
from collections.abc import Iterator
from itertools import pairwise

from core.tables.choices import Question
from core.tables.places import Places, rows_named
from core.tables.table import Row, Table, plain, quoted
from mtp.forms import existing_groups
from mtp.forms.spreadsheet_columns import ACCOUNT, GROUP

# What people write for "in no group". As a label, it would put all such accounts in one.
NOT_LABELS = ("", "na", "none", "nogroup", "null", "nan", "tbd", "tbc", "unassigned", "ungrouped")
_NO_GROUP = {
    "skip": "Leave them out: they are in no group",
    "above": "They belong to the group above",
    "below": "They belong to the group that is named next below them",
    "new": "Each starts a new group",
}
_SAME_LABEL = {"separate": "They are separate groups", "same": "They are one group"}


def labelled(table: Table) -> Iterator[tuple[Row, str]]:
    """Each row that belongs to a group, with a key for that group. No cell can hold a key's line break."""
    if existing_groups.is_coverage_export(table):
        if outside := [row.number for row in table.rows if not row.values[GROUP.title]]:
            table.notes.append(f"Left out, since their Group is empty: {rows_named(outside)}.")
        yield from ((row, _label_of(table, row)) for row in table.rows if row.values[GROUP.title])
        return
    unclear, separate = _unclear(table), _separate_labels(table)
    answer = _ask(table, "no-group", "Group is empty, and need not mean the one above", unclear, _NO_GROUP)
    label, skipped = "", []
    for index, row in enumerate(table.rows):
        if row.values[GROUP.title]:
            label = _label_of(table, row)
            label += f"\n{row.part}" * (label in separate)
        elif index in unclear and answer == "below":
            label = _label_below(table, index)
            label += f"\n{row.part}" * (label in separate)
        elif index in unclear and answer != "above":
            label = f"{'new' if answer == 'new' else 'skip'}\n\n{index}"
        if label.startswith("skip\n\n"):
            skipped.append(row.number)
        elif label:
            yield row, label
        else:
            table.fault(row, GROUP, "It is empty, and there is no group above to continue.")
    if len(skipped) > len(unclear):
        table.notes.append(f"Left out, since their Group is empty: {rows_named(skipped)}.")


def _ask(table: Table, name: str, finding: str, rows: dict[int, Row], options: dict[str, str]) -> str | None:
    if not rows:
        return None
    places = Places()
    for row in rows.values():
        places.add(row.number, text=row.values[GROUP.title] or row.values[ACCOUNT.title])
    if answer := table.ask(Question(name, f"{finding}: {places}.", options)):
        table.notes.append(f"{finding}: {places}. You chose: {options[answer].lower()}.")
    return answer


def _folded(row: Row) -> str:
    return unicodedata.normalize("NFKC", row.values[GROUP.title]).casefold()


def _label_of(table: Table, row: Row) -> str:
    text = row.values[GROUP.title]
    if plain(text) in NOT_LABELS and text != "NA":
        table.fault(row, GROUP, f"{quoted(text)} is no label. Give the account a group, or delete its row.")
    return _folded(row)


def _unclear(table: Table) -> dict[int, Row]:
    """By their indexes, the rows with no label that need not continue the group above.

    That is any after a gap. It is every one in a file that labels each row, as an inventory of accounts does.
    """
    is_repeated = any(
        _folded(first) == _folded(second) != "" and first.number != second.number
        for first, second in pairwise(table.rows)
    )
    is_inventory = table.places.get(ACCOUNT.title, 0) < table.places.get(GROUP.title, 0)
    labels_each = is_repeated or is_inventory or existing_groups.is_export(table)
    found, has_label, has_accounts, number = {}, False, False, 0
    for index, row in enumerate(table.rows):
        accounts = row.values[ACCOUNT.title]
        if row.values[GROUP.title]:
            has_label, has_accounts = True, False
        elif has_label and not has_accounts:
            pass  # the first row under a heading
        elif (row.after_gap and has_label) or (labels_each and accounts and row.number != number):
            found[index] = row
        has_accounts, number = has_accounts or bool(accounts), row.number
    return found


def _separate_labels(table: Table) -> set[str]:
    """The labels that name one group in each of several tables, as when each desk counts from 1."""
    parts: dict[str, int] = {}
    again = {
        index: row
        for index, row in enumerate(table.rows)
        if row.values[GROUP.title] and parts.setdefault(_folded(row), row.part) != row.part
    }
    answer = _ask(
        table, "same-label", "A label comes again under another header or heading", again, _SAME_LABEL
    )
    return set() if answer == "same" else set(map(_folded, again.values()))


def _label_below(table: Table, index: int) -> str:
    """The next label before the next gap, as when a label stands in the middle of its rows."""
    for at in range(index + 1, len(table.rows)):
        if table.rows[at].after_gap:
            break
        if table.rows[at].values[GROUP.title]:
            return _label_of(table, table.rows[at])
    table.fault(table.rows[index], GROUP, "It is empty, and no group is named below it before the next gap.")
    return f"new\n\n{index}"
