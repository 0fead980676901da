"""What has been typed into a filing form, group by group, and how it travels from one page to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import quote, unquote

from django.http import QueryDict

from mtp import validation
from mtp.changes import GroupState

# Each group posts up to three fields besides its accounts, and Django bounds the fields of one post.
MAX_GROUPS = validation.MAX_ACCOUNTS // 2
# Of all the symbols together. The longest that can be filed take 13 characters each.
MAX_CHARACTERS = validation.MAX_ACCOUNTS * 20
# Of an id or a default action. No valid one is as long, so cutting cannot make one valid.
MAX_WORD_LENGTH = 20


@dataclass
class Entry:
    """What has been typed for one group, or for a disable request's accounts."""

    id: str = ""
    own: list[str] = field(default_factory=list)
    typed: str = ""
    default_action: str = ""

    @classmethod
    def posted(cls, data: QueryDict, prefix: str) -> "Entry":
        return cls(
            id=data.get(f"{prefix}id", "").strip()[:MAX_WORD_LENGTH],
            own=data.getlist(f"{prefix}own"),
            typed=data.get(f"{prefix}typed", ""),
            default_action=data.get(f"{prefix}default_action", "").strip()[:MAX_WORD_LENGTH],
        )

    @classmethod
    def of(cls, group: GroupState) -> "Entry":
        return cls(id=str(group.id), own=group.symbols, default_action=group.default_action)

    @property
    def text(self) -> str:
        return "\n".join([*self.own, self.typed])

    @property
    def symbols(self) -> list[str]:
        return validation.split_symbols(self.text)

    def ticking(self, symbols: set[str]) -> "Entry":
        """The same, with these ticked if they were typed. An empty tick box must mean "not listed"."""
        typed = validation.split_symbols(self.typed) if symbols else []
        if not (ticked := [each.upper() for each in typed if each.upper() in symbols]):
            return self
        rest = " ".join(each for each in typed if each.upper() not in symbols)
        return replace(self, own=[*self.own, *ticked], typed=rest)

    def values(self, prefix: str, tickable: set[str]) -> dict[str, Any]:
        """Its fields' values. A symbol with no tick box goes into the text box, so that none is lost."""
        boxless = " ".join(symbol for symbol in self.own if symbol not in tickable)
        return {
            f"{prefix}id": self.id,
            f"{prefix}own": [symbol for symbol in dict.fromkeys(self.own) if symbol in tickable],
            f"{prefix}typed": f"{boxless} {self.typed}".strip(),
            f"{prefix}default_action": self.default_action,
        }


def pack(entries: Sequence[Entry]) -> str:
    """Entries as the value of one hidden field, such as `7|N|AAAA BBBB;|O|CCCC;`. No symbol holds | or ;."""
    return "".join(
        f"{quote(entry.id)}|{quote(entry.default_action)}|{' '.join(entry.symbols)};" for entry in entries
    )


def unpack(text: str) -> list[Entry]:
    """The reverse of `pack`. It stops at one entry over the limit, which is enough to be refused."""
    entries = []
    for packed in text.split(";", MAX_GROUPS + 1)[:-1]:
        group_id, _, rest = packed.partition("|")
        action, _, symbols = rest.partition("|")
        group_id, action = (unquote(word[: MAX_WORD_LENGTH * 12]) for word in (group_id, action))
        entries.append(Entry(group_id[:MAX_WORD_LENGTH], symbols.split(), "", action[:MAX_WORD_LENGTH]))
    return entries


def within_limits(entries: list[Entry]) -> tuple[list[Entry], bool]:
    """Cuts a form down to as much as a page will show again, and says whether there was more.

    What is kept of too much is still too much, so it cannot be filed as if it were the whole.
    """
    kept, is_cut = entries[: MAX_GROUPS + 1], len(entries) > MAX_GROUPS + 1
    if sum(len(entry.text) for entry in kept) <= MAX_CHARACTERS:
        return kept, is_cut
    room = MAX_CHARACTERS
    for index, entry in enumerate(kept):
        text = " ".join(entry.symbols)
        kept[index] = replace(entry, own=[], typed=text[:room])
        is_cut = is_cut or len(text) > room
        room = max(room - len(text), 0)
    return kept, is_cut
