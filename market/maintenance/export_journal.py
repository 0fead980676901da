"""One day of a shard's journal, as a script that `python -m engine` can run alone."""

from collections.abc import Iterator
from datetime import date

import engine
from core.errors import NotFound
from market import journal
from market.models import Batch
from market.transport import messages


def lines(shard: int, day: date) -> Iterator[bytes]:
    lasting = Batch.objects.filter(shard=shard, lasting=True).order_by("number")
    first = lasting.filter(day=day).values_list("number", flat=True).first()
    if first is None:
        raise NotFound(f"Shard {shard} did not open on {day}.")
    yield f"# Shard {shard}, {day}. First, what earlier days left in force.".encode()
    # A journal starts under the first revision of the rules, and a new engine under the latest.
    yield bytes(messages.entry({"op": "rules", "revision": engine.FIRST_REVISION}).command)
    yield from _left_in_force(lasting.filter(day__lt=day).iterator(chunk_size=20), day)
    yield f"# The day itself, from journal row {first}.".encode()
    for batch in journal.batches_after(shard, first - 1):
        if batch.day != day:
            return
        yield from (bytes(entry.command) for entry in journal.entries_of(batch))


def _left_in_force(batches: Iterator[Batch], day: date) -> list[bytes]:
    """The commands from earlier days that `day` inherits.

    No order outlives its day, so they are the last word on each setting.
    """
    latest: dict[tuple[str, ...], bytes] = {}
    ends = _Ends()
    for row in map(journal.DecodedBatch, map(journal.checked, batches)):
        for seq, entry in enumerate(row.entries, row.batch.first_seq):
            if seq in row.rejections:
                continue
            if entry.op in journal.ACCOUNT_OPS:  # each names many accounts, so all are kept
                latest["accounts", str(seq)] = bytes(entry.command)
            elif entry.op in journal.CARRIED_OVER_OPS:
                command = entry.decoded_command()
                for symbol in ends.caused_by(command):
                    latest.pop(("halt", symbol), None)
                    latest.pop(("short_restriction", symbol), None)
                subject = _subject(command)
                if subject[0] == "rules":  # these overlap, so their order counts
                    latest.pop(subject, None)
                latest[subject] = bytes(entry.command)
    superseded = sorted(each for each in latest if each[0] == "groups" and each[1] <= day.isoformat())[:-1]
    return [line for subject, line in latest.items() if subject != ("day",) and subject not in superseded]


class _Ends:
    """Follows which securities' trading ends. The engine then forgets their halts and restrictions."""

    def __init__(self) -> None:
        self._day = ""
        self._last_days: dict[str, str] = {}  # of those that have yet to end

    def caused_by(self, command: dict[str, str]) -> list[str]:
        """The symbols that this command, the next in the journal, ends."""
        if command["op"] == "day":
            self._day, candidates = command["date"], list(self._last_days)
        elif command["op"] == "security" and "last_trading_day" in command:
            self._last_days[command["symbol"]], candidates = command["last_trading_day"], [command["symbol"]]
        else:
            if command["op"] == "security":
                self._last_days.pop(command["symbol"], None)
            return []
        ended = [symbol for symbol in candidates if self._last_days[symbol] < self._day]
        for symbol in ended:
            del self._last_days[symbol]
        return ended


def _subject(command: dict[str, str]) -> tuple[str, ...]:
    match command["op"]:
        case "day":
            return ("day",)
        case "rules":
            return ("rules", *sorted(command))
        case "groups":
            return ("groups", command["day"])
        case op:
            return ("halt" if op == "resume" else op, command["symbol"])
