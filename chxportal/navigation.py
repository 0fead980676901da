"""The header's menu as one user sees it on one page: where they are, and what waits for them."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject

from accounts.access import actor_of
from accounts.actors import Actor
from chxportal import menus, waiting
from core import limits


@dataclass
class Item:
    """A link, ready to show."""

    label: str
    # Its own address first, then those of the other pages under it.
    paths: list[str]
    count: int
    # For `aria-current`: "page" on the link's own page, and "true" on one under it.
    current: str = "false"

    @property
    def path(self) -> str:
        return self.paths[0]


@dataclass
class Section:
    label: str
    items: list[Item]

    @property
    def count(self) -> int:
        return sum(item.count for item in self.items)

    @property
    def is_current(self) -> bool:
        return any(item.current != "false" for item in self.items)


@dataclass
class Navigation:
    sections: list[Section]
    # The user's firm has a kill switch on, and this is not the page that shows it.
    warns_of_stop: bool = False
    max_count: int = waiting.MAX_SHOWN
    max_search_length: int = limits.MAX_SEARCH_LENGTH

    @property
    def count(self) -> int:
        return sum(section.count for section in self.sections)

    @property
    def current(self) -> Section | None:
        return next((section for section in self.sections if section.is_current), None)


def _items(links: list[menus.Link], actor: Actor | None) -> list[Item]:
    items = []
    for link in links:
        if actor and not link.is_for(actor):
            continue
        count = link.counter(actor) if actor and link.counter else 0
        if count or not link.only_while_waiting:
            items.append(Item(link.label, _paths(link), count))
    return items


def _paths(link: menus.Link) -> list[str]:
    paths = [reverse(name) for name in (link.view_name, *link.also)]
    return [*paths, reverse("accounts:load", args=[link.loads])] if link.loads else paths


def _mark_current(items: list[Item], path: str) -> None:
    """Marks the link whose address is the longest start of `path`. A link's own address wins a tie."""
    fits = [
        ((len(start), start == item.path), item)
        for item in items
        for start in item.paths
        if path.startswith(start)
    ]
    if fits:
        _, item = max(fits, key=lambda fit: fit[0])
        item.current = "page" if path == item.path else "true"


def navigation_for(actor: Actor | None, path: str) -> Navigation:
    menu = menus.FOR_VISITORS if actor is None else menus.FOR_STAFF if actor.is_staff else menus.FOR_FIRMS
    sections = [Section(label, _items(links, actor)) for label, links in menu.items()]
    items = [item for section in sections for item in section.items]
    _mark_current(items, path)
    stops = (item for item in items if item.label == menus.KILL_SWITCH.label and item.current == "false")
    return Navigation(sections, menu is menus.FOR_FIRMS and any(item.count for item in stops))


def page_context(request: HttpRequest) -> dict[str, Any]:
    """Gives every template `navigation`. It is lazy, so that a part of a page counts nothing."""

    def build() -> Navigation:
        return navigation_for(actor_of(request) if hasattr(request, "user") else None, request.path)

    return {"navigation": SimpleLazyObject(build)}
