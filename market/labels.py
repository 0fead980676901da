"""The engine's words, as a person would say them."""

from typing import Any

import engine


def least_size(size: tuple[int, int, int]) -> str:
    """One of SNAP's least sizes in `engine.limits`, as a phrase."""
    return "{:,} shares and ${:,}, or {:,} shares".format(*size)


SIDES = {"buy": "Buy", "sell": "Sell", "short": "Sell short", "short_exempt": "Sell short exempt"}
ORDER_SIDES = SIDES | {"cross": "Cross"}
CAPACITIES = {"principal": "Principal", "agency": "Agency", "riskless": "Riskless principal"}
CAPACITY_MEANINGS = {
    "principal": "Principal: for the firm",
    "agency": "Agency: for a customer",
    "riskless": "Riskless principal: to fill a customer's order",
}
TIMES_IN_FORCE = {
    "day": "Day",
    "gtd": "Good until a time",
    "ioc": "Immediate or cancel",
    "fok": "Fill Or Kill",
}
FLAGS = {
    "chx_only": "CHX Only",
    "post_only": "Post Only",
    "iso": "Intermarket sweep (ISO)",
    "do_not_route": "Do Not Route",
    "cancel_on_halt": "Cancel On Halt",
    "cancel_on_snap": "Cancel On SNAP",
    "start_snap": "Start SNAP",
    "snap_minimum": "Minimum execution size",
    "snap_no_join": "Do not join an auction",
    "aoo_day": "Auction-only, for the day",
    "aoo_once": "Auction-only, One And Done",
}
PEGS = {"midpoint": "Midpoint", "market": "Market", "primary": "Primary"}
STATES = {
    "open": "Open",
    "limit": "Limit state",
    "straddle": "Straddle state",
    "halted": "Halted",
    "auction": "Auction",
    "ended": "Ended",
}
# On a security's own page, where "Open" could be taken to mean the exchange.
SECURITY_STATES = STATES | {"open": "Admitted"}
MTP_CODES = {
    "N": "N: cancel this order",
    "O": "O: cancel the resting order",
    "B": "B: cancel both",
    "I": "I: no MTP for this order",
    "D": "D: cancel the smaller, and take its shares off the larger",
    "S": "S: cancel the smaller order",
}
# Those that need the venue option `mtp_by_size`.
MTP_BY_SIZE = ("D", "S")
CANCEL_REASONS = {
    "user": "Your firm cancelled it.",
    "mtp": "Match Trade Prevention stopped it from trading with another order of the same MTP group.",
    "ioc": "It had to trade at once, and there were no more shares at an acceptable price.",
    "fok": "It was Fill Or Kill, and could not be filled whole at once.",
    "post_only": "It was Post Only, and would have traded with an order in the book.",
    "away_market": "It would have locked, crossed or traded through another market's quote.",
    "price_band": "Its price was outside the Limit Up-Limit Down bands, and it is not a kind that slides.",
    "short_sale": "The short sale price test is on, and its price was not above the national best bid.",
    "inside_book": "A cross must be priced strictly between this exchange's best displayed bid and offer.",
    "exchange": "The exchange cancelled it, to keep the market orderly.",
    "kill_switch": "A kill switch stopped its account.",
    "halt": "Trading in the security was halted or paused.",
    "expired": "Its time ran out. No order outlives its trading day.",
    "snap": "SNAP's rules ended it.",
    "rejected": "It waited for an auction to end, and could not be taken then.",
}
CAUSES = {
    "size": f"It is under the least size: for Start SNAP {least_size(engine.limits.START_SNAP_SIZE)}; for "
    "auction-only a tenth of each; or the security's special size.",
    "price": "A Start SNAP order must be priced at or through the national best quote on the other side.",
    "timing": "An auction starts only in the regular session, five minutes after an open or a halt, "
    "five before the close, and a minute after the last one.",
    "no_nbbo": "The national best bid and offer are missing a side, or are crossed.",
    "no_routing": "Outbound routing is not available.",
    "short_sale": "A short sale cannot start an auction while the price test is on.",
    "no_reference_price": "There is no last sale to measure its size by.",
    "not_eligible": "An auction was on, and it is not a kind that takes part.",
    "cycle_over": "Its auction is over.",
    "halted": "Trading was halted.",
    "ended": "Trading in the security had ended.",
    "closed": "The exchange had closed, or it was too late in the day for an auction-only order.",
    "invalid": "Its expiry time had passed, or its MTP action had been switched off.",
    "blocked": "Its account had been stopped.",
    "max_qty": "It was over its account's limit in shares.",
    "max_value": "It was over its account's limit in dollars.",
}
OUTCOMES = {
    "priced": "Priced",
    "no_price": "No price",
    "below_minimum": "Too small",
    "no_nbbo": "No quote",
    "no_routing": "No routing",
    "halted": "Halted",
    "closed": "The day closed",
}
# By paragraph of Article 19 Rule 3(a).
ROUTING_EVENTS = {
    1: "To display or execute here",
    2: "Odd lot, to avoid a trade-through",
    3: "Undisplayed, with no order here to meet",
    4: "To trade here at the SNAP price",
    5: "Unmatched at the SNAP price",
}
QUEUED = {"order": "This order", "cross": "This cross", "cancel": "The cancel", "replace": "The change"}
MTP_OUTCOMES = {
    "N": "N: the incoming order was cancelled",
    "O": "O: the resting order was cancelled",
    "B": "B: both were cancelled",
    "D": "D: both lost the smaller order's shares",
    "S": "S: the smaller order was cancelled, or both if equal",
}
EXECUTIONS = {"book": "On the book", "cross": "Cross", "auction": "SNAP auction", "routed": "Routed"}
RELEASED = (
    "The exchange stopped waiting for shares that were at another market. If they executed there, "
    "Trading Operations may assign the position to the firm."
)
UNPAIRED = {
    "unknown_order": "No pending route has that id, symbol and side.",
    "bad_qty": "It is for more shares than its route had left, or than the broker's own CumQty allows.",
    "bad_price": "Its price is beyond its route's limit.",
}


def rule_changes(rules: dict[str, Any]) -> list[str]:
    """A clause for each of the venue's options in a `rules` command."""
    clauses = []
    if "fok" in rules:
        clauses.append(f"Fill Or Kill orders are {'accepted' if rules['fok'] else 'rejected'}")
    if "fok_mtp" in rules:
        fate = "checked before it trades" if rules["fok_mtp"] == "prematch" else "rejected"
        clauses.append(f"a Fill Or Kill order with MTP is {fate}")
    if "mtp_by_size" in rules:
        fate = "accepted" if rules["mtp_by_size"] else "rejected"
        clauses.append(f"orders with the MTP action D (decrement) or S (cancel smallest) are {fate}")
    return clauses


def why_cancelled(reason: str, cause: str | None) -> str:
    return f"{CANCEL_REASONS[reason]} {CAUSES.get(cause or '', '')}".rstrip()
