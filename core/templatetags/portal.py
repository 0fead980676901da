"""Filters and tags for any page. They are built into every template, so need no `{% load %}`."""

import json
import re
from collections.abc import Collection
from typing import Any

from django import forms, template
from django.conf import settings
from django.urls import reverse
from django.utils.html import escape, format_html, format_html_join
from django.utils.safestring import mark_safe

from core import wording
from core.audit_sentences import Text
from core.sorting import Sorting

register = template.Library()

# Room for a spreadsheet's 100 faults, and for its own count of the rest.
MAX_PROBLEMS = 120
MAX_FIELD_ERRORS = 3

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
def first_errors(field: forms.BoundField) -> str:
    """The errors to show beside a field. The summary at the top of the page has them all."""
    errors = list(field.errors)
    if len(errors) > MAX_FIELD_ERRORS:
        errors[MAX_FIELD_ERRORS:] = ["The rest are listed above."]
    return format_html_join(" ", "{}", ([error] for error in errors))


@register.filter
def is_checkbox(field: forms.BoundField) -> bool:
    return field.widget_type == "checkbox"


@register.filter
def button_class(tags: Collection[str]) -> str:
    """The classes of a button on one of allauth's pages, from the tags that allauth gives it."""
    if "danger" in tags:
        return "button danger"
    return "button secondary" if {"cancel", "secondary", "outline"}.intersection(tags) else "button"


@register.filter
def session_in_words(session: str) -> str:
    return "The exchange is closed." if session == "closed" else f"{session.capitalize()} session."


@register.filter
def linked(text: Text) -> str:
    """A sentence of the audit trail as HTML, with its links."""
    parts = (
        format_html('<a href="{}">{}</a>', part.url, part.text) if part.url else part.text
        for part in text.parts
    )
    return format_html_join("", "{}", ([part] for part in parts))


@register.filter
def as_json(value: Any) -> str:
    return "none" if value is None else json.dumps(value, ensure_ascii=False)


@register.filter
def with_own_links(text: str) -> str:
    """A message's text as HTML. Only a line that is an address in this portal becomes a link."""
    own = re.compile(rf"^{re.escape(settings.PUBLIC_URL)}/[\w/?=-]*$", re.MULTILINE)
    return mark_safe(own.sub(r'<a href="\g<0>">\g<0></a>', escape(text.strip())))


@register.simple_tag(takes_context=True)
def nav_link(context: Any, view_name: str, label: str, *arguments: object) -> str:
    """An item of a menu, marked if it leads to the present page. `arguments` go into its address."""
    url = reverse(view_name, args=arguments)
    current = "page" if context["request"].path == url else "false"
    return format_html('<li><a href="{}" aria-current="{}">{}</a></li>', url, current, label)


@register.simple_tag(takes_context=True)
def sort_th(context: Any, key: str, label: str, classes: str = "") -> str:
    """A column's heading, which sorts the list by it. Where the list does not offer that, it is plain."""
    order: Sorting = context.get("sorting") or Sorting()
    if key not in order.offered:
        return format_html('<th scope="col" class="{}">{}</th>', classes, label)
    is_sorted = key == order.key
    query = context["request"].GET.copy()
    query["sort"] = f"-{key}" if is_sorted and not order.descending else key
    for name in ("page", "format"):
        query.pop(name, None)
    state = ("descending" if order.descending else "ascending") if is_sorted else "none"
    heading = '<th scope="col" class="{}" aria-sort="{}"><a class="sort" href="?{}">{}</a></th>'
    return format_html(heading, classes, state, query.urlencode(), label)
