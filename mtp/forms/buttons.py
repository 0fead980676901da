"""What each button of a filing form makes of the page on which it was pressed. Signing is the view's."""

import re
from dataclasses import replace

from django.http import QueryDict

from accounts.actors import Actor
from core.errors import NotFound
from mtp.forms import links
from mtp.forms.drafts import Draft
from mtp.forms.entries import MAX_GROUPS, MAX_WORD_LENGTH, Entry

SIGN, CHANGE = "file", "change"
# The buttons of check-your-answers.
OF_CHECKING = (SIGN, CHANGE)


def pressed(posted: QueryDict) -> str:
    """Which button was pressed. The Enter key means the one beside a box that has just been typed in."""
    button = posted.get("step", "check")
    if button != "enter":
        return button
    if posted.get("find", "").strip() != posted.get("found", "").strip():
        return "find"
    if posted.get("place", "").strip():
        return "show-"
    return "add-existing" if posted.get("existing", "").strip() else "check"


def press(actor: Actor, draft: Draft, posted: QueryDict) -> tuple[Draft, str]:
    """The next page, and the id of the part to scroll to, if that is not the top."""
    button, entries = pressed(posted), draft.entries
    if button in ("check", SIGN):
        return replace(draft, judged=True), ""
    draft = replace(draft, judged=False)
    if button == "add":
        return _showing_last(draft, [*entries, Entry()])
    if button == "add-existing":
        return _add_existing(actor, draft, posted.get("existing", "").strip())
    if button.startswith("remove-"):
        kept = [each for index, each in enumerate(entries) if button != f"remove-{index}"]
        return replace(draft, entries=kept or [Entry()]), "listing"
    if button.startswith("show-"):
        place = button.removeprefix("show-") or posted.get("place", "").strip().replace(",", "")
        showing = int(place) - 1 if re.fullmatch(r"[0-9]{1,9}", place) else draft.showing
        return replace(draft, showing=showing), "listing"
    return draft, "listing" if button == "find" else ""


def _showing_last(draft: Draft, entries: list[Entry]) -> tuple[Draft, str]:
    last = len(entries) - 1
    if last >= MAX_GROUPS:
        return replace(draft, entries=entries, showing=last, judged=True), ""
    return replace(draft, entries=entries, showing=last), f"group-{last}"


def _add_existing(actor: Actor, draft: Draft, typed: str) -> tuple[Draft, str]:
    if not typed:
        return draft, "more"
    try:
        entry = Entry.of(links.group_named(actor, typed))
    except NotFound:
        return replace(draft, unknown_group=typed[:MAX_WORD_LENGTH]), "more"
    for index, each in enumerate(draft.entries):
        if each.id == entry.id:
            return replace(draft, showing=index), f"group-{index}"
    return _showing_last(draft, [*(each for each in draft.entries if each != Entry()), entry])
