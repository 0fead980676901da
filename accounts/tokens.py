"""API tokens. Only a hash is stored; a token is random enough that a fast hash is safe."""

import hashlib
import json
import secrets
from collections.abc import Collection
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from accounts.actors import Actor
from accounts.models import Firm, Token, User
from core import audit, sql
from core.errors import Forbidden, NotFound

MAX_LIFE_DAYS = 365


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


_BEARER = """
SELECT u.id, u.username, u.name, u.email, u.is_active, u.staff_role, f.id, f.name, a.role, t.scopes
FROM accounts_token t
JOIN accounts_user u ON u.id = t.user_id
LEFT JOIN accounts_firm f ON f.id = t.firm_id
LEFT JOIN accounts_appointment a ON a.user_id = t.user_id AND a.firm_id = t.firm_id
WHERE t.digest = %s AND t.revoked_at IS NULL AND t.expires_at > %s AND u.is_active
"""
_USER_FIELDS = ("id", "username", "name", "email", "is_active", "staff_role")


def actor_for(secret: str) -> Actor | None:
    """Who a token acts as, or None if it is not valid. The role is read afresh, so no token outlives it."""
    found = sql.rows(_BEARER, [digest_of(secret), connection.ops.adapt_datetimefield_value(timezone.now())])
    if not found:
        return None
    *user_values, firm_id, firm_name, firm_role, scopes = found[0]
    user = sql.model(User, _USER_FIELDS, user_values)
    firm = None if firm_id is None else sql.model(Firm, ("id", "name"), (firm_id, firm_name))
    role = firm_role if firm else user.staff_role
    return Actor(user, role, firm, frozenset(json.loads(scopes))) if role else None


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
