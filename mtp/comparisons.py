"""A request's before-and-after, cut down to what one reader may see.

Every signer sees the groups that the form lists, since it signs them. Of the groups that stood before,
a firm sees only those that it had an account in: otherwise naming another firm's account would be a way
to read that firm's groups.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from accounts.actors import Actor
from mtp.lookups import Account
from mtp.models import Action
from mtp.pictures import Change, Grouping, Picture


class Member(NamedTuple):
    symbol: str
    # It joins or leaves.
    moves: bool


@dataclass(frozen=True)
class Shown:
    """A group with its accounts set out by firm."""

    id: int | None
    default_action: Action
    accounts: list[str]
    by_firm: list[tuple[str, list[Member]]]


def show(group: Grouping, accounts: Mapping[str, Account], other_side: Grouping | None = None) -> Shown:
    by_firm: dict[str, list[Member]] = {}
    for symbol in group.symbols:
        moves = other_side is not None and symbol not in other_side.accounts
        by_firm.setdefault(accounts[symbol].firm_name, []).append(Member(symbol, moves))
    return Shown(group.id, Action(group.default_action), group.symbols, sorted(by_firm.items()))


@dataclass(frozen=True)
class Comparison:
    id: int | None
    is_new: bool
    # None for a new group, and for one that the reader had no account in.
    before: Shown | None
    # None for a group that ends.
    after: Shown | None

    @property
    def action_changes(self) -> bool:
        return bool(self.before and self.after and self.before.default_action != self.after.default_action)


def compare(
    actor: Actor, change: Change, before: Picture, accounts: Mapping[str, Account]
) -> list[Comparison]:
    existing = {group.id for group in before}
    visible = {
        group.id: group
        for group in before
        if actor.is_staff or any(accounts[symbol].firm_id == actor.firm_id for symbol in group.accounts)
    }
    after = change.applied_to(list(visible.values()))
    surviving = {group.id for group in after}
    comparisons = []
    for group in after:
        was = visible.get(group.id)
        comparisons.append(
            Comparison(
                id=group.id,
                is_new=group.id not in existing,
                before=show(was, accounts, group) if was else None,
                after=show(group, accounts, was),
            )
        )
    for pk, was in visible.items():
        if pk not in surviving:
            emptied = Grouping(pk, was.default_action, frozenset())
            comparisons.append(Comparison(pk, is_new=False, before=show(was, accounts, emptied), after=None))
    return comparisons


def firms_shown(comparisons: list[Comparison], accounts: Mapping[str, Account]) -> dict[int, str]:
    """The name of each firm that has an account in them, by its id."""
    sides = (side for each in comparisons for side in (each.before, each.after) if side)
    return {
        accounts[symbol].firm_id: accounts[symbol].firm_name for side in sides for symbol in side.accounts
    }
