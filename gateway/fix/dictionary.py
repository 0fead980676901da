"""Which fields each message may have, and in what form: the faults that earn a session-level Reject."""

import re
from collections.abc import Callable
from enum import Enum
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from gateway.fix import tags
from gateway.fix.framing import Message, is_number, read_timestamp


class Reason(Enum):
    """SessionRejectReason. FIX 4.2 has none for a tag that is repeated or out of place."""

    INVALID_TAG = "0"
    MISSING = "1"
    NOT_FOR_THIS_TYPE = "2"
    UNDEFINED_TAG = "3"
    NO_VALUE = "4"
    WRONG_VALUE = "5"
    WRONG_FORMAT = "6"
    COMP_ID = "9"
    SENDING_TIME = "10"
    INVALID_TYPE = "11"


class Fault(NamedTuple):
    reason: Reason | None
    tag: str
    text: str


def _set(numbers: str) -> frozenset[str]:
    return frozenset(numbers.split())


HEADER = _set("8 9 35 49 56 115 128 90 91 34 50 142 57 143 116 144 129 145 43 97 52 122 212 213 347 369 370")
TRAILER = _set("93 89 10")
_TEXT = "58 354 355"
_INSTRUMENT = "55 65 48 22 167 200 205 201 202 206 231 223 207 106 348 349 107 350 351"
_ABOUT_AN_ORDER = f"{_INSTRUMENT} 11 1 109 76 54"
_OURS = " ".join(str(tag) for tag in range(int(tags.MTP), int(tags.SNAP_NO_JOIN) + 1))
_ORDER = (
    f"{_ABOUT_AN_ORDER} {_TEXT} {_OURS} 78 79 80 63 64 21 18 110 111 100 386 336 114 60 38 "
    "152 40 44 99 15 376 377 59 168 432 126 427 12 13 47 "
    "121 120 193 192 77 203 204 210 211 388 389 439 440"
)
# For each type: the tags that it needs, and all that it may have. Other types are not looked into.
BODIES = {
    kind: (f"49 56 34 52 {required}".split(), _set(allowed) | _set(required) | HEADER | TRAILER)
    for kind, (required, allowed) in {
        tags.HEARTBEAT: ("", "112"),
        tags.TEST_REQUEST: ("112", ""),
        tags.RESEND_REQUEST: ("7 16", ""),
        tags.REJECT: ("45", f"371 372 373 {_TEXT}"),
        tags.SEQUENCE_RESET: ("36", "123"),
        tags.LOGOUT: ("", _TEXT),
        tags.LOGON: ("98 108", "95 96 141 383 384 372 385 553 554"),
        tags.NEW_ORDER: ("11 55 54 40", f"{_ORDER} 81 140 23 117"),
        tags.CANCEL_REQUEST: ("41 11 55 54", f"{_ABOUT_AN_ORDER} {_TEXT} 37 66 60 38 152 376 377"),
        tags.REPLACE_REQUEST: ("41 11 55 54 40", f"{_ORDER} 37 66"),
        tags.STATUS_REQUEST: ("11 55 54", f"{_ABOUT_AN_ORDER} 37"),
    }.items()
}
TYPES = frozenset("0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm")
# Repeating groups, by the tag that counts their entries. An entry starts with the first of its tags.
GROUPS = {"78": ("79", "80"), "386": ("336",), "384": ("372", "385")}
LAST_STANDARD_TAG = 446
FIRST_USER_TAG = 5000
MAX_TAG_DIGITS = 9  # a longer one, given back in RefTagID, would overflow the firm's parser

_DECIMAL = re.compile(r"-?(?=\.?[0-9])[0-9]{0,18}\.?[0-9]{0,18}").fullmatch
_ID = re.compile(r"[ -~]{1,64}").fullmatch
Check = tuple[Callable[[str], object], Reason, str]


def _each(numbers: str, *check: object) -> dict[str, Check]:
    return dict.fromkeys(numbers.split(), check)  # type: ignore[arg-type]


def _one_of(number: str, values: str) -> dict[str, Check]:
    return {number: (frozenset(values).__contains__, Reason.WRONG_VALUE, f"one of {', '.join(values)}")}


