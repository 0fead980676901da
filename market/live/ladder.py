"""A book laid out for a page."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Ladder:
    """A book as a page shows it: the highest price on top, each level with a bar for its size."""

    asks: list[dict[str, Any]]
    bids: list[dict[str, Any]]
    largest: int

    @classmethod
    def of(cls, depth: dict[str, Any]) -> "Ladder":
        largest = max((level["qty"] for level in depth["bids"] + depth["asks"]), default=1)
        return cls(asks=depth["asks"][::-1], bids=depth["bids"], largest=largest)

    @property
    def sides(self) -> list[tuple[str, str, list[dict[str, Any]]]]:
        return [("asks", "Ask", self.asks), ("bids", "Bid", self.bids)]
