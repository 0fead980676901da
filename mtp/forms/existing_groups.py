"""Which of a spreadsheet's groups are groups that the firm already has.

Our exports give a group's number where a hand-made file gives a label, and people label their groups 1 and 2.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from core.tables.choices import Question
from core.tables.table import Column, Row, Table, plain
from core.wording import first_few
from mtp import selectors, validation
from mtp.changes import GroupState
from mtp.forms.spreadsheet_columns import ACCOUNT, ACTION, EXISTING, GROUP
from mtp.models import DefaultAction, in_force
from mtp.schedule.batched_queries import accounts_by_symbol, batches

MAX_NAMED = 20


@dataclass
class Listed:
    """A group as the file lists it."""

    label: str
    first_row: Row
    symbols: list[str] = field(default_factory=list)
    # What its rows have said, by column.
    said: dict[Column, str] = field(default_factory=dict)


def number_in(text: str) -> int | None:
    found = re.fullmatch(r"(?:group *)?([0-9]{1,18})(?:\.0)?", text.lower())
    return int(found[1]) if found else None


def is_coverage_export(table: Table) -> bool:
    """The list of accounts, in which an empty group means that the account is in none."""
    return bool({"covered", "nextchange"} & set(map(plain, table.titles)))


def is_export(table: Table) -> bool:
    titles = set(map(plain, table.titles))
    return is_coverage_export(table) or "on" in titles or {"firms", "since"} <= titles


def settle(
    table: Table, groups: Sequence[Listed], own_ids: Collection[int], firm_id: int | None
) -> list[Listed]:
    """Gives each existing group its number. Returns the groups, less those that stay as they are."""
    has_column = plain(EXISTING.title) in map(plain, table.titles) or table.choices.columns.get(
        EXISTING.title
    )
    if has_column and not is_export(table):
        return list(groups)
    own_ids = set(own_ids) - {int(group.said[EXISTING]) for group in groups if EXISTING in group.said}
    numbered = {
        number: group
        for group in groups
        if EXISTING not in group.said and (number := number_in(group.label)) in own_ids and number
    }
    stored = _stored(numbered)
    # An export's title and a shared account each suggest the existing group. One alone is not enough.
    signs = {
        number: is_export(table) + bool(stored[number].accounts.intersection(numbered[number].symbols))
        for number in stored
    }
    doubtful = [number for number, count in signs.items() if count == 1]
    is_meant = bool(doubtful) and table.ask(_which_group(doubtful)) == "existing"
    meant = [number for number, count in signs.items() if count == 2 or (count and is_meant)]
    for number in meant:
        numbered[number].said[EXISTING] = str(number)
    if is_coverage_export(table):
        _keep_unlisted(table, groups, [(numbered[number], stored[number]) for number in meant], firm_id)
        _note_whole_groups_cleared(table, set(own_ids) - set(meant), firm_id)
    same = {number for number in meant if _is_same(numbered[number], stored[number])}
    if changed := [number for number in meant if number not in same]:
        table.notes.insert(0, f"The file changes your {_named(changed)}: it lists the whole new membership.")
    if same:
        table.notes.append(f"Left out, since the file changes nothing there: your {_named(sorted(same))}.")
    if is_export(table) and (missing := sorted(set(own_ids) - set(meant))):
        table.notes.append(
            f"Not in the file, and so not ended: your {_named(missing)}. That takes a disable request."
        )
    return [group for group in groups if int(group.said.get(EXISTING, 0)) not in same]


def _stored(ids: Collection[int]) -> dict[int, GroupState]:
    actions = DefaultAction.objects.filter(in_force(selectors.EVENTUALLY))
    rows = [row for batch in batches(ids) for row in actions.filter(group__in=batch)]
    return {group.id: group for group in selectors.with_accounts(rows, selectors.EVENTUALLY) if group.id}


def _is_same(group: Listed, stored: GroupState) -> bool:
    return (group.said.get(ACTION), set(group.symbols)) == (stored.default_action, stored.accounts)


def _named(numbers: Sequence[int]) -> str:
    return f"group{'s' * (len(numbers) > 1)} {first_few(list(map(str, numbers)), MAX_NAMED)}"


def _which_group(numbers: Sequence[int]) -> Question:
    return Question(
        "group-numbers",
        f"The file lists {_named(sorted(numbers))}, and you already have {_named(sorted(numbers))}.",
        {
            "existing": "Change what I have: the file lists the whole new membership",
            "new": "Make new groups: the numbers are only labels",
        },
    )


def _note_whole_groups_cleared(table: Table, absent_ids: Collection[int], firm_id: int | None) -> None:
    """An enable request cannot end a group, so its accounts stay even if each one's Group was cleared."""
    cleared = [
        validation.symbol(row.values[ACCOUNT.title]) for row in table.rows if not row.values[GROUP.title]
    ]
    own = [symbol for symbol, account in accounts_by_symbol(cleared).items() if account.firm_id == firm_id]
    groups = selectors.group_ids_of(own, selectors.EVENTUALLY)
    if staying := [symbol for symbol, number in groups.items() if number in absent_ids]:
        table.notes.insert(
            0,
            f"Still in their groups, though the file has them in none: {validation.some_of(staying)}. "
            "To end a whole group, file a disable request.",
        )


def _keep_unlisted(
    table: Table, groups: Sequence[Listed], pairs: list[tuple[Listed, GroupState]], firm_id: int | None
) -> None:
    """The list of accounts shows no other firm's, and may be filtered, so an absent one need not leave."""
    mentioned = {symbol for group in groups for symbol in group.symbols}
    mentioned.update(validation.symbol(row.values[ACCOUNT.title]) for row in table.rows)
    unlisted = accounts_by_symbol({symbol for _, stored in pairs for symbol in stored.accounts} - mentioned)
    own = {symbol for symbol, account in unlisted.items() if account.firm_id == firm_id}
    question = Question(
        "unlisted",
        f"In one of these groups now, but not in the file: {validation.some_of(own)}.",
        {"keep": "Keep them in their groups", "remove": "Take them out of their groups"},
    )
    kept = unlisted.keys() - (own if own and table.ask(question) == "remove" else set())
    for group, stored in pairs:
        group.symbols += sorted(stored.accounts & kept)
