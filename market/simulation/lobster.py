"""Real order flow: a LOBSTER message file, turned into engine commands.

A message file records what happened to Nasdaq's resting orders. It leaves out the orders that took
liquidity, so each visible execution becomes an IOC that ought to hit the order the file names.
"""

import codecs
import csv
import io
import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple

from engine import Engine, decode, format_price
from market import events

MAX_FILE_BYTES = 128 * 1024 * 1024
MAX_HEADING_LINES = 10
PROGRESS_ROWS = 1000

SECOND_NS = 10**9
DAY_NS = 86_400 * SECOND_NS
EASTERN_TO_CHICAGO_NS = -3600 * SECOND_NS
UNITS_PER_FILE_PRICE = 10  # the file counts in $0.0001, the engine in $0.00001
HALTS, RESUMES = -1, 1  # the price of a halt marker; 0 only allows quoting

# In the file's own order, with the titles that people give them.
COLUMNS = {
    "time": {"time", "timestamp", "seconds", "timesec"},
    "type": {"type", "eventtype", "event"},
    "order id": {"orderid", "id"},
    "size": {"size", "shares", "qty", "quantity"},
    "price": {"price"},
    "direction": {"direction", "side", "tradedirection"},
}
_SECONDS = re.compile(r"[0-9]{1,5}(?:[.,][0-9]{0,20})?(?:[eE][+]?0?[0-9])?")
# "18.0" is how a data frame writes 18; "18.000" could be eighteen thousand.
_WHOLE = re.compile(r"([+-]?[0-9]{1,18})(?:[.,]00?)?")
_NUMBER_LIKE = re.compile(r"[+-]?[0-9][0-9.,]*")


class LobsterError(Exception):
    """The file cannot be read. The message is meant for the person who chose it."""


class Kind(IntEnum):
    NEW = 1
    PART_CANCEL = 2
    DELETE = 3
    VISIBLE_EXECUTION = 4
    HIDDEN_EXECUTION = 5
    AUCTION_CROSS = 6
    HALT_MARKER = 7


ABOUT_RESTING_ORDER = (Kind.PART_CANCEL, Kind.DELETE, Kind.VISIBLE_EXECUTION)


class Row(NamedTuple):
    time_ns: int  # after midnight in Chicago
    kind: Kind
    order_id: int
    shares: int
    price: int  # in $0.0001
    direction: int  # of the resting order: 1 buys, -1 sells


class Execution(NamedTuple):
    """The trade that the file records, in the engine's terms."""

    resting: str
    price: str
    qty: int

    def is_reproduced_by(self, caused: Iterable[events.Event]) -> bool:
        return any(
            isinstance(event, events.Trade) and (event.resting, event.price, event.qty) == self
            for event in caused
        )


class Step(NamedTuple):
    row: int  # the index of the row that it comes from, or comes just before
    time_ns: int
    command: dict[str, Any]
    execution: Execution | None = None


@dataclass(frozen=True)
class Report:
    rows: int
    commands: int
    executions: int
    reproduced: int


def read(path: Path) -> list[Row]:
    """Read a whole message file, or raise LobsterError naming the first line that is wrong."""
    rows: list[Row] = []
    positions: list[int] | None = None
    headings = 0
    for number, fields in _records(_read_text(path)):
        if not rows and headings < MAX_HEADING_LINES and _is_heading(fields):
            headings += 1
            positions = _column_positions(fields) or positions
            continue
        try:
            row = _parse_row(_in_file_order(fields, positions))
            if rows and row.time_ns < rows[-1].time_ns:
                time = _in_file_order(fields, positions)[0]
                raise ValueError(f"the time {time!r} is before that of the row above; sort the rows by time")
        except ValueError as error:
            raise LobsterError(f"Line {number}: {error}.") from None
        rows.append(row)
    if not rows:
        raise LobsterError(f"{path} has no message rows. Each needs: {', '.join(COLUMNS)}.")
    return rows


