"""Revisions of the trading rules. The engine keeps every one, so that any journal replays as it was made.

A correction that changes the events of a valid script starts a new revision. The code that it replaces
stays, behind a test of `venue.revision` against one of these names.
"""

from typing import Final

FIRST_REVISION: Final = 1
# Routes no longer alter the published quotes. With that came stricter eligible last sales, the short sale
# test for shares that return, and a new place in time for an auction-only order that returns after its cycle.
PUBLISHED_QUOTES: Final = 2
REVISION: Final = PUBLISHED_QUOTES
