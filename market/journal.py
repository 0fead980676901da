"""The journal and its snapshots. Their formats are in docs/architecture.md."""

import hashlib
import logging
import zlib
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import msgspec
from django.db import transaction
from django.utils import timezone

import engine
from market.models import Batch, Snapshot
from market.wire import Entry

log = logging.getLogger(__name__)

FORMAT = 1
SNAPSHOTS_KEPT = 3
ROWS_A_READ = 20


class JournalError(Exception):
    """The books cannot be rebuilt with certainty, so nothing may trade."""


def _digest(batch: Batch) -> str:
    digest = hashlib.sha256(f"{batch.number} {batch.first_seq} {batch.at.timestamp():.6f}".encode())
    for part in (batch.entries, batch.events, batch.keys):
        digest.update(part)
    return digest.hexdigest()


def _json_array(items: list[bytes]) -> bytes:
    return b"[" + b",".join(items) + b"]"


def append(
    *, number: int, at: datetime, first_seq: int, entries: list[Entry], events: list[bytes], keys: list[str]
) -> None:
    batch = Batch(
        number=number,
        format=FORMAT,
        at=at,
        committed_at=timezone.now(),
        first_seq=first_seq,
        entries=msgspec.json.encode(entries),
        events=_json_array(events),
        keys=msgspec.json.encode(keys),
    )
    batch.digest = _digest(batch)
    batch.save(force_insert=True)


def last_number() -> int:
    return Batch.objects.order_by("-number").values_list("number", flat=True).first() or 0


def batches_after(number: int) -> Iterator[Batch]:
    """In order, each checked for gaps and damage."""
    while rows := list(Batch.objects.filter(number__gt=number).order_by("number")[:ROWS_A_READ]):
        for batch in rows:
            number += 1
            if batch.number != number:
                raise JournalError(f"Journal row {number} is missing. Restore the database from a backup.")
            if batch.format > FORMAT:
                raise JournalError(f"Journal row {number} has format {batch.format}, of a later release.")
            if batch.digest != _digest(batch):
                raise JournalError(f"Journal row {number} is damaged. Restore the database from a backup.")
            yield batch


def entries_of(batch: Batch) -> list[Entry]:
    return msgspec.json.decode(batch.entries, type=list[Entry])


def events_of(batch: Batch) -> list[dict[str, Any]]:
    return msgspec.json.decode(batch.events)


def keys_since(moment: datetime) -> Iterator[tuple[datetime, list[str]]]:
    recent = Batch.objects.filter(committed_at__gte=moment).order_by("committed_at")
    for committed_at, keys in recent.values_list("committed_at", "keys"):
        yield committed_at, msgspec.json.decode(keys)


@transaction.atomic
def save_snapshot(matcher: engine.Engine, batch_number: int) -> None:
    state = zlib.compress(matcher.save(), 1)
    Snapshot.objects.update_or_create(batch_number=batch_number, defaults={"format": FORMAT, "state": state})
    newest = list(Snapshot.objects.order_by("-batch_number").values_list("pk", flat=True)[:SNAPSHOTS_KEPT])
    Snapshot.objects.exclude(pk__in=newest).only("pk").delete()


def _newest_sound_snapshot() -> tuple[engine.Engine, int]:
    for snapshot in Snapshot.objects.filter(format__lte=FORMAT).order_by("-batch_number").defer("state"):
        try:
            return engine.Engine.restore(zlib.decompress(snapshot.state)), snapshot.batch_number
        except (zlib.error, ValueError) as error:
            log.error("The snapshot at journal row %s is unusable: %s", snapshot.batch_number, error)
    return engine.Engine(), 0


def recover() -> tuple[engine.Engine, int, int]:
    """The engine as of the last committed batch, that batch's number, and the commands replayed."""
    matcher, number = _newest_sound_snapshot()
    replayed = 0
    for batch in batches_after(number):
        entries = entries_of(batch)
        events = [event for entry in entries for event in matcher.apply(engine.decode(bytes(entry.command)))]
        if _json_array([engine.encode(event) for event in events]) != bytes(batch.events):
            raise JournalError(
                f"Journal row {batch.number} no longer gives the events that it recorded. "
                "Start the release that wrote it and stop it cleanly, then upgrade."
            )
        number = batch.number
        replayed += len(entries)
    return matcher, number, replayed