def steps(rows: Sequence[Row], *, symbol: str, account: str, prefix: str = "") -> Iterator[Step]:
    """The commands that play the rows. Every order switches MTP off, since one account sends them all."""
    earlier = _earlier_orders(rows)
    waiting = sorted(earlier, reverse=True)
    entries: Counter[int] = Counter()

    def name(order_id: int) -> str:
        # The engine would refuse an id that the file enters again while the first order lives.
        return f"{prefix}{order_id}" + (f".{entries[order_id]}" if entries[order_id] > 1 else "")

    def order(id: str, row: Row, direction: int, tif: str) -> dict[str, Any]:
        side = "buy" if direction == 1 else "sell"
        terms = {"side": side, "qty": row.shares, "price": _dollars(row), "tif": tif, "mtp": "I"}
        return {"op": "order", "id": id, "account": account, "symbol": symbol, **terms}

    def enter(row: Row) -> dict[str, Any]:
        entries[row.order_id] += 1
        return order(name(row.order_id), row, row.direction, "day")

    for index, row in enumerate(rows):
        if row.kind is Kind.NEW:
            # Nasdaq's ids rise with time, so the ones below this were in the book before it.
            while waiting and waiting[-1] < row.order_id:
                if unseen := earlier.pop(waiting.pop(), None):
                    yield Step(index, row.time_ns, enter(unseen))
            yield Step(index, row.time_ns, enter(row))
        elif row.kind in ABOUT_RESTING_ORDER:
            if unseen := earlier.pop(row.order_id, None):
                yield Step(index, row.time_ns, enter(unseen))
            resting = name(row.order_id)
            if row.kind is Kind.VISIBLE_EXECUTION:
                ioc = order(f"{prefix}x{index + 1}", row, -row.direction, "ioc")
                yield Step(index, row.time_ns, ioc, Execution(resting, _dollars(row), row.shares))
            else:
                part = {"qty": row.shares} if row.kind is Kind.PART_CANCEL else {}
                yield Step(index, row.time_ns, {"op": "cancel", "id": resting, "account": account, **part})
        elif row.kind is Kind.HALT_MARKER and row.price in (HALTS, RESUMES):
            yield Step(
                index, row.time_ns, {"op": "halt" if row.price == HALTS else "resume", "symbol": symbol}
            )


def replay(rows: Sequence[Row], *, on_progress: Callable[[int], object] | None = None) -> Report:
    """Run the rows through an engine of their own. `on_progress` is told how many more rows are done."""
    engine = Engine()
    # The clock stands still in an open session, so rows from outside our hours count too.
    engine.apply(decode('{"op": "security", "symbol": "REPLAY"}'))
    engine.apply(decode('{"op": "day", "date": "2000-01-03"}'))
    commands = executions = reproduced = done = 0
    for step in steps(rows, symbol="REPLAY", account="REPLAY"):
        caused = engine.apply(decode(json.dumps(step.command)))
        commands += 1
        if step.execution is not None:
            executions += 1
            reproduced += step.execution.is_reproduced_by(map(events.of, caused))
        if on_progress is not None and step.row - done >= PROGRESS_ROWS:
            on_progress(step.row - done)
            done = step.row
    if on_progress is not None:
        on_progress(len(rows) - done)
    return Report(len(rows), commands, executions, reproduced)


def _earlier_orders(rows: Sequence[Row]) -> dict[int, Row]:
    """Orders whose entry the file does not show, each with all the shares that its rows account for."""
    entered: set[int] = set()
    earlier: dict[int, Row] = {}
    for row in rows:
        if row.kind is Kind.NEW:
            entered.add(row.order_id)
        elif row.kind in ABOUT_RESTING_ORDER and row.order_id not in entered:
            known = earlier.get(row.order_id)
            earlier[row.order_id] = known._replace(shares=known.shares + row.shares) if known else row
    return earlier


