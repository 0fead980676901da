import secrets

from accounts.actors import Actor
from accounts.tokens import digest_of
from core import services
from gateway.models import Connection


def new_password(connection: Connection) -> str:
    """Random, like a token, so that a fast hash is safe and a logon holds up no other session."""
    password = secrets.token_urlsafe(18)
    connection.digest = digest_of(password)
    return password


def save(actor: Actor, connection: Connection) -> None:
    """The gateway takes it up within a second."""
    services.save_reference(actor, connection)
