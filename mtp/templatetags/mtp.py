"""Filters and tags that show MTP requests and groups."""

from typing import Any, NamedTuple

from django import forms, template
from django.urls import reverse

from accounts.actors import Actor
from mtp import validation
from mtp.display.before_after import MAX_ACCOUNTS_DRAWN, MAX_GROUPS_DRAWN, Comparison, Shown
from mtp.display.reviews import Review
from mtp.models import Action, Status

register = template.Library()
register.filter(validation.some_of)
register.filter(Shown.in_words)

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


@register.simple_tag
def group_address(change: Comparison, review: Review | None) -> str:
    """The group's page on the request's day. Empty until it has a day, or if the firm is not in it."""
    if not review or not review.request.effective_date or not change.id:
        return ""
    if not (change.before or (change.after and any(map(review.is_own, change.after.accounts)))):
        return ""
    return f"{reverse('mtp:group', args=[change.id])}?on={review.request.effective_date}"


@register.filter
def may_open_accounts_of(actor: Actor, firm_name: str) -> bool:
    return actor.firm is None or actor.firm.name == firm_name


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
