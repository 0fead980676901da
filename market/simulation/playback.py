"""Plays recorded order flow into a running demo."""

import time
from collections.abc import Callable

from accounts.actors import SYSTEM
from core.errors import Conflict, Unavailable
from market import services
from market.models import Security
from market.services import orders, push
from market.simulation import lobster
from market.transport import client, messages, shards

# In no group, so that the file's orders trade with one another as they did.
ACCOUNT = "REPLAY"
COMMANDS_PER_ENVELOPE = 200
MIN_PAUSE_SECONDS = 0.02


def prepare(rows: list[lobster.Row], symbol: str) -> list[lobster.Step]:
    if not client.engine_is_up():
        raise Unavailable("it is not running. Start it with `make demo`.")
    if not Security.objects.filter(symbol=symbol).exists():
        services.save_security(SYSTEM, Security(symbol=symbol, name="Recorded order flow"))
    push.push_securities()
    return list(lobster.steps(rows, symbol=symbol, account=ACCOUNT, prefix=f"{orders.new_id()[:8]}-"))


def play(
    steps: list[lobster.Step], symbol: str, *, speed: float, on_progress: Callable[[int], object]
) -> None:
    """Sends the steps to the demo's engine. `speed` is a multiple of real time, and 0 means no waiting."""
    started = time.monotonic()
    done = 0
    while done < len(steps):
        due = steps[done : done + COMMANDS_PER_ENVELOPE]
        if speed:
            reached_ns = steps[0].time_ns + (time.monotonic() - started) * speed * 1e9
            due = due[: next((n for n, step in enumerate(due) if step.time_ns > reached_ns), len(due))]
        if due:
            reply = client.send(shards.of(symbol), [messages.entry(step.command) for step in due])
            if any(rejection.reason == "closed" for rejection in reply.rejections.values()):
                raise Conflict("the exchange is closed. Jump to the next trading day.")
            if ended := [each for each in reply.rejections.values() if each.reason == "ended"]:
                raise Conflict(ended[0].text)
            done += len(due)
            on_progress(len(due))
        if len(due) < COMMANDS_PER_ENVELOPE:
            time.sleep(MIN_PAUSE_SECONDS)
