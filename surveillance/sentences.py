"""How the audit trail words firms' reviews, and alerts. Only Market Regulation reads `surveillance`."""

from collections.abc import Collection
from datetime import date

from django.urls import reverse

from accounts.actors import Actor
from core.audit_sentences import Entry, Kind, Text, link, numbers
from core.wording import counted
from surveillance import months, selectors
from surveillance.models import Outcome, Review


def _open_alerts(actor: Actor, ids: Collection[str]) -> dict[str, str]:
    return {str(pk): reverse("surveillance:alert", args=[pk]) for pk in numbers(ids) if actor.is_regulation}


def _thresholds(entry: Entry) -> Text:
    return entry.say(
        "{who} set alerts to be raised at {trades} of at least {shares} within {days}",
        trades=counted(entry.after["trades"], "related trade"),
        shares=counted(entry.after["least_shares"], "share"),
        days=counted(entry.after["trading_days"], "trading day"),
    )


def _closed(entry: Entry) -> Text:
    if outcome := entry.after.get("outcome"):
        return entry.say("{who} closed {subject}, as “{outcome}”", outcome=Outcome(outcome).label)
    return entry.say("{who} closed {subject}")


def _assigned(entry: Entry) -> Text:
    return entry.say(
        "{who} gave {subject} to {after[owner]}"
        if entry.after["owner"]
        else "{who} left {subject} with no owner"
    )


def _open_reviews(actor: Actor, ids: Collection[str]) -> dict[str, str]:
    readable = selectors.reviews_of(actor).filter(pk__in=numbers(ids)).values_list("pk", flat=True)
    return {str(pk): reverse("surveillance:review", args=[pk]) for pk in readable}


def _signed(entry: Entry) -> Text:
    return entry.say(
        "{who} signed off {review}, the {kind} review of the self-trades of {month}, as {after[signer_name]}",
        review=link(Review(pk=int(entry.name)).reference, _open_reviews, entry.name),
        kind="interim" if entry.after["interim"] else "final",
        month=months.name(date.fromisoformat(f"{entry.after['month']}-01")),
    )


KINDS = {
    "review": Kind("Monthly reviews", {"signed": _signed}, _open_reviews),
    "surveillance": Kind(
        "Surveillance alerts",
        {
            "raised": "{who} raised {subject}, “{after[title]}”",
            "annotated": "{who} added a note to {subject}",
            "assigned": _assigned,
            "closed": _closed,
            "reopened": "{who} reopened {subject}",
            "thresholds": _thresholds,
        },
        _open_alerts,
        is_for=lambda reader: reader.is_regulation,
    ),
}
