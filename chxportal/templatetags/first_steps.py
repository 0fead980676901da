"""The checklist of a new venue, for the page on which an operator lands."""

from typing import Any

from django import template

from accounts.actors import Actor
from chxportal.first_steps import checklist

register = template.Library()


@register.inclusion_tag("chxportal/first_steps.html")
def first_steps(actor: Actor) -> dict[str, Any]:
    """Shows nothing once every step is done, and is folded while only an optional one is left."""
    steps = checklist() if actor.is_operations else []
    left = [step for step in steps if not step.is_done]
    return {
        "steps": steps if left else [],
        "done_count": len(steps) - len(left),
        "is_open": any(not step.is_optional for step in left),
    }
