"""Filters that show self-trades and prevented matches."""

from django import template

from mtp.models import Action
from surveillance import reasons

register = template.Library()
register.filter(reasons.explanation)


@register.filter
def action_in_words(code: str) -> str:
    return f"{Action(code).label} ({code})"
