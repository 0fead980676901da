"""A request's before-and-after, cut down to what one reader may see.

Every signer sees the groups that the form lists, since it signs them. Of the groups that stood before,
a firm sees only those that it had an account in: otherwise naming another firm's account would be a way
to read that firm's groups.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from accounts.actors import Actor
from mtp.changes import Change, Groups, GroupState
from mtp.models import Action
from mtp.schedule.batched_queries import Account

# Stands for every firm that the reader may not know of yet.
UNNAMED_FIRM_ID = 0
UNNAMED_FIRMS = "Other firms"
# Past these, groups and accounts are given as plain text, which keeps the page of a large request small.
MAX_GROUPS_DRAWN = 20
MAX_ACCOUNTS_DRAWN = 100


class Member(NamedTuple):
    """An account in a group, as a comparison shows it."""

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

    def in_words(self, verb: str) -> str:
        """Its accounts as plain text, for when there are too many to draw. `verb` marks those that move."""
        parts = []
        for firm_name, members in self.by_firm:
            for moves, label in ((False, firm_name), (True, f"{firm_name} ({verb})")):
                if symbols := [member.symbol for member in members if member.moves == moves]:
                    parts.append(f"{label}: {' '.join(symbols)}")
        return "; ".join(parts)


def show(group: GroupState, accounts: Mapping[str, Account], other_side: GroupState | None = None) -> Shown:
    by_firm: dict[str, list[Member]] = {}
    for symbol in group.symbols:
        moves = other_side is not None and symbol not in other_side.accounts
        by_firm.setdefault(accounts[symbol].firm_name, []).append(Member(symbol, moves))
    return Shown(group.id, Action(group.default_action), group.symbols, sorted(by_firm.items()))


@dataclass(frozen=True)
class Comparison:
    """One group before and after a request."""

    id: int | None
    is_new: bool
    # None for a new group, and for one that the reader had no account in.
    before: Shown | None
    # None for a group that ends.
    after: Shown | None

    @property
    def action_changes(self) -> bool:
        return bool(self.before and self.after and self.before.default_action != self.after.default_action)


def before_filing(actor: Actor, before: Groups, accounts: Mapping[str, Account]) -> dict[str, Account]:
    """The accounts with their owners hidden, but for the firm's own and those that share a group with them.

    Checking a form leaves no record, so it must not be a way to look up who owns a symbol. The hidden owners
    are made one, since which accounts belong together is as private as the name.
    """
    own = {symbol for symbol, account in accounts.items() if account.firm_id == actor.firm_id}
    known = own.union(*(group.accounts for group in before if group.accounts & own))
    return {
        symbol: account
        if symbol in known
        else account._replace(firm_id=UNNAMED_FIRM_ID, firm_name=UNNAMED_FIRMS)
        for symbol, account in accounts.items()
    }


def compare(
    actor: Actor, change: Change, before: Groups, accounts: Mapping[str, Account]
) -> list[Comparison]:
    """Each group that the change touches, before and after, as far as the actor may see it."""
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
            emptied = GroupState(pk, was.default_action, frozenset())
            comparisons.append(Comparison(pk, is_new=False, before=show(was, accounts, emptied), after=None))
    return comparisons


def firms_shown(comparisons: list[Comparison], accounts: Mapping[str, Account]) -> dict[int, str]:
    """The name of each firm that has an account in them, by its id."""
    sides = (side for each in comparisons for side in (each.before, each.after) if side)
    return {
        accounts[symbol].firm_id: accounts[symbol].firm_name for side in sides for symbol in side.accounts
    }
