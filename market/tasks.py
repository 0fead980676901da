"""The market's sweeps, which beat runs. They catch what the outbox missed."""

import logging
from contextlib import suppress

from celery import shared_task

from core.errors import OutcomeUnknown, Unavailable
from market.services import controls, push

log = logging.getLogger(__name__)


@shared_task(name="market.push_groups")
def push_groups() -> None:
    """Pushes the groups and rules. This also stages each next day, for which there is no commit to follow."""
    try:
        push.push_groups()
        push.push_rules()
    except (Unavailable, OutcomeUnknown):
        log.warning("The engine host did not take the groups. The next sweep will try again.")


@shared_task(name="market.cancel_barred")
def cancel_barred() -> None:
    """Beat does not run this. It is for tasks that a release left on the queue."""
    with suppress(Unavailable, OutcomeUnknown):
        controls.cancel_barred()
