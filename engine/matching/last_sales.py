"""The eligible last sale, which breaks an auction's tie and values auction-only orders (Rule 1(rr)(1))."""

from mypy_extensions import i64

from engine.state.security import Security
from engine.state.venue import Venue
from engine.values.revisions import PUBLISHED_QUOTES


def note_trade(venue: Venue, security: Security, price: i64, qty: i64, exempt: bool) -> None:
    """Make a trade here the eligible last sale, unless it is an odd lot or was allowed to trade through.

    `exempt` says that the trade was free of the away quote, wherever it printed.
    """
    if exempt:
        return
    if venue.revision < PUBLISHED_QUOTES or (qty >= security.round_lot and security.is_within_quotes(price)):
        security.eligible_sale = price


def note_sale_elsewhere(security: Security, price: i64, eligible: bool) -> None:
    """Record a last sale from the market data feed."""
    security.last_sale = price
    if eligible:
        security.eligible_sale = price
