"""How the audit trail words the drafting and publishing of bulletins."""

from collections.abc import Collection

from accounts.actors import Actor
from bulletins.models import Bulletin, ReportDue
from core.audit_fields import changed
from core.audit_sentences import Entry, Kind, Text, day, for_staff, moment, numbers


def _open_bulletins(actor: Actor, ids: Collection[str]) -> dict[str, str]:
    """A draft leads to what it became, and a discarded one to nothing."""
    found = Bulletin.objects.filter(pk__in=numbers(ids)).only("series", "reference", "published_at")
    return {str(each.pk): each.get_absolute_url() for each in found if actor.is_staff or each.published_at}


def _scheduled(entry: Entry) -> Text:
    if at := entry.after["at"]:
        return entry.say("{who} scheduled bulletin {subject} to be published on {at}", at=moment(at))
    return entry.say("{who} took bulletin {subject} off the schedule")


def _report_added(entry: Entry) -> Text:
    template = "{who} added a reminder that “{after[name]}” is due on {day}"
    return entry.say(template, day=day(entry.after["due_on"]))


KINDS = {
    "bulletin": Kind(
        "Bulletins",
        {
            "drafted": "{who} saved bulletin {subject}, “{after[title]}”",
            "attached": "{who} attached the exhibit “{after[exhibit]}” to bulletin {subject}",
            "detached": "{who} removed the exhibit “{after[exhibit]}” from bulletin {subject}",
            "discarded": "{who} discarded bulletin {subject}, “{before[title]}”",
            "scheduled": _scheduled,
            "published": "{who} published {subject}, “{after[title]}”",
        },
        _open_bulletins,
        key=lambda entry: entry.after.get("draft", entry.name),
        is_for=for_staff,
    ),
    "reportdue": Kind(
        "Report due dates", {"added": _report_added, "changed": changed(ReportDue)}, is_for=for_staff
    ),
}
