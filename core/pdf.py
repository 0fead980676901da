"""PDFs, typeset by Typst from a template in templates/pdf/.

Data goes in as JSON and is never evaluated, so users' text stays text. The output is PDF/A, which is made
for records and refuses a character that no font has, where a plain PDF would print an empty box.
"""

import json
import re
import unicodedata
from functools import cache
from importlib.util import find_spec
from typing import Any

import typst
from django.conf import settings

from core import quotas

FONT_PACKAGES = [
    "fontpkg_noto_sans",
    *(f"justmytype_intl_{region}" for region in ("africa", "cjk", "rtl", "sea", "south_asia")),
]
_UNPRINTABLE = re.compile(r'the text `"(.+?)"` (?:could not be displayed|contains)')
_ESCAPE = re.compile(r"\\u\{([0-9a-f]+)\}")
_MAX_TRIES = 40


@cache
def _fonts() -> typst.Fonts:
    specs = filter(None, map(find_spec, FONT_PACKAGES))
    return typst.Fonts(
        font_paths=[folder for spec in specs for folder in spec.submodule_search_locations or []]
    )


def render(template: str, data: dict[str, Any]) -> bytes:
    """Typesets a PDF, which counts against the cap of the user who asked for it.

    A character that cannot be printed appears as its code point, such as [U+0A97].
    """
    quotas.take("pdfs")
    folder = settings.ROOT / "templates" / "pdf"
    text = json.dumps(data, ensure_ascii=False)
    unusable = {c for c in set(text) if unicodedata.category(c) in ("Cc", "Cn", "Co") or c == "\ufeff"}
    for _ in range(_MAX_TRIES):
        text = text.translate({ord(character): f"[U+{ord(character):04X}]" for character in unusable})
        try:
            return _compile(folder / f"{template}.typ", text)
        except typst.TypstError as error:
            named = "".join(_UNPRINTABLE.findall(error.diagnostic))
            unusable = {
                c for c in _ESCAPE.sub(lambda found: chr(int(found[1], 16)), named) if not c.isascii()
            }
            if not unusable:
                break
    return _compile(
        folder / f"{template}.typ", re.sub(r"[^ -~]", lambda found: f"[U+{ord(found[0]):04X}]", text)
    )


def _compile(source: Any, data: str) -> bytes:
    return typst.compile(source, font_paths=_fonts(), sys_inputs={"data": data}, pdf_standards=["a-2b"])
