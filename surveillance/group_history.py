"""A firm's MTP groups over some days: how each stood, and what changed."""

from datetime import date, timedelta
from typing import NamedTuple

from accounts.actors import Actor
from mtp import selectors as mtp
from mtp.changes import GroupState
from mtp.models import Action, DefaultAction, Membership

ONE_DAY = timedelta(days=1)


class Span(NamedTuple):
    """Days over which a group did not change, the last included."""

    group: GroupState
    since: date
    until: date


class History(NamedTuple):
    spans: list[Span]
    # The day, the group's id, and what happened in words.
    changes: list[tuple[date, int, str]]


def between(actor: Actor, since: date, until: date) -> History:
    """It holds a group only while the firm has an account in it, as the firm's other pages do."""
    history = History([], [])
    standing = _groups_on(actor, since - ONE_DAY)
    started = dict.fromkeys(standing, since)
    for day in _days_of_change(since, until):
        groups = _groups_on(actor, day)
        for pk in sorted(standing.keys() | groups.keys()):
            before, after = standing.get(pk), groups.get(pk)
            if before != after:
                history.changes.append((day, pk, _in_words(before, after)))
                if before and started[pk] < day:
                    history.spans.append(Span(before, started[pk], day - ONE_DAY))
                started[pk] = day
        standing = groups
    history.spans.extend(Span(group, started[pk], until) for pk, group in standing.items())
    history.spans.sort(key=lambda span: (span.group.id, span.since))
    return history


def _groups_on(actor: Actor, day: date) -> dict[int, GroupState]:
    return {group.id or 0: group for group in mtp.with_accounts(mtp.groups_of(actor, day), day)}


def _days_of_change(since: date, until: date) -> list[date]:
    """The days on which any group of the venue changed."""
    days: set[date] = set()
    for rows in (Membership.objects, DefaultAction.objects):
        for name in ("from_day", "until_day"):
            days.update(
                rows.filter(**{f"{name}__range": (since, until)}).values_list(name, flat=True).distinct()
            )
    return sorted(days)


def _in_words(before: GroupState | None, after: GroupState | None) -> str:
    if after is None:
        return "From this day the firm has no account in this group."
    action = f"{Action(after.default_action).label} ({after.default_action})"
    if before is None:
        return f"In force for the firm, with {', '.join(after.symbols)}. Default action: {action}."
    moves = {"Joined": after.accounts - before.accounts, "Left": before.accounts - after.accounts}
    sentences = [f"{verb}: {', '.join(sorted(symbols))}." for verb, symbols in moves.items() if symbols]
    if before.default_action != after.default_action:
        sentences.append(f"The default action became {action}.")
    return " ".join(sentences)
