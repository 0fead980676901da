"""Saved engines, which spare a restart the whole journal. Losing one loses nothing."""

import hashlib
import logging
import zlib
from collections.abc import Iterator

import engine
from market.models import Batch, Snapshot

log = logging.getLogger(__name__)

FORMAT = 1
KEPT = 3


class Unusable(Exception):
    pass


def _digest(shard: int, batch_number: int, state: bytes) -> str:
    """A snapshot's digest. It covers the journal row's own, so that it is never used with another history."""
    row = Batch.objects.filter(shard=shard, number=batch_number).values_list("digest", flat=True).first()
    return hashlib.sha256(str(row).encode() + state).hexdigest()


def numbers(shard: int) -> list[int]:
    """The journal rows at which the shard has snapshots, newest first."""
    stored = Snapshot.objects.filter(shard=shard).order_by("-batch_number")
    return list(stored.values_list("batch_number", flat=True))


def save(shard: int, batch_number: int, matcher: engine.Engine) -> None:
    """Stores the engine as of a journal row, and deletes all but the last few snapshots."""
    state = zlib.compress(matcher.save(), 1)
    fields = {"format": FORMAT, "state": state, "digest": _digest(shard, batch_number, state)}
    Snapshot.objects.bulk_create(
        [Snapshot(shard=shard, batch_number=batch_number, **fields)],
        update_conflicts=True,
        unique_fields=["shard", "batch_number"],
        update_fields=list(fields),
    )
    Snapshot.objects.filter(shard=shard, batch_number__in=numbers(shard)[KEPT:]).only("pk").delete()


def load(shard: int, batch_number: int) -> engine.Engine:
    """The engine as of that row. Raises Unusable."""
    snapshot = Snapshot.objects.filter(shard=shard, batch_number=batch_number).first()
    try:
        if snapshot is None:
            raise ValueError("a newer one has replaced it.")
        if snapshot.format > FORMAT:
            raise ValueError(f"it has format {snapshot.format}, of a later release.")
        if snapshot.digest != _digest(shard, batch_number, bytes(snapshot.state)):
            raise ValueError("it is damaged, or is not of this journal.")
        return engine.Engine.restore(zlib.decompress(snapshot.state), engine.FIRST_REVISION)
    except (zlib.error, ValueError) as error:
        raise Unusable(f"The snapshot of shard {shard} at row {batch_number} is unusable: {error}") from error


def before_first_row() -> engine.Engine:
    """The engine that a journal starts from. The journal itself says where each later revision begins."""
    return engine.Engine(engine.FIRST_REVISION)


def sound_ones(shard: int) -> Iterator[tuple[engine.Engine, int]]:
    """The engines of the usable snapshots, newest first, with their row numbers.

    The last is the empty engine before row 1.
    """
    for number in numbers(shard):
        try:
            yield load(shard, number), number
        except Unusable as error:
            log.error("%s An older one will be used.", error)
    yield before_first_row(), 0
