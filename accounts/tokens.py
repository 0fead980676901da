"""API tokens. Only a hash is stored; a token is random enough that a fast hash is safe."""

import hashlib
import secrets
from collections.abc import Collection
from dataclasses import replace
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from accounts.actors import Actor, capacities
from accounts.models import Token
from core import audit
from core.errors import Forbidden, NotFound

MAX_LIFE_DAYS = 365


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def actor_for(secret: str) -> Actor | None:
    """Who a token acts as, or None if it is not valid. The role is read afresh, so no token outlives it."""
    live = Token.objects.filter(revoked_at=None, expires_at__gt=timezone.now())
    token = live.select_related("user").filter(digest=digest_of(secret)).first()
    if token is None:
        return None
    actor = next((actor for actor in capacities(token.user) if actor.firm_id == token.firm_id), None)
    return actor and replace(actor, scopes=frozenset(token.scopes))


def visible_to(actor: Actor) -> QuerySet[Token]:
    """The tokens that the actor may see: for a principal all of the firm's, for anyone else their own."""
    tokens = Token.objects.filter(firm=actor.firm).select_related("user")
    return tokens if actor.is_principal else tokens.filter(user=actor.user)


@transaction.atomic
def issue(
    actor: Actor, *, name: str, scopes: Collection[str] | None = None, days: int = MAX_LIFE_DAYS
) -> str:
    """Makes a token and returns it, never to be read again. By default it may do all that its role may."""
    if actor.user is None:
        raise Forbidden("A token belongs to a user.")
    scopes = actor.useful_scopes if scopes is None else scopes
    if not scopes or set(scopes) - set(actor.useful_scopes):
        raise ValidationError({"scopes": f"Choose from these scopes: {', '.join(actor.useful_scopes)}."})
    if not 1 <= days <= MAX_LIFE_DAYS:
        raise ValidationError({"days": f"A token lasts from 1 to {MAX_LIFE_DAYS} days."})
    secret = "chx_" + secrets.token_urlsafe(32)
    token = Token(user=actor.user, firm=actor.firm, name=name, hint=secret[:10], digest=digest_of(secret))
    token.scopes = [scope for scope in actor.useful_scopes if scope in scopes]
    token.expires_at = timezone.now() + timedelta(days=days)
    token.clean_fields(exclude=["firm", "revoked_at"])
    token.save()
    _audit(actor, "token.issued", token)
    return secret


@transaction.atomic
def revoke(actor: Actor, *, token_id: int) -> None:
    token = visible_to(actor).filter(pk=token_id).first()
    if token is None:
        raise NotFound("There is no such token.")
    revoke_all(actor, Token.objects.filter(pk=token.pk))


def revoke_all(actor: Actor, among: QuerySet[Token]) -> None:
    """Revokes these tokens. Call it in a transaction, having checked that the actor may."""
    audit.lock()
    for token in among.filter(revoked_at=None).select_related("user"):
        token.revoked_at = timezone.now()
        token.save()
        _audit(actor, "token.revoked", token)


def _audit(actor: Actor, action: str, token: Token) -> None:
    firm_ids = [token.firm_id] if token.firm_id else []
    audit.record(
        actor,
        action,
        f"token {token}",
        after={"name": token.name, "scopes": token.scopes, "expires_at": token.expires_at},
        firm_ids=firm_ids,
    )
