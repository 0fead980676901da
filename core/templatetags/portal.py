"""Built into every template."""

import json
import re
from typing import Any

from django import forms, template
from django.conf import settings
from django.urls import reverse
from django.utils.html import escape, format_html
from django.utils.safestring import mark_safe

from core import wording

register = template.Library()

# Room for a spreadsheet's 100 faults, and for its own count of the rest.
MAX_PROBLEMS = 120

for spell in (
    wording.long_day,
    wording.short_day,
    wording.long_moment,
    wording.short_moment,
    wording.time_of_day,
):
    register.filter(spell)


@register.filter
def problems(form: forms.BaseForm) -> list[tuple[str, str]]:
    """The first errors of a form, each with the id of its field if it has one."""
    found = [
        ("", wording.shortened(str(text), wording.MAX_MESSAGE_LENGTH)) for text in form.non_field_errors()
    ]
    found += [(field.auto_id, str(text)) for field in form for text in field.errors]
    if len(found) > MAX_PROBLEMS:
        found[MAX_PROBLEMS:] = [("", f"There are {len(found) - MAX_PROBLEMS:,} more.")]
    return found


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
