from typing import Protocol


class Acting(Protocol):
    """What core needs to know of an accounts.actors.Actor, which it may not import."""

    @property
    def name(self) -> str: ...

    @property
    def user_id(self) -> int | None: ...

    def require_operations(self) -> None: ...
