"""How the audit trail words the steps of a request, and the changes of groups."""

from collections.abc import Collection
from typing import Any

from django.urls import reverse

from accounts.actors import SYSTEM, Actor
from accounts.sentences import account_link
from core.audit_sentences import Entry, Kind, Text, day, for_staff, link, listed, numbers, phrase
from mtp import selectors
from mtp.models import Action, DefaultAction


def _open_requests(actor: Actor, ids: Collection[str]) -> dict[str, str]:
    found = selectors.requests_of(actor).filter(pk__in=numbers(ids)).values_list("pk", flat=True)
    return {str(pk): reverse("mtp:request", args=[pk]) for pk in found}


def _open_groups(actor: Actor, ids: Collection[str]) -> dict[str, str]:
    """Only staff read of groups here. A group whose request was withdrawn has no days, and so no page."""
    found = DefaultAction.objects.filter(group__in=numbers(ids) if actor.is_staff else [])
    return {str(pk): reverse("mtp:group", args=[pk]) for pk in found.values_list("group", flat=True)}


def _request_id(entry: Entry) -> str:
    return entry.name.removeprefix("MTP-")


def _accounts(symbols: list[str]) -> Text:
    return listed([account_link(symbol) for symbol in symbols])


def _signer(signature: dict[str, Any]) -> str:
    return ", ".join(filter(None, [signature["signer_name"], signature["signer_title"]]))


def _with_losses(text: Text, signature: dict[str, Any]) -> Text:
    if not (losing := signature.get("losing_mtp")):
        return text
    return phrase("{text}. The request ends MTP for {accounts}", text=text, accounts=_accounts(losing))


def _filed(entry: Entry) -> Text:
    form, signature = entry.after["form"], entry.after.get("signature")
    aim = "disable MTP for" if form["kind"] == "disable" else "enable MTP for"
    if any(group.get("id") for group in form["groups"]):
        # Not every row says who leaves such a group, so it must not read as though accounts only join.
        aim = "change MTP groups so that they hold"
    asked = phrase("to {aim} {accounts}", aim=aim, accounts=_accounts(form["accounts"]))
    if not signature:  # another firm's, which the reader is not shown
        return entry.say("{who} filed {subject} {asked}", asked=asked)
    template = "{who} filed {subject} {asked}, and signed it as {signer}"
    if "scan_sha256" in signature:
        template = "{who} entered {subject} {asked}, from a paper form signed by {signer}"
    return _with_losses(entry.say(template, asked=asked, signer=_signer(signature)), signature)


def _signed(entry: Entry) -> Text:
    signature = entry.after.get("signature")
    if not signature:
        by_staff = entry.row.acting_for is None
        return entry.say(
            "{who} recorded another firm's paper signature of {subject}"
            if by_staff
            else "{who} signed {subject}"
        )
    template = "{who} signed {subject} as {signer}"
    if "scan_sha256" in signature:
        template = "{who} recorded that {after[signature][firm]} signed {subject} on paper, by {signer}"
    return _with_losses(entry.say(template, signer=_signer(signature)), signature)


def _approved(entry: Entry) -> Text:
    template = "{who} approved {subject}, to take effect on {day}"
    if not entry.before:
        template = "{who} made {subject}, to take a closed account out of its group on {day}"
    elif entry.row.actor == SYSTEM.name:
        template = "{subject} counted as approved, to take effect on {day}"
    return entry.say(template, day=day(entry.after["effective_date"]))


def _moved(entry: Entry) -> Text:
    old, new = day(entry.before["effective_date"]), day(entry.after["effective_date"])
    return entry.say("the effective date of {subject} moved from {old} to {new}", old=old, new=new)


def _staged(entry: Entry) -> Text:
    return entry.say("the matching engine received {subject}, ready for {day}", day=day(entry.after["day"]))


def _live(entry: Entry) -> Text:
    return entry.say("the matching engine opened {day} with {subject} in effect", day=day(entry.after["day"]))


def _group(group: dict[str, Any]) -> Text:
    return link(f"group {group['id']}", _open_groups, group["id"])


def _scheduled(entry: Entry) -> Text:
    after = entry.after["groups"]
    clauses = [
        phrase(
            "{group} holds {accounts} ({action})",
            group=_group(group),
            accounts=_accounts(group["accounts"]),
            action=Action(group["default_action"]).label.lower(),
        )
        for group in after
    ]
    kept, grouped = (
        {group["id"] for group in after},
        {symbol for group in after for symbol in group["accounts"]},
    )
    ended = [group for group in entry.before["groups"] if group["id"] not in kept]
    clauses += [phrase("{group} ends", group=_group(group)) for group in ended]
    left = sorted({symbol for group in entry.before["groups"] for symbol in group["accounts"]} - grouped)
    losing = phrase("; MTP ends for {accounts}", accounts=_accounts(left)) if left else ""
    return entry.say(
        "{subject} sets the groups from {day}: {clauses}{losing}",
        day=day(entry.after["from"]),
        clauses=listed(clauses or ["none changes"], "; ", "; "),
        losing=losing,
    )


KINDS = {
    "request": Kind(
        "MTP requests",
        {
            "filed": _filed,
            "signed": _signed,
            "approved": _approved,
            "rejected": "{who} rejected {subject}",
            "withdrawn": "{who} withdrew {subject}",
            "moved": _moved,
            "staged": _staged,
            "live": _live,
        },
        _open_requests,
        _request_id,
    ),
    "groups": Kind("MTP groups", {"scheduled": _scheduled}, _open_requests, _request_id, is_for=for_staff),
}
