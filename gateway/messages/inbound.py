"""A FIX order's fields as the terms that the order service takes."""

import re
from datetime import date, datetime
from typing import Any

import engine
from core import limits
from core.clock import CHICAGO
from gateway.fix import tags
from gateway.fix.framing import Message, read_timestamp

SIDES = {"1": "buy", "2": "sell", "5": "short", "6": "short_exempt"}
TIMES_IN_FORCE = {"0": "day", "3": "ioc", "4": "fok", "6": "gtd"}
CAPACITIES = {"P": "principal", "A": "agency", "R": "riskless"}
INSTRUCTIONS = {"6": "post_only", "f": "iso"}
FLAGS = {
    tags.CHX_ONLY: "chx_only",
    tags.DO_NOT_ROUTE: "do_not_route",
    tags.CANCEL_ON_HALT: "cancel_on_halt",
    tags.CANCEL_ON_SNAP: "cancel_on_snap",
    tags.SNAP_MINIMUM: "snap_minimum",
    tags.SNAP_NO_JOIN: "snap_no_join",
}
SNAP_ROLES = {"S": "start_snap", "D": "aoo_day", "O": "aoo_once"}
PEGS = {"M": "midpoint", "P": "market", "R": "primary"}
MARKET, LIMIT, PEGGED = "1", "2", "P"
_MTP = re.compile(f"([NOBIDS])({engine.limits.SUBLEVEL_PATTERN}|)")
_SHARES = re.compile(r"([0-9]+)(\.0*)?")


class Refused(Exception):
    """The gateway turns a request down.

    `reason` is the engine's word for the like, or one of the gateway's.
    """

    def __init__(self, text: str, reason: str = "invalid") -> None:
        super().__init__(text)
        self.reason = reason


def _choice(tag: str, value: str, choices: dict[str, str]) -> str:
    if value not in choices:
        raise Refused(f"Tag {tag} takes only {', '.join(choices)} here.")
    return choices[value]


def _shares(message: Message, tag: str, least: int = 1) -> int:
    found = _SHARES.fullmatch(message[tag])
    if not found or not least <= int(found[1]) <= engine.limits.MAX_QTY:
        raise Refused(
            f"Tag {tag} must be a whole number of shares from {least} to {engine.limits.MAX_QTY:,}.",
            "bad_qty",
        )
    return int(found[1])


def terms_of(message: Message, symbol: str, today: date | None) -> dict[str, Any]:
    """The order terms in a NewOrderSingle or a replace, which names the security `symbol`.

    Only what the message gives, since in a replace what is left out stays as it was.
    """
    terms: dict[str, Any] = {
        "symbol": symbol,
        "side": _choice(tags.SIDE, message[tags.SIDE], SIDES),
    }
    kind = message[tags.ORD_TYPE]
    if kind != PEGGED and (kind, tags.PRICE in message) not in ((LIMIT, True), (MARKET, False)):
        raise Refused("OrdType must be 2 (limit) with a Price, 1 (market) without one, or P (pegged).")
    flags = []
    for tag, value in message.items():
        if tag not in _READ:
            continue
        if tag == tags.PRICE:
            terms["price"] = value
        elif tag == tags.ORDER_QTY:
            terms["qty"] = _shares(message, tag)
        elif tag == tags.ACCOUNT:
            terms["account"] = value.upper()
        elif tag == tags.TIME_IN_FORCE:
            terms["tif"] = _choice(tag, value, TIMES_IN_FORCE)
        elif tag == tags.RULE_80A:
            terms["capacity"] = _choice(tag, value, CAPACITIES)
        elif tag == tags.MTP:
            terms["mtp"], terms["sublevel"] = _mtp(value)
        elif tag == tags.MAX_FLOOR:
            terms["display"] = _shares(message, tag, least=0)
        elif tag == tags.REFRESH_BELOW:
            terms["refresh_below"] = _shares(message, tag)
        elif tag == tags.EXPIRE_TIME:
            terms["expires"] = _expiry(value, today)
        elif tag == tags.EXEC_INST:
            flags += [_choice(tag, each, INSTRUCTIONS | PEGS) for each in value.split(" ")]
        elif tag == tags.SNAP:
            flags.append(_choice(tag, value, SNAP_ROLES))
        elif tag == tags.PEG_DIFFERENCE:
            terms["peg_offset"] = value
        elif value == "Y":
            flags.append(FLAGS[tag])
    pegs = set(flags).intersection(PEGS.values())
    if len(pegs) != (kind == PEGGED):
        raise Refused("OrdType P goes with one of the ExecInst values M, P and R, and they only with it.")
    if pegs:
        flags = [each for each in flags if each not in pegs]
        (terms["peg"],) = pegs
    if flags:
        terms["flags"] = flags
    return terms


def flags_denied(message: Message) -> set[str]:
    """The flags that the message says are off: by an N, or by an ExecInst that leaves them out."""
    denied = {flag for tag, flag in FLAGS.items() if message.get(tag) == "N"}
    if tags.EXEC_INST in message:
        given = message[tags.EXEC_INST].split(" ")
        denied.update(flag for code, flag in INSTRUCTIONS.items() if code not in given)
    return denied


_READ = {
    *(tags.PRICE, tags.ORDER_QTY, tags.ACCOUNT, tags.TIME_IN_FORCE, tags.RULE_80A, tags.MTP, tags.MAX_FLOOR),
    *(tags.REFRESH_BELOW, tags.EXPIRE_TIME, tags.EXEC_INST, tags.SNAP, tags.PEG_DIFFERENCE, *FLAGS),
}


def _mtp(value: str) -> tuple[str, str]:
    found = _MTP.fullmatch(value)
    if not found:
        raise Refused(
            f"Tag {tags.MTP} is N, O, B or I (or D or S, where the exchange has them), "
            "then any sublevel of up to "
            f"{limits.MAX_SUBLEVEL_LENGTH} letters or digits."
        )
    return found[1], found[2]


def _expiry(value: str, today: date | None) -> Any:
    seconds = read_timestamp(value) or 0
    moment = datetime.fromtimestamp(min(max(seconds, 0), 2**33), CHICAGO)
    if moment.date() != today:
        raise Refused(f"ExpireTime, which is in UTC, must fall on the trading day {today} in Chicago.")
    return moment.time()
