"""The styles of an OpenDocument workbook. Each takes what it does not say from its parent."""

import re
from xml.etree.ElementTree import Element

from core.tables.formats.archive import attributes
from core.tables.formats.looks import MIN_ROW_HEIGHT, Look

MAX_ANCESTORS = 20
_POINTS = {"pt": 1.0, "in": 72.0, "cm": 28.35, "mm": 2.835, "pc": 12.0}


class Styles:
    def __init__(self, documents: list[Element]) -> None:
        self._own: dict[str | None, dict[str, str]] = {}
        for style in (each for root in documents for each in root.iterfind("*/{*}style")):
            said = attributes(style)
            for properties in style:
                said |= attributes(properties)
            self._own[said.get("name", "")] = self._own[said.get("display-name", said.get("name", ""))] = said
        self._inherited: dict[str | None, dict[str, str]] = {}

    def _properties(self, name: str | None) -> dict[str, str]:
        if name not in self._own:
            return {}
        if name not in self._inherited:
            found, own = dict[str, str](), self._own[name]
            for _ in range(MAX_ANCESTORS):
                found = own | found
                own = self._own.get(own.get("parent-style-name"), {})
            self._inherited[name] = found
        return self._inherited[name]

    def strikes(self, name: str | None) -> bool | None:
        """None if the style does not say."""
        said = self._properties(name)
        # For part of a cell's text, LibreOffice may give the line's type and not its style.
        lines = [said[key] for key in ("text-line-through-style", "text-line-through-type") if key in said]
        return "none" not in lines if lines else None

    def look(self, name: str | None) -> Look:
        said = self._properties(name)
        paper = said.get("background-color", "transparent").lower().replace("transparent", "#ffffff")
        is_automatic = said.get("use-window-font-color") == "true"
        is_camouflaged = not is_automatic and said.get("color", "").lower() == paper
        return Look(is_struck=bool(self.strikes(name)), is_camouflaged=is_camouflaged)

    def hides(self, about: dict[str, str]) -> bool:
        """Whether a row or a column with these attributes cannot be seen."""
        said = self._properties(about.get("style-name"))
        size = re.fullmatch(r"([0-9.]+)(\w+)", said.get("row-height") or said.get("column-width", ""))
        is_flat = bool(size and float(size[1]) * _POINTS.get(size[2], 1) < MIN_ROW_HEIGHT)
        return is_flat or about.get("visibility", "visible") != "visible"

    def hides_sheet(self, name: str | None) -> bool:
        return self._properties(name).get("display") == "false"
