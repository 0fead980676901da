"""Moves the demo's clock forward, so that a visitor need not wait for the next trading day."""

from collections.abc import Callable
from datetime import datetime

from accounts.actors import Actor
from core import services as core_services
from core.hook import Hook
from market.services import push
from market.transport import client
from mtp.services import warn_of_deadlines

# For work that a sweep would find anyway, so that it is done by the time the demo answers.
demo_clock_moved: Hook[Callable[[], object]] = Hook()


def move_demo_clock(actor: Actor, *, to: datetime) -> None:
    """Moves the clock forward, and returns once the exchange has caught up."""
    core_services.move_demo_clock(actor, to=to)
    # The host reads the clock before it answers, so by then it has opened the day.
    with client.after_sending():
        push.push_groups()
    warn_of_deadlines()
    demo_clock_moved.run()
