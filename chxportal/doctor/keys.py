"""Checks the venue's keys, and that they open what the database holds."""

import os
import stat
from collections.abc import Iterator

from django.conf import settings
from django.core.management import CommandError

from accounts import stored_secrets
from chxportal.doctor.findings import Finding, failure, ok, skipped, warning
from gateway.connections import listening

MIN_LENGTH = 50
MIN_DIFFERENT_CHARACTERS = 5
LOOPBACK = ("127.0.0.1", "::1", "localhost")


def check() -> Iterator[Finding]:
    yield _secret_key()
    yield from _fix_certificate()


def check_stored_secrets() -> Iterator[Finding]:
    if not (settings.HAS_SECRET_KEY or settings.ENCRYPTION_KEY):
        yield skipped("a key")
        return
    counts = stored_secrets.count()
    if counts.unreadable:
        cause, _, advice = stored_secrets.describe_unreadable(counts.unreadable).partition(". ")
        yield failure(f"{cause}.", advice)
    if counts.old_key:
        yield warning(
            f"Stored secrets that still need an old key: {counts.old_key:,}.",
            "Once every process has the new key, run `chxportal reencrypt_secrets`.",
        )
    if counts.clear:
        yield warning(
            f"Stored secrets that are in clear, and so in any backup: {counts.clear:,}.",
            "Start `chxportal web` or `chxportal serve`, which encrypts them.",
        )
    if counts.current == sum(counts):
        yield ok(f"Every stored secret is under the present key: {counts.current:,} in all.")


def _secret_key() -> Finding:
    if not settings.HAS_SECRET_KEY:
        return failure(
            f"SECRET_KEY is not set, and no key can be read from {settings.DATA.path}.",
            "Give the venue's settings with --env-file or --data. A new venue needs 50 random characters.",
        )
    if len(settings.SECRET_KEY) < MIN_LENGTH or len(set(settings.SECRET_KEY)) < MIN_DIFFERENT_CHARACTERS:
        return warning(
            "SECRET_KEY is easy to guess.",
            f"Change it to {MIN_LENGTH} or more random characters, by the steps in docs/keys.md.",
        )
    if os.environ.get("SECRET_KEY"):
        return ok("SECRET_KEY is set.")
    file = settings.DATA.path / "secret-key"
    if all(path.stat().st_mode & stat.S_IRWXO for path in (file, file.parent)):
        return warning(f"Every user of this machine can read {file}.", f"Run `chmod 600 {file}`.")
    return ok(f"The secret key is in {file}.")


def _fix_certificate() -> Iterator[Finding]:
    try:
        encrypted = listening.tls() is not None
    except CommandError as error:
        yield failure(str(error), "Name a PEM certificate and its key that the service's user can read.")
        return
    if encrypted:
        yield ok("The FIX gateway's certificate and key belong together.")
    elif settings.FIX_HOST not in LOOPBACK:
        yield warning(
            f"FIX on {settings.FIX_HOST} is not encrypted, and logons carry tokens.",
            "Set CHX_FIX_CERTIFICATE and CHX_FIX_KEY, unless the network is private.",
        )
