"""Writes to FIX connections."""

import secrets

from accounts.actors import Actor
from accounts.tokens import digest_of
from core import services
from gateway.models import Connection


def new_password(connection: Connection) -> str:
    """Gives the connection a new password, and returns it.

    It is random, like a token, so that a fast hash is safe and a logon holds up no other session.
    """
    password = secrets.token_urlsafe(18)
    connection.digest = digest_of(password)
    return password


def save(actor: Actor, connection: Connection) -> None:
    """Adds or changes a connection, with its audit row. The gateway takes it up within a second."""
    services.save_reference(actor, connection)
