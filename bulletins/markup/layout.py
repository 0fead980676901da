"""Lists and tables laid out as their writer meant them, where Markdown would show something else."""

from collections.abc import Iterator, Sequence

from markdown_it import MarkdownIt
from markdown_it.rules_core import StateCore
from markdown_it.token import Token


def layout_plugin(markdown: MarkdownIt) -> None:
    markdown.core.ruler.push("layout", _apply)


def _apply(state: StateCore) -> None:
    state.tokens = _with_spanning_headings(_without_empty_headers(list(_numbered_as_typed(state.tokens))))


def _numbered_as_typed(tokens: Sequence[Token]) -> Iterator[Token]:
    """Starts a new list wherever the numbers jump.

    Markdown would count on from the first item, and so renumber a rule whose unchanged parts are left out.
    A number that repeats the list's first still counts on, since that is how Markdown is often written.
    """
    numbers: dict[int, range] = {}  # by level, those that the open list has shown
    for token in tokens:
        if token.type == "ordered_list_open":
            start = int(token.attrs.get("start", 1))
            numbers[token.level + 1] = range(start, start)
        elif token.type == "list_item_open" and token.info:
            shown, typed = numbers[token.level], int(token.info)
            if typed not in (shown.start, shown.stop):
                yield Token("ordered_list_close", "ol", -1, block=True)
                yield Token("ordered_list_open", "ol", 1, attrs={"start": typed}, block=True)
                shown = range(typed, typed)
            numbers[token.level] = range(shown.start, shown.stop + 1)
        yield token


def _without_empty_headers(tokens: Sequence[Token]) -> list[Token]:
    """Drops a table's row of headings if all are empty. Markdown has no table without one."""
    kept: list[Token] = []
    start = 0
    for token in tokens:
        if token.type == "thead_open":
            start = len(kept)
        kept.append(token)
        if token.type == "thead_close" and not any(each.content for each in kept[start:]):
            del kept[start:]
    return kept


def _with_spanning_headings(tokens: Sequence[Token]) -> list[Token]:
    """Spreads a heading over the empty ones after it. An empty one with none before it is a plain cell."""
    kept: list[Token] = []
    for token in tokens:
        kept.append(token)
        if token.type != "th_close" or kept[-2].content:
            continue
        if kept[-4].type == "th_close":
            del kept[-3:]
            kept[-3].attrs["colspan"] = int(kept[-3].attrs.get("colspan", 1)) + 1
        else:
            kept[-3].type, token.type = "td_open", "td_close"
            kept[-3].tag = token.tag = "td"
    return kept
