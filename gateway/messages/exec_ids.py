"""ExecIDs. Firms drop a report whose ExecID they have seen, so none may be used twice.

Row and sequence numbers come round again after a restore, so each id also holds a real time.
"""

from django.utils.http import int_to_base36

from market.models import Batch

STATUS = "0"  # as FIX 4.2 asks of a status report


def _stamp(seconds: float) -> str:
    return int_to_base36(int(seconds * 1000)).upper()


def row_prefix(batch: Batch) -> str:
    """What the ids of a journal row's reports start with. It is the same whenever the row is read."""
    prefix = f"{batch.shard}-{batch.number}"
    # A row of format 1 may already have been reported, under an id with no time in it.
    return prefix if batch.format == 1 else f"{_stamp(batch.committed_at.timestamp())}-{prefix}"


def of_refusal(connection_id: int, epoch: int, number: int, now: float) -> str:
    """The ExecID for an order that the gateway itself rejects, in the message with that number."""
    return f"{_stamp(now)}-R{connection_id}-{epoch}-{number}"
