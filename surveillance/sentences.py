"""How the audit trail words Market Regulation's alerts. Nobody else reads the kind `surveillance`."""

from collections.abc import Collection

from django.urls import reverse

from accounts.actors import Actor
from core.audit_sentences import Entry, Kind, Text, counted, numbers


def _open_alerts(actor: Actor, ids: Collection[str]) -> dict[str, str]:
    return {str(pk): reverse("surveillance:alert", args=[pk]) for pk in numbers(ids) if actor.is_regulation}


def _thresholds(entry: Entry) -> Text:
    return entry.say(
        "{who} set alerts to be raised at {trades} of at least {shares} within {days}",
        trades=counted(entry.after["trades"], "self-trade"),
        shares=counted(entry.after["least_shares"], "share"),
        days=counted(entry.after["trading_days"], "trading day"),
    )


KINDS = {
    "surveillance": Kind(
        "Surveillance alerts",
        {
            "raised": "{who} raised {subject}, “{after[title]}”",
            "annotated": "{who} added a note to {subject}",
            "closed": "{who} closed {subject}",
            "thresholds": _thresholds,
        },
        _open_alerts,
        is_for=lambda reader: reader.is_regulation,
    ),
}
