"""Which of halt, pause and resume applies to a security now, and what the console says of each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from core.errors import Unavailable
from market.transport import client, messages

_CANCELS = "Its resting orders, now {count:,}, are cancelled, and their firms are told."
EFFECTS = {
    "halt": [_CANCELS, "New orders are rejected until you resume it, even on a later day."],
    "pause": [_CANCELS, "New orders are rejected for five minutes. Trading then resumes by itself."],
    "resume": [
        "It takes orders again at once. Cancelled orders do not come back.",
        "The firms whose orders the halt cancelled are told.",
    ],
}
OUTCOMES = {"halt": "is halted", "pause": "is paused for five minutes", "resume": "has resumed"}


@dataclass(frozen=True)
class Choices:
    symbol: str
    ops: list[str]
    listed: bool = True
    has_ended: bool = False

    def objection(self, op: str) -> str:
        """Why an op that is not among the choices does not apply."""
        if self.has_ended:
            return f"Trading in {self.symbol} has ended"
        if not self.ops:
            return f"{self.symbol} is not traded yet"
        if op == "resume":
            return f"{self.symbol} is not halted"
        if "resume" in self.ops:
            return f"{self.symbol} is already {'paused' if 'halt' in self.ops else 'halted'}"
        if not self.listed:
            return f"{self.symbol} is not listed here, so only its primary market can pause it"
        return f"{self.symbol} is not in a straddle state, so it cannot be paused"


def choices(symbol: str, read: Callable[..., list[Any]] = client.ask) -> Choices:
    try:
        status, paused = read(messages.Query("status", symbol), messages.Query("paused", symbol))
    except Unavailable:
        # The state is not known. The form then says that the engine is down, and keeps what was typed.
        return Choices(symbol, list(EFFECTS))
    if status is None:
        return Choices(symbol, [])
    state, listed = status["state"], status["listed"]
    if state == "ended":
        return Choices(symbol, [], has_ended=True)
    if state == "halted":
        return Choices(symbol, ["halt", "resume"] if paused else ["resume"])
    return Choices(symbol, ["halt", "pause"] if listed and state == "straddle" else ["halt"], listed)
