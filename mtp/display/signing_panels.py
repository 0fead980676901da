"""What higher apps have to say to a firm that is about to sign."""

from collections.abc import Callable

from django.utils.safestring import SafeString

from accounts.actors import Actor
from core.hook import Hook
from mtp.changes import Change

# Each gives a fragment of the page.
before_signing: Hook[Callable[[Actor, Change], SafeString]] = Hook()
