"""An enable request from a spreadsheet. It only fills in the form, to be checked and signed as usual."""

import re
import unicodedata
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError

from core import limits, quotas
from core.tables import table as tables
from core.tables.reading import Unreadable
from core.tables.table import Column, Row, Table, plain, quoted
from mtp import validation
from mtp.forms.entries import MAX_GROUPS, Entry
from mtp.models import Action
from mtp.schedule.batched_queries import accounts_by_symbol

GROUP = Column(
    "Group",
    "Any label; rows with the same one form a group. An empty cell continues the group above.",
    also=("Trading group", "MTP group", "Trading account group", "Group name", "Group number"),
)
ACCOUNT = Column(
    "Account",
    "An account's symbol, or several.",
    also=("Accounts", "Symbol", "Account symbol", "Trading account"),
    is_code=True,
)
ACTION = Column(
    "Default action",
    "N, O or B, or Cancel Incoming, Cancel Resting or Cancel Both. Once for each group is enough.",
    also=("Action", "MTP action", "Default MTP action", "Default"),
)
EXISTING = Column(
    "Existing group",
    "To change one of your groups, its number. List its whole new membership.",
    required=False,
)
COLUMNS = [GROUP, ACCOUNT, ACTION, EXISTING]
LIMIT = f"A request lists at most {validation.MAX_ACCOUNTS:,} accounts in {MAX_GROUPS:,} groups."

_ACTIONS = {
    plain(spelling): action.value
    for action in Action
    for name in (action.label, f"MTP {action.label}")
    for spelling in (action.value, name, f"{name} {action.value}", f"{action.value} {name}")
}


@dataclass
class _Group:
    first_row: Row
    symbols: list[str] = field(default_factory=list)
    # What its rows have said, by column.
    said: dict[Column, str] = field(default_factory=dict)


def read(data: bytes, own_group_ids: set[int]) -> tuple[list[Entry], list[str]]:
    """Reads an uploaded CSV file or workbook of groups.

    The form's entries, and notes for the reader. Raises ValidationError with a message for each fault.
    """
    try:
        # With one row to spare, so that the count below can say where to split.
        table = tables.read(
            data, COLUMNS, max_rows=validation.MAX_ACCOUNTS + 1, too_many=f"{LIMIT} Split the file."
        )
    except Unreadable as error:
        raise ValidationError({"file": str(error)}) from error
    groups: dict[str, _Group] = {}
    rows: dict[str, Row] = {}
    label, count = "", 0
    for row in quotas.paced(table.rows):
        label = unicodedata.normalize("NFKC", row.values[GROUP.title]).casefold() or label
        if not label:
            table.fault(row, GROUP, "It is empty, and there is no group above to continue.")
            continue
        group = groups.setdefault(label, _Group(row))
        # Faulty symbols count too, or a few cells could hold millions of them.
        words = validation.split_symbols(row.values[ACCOUNT.title])
        count += len(words)
        if count > validation.MAX_ACCOUNTS or len(groups) > MAX_GROUPS:
            raise ValidationError({"file": f"{LIMIT} Split the file before row {row.number}."})
        group.symbols += _symbols(table, row, words, rows)
        _take_action(table, row, group)
        _take_existing(table, row, group, own_group_ids)
    _note_like_labels(table, groups)
    _check_accounts(table, rows)
    for group in groups.values():
        if ACTION not in group.said:
            table.fault(group.first_row, ACTION, "No row of this group gives its default action.")
    if table.faults:
        raise ValidationError({"file": table.messages()})
    entries = [
        Entry(each.said.get(EXISTING, ""), each.symbols, "", each.said[ACTION]) for each in groups.values()
    ]
    return entries, table.notes


def _symbols(table: Table, row: Row, words: list[str], rows: dict[str, Row]) -> list[str]:
    symbols = [validation.symbol(word) for word in words]
    if not symbols:
        table.fault(row, ACCOUNT, "It is empty.")
    for symbol in symbols:
        if not validation.SYMBOL.fullmatch(symbol):
            table.fault(
                row, ACCOUNT, f"{quoted(symbol)} is not a symbol, which is {limits.ACCOUNT_SYMBOL_FORM}."
            )
        elif symbol in rows:
            table.fault(
                row, ACCOUNT, f"{symbol} is in row {rows[symbol].number} too. An account is listed once."
            )
        else:
            rows[symbol] = row
    return symbols


def _take_action(table: Table, row: Row, group: _Group) -> None:
    text = row.values[ACTION.title]
    if action := _ACTIONS.get(plain(text)):
        _agree(table, row, group, ACTION, action)
    elif text:
        group.said.setdefault(ACTION, "")
        table.fault(row, ACTION, f"{quoted(text)} is not a default action. Give the letter N, O or B.")


def _take_existing(table: Table, row: Row, group: _Group, own_group_ids: set[int]) -> None:
    text = row.values[EXISTING.title]
    found = re.fullmatch(r"(?:group *)?([0-9]{1,18})(?:\.0)?", text.lower())
    if found and int(found[1]) in own_group_ids:
        _agree(table, row, group, EXISTING, str(int(found[1])))
    elif text:
        table.fault(row, EXISTING, f"{quoted(text)} is not the number of one of the firm's groups.")


def _agree(table: Table, row: Row, group: _Group, column: Column, value: str) -> None:
    if group.said.setdefault(column, value) not in ("", value):
        table.fault(row, column, f"It is {value} here, but {group.said[column]} earlier in the same group.")


def _note_like_labels(table: Table, groups: dict[str, _Group]) -> None:
    """Warns of labels such as "Desk 1" and "Desk1", which make two groups but may be meant as one."""
    first: dict[str, Row] = {}
    for label, group in groups.items():
        if (other := first.setdefault(plain(label), group.first_row)) is not group.first_row:
            table.notes.append(
                f"The groups in rows {other.number} and {group.first_row.number} have almost the same label. "
                "They are two groups: check that you mean that."
            )


def _check_accounts(table: Table, rows: dict[str, Row]) -> None:
    padded = {symbol.zfill(width) for symbol in rows if symbol.isdigit() for width in range(13)}
    known = accounts_by_symbol(rows.keys() | padded)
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
            table.notes.append(
                f"Row {row.number} says {symbol}. There is also an account {longer[0]}: check which you mean."
            )
