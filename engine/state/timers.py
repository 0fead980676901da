"""Names that fall due at a time of day: orders that expire, and securities with a timer."""

from heapq import heappop, heappush
from typing import final

from mypy_extensions import i64

from engine.values.sessions import NEVER


@final
class TimerQueue:
    """Names by the time at which they fall due. `first` is the earliest such time, or NEVER."""

    def __init__(self) -> None:
        self.first: i64 = NEVER
        self._names: dict[int, set[str]] = {}
        self._times: list[int] = []  # a heap; times that no longer have a name leave it lazily

    def add(self, time: i64, name: str) -> None:
        names = self._names.get(time)
        if names is None:
            names = self._names[time] = set()
            heappush(self._times, time)
            self.first = min(self.first, time)
        names.add(name)

    def remove(self, time: i64, name: str) -> None:
        names = self._names[time]
        names.remove(name)
        if names:
            return
        del self._names[time]
        if len(self._times) > 2 * len(self._names):
            self._times = sorted(self._names)
        while self._times and self._times[0] not in self._names:
            heappop(self._times)
        self.first = self._times[0] if self._times else NEVER

    def due_at(self, time: i64) -> list[str]:
        """The names due at `time`, which stay until removed. Sorted, since a set's order differs by run."""
        return sorted(self._names[time]) if time in self._names else []
