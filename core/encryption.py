"""Encrypts the secrets that the database must be able to give back, under keys that it does not hold.

New values go under CHX_ENCRYPTION_KEY, or else SECRET_KEY, and any key in the settings opens them. A value
that is not encrypted is read as it stands, since an earlier release stored them so.
"""

import base64
import re
from contextlib import suppress
from functools import lru_cache
from typing import Any, Literal

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import models
from django.db.models.query_utils import DeferredAttribute

from core.errors import Refusal

PREFIX = "fernet:"
_ENCRYPTED = re.compile(rf"{PREFIX}[\w=-]+", re.ASCII)

State = Literal["current", "old_key", "clear", "unreadable"]


class KeyMissing(Refusal):
    """No key in the settings can encrypt, or can open a stored secret."""

    status = 503
    title = "An encryption key is missing"


def encrypt(text: str) -> str:
    keys = _keys()
    if not keys:
        raise KeyMissing("There is no key to encrypt with. Set SECRET_KEY for every process.")
    return PREFIX + keys[0].encrypt(text.encode()).decode()


def decrypt(stored: str) -> str:
    """The text of a stored value. Raises KeyMissing if none of the keys opens it."""
    if not is_encrypted(stored):
        return stored
    if keys := _keys():
        with suppress(InvalidToken):
            return MultiFernet(keys).decrypt(stored.removeprefix(PREFIX)).decode()
    raise KeyMissing(
        "A stored secret is encrypted under a key that this process lacks. Give it the venue's SECRET_KEY "
        "and CHX_ENCRYPTION_KEY, with any earlier key in CHX_OLD_KEYS."
    )


def is_encrypted(stored: str) -> bool:
    return bool(_ENCRYPTED.fullmatch(stored))


def state_of(stored: str) -> State:
    if not is_encrypted(stored):
        return "clear"
    for place, key in enumerate(_keys()):
        with suppress(InvalidToken):
            key.decrypt(stored.removeprefix(PREFIX))
            return "old_key" if place else "current"
    return "unreadable"


def _keys() -> list[Fernet]:
    """Every key that opens secrets. The first encrypts, so there are none if only old keys are set."""
    present = [settings.ENCRYPTION_KEY] if settings.ENCRYPTION_KEY else []
    with suppress(ImproperlyConfigured):  # how Django reports an empty one
        present.append(settings.SECRET_KEY)
    return [_derive(key) for key in (*present, *settings.OLD_ENCRYPTION_KEYS)] if present else []


@lru_cache
def _derive(key: str) -> Fernet:
    """A cipher from a setting. Stored values depend on every detail of this, so it must never change."""
    derivation = HKDF(SHA256(), length=32, salt=None, info=b"chxportal stored secrets")
    return Fernet(base64.urlsafe_b64encode(derivation.derive(key.encode(errors="surrogateescape"))))


class _DecryptingAttribute(DeferredAttribute):
    def __get__(self, instance: Any, cls: Any = None) -> Any:
        return self if instance is None else decrypt(super().__get__(instance, cls))

    def __set__(self, instance: Any, stored: str) -> None:
        vars(instance)[self.field.attname] = stored


class EncryptableTextField(models.TextField):
    """Takes plain text or the result of `encrypt`, stores it as given, and reads as plain text.

    It decrypts when the attribute is read, so rows can be listed without the key.
    """

    descriptor_class = _DecryptingAttribute

    def pre_save(self, model_instance: models.Model, add: bool) -> str:
        return vars(model_instance)[self.attname]
