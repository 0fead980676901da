"""Adds and changes securities. The engines are told through the outbox."""

from django.db import transaction

from accounts.actors import Actor
from core import outbox
from core import services as core_services
from market.models import Security
from market.services import push


@transaction.atomic
def save_security(actor: Actor, security: Security) -> None:
    core_services.save_reference(actor, security)
    outbox.put(push.SECURITIES_CHANGED)
