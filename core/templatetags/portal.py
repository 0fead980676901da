"""Built into every template."""

import json
import re
from typing import Any

from django import template
from django.conf import settings
from django.urls import reverse
from django.utils.html import escape, format_html
from django.utils.safestring import mark_safe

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


@register.filter
def as_json(value: Any) -> str:
    return "none" if value is None else json.dumps(value, ensure_ascii=False)


@register.filter
def with_own_links(text: str) -> str:
    """Only a line that is an address in this portal becomes a link."""
    own = re.compile(rf"^{re.escape(settings.PUBLIC_URL)}/[\w/?=-]*$", re.MULTILINE)
    return mark_safe(own.sub(r'<a href="\g<0>">\g<0></a>', escape(text.strip())))


@register.simple_tag(takes_context=True)
def nav_link(context: Any, view_name: str, label: str) -> str:
    url = reverse(view_name)
    current = "page" if context["request"].path == url else "false"
    return format_html('<li><a href="{}" aria-current="{}">{}</a></li>', url, current, label)
