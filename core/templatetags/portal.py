"""Built into every template."""

from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html

from core import wording

register = template.Library()

for spell in (
    wording.long_day,
    wording.short_day,
    wording.long_moment,
    wording.short_moment,
    wording.time_of_day,
):
    register.filter(spell)


@register.simple_tag(takes_context=True)
def nav_link(context: Any, view_name: str, label: str) -> str:
    url = reverse(view_name)
    current = "page" if context["request"].path == url else "false"
    return format_html('<li><a href="{}" aria-current="{}">{}</a></li>', url, current, label)
