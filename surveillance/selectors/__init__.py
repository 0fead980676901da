"""Every read of self-trades, prevented matches, reviews and alerts on someone's behalf."""

from accounts.actors import Actor
from surveillance.selectors.criteria import Criteria
from surveillance.selectors.own_trades import (
    MAX_ADDED_UP,
    day_counts,
    first_month,
    pair_counts,
    pairs_of_month,
    self_trades,
    self_trades_meeting,
    with_orders,
)
from surveillance.selectors.prevented import (
    SIDES,
    Party,
    Prevention,
    as_seen_by,
    daily_totals,
    own_side,
    prevented_matches,
    prevented_meeting,
)
from surveillance.selectors.regulation import alerts, open_alert_count, regulators, related_trades
from surveillance.selectors.reviews import ReviewMonth, first_to_review, months_due, review_months, reviews_of

__all__ = [
    "MAX_ADDED_UP",
    "SIDES",
    "Criteria",
    "Party",
    "Prevention",
    "ReviewMonth",
    "alerts",
    "as_seen_by",
    "daily_totals",
    "day_counts",
    "first_month",
    "first_to_review",
    "months_due",
    "own_side",
    "pair_counts",
    "pairs_of_month",
    "prevented_matches",
    "prevented_meeting",
    "regulators",
    "related_trades",
    "review_months",
    "reviews_of",
    "self_trades",
    "self_trades_meeting",
    "waiting_count",
    "with_orders",
]


def waiting_count(actor: Actor) -> int:
    """A firm's months to review, or Market Regulation's open alerts. It is one query, for every page."""
    if actor.is_regulation:
        return open_alert_count(actor)
    return 0 if actor.is_staff else months_due(actor).count()
