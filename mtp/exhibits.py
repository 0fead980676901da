"""The words of the two forms: what a signer acknowledges, version by version, and the notes on actions.

A version never changes once it is released. To reword a form, add the next. Each signature keeps the number
and its own copy of the words.
"""

from typing import NamedTuple

from mtp.models import Action, Kind


class Version(NamedTuple):
    # What its words call the memorandum, so that a record calls it the same throughout.
    memorandum: str
    statements: dict[str, list[str]]


_FIRST: dict[str, list[str]] = {
    Kind.ENABLE: [
        "The firm asks the exchange to enable Match Trade Prevention (MTP) for the trading accounts in "
        "this request, grouped as listed and with the default actions given.",
        "Using MTP is voluntary, and the firm's own choice. The firm fully understands how it works, and has "
        "read and understood the documents about it, among them rule filing SR-CHX-2013-20 and "
        "Information Memorandum 2013-10.",
        "Where a group carries the orders of more than one beneficial order sender, one sender's order may "
        "cancel another's. To avoid that, the firm can give each customer a trading account of its own "
        "(more are available on request), or give each sender's orders a different MTP sublevel.",
        "MTP is part of the exchange's Trading Facilities, as Article 1, Rule 1(z) defines them. Their use "
        "is governed by the federal securities laws, rules and regulations, by the exchange's Rules and by "
        "the agreements made under those. The duties that these place on the firm and on the exchange "
        "stay in full force.",
        "This request creates no duty or obligation between the exchange and the firm beyond those in the "
        "exchange's Rules and the agreements made under them.",
    ],
    Kind.DISABLE: [
        "The firm asks the exchange to disable Match Trade Prevention (MTP) for the trading accounts in "
        "this request.",
        "MTP cannot be disabled during a trading day. This request takes effect on the first trading day "
        "after the day the exchange receives it, unless the firm has asked for a later start.",
    ],
}
_ASKS, _, _SENDERS, _FACILITIES, _NO_DUTY = _FIRST[Kind.ENABLE]

MEMORANDUM = "Information Memorandum 13-10"
WHERE_MTP_DOES_NOT_APPLY = (
    "MTP does not apply in SNAP auctions or to cross orders. In those, accounts of one group can still trade "
    "with each other."
)
_SECOND: dict[str, list[str]] = {
    Kind.ENABLE: [
        _ASKS,
        "Using MTP is voluntary, and the firm's own choice. The firm fully understands how it works, and has "
        "read and understood the documents about it, among them rule filing SR-CHX-2013-20 and "
        f"{MEMORANDUM}.",
        WHERE_MTP_DOES_NOT_APPLY,
        _SENDERS,
        _FACILITIES,
        _NO_DUTY,
    ],
    Kind.DISABLE: _FIRST[Kind.DISABLE],
}

VERSIONS = {1: Version("Information Memorandum 2013-10", _FIRST), 2: Version(MEMORANDUM, _SECOND)}
WORDING_VERSION = max(VERSIONS)
# What is signed today, by the kind of request.
WORDING = VERSIONS[WORDING_VERSION].statements

# Exhibit 3's note on the default actions. The capacities are those of the memorandum's question 4.
WHEN_ACTIONS_APPLY = (
    "Each group must have a default action. Under any of the three, an incoming limit or market order does "
    "not execute against a resting order on the other side from the same group (and the same MTP sublevel, "
    "if the incoming order has one). That holds when both are principal orders, and when each is an agency "
    "or riskless principal order."
)
ACTION_DEFINITIONS = {
    Action.CANCEL_INCOMING: "Only the incoming order is cancelled.",
    Action.CANCEL_RESTING: "Only the resting order is cancelled.",
    Action.CANCEL_BOTH: "The entire size of both orders is cancelled.",
}
