"""What core needs to know of whoever acts. The real `Actor` is in accounts, which core may not import."""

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
    """An actor whose right to act a service can check."""

    def require_operations(self) -> None: ...
