"""When an auction may start, and how long its acceptance and satisfaction periods last (Article 18)."""

from hashlib import blake2b
from typing import Final

from mypy_extensions import i64

from engine.state.security import Security
from engine.state.venue import Venue
from engine.values.enums import Session, State
from engine.values.sessions import MINUTE, QUIET_TIME, SECOND

BETWEEN_CYCLES: Final = MINUTE
MICROSECOND: Final = SECOND // 1_000_000
MIN_ACCEPTANCE_TIME: Final = 475_000 * MICROSECOND
ACCEPTANCE_SPREAD_MICROSECONDS: Final = 50_000
SATISFACTION_PERIOD: Final = 200_000 * MICROSECOND


def last_start(venue: Venue) -> i64:
    """The time from which no cycle starts, and no auction-only order is accepted."""
    return venue.clock.close - QUIET_TIME


def is_time_to_start(venue: Venue, security: Security) -> bool:
    return (
        venue.clock.session is Session.REGULAR
        and security.primary_open
        and security.snap_from <= venue.clock.time < last_start(venue)
        and security.state is not State.HALTED
        and not security.in_auction
    )


def acceptance_period(venue: Venue, security: Security) -> i64:
    """The random length of a cycle's order acceptance period: 475 to 525 milliseconds.

    It is a hash, so that no generator's state is kept, and one length tells nothing of the next.
    """
    draw = blake2b(f"{venue.seed} {venue.clock.day} {venue.clock.time} {security.symbol}".encode()).digest()
    microseconds = int.from_bytes(draw[:8], "big") % (ACCEPTANCE_SPREAD_MICROSECONDS + 1)
    return MIN_ACCEPTANCE_TIME + microseconds * MICROSECOND
