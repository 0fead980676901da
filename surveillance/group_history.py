"""A firm's MTP groups over some days, for its review: how each stood, and each change in words."""

from datetime import date
from typing import NamedTuple

from accounts.actors import Actor
from mtp import selectors as mtp
from mtp.changes import GroupState
from mtp.dates import ONE_DAY
from mtp.history import GroupChange
from mtp.models import Action


class Span(NamedTuple):
    """Days over which a group did not change, the last included."""

    group: GroupState
    since: date
    until: date


def spans(actor: Actor, since: date, until: date, changes: list[GroupChange]) -> list[Span]:
    """Each group's spans, from the changes of those days. A group counts only while the firm is in it."""
    found = {
        group.id: Span(group, since, until) for group in mtp.with_accounts(mtp.groups_of(actor, since), since)
    }
    ended = []
    for change in changes:
        if change.day > since:
            if last := found.pop(change.group_id, None):
                ended.append(last._replace(until=change.day - ONE_DAY))
            if change.after:
                found[change.group_id] = Span(change.after, change.day, until)
    return sorted([*ended, *found.values()], key=lambda span: (span.group.id, span.since))


def action_in_words(code: str) -> str:
    return f"{Action(code).label} ({code})"


def causes_in_words(change: GroupChange) -> str:
    return ", ".join(cause.reference if cause.request_id else "Another firm's" for cause in change.causes)


def change_in_words(change: GroupChange) -> str:
    before, after = change.before, change.after
    if after is None:
        return "From this day the firm has no account in this group."
    action = action_in_words(after.default_action)
    if before is None:
        return f"New to the firm. It holds {', '.join(after.symbols)}. Default action: {action}."
    moves = {"Joined": after.accounts - before.accounts, "Left": before.accounts - after.accounts}
    sentences = [f"{verb}: {', '.join(sorted(symbols))}." for verb, symbols in moves.items() if symbols]
    if before.default_action != after.default_action:
        sentences.append(f"The default action became {action}.")
    return " ".join(sentences)
