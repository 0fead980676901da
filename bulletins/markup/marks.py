"""Added, deleted and underlined text.

A rule change marks whole paragraphs, lists and tables at a time, so a mark may open in one block and close
in another, which Markdown's own emphasis cannot. Each opening or closing is therefore read as a lone `edge`
token. When the whole text is parsed, the edges are paired, and each run of words between a pair is wrapped
on its own. An edge with no partner stays text.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from markdown_it import MarkdownIt
from markdown_it.rules_core import StateCore
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

# By the tag that an editor types, the element that it makes. A tag with attributes is not a mark.
ELEMENTS = {"ins": "ins", "u": "u", "del": "del", "s": "del", "strike": "del", "sup": "sup"}
TAG = re.compile(rf"<(/?)({'|'.join(ELEMENTS)})>", re.IGNORECASE | re.ASCII)
PLUSES, TILDES = "++", "~~"
# Pluses that nobody means as a mark: those of "C++", and those with a space on each side.
PLAIN_PLUSES = re.compile(r"(?<=\bC)\+\+|(?<!\S)\+\+(?!\S)")
WORDS = {"text", "code_inline", "footnote_ref", "fence", "code_block"}
BREAKS = {"softbreak", "hardbreak"}


def marks_plugin(markdown: MarkdownIt) -> None:
    markdown.inline.ruler.before("autolink", "edge", _read_edge)
    markdown.core.ruler.push("marks", _apply)


def _read_edge(state: StateInline, silent: bool) -> bool:
    if tag := TAG.match(state.src, state.pos, state.posMax):
        typed, element, opens, closes = tag[0], ELEMENTS[tag[2].lower()], not tag[1], bool(tag[1])
    elif _are_two_pluses(state):
        # As for an underscore, not inside a word: "C++11" is no mark.
        run = state.scanDelims(state.pos, False)
        typed, element, opens, closes = PLUSES, "ins", run.can_open, run.can_close
    else:
        return False
    if not silent:
        edge = state.push("edge", element, 0)
        is_plain = bool(PLAIN_PLUSES.match(state.src, state.pos))
        edge.content, edge.meta = typed, {"opens": opens, "closes": closes, "is_plain": is_plain}
    state.pos += len(typed)
    return True


def _are_two_pluses(state: StateInline) -> bool:
    text, at = state.src, state.pos
    in_longer_run = text[at - 1 : at] == "+" or text[at + 2 : at + 3] == "+"
    return text.startswith(PLUSES, at, state.posMax) and not in_longer_run


def _apply(state: StateCore) -> None:
    for passage in _passages(state.tokens):
        _pair(passage, state.env.setdefault("unpaired", []))
        _mark_words([token for block in passage for token in block.children or [block]])
    for block in state.tokens:
        if block.children:
            block.children = list(_wrapped(block.children))
    state.tokens = _without_empty_paragraphs(list(_wrapped(state.tokens)))


def _passages(tokens: Sequence[Token]) -> list[list[Token]]:
    """The main text, then each footnote. No mark runs from one into another."""
    passages: list[list[Token]] = [[]]
    for token in tokens:
        if token.type == "footnote_open":
            passages.append([])
        passages[-1].append(token)
    return passages


def _pair(passage: Sequence[Token], unpaired: list[str]) -> None:
    """Gives each edge that has a partner a `step`, 1 or -1, and makes text of the rest."""
    edges, waiting = [], defaultdict[str, list[Token]](list)
    for block in passage:
        waiting[PLUSES].clear()  # like emphasis, these end with their paragraph
        for token in block.children or []:
            if token.type in ("s_open", "s_close"):  # tildes, which Markdown has paired
                token.type, token.tag, token.meta = "edge", "del", {"step": token.nesting}
            elif token.type == "text" and TILDES in token.content:
                unpaired.append(TILDES)
            elif token.type == "edge":
                edges.append(token)
                openers = waiting[PLUSES if token.content == PLUSES else token.tag]
                if token.meta["closes"] and openers:
                    openers.pop().meta["step"], token.meta["step"] = 1, -1
                elif token.meta["opens"]:
                    openers.append(token)
    for edge in edges:
        if "step" not in edge.meta:
            edge.type, edge.tag = "text", ""
            if not edge.meta["is_plain"]:
                unpaired.append(edge.content)


def _mark_words(tokens: Sequence[Token]) -> None:
    """Notes on each word the `marks` that it is under, and which of them it is the `first` or `last` of."""
    depth: Counter[str] = Counter()
    spans: dict[str, list[Token]] = {}
    before: dict[str, str] = {}
    previous = ""
    for place, token in enumerate(tokens):
        if token.type == "edge":
            depth[token.tag] += token.meta["step"]
            if token.tag not in spans:
                spans[token.tag], before[token.tag] = [], previous
            elif not depth[token.tag]:
                after = "".join(each.content for each in tokens[place + 1 : place + 2])
                _mark_ends(token.tag, spans.pop(token.tag), before[token.tag], after)
        elif token.type in BREAKS or (token.type in WORDS and (token.content or token.meta)):
            token.meta = {**token.meta, "marks": tuple(spans)}
            previous = token.content
            if token.type in WORDS:
                for words in spans.values():
                    words.append(token)


def _mark_ends(element: str, words: Sequence[Token], before: str, after: str) -> None:
    if not words:
        return
    inside = "".join(word.content for word in words)
    is_bracketed = (before.endswith("[") and after.startswith("]")) or re.fullmatch(r"\[[^][]*\]", inside)
    words[0].meta.setdefault("first", {})[element] = bool(is_bracketed)
    words[-1].meta.setdefault("last", {})[element] = bool(is_bracketed)


def _wrapped(tokens: Sequence[Token]) -> Iterator[Token]:
    """The tokens less their edges, with each run of marked words inside its elements.

    A `mark_start` and a `mark_end` stand around the whole of a marked passage, however many runs it has.
    """
    opened: Sequence[str] = ()
    for token in tokens:
        if token.type == "edge":
            continue
        marks, first, last = (token.meta.get(key, ()) for key in ("marks", "first", "last"))
        if marks != opened or first:
            yield from _closing(opened)
            yield from (_end_token("mark_start", element, first[element]) for element in first)
            yield from (Token(f"{element}_open", element, 1) for element in marks)
            opened = marks
        yield token
        if last:
            yield from _closing(opened)
            yield from (_end_token("mark_end", element, last[element]) for element in last)
            opened = ()
    yield from _closing(opened)


def _closing(elements: Sequence[str]) -> Iterator[Token]:
    return (Token(f"{element}_close", element, -1) for element in reversed(elements))


def _end_token(kind: str, element: str, is_bracketed: bool) -> Token:
    """A deletion gets brackets unless it has them, so that it reads as deleted even when it is copied."""
    bracket = "[" if kind == "mark_start" else "]"
    return Token(kind, element, 0, content=bracket if element == "del" and not is_bracketed else "")


def _without_empty_paragraphs(tokens: Sequence[Token]) -> list[Token]:
    """Drops the paragraph that a tag on a line of its own leaves behind."""
    kept: list[Token] = []
    for token in tokens:
        if token.type == "paragraph_close" and kept[-1].type == "inline" and not kept[-1].children:
            del kept[-2:]
        else:
            kept.append(token)
    return kept
