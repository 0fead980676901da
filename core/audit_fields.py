"""The sentence for a change to a reference row, which names each field as its form does."""

from collections.abc import Callable
from typing import Any

from django.db import models

from core import wording
from core.audit_sentences import Entry, Text, day, listed, moment

MAX_VALUE_LENGTH = 80


def changed(model: type[models.Model], *, or_else: str = "") -> Callable[[Entry], Text]:
    """Says which fields changed, from what to what. `or_else` is a secret that rows leave out."""

    def sentence(entry: Entry) -> Text:
        fields = {field.attname: field for field in model._meta.concrete_fields}
        differences = [
            _difference(fields.get(name), name, entry.before.get(name), value)
            for name, value in sorted(entry.after.items())
            if value != entry.before.get(name)
        ]
        if differences:
            return entry.say("{who} changed {subject}: {what}", what=listed(differences, "; ", "; "))
        if or_else:
            return entry.say("{who} saved {subject}. Only its {secret} may have changed", secret=or_else)
        return entry.say("{who} saved {subject} with no change")

    return sentence


def _difference(field: Any, name: str, old: Any, new: Any) -> str:
    label = field.verbose_name if field else name.replace("_", " ")
    if isinstance(new, bool):
        return f"“{label}” switched {'on' if new else 'off'}"
    if old in (None, ""):
        return f"{label} set to {_shown(field, new)}"
    if new in (None, ""):
        return f"{label} {_shown(field, old)} removed"
    return f"{label} from {_shown(field, old)} to {_shown(field, new)}"


def _shown(field: Any, value: Any) -> str:
    if isinstance(field, models.DateField):
        return moment(value) if isinstance(field, models.DateTimeField) else day(value)
    if isinstance(value, int):
        return f"{value:,}"
    text = dict(field.flatchoices).get(value, value) if field and field.choices else value
    return f"“{wording.shortened(' '.join(str(text).split()), MAX_VALUE_LENGTH)}”"
