"""Would these two orders match? A real engine is asked, so the rule is written in one place only.

The engine does not say why it let a trade through. So each condition is tried alone: the other three are
made to hold, and if the orders still trade, that one fails.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError

import engine
from accounts.actors import Actor
from accounts.models import TradingAccount
from accounts.selectors import accounts_of
from core.errors import NotFound
from market import events, labels
from mtp import selectors
from mtp.models import DefaultAction, in_force

CONDITIONS = {
    1: ("action", "The incoming order's action is N, O or B, and not I."),
    2: ("group", "Both accounts are in the same group."),
    3: ("capacity", "Both orders are principal, or neither is."),
    4: ("sublevel", "The incoming order has no sublevel, or the resting order has the same one."),
}
OUTCOMES = {
    "trade": "They would trade.",
    "cancel_incoming": "They would not trade. The incoming order is cancelled.",
    "cancel_resting": "They would not trade. The resting order is cancelled.",
    "cancel_both": "They would not trade. Both orders are cancelled.",
    "decrement_incoming": (
        "They would not trade. The resting order is cancelled, and the incoming order is reduced."
    ),
    "decrement_resting": (
        "They would not trade. The incoming order is cancelled, and the resting order is reduced."
    ),
    "by_size": "They would not trade. The smaller order is cancelled, or both if they are equal.",
}
# What each action by size does to the larger order.
_LARGER_ORDER = {"D": "The larger loses as many shares.", "S": "The larger stays whole."}


class BySizeIsOff(Exception):
    """The `orders` that are named have the action D or S, which the venue does not take."""

    text = "The exchange has not switched on the MTP actions D and S. Choose another."

    def __init__(self, orders: list[str]) -> None:
        super().__init__(self.text)
        self.orders = orders


class Terms(NamedTuple):
    """What MTP reads of an order, besides its account."""

    mtp: str | None
    sublevel: str | None
    capacity: str | None

    @classmethod
    def of(cls, order: dict[str, Any]) -> "Terms":
        return cls(*map(order.get, cls._fields))


class Condition(NamedTuple):
    number: int
    name: str
    text: str
    holds: bool


@dataclass(frozen=True)
class Answer:
    on: date
    outcome: str
    conditions: list[Condition]
    # Of a prevented match.
    group: int | None
    action: str | None
    # Of a decrement: the shares that the larger order loses, and those that it keeps.
    decrement: tuple[int, int] | None = None

    @property
    def outcome_in_words(self) -> str:
        words = OUTCOMES[self.outcome]
        if self.decrement:
            lost, kept = self.decrement
            return f"{words} It loses {lost:,} of its shares and keeps {kept:,}."
        return f"{words} {_LARGER_ORDER[self.action or '']}" if self.outcome == "by_size" else words

    @property
    def condition(self) -> int | None:
        """The first condition that fails. If none does, all four together prevent the match."""
        return next((each.number for each in self.conditions if not each.holds), None)

    @property
    def explanation(self) -> str:
        if self.condition is None:
            return f"{self.outcome_in_words} All four conditions hold, and the action is {self.action}."
        return f"{self.outcome_in_words} Condition {self.condition} does not hold."


@dataclass(frozen=True)
class _Meeting:
    """Two orders about to meet, with the groups in force."""

    groups: list[dict[str, Any]]
    incoming: dict[str, Any]
    resting: dict[str, Any]

    def play(self) -> list[events.Event]:
        """Sends the two orders to a new engine, and returns what happens."""
        order = {"op": "order", "symbol": "X", "qty": 100, "price": "1.00"}
        script = [
            {"op": "rules", "mtp_by_size": True},
            {"op": "security", "symbol": "X"},
            {"op": "groups", "day": "2000-01-03", "version": 1, "groups": self.groups},
            {"op": "day", "date": "2000-01-03"},
            order | self.resting | {"id": "resting", "side": "sell"},
            order | self.incoming | {"id": "incoming", "side": "buy"},
        ]
        matcher = engine.Engine()
        return [
            events.of(event) for each in script for event in matcher.apply(engine.decode(json.dumps(each)))
        ]

    def granting(self, condition: int) -> "_Meeting":
        """The same, changed so that the condition holds."""
        if condition == 2:
            accounts = sorted({self.incoming["account"], self.resting["account"]})
            return replace(self, groups=[{"id": "0", "action": "N", "accounts": accounts}])
        changes = {1: {"mtp": "N"}, 3: {"capacity": "principal"}, 4: {"sublevel": "A"}}[condition]
        return replace(self, incoming=self.incoming | changes, resting=self.resting | changes)


def check(
    actor: Actor,
    *,
    on: date,
    incoming: dict[str, Any],
    resting: dict[str, Any],
    rules: Callable[[], dict[str, Any]],
) -> Answer:
    """Whether two orders would trade under a day's groups, and why.

    One of the accounts must be the firm's own, so the answer uses no group that it could not look up.
    `rules` gives the venue's options. It is called only for D and S, so other checks need no engine host.
    """
    orders = {"incoming": _given(incoming), "resting": _given(resting)}
    require_accounts(actor, {name: order["account"] for name, order in orders.items()})
    by_size = [name for name, order in orders.items() if order.get("mtp") in labels.MTP_BY_SIZE]
    if by_size and not rules()["mtp_by_size"]:
        raise BySizeIsOff(by_size)
    groups = _shared_group({order["account"] for order in orders.values()}, on)
    meeting = _Meeting(groups, **orders)
    happened = meeting.play()
    conditions = [_condition(meeting, number) for number in CONDITIONS]
    prevented = next((event for event in happened if isinstance(event, events.Prevented)), None)
    if prevented is None:
        return Answer(on, "trade", conditions, None, None)
    outcome, decrement = _outcome(meeting, prevented.action, happened)
    return Answer(on, outcome, conditions, int(prevented.group), prevented.action, decrement)


def _outcome(
    meeting: _Meeting, action: str, happened: list[events.Event]
) -> tuple[str, tuple[int, int] | None]:
    """What a prevented match did to the orders and, for a decrement, the shares lost and kept."""
    lost = {event.id: event.qty for event in happened if isinstance(event, events.Cancelled)}
    if action in labels.MTP_BY_SIZE:
        sizes = {"incoming": meeting.incoming.get("qty", 0), "resting": meeting.resting.get("qty", 0)}
        if not all(sizes.values()):
            return "by_size", None
        for name, size in sizes.items():
            if 0 < lost.get(name, 0) < size:
                return f"decrement_{name}", (lost[name], size - lost[name])
    return "cancel_both" if len(lost) == 2 else f"cancel_{next(iter(lost))}", None


def _condition(meeting: _Meeting, number: int) -> Condition:
    name, text = CONDITIONS[number]
    if name == "action" and meeting.incoming.get("mtp") in labels.MTP_BY_SIZE:
        text = "The incoming order's action is N, O, B, D or S, and not I."
    return Condition(number, name, text, _holds(meeting, number))


def require_accounts(actor: Actor, symbols: dict[str, str]) -> None:
    """Refuses a pair with none of the firm's accounts, and names each order whose account does not exist."""
    if not actor.is_staff and not accounts_of(actor).filter(symbol__in=symbols.values()).exists():
        raise NotFound("Neither account is your firm's. Give at least one of its own.")
    known = set(TradingAccount.objects.filter(symbol__in=symbols.values()).values_list("symbol", flat=True))
    if unknown := {name: symbol for name, symbol in symbols.items() if symbol not in known}:
        raise ValidationError(
            {name: f"The exchange has no account {each}." for name, each in unknown.items()}
        )


