"""What the checks of the database and of Redis report, for the probes, the doctor and start-up."""

from typing import NamedTuple


class Problem(NamedTuple):
    """Something wrong with a server, and what to do about it.

    The cause may be shown to anyone: it names no server, user or file.
    """

    cause: str
    remedy: str
    stops_trading: bool = True

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy}"
