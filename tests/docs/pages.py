"""The README and the pages under docs/, read as Markdown."""

import re
from functools import cache
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"
DOCS = ROOT / "docs"
PAGES = [README, *sorted(DOCS.glob("*.md"))]

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@cache
def blocks(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text())


def spans(page):
    """The tokens inside paragraphs, headings and table cells, in order."""
    return [span for block in blocks(page) for span in block.children or []]


def anchors(page):
    """The page's headings, as GitHub turns them into addresses."""
    tokens = blocks(page)
    titles = [tokens[at + 1].content for at, token in enumerate(tokens) if token.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    return [span.attrs["href"] for span in spans(page) if span.type == "link_open"]


def images(page):
    """The source and alt text of each image, be it written in Markdown or in HTML."""
    found = [(span.attrs["src"], span.content) for span in spans(page) if span.type == "image"]
    html = "".join(token.content for token in [*blocks(page), *spans(page)] if token.type.startswith("html"))
    for tag in re.findall(r"<img [^>]*>", html):
        attributes = dict(re.findall(r'(\w+)="([^"]*)"', tag))
        found.append((attributes["src"], attributes.get("alt", "")))
    return found


def code_blocks(page, heading):
    """The language and text of each fenced block under a second-level heading."""
    tokens, found, is_inside = blocks(page), [], False
    for at, token in enumerate(tokens):
        if token.type == "heading_open" and token.tag == "h2":
            is_inside = tokens[at + 1].content == heading
        elif token.type == "fence" and is_inside:
            found.append((token.info, token.content))
    assert found, f"{page.name} has no code under {heading}"
    return found