def _dollars(row: Row) -> str:
    return format_price(row.price * UNITS_PER_FILE_PRICE)


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise LobsterError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > MAX_FILE_BYTES:
        raise LobsterError(f"{path} is larger than {MAX_FILE_BYTES >> 20} MB. Split it and replay each part.")
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b", b"7z\xbc\xaf")):
        raise LobsterError(f"{path} is an archive or a workbook. Unpack it, or save it as CSV.")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    # Every value is ASCII, so a byte that does not decode is either in a title or refused with its line.
    return data.decode(encoding, errors="replace").rstrip("\x1a")


def _records(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and trimmed fields of each line that holds anything."""
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        # A comma is a separator only when nothing else is: beside semicolons it is a decimal mark.
        separator = next((mark for mark in ";\t|," if line.count(mark) >= len(COLUMNS) - 1), None)
        if separator is None:
            fields = line.split(",") if "," in line else line.split()
        elif '"' in line:
            try:
                fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            except csv.Error as error:
                raise LobsterError(f"Line {number}: {error}.") from None
        else:
            fields = line.split(separator)
        fields = [field.strip().strip("\"'\ufeff") for field in fields]
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            yield number, fields


def _is_heading(fields: list[str]) -> bool:
    """A title may hold a date, but a row that is mostly numbers is data, however broken."""
    numbers = [bool(_NUMBER_LIKE.fullmatch(field)) for field in fields]
    return not numbers[0] and sum(numbers) <= len(COLUMNS) // 2


def _column_positions(fields: list[str]) -> list[int] | None:
    """Where each column is, if the line names them all."""
    titles = [re.sub("[^a-z]", "", field.lower()) for field in fields]
    found = {
        column: i for i, title in enumerate(titles) for column, names in COLUMNS.items() if title in names
    }
    return [found[column] for column in COLUMNS] if len(found) == len(COLUMNS) else None


def _in_file_order(fields: list[str], positions: list[int] | None) -> list[str]:
    if positions is not None and len(fields) > max(positions):
        return [fields[position] for position in positions]
    # Some files have a seventh column, the id of the market maker.
    if positions is None and len(fields) in (len(COLUMNS), len(COLUMNS) + 1):
        return fields[: len(COLUMNS)]
    raise ValueError(
        f"{','.join(fields)[:60]!r} has {len(fields)} values, "
        f"but a row of a message file has these {len(COLUMNS)}: {', '.join(COLUMNS)}"
    )


def _parse_row(fields: list[str]) -> Row:
    time, *others = fields
    kind, order_id, shares, price, direction = map(_whole_number, list(COLUMNS)[1:], others)
    if not Kind.NEW <= kind <= Kind.HALT_MARKER:
        raise ValueError(f"the type {kind} is not one of 1 to 7")
    if kind == Kind.HALT_MARKER and not HALTS <= price <= RESUMES:
        raise ValueError(f"the price {price} of a halt marker is not -1, 0 or 1")
    if kind <= Kind.VISIBLE_EXECUTION:
        if shares <= 0:
            raise ValueError(f"the size {shares} is not above zero")
        if price <= 0:
            raise ValueError(f"the price {price} is not above zero")
        if direction not in (1, -1):
            raise ValueError(f"the direction {direction} is not 1 (buy) or -1 (sell)")
    return Row(_chicago_time(time), Kind(kind), order_id, shares, price, direction)


def _whole_number(column: str, text: str) -> int:
    # A decimal point in a price means dollars, even in 585.00.
    found = _WHOLE.fullmatch(text)
    if found is None or (column == "price" and found[1] != text):
        unit = " of 1/10,000 dollars" if column == "price" else ""
        raise ValueError(f"the {column} {text[:40]!r} is not a whole number{unit}, in plain digits")
    return int(found[1])


def _chicago_time(text: str) -> int:
    if _SECONDS.fullmatch(text):
        time_ns = int(Decimal(text.replace(",", ".")) * SECOND_NS)
        if -EASTERN_TO_CHICAGO_NS <= time_ns < DAY_NS:
            return time_ns + EASTERN_TO_CHICAGO_NS
    raise ValueError(f"the time {text[:40]!r} is not seconds after midnight, from 3600 to below 86400")
