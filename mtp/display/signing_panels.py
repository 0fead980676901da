"""What higher apps have to say to a firm that is about to sign."""

from collections.abc import Callable

from django.utils.safestring import SafeString

from accounts.actors import Actor
from mtp.changes import Change

# Each gives a fragment of the page.
ADVISERS: list[Callable[[Actor, Change], SafeString]] = []


def before_signing(actor: Actor, change: Change) -> list[SafeString]:
    return [adviser(actor, change) for adviser in ADVISERS]
