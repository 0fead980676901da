"""Django's database cache, made to report a write that fails.

Django's own answers False, which the sign-in limits take for another request holding their lock. A full
disk would then be shown as too many attempts, and a failed sign-in would go uncounted.
"""

import base64
import pickle
from datetime import UTC, datetime
from typing import Any

from django.core.cache.backends import db as django_cache
from django.core.cache.backends.base import DEFAULT_TIMEOUT
from django.db import connection
from django.utils import timezone

TABLE = "core_cache"
UPSERT = (
    f"INSERT INTO {TABLE} (cache_key, value, expires) VALUES (%s, %s, %s) "
    "ON CONFLICT (cache_key) DO UPDATE SET value = excluded.value, expires = excluded.expires"
)


class DatabaseCache(django_cache.DatabaseCache):
    """Rows are stored as Django stores them. Expired ones are deleted when read, and by a sweep."""

    def set(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> None:
        with connection.cursor() as cursor:
            cursor.execute(UPSERT, self._row(key, value, timeout, version))

    def add(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> bool:
        row = self._row(key, value, timeout, version)
        with connection.cursor() as cursor:
            cursor.execute(f"{UPSERT} WHERE {TABLE}.expires < %s", [*row, _stored(timezone.now())])
            return cursor.rowcount == 1

    def delete_expired(self) -> None:
        with connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {TABLE} WHERE expires < %s", [_stored(timezone.now())])

    def _row(self, key: Any, value: Any, timeout: Any, version: int | None) -> list[Any]:
        until = self.get_backend_timeout(timeout)
        expires = datetime.max.replace(tzinfo=UTC) if until is None else datetime.fromtimestamp(until, UTC)
        text = base64.b64encode(pickle.dumps(value, self.pickle_protocol)).decode()
        return [self.make_and_validate_key(key, version=version), text, _stored(expires)]


def _stored(moment: datetime) -> Any:
    return connection.ops.adapt_datetimefield_value(moment.replace(microsecond=0))
