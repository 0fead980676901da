"""The trading day. A time is a number of nanoseconds after midnight in Chicago."""

from typing import Final, final

from mypy_extensions import i64

from engine.values.enums import Session

SECOND: Final = 1_000_000_000
MINUTE: Final = 60 * SECOND
HOUR: Final = 60 * MINUTE
MIDNIGHT: Final = 24 * HOUR

EARLY_START: Final = 6 * HOUR
REGULAR_START: Final = 8 * HOUR + 30 * MINUTE
USUAL_CLOSE: Final = 15 * HOUR
LATE_LENGTH: Final = 15 * MINUTE
# No auction starts this soon after the primary market's first quote, or this near the close.
QUIET_TIME: Final = 5 * MINUTE

# Later than any time of day, so "is anything due?" is one comparison.
NEVER: Final = MIDNIGHT


def is_valid_close(close: int) -> bool:
    return REGULAR_START < close < MIDNIGHT - LATE_LENGTH


def format_time(time: int) -> str:
    return f"{time // HOUR:02}:{time // MINUTE % 60:02}:{time // SECOND % 60:02}.{time % SECOND // 1000:06}"


@final
class Clock:
    """Where the venue stands in its day. Days are ISO dates, which sort as text."""

    __slots__ = ("close", "day", "due", "session", "time")

    def __init__(self) -> None:
        self.day: str | None = None
        self.close: i64 = USUAL_CLOSE
        self.time: i64 = 0
        self.session = Session.CLOSED
        self.due: i64 = NEVER

    def has_begun(self, day: str) -> bool:
        return self.day is not None and day <= self.day

    def set(self, day: str | None, close: i64, time: i64) -> None:
        """Move to `time`, and work out the session and when it ends."""
        self.day = day
        self.close = close
        self.time = time
        if day is None or time >= close + LATE_LENGTH:
            self.session, self.due = Session.CLOSED, NEVER
        elif time >= close:
            self.session, self.due = Session.LATE, close + LATE_LENGTH
        elif time >= REGULAR_START:
            self.session, self.due = Session.REGULAR, close
        else:
            self.session, self.due = Session.EARLY, REGULAR_START
