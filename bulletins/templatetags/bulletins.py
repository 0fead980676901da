from typing import Any

import nh3
from django import template
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt

from bulletins.models import Bulletin

register = template.Library()
# HTML stays text, and there are no images, which would tell a third party who is reading.
MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")


@register.filter
def markdown(text: str) -> SafeString:
    tokens = MARKDOWN.parse(text)
    for token in tokens:
        if token.tag == "h1":  # The page has one already.
            token.tag = "h2"
    html = MARKDOWN.renderer.render(tokens, MARKDOWN.options, {})
    return mark_safe(nh3.clean(html, url_schemes={"http", "https", "mailto"}))


@register.inclusion_tag("bulletins/items.html")
def latest_bulletins() -> dict[str, Any]:
    return {"bulletins": Bulletin.objects.defer("body")[:6]}
