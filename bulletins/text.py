"""A bulletin's Markdown: as HTML, as a tree for the PDF, and as plain text for mail."""

import re
from collections.abc import Iterator, Sequence
from textwrap import indent
from typing import Any

import nh3
from markdown_it import MarkdownIt
from markdown_it.token import Token

from bulletins.markup.footnotes import CITATION, footnotes_plugin
from bulletins.markup.layout import layout_plugin
from bulletins.markup.marks import TAG, marks_plugin

# HTML stays text, and there are no images, which would tell a third party who is reading.
MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")
MARKDOWN.use(footnotes_plugin).use(marks_plugin).use(layout_plugin)
MAX_DEPTH = 12
TAB_WIDTH = 4
ATTRIBUTES = {
    "a": {"href", "id", "aria-label"},
    "div": {"class", "tabindex", "role", "aria-label"},
    "li": {"id"},
    "ol": {"start", "class", "aria-label"},
    "sup": {"class"},
    "th": {"colspan"},
    "*": {"title"},
}

# Its `type`, its `text` and its `children`.
Node = dict[str, Any]


def as_html(text: str, *, with_anchors: bool = True) -> str:
    """Without anchors, footnotes are not links. That suits texts that share a page, as in a feed."""
    tokens = _parse(text)
    for token in _walk(tokens):
        if (html := _own_html(token, with_anchors)) is not None:
            token.type, token.content = "html_inline", html
    html = MARKDOWN.renderer.render(tokens, MARKDOWN.options, {})
    return nh3.clean(html, attributes=ATTRIBUTES, url_schemes={"http", "https", "mailto"})


def _parse(text: str) -> list[Token]:
    tokens = MARKDOWN.parse(text)
    for token in tokens:
        if token.tag == "h1":  # The page has one already.
            token.tag = "h2"
        elif token.type == "hr" and token.markup.startswith("*"):
            token.type = "omission"  # In a rule's text, asterisks stand for what is left out.
    return tokens


def _walk(tokens: Sequence[Token]) -> Iterator[Token]:
    """Every token in reading order, with each `inline` one replaced by what it holds."""
    for token in tokens:
        yield from (token.children or []) if token.type == "inline" else [token]


def _own_html(token: Token, with_anchors: bool) -> str | None:
    """The HTML of a token that the library's will not do for. It holds none of the editor's text."""
    number, is_first = token.meta.get("id", 0) + 1, not token.meta.get("subId")
    match token.type:
        case "mark_start" | "mark_end":
            return token.content
        case "omission":
            return '<div class="omission">* * *</div>'
        case "table_open":
            return '<div class="scroll" tabindex="0" role="group" aria-label="Table"><table>'
        case "table_close":
            return "</table></div>"
        case "footnote_ref" if with_anchors:
            anchor = f' id="citation-{number}"' if is_first else ""
            link = f'<a href="#footnote-{number}"{anchor} aria-label="Footnote {number}">{number}</a>'
            return f'<sup class="citation">{link}</sup>'
        case "footnote_ref":
            return f"<sup>[{number}]</sup>"
        case "footnote_block_open":
            return '<ol class="footnotes" aria-label="Footnotes">' if with_anchors else "<hr><ol>"
        case "footnote_block_close":
            return "</ol>"
        case "footnote_open":
            return f'<li id="footnote-{number}">' if with_anchors else "<li>"
        case "footnote_anchor" if with_anchors and is_first:
            return f' <a href="#citation-{number}" aria-label="Back from footnote {number}">Back</a>'
        case "footnote_anchor":
            return ""
    return None


def as_tree(text: str) -> Node:
    """The text as nested nodes, at most MAX_DEPTH deep. What is deeper keeps only its words and marks."""
    root = _node("root")
    path, too_deep = [root], 0
    for token in _walk(_parse(text)):
        if token.nesting == 0:
            path[-1]["children"].append(_node(token.type, _text_of(token), mark=token.tag))
        elif token.nesting == -1 and too_deep:
            too_deep -= 1
            if token.block:
                path[-1]["children"].append(_node("softbreak"))
        elif token.nesting == -1:
            path.pop()
        elif too_deep or (len(path) > MAX_DEPTH and token.type not in _NEVER_FLATTENED):
            too_deep += 1
        else:
            path.append(_node(token.type.removesuffix("_open"), _text_of(token)))
            path[-2]["children"].append(path[-1])
    return root


# Parts that their parents cannot do without, and marks, which change the meaning.
_NEVER_FLATTENED = {
    f"{kind}_open" for kind in ["list_item", "thead", "tbody", "tr", "th", "td", "ins", "del", "u", "sup"]
}


def _node(kind: str, text: str = "", mark: str = "") -> Node:
    return {
        "type": kind,
        "text": text,
        "children": [],
        **({"mark": mark} if kind.startswith("mark_") else {}),
    }


