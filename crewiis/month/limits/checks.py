"""Measuring a line against a limit: rolling sums, recurring rest, and the rest after a duty."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import IntEnum
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from crewiis.month.calendar import Calendar, runs_of
from crewiis.month.duties import Limit
from crewiis.month.intervals import Span
from crewiis.month.limits import tracks
from crewiis.month.limits.tracks import NEVER, Row, Track, shared
from crewiis.month.limits.worked import two_nights
from crewiis.month.records import Activity, Person, Rotation

LONG_DAYS = 60
"""A cap on flight time over so many days counts each person's hours already flown."""


class Form(IntEnum):
    """What a check reads. The first six are bounded above, the others below."""

    ROLLING_SUM = 0  # the most minutes in any `width` minutes
    CALENDAR_SUM = 1  # the most minutes in any of the `windows`
    BETWEEN_RESTS = 2  # the longest time from one rest to the next
    LOOK_BACK = 3  # how far back from a duty's end `count` free `marks` lie, at worst
    REST_AFTER = 4  # by how much a duty cuts into the rest that an earlier one is owed
    NIGHT_RUN = 5  # the most nights in a row with a duty
    REST_BEFORE_DUTY = 6  # the longest rest in the `width` minutes before a flight duty, at worst
    CALENDAR_REST = 7  # the longest rest in each of the `windows`, at worst
    FREE_DAYS = 8  # the fewest runs of `count` free `marks` in any of the `windows`


SUMS = (Form.ROLLING_SUM, Form.CALENDAR_SUM)


class WorstWindow(NamedTuple):
    """A line's worst amount, and where it is."""

    amount: int
    window: Span


class Reach(NamedTuple):
    """The first day with any duty, the first with a rotation or of the period, and the last."""

    first: date
    rostered: date
    last: date


class RunningTotal:
    """Adds up the minutes of some spans inside any window."""

    def __init__(self, spans: Sequence[Span]) -> None:
        self._edges = [sorted(span[side] for span in spans) for side in (0, 1)]
        self._sums = [[0, *accumulate(edges)] for edges in self._edges]

    def _before(self, minute: int) -> int:
        begun, ended = bisect_left(self._edges[0], minute), bisect_left(self._edges[1], minute)
        return (begun - ended) * minute - self._sums[0][begun] + self._sums[1][ended]

    def inside(self, window: Span) -> int:
        """Count the minutes."""
        return self._before(window[1]) - self._before(window[0])


def _gaps(spans: Sequence[Span]) -> list[Span]:
    """List the times free of all the spans. The first and the last are endless."""
    ends, starts = sorted(end for _, end in spans), sorted(start for start, _ in spans)
    return [gap for gap in zip([-NEVER, *ends], [*starts, NEVER], strict=True) if gap[0] < gap[1]]


def _holds(gap: Span, inner: Sequence[int]) -> bool:
    return gap[0] <= inner[0] and inner[1] <= gap[1]


def rows_of(
    track: Track, line: Sequence[Rotation], person: Person, activities: Sequence[Activity]
) -> list[Row]:
    """List what a person's trips leave of their own rows, and then the trips' rows."""
    rows = tracks.left_by([trip.span for trip in line], track.of_person(person, activities))
    return rows + [row for trip in line for row in track.of_item(trip)]


def is_long(limit: Limit) -> bool:
    """Tell whether a limit's window reaches back further than a month's file has duties."""
    days = limit.days or (limit.hours or 0) // 24
    return limit.max is not None and bool(limit.months or limit.years or days >= LONG_DAYS)


