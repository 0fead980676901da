"""Where a security stands in the SNAP cycle, and what comes next, in words."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

STAGES = ("Begin", "Take orders", "Price", "Match", "Reopen")
# The two that take time. The engine passes through the others within one command.
ACCEPTANCE, SATISFACTION = 2, 3


@dataclass(frozen=True)
class Progress:
    now: str
    next: str
    is_under_way: bool = False
    stage: int = 0  # from 1; none between auctions, and none for a firm

    @property
    def steps(self) -> list[tuple[str, str]]:
        """Each stage's name, and whether it is `done`, `current` or `ahead`."""
        return [
            (name, "done" if number < self.stage else "current" if number == self.stage else "ahead")
            for number, name in enumerate(STAGES, 1)
        ]


def progress(status: dict[str, Any], snap: dict[str, Any] | None, now: datetime) -> Progress | None:
    """The progress of auctions in a security, or None if it has no SNAP. `snap` is from `Engine.snap`.

    A firm's `snap` has no `cycle`. The market is told only that one begins and ends (Article 18 Rule 1(b)).
    """
    if snap is None:
        return None
    if status["state"] != "auction":
        return Progress("No auction is on.", _next_start(status, snap, f"{now:%H:%M:%S.%f}"))
    cycle = snap.get("cycle")
    if cycle is None:
        return Progress(
            "An auction is on. Its orders and its price are hidden, and MTP does not apply.",
            "Orders trade at one price, and the book reopens within a second.",
            is_under_way=True,
        )
    if cycle["accepting"]:
        return Progress(
            f"Taking orders, since {_in_words(cycle['started'])}.",
            "After about half a second the price is set, and better quotes elsewhere are taken.",
            is_under_way=True,
            stage=ACCEPTANCE,
        )
    return Progress(
        f"Priced at {cycle['price']}. Waiting for other markets to answer for {cycle['routed']:,} shares.",
        "Within 0.2 s orders match here, with no MTP, and the book reopens.",
        is_under_way=True,
        stage=SATISFACTION,
    )


def _next_start(status: dict[str, Any], snap: dict[str, Any], time: str) -> str:
    earliest, latest = snap["earliest"], snap["latest"]
    if snap["session"] == "closed" or max(time, earliest) >= latest:
        return "None can start before the next regular session."
    if status["state"] == "halted":
        return "None can start until five minutes after trading resumes."
    if snap["session"] == "early" or not status["primary_open"]:
        return "One can start five minutes after the primary market opens."
    if not snap["can_route"]:
        return "None can start until the routing broker is logged on."
    if time < earliest:
        return f"One can start after {_in_words(earliest)}."
    return f"One can start at any time until {_in_words(latest)}."


def _in_words(time: str) -> str:
    return f"{time.partition('.')[0]} CT"
