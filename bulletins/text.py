"""A notice's Markdown, as HTML and as a tree for the PDF."""

from typing import Any

import nh3
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

# HTML stays text, and there are no images, which would tell a third party who is reading.
MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")
MAX_DEPTH = 12


def as_html(text: str) -> str:
    tokens = MARKDOWN.parse(text)
    for token in tokens:
        if token.tag == "h1":  # The page has one already.
            token.tag = "h2"
    return nh3.clean(
        MARKDOWN.renderer.render(tokens, MARKDOWN.options, {}), url_schemes={"http", "https", "mailto"}
    )


def as_tree(text: str) -> dict[str, Any]:
    try:
        return _node(SyntaxTreeNode(MARKDOWN.parse(text)), 0)
    except RecursionError:  # emphasis can be nested without end
        return {"type": "text", "text": text, "children": []}


def _node(node: SyntaxTreeNode, depth: int) -> dict[str, Any]:
    if depth > MAX_DEPTH:
        return {
            "type": "text",
            "text": " ".join(each.content for each in node.walk() if not each.children),
            "children": [],
        }
    text = (
        str(node.attrs["href"])
        if node.type == "link"
        else ""
        if node.children or node.is_root
        else node.content
    )
    if node.type == "ordered_list":
        text = str(node.attrs.get("start", 1))
    return {"type": node.type, "text": text, "children": [_node(child, depth + 1) for child in node.children]}