def _shared_group(symbols: set[str], on: date) -> list[dict[str, Any]]:
    """The group that holds both accounts, if any. Its other members cannot matter, and may be thousands."""
    held = selectors.group_ids_of(symbols, on)
    if len(held) < len(symbols) or len(set(held.values())) > 1:
        return []
    row = DefaultAction.objects.get(in_force(on), group=held[min(symbols)])
    return [{"id": str(row.group_id), "action": row.action, "accounts": sorted(symbols)}]


@lru_cache(maxsize=4096)
def failing_conditions(action: str | None, incoming: Terms, resting: Terms) -> frozenset[str]:
    """The names of MTP's conditions that two orders do not meet.

    `action` is the default of the group that both accounts are in, if there is one.
    """
    groups = [{"id": "0", "action": action, "accounts": ["A"]}] if action else []
    meeting = _Meeting(
        groups, _given({"account": "A", **incoming._asdict()}), _given({"account": "A", **resting._asdict()})
    )
    return frozenset(name for number, (name, _) in CONDITIONS.items() if not _holds(meeting, number))


def _given(order: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in order.items() if value}


def _holds(meeting: _Meeting, condition: int) -> bool:
    for other in CONDITIONS.keys() - {condition}:
        meeting = meeting.granting(other)
    return any(isinstance(event, events.Prevented) for event in meeting.play())
