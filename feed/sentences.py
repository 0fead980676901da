"""An event in words. A sentence is made from the event alone, so it can give nothing more away."""

from collections.abc import Callable
from typing import Any

from django.urls import reverse

from core.audit_sentences import Part, Text, day, listed, phrase
from feed.models import Event, EventType

Data = dict[str, Any]


def _link(text: str, url: str) -> Text:
    return Text([Part(text, url=url)])


def _about_request(data: Data, words: str) -> Text:
    request = _link(f"Request {data['reference']}", reverse("mtp:request", args=[data["request"]]))
    dates = {key: day(data[key]) for key in ("effective_date", "previous_date") if data.get(key)}
    return phrase(f"{{request}} {words}.", request=request, **dates)


def _saying(words: str) -> Callable[[Data], Text]:
    return lambda data: _about_request(data, words)


def _awaited(data: Data) -> str:
    if data["needs_your_signature"]:
        return "needs the firm's signature"
    if data["status"] == "awaiting_signatures":
        return "awaits another firm's signature"
    return "is to take effect on {effective_date}" if data["effective_date"] else "awaits approval"


def _filed(data: Data) -> Text:
    return _about_request(data, f"was filed, and {_awaited(data)}")


def _signed(data: Data) -> Text:
    return _about_request(data, f"gained a signature, and {_awaited(data)}")


def _approved(data: Data) -> Text:
    how = "counted as approved at the cut-off" if data["automatic"] else "was approved"
    if data["origin"] == "closure":
        how = "was made for a closed account"
    return _about_request(data, how + ", to take effect on {effective_date}")


def _groups_changed(data: Data) -> Text:
    def numbered(ids: list[int]) -> Text:
        return phrase("{word} {ids}", word="groups" if ids[1:] else "group", ids=listed(list(map(str, ids))))

    clauses = [
        phrase(template, groups=numbered(ids))
        for template, ids in (
            ("{groups} began or changed", data["groups"]),
            ("the firm left {groups}", data["removed"]),
        )
        if ids
    ]
    groups = _link("The groups", f"{reverse('mtp:groups')}?on={data['day']}")
    return phrase(
        "{groups} changed on {day}: {clauses}.", groups=groups, day=day(data["day"]), clauses=listed(clauses)
    )


def _kill_switch(state: str) -> Callable[[Data], Text]:
    def sentence(data: Data) -> Text:
        return phrase(
            "{who} turned the kill switch {state} for {accounts}.{but}",
            but=" Another is still on." if state == "off" and data.get("on") else "",
            who="The exchange" if data["by"] == "exchange" else data["user"] or "The firm",
            state=state,
            accounts=listed(data["accounts"]) if data["accounts"] else "the whole firm",
        )

    return sentence


def _bulletin(data: Data) -> Text:
    bulletin = _link(f"Bulletin {data['reference']}", data["url"])
    return phrase("{bulletin} was published: {title}", bulletin=bulletin, title=data["title"])


def _calendar(data: Data) -> Text:
    template = (
        "The exchange will be closed on {day}."
        if data["closed"]
        else "The exchange will open on {day} after all."
    )
    return phrase(template, day=day(data["day"]))


SENTENCES: dict[str, Callable[[Data], Text]] = {
    EventType.REQUEST_FILED: _filed,
    EventType.REQUEST_SIGNED: _signed,
    EventType.REQUEST_APPROVED: _approved,
    EventType.REQUEST_REJECTED: _saying("was rejected"),
    EventType.REQUEST_WITHDRAWN: _saying("was withdrawn"),
    EventType.REQUEST_RESCHEDULED: _saying("moved from {previous_date} to {effective_date}"),
    EventType.REQUEST_STAGED: _saying("reached the matching engine, ready for {effective_date}"),
    EventType.REQUEST_EFFECTIVE: _saying("took effect on {effective_date}"),
    EventType.GROUPS_CHANGED: _groups_changed,
    EventType.KILL_SWITCH_ON: _kill_switch("on"),
    EventType.KILL_SWITCH_OFF: _kill_switch("off"),
    EventType.BULLETIN_PUBLISHED: _bulletin,
    EventType.CALENDAR_CHANGED: _calendar,
}


def sentence(event: Event) -> Text:
    return SENTENCES[event.type](event.data)
