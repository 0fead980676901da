"""Progress on a command's standard error."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from tqdm import tqdm

from core.tables.progress import Progress, reported_to

# Fewer are done before anyone could read a bar.
MIN_SHOWN = 2_000
# A log keeps every drawing, where a terminal keeps the last.
TERMINAL_SECONDS, LOG_SECONDS = 0.1, 2.0


class _Bars:
    """One bar at a time, for the stage that is under way."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._stage = ""
        self._bar: Any = None

    def show(self, progress: Progress) -> None:
        if progress.stage != self._stage:
            self.close()
        self._stage = progress.stage
        if self._bar is None and max(progress.done, progress.total or 0) >= MIN_SHOWN:
            is_terminal = self._stream.isatty()
            self._bar = tqdm(
                desc=progress.stage,
                total=progress.total,
                unit=" rows",
                file=self._stream,
                leave=not is_terminal,
                mininterval=TERMINAL_SECONDS if is_terminal else LOG_SECONDS,
            )
        if self._bar is not None:
            self._bar.update(progress.done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None


@contextmanager
def shown_on(stream: TextIO) -> Iterator[None]:
    bars = _Bars(stream)
    try:
        with reported_to(bars.show):
            yield
    finally:
        bars.close()
