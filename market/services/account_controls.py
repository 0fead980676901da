"""Marks a change to who may trade, and waits until the hosts enforce it.

The hosts read the change for themselves: see market.host.account_controls.
"""

from django.db import transaction
from django.db.models import F

from core.errors import OutcomeUnknown, Unavailable
from market.models import ControlsVersion
from market.transport import client, shards


def raise_version() -> None:
    """Call it in the transaction of the change, which holds the audit lock."""
    if not ControlsVersion.objects.update(number=F("number") + 1):
        ControlsVersion.objects.create(number=1)


def announce() -> None:
    """Raises the version, and after the commit waits for the hosts that are running."""
    raise_version()
    transaction.on_commit(unconfirmed_shards)


def unconfirmed_shards() -> list[int]:
    """Waits until each host has journaled all changes committed so far. Returns those that did not say so.

    An empty envelope is enough, since a host looks at the version before it answers any.
    """
    missed = []
    for shard in shards.numbers():
        try:
            client.send(shard, [])
        except (Unavailable, OutcomeUnknown):
            missed.append(shard)
    return missed


def require_in_force() -> None:
    if unconfirmed_shards():
        raise Unavailable(client.NOT_AVAILABLE)
