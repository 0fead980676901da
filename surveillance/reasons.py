"""Why MTP let a trade through: the reasons that the engine gives, and the same in plain words."""

from market.models import Order, Trade
from market.mtp_check import Terms, failing_conditions
from surveillance.models import Reason, SelfTrade

MEANINGS = {
    Reason.NO_GROUP: "The two accounts were not in one MTP group that day.",
    Reason.INACTIVE: "The incoming order was marked I, which switches MTP off for it.",
    Reason.CAPACITY: "One was a principal order, and the other an agency or riskless principal order.",
    Reason.SUBLEVEL: "The incoming order had a sublevel that the resting order did not have.",
    Reason.CROSS: "One order both bought and sold. MTP does not apply to a cross.",
    Reason.AUCTION: "The orders met in a SNAP auction, where MTP does not apply.",
}
_CAPACITIES = {"principal": "principal", "agency": "agent", "riskless": "riskless principal"}


def incoming_and_resting(trade: Trade) -> tuple[Order, Order]:
    return (trade.buy, trade.sell) if trade.incoming_side == "buy" else (trade.sell, trade.buy)


def of(trade: Trade, *, share_a_group: bool) -> list[Reason]:
    """Every reason for which MTP let the trade through. Any one of them would have been enough."""
    if not trade.incoming_side:
        return [Reason.CROSS if trade.buy_id == trade.sell_id else Reason.AUCTION]
    terms = (Terms.of(order.terms) for order in incoming_and_resting(trade))
    # Which of N, O and B the group has makes no difference to whether a match is prevented.
    failing = failing_conditions("N" if share_a_group else None, *terms)
    # With none failing, the engine cannot have had the two in one group.
    return [reason for reason in Reason if reason in failing] or [Reason.NO_GROUP]


def explanation(found: SelfTrade) -> str:
    """Why MTP let it through, in the particulars of its own accounts and orders."""
    first, *others = (_sentence(found, Reason(each)) for each in (found.reason, *found.other_reasons.split()))
    if found.group_would_stop:
        remedy = "A group" if found.buy_account == found.sell_account else "A shared group"
        return f"{first} {remedy} would have stopped it."
    if others and found.reason == Reason.NO_GROUP:
        return " ".join([first, "A group alone would not have stopped it.", *others])
    return " ".join([first, *others])


def _sentence(found: SelfTrade, reason: Reason) -> str:
    trade = found.trade
    incoming, resting = incoming_and_resting(trade)
    match reason:
        case Reason.NO_GROUP:
            return _groups(found)
        case Reason.INACTIVE:
            return f"The incoming {trade.incoming_side} order was marked I, which switches MTP off for it."
        case Reason.CAPACITY:
            bought, sold = (
                _CAPACITIES[order.terms.get("capacity", "principal")] for order in (trade.buy, trade.sell)
            )
            return (
                f"{found.buy_account} bought as {bought} and {found.sell_account} sold as {sold}. "
                "MTP does not stop a principal order from trading with an agency or riskless principal order."
            )
        case Reason.SUBLEVEL:
            theirs = resting.terms.get("sublevel")
            return (
                f"The incoming {trade.incoming_side} order had sublevel {incoming.terms['sublevel']}, "
                f"and the resting order had {f'sublevel {theirs}' if theirs else 'none'}."
            )
    return MEANINGS[reason]


def _groups(found: SelfTrade) -> str:
    buyer, seller = (f"group {pk}" if pk else "no group" for pk in (found.buy_group, found.sell_group))
    if found.buy_group != found.sell_group:
        return f"{found.buy_account} was in {buyer} and {found.sell_account} in {seller}."
    if found.buy_group:
        return f"The matching engine did not have {buyer} in force."
    if found.buy_account == found.sell_account:
        return f"{found.buy_account} traded with itself, and was in no MTP group."
    return f"Neither {found.buy_account} nor {found.sell_account} was in an MTP group."
