"""Secrets, message ids and signatures, as the Standard Webhooks specification 1.0.0 has them."""

import hmac
import secrets
import time
from base64 import b64decode, b64encode
from collections.abc import Sequence

SECRET_PREFIX = "whsec_"
SECRET_BYTES = 32


def new_secret() -> str:
    return SECRET_PREFIX + b64encode(secrets.token_bytes(SECRET_BYTES)).decode()


def new_message_id() -> str:
    """Random, so that a receiver never takes another venue's message, or a restored one's, for a repeat."""
    return f"msg_{secrets.token_hex(16)}"


def headers(message_id: str, body: bytes, signing_secrets: Sequence[str]) -> dict[str, str]:
    """The headers of one attempt, with a signature for each secret.

    The timestamp is real time even in the demo, because the receiver compares it with its own clock.
    """
    timestamp = str(int(time.time()))
    signed = f"{message_id}.{timestamp}.".encode() + body
    keys = (b64decode(secret.removeprefix(SECRET_PREFIX)) for secret in signing_secrets)
    signatures = (f"v1,{b64encode(hmac.digest(key, signed, 'sha256')).decode()}" for key in keys)
    return {
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": " ".join(signatures),
    }
