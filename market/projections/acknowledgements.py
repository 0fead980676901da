"""Records that the engine has a version of the groups staged, or live, once every shard has said so."""

from datetime import date

from market.models import Cursor, Shard
from mtp import staging


def _with_the_others(cursor: Cursor) -> list[Cursor]:
    return [
        cursor,
        *Cursor.objects.filter(pk__in=Shard.objects.filter(in_use=True).values("pk")).exclude(pk=cursor.pk),
    ]


def staged(day: str, version: int, cursor: Cursor) -> None:
    cursor.staged[day] = version
    if least := min(each.staged.get(day, 0) for each in _with_the_others(cursor)):
        staging.record_staged(day=date.fromisoformat(day), version=least)


def live(day: str, version: int, cursor: Cursor) -> None:
    cursor.live_day, cursor.live_version = date.fromisoformat(day), version
    # That day's own entry stays, for a shard that has yet to acknowledge it.
    cursor.staged = {each: held for each, held in cursor.staged.items() if each >= day}
    cursors = _with_the_others(cursor)
    if least := min(each.live_version for each in cursors):
        staging.record_live(day=min(each.live_day for each in cursors if each.live_day), version=least)
