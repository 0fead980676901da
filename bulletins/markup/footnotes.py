"""Footnotes: `[^1]` in the text, and `[^1]: The note.` on a line of its own."""

import re

from markdown_it import MarkdownIt
from markdown_it.rules_core import StateCore
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.footnote import footnote_plugin

MAX_LABEL_LENGTH = 40
CITATION = re.compile(rf"\[\^[^\]\s]{{1,{MAX_LABEL_LENGTH}}}\]")


def footnotes_plugin(markdown: MarkdownIt) -> None:
    # Not the form ^[note], which would make a footnote of a pattern such as ^[A-Z].
    markdown.use(footnote_plugin, inline=False)
    markdown.inline.ruler.before("footnote_ref", "long_label", _pass_long_label)
    markdown.core.ruler.before("footnote_tail", "stray_notes", _keep_stray_notes)


def _pass_long_label(state: StateInline, silent: bool) -> bool:
    """Takes a `[^` that starts no citation as text. The library would search the whole line for each."""
    if not state.src.startswith("[^", state.pos) or CITATION.match(state.src, state.pos):
        return False
    if not silent:
        state.pending += "["
    state.pos += 1
    return True


def _keep_stray_notes(state: StateCore) -> None:
    """Leaves a note where it was typed if it is uncited, a repeat, or inside another.

    The library would drop it, and no word of a bulletin may go missing.
    """
    cited = {token.meta["label"] for token in _citations(state.tokens)}
    kept: list[Token] = []
    are_notes: list[bool] = []
    for token in state.tokens:
        if token.type == "footnote_reference_open":
            label = token.meta["label"]
            are_notes.append(label in cited and not are_notes)
            if are_notes[-1]:
                cited.remove(label)
            else:
                kept += _paragraph(f"[^{label}]:")
                continue
        elif token.type == "footnote_reference_close" and not are_notes.pop():
            continue
        kept.append(token)
    state.tokens = kept


def _citations(tokens: list[Token]) -> list[Token]:
    return [child for token in tokens for child in token.children or [] if child.type == "footnote_ref"]


def _paragraph(text: str) -> list[Token]:
    return [
        Token("paragraph_open", "p", 1, block=True),
        Token("inline", "", 0, content=text, children=[Token("text", "", 0, content=text)]),
        Token("paragraph_close", "p", -1, block=True),
    ]
