"""Reads audit rows as sentences with links. Nothing here is stored, so the words can be improved at any time.

An action's code is a kind and a verb, as in `request.signed`. Each app has its kinds in its `sentences.py`,
and registers them in its `hooks.py`. A sentence is made from its row alone, after the row has been masked for
its reader, so it can give nothing more away.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from string import Formatter
from typing import Any

from core import wording
from core.hook import Hook
from core.models import AuditRow

MAX_LISTED = 8

# Given a reader and some keys, returns the address of each record that exists and that the reader may open.
# It is called once for a whole page.
Opener = Callable[[Any, Collection[str]], Mapping[str, str]]


@dataclass(frozen=True)
class Part:
    """Some words of a sentence. With an `opener`, they name the record that has this `key`."""

    text: str
    opener: Opener | None = None
    key: str = ""
    url: str = ""


@dataclass(frozen=True)
class Text:
    """A sentence, or a phrase of one."""

    parts: Sequence[Part]

    def __str__(self) -> str:
        return "".join(part.text for part in self.parts)


def link(text: str, opener: Opener | None, key: object) -> Text:
    return Text([Part(text, opener, str(key))])


def phrase(template: str, **values: object) -> Text:
    """Fills in a template, and keeps its values' links. Users' text goes in a value, never the template."""
    formatter, parts = Formatter(), []
    for literal, name, form, _ in formatter.parse(template):
        parts.append(Part(literal))
        if name:
            value = formatter.get_field(name, (), values)[0]
            parts += value.parts if isinstance(value, Text) else [Part(format(value, form or ""))]
    return Text([part for part in parts if part.text])


def listed(items: Sequence[Text | str], separator: str = ", ", last: str = " and ") -> Text:
    """As in "A, B and C". The end of a long list is given as a count."""
    shown = list(items)
    if len(shown) > MAX_LISTED + 1:
        shown[MAX_LISTED:] = [f"{len(shown) - MAX_LISTED:,} more"]
    parts: list[Part] = []
    for place, item in enumerate(shown):
        parts += [Part(last if place == len(shown) - 1 else separator)] if place else []
        parts += item.parts if isinstance(item, Text) else [Part(str(item))]
    return Text(parts)


def day(stored: str) -> str:
    return wording.short_day(date.fromisoformat(stored))


def moment(stored: str) -> str:
    return wording.short_moment(datetime.fromisoformat(stored))


@dataclass(frozen=True)
class Entry:
    """One row, as one reader has it."""

    row: AuditRow
    reader: Any

    @property
    def before(self) -> Any:
        return self.row.before or {}

    @property
    def after(self) -> Any:
        return self.row.after or {}

    @property
    def name(self) -> str:
        """The last word of the subject, which for most kinds is the record's symbol or number."""
        return self.row.subject.rpartition(" ")[2]

    @property
    def who(self) -> str:
        """The actor. A firm need not be told at every row that its own people act for it."""
        is_own = self.row.acting_for is not None and self.row.acting_for == self.reader.firm_id
        return self.row.actor.partition(" (")[0] if is_own else self.row.actor

    def say(self, template: str, **values: object) -> Text:
        """A phrase that may also use {who}, {subject}, {name}, {before[key]} and {after[key]}."""
        kind = kind_of(self.row)
        subject = link(self.row.subject, kind.opener, kind.key(self)) if kind else self.row.subject
        given = {"who": self.who, "subject": subject, "name": self.name}
        return phrase(template, **given | {"before": self.before, "after": self.after} | values)


# A template for `Entry.say`, or a function that calls it. Neither ends with a full stop.
Sentence = str | Callable[[Entry], Text]


@dataclass(frozen=True)
class Kind:
    """The actions whose codes start alike. `label` names them in the filter."""

    label: str
    sentences: Mapping[str, Sentence]  # by verb
    opener: Opener | None = None  # of the subject
    key: Callable[[Entry], object] = lambda entry: entry.name
    is_for: Callable[[Any], bool] = lambda reader: True  # whether a reader's trail can have such rows


# By the first part of the code.
KINDS: Hook[Kind] = Hook()


def register(kinds: Mapping[str, Kind]) -> None:
    for name, kind in kinds.items():
        KINDS.register(kind, name)


def for_staff(reader: Any) -> bool:
    return reader.is_staff


def kind_of(row: AuditRow) -> Kind | None:
    return KINDS.get(row.action.partition(".")[0])


def exact_sentence(entry: Entry) -> Text:
    """The sentence that the row's app has for it. Raises if there is none, or the row lacks what it needs."""
    kind, _, verb = entry.row.action.partition(".")
    sentence = KINDS[kind].sentences[verb]
    return entry.say(sentence) if isinstance(sentence, str) else sentence(entry)


def sentence(row: AuditRow, reader: Any) -> Text:
    """The row as a sentence. A row can never be corrected, so one that is not as expected must still read."""
    entry = Entry(row, reader)
    try:
        text = exact_sentence(entry)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        verb = (row.action.partition(".")[2] or row.action).replace("_", " ").replace(".", " ")
        text = phrase("{who} recorded “{verb}” for {subject}", who=entry.who, verb=verb, subject=row.subject)
    first, *rest = text.parts
    is_username = first.text == entry.who and " (" in row.actor
    start = first.text if is_username else first.text[:1].upper() + first.text[1:]
    return Text([replace(first, text=start), *rest, *([] if str(text).endswith(".") else [Part(".")])])


def with_addresses(reader: Any, texts: Sequence[Text]) -> Iterator[Text]:
    """The texts, with an address for each record that the reader may open. One query for each opener."""
    keys = defaultdict(set)
    for part in (part for text in texts for part in text.parts):
        if part.opener:
            keys[part.opener].add(part.key)
    found = {opener: opener(reader, wanted) for opener, wanted in keys.items()}
    for text in texts:
        yield Text(
            [
                replace(part, url=found[part.opener].get(part.key, "")) if part.opener else part
                for part in text.parts
            ]
        )


def numbers(keys: Iterable[str]) -> list[int]:
    """Those of the keys that could be a row's id."""
    return [int(key) for key in keys if key.isascii() and key.isdigit() and len(key) <= 18]
