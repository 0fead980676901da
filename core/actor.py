from typing import Protocol


class Named(Protocol):
    """Who an audit row says did it."""

    @property
    def name(self) -> str: ...

    @property
    def user_id(self) -> int | None: ...

    @property
    def firm_id(self) -> int | None: ...


class Acting(Named, Protocol):
    """What core needs to know of an accounts.actors.Actor, which it may not import."""

    def require_operations(self) -> None: ...
