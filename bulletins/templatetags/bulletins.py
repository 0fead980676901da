"""Filters and tags that show bulletins and link to them."""

from typing import Any

from django import template
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from bulletins import contacts, selectors, text
from bulletins.models import Bulletin

register = template.Library()
LATEST = 4


@register.filter
def markdown(source: str) -> SafeString:
    return mark_safe(text.as_html(source))


@register.filter
def unanchored_markdown(source: str) -> SafeString:
    """For a text that shares its page with another, whose footnotes would have the same ids."""
    return mark_safe(text.as_html(source, with_anchors=False))


@register.filter
def plain(source: str) -> str:
    return text.as_plain(source)


@register.filter
def contact_lines(found: list[contacts.Contact]) -> str:
    return contacts.as_lines(found)


@register.simple_tag
def bulletin_url(bulletin: Bulletin, view_name: str, *arguments: object) -> str:
    """The address of one of a bulletin's pages. Drafts, weekly issues and items each have their own."""
    if not bulletin.published_at:
        return reverse(f"bulletins:draft:{view_name}", args=[bulletin.pk, *arguments])
    kind = "weekly" if bulletin.is_weekly else "notice"
    return reverse(f"bulletins:{kind}:{view_name}", args=[bulletin.reference, *arguments])


@register.inclusion_tag("bulletins/items.html")
def latest_bulletins() -> dict[str, Any]:
    return {"bulletins": selectors.published()[:LATEST]}
