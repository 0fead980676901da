"""Loads the portal's templates without their indentation.

Templates are indented and wrapped for people to read. Sent as they are, a long table or a live panel would be
far larger, and a sentence would be broken wherever its template's line ends. So each line break in a
template's own text becomes one space, which is what a browser makes of it. Values that are put into a
template are never touched, and an error still names its line.
"""

import re
from typing import Any

from django.template import Template
from django.template.base import TextNode
from django.template.loaders import base, cached

LINE_BREAK = re.compile(r" *\n[ \n]*")
SHOWS_LINE_BREAKS = re.compile(r"<(?:pre|textarea)\b")


def _unindent(template: Template) -> None:
    for node in template.nodelist.get_nodes_by_type(TextNode):
        assert isinstance(node, TextNode)
        ends_file = node is template.nodelist[-1] and node.s.endswith("\n")
        node.s = LINE_BREAK.sub(" ", node.s)
        if ends_file:
            node.s = node.s.removesuffix(" ") + "\n"


class _UnindentingLoader(base.Loader):
    def get_template(self, template_name: str, skip: Any = None) -> Template:
        template = super().get_template(template_name, skip)
        if template_name.endswith(".html") and not SHOWS_LINE_BREAKS.search(template.source):
            _unindent(template)
        return template


class Loader(cached.Loader, _UnindentingLoader):
    """Unindents each HTML template once, and keeps it. The cache must be the first base class."""
