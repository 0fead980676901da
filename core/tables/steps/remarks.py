"""Tells, by its words, a line that is no row of the table: a footnote, a footer, a total."""

import re
from collections.abc import Container

_NOUNS = (
    r"(?:(?:trading|mtp) )?(?:rows?|records?|lines?|items?|entries|results?|firms?|permits?|accounts?|groups?"
    r"|securities|security|symbols?|participants?|members?|shares|stocks?|issues?)"
)
_NUMBER = r"[0-9][0-9,. ]{0,24}"
_FIGURE = re.compile(rf"(?:{_NUMBER})?(?: ?{_NOUNS})?|[-\u2013\u2014]+|n/a|=\w+\(.*\)", re.IGNORECASE)
_TOTAL = re.compile(
    r"(?:(?:grand |overall |sub[ -]?)?totals?(?: count| number)?"
    r"|sum|(?:row |record |grand )?count|(?:number|no\.?|#)(?= of))"
    rf"(?: of)?(?: {_NOUNS})?(?: ?[:=])?(?: ?\(?{_NUMBER}(?:{_NOUNS})?\)?)?",
    re.IGNORECASE,
)
_SUBTOTAL = re.compile(
    r"(?:sub[ -]?)?(?:total|count):? (?:for |of )?(.+?):?|(.+?)(?: -)? (?:sub[ -]?)?(?:total|count|sum):?",
    re.IGNORECASE,
)
_FOOTER = re.compile(
    r"file creation time\b|(?:notes?|n\.?b\.?|sources?|comments?|date|signature|signed"
    r"|disclaimer|legend|key) ?:"
    r"|(?:prepared|approved|checked|reviewed|signed|authori[sz]ed|compiled|submitted) (?:by|on)\b"
    r"|(?:(?:report|file|data) )?(?:generated|exported|printed|created|downloaded|(?:last )?updated|run)"
    r"(?: (?:on|at|by|from)\b|:| [0-9]{1,4}[-/. ])|(?:data )?as (?:of|at)\b|last updated$"
    r"|page [0-9]+(?: of [0-9]+|/[0-9]+)?$"
    rf"|[-*= ]*end of (?:file|report|list|data|table)\b|©|copyright [©(0-9]|\(?[0-9][0-9,]* {_NOUNS}"
    r"(?: (?:selected|affected|returned|found|listed|in (?:set|all|total)))?\)?\.?$",
    re.IGNORECASE,
)
_MARKED = re.compile(r"[*†‡§¹²³]|//|#+(?: |[^\W\d])|\([0-9a-z]\) |\[[0-9]\] ")
_RULE = re.compile(r"[-=_*~+:.|` \u2013\u2014]{3,}")
# What stands below the paper form's statements.
_SIGNING = re.compile(r"(?:signature|date|\(print\))$|(?:name|principal) (?:of|and) ", re.IGNORECASE)
_SMALL_WORDS = re.compile(
    r"\b(?:an?|and|are|as|at|be|by|for|from|has|have|in|is|it|must|not|of|on|or|please|that|the|these|this|to"
    r"|will|with|you)\b"
)
_CODE = re.compile(r"[A-Za-z0-9][\w.$+=^#*-]{0,24}")
_ERROR = re.compile(r"#N/[ABD]\b.*|#NV|#[¡¿]?[^\W\d][\w/]{1,15}[!?]|#GETTING_DATA|#{3,}|Err:[0-9]{3}")


def is_figure(text: str) -> bool:
    return bool(_FIGURE.fullmatch(text))


def may_be_total(text: str) -> bool:
    """A quick test, which few rows pass and every total does."""
    text = text.lower().replace("account", "")
    return "total" in text or "sum" in text or "count" in text or " of" in text


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def is_count(text: str) -> bool:
    """Whether it can name the number of rows that stands beside it."""
    return bool(re.fullmatch(rf"total .*|(?:all )?{_NOUNS}:?|trailer|trl|eof|end", text, re.IGNORECASE))


def is_subtotal(text: str, labels: Container[str]) -> bool:
    """As in "Alpha Total", below the rows of Alpha. `labels` are in lower case."""
    found = _SUBTOTAL.fullmatch(text[:300])
    return bool(found and (found[1] or found[2]).lower() in labels)


def is_footer(text: str) -> bool:
    """Whether it starts as only a remark does."""
    return bool(_FOOTER.match(text))


def is_marked(text: str) -> bool:
    """Whether it starts with the mark of a footnote or a comment."""
    return bool(_MARKED.match(text))


def is_rule(text: str) -> bool:
    return bool(_RULE.fullmatch(text))


def is_signing(text: str) -> bool:
    return bool(_SIGNING.match(text))


def is_prose(text: str) -> bool:
    return text != text.lower() and len(set(_SMALL_WORDS.findall(text))) >= 2


def is_code(text: str) -> bool:
    return bool(_CODE.fullmatch(text))


def is_list_of_codes(text: str) -> bool:
    """Codes are typed in capitals, or all in lower case. Words are not."""
    return is_code(text) or text in (text.upper(), text.lower())


def is_error(text: str) -> bool:
    """Whether it is a formula's error as a spreadsheet program writes it out, in any language."""
    return bool(_ERROR.fullmatch(text))
