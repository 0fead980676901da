"""Adds hundreds of rows to the audit trail at once, with no model instances.

`audit.record_all` takes each row through JSON four times, which would be most of a large load's time. Here
each is encoded once, before the trail is locked, and that text is both hashed and stored. The digests are
those of `core.audit`, whose `verify` checks them in its own way.
"""

import json
import re
from collections.abc import Sequence
from datetime import UTC
from hashlib import sha256
from itertools import repeat
from typing import Any

import msgspec
from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection

from core import audit, clock, limits
from core.actor import Named
from core.bulk import RawInsert
from core.models import AuditFirm, AuditHead, AuditRow

_ROW_FIELDS = [
    "id",
    "at",
    "actor",
    "user_id",
    "acting_for",
    "action",
    "subject",
    "before",
    "after",
    "why",
    "digest",
]
_NOT_PLAIN_ASCII = re.compile(r"[^\x00-~]+")


class _Stored(msgspec.Struct, gc=False):
    """An `audit.Change`, as it is read back."""

    action: str
    subject: str
    before: Any
    after: Any
    why: str
    firm_ids: set[int]


_encoder = msgspec.json.Encoder(enc_hook=DjangoJSONEncoder().default)
_sorting_encoder = msgspec.json.Encoder(order="sorted")
# msgspec writes some floats otherwise than `json`, whose spelling the digest has.
_decoder = msgspec.json.Decoder(list[_Stored], float_hook=lambda text: msgspec.Raw(json.dumps(float(text))))


def encode(changes: Sequence[audit.Change]) -> str:
    """The changes as JSON, from which a `Batch` is made."""
    return _encoder.encode(changes).decode()


def _canonical(values: Sequence[Any]) -> list[str]:
    """Each value as `json.dumps` writes it for a digest: keys sorted, no spaces, and ASCII alone."""
    lines = _sorting_encoder.encode_lines(values).decode()
    if not lines.isascii() or "\x7f" in lines:
        lines = _NOT_PLAIN_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], lines)
    return lines.split("\n")[:-1]


class Batch:
    """Audit rows that lack only what the end of the trail decides: their numbers, time and digests."""

    def __init__(self, actor: Named, encoded: str) -> None:
        changes = _decoder.decode(encoded)
        self._who = [actor.name, actor.user_id, actor.firm_id]
        self._firm_ids = [sorted(change.firm_ids) for change in changes]
        actions, whys = [change.action for change in changes], [change.why for change in changes]
        subjects = [change.subject[: limits.MAX_TITLE_LENGTH] for change in changes]
        befores = _canonical([change.before for change in changes])
        afters = _canonical([change.after for change in changes])
        hashed = [_canonical(actions), _canonical(subjects), befores, afters, _canonical(whys)]
        self._hashed = list(map(",".join, zip(*hashed, _canonical(self._firm_ids), strict=True)))
        self._columns: list[Sequence[Any]] = [actions, subjects, _or_null(befores), _or_null(afters), whys]

    def append_to(self, head: AuditHead) -> None:
        """Adds the rows to the trail, whose end the caller has locked."""
        now = clock.now()
        at = now.astimezone(UTC).isoformat(timespec="microseconds")
        shared = ",".join(_canonical([at, *self._who]))
        numbers = range(head.number + 1, head.number + 1 + len(self._hashed))
        digest, digests = head.digest, []
        for number, rest in zip(numbers, self._hashed, strict=True):
            digest = sha256(f'["{digest}",{number},{shared},{rest}]'.encode()).hexdigest()
            digests.append(digest)
        same = [str(connection.ops.adapt_datetimefield_value(now)), *self._who]
        rows = list(zip(numbers, *map(repeat, same), *self._columns, digests, strict=False))
        RawInsert(AuditRow, _fields(AuditRow, _ROW_FIELDS), rows).run()
        firms = [(number, firm) for number, ids in zip(numbers, self._firm_ids, strict=True) for firm in ids]
        RawInsert(AuditFirm, _fields(AuditFirm, ["row", "firm_id"]), firms).run()
        with connection.cursor() as cursor:
            sql = "UPDATE core_audithead SET number = %s, digest = %s WHERE id = %s"
            cursor.execute(sql, [head.number + len(digests), digest, head.pk])


def _or_null(texts: list[str]) -> list[str | None]:
    """None is stored as SQL's NULL, and not as JSON's."""
    return [None if text == "null" else text for text in texts]


def _fields(model: Any, names: list[str]) -> list[Any]:
    return [model._meta.get_field(name) for name in names]
