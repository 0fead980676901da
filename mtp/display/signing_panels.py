"""What higher apps have to say to a firm that is about to sign."""

from collections.abc import Callable

from django.utils.safestring import SafeString

from accounts.actors import Actor
from core.hook import Hook
from mtp.changes import Change, Groups

# Each is given the change and the groups that it touches, as they stand, and gives a fragment of the page.
before_signing: Hook[Callable[[Actor, Change, Groups], SafeString]] = Hook()
