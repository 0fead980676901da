"""The fields of FIX 4.2 that would give an order a meaning which the venue cannot honour.

Each gets the order rejected, unless its value means an ordinary stock order. docs/fix.md sorts every field
into used, harmless or refused, and a test holds that against these rules and QuickFIX's dictionary.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from gateway.fix import tags
from gateway.fix.framing import Message
from gateway.messages.inbound import Refused
from gateway.messages.symbols import symbol_of, symbol_parts


class Rule(NamedTuple):
    name: str
    objection: str
    is_ordinary: Callable[[Message, str], object] = lambda message, value: False


def _only(values: str) -> Callable[[Message, str], bool]:
    allowed = frozenset(values.split())
    return lambda message, value: value.upper() in allowed


def _number(number: int) -> Callable[[Message, str], object]:
    matches = re.compile(rf"0*{number}(\.0*)?").fullmatch
    return lambda message, value: matches(value)


def _each(objection: str, names: dict[str, str]) -> dict[str, Rule]:
    return {tag: Rule(name, objection) for tag, name in names.items()}


_THIS_VENUE = "CHX XCHI MW M"
_US_MARKETS = (
    f"{_THIS_VENUE} A B C N O OQ P PH Q V W X Z US AMEX ARCA BATS IEX NASDAQ NYSE "
    "ARCX BATY EDGA EDGX IEXG XASE XBOS XCIS XNAS XNCM XNGS XNMS XNYS XPHL"
)


def _names_us(message: Message, value: str) -> bool:
    return value.upper() in (*_THIS_VENUE.split(), message[tags.TARGET_COMP_ID].upper())


def _agrees_with_symbol(message: Message, value: str) -> bool:
    """Whether SecurityID agrees with Symbol.

    Only an exchange symbol can be compared: the venue keeps no CUSIPs or ISINs.
    """
    is_symbol = message.get(tags.ID_SOURCE) == "8"
    written = (message[tags.SYMBOL].upper(), ".".join(symbol_parts(message) or ()).upper())
    return not is_symbol or value.upper() in written or value.upper() == symbol_of(message)


# These name something other than shares priced in dollars.
OTHER_INSTRUMENT = {
    "167": Rule(
        "SecurityType", "only shares trade here: CS, PS, ETF, MF or WAR", _only("CS PS ETF MF WAR NONE")
    ),
    **_each(
        "only shares trade here, and no option, future or bond",
        {"200": "MaturityMonthYear", "205": "MaturityDay", "201": "PutOrCall", "206": "OptAttribute"},
    ),
    "202": Rule("StrikePrice", "only shares trade here, and no option", _number(0)),
    "223": Rule("CouponRate", "only shares trade here, and no bond", _number(0)),
    "231": Rule("ContractMultiplier", "a quantity here is in shares, so it can only be 1", _number(1)),
    "15": Rule("Currency", "prices here are in USD", _only("USD")),
}
ALWAYS_REFUSED = {
    **OTHER_INSTRUMENT,
    "63": Rule("SettlmntTyp", "trades here settle the regular way, which is 0", _only("0")),
    "64": Rule("FutSettDate", "trades here settle the regular way"),
    "120": Rule("SettlCurrency", "trades here settle in USD", _only("USD")),
    "121": Rule("ForexReq", "there is no foreign exchange here", _only("N")),
    **_each("there are no swaps here", {"192": "OrderQty2", "193": "FutSettDate2"}),
    "99": Rule("StopPx", "there are no stop orders here"),
    "110": Rule("MinQty", "an order cannot have a minimum size; Fill Or Kill is 59=4"),
    "152": Rule("CashOrderQty", "give shares in OrderQty (38)"),
    "168": Rule("EffectiveTime", "an order takes effect when it arrives"),
    "210": Rule("MaxShow", "give the shares to display in MaxFloor (111)"),
    **_each("there are no discretionary orders here", {"388": "DiscretionInst", "389": "DiscretionOffset"}),
    "432": Rule("ExpireDate", "no order outlives its day; give ExpireTime (126)"),
}
# Instructions that the venue cannot follow. A firm may send them by habit, so its connection can ignore them.
UNFOLLOWED = {
    "100": Rule("ExDestination", "an order cannot be directed to another market", _names_us),
    "207": Rule("SecurityExchange", "it names no US stock exchange", _only(_US_MARKETS)),
    "48": Rule("SecurityID", "it differs from Symbol (55)", _agrees_with_symbol),
    "386": Rule("NoTradingSessions", "an order cannot be kept to one session", _number(0)),
    "336": Rule("TradingSessionID", "an order cannot be kept to one session"),
    "78": Rule("NoAllocs", "trades are not allocated here", _number(0)),
    **_each("trades are not allocated here", {"79": "AllocAccount", "80": "AllocShares"}),
    "81": Rule("ProcessCode", "only regular processing, which is 0, is offered", _only("0")),
    "114": Rule("LocateReqd", "the exchange does not locate shares for a short sale", _only("N")),
    # In the header.
    "128": Rule("DeliverToCompID", "an order cannot be passed on to another party", _names_us),
    "91": Rule("SecureData", "fields that are encrypted cannot be read"),
    "213": Rule("XmlData", "fields in XML are not read"),
}
ALL_REFUSED = ALWAYS_REFUSED | UNFOLLOWED


def check(message: Message, rules: dict[str, Rule]) -> None:
    """Raises Refused, naming each field that one of the rules forbids."""
    if rules.keys().isdisjoint(message):
        return
    faults = [
        f"Tag {tag} ({rules[tag].name}) is not supported: {rules[tag].objection}."
        for tag, value in message.items()
        if tag in rules and not rules[tag].is_ordinary(message, value)
    ]
    if faults:
        raise Refused(" ".join(faults))
