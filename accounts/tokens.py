"""API tokens. Only a hash is stored; a token is random enough that a fast hash is safe."""

import hashlib
import secrets

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from accounts.actors import Actor, capacities
from accounts.models import Token
from core import audit
from core.errors import Forbidden, NotFound


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def actor_for(secret: str) -> Actor | None:
    """The role is read afresh, so a token never outlives it."""
    token = Token.objects.select_related("user").filter(digest=_digest(secret), revoked_at=None).first()
    if token is None:
        return None
    return next((actor for actor in capacities(token.user) if actor.firm_id == token.firm_id), None)


def visible_to(actor: Actor) -> QuerySet[Token]:
    """A principal sees all of the firm's tokens, anyone else their own."""
    tokens = Token.objects.filter(firm=actor.firm).select_related("user")
    return tokens if actor.is_principal else tokens.filter(user=actor.user)


@transaction.atomic
def issue(actor: Actor, *, name: str) -> str:
    """Returns the token itself, which can never be read again."""
    if actor.user is None:
        raise Forbidden("A token belongs to a user.")
    secret = "chx_" + secrets.token_urlsafe(32)
    token = Token(user=actor.user, firm=actor.firm, name=name, hint=secret[:10], digest=_digest(secret))
    token.clean_fields(exclude=["firm", "revoked_at"])
    token.save()
    _audit(actor, "token.issued", token)
    return secret


@transaction.atomic
def revoke(actor: Actor, *, token_id: int) -> None:
    token = visible_to(actor).filter(pk=token_id).first()
    if token is None:
        raise NotFound("There is no such token.")
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        _audit(actor, "token.revoked", token)


def _audit(actor: Actor, action: str, token: Token) -> None:
    firm_ids = [token.firm_id] if token.firm_id else []
    audit.record(actor, action, f"token {token}", after={"name": token.name}, firm_ids=firm_ids)
