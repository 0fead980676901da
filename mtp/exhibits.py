"""What a signer acknowledges. Each signature keeps its own copy, so editing this rewrites no record."""

from mtp.models import Kind

WORDING: dict[str, list[str]] = {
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
