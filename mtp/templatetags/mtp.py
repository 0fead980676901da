"""Filters and tags that show MTP requests and groups."""

from typing import Any, NamedTuple

from django import forms, template

from mtp import validation
from mtp.display.before_after import Comparison, Shown
from mtp.models import Action, Status

register = template.Library()
register.filter(validation.some_of)
register.filter(Shown.in_words)

# Past these, groups and accounts are given as plain text, which keeps the page of a large request small.
MAX_GROUPS_DRAWN = 20
MAX_ACCOUNTS_DRAWN = 100

TONES: dict[str, str] = {
    Status.AWAITING_SIGNATURES: "warn",
    Status.PENDING: "warn",
    Status.APPROVED: "info",
    Status.EFFECTIVE: "good",
    Status.REJECTED: "bad",
}


class ActionChoice(NamedTuple):
    action: Action
    meaning: str

    @property
    def cancels_incoming(self) -> bool:
        return self.action != Action.CANCEL_RESTING

    @property
    def cancels_resting(self) -> bool:
        return self.action != Action.CANCEL_INCOMING


ACTION_CHOICES = [
    ActionChoice(
        Action.CANCEL_INCOMING, "What is left of the new order is cancelled. The order on the book stays."
    ),
    ActionChoice(
        Action.CANCEL_RESTING,
        "The order on the book is cancelled whole. The new order goes on to the next one.",
    ),
    ActionChoice(
        Action.CANCEL_BOTH, "The order on the book and what is left of the new order are both cancelled."
    ),
]


@register.inclusion_tag("mtp/parts/action_choices.html")
def action_choices(field: forms.BoundField) -> dict[str, Any]:
    """The radio buttons for a group's default action."""
    return {"field": field, "choices": ACTION_CHOICES}


@register.filter
def tone(status: str) -> str:
    """The class that colours a request's status tag."""
    return TONES.get(status, "")


@register.filter
def too_many_to_draw(changes: list[Comparison]) -> bool:
    return len(changes) > MAX_GROUPS_DRAWN


@register.filter
def first_to_draw(changes: list[Comparison]) -> list[Comparison]:
    return changes[:MAX_GROUPS_DRAWN]


@register.filter
def is_small(group: Shown) -> bool:
    """Whether the group has few enough accounts to draw each one."""
    return len(group.accounts) <= MAX_ACCOUNTS_DRAWN
