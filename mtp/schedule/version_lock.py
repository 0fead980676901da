"""The one lock under which requests and groups change, and the version that it guards."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db import transaction
from django.db.models import F

from core import clock, outbox
from mtp.models import Counter

GROUPS_CHANGED = "mtp.groups_changed"


def lock() -> None:
    """Takes the lock, until the transaction ends."""
    # SQLite has no row locks, but there the transaction itself already excludes other writers.
    Counter.objects.select_for_update().get_or_create(pk=1)


@contextmanager
def locked() -> Iterator[datetime]:
    """A transaction that holds the lock. Gives the time, read after the wait, which may span a cut-off."""
    with transaction.atomic():
        lock()
        yield clock.now()


def current_version() -> int:
    return Counter.objects.filter(pk=1).values_list("version", flat=True).first() or 1


def raise_version() -> int:
    """Numbers a change to the groups, and has them pushed to the engine after the commit.

    Call it under the lock, once in each transaction that changes any day's groups.
    """
    Counter.objects.filter(pk=1).update(version=F("version") + 1)
    outbox.put(GROUPS_CHANGED)
    return current_version()
