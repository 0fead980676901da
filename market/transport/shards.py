"""How the symbols are split over engine hosts."""

import zlib

from django.conf import settings
from django.db import transaction

from market.models import Cursor, Shard

FIRST = 1


class WrongSplit(Exception):
    pass


def numbers() -> range:
    return range(FIRST, FIRST + settings.SHARDS)


def of(symbol: str, *, among: int = 0) -> int:
    """The shard that trades a symbol. Stored journals depend on this, so it must never change."""
    return FIRST + zlib.crc32(symbol.encode()) % (among or settings.SHARDS)


def count_in_database() -> int:
    return Shard.objects.filter(in_use=True).count()


def require_same_split() -> None:
    """Raises WrongSplit unless the database has the split in the settings. A new one takes it."""
    if not Shard.objects.exists():
        record_split()
    if (stored := count_in_database()) != settings.SHARDS:
        raise WrongSplit(
            f"CHX_SHARDS is {settings.SHARDS}, and this database has {stored}. "
            "Set it back, or stop every process while the exchange is closed and run `chxportal reshard`."
        )


@transaction.atomic
def record_split() -> None:
    Shard.objects.bulk_create([Shard(number) for number in numbers()], ignore_conflicts=True)
    Cursor.objects.bulk_create([Cursor(number) for number in numbers()], ignore_conflicts=True)
    Shard.objects.filter(number__in=numbers(), in_use=False).update(in_use=True)
    Shard.objects.exclude(number__in=numbers()).update(in_use=False)
