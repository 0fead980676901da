from typing import Any

from django import template
from django.utils.safestring import SafeString, mark_safe

from bulletins import selectors, text

register = template.Library()
LATEST = 4


@register.filter
def markdown(source: str) -> SafeString:
    return mark_safe(text.as_html(source))


@register.inclusion_tag("bulletins/items.html")
def latest_bulletins() -> dict[str, Any]:
    return {"bulletins": selectors.published()[:LATEST]}
