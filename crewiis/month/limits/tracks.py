"""What a limit reads off each rotation and each person, as rows of four numbers.

Zones, stations and kinds of duty are all settled here, once. The checker and the solver's kernels
then only compare minutes.
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from crewiis.month.calendar import local_time, minute_at
from crewiis.month.duties import DutyKind, Limit, Night
from crewiis.month.intervals import Span, overlap
from crewiis.month.limits.worked import Item, Worked, offset_at, two_nights, worked
from crewiis.month.on_call import gives_way
from crewiis.month.records import Activity, DayOnCall, Flown, Person, Rotation

NEVER = 2**40
Row = tuple[int, int, int, int]
"""Mostly a span, 1 if it is marked, and 1 if a trip replaces what it overlaps of it."""

_T = TypeVar("_T", bound="Track")


@lru_cache(256)
def _interned(track: Any) -> Any:
    return track


def shared(track: _T) -> _T:
    """Return one object for equal tracks, so that months with the same records share their rows."""
    found: _T = _interned(track)
    return found


def counted_spans(item: Item, measure: str) -> list[Span]:
    """List an item's times of flight, flight duty or duty. Work without duties is one duty."""
    if item.duties:
        return [span for duty in item.duties for span in duty.counted(measure)]
    return [item.bare_span] if measure == "duty" and getattr(item, "is_work", False) else []


def _plain(spans: Sequence[Span]) -> list[Row]:
    return [(start, end, 0, 0) for start, end in spans]


def left_by(trips: Sequence[Span], own: Sequence[Row]) -> list[Row]:
    """Cut what some trips replace out of a person's rows."""
    rows = list[Row]()
    for start, end, mark, is_replaced in own:
        for taken in sorted(trips) if is_replaced else ():
            if overlap(taken, (start, end)):
                rows += [(start, taken[0], mark, 1)] * (start < taken[0])
                start = taken[1]
        rows += [(start, end, mark, is_replaced)] * (start < end)
    return rows


@dataclass(frozen=True)
class Track(ABC):
    """Days are those of `zone`."""

    zone: ZoneInfo

    @abstractmethod
    def _read(self, item: Item) -> list[Row]: ...

    def of_item(self, item: Item) -> list[Row]:
        """Read a rotation or an activity. It keeps its rows."""
        known: dict[int, tuple[Track, list[Row]]] = vars(item).setdefault("_tracks", {})
        if id(self) not in known:
            known[id(self)] = self, self._read(item)
        return known[id(self)][1]

    def of_person(self, person: Person, activities: Sequence[Activity]) -> list[Row]:
        """Read what someone has before any roster. A trip replaces a reserve's standby."""
        rows = [
            (*row[:3], 1) if gives_way(activity, person) else row
            for activity in activities
            for row in self._of_own(person, activity)
        ]
        flown = [own.span for own in activities if isinstance(own, Flown) and person.reserve]
        return left_by(flown, rows) if flown else rows

    def _of_own(self, person: Person, activity: Activity) -> list[Row]:
        return self.of_item(activity)


