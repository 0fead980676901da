"""The shape and limits of all that a firm or operator types. Pages and REST share these checks."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError

from accounts.models import Firm, Permit
from core import clock, limits, pasted, wording
from mtp.changes import Groups, GroupState
from mtp.models import MAX_ID, Action

MAX_ACCOUNTS = 5_000
MAX_REJECTION_LENGTH = 1_000
MAX_MESSAGES = 50
# Room for a symbol with stray spaces around it.
MAX_TYPED_SYMBOL_LENGTH = 40
MAX_PAPER_AGE = timedelta(days=90)
SCAN_STARTS = {
    b"%PDF-": "pdf",
    b"\x89PNG\r\n": "png",
    b"\xff\xd8\xff": "jpg",
    b"II*\0": "tif",
    b"MM\0*": "tif",
}
SYMBOL = re.compile(limits.ACCOUNT_SYMBOL_PATTERN)
# These reorder the text around them, so a name could read as another.
DIRECTION_CONTROLS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


class Problems:
    """Gathers every fault of a form, so that one answer names them all."""

    def __init__(self) -> None:
        self._by_field: dict[str, list[ValidationError]] = defaultdict(list)
        self._left_out: Counter[str] = Counter()

    def add(self, field: str, message: str, code: str | None = None) -> None:
        if len(self._by_field[field]) < MAX_MESSAGES:
            self._by_field[field].append(ValidationError(message, code=code))
        else:
            self._left_out[field] += 1

    def add_to_group(self, index: int, part: str, message: str) -> None:
        """Notes a fault in one listed group. Its code lets the form show it beside that group's field."""
        self.add("groups", f"{ordinal(index + 1)} group: {message}", code=f"{index}-{part}")

    def __bool__(self) -> bool:
        return bool(self._by_field)

    def __contains__(self, field: str) -> bool:
        return field in self._by_field

    def by_field(self) -> dict[str, list[ValidationError]]:
        """The faults of each field. Those of the groups are in the order of the groups."""
        found = {
            field: sorted(errors, key=lambda error: (place_of(error) or (MAX_ACCOUNTS,))[0])
            for field, errors in self._by_field.items()
        }
        for field, count in self._left_out.items():
            found[field].append(ValidationError(f"There are {count:,} more faults."))
        return found

    def raise_any(self) -> None:
        if self:
            raise ValidationError(self.by_field())


def place_of(error: ValidationError) -> tuple[int, str] | None:
    """The index of the listed group that a fault is in, and which part of it. None for any other fault."""
    index, _, part = (error.code or "").partition("-")
    return (int(index), part) if part else None


def ordinal(number: int) -> str:
    ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def some_of(symbols: Iterable[str], max_names: int = 8) -> str:
    """Names for a message, such as "AAAA, BBBB and CCCC". A long list ends with "and 3 more"."""
    names = sorted(symbols)
    if len(names) > max_names:
        names[max_names - 1 :] = [f"{len(names) - max_names + 1:,} more"]
    return wording.listed(names)


def _is_control(character: str) -> bool:
    return (
        unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")
        or unicodedata.bidirectional(character) in DIRECTION_CONTROLS
    )


def text(
    problems: Problems, field: str, value: str, *, what: str, max_length: int, lines: bool = False
) -> str:
    value = value.replace("\r\n", "\n").strip()
    if len(value) > max_length:
        problems.add(field, f"Shorten {what} to {max_length:,} characters or fewer.")
    elif any(_is_control(character) for character in value if not (lines and character in "\n\t")):
        problems.add(field, f"Remove the control characters from {what}.")
    elif not any(character.isalnum() for character in value):
        problems.add(field, f"Enter {what}.")
    return value


@dataclass(frozen=True)
class Paper:
    received_at: datetime
    scan: bytes
    extension: str


@dataclass(frozen=True)
class Signer:
    """Who signs for a firm, with the paper form if they signed on one."""

    name: str
    title: str
    paper: Paper | None = None


def signer(problems: Problems, name: str, title: str, acknowledged: bool) -> Signer:
    if acknowledged is not True:
        problems.add("acknowledged", "Confirm that the firm acknowledges the statements.")
    return Signer(
        text(problems, "signer_name", name, what="the signer's name", max_length=limits.MAX_NAME_LENGTH),
        text(problems, "signer_title", title, what="the signer's title", max_length=limits.MAX_NAME_LENGTH),
    )


