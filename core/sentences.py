"""How the audit trail words closures, loads from files, the outbox and the demo's clock."""

from collections.abc import Collection
from typing import Any

from django.conf import settings
from django.urls import reverse

from core import outbox
from core.audit_sentences import Entry, Kind, Text, day, for_staff, link, moment


def _calendar(reader: Any, keys: Collection[str]) -> dict[str, str]:
    return dict.fromkeys(keys, reverse("market:calendar"))


def _closure(entry: Entry, template: str) -> Text:
    return entry.say(template, day=link(day(entry.name), _calendar, entry.name))


def _work(entry: Entry, verb: str) -> Text:
    if "to" in entry.before:
        return entry.say("{who} {verb} the e-mail “{before[subject]}” to {before[to]}", verb=verb)
    topic = outbox.TOPICS.get(entry.before["topic"])
    work = topic.label if topic else entry.before["topic"]
    return entry.say("{who} {verb} the waiting work “{work}”", verb=verb, work=work)


KINDS = {
    "closure": Kind(
        "Closures of the exchange",
        {
            "declared": lambda entry: _closure(entry, "{who} declared the exchange closed on {day}"),
            "lifted": lambda entry: _closure(entry, "{who} lifted the closure on {day}"),
        },
        is_for=for_staff,
    ),
    "load": Kind(
        "Large loads from files",
        {"committed": "{who} loaded a file of {name}: {after[outcome]}"},
        is_for=for_staff,
    ),
    "outbox": Kind(
        "Outbox",
        {"retried": lambda entry: _work(entry, "retried"), "dropped": lambda entry: _work(entry, "dropped")},
        is_for=for_staff,
    ),
    "mail": Kind(
        "Refused e-mail",
        {"sent_again": "{who} sent the refused e-mail “{before[subject]}” to {before[to]} again"},
        is_for=for_staff,
    ),
    "clock": Kind(
        "The demo's clock",
        {
            "moved": lambda entry: entry.say(
                "{who} moved the demo's clock to {to}", to=moment(entry.after["now"])
            )
        },
        is_for=lambda reader: reader.is_staff and settings.DEMO,
    ),
}
