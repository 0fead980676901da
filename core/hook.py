"""The one way in which a higher app takes part in a lower app's work, since the lower may not import it.

The lower app makes a `Hook` and uses whatever it holds. The higher app fills it in its `hooks.py`, which is
imported at start. So the `hooks.py` files list every call that goes up the layers.
"""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
P = ParamSpec("P")


class Hook(dict[str, Item]):
    """What other apps have attached, by name, in the order in which they did.

    Its owner either looks one item up, as the outbox does a topic, or calls them all with `run`.
    """

    def register(self, item: Item, name: str = "") -> Item:
        """Attaches an item. Give a `name` if the owner looks items up. No two may have the same."""
        name = name or f"#{len(self) + 1}"
        if name in self:
            raise ValueError(f"Something is already registered as {name}.")
        self[name] = item
        return item

    def run(self: "Hook[Callable[P, Result]]", *args: P.args, **kwargs: P.kwargs) -> list[Result]:
        """Calls each item, and returns their results. One that raises undoes the caller's transaction."""
        return [listener(*args, **kwargs) for listener in self.values()]