def _text_of(token: Token) -> str:
    """A node's words; or a link's address, a heading's level, a cell's span, or a list's or note's number."""
    match token.type:
        case "link_open":
            return str(token.attrs["href"])
        case "ordered_list_open":
            return str(token.attrs.get("start", 1))
        case "th_open":
            return str(token.attrs.get("colspan", 1))
        case "heading_open":
            return token.tag.removeprefix("h")
        case "footnote_ref" | "footnote_open":
            return str(token.meta["id"] + 1)
    return token.content


def as_page_tree(text: str) -> Node:
    """The tree for print. Each footnote stands at its first mention, to go at the foot of that page.

    One that only another footnote mentions stays at the end.
    """
    root = as_tree(text)
    if not root["children"] or root["children"][-1]["type"] != "footnote_block":
        return root
    block = root["children"].pop()
    notes = {note["text"]: note for note in block["children"]}
    for note in notes.values():
        if note["children"] and note["children"][0]["type"] == "paragraph":
            note["children"][0]["type"] = "run"  # on the line of its number
    _place_notes(root, notes)
    root["children"].append(block | {"children": list(notes.values())})
    return root


def _place_notes(node: Node, notes: dict[str, Node]) -> None:
    for place, child in enumerate(node["children"]):
        if child["type"] == "footnote_ref" and child["text"] in notes:
            node["children"][place] = notes.pop(child["text"])
        else:
            _place_notes(child, notes)


def as_plain(text: str) -> str:
    """The text with no markup. What was added or deleted is named, since plain text cannot show it."""
    return _plain(as_tree(text)).strip()


_PLAIN_MARKS = {"ins": ("[added: ", "]"), "del": ("[deleted: ", "]"), "u": ("_", "_"), "sup": ("^", "")}


def _plain(node: Node) -> str:
    parts = [_plain(child) for child in node["children"]]
    inner, text = "".join(parts), node["text"]
    match node["type"]:
        case "mark_start" | "mark_end":
            return _PLAIN_MARKS[node["mark"]][node["type"] == "mark_end"]
        case "softbreak" | "hardbreak":
            return "\n"
        case "paragraph" | "heading":
            return f"{inner.strip()}\n\n"
        case "fence" | "code_block":
            return f"{text}\n"
        case "link":
            return inner if inner == text.removeprefix("mailto:") else f"{inner} ({text})"
        case "blockquote":
            return indent(inner, "  ")
        case "hr" | "omission":
            return "* * *\n\n"
        case "bullet_list":
            return "".join(_item("-", part) for part in parts) + "\n"
        case "ordered_list":
            return "".join(_item(f"{n}.", part) for n, part in enumerate(parts, int(text))) + "\n"
        case "th":
            return inner + " | " * (int(text) - 1)
        case "tr":
            return " | ".join(parts) + "\n"
        case "table":
            return f"{inner}\n"
        case "footnote_ref":
            return f"[{text}]"
        case "footnote":
            return _item(f"[{text}]", inner)
    return inner or ("" if node["children"] else text)


def _item(bullet: str, text: str) -> str:
    return f"{bullet} {indent(text.strip(), ' ' * (len(bullet) + 1)).lstrip()}\n"


def stray_markup(text: str) -> list[str]:
    """The marks and footnotes that have no partner, and so would be printed as typed."""
    found: dict[str, Any] = {}
    words = [token.content for token in _walk(MARKDOWN.parse(text, found)) if token.type == "text"]
    return list(
        dict.fromkeys([*found["unpaired"], *(each for run in words for each in CITATION.findall(run))])
    )


def with_indents_as_markup(text: str) -> str:
    """The text with `>` for each step by which a paragraph is indented.

    Rule text is pasted with its indents. Markdown would take it for code, and print its marks as typed.
    """
    lines = re.split(r"\r\n?|\n", text)
    blocks = [each.map for each in MARKDOWN.parse(text) if each.type == "code_block" and not each.level]
    for first, end in filter(None, blocks):
        for number in range(first, end):
            if words := lines[number].lstrip(" \t"):
                steps = len(lines[number].removesuffix(words).expandtabs(TAB_WIDTH)) // TAB_WIDTH
                lines[number] = "> " * min(steps, MAX_DEPTH) + words
        if "".join(lines[end : end + 1]).strip():
            lines[end - 1] += "\n"  # or the next line would join the indented paragraph
    return "\n".join(lines) if blocks else text


def has_markup_in_indented_code(text: str) -> bool:
    """Whether a mark or footnote is indented so far, within a list, that it would be printed as typed."""
    blocks = [token.content for token in MARKDOWN.parse(text) if token.type == "code_block"]
    return any(TAG.search(each) or CITATION.search(each) or re.search(r"~~|\+\+", each) for each in blocks)


def escaped(text: str) -> str:
    """Someone's words as Markdown in which nothing is markup. Put other text before them on the line."""
    return "".join(f"\\{each}" if each in "\\`*_[]<>&~+|" else each for each in " ".join(text.split()))
