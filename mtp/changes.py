"""What a request does to the groups, worked out on plain values with no database."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True)
class GroupState:
    """A group as it stands at one time. A new group has no id until its request is approved."""

    id: int | None
    default_action: str
    accounts: frozenset[str]

    @property
    def symbols(self) -> list[str]:
        return sorted(self.accounts)

    def as_json(self) -> dict[str, Any]:
        return {"id": self.id, "default_action": self.default_action, "accounts": self.symbols}


Groups = list[GroupState]


def to_json(groups: Iterable[GroupState]) -> list[dict[str, Any]]:
    return [group.as_json() for group in groups]


def from_json(rows: Iterable[dict[str, Any]]) -> Groups:
    return [GroupState(row["id"], row["default_action"], frozenset(row["accounts"])) for row in rows]


def accounts_in(groups: Iterable[GroupState]) -> frozenset[str]:
    return frozenset().union(*(group.accounts for group in groups))


@dataclass(frozen=True)
class Change:
    """What a form asks: these accounts leave their groups, and these groups then stand as listed.

    A disable request is the case with no groups.
    """

    accounts: frozenset[str]
    groups: Sequence[GroupState] = ()

    @classmethod
    def enabling(cls, groups: Sequence[GroupState]) -> "Change":
        return cls(accounts_in(groups), groups)

    @classmethod
    def disabling(cls, accounts: Collection[str]) -> "Change":
        return cls(frozenset(accounts))

    @property
    def group_ids(self) -> set[int]:
        return {group.id for group in self.groups if group.id is not None}

    def touched_in(self, before: Groups) -> Groups:
        """The groups that it changes by id, and those that it takes an account from."""
        ids = self.group_ids
        return [group for group in before if group.id in ids or group.accounts & self.accounts]

    def applied_to(self, before: Groups) -> Groups:
        """The groups as they would stand after it."""
        ids = self.group_ids
        rest = (
            replace(group, accounts=group.accounts - self.accounts) for group in before if group.id not in ids
        )
        # A group left empty ends.
        return [*self.groups, *(group for group in rest if group.accounts)]

    def dropped_from(self, before: Groups) -> Groups:
        """The groups that it lists anew without some account, which it then lists nowhere."""
        ids = self.group_ids
        return [group for group in before if group.id in ids and group.accounts - self.accounts]

    def alters(self, before: Groups) -> bool:
        """Whether it changes anything. A new id for the same accounts and default action does not."""

        def substance(groups: Groups) -> set[tuple[str, frozenset[str]]]:
            return {(group.default_action, group.accounts) for group in groups}

        return substance(self.applied_to(before)) != substance(before)

    def means_the_same(self, *, signed: Groups, now: Groups) -> bool:
        """Whether it still does what was signed: each group that it touches is as its signers saw it."""
        return set(now) <= set(signed) and self.group_ids <= {group.id for group in now}


class Replay:
    """Groups to which changes are applied in turn. Each costs what it touches, however many there are."""

    def __init__(self, groups: Iterable[GroupState] = ()) -> None:
        self.groups = {group.id: group for group in groups}
        self._group_of = {symbol: pk for pk, group in self.groups.items() for symbol in group.accounts}

    def apply(self, change: Change) -> Groups:
        """Applies a change whose groups all have ids. Returns those that it touched, as they stood before."""
        touched = {*change.group_ids, *map(self._group_of.get, change.accounts)}
        before = [self.groups.pop(pk) for pk in sorted(filter(None, touched)) if pk in self.groups]
        for symbol in accounts_in(before):
            del self._group_of[symbol]
        for group in change.applied_to(before):
            self.groups[group.id] = group
            self._group_of.update(dict.fromkeys(group.accounts, group.id))
        return before
