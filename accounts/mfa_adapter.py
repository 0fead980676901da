"""Has allauth store two-factor keys and the seeds of recovery codes encrypted."""

import logging

from allauth.mfa.adapter import DefaultMFAAdapter

from core import encryption

log = logging.getLogger(__name__)


class MFAAdapter(DefaultMFAAdapter):
    def encrypt(self, text: str) -> str:
        return encryption.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        try:
            return encryption.decrypt(encrypted_text)
        except encryption.KeyMissing as error:
            log.error("A second factor cannot be checked. %s", error)
            raise encryption.KeyMissing(
                "Your two-factor sign-in cannot be checked, because the portal lacks the key that it is "
                "stored under. Tell Trading Operations, who can put the key back or let you set it up again."
            ) from error
