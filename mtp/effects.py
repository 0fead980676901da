"""What a request does to each account and group, and the one sentence that says so.

The sentence is an instruction ("Change group 4 so that..."), which is as true of a request that was rejected
as of one in effect. It is made only from the groups that its reader may see, so an account that comes from a
group which the reader is not in simply "joins".
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from mtp.changes import Change, Groups, GroupState, accounts_in
from mtp.models import Action
from mtp.validation import some_of

MAX_SUMMARY_LENGTH = 600
# The names in each list of a sentence that would be too long: as many as fit.
ABRIDGED_NAMES = (8, 4, 2)


@dataclass(frozen=True)
class Effects:
    """A request's effects, as far as one reader may know them."""

    # As filed, so that a new group has no id.
    change: Change
    # The groups that it touches and the reader may see, as they stood.
    before: Groups
    # The reader's accounts. None of them was in a group that the reader may not see.
    own: Collection[str] = ()

    @classmethod
    def for_firm(cls, change: Change, before: Groups, own: Collection[str]) -> "Effects":
        return cls(change, [group for group in before if any(each in own for each in group.accounts)], own)

    @cached_property
    def _was(self) -> dict[int | None, GroupState]:
        return {group.id: group for group in self.before}

    @cached_property
    def _source(self) -> Mapping[str, int]:
        return {symbol: group.id for group in self.before if group.id for symbol in group.accounts}

    def _arrivals(self, group: GroupState) -> frozenset[str]:
        if was := self._was.get(group.id):
            return group.accounts - was.accounts
        if group.id is None:
            return group.accounts
        return frozenset(each for each in group.accounts if each in self.own or each in self._source)

    @cached_property
    def _arriving(self) -> frozenset[str]:
        return frozenset().union(*map(self._arrivals, self.change.groups))

    @property
    def joining(self) -> list[str]:
        return sorted(self._arriving - self._source.keys())

    @property
    def moving(self) -> list[str]:
        return sorted(self._arriving & self._source.keys())

    @cached_property
    def _after(self) -> Groups:
        return self.change.applied_to(self.before)

    @cached_property
    def losing(self) -> list[str]:
        """The accounts that are left in no group, and so without MTP."""
        return sorted(self._source.keys() - accounts_in(self._after))

    @cached_property
    def ending(self) -> list[int]:
        return sorted(filter(None, self._was.keys() - {group.id for group in self._after}))

    @property
    def changing_action(self) -> list[int]:
        pairs = ((group, self._was.get(group.id)) for group in self.change.groups)
        return sorted(
            new.id for new, was in pairs if new.id and was and was.default_action != new.default_action
        )

    @cached_property
    def _in_full(self) -> str | None:
        """The sentence that names everything, group by group if that fits. None if it cannot fit."""
        everything = len(self.change.accounts) + len(self._source) + 1
        if self.change.groups and (detailed := _sentence(self._by_group())):
            return detailed
        return _sentence(self._by_effect(everything))

    @property
    def is_abridged(self) -> bool:
        return self._in_full is None

    @property
    def summary(self) -> str:
        shorter = (_sentence(self._by_effect(names)) for names in ABRIDGED_NAMES)
        return self._in_full or next(filter(None, shorter))

    def _by_group(self) -> Iterator[str]:
        for group in self.change.groups:
            yield self._new_group(group) if group.id is None else self._changed_group(group)
        yield from self._endings(len(self.ending))

    def _by_source(self, symbols: Iterable[str]) -> list[tuple[int, list[str]]]:
        sources = defaultdict(list)
        for symbol in symbols:
            if symbol in self._source:
                sources[self._source[symbol]].append(symbol)
        return sorted(sources.items())

    def _new_group(self, group: GroupState) -> str:
        moves = _series([f"{_all(names)} from group {pk}" for pk, names in self._by_source(group.accounts)])
        new = f"a new group with default action {_action(group)}"
        if all(each in self._source for each in group.accounts):
            return f"move {moves} to {new}"
        return f"enable MTP for {_all(group.accounts)} in {new}" + (f", moving {moves}" if moves else "")

    def _changed_group(self, group: GroupState) -> str:
        was, arrivals = self._was.get(group.id), self._arrivals(group)
        parts = []
        if was and (losing := was.accounts - self.change.accounts):
            parts.append(_do(losing, "leaves and loses MTP", "leave and lose MTP"))
        if joining := [each for each in arrivals if each not in self._source]:
            parts.append(_do(joining, "joins", "join"))
        parts += (self._moving_in(names, self._was[pk], group) for pk, names in self._by_source(arrivals))
        if was is None:
            parts.append(f"it holds {_all(group.accounts)} with default action {_action(group)}")
            return f"change group {group.id} so that {_series(parts)}"
        if was == group:
            return f"keep group {group.id} as it is"
        if was.default_action != group.default_action:
            parts.append(f"the default action goes from {_action(was)} to {_action(group)}")
        if not parts:
            # Its accounts only move out, which is said of the groups that they move to.
            parts.append(f"it holds only {some_of(group.accounts)}")
        elif staying := group.accounts - arrivals:
            parts.append(_do(staying, "stays", "stay", ABRIDGED_NAMES[0]))
        return f"change group {group.id} so that {_series(parts)}"

    @staticmethod
    def _moving_in(symbols: list[str], source: GroupState, group: GroupState) -> str:
        moves = f"{_do(symbols, 'moves', 'move')} in from group {source.id}"
        if source.default_action == group.default_action:
            return moves
        return f"{moves}, going from default action {_action(source)} to {_action(group)}"

    def _by_effect(self, most: int) -> Iterator[str]:
        """The sentence's clauses, with at most `most` names in each list."""
        yield self._enabling(most) if self.change.groups else self._disabling(most)
        yield from self._endings(most)

    def _enabling(self, most: int) -> str:
        new = sum(group.id is None for group in self.change.groups)
        counts = {"set up {} new": new, "change {}": len(self.change.groups) - new}
        acts = [f"{act.format(f'{n:,}')} group{'s' * (n != 1)}" for act, n in counts.items() if n]
        outcomes = [
            (self.losing, "loses MTP", "lose MTP"),
            (self.joining, "joins a group", "join a group"),
            (self.moving, "moves to another group", "move to another group"),
        ]
        parts = [_do(names, one, many, most) for names, one, many in outcomes if names]
        if changing := self.changing_action:
            parts.append(f"the default action changes in {_groups(changing, most)}")
        return " and ".join(acts) + (f" so that {_series(parts)}" if parts else "")

    def _disabling(self, most: int) -> str:
        listed = self.change.accounts
        asked, is_one = f"disable MTP for {some_of(listed, most)}", len(listed) == 1
        if not self.losing:
            return f"{asked}, which by then {'is' if is_one else 'are'} in no group"
        left = _groups({self._source[each] for each in self.losing}, most)
        if len(self.losing) < len(listed):
            return f"{asked}, of which {_do(self.losing, 'leaves', 'leave', most)} {left}"
        return f"{asked}, which {'leaves' if is_one else 'leave'} {left}"

    def _endings(self, most: int) -> Iterator[str]:
        if self.ending:
            yield f"{_groups(self.ending, most)} {'ends' if len(self.ending) == 1 else 'end'}"


def _sentence(clauses: Iterable[str]) -> str | None:
    """The clauses as one sentence, or None as soon as it is too long."""
    text = ""
    for clause in clauses:
        text += f"; {clause}" if text else clause[0].upper() + clause[1:]
        if len(text) >= MAX_SUMMARY_LENGTH:
            return None
    return f"{text}."


def _series(parts: list[str]) -> str:
    """Joins phrases, with a comma before the last, since a phrase may hold an "and" of its own."""
    return ", and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _all(symbols: Collection[str]) -> str:
    return some_of(symbols, len(symbols))


def _do(symbols: Collection[str], one: str, many: str, most: int | None = None) -> str:
    return f"{some_of(symbols, most or len(symbols))} {one if len(symbols) == 1 else many}"


def _groups(ids: Collection[int], most: int) -> str:
    names = [str(pk) for pk in sorted(ids)]
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1:,} more"]
    return f"group {names[0]}" if len(ids) == 1 else f"groups {', '.join(names[:-1])} and {names[-1]}"


def _action(group: GroupState) -> str:
    return f"{group.default_action} ({Action(group.default_action).label.lower()})"