def paper_signer(problems: Problems, name: str, title: str, received_at: datetime, scan: bytes) -> Signer:
    now = clock.now()
    if not now - MAX_PAPER_AGE <= received_at <= now:
        problems.add(
            "received_at",
            f"Give a time of receipt in the last {MAX_PAPER_AGE.days} days, and not later than now.",
        )
    extension = next((each for start, each in SCAN_STARTS.items() if scan.startswith(start)), "")
    if not extension or len(scan) > limits.MAX_FILE_BYTES:
        problems.add(
            "scan",
            f"The scan must be a PDF, PNG, JPEG or TIFF file of at most {limits.MAX_FILE_SIZE_TEXT}.",
        )
    return replace(signer(problems, name, title, True), paper=Paper(received_at, scan, extension))


def key(problems: Problems, value: str) -> str:
    if not re.fullmatch(f"[ -~]{{0,{limits.MAX_IDEMPOTENCY_KEY_LENGTH}}}", value):
        problems.add(
            "idempotency_key", f"Use at most {limits.MAX_IDEMPOTENCY_KEY_LENGTH} printable ASCII characters."
        )
    return value


def permit(problems: Problems, firm: Firm, number: str | None) -> Permit | None:
    """The firm's permit of that number, or its only one if none is given."""
    held = {each.number: each for each in Permit.objects.filter(firm=firm)}
    wanted = (number or "").strip().upper()
    if not wanted and len(held) == 1:
        return next(iter(held.values()))
    if not held:
        problems.add("permit", "The firm holds no trading permit. Ask Trading Operations for one.")
    elif wanted not in held:
        problems.add("permit", f"Choose one of the firm's trading permits: {some_of(held)}.")
    return held.get(wanted)


def symbol(typed: str) -> str:
    """A typed symbol in its stored form: upper case, with no spaces."""
    return "".join(typed.split()).upper()


def split_symbols(typed: str) -> list[str]:
    """Symbols as they are pasted from a spreadsheet or an e-mail."""
    return pasted.words(typed)


def _symbols(typed: Sequence[str]) -> tuple[frozenset[str], str | None]:
    """The symbols that are well formed, and what is wrong with the list."""
    symbols = frozenset(map(symbol, typed)) - {""}
    if not symbols:
        return symbols, "Choose at least one account."
    if malformed := {each for each in symbols if not SYMBOL.fullmatch(each)}:
        shown = ("".join(c if c.isprintable() else "?" for c in each[:20]) for each in malformed)
        fault = f"Correct {some_of(shown)}. An account symbol is {limits.ACCOUNT_SYMBOL_FORM}."
        return symbols - malformed, fault
    return symbols, None


def _too_many(problems: Problems, field: str, count: int) -> bool:
    if count > MAX_ACCOUNTS:
        problems.add(field, f"List at most {MAX_ACCOUNTS:,} accounts in one request.")
    return count > MAX_ACCOUNTS


def accounts(problems: Problems, typed: Sequence[str]) -> frozenset[str]:
    if _too_many(problems, "accounts", len(typed)):
        return frozenset()
    symbols, fault = _symbols(typed)
    if fault:
        problems.add("accounts", fault)
    return symbols


def groups(problems: Problems, typed: Sequence[Mapping[str, Any]]) -> Groups:
    if not typed:
        problems.add("groups", "List at least one group.")
    if _too_many(problems, "groups", sum(len(each.get("accounts") or [""]) for each in typed)):
        return []
    listed: Groups = []
    seen_accounts: set[str] = set()
    seen_ids: set[int] = set()
    for index, each in enumerate(typed):
        symbols, fault = _symbols(each.get("accounts") or [])
        if fault:
            problems.add_to_group(index, "accounts", fault)
        if twice := symbols & seen_accounts:
            problems.add_to_group(
                index,
                "accounts",
                f"Take {some_of(twice)} out of this group or the earlier one. "
                "An account can be in only one group.",
            )
        seen_accounts |= symbols
        action = symbol(each.get("default_action") or "")
        if action not in Action.values:
            problems.add_to_group(index, "default_action", "Choose a default action: N, O or B.")
        group_id = _group_id(problems, index, each.get("id"), seen_ids)
        listed.append(GroupState(group_id, action, symbols))
    return listed


def _group_id(problems: Problems, index: int, typed: Any, seen: set[int]) -> int | None:
    if typed is None or typed == "":
        return None
    if not re.fullmatch(r"[0-9]{1,19}", str(typed)) or int(typed) > MAX_ID:
        problems.add_to_group(index, "id", "Give the id of one of the firm's groups, or none for a new one.")
        return None
    if int(typed) in seen:
        problems.add_to_group(index, "id", f"Group {typed} is listed twice. List it once.")
    seen.add(int(typed))
    return int(typed)
