"""Finds every secret in the database, to count them by key or to encrypt them afresh.

These are second factors, unsent mail with a link that gives access, the data of sign-ins, and the columns
that higher apps register. A table that is not there yet is passed over, so a database can be counted before
it is migrated.
"""

import logging
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from allauth.mfa.models import Authenticator
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.core import signing
from django.core.exceptions import ImproperlyConfigured
from django.db import connection, transaction
from django.db.models import Model, Q, QuerySet
from django.utils import timezone

from core import encryption
from core.encryption import State
from core.hook import Hook
from core.models import Mail

log = logging.getLogger(__name__)

# Higher apps' encrypted columns, each a model and a field's name. An empty value is no secret.
COLUMNS: Hook[tuple[type[Model], str]] = Hook()
FACTOR_FIELDS = ("secret", "seed")
SECRET_MAIL = (
    Q(body__startswith=encryption.PREFIX)
    | Q(body__contains="/invitation/")
    | Q(body__contains="/password/reset/key/")
)


class Counts(NamedTuple):
    """How many stored secrets are in each state of encryption."""

    current: int = 0
    old_key: int = 0  # readable, but not under the key that encrypts
    clear: int = 0  # as an earlier release stored them
    unreadable: int = 0


class _Secret(NamedTuple):
    stored: str
    replace: Callable[[str], object]  # does nothing if the value has changed meanwhile


def count() -> Counts:
    """Counts the stored secrets by their state.

    A sign-in or a refused mail that cannot be opened is not counted, since nobody waits for it.
    """
    needed = (*_factors(), *_mail(failure=""), *_registered())
    states = Counter(encryption.state_of(secret.stored) for secret in needed)
    refused = (encryption.state_of(secret.stored) for secret in _mail(failure__gt=""))
    states.update(state for state in refused if state != "unreadable")
    states["clear"] += _clear_sessions().filter(expire_date__gt=timezone.now()).count()
    return Counts(**{str(state): number for state, number in states.items()})


def locked_out_users() -> list[str]:
    """The names of those whose second factor none of the keys opens."""
    factors = Authenticator.objects.values_list("user__username", "data")
    return sorted(
        {
            username
            for username, data in factors
            if any(encryption.state_of(data.get(field, "")) == "unreadable" for field in FACTOR_FIELDS)
        }
    )


def describe_unreadable(number: int) -> str:
    return (
        f"None of the keys opens {number:,} of the stored secrets, so their owners cannot pass two-factor "
        "sign-in, or get their invitations or webhooks. Put the key that the venue had (its "
        "CHX_ENCRYPTION_KEY, its SECRET_KEY, or the text of secret-key in its data folder) in CHX_OLD_KEYS, "
        "and run `chxportal reencrypt_secrets`. If that key is lost, see docs/keys.md."
    )


def reencrypt(states: Collection[State]) -> int:
    """Puts the secrets in these states under the present key, and returns how many. The venue may run."""
    if "clear" in states:
        _clear_sessions().filter(expire_date__lte=timezone.now()).delete()
    found = (*_factors(), *_mail(), *_sessions(), *_registered())
    wanted = [secret for secret in found if encryption.state_of(secret.stored) in states]
    if wanted:
        with _overwriting():
            for secret in wanted:
                secret.replace(encryption.encrypt(encryption.decrypt(secret.stored)))
    return len(wanted)


def has_venues_key() -> bool:
    """Whether SECRET_KEY is the web process's, as shown by the signature on the latest sign-in.

    A command may run in a shell with a stray key, and to encrypt under that would lock everyone out.
    """
    latest = Session.objects.order_by("-expire_date").values_list("session_data", flat=True).first()
    try:
        signing.Signer(salt=SessionStore().key_salt).unsign(encryption.decrypt(latest or ""))
    except (signing.BadSignature, encryption.KeyMissing, ImproperlyConfigured):
        return False
    return True


def secure_at_start() -> None:
    """For the web process, whose keys are the venue's: encrypts what is in clear, and reports a wrong key."""
    try:
        if done := reencrypt({"clear"}):
            log.warning("Encrypted %s stored secrets. From now on a backup needs the venue's key too.", done)
        if unreadable := count().unreadable:
            log.error(describe_unreadable(unreadable))
    finally:
        connection.close()


def _factors() -> Iterator[_Secret]:
    for pk, data in Authenticator.objects.values_list("pk", "data"):
        for field in data.keys() & FACTOR_FIELDS:
            yield _Secret(data[field], partial(_replace_factor, pk, field, data[field]))


@transaction.atomic
def _replace_factor(pk: int, field: str, old: str, new: str) -> None:
    # Under the lock, so that a recovery code which is used meanwhile stays used.
    factor = Authenticator.objects.select_for_update().filter(pk=pk).first()
    if factor and factor.data.get(field) == old:
        factor.data[field] = new
        factor.save(update_fields=["data"])


def _mail(**filters: str) -> Iterator[_Secret]:
    return _column(Mail.objects.filter(SECRET_MAIL, **filters), "body")


def _sessions() -> Iterator[_Secret]:
    return _column(Session.objects.filter(expire_date__gt=timezone.now()), "session_data")


def _registered() -> Iterator[_Secret]:
    tables = connection.introspection.table_names()
    for model, name in COLUMNS.values():
        if model._meta.db_table in tables:
            yield from _column(model._default_manager.exclude(**{name: ""}), name)


def _clear_sessions() -> QuerySet[Session]:
    return Session.objects.exclude(session_data__startswith=encryption.PREFIX)


def _column(rows: QuerySet, name: str) -> Iterator[_Secret]:
    def replace(pk: object, old: str, new: str) -> None:
        rows.filter(pk=pk, **{name: old}).update(**{name: new})

    for pk, stored in rows.values_list("pk", name):
        yield _Secret(stored, partial(replace, pk, stored))


@contextmanager
def _overwriting() -> Iterator[None]:
    """Has SQLite wipe the old values, which would otherwise stay in the file's free space and its log."""
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA secure_delete=ON")
        yield
        cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
