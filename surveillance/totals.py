"""Day counts added up for people: in all, by reason, and over time as a chart."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count
from math import ceil

from core.wording import short_day
from surveillance import months, reasons
from surveillance.models import PREVENTED, DayCount, Reason

# A chart has a bar for each day up to this span, then for each month up to that, and then for each year.
MAX_DAYS = 62
MAX_MONTHS = 48
MAX_LABELS = 4
MAX_GRID_LINES = 4
# Of a period's width: each of its two bars. The widest is a share of the whole chart.
BAR_WIDTH = 0.38
MAX_BAR_PERCENT = 6
# So that one trade still shows beside thousands.
MIN_BAR_PERCENT = 1.5


@dataclass
class Totals:
    self_trades: int = 0
    self_traded_shares: int = 0
    stoppable: int = 0
    prevented: int = 0
    prevented_shares: int = 0

    @classmethod
    def of(cls, counts: Iterable[DayCount]) -> "Totals":
        totals = cls()
        for each in counts:
            if each.kind == PREVENTED:
                totals.prevented += each.number
                totals.prevented_shares += each.qty
            else:
                totals.self_trades += each.number
                totals.self_traded_shares += each.qty
                totals.stoppable += each.stoppable
        return totals


@dataclass(frozen=True)
class ReasonTotal:
    reason: Reason
    totals: Totals

    @property
    def meaning(self) -> str:
        return reasons.MEANINGS[self.reason]


def by_reason(counts: Sequence[DayCount]) -> list[ReasonTotal]:
    """The reasons that occurred, the commonest first."""
    found = (ReasonTotal(reason, Totals.of(c for c in counts if c.kind == reason)) for reason in Reason)
    return sorted((each for each in found if each.totals.self_trades), key=lambda e: -e.totals.self_trades)


@dataclass(frozen=True)
class Period:
    """A day, a month or a year, cut to the dates that were asked for."""

    name: str
    short_name: str
    since: date
    until: date
    totals: Totals


@dataclass(frozen=True)
class Bar:
    """Its place and size are percentages, so that the chart fits any width with its text unscaled."""

    series: str
    title: str
    x: str
    y: str
    width: str
    height: str


@dataclass(frozen=True)
class Chart:
    """Self-trades beside prevented matches, period by period."""

    unit: str
    periods: list[Period]

    @classmethod
    def of(cls, counts: Sequence[DayCount], since: date, until: date) -> "Chart":
        if (until - since).days < MAX_DAYS:
            return cls("day", list(_days(counts, since, until)))
        if until < months.shifted(since, MAX_MONTHS):
            return cls("month", list(_spans(counts, since, until, since.replace(day=1), 1)))
        return cls("year", list(_spans(counts, since, until, date(since.year, 1, 1), 12)))

    @property
    def busy_periods(self) -> list[Period]:
        return [each for each in self.periods if each.totals.self_trades or each.totals.prevented]

    @property
    def _scale(self) -> range:
        """Round numbers from zero to the highest bar or just over."""
        most = max((max(each.totals.self_trades, each.totals.prevented) for each in self.periods), default=0)
        steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
        step = next(step for step in steps if step * MAX_GRID_LINES >= most)
        return range(0, max(ceil(most / step), 1) * step + 1, step)

    @property
    def grid(self) -> list[tuple[int, str]]:
        """Each grid line's value, and its distance from the top."""
        scale = self._scale
        return [(value, _percent(100 - 100 * value / scale[-1])) for value in scale]

    @property
    def labels(self) -> list[tuple[str, str]]:
        """A few periods' names, evenly spaced back from the latest, each with its middle."""
        every = ceil(len(self.periods) / MAX_LABELS) or 1
        places = range(len(self.periods) - 1, -1, -every)
        return [(self.periods[place].short_name, _percent(self._middle(place))) for place in places]

    @property
    def bars(self) -> Iterator[Bar]:
        top = self._scale[-1]
        for place, period in enumerate(self.periods):
            width, middle = min(100 * BAR_WIDTH / len(self.periods), MAX_BAR_PERCENT), self._middle(place)
            for series, noun, number, left in (
                ("self-trades", "Self-trades", period.totals.self_trades, middle - width),
                ("prevented", "Prevented matches", period.totals.prevented, middle),
            ):
                if number:
                    height = max(100 * number / top, MIN_BAR_PERCENT)
                    title = f"{noun}, {period.name}: {number:,}"
                    yield Bar(series, title, *map(_percent, (left, 100 - height, width, height)))

    def _middle(self, place: int) -> float:
        return 100 * (place + 0.5) / len(self.periods)


def _percent(value: float) -> str:
    return f"{value:.2f}%"


def _within(counts: Sequence[DayCount], since: date, until: date) -> Totals:
    return Totals.of(each for each in counts if since <= each.day <= until)


def _days(counts: Sequence[DayCount], since: date, until: date) -> Iterator[Period]:
    for offset in range((until - since).days + 1):
        day = since + timedelta(days=offset)
        totals = _within(counts, day, day)
        if day.weekday() < 5 or totals != Totals():
            yield Period(short_day(day), f"{day.day} {day:%b}", day, day, totals)


def _spans(
    counts: Sequence[DayCount], since: date, until: date, start: date, length: int
) -> Iterator[Period]:
    """Periods of `length` months."""
    while start <= until:
        following = months.shifted(start, length)
        first, last = max(start, since), min(following - timedelta(days=1), until)
        names = (months.name(start), f"{start:%b %Y}") if length == 1 else (str(start.year), str(start.year))
        yield Period(*names, first, last, _within(counts, first, last))
        start = following