FORMS: dict[str, Check] = {
    **_each(
        f"7 16 34 36 45 78 98 108 384 386 {tags.REFRESH_BELOW}",
        is_number,
        Reason.WRONG_FORMAT,
        "a whole number",
    ),
    **_each("38 44 111 31 32 14 211", _DECIMAL, Reason.WRONG_FORMAT, "a decimal number"),
    **_each(
        "52 60 122 126",
        lambda text: read_timestamp(text) is not None,
        Reason.WRONG_FORMAT,
        "YYYYMMDD-HH:MM:SS",
    ),
    **_each(
        f"43 97 123 141 {tags.CHX_ONLY} {tags.DO_NOT_ROUTE} {tags.CANCEL_ON_HALT} {tags.CANCEL_ON_SNAP} "
        f"{tags.SNAP_MINIMUM} {tags.SNAP_NO_JOIN}",
        {"Y", "N"}.__contains__,
        Reason.WRONG_FORMAT,
        "Y or N",
    ),
    **_each("1 11 41 55 65", _ID, Reason.WRONG_VALUE, "1 to 64 printable ASCII characters"),
    **_one_of("21", "123"),
    **_one_of("40", "123456789ABCDEFGHIP"),
    **_one_of("54", "123456789"),
    **_one_of("59", "0123456"),
}


def fault_in(message: Message) -> Fault | None:
    """The first fault in a message's tags and values, or None."""
    kind = message[tags.MSG_TYPE]
    if kind not in TYPES and not kind.startswith("U"):
        return Fault(Reason.INVALID_TYPE, tags.MSG_TYPE, "FIX 4.2 has no such MsgType.")
    layout = tuple(message) if len(message) == len(message.pairs) else tuple(tag for tag, _ in message.pairs)
    fault, checks = _examine(kind[:1], layout)
    if fault:
        return fault
    if "" in message.values() or (len(message) < len(message.pairs) and not all(map(all, message.pairs))):
        tag = next(tag for tag, value in message.pairs if not value)
        return Fault(Reason.NO_VALUE, tag, f"Tag {tag} has no value.")
    for tag, (is_right, reason, form) in checks:
        if not is_right(message[tag]):
            return Fault(reason, tag, f"Tag {tag} must be {form}.")
    return None if kind not in BODIES or GROUPS.keys().isdisjoint(message) else _miscounted(message, layout)


def _miscounted(message: Message, layout: tuple[str, ...]) -> Fault | None:
    """The fault in a repeating group whose entries do not follow their count, or are not as many."""
    for count, members in GROUPS.items():
        if count in message:
            entries = list(takewhile(members.__contains__, layout[layout.index(count) + 1 :]))
            if entries[:1] not in ([], [members[0]]) or len(entries) < sum(map(layout.count, members)):
                text = f"The entries of group {count} must follow that tag, each starting with {members[0]}."
                return Fault(None, count, text)
            if (found := entries.count(members[0])) != int(message[count]):
                text = f"Tag {count} counts {int(message[count])} entries, but the group has {found}."
                return Fault(Reason.WRONG_VALUE, count, text)
    return None


@lru_cache(maxsize=256)  # a firm's engine sends its tags in a few fixed orders
def _examine(kind: str, layout: tuple[str, ...]) -> tuple[Fault | None, list[tuple[str, Check]]]:
    required, allowed = BODIES.get(kind, (["49", "56", "34", "52"], None))
    seen: set[str] = set()
    in_groups = {tag for count, members in GROUPS.items() if count in layout for tag in members}
    in_body = False
    for tag in layout:
        if allowed is None and tag not in HEADER and is_number(tag):
            in_body = True
            continue
        if tag not in (allowed or HEADER):
            return _stranger(tag), []
        if tag in seen and tag not in in_groups:
            return Fault(None, tag, f"Tag {tag} appears more than once."), []
        if in_body and tag in HEADER:
            return Fault(None, tag, f"Tag {tag} belongs in the header, before the body."), []
        seen.add(tag)
        in_body |= tag not in HEADER
    if missing := next((tag for tag in required if tag not in seen), None):
        return Fault(Reason.MISSING, missing, f"Tag {missing} is required."), []
    return None, [(tag, FORMS[tag]) for tag in layout if tag in FORMS]


def _stranger(tag: str) -> Fault:
    if not is_number(tag) or tag.startswith("0") or len(tag) > MAX_TAG_DIGITS:
        return Fault(
            Reason.INVALID_TAG,
            "0" if tag == "0" else "",
            "A tag must be a number from 1 up, of at most nine digits.",
        )
    if int(tag) <= LAST_STANDARD_TAG or tag in _OURS.split():
        return Fault(Reason.NOT_FOR_THIS_TYPE, tag, f"Tag {tag} does not belong in this type of message.")
    reason = Reason.UNDEFINED_TAG if int(tag) >= FIRST_USER_TAG else Reason.INVALID_TAG
    return Fault(reason, tag, f"Tag {tag} is not defined here.")