@dataclass(frozen=True)
class Counted(Track):
    """The times of a `measure`, with standby at its `shares`.

    If there are `cuts`, hours flown before the day `until` count too, lumped between the cuts.
    """

    measure: str
    shares: tuple[Limit, ...] = ()
    cuts: tuple[int, ...] = field(default=(), repr=False)
    until: date = date.min

    def _read(self, item: Item) -> list[Row]:
        share = self._share(item, item.position) if isinstance(item, DayOnCall) else None
        return _plain(counted_spans(item, self.measure)) if share is None else share

    def of_person(self, person: Person, activities: Sequence[Activity]) -> list[Row]:
        rows = super().of_person(person, activities)
        return rows + self._flown(person, rows) if self.cuts and person.flown else rows

    def _of_own(self, person: Person, activity: Activity) -> list[Row]:
        share = self._share(activity, person.position)
        return self.of_item(activity) if share is None else share

    def _share(self, item: Activity | DayOnCall, position: str) -> list[Row] | None:
        """Read the part of a standby that counts, if the month states one."""
        own = (s for s in self.shares if s.standby == item.standby and s.binds(position))
        if not item.standby or (stated := next(own, None)) is None:
            return None
        days = (day for span in counted_spans(item, "duty") for day in self._by_day(span))
        parts = [(a, a - (a - b) * (stated.share or 0) // 100) for a, b in days]
        return _plain([part for part in parts if part[0] < part[1]])

    def _by_day(self, span: Span) -> Iterator[Span]:
        start, end = span
        while start < end:
            midnight = minute_at(local_time(start, self.zone).date() + timedelta(1), 0, self.zone)
            yield start, min(end, midnight)
            start = midnight

    def _flown(self, person: Person, recorded: Sequence[Row]) -> list[Row]:
        """Spread evenly over each month's days what its activities don't account for."""
        left, lumps = Counter(person.flown), Counter[int]()
        for start, end, *_ in recorded:
            left[f"{local_time(start, self.zone):%Y-%m}"] -= end - start
        for name, minutes in (+left).items():
            first = date.fromisoformat(f"{name}-01")
            count = (min((first + timedelta(31)).replace(day=1), self.until) - first).days
            for day in range(count):
                if cut := bisect_right(self.cuts, minute_at(first + timedelta(day), 0, self.zone)):
                    lumps[self.cuts[cut - 1]] += (
                        minutes * (day + 1) // count - minutes * day // count
                    )
        return _plain([(cut, cut + minutes) for cut, minutes in lumps.items() if minutes])


@dataclass(frozen=True)
class Reports(Track):
    """The first minute of each flight duty and standby."""

    def _read(self, item: Item) -> list[Row]:
        measure = "duty" if getattr(item, "standby", None) else "flight_duty"
        return _plain([(start, start + 1) for start, _ in counted_spans(item, measure)])


@dataclass(frozen=True)
class _Abroad(Track):
    """Reads the nights of a layover in another zone by the station's clocks."""

    night: Night

    def _layovers(self, item: Item) -> Iterator[tuple[Span, list[Span]]]:
        for first, second in pairwise(worked(item, self.zone)):
            start, end, zone = first.span[1], second.span[0], first.end_zone
            if start < end and offset_at(start, zone) != offset_at(start, self.zone):
                day = local_time(start, zone).date()
                days = (day + timedelta(n) for n in range((end - start) // (24 * 60) + 2))
                marks = two_nights(self.night, zone, days)
                yield (start, end), [(a, b) for a, b in marks if start <= a and b <= end]


@dataclass(frozen=True)
class Busy(_Abroad):
    """Duties, and the layovers in which nights at home mean nothing.

    With `spares_rests`, a layover that has two nights of its own stays free.
    """

    spares_rests: bool

    def _read(self, item: Item) -> list[Row]:
        full = [span for span, marks in self._layovers(item) if not (marks and self.spares_rests)]
        return _plain([*counted_spans(item, "duty"), *full])


@dataclass(frozen=True)
class Marks(_Abroad):
    """Each two nights of those layovers; and, marked, the duties of some `kinds`."""

    kinds: tuple[DutyKind, ...] = ()

    def _read(self, item: Item) -> list[Row]:
        if getattr(item, "standby", None):
            return []
        own = (duty for duty in worked(item, self.zone) if any(map(duty.is_a, self.kinds)))
        nights = [mark for _, marks in self._layovers(item) for mark in marks]
        return [*_plain(nights), *((*duty.span, 1, 0) for duty in own)]


@dataclass(frozen=True)
class NightDuties(Track):
    """The number of each night that a duty of some `kinds` touches, and the next number."""

    kinds: tuple[DutyKind, ...]

    def _read(self, item: Item) -> list[Row]:
        nights = (
            duty.night_of(kind.touches)
            for duty in worked(item, self.zone)
            for kind in self.kinds
            if kind.touches and duty.is_a(kind)
        )
        return _plain([(night, night + 1) for night in nights if night])

    def of_person(self, person: Person, activities: Sequence[Activity]) -> list[Row]:
        return [row for activity in activities for row in self.of_item(activity)]


@dataclass(frozen=True)
class Rests(Track):
    """When a duty needs the last rest to be over, and when the rest that it is owed is.

    A rotation has one row: its first need, its last rest, and the worst overlap of its own. Each of
    a person's duties has one, which ends in its span. Those that a trip `replaces` are read apart.
    """

    terms: Limit
    replaces: bool

    def _row(self, duty: Worked) -> Row:
        is_next = any(duty.is_a(kind, is_next=True) for kind in self.terms.before or ())
        rest_ends = duty.rest_ends(self.terms.after or (), self.terms.night)
        return duty.span[0] if is_next else NEVER, rest_ends or -NEVER, *duty.span

    def duty_rows(self, item: Item) -> list[Row]:
        """Read each duty of an item by itself."""
        return list(map(self._row, worked(item, self.zone)))

    def _read(self, item: Item) -> list[Row]:
        if not isinstance(item, Rotation):
            return [row for row in self.duty_rows(item) if row[:2] != (NEVER, -NEVER)]
        if self.replaces:
            return []
        first, last, inside = NEVER, -NEVER, 0
        for needs, rest_ends, *_ in self.duty_rows(item):
            first, inside, last = min(first, needs), max(inside, last - needs), max(last, rest_ends)
        return [(first, last, inside, 0)]

    def of_person(self, person: Person, activities: Sequence[Activity]) -> list[Row]:
        own = (a for a in activities if gives_way(a, person) == self.replaces)
        return [row for activity in own for row in self.of_item(activity)]