@dataclass(frozen=True)
class LimitCheck:
    """A limit laid on the calendar. `marks` are times that count only if wholly free of duty.

    Its form reads a `track`, and some a `second`. After `count` duties that the second marks, a
    recurring rest must last `width`.
    """

    form: Form
    track: Track
    second: Track
    measure: str = "duty"
    width: int = 0
    rest: int = 0
    count: int = 0
    windows: tuple[Span, ...] = field(default=(), repr=False)
    marks: tuple[Span, ...] = field(default=(), repr=False)

    def __hash__(self) -> int:
        return hash((self.form, self.measure, self.width))

    @classmethod
    def of(
        cls, limit: Limit, calendar: Calendar, reach: Reach, shares: Sequence[Limit] = ()
    ) -> "LimitCheck":
        """Lay out a limit for a month. `shares` say how standby counts in sums."""
        zone, width = calendar.zone, 60 * (limit.hours or 0)
        if limit.of:
            return cls._sum(limit, calendar, reach, tuple(s for s in shares if s.of == limit.of))
        if limit.before is not None:
            terms = Limit("", after=limit.after, before=limit.before, night=limit.night)
            own, replaced = (shared(tracks.Rests(zone, terms, each)) for each in (False, True))
            return cls(Form.REST_AFTER, own, replaced)
        if limit.in_a_row is not None:
            nights = shared(tracks.NightDuties(zone, limit.after or ()))
            return cls(Form.NIGHT_RUN, nights, nights)
        days = _days_around(reach.first, reach.last, max(limit.days or 0, limit.free_days or 0))
        duty = shared(tracks.Counted(zone, "duty"))
        if limit.night:
            marks, kinds = two_nights(limit.night, zone, days), limit.after or ()
            busy = shared(tracks.Busy(zone, limit.night, spares_rests=not limit.free_days))
            own_marks = shared(tracks.Marks(zone, limit.night, kinds))
            form = Form.LOOK_BACK if limit.free_days else Form.BETWEEN_RESTS
            width = max((kind.rest for kind in kinds), default=width)
            count = limit.free_days or limit.times or 0
            return cls(form, busy, own_marks, "duty", width, limit.rest or 0, count, marks=marks)
        if limit.hours_apart:
            return cls(Form.BETWEEN_RESTS, duty, duty, rest=limit.rest or 0)
        if limit.free_days:
            days = _whole_months(calendar.period.start, calendar.period.end)
            firsts = (next(group) for _, group in groupby(days, lambda day: day.month))
            months, marks = (tuple(pairwise(map(calendar.minute_of, d))) for d in (firsts, days))
            count = limit.free_days if limit.times else 1
            return cls(Form.FREE_DAYS, duty, duty, count=count, windows=months, marks=marks)
        if limit.days:
            return cls(Form.CALENDAR_REST, duty, duty, windows=_windows(days, limit.days, calendar))
        return cls(Form.REST_BEFORE_DUTY, duty, shared(tracks.Reports(zone)), width=width)

    @classmethod
    def _sum(
        cls, limit: Limit, calendar: Calendar, reach: Reach, shares: tuple[Limit, ...]
    ) -> "LimitCheck":
        measure, windows = limit.of or "duty", tuple[Span, ...]()
        if months := limit.months or 12 * (limit.years or 0):
            step = 12 if limit.years else 1
            first, last = ((12 * day.year + day.month - 1) // step * step for day in reach[1:])
            numbers = range(first + step - months, last + step + 1, step)
            firsts = [date(number // 12, number % 12 + 1, 1) for number in numbers]
            windows = _windows(firsts, months // step, calendar)
        elif limit.days:
            start = reach.rostered if is_long(limit) else reach.first
            days = _days_around(start - timedelta(limit.days), reach.last, 0)
            windows = _windows(days, limit.days, calendar)
        counts_flown = measure == "flight" and is_long(limit) and windows
        cuts = tuple(start for start, _ in windows) if counts_flown else ()
        until = calendar.period.start if cuts else date.min
        track = shared(tracks.Counted(calendar.zone, measure, shares, cuts, until))
        form = Form.CALENDAR_SUM if windows else Form.ROLLING_SUM
        return cls(form, track, track, measure, 60 * (limit.hours or 0), windows=windows)

    @property
    def is_ceiling(self) -> bool:
        """Whether a limit bounds the reading from above."""
        return self.form <= Form.NIGHT_RUN

    def worst(
        self,
        line: Sequence[Rotation],
        person: Person,
        activities: Sequence[Activity],
        *,
        anywhere: bool = False,
    ) -> WorstWindow:
        """Read the windows to which a line adds something or, with `anywhere`, all of them.

        Flying less never makes it worse, unless that brings a reserve's standby back.
        """
        if self.form is Form.REST_AFTER:
            found = self._cut_rests(line, person, activities)
            return max(found, default=WorstWindow(0, (0, 0)))
        added = [row[:2] for trip in line for row in self.track.of_item(trip)]
        if not added and not anywhere:
            return WorstWindow(0 if self.is_ceiling else NEVER, (0, 0))

        def binds(window: Span) -> bool:
            return anywhere or any(a < window[1] and window[0] < b for a, b in added)

        spans = [row[:2] for row in rows_of(self.track, line, person, activities)]
        second = [] if self.second is self.track else rows_of(self.second, line, person, activities)
        if self.is_ceiling:
            readings = self._ceilings(spans, second, binds)
            return max(readings, key=lambda r: r.amount, default=WorstWindow(0, (0, 0)))
        return min(self._floors(spans, second, binds), default=WorstWindow(NEVER, (0, 0)))

    def _cut_rests(
        self, line: Sequence[Rotation], person: Person, activities: Sequence[Activity]
    ) -> Iterator[WorstWindow]:
        """Yield each overlap, with the time from the next duty's start to the rest's end."""
        last = -NEVER
        fixed, giving = (own.of_person(person, activities) for own in (self.track, self.second))
        for trip in sorted(line, key=lambda trip: trip.span):
            [(needs, rest_ends, inside, _)] = self.track.of_item(trip)
            pairs = [(needs, last)]
            (start, end), until = trip.bare_span, trip.span[1]
            pairs += [(needs, row[1]) for row in (*fixed, *giving) if row[3] <= start]
            pairs += [(row[0], rest_ends) for row in fixed if end <= row[2]]
            pairs += [(max(row[0], until), rest_ends) for row in giving if until < row[3]]
            yield from (WorstWindow(b - a, (a, b)) for a, b in pairs if a < b)
            yield from [WorstWindow(inside, trip.bare_span)] * (inside > 0)
            last = max(last, rest_ends)

    def _ceilings(
        self, spans: Sequence[Span], second: Sequence[Row], binds: Callable[[Span], bool]
    ) -> Iterator[WorstWindow]:
        if self.form in SUMS:
            total, width = RunningTotal(spans), self.width
            rolling = [w for a, b in sorted(spans) for w in ((b - width, b), (a, a + width))]
            # Windows that end with a span come first, as a scheduler would name those.
            windows = self.windows or (*rolling[::2], *rolling[1::2])
            fullest = sorted(windows, key=total.inside, reverse=True)
            if window := next(filter(binds, fullest), None):
                yield WorstWindow(total.inside(window), window)
        elif self.form is Form.LOOK_BACK:
            free = sorted(mark[0] for mark in (*self._free_marks(spans), *second))
            for _, end in spans:
                if binds((end - self.width, end)):
                    start = free[max(0, bisect_left(free, end) - self.count)]
                    yield WorstWindow(end - start, (start, end))
        else:
            rests = pairwise(self._rests(spans, second)) if self.form is Form.BETWEEN_RESTS else ()
            runs = runs_of({night for night, _ in spans}) if self.form is Form.NIGHT_RUN else ()
            stretches = [*((a[1], b[0]) for a, b in rests), *((r.start, r.stop) for r in runs)]
            yield from (WorstWindow(b - a, (a, b)) for a, b in filter(binds, stretches))

    def _floors(
        self, spans: Sequence[Span], second: Sequence[Row], binds: Callable[[Span], bool]
    ) -> Iterator[WorstWindow]:
        if self.form is Form.FREE_DAYS:
            free = set(self._free_marks(spans))
            for window in filter(binds, self.windows):
                days = groupby(day in free for day in self.marks if _holds(window, day))
                runs = sum(len([*run]) // self.count for is_free, run in days if is_free)
                yield WorstWindow(runs, window)
            return
        gaps = _gaps(spans)
        before = [(at - self.width, at) for at, end, *_ in second if binds((at - self.width, end))]
        for start, end in [*filter(binds, self.windows), *before]:
            within = [min(end, b) - max(start, a) for a, b in gaps if a < end and start < b]
            yield WorstWindow(max(within, default=0), (start, end))

    def _rests(self, spans: Sequence[Span], second: Sequence[Row]) -> Iterator[Span]:
        nights, rested = [*self.marks, *(row for row in second if not row[2])], -NEVER
        for gap in _gaps(spans):
            marked = sum(row[2] for row in second if _holds((rested, gap[0]), row))
            needed = max(self.rest, self.width if 0 < self.count <= marked else 0)
            if gap[1] - gap[0] >= needed and (not nights or any(_holds(gap, n) for n in nights)):
                rested = gap[1]
                yield gap

    def _free_marks(self, spans: Sequence[Span]) -> list[Span]:
        total = RunningTotal(spans)
        return [mark for mark in self.marks if not total.inside(mark)]


def _days_around(first: date, last: date, margin: int) -> list[date]:
    margin += 3
    return [first + timedelta(n) for n in range(-margin, (last - first).days + 1 + margin)]


def _whole_months(first: date, last: date) -> list[date]:
    first, after = first.replace(day=1), (last.replace(day=1) + timedelta(31)).replace(day=1)
    return [first + timedelta(number) for number in range((after - first).days + 1)]


def _windows(days: Sequence[date], count: int, calendar: Calendar) -> tuple[Span, ...]:
    midnights = [calendar.minute_of(day) for day in days]
    return tuple(zip(midnights, midnights[count:], strict=False))
