"""The styles and shared strings of an .xlsx workbook."""

import re
from xml.etree.ElementTree import Element

from core.tables.formats.looks import WHITE, Look, Run

# White has these numbers in the standard palette, and is the first colour of a theme.
_WHITES = {("indexed", "1"), ("indexed", "9"), ("indexed", "65"), ("theme", "0")}
_BLACKS = {("indexed", "0"), ("indexed", "8"), ("theme", "1")}
# Dates and times in East Asian and Thai versions, whose formats a workbook gives only by number.
_REGIONAL_DATES = {*range(27, 37), *range(50, 59), *range(71, 82)}
_ESCAPED = re.compile("_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")


def is_on(value: str | None) -> bool:
    return value in ("1", "true")


def looks(styles: Element) -> dict[str, Look]:
    """By the number that a cell gives as its style."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    formats = dict.fromkeys(_REGIONAL_DATES, "yyyy") | BUILTIN_FORMATS
    for each in styles.iterfind("{*}numFmts/{*}numFmt"):
        formats[int(each.attrib["numFmtId"])] = each.get("formatCode", "")
    fonts = [
        (is_struck(font), _colour(font.find("{*}color"))) for font in styles.iterfind("{*}fonts/{*}font")
    ]
    fills = [_background(fill) for fill in styles.iterfind("{*}fills/{*}fill")]
    found = {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        struck, ink = fonts[int(style.get("fontId", 0))] if fonts else (False, "")
        paper = fills[int(style.get("fillId", 0))] if fills else WHITE
        number_format = formats.get(int(style.get("numFmtId", 0)), "General")
        found[str(index)] = Look(number_format, struck, bool(ink) and ink == paper)
    return found


def striking_rules(styles: Element) -> set[str]:
    """The numbers of the conditional formats that strike text through."""
    formats = enumerate(styles.iterfind("{*}dxfs/{*}dxf"))
    return {str(index) for index, each in formats if any(map(is_struck, each.iterfind("{*}font")))}


def is_struck(font: Element) -> bool:
    strike = font.find("{*}strike")
    return strike is not None and is_on(strike.get("val", "1"))


def _background(fill: Element) -> str:
    pattern = fill.find("{*}patternFill")
    if pattern is None:
        return ""
    kind = pattern.get("patternType", "none")
    return WHITE if kind == "none" else _colour(pattern.find("{*}fgColor")) if kind == "solid" else ""


def _colour(colour: Element | None) -> str:
    """A name that is equal for equal colours. Empty for the automatic one, which always shows."""
    if colour is None or is_on(colour.get("auto")):
        return ""
    if rgb := colour.get("rgb"):
        return rgb[-6:].upper()
    if not float(colour.get("tint", 0)):
        if _WHITES & colour.attrib.items():
            return WHITE
        if _BLACKS & colour.attrib.items():
            return "000000"
    return str(sorted(colour.attrib.items()))


def string_of(item: Element) -> str | list[Run]:
    """A shared or inline string: its text, or its runs if it has several fonts."""
    if len(item) == 1 and not len(item[0]):
        return unescaped(item[0].text)
    runs = [Run(unescaped(text.text)) for text in item.iterfind("{*}t")]
    for run in item.iterfind("{*}r"):
        font = run.find("{*}rPr")
        runs.append(Run(unescaped(run.findtext("{*}t")), None if font is None else is_struck(font)))
    return runs


def unescaped(text: str | None) -> str:
    """Excel writes a character that XML lacks, and a carriage return, in the form `_x000D_`."""
    if text and "_x" in text:
        return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text)
    return text or ""
