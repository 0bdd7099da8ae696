"""The rotations that a filter matches."""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from crewiis.month.bids.language import RANGE, Days, Test
from crewiis.month.calendar import local_time
from crewiis.month.duties import Duty, Leg
from crewiis.month.intervals import Span
from crewiis.month.records import Rotation

if TYPE_CHECKING:
    from crewiis.month.month import Month

Filter = tuple[Test, ...]

_SIGNS = {"<": operator.lt, "=": operator.eq, ">": operator.gt}


def _legs(trip: Rotation) -> list[Leg]:
    return [leg for duty in trip.duties for leg in duty.legs]


def _flights(duty: Duty) -> int:
    return sum(not leg.deadhead for leg in duty.legs)


def _departure(trip: Rotation) -> int:
    return next(iter(_legs(trip)), trip).bare_span[0]


def _clock(minute: int, zone: ZoneInfo) -> int:
    moment = local_time(minute, zone)
    return 60 * moment.hour + moment.minute


def _dates(span: Span, zone: ZoneInfo) -> list[date]:
    first, last = (local_time(minute, zone).date() for minute in (span[0], span[1] - 1))
    return [first + timedelta(day) for day in range((last - first).days + 1)]


_FACTS: Mapping[str, Callable[[Rotation, ZoneInfo], Iterable[object]]] = {
    "pairing": lambda trip, _: (name.lower() for name in (trip.id, trip.pairing) if name),
    "starts": lambda trip, zone: [local_time(trip.bare_span[0], zone).date()],
    "departs": lambda trip, zone: [local_time(_departure(trip), zone).date()],
    "duty on": lambda trip, zone: (
        day for duty in trip.duties or [trip] for day in _dates(duty.bare_span, zone)
    ),
    "lands": lambda trip, _: (leg.to.lower() for leg in _legs(trip)),
    "flies to": lambda trip, _: (leg.to.lower() for leg in _legs(trip) if not leg.deadhead),
    "layover": lambda trip, _: (duty.legs[-1].to.lower() for duty in trip.duties[:-1] if duty.legs),
    "days": lambda trip, zone: [len(_dates(trip.bare_span, zone))],
    "legs": lambda trip, _: [len(_legs(trip))],
    "flights": lambda trip, _: [sum(map(_flights, trip.duties))],
    "duty legs": lambda trip, _: [len(duty.legs) for duty in trip.duties] or [0],
    "duty flights": lambda trip, _: list(map(_flights, trip.duties)) or [0],
    "report": lambda trip, zone: [_clock(trip.bare_span[0], zone)],
    "departure": lambda trip, zone: [_clock(_departure(trip), zone)],
    "release": lambda trip, zone: [_clock(trip.bare_span[1], zone)],
    "credit": lambda trip, _: [trip.credit],
    "away": lambda trip, _: [trip.bare_span[1] - trip.bare_span[0]],
}
"""What each test looks at. It is true of a rotation if any of these values passes."""


class Matcher:
    """Get a month's with `month.derived(Matcher)`: many people bid on the same tests."""

    def __init__(self, month: "Month") -> None:
        self._trips, self._zone = month.rotation_by_id, month.calendar.zone
        self._all = frozenset(self._trips)
        self._indexes: dict[str, Mapping[object, Sequence[str]]] = {}
        self._known: dict[Filter, frozenset[str]] = {(): self._all}

    def index(self, word: str) -> Mapping[object, Sequence[str]]:
        """Map each value that a test could find to the ids of the rotations that have it."""
        if word not in self._indexes:
            index = defaultdict(list)
            for trip in self._trips.values():
                for value in _FACTS[word](trip, self._zone):
                    index[value].append(trip.id)
            self._indexes[word] = dict(index)
        return self._indexes[word]

    def matches(self, tests: Filter) -> frozenset[str]:
        """Return the ids of the rotations that pass all the tests, whoever may fly them."""
        if tests not in self._known:
            if len(tests) == 1:
                self._known[tests] = self._passing(tests[0])
            else:
                self._known[tests] = frozenset.intersection(*(self.matches((t,)) for t in tests))
        return self._known[tests]

    def _passing(self, test: Test) -> frozenset[str]:
        index, values = self.index(test.word), test.values
        passing = values if isinstance(values[0], str) else (v for v in index if _passes(test, v))
        found = frozenset[str]().union(*(index.get(value, ()) for value in passing))
        return self._all - found if test.negated else found

    def unknown_codes(self, tests: Filter) -> Iterator[tuple[str, str]]:
        """Yield each test's word with each pairing or station of it that no rotation has."""
        for test in tests:
            for code in test.values:
                if isinstance(code, str) and code not in self.index(test.word):
                    yield test.word, code.upper()


def _is_among(day: date, days: Days) -> bool:
    return day.weekday() == days if isinstance(days, int) else days[0] <= day <= days[1]


def _passes(test: Test, value: Any) -> bool:
    if isinstance(value, date):
        return any(_is_among(value, days) for days in test.values if not isinstance(days, str))
    if test.sign == RANGE:
        first, last = test.values
        is_overnight = _SIGNS[">"](first, last)
        return bool(value >= first or value <= last if is_overnight else first <= value <= last)
    return bool(_SIGNS[test.sign](value, test.values[0]))
