"""From minutes to pixels, and the days and hours that fall in view."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from crewiis.explain.explanation import Explanation, Pattern
from crewiis.month.calendar import local_time
from crewiis.month.intervals import Span
from crewiis.month.month import Month
from crewiis.month.records import epoch_minutes
from crewiis.month.rules import DayRule, TotalRule
from crewiis.month.value_types import find_zone

DAY = 24 * 60
_MOST_PIXELS_A_MINUTE = 2.0
_FEWEST_PIXELS_A_DAY = 1.0
_MOST_DAYS_OF_HISTORY = 45


class Day(NamedTuple):
    """A calendar day, which at a clock change is not 24 hours long."""

    date: date
    start: int
    end: int


def _clock_minute(day: date, hour: int, zone: ZoneInfo) -> int:
    return epoch_minutes(datetime.combine(day, time(hour), zone))


def period_span(month: Month) -> Span:
    """Return the period, from its first midnight to its last."""
    zone, period = month.calendar.zone, month.calendar.period
    return _clock_minute(period.start, 0, zone), _clock_minute(period.end + timedelta(1), 0, zone)


def month_extent(month: Month) -> Span:
    """Return the period, widened to every rotation with its rest."""
    spans = [period_span(month), *(rotation.span for rotation in month.rotation_by_id.values())]
    return min(span[0] for span in spans), max(span[1] for span in spans)


def extent_with_history(month: Month) -> Span:
    """Widen the month's extent to the work before it, as far back as a timeline is of use."""
    first, last = month_extent(month)
    earliest = first - _MOST_DAYS_OF_HISTORY * DAY
    work = (a.span for a in month.activities if a.is_work or a.duties)
    starts = [start - DAY // 2 for start, end in work if start < first and end > earliest]
    return max(min(starts, default=first), earliest), last


def conflict_frame(
    month: Month, explanation: Explanation, window: Span | None = None
) -> tuple[float, float]:
    """Return the first minute and the length of a view of a conflict, and of a limit's `window`."""
    spans = [month.rotation_by_id[rotation].span for rotation in explanation.rotations]
    rules = map(month.rules.get, explanation.cause if month.begun else ())
    counts_flown = any(isinstance(rule, TotalRule | DayRule) for rule in rules)
    is_of_lines = explanation.pattern in (Pattern.FLOOR, Pattern.SURPLUS, Pattern.DAYS)
    if not spans or counts_flown or is_of_lines:
        spans = [month_extent(month)]  # What people can do in the rest of the month is the point.
    spans += [span for span in (explanation.critical_period, window) if span and span[0] < span[1]]
    start, end = min(span[0] for span in spans), max(span[1] for span in spans)
    margin = max((end - start) * 0.06, DAY / 3)
    return start - margin, end - start + 2 * margin


@dataclass
class Axis:
    """Shows `length` minutes from `first` across `width` pixels that begin at `left`.

    It can pan over all of `extent`. `home` is the month without its history.
    """

    zone: ZoneInfo = field(default_factory=lambda: find_zone("UTC"))
    extent: Span = (0, DAY)
    first: float = 0.0
    length: float = DAY
    left: int = 0
    width: int = 1
    home: Span = (0, DAY)
    period: Span = (0, DAY)
    now: int | None = None

    @classmethod
    def of(cls, month: Month) -> "Axis":
        """Make the axis of a month."""
        axis = cls(month.calendar.zone, extent_with_history(month))
        axis.home, axis.period = month_extent(month), period_span(month)
        axis.now = epoch_minutes(month.frozen_until) if month.frozen_until else None
        return axis

    @property
    def scale(self) -> float:
        """Pixels a minute."""
        return self.width / self.length

    @property
    def last(self) -> float:
        """The minute at the right edge."""
        return self.first + self.length

    def x(self, minute: float) -> float:
        """Place a minute."""
        return self.left + (minute - self.first) * self.scale

    def minute(self, x: float) -> float:
        """Undo `x`."""
        return self.first + (x - self.left) / self.scale

    def show(self, first: float, length: float) -> None:
        """Come as near to a view as the month's extent and the limits on zoom allow."""
        start, end = self.extent
        longest = min(end - start, self.width * DAY / _FEWEST_PIXELS_A_DAY)
        self.length = min(max(length, self.width / _MOST_PIXELS_A_MINUTE), longest)
        first += (length - self.length) / 2
        self.first = min(max(first, start), end - self.length)

    def zoom(self, factor: float, x: float) -> None:
        """Magnify, keeping the minute at `x` in place."""
        anchor = self.minute(x)
        self.show(self.first, self.length / factor)
        self.show(anchor - (x - self.left) / self.scale, self.length)

    def days(self) -> Iterator[Day]:
        """Yield the days in view."""
        day = local_time(int(self.first), self.zone).date()
        start = _clock_minute(day, 0, self.zone)
        while start < self.last:
            following = day + timedelta(days=1)
            end = _clock_minute(following, 0, self.zone)
            yield Day(day, start, end)
            day, start = following, end

    def hours(self, day: Day, step: int) -> Iterator[tuple[int, int]]:
        """Yield every `step`-th hour of a day with its minute, but none that the clocks skip."""
        for hour in range(0, 24, step):
            minute = _clock_minute(day.date, hour, self.zone)
            if local_time(minute, self.zone).hour == hour:
                yield hour, minute
