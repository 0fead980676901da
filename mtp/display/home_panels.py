"""What higher apps add to a firm's home page."""

from collections.abc import Callable
from typing import NamedTuple

from django.utils.safestring import SafeString

from accounts.actors import Actor
from core.hook import Hook


class Task(NamedTuple):
    """Something that the firm has yet to do, and the page on which to do it."""

    text: str
    path: str


# Each gives a section of the page.
on_home: Hook[Callable[[Actor], SafeString]] = Hook()
# Each gives rows for the list of what is due.
due: Hook[Callable[[Actor], list[Task]]] = Hook()
