"""An enable request from a spreadsheet. It only fills in the form, to be checked and signed as usual."""

from django.core.exceptions import ValidationError

from core import limits, quotas
from core.tables import table as tables
from core.tables.choices import NO_CHOICES, Choices, Undecided
from core.tables.places import Places, rows_named
from core.tables.table import Column, Row, Table, plain, quoted
from mtp import validation
from mtp.forms import existing_groups, group_labels
from mtp.forms.entries import MAX_GROUPS, Entry
from mtp.forms.existing_groups import Listed
from mtp.forms.spreadsheet_columns import ACCOUNT, ACTION, COLUMNS, EXISTING, GROUP
from mtp.models import Action
from mtp.schedule.batched_queries import accounts_by_symbol

LIMIT = f"A request lists at most {validation.MAX_ACCOUNTS:,} accounts in {MAX_GROUPS:,} groups."
NO_CHANGE = "The file changes nothing that an enable request can. Edit a group, or add rows for a new one."

_ACTIONS = {
    plain(spelling): action.value
    for action in Action
    for name in (action.label, f"MTP {action.label}")
    for spelling in (action.value, name, f"{name} {action.value}", f"{action.value} {name}")
}


def read(
    data: bytes, own_group_ids: set[int], choices: Choices = NO_CHOICES, firm_id: int | None = None
) -> tuple[list[Entry], list[str]]:
    """Reads an uploaded CSV file or workbook of groups.

    The form's entries, and notes for the reader. Raises Undecided, or ValidationError with a message for each
    fault.
    """
    # With room for a heading row for each group, and one more so that the count below can say where to split.
    max_rows = validation.MAX_ACCOUNTS + MAX_GROUPS + 1
    table = tables.read(data, COLUMNS, choices, max_rows=max_rows, too_many=f"{LIMIT} Split the file.")
    groups: dict[str, Listed] = {}
    rows: dict[str, Row] = {}
    count, repeats = 0, Places()
    for row, label in quotas.paced(group_labels.labelled(table)):
        group = groups.setdefault(label, Listed(label, row))
        # Faulty symbols count too, or a few cells could hold millions of them.
        words = validation.split_symbols(row.values[ACCOUNT.title])
        count += len(words)
        if count > validation.MAX_ACCOUNTS or len(groups) > MAX_GROUPS:
            raise ValidationError({"file": f"{LIMIT} Split the file before row {row.number}."})
        _take_symbols(table, row, group, words, rows, repeats)
        _take_action(table, row, group)
        _take_existing(table, row, group, own_group_ids)
    if repeats:
        table.notes.append(f"Counted once, though listed again in the same group: {repeats}.")
    listed = [group for group in groups.values() if group.symbols or not group.first_row.lost_member]
    _check_whole(table, listed)
    _note_like_labels(table, listed)
    _check_accounts(table, rows)
    if not table.questions and not table.faults:
        listed = existing_groups.settle(table, listed, own_group_ids, firm_id)
    if table.questions:
        raise Undecided(table.questions)
    if table.faults or not listed:
        raise ValidationError({"file": table.messages() or [NO_CHANGE, *table.notes]})
    return [
        Entry(each.said.get(EXISTING, ""), each.symbols, "", each.said[ACTION]) for each in listed
    ], table.notes


def _check_whole(table: Table, groups: list[Listed]) -> None:
    for group in groups:
        if not group.symbols:
            table.fault(
                group.first_row, ACCOUNT, "It is empty, and no other row lists an account of this group."
            )
        elif ACTION not in group.said:
            table.fault(group.first_row, ACTION, "No row of this group gives its default action.")


def _take_symbols(
    table: Table, row: Row, group: Listed, words: list[str], rows: dict[str, Row], repeats: Places
) -> None:
    if not words and group.symbols and row.values[GROUP.title] and not row.lost_member:
        table.fault(row, ACCOUNT, "It is empty.")
    for symbol in map(validation.symbol, words):
        if not validation.SYMBOL.fullmatch(symbol):
            table.fault(
                row, ACCOUNT, f"{quoted(symbol)} is not a symbol, which is {limits.ACCOUNT_SYMBOL_FORM}."
            )
        elif symbol not in rows:
            rows[symbol] = row
        elif symbol in group.symbols:
            repeats.add(row.number, text=symbol)
            continue
        else:
            table.fault(
                row, ACCOUNT, f"{symbol} is in row {rows[symbol].number} too. An account is in one group."
            )
        group.symbols.append(symbol)


def _take_action(table: Table, row: Row, group: Listed) -> None:
    text = row.values[ACTION.title]
    if action := _ACTIONS.get(plain(text)):
        _agree(table, row, group, ACTION, action)
    elif text:
        group.said.setdefault(ACTION, "")
        table.fault(row, ACTION, f"{quoted(text)} is not a default action. Give the letter N, O or B.")


def _take_existing(table: Table, row: Row, group: Listed, own_group_ids: set[int]) -> None:
    text = row.values[EXISTING.title]
    if (number := existing_groups.number_in(text)) in own_group_ids:
        _agree(table, row, group, EXISTING, str(number))
    elif text:
        table.fault(row, EXISTING, f"{quoted(text)} is not the number of one of the firm's groups.")


def _agree(table: Table, row: Row, group: Listed, column: Column, value: str) -> None:
    if group.said.setdefault(column, value) not in ("", value):
        table.fault(row, column, f"It is {value} here, but {group.said[column]} earlier in the same group.")


def _note_like_labels(table: Table, groups: list[Listed]) -> None:
    """Warns of labels such as "Desk 1" and "Desk1", which make two groups but may be meant as one."""
    first: dict[str, Listed] = {}
    alike = []
    for group in groups:
        if "\n" in group.label:  # its owner has said that it is a group of its own
            continue
        key = existing_groups.number_in(group.label) or plain(group.label)
        if (other := first.setdefault(str(key), group)) is not group:
            alike += [other.first_row.number, group.first_row.number]
    if alike:
        table.notes.append(
            f"The groups in {rows_named(alike)} have almost the same label. "
            "They are separate groups: check that you mean that."
        )


def _check_accounts(table: Table, rows: dict[str, Row]) -> None:
    padded = {symbol.zfill(width) for symbol in rows if symbol.isdigit() for width in range(13)}
    known = accounts_by_symbol(rows.keys() | padded)
    doubtful = Places()
    for symbol, row in rows.items():
        longer = [
            each for each in (symbol.zfill(width) for width in range(len(symbol) + 1, 13)) if each in known
        ]
        if symbol not in known:
            hint = (
                f" If you mean {longer[0]}, the spreadsheet dropped its zeros: format the column as text."
                if longer
                else ""
            )
            table.fault(row, ACCOUNT, f"The exchange has no account {symbol}.{hint}")
        elif known[symbol].closed:
            table.fault(row, ACCOUNT, f"{symbol} is closed.")
        elif longer:
            doubtful.add(row.number, text=f"{symbol} or {longer[0]}")
    if doubtful:
        table.notes.append(
            f"There is also an account with leading zeros, so check which you mean: {doubtful}."
        )
