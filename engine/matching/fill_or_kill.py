"""Fill Or Kill: the order is tried on paper first, so that a killed one leaves the book untouched."""

from mypy_extensions import i64

from engine.matching.mtp import action_for, is_prevented
from engine.state.book import Ladder, Level, Order
from engine.state.security import BookSide
from engine.state.venue import Venue
from engine.values.enums import Action
from engine.values.signed_prices import NOTHING


def would_fill(venue: Venue, incoming: Order, contra: BookSide, reach: i64) -> bool:
    """Whether matching up to `reach` would execute every share."""
    passes_over = action_for(venue, incoming.account, incoming.instructions) is Action.CANCEL_RESTING
    wanted = incoming.leaves
    displayed, undisplayed = _Walk(contra.displayed), _Walk(contra.undisplayed)
    while wanted > 0:
        walk = displayed if displayed.signed_price() >= undisplayed.signed_price() else undisplayed
        if walk.signed_price() < -reach:
            return False
        in_reserve: i64 = 0
        resting = walk.take().first
        while resting is not None and wanted > 0:
            if not is_prevented(venue, incoming, resting):
                first_pool = resting.shown or resting.leaves
                wanted -= first_pool
                in_reserve += resting.leaves - first_pool
            elif not passes_over:
                return False
            resting = resting.behind
        wanted -= in_reserve
    return True


class _Walk:
    """Goes down a ladder without changing it."""

    def __init__(self, ladder: Ladder) -> None:
        self._levels = ladder.levels
        self._left = len(ladder.levels)

    def signed_price(self) -> i64:
        return self._levels[self._left - 1].signed_price if self._left else i64(NOTHING)

    def take(self) -> Level:
        self._left -= 1
        return self._levels[self._left]
