"""MTP trading groups, dated: staged ahead, and put in force only when a day opens."""

import hashlib
import json
from sys import intern
from typing import final

from engine.values.enums import Action


@final
class Group:
    """An MTP trading group: its accounts and their default action."""

    __slots__ = ("accounts", "action", "id")

    def __init__(self, id: str, action: Action, accounts: list[str]) -> None:
        self.id = id
        self.action = action
        self.accounts = accounts


@final
class GroupSet:
    """Every group in force from `day` on. It never changes once made, so engines may share one."""

    __slots__ = ("by_account", "day", "digest", "groups", "version")

    def __init__(self, day: str, version: int, groups: list[Group]) -> None:
        """Index the groups by account. Raises ValueError if they break the rules of membership."""
        self.day = day
        self.version = version
        self.groups = groups
        self.by_account: dict[str, Group] = {}
        ids: set[str] = set()
        for group in groups:
            if group.id in ids:
                raise ValueError(f"Two groups have the id {group.id}.")
            ids.add(group.id)
            if group.action not in (Action.CANCEL_INCOMING, Action.CANCEL_RESTING, Action.CANCEL_BOTH):
                raise ValueError(f"The default action of group {group.id} must be N, O or B.")
            for account in group.accounts:
                other = self.by_account.setdefault(intern(account), group)
                if other is not group:
                    raise ValueError(f"Account {account} is in two groups, {other.id} and {group.id}.")
        # Of the groups alone, in any order, so that two holders can tell whether they agree.
        content = sorted((group.id, group.action.value, sorted(group.accounts)) for group in groups)
        self.digest = hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


@final
class GroupSchedule:
    """The groups in force, and those staged for later days."""

    __slots__ = ("in_force", "staged")

    def __init__(self) -> None:
        self.in_force: GroupSet | None = None
        self.staged: dict[str, GroupSet] = {}

    def group_of(self, account: str) -> Group | None:
        in_force = self.in_force
        return None if in_force is None else in_force.by_account.get(account)

    def stage(self, group_set: GroupSet) -> int:
        """Keep the highest version for its day, and return that version."""
        held = self.staged.get(group_set.day)
        if held is not None and held.version >= group_set.version:
            return held.version
        self.staged[group_set.day] = group_set
        return group_set.version

    def open_day(self, day: str) -> None:
        """Put in force the latest set dated up to `day`. With none, the groups in force carry on."""
        for staged_day in sorted(self.staged):
            if staged_day <= day:
                self.in_force = self.staged.pop(staged_day)
