"""A record, and what kind it is: a row of the table, or a heading, a remark or a total."""

from enum import Enum, auto

from msgspec import Struct
from msgspec.structs import replace

from core.tables.cells import Cell
from core.tables.columns import Titles
from core.tables.steps import remarks


class Kind(Enum):
    ROW = auto()
    TITLES = auto()  # the header again
    HEADING = auto()  # it gives a label and says so, as "Group 2" does
    LONE = auto()  # one cell, which may be a heading, a remark or half a row
    MARKED = auto()  # a whole row that starts like a remark
    REMARK = auto()
    TOTAL = auto()
    COUNT = auto()  # a last row that may be a total under another name


class Record(Struct, gc=False):
    number: int
    cells: dict[str, Cell]  # by our title
    # What names it in a note: its text, and its place if it shares its row with other records.
    text: str
    place: int | None = None
    kind: Kind = Kind.ROW
    # Whether a cell of it that is not read is struck through.
    has_struck: bool = False
    is_left_out: bool = False
    # Its owner chose to have these read as empty.
    lost_label: bool = False
    lost_member: bool = False
    starts_part: bool = False


class Classifier:
    """Tells the kind of each record of one file, in order."""

    def __init__(self, titles: Titles) -> None:
        self._titles = titles
        self._member = titles.member.title if titles.member else ""
        self._label = titles.label.title if titles.label else ""
        self._codes = [column.title for column in titles.required if column.is_code]
        # In lower case. A subtotal names one of them.
        self.labels_seen: set[str] = set()
        self._has_remark = False

    def kind_of(self, record: Record, cells: dict[int, Cell]) -> Kind:
        """`cells` are all that its block of the line holds, by place."""
        kind = self._kind_of(record, cells)
        self._has_remark |= kind is Kind.REMARK
        return kind

    def _kind_of(self, record: Record, cells: dict[int, Cell]) -> Kind:
        text, used = record.text, record.cells
        if self._is_total(record, cells):
            return Kind.TOTAL
        if remarks.is_footer(text):
            return Kind.MARKED if len(cells) > 2 and self._is_whole(used) else Kind.REMARK
        if not text[:1].isalnum():
            if all(remarks.is_rule(cell.text) for cell in cells.values()):
                return Kind.REMARK
            if remarks.is_marked(text) and not remarks.is_error(text):
                return Kind.MARKED if self._is_whole(used) else Kind.REMARK
        if self._label and self._take_heading(record, is_lone=len(cells) == 1):
            return Kind.HEADING
        if len(cells) > 1 or not used or not text or len(self._titles.required) == 1:
            return Kind.ROW
        if self._has_remark and remarks.is_signing(text):
            return Kind.REMARK
        ((title, cell),) = used.items()
        if self._titles.holds_several and title != self._label:
            is_banner = cell.span[1] > 1 and not remarks.is_list_of_codes(text)
            return Kind.REMARK if is_banner or remarks.is_prose(text) else Kind.ROW
        is_code = remarks.is_code(text) and text in (text.upper(), text.lower())
        is_half_a_row = title in self._codes and title != self._label and is_code and cell.span[1] == 1
        return Kind.ROW if is_half_a_row else Kind.LONE

    def _is_whole(self, used: dict[str, Cell]) -> bool:
        """Whether it has the codes that a row needs, but for any mark before them."""
        is_code = remarks.is_list_of_codes if self._titles.holds_several else remarks.is_code
        return all(title in used and is_code(used[title].text.lstrip("*#/ ")) for title in self._codes)

    def _is_total(self, record: Record, cells: dict[int, Cell]) -> bool:
        """Whether it is a word for a total, and figures."""
        if not remarks.may_be_total(" ".join([cell.text for cell in cells.values()])):
            return False
        words = [cell.text for cell in cells.values() if not remarks.is_figure(cell.text)]
        if len(words) == 1 and (
            remarks.is_total(words[0]) or remarks.is_subtotal(words[0], self.labels_seen)
        ):
            record.text = words[0]
            return True
        return False

    def _take_heading(self, record: Record, *, is_lone: bool) -> bool:
        """Moves a heading that names itself to the label's column, from whichever it stands in."""
        used = record.cells
        if is_lone and len(used) == 1:
            (title,) = used
        elif self._member in used and self._label not in used:
            title = self._member
        else:
            return False
        text = used[title].text
        if " " not in text or not (label := self._titles.label_in(text)):
            return False
        used[self._label] = replace(used.pop(title), text=label)
        return True
