"""Times a trip on one of its dates, and holds it against every time that is printed for it.

Lengths of time come first: they hold on every date, and where a station's zone is unknown. Clocks
bridge the gaps that have no printed length, and check the rest.
"""

import math
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from crewiis.files.packets.fields import CLOCKS, parse_weekdays
from crewiis.files.packets.layout import Layout
from crewiis.files.packets.printed import PrintedDuty, PrintedTrip, Value, Values
from crewiis.month import size_limits
from crewiis.month.duties import SHORTEST_LAYOVER, Duty, Leg
from crewiis.month.stations import airport
from crewiis.month.value_types import find_zone
from crewiis.month.words import hmm
from crewiis.runtime.errors import InputError, InputProblem

_MINUTE, _DAY = timedelta(minutes=1), timedelta(days=1)
_LONGEST_BRIEFING = timedelta(hours=4)
_ONE_CITY_DEGREES = 2
_EVENTS = {"report": "report", "departs": "departure", "arrives": "arrival", "release": "release"}


class Zones(NamedTuple):
    """The base's time zone, and each station's if it is known."""

    base: tzinfo
    of_station: Callable[[str], tzinfo | None]


class _Moment(NamedTuple):
    """An instant at a station, and the time of day that is printed for it."""

    at: datetime
    station: str
    clock: int


class TimedTrip:
    """Raises `InputError` if the trip can't be timed.

    `faults` are sums that fail. `doubts` are printed figures that differ from times which add up.
    """

    def __init__(self, trip: PrintedTrip, day: date, layout: Layout, zones: Zones) -> None:
        self.duties: list[Duty] = []
        self.faults: list[InputProblem] = []
        self.doubts: list[InputProblem] = []
        self._day, self._layout, self._zones = day, layout, zones
        if not 0 < len(trip.duties) <= size_limits.DUTIES:
            fault = f"it has {len(trip.duties)} duties; expected 1 to {size_limits.DUTIES}"
            raise InputError.at(trip.head.place, fault)
        self._arrival: _Moment | None = None
        self._ground: timedelta | None = None
        self._layover: timedelta | None = None
        for duty in trip.duties:
            rest = self._add(duty)
            while rest.legs:
                rest = self._add(rest)
        self._check_away(trip)

    @property
    def block(self) -> int:
        """The minutes flown, without deadheads."""
        return self.block_of(deadheads=False)

    def block_of(self, *, deadheads: bool) -> int:
        """Add up the legs."""
        legs = (leg for duty in self.duties for leg in duty.legs if deadheads or not leg.deadhead)
        return sum((leg.end - leg.start) // _MINUTE for leg in legs)

    def _length(self, values: Values, name: str) -> timedelta | None:
        if name not in values:
            return None
        if (minutes := values[name].minutes(self._layout)) > size_limits.MINUTES:
            values[name].refuse(f"the {name} of {hmm(minutes)} is longer than any trip")
        return minutes * _MINUTE

    def _zone(self, station: str, clock: str = "") -> tzinfo | None:
        clock = clock or self._layout.settings.clock
        if clock == "local":
            return self._zones.of_station(station)
        return {"base": self._zones.base, "utc": UTC}.get(clock) or find_zone(clock)

    def _known_zone(self, station: Value) -> tzinfo:
        if (zone := self._zone(station.text)) is None:
            station.refuse(
                f"the zone of {station.text} is unknown; give --station {station.text}=…"
            )
        return zone

    def _beside(self, known: _Moment, clock: Value, station: Value, sign: int = 1) -> _Moment:
        """Find when a clock next shows a time, or with a `sign` of -1 when it last did."""
        shown = clock.clock()
        here = there = self._zone(station.text) or UTC
        if station.text != known.station:
            here = self._known_zone(station._replace(text=known.station))
            there = self._known_zone(station)
        gap = (shown - known.clock) * _MINUTE + _offset(known.at, here)
        rough = known.at + sign * (sign * (gap - _offset(known.at, there)) % _DAY)
        # The clocks may change in between.
        exact = rough + _offset(known.at, there) - _offset(rough, there)
        holds = _offset(exact, there) == _offset(rough, there)
        return _Moment(exact if holds else rough, station.text, shown)

    def _add(self, duty: PrintedDuty) -> PrintedDuty:
        """Return the legs that follow a layover which the packet does not mark."""
        own = duty.values
        if not 0 < len(duty.legs) <= size_limits.LEGS:
            anywhere = next(iter((own or duty.legs[0]).values()))
            anywhere.refuse(f"a duty has {len(duty.legs)} legs; expected 1 to {size_limits.LEGS}")
        first = departure = self._first_departure(duty)
        legs = [self._leg(duty.legs[0], first)]
        assert self._arrival is not None
        for leg in duty.legs[1:]:
            departure = self._next_departure(leg)
            if departure.at - self._arrival.at >= SHORTEST_LAYOVER and not duty.is_over:
                break
            legs.append(self._leg(leg, departure))
        report = self._report(duty, first, self._arrival.at)
        release = self._release(duty, report, self._arrival)
        head = own.get("report", duty.legs[0]["from"])
        if self.duties and report < self.duties[-1].end:
            head.refuse("this duty starts before the one above it ends")
        for name, found, what in (
            ("duty", release - report, "report to release"),
            ("report_to_arrival", self._arrival.at - report, "report to the last arrival"),
        ):
            if (stated := self._length(own, name)) not in (None, found):
                self._doubt(
                    own[name], f"the duty time is {_hmm(stated)}, but {what} is {_hmm(found)}"
                )
        if self.duties and self._layover not in (None, rest := report - self.duties[-1].end):
            self._doubt(
                head, f"the layover before is {_hmm(self._layover)}, but lasts {_hmm(rest)}"
            )
        self._check_clocks(own, "report", report, first.station)
        self._check_clocks(own, "release", release, self._arrival.station)
        self._layover = self._length(own, "layover")
        self.duties.append(Duty(report, release, tuple(filter(None, legs))))
        return PrintedDuty(legs=duty.legs[len(legs) :])

    def _first_departure(self, duty: PrintedDuty) -> _Moment:
        leg, report = duty.legs[0], duty.values.get("report")
        station, departs = leg["from"], leg["departs"]
        if not self.duties:
            clock = report if report and self._layout.settings.dated_by == "report" else departs
            wall = datetime.combine(self._day, time(), self._known_zone(station))
            at = (wall + clock.clock() * _MINUTE).astimezone(UTC)
            return self._beside(_Moment(at, station.text, clock.clock()), departs, station)
        if self._ground is not None or self._layover is None:
            return self._next_departure(leg)
        rested = self.duties[-1].end + self._layover
        if report:
            return self._beside(_Moment(rested, station.text, report.clock()), departs, station)
        # The layover says which day it is, and the clock says the rest.
        found = self._next_departure(leg)
        return found._replace(at=found.at + round((rested - found.at) / _DAY) * _DAY)

    def _next_departure(self, leg: Values) -> _Moment:
        assert self._arrival is not None
        station, departs = leg["from"], leg["departs"]
        if not _in_one_city(self._arrival.station, station.text):
            self._doubt(
                station,
                f"a leg leaves {station.text}, but the last ended in {self._arrival.station}",
            )
        if self._ground is not None:
            return _Moment(self._arrival.at + self._ground, station.text, departs.clock())
        found = self._beside(self._arrival, departs, station)
        if "day" not in leg or self._layover is not None:
            return found
        today = found.at.astimezone(self._known_zone(station)).date()
        return found._replace(at=found.at + _days_until(leg["day"].text, today, self._day) * _DAY)

    def _leg(self, leg: Values, departure: _Moment) -> Leg | None:
        destination, arrives = leg["to"], leg["arrives"]
        if block := self._length(leg, "block"):
            self._arrival = _Moment(departure.at + block, destination.text, arrives.clock())
        else:
            self._arrival = self._beside(departure, arrives, destination)
        if self._arrival.at <= departure.at:
            arrives.refuse("a leg takes no time")
        self._ground = self._length(leg, "ground") or None
        self._check_clocks(leg, "departs", departure.at, departure.station)
        self._check_clocks(leg, "arrives", self._arrival.at, destination.text)
        if "standby" in leg:
            return None
        flight = leg["flight"].text if "flight" in leg else ""
        route = departure.station, destination.text
        return Leg(departure.at, self._arrival.at, flight, *route, "deadhead" in leg)

    def _report(self, duty: PrintedDuty, departure: _Moment, arrival: datetime) -> datetime:
        if printed := duty.values.get("report"):
            return self._beside(departure, printed, duty.legs[0]["from"], -1).at
        length = self._length(duty.values, "report_to_arrival")
        for found in (
            length and arrival - length,
            self._layover and self.duties[-1].end + self._layover,
        ):
            if found and timedelta() <= departure.at - found <= _LONGEST_BRIEFING:
                return found
        return departure.at - self._layout.brief * _MINUTE

    def _release(self, duty: PrintedDuty, report: datetime, arrival: _Moment) -> datetime:
        if printed := duty.values.get("release"):
            return self._beside(arrival, printed, duty.legs[-1]["to"]).at
        length = self._length(duty.values, "duty")
        if length and timedelta() <= report + length - arrival.at <= _LONGEST_BRIEFING:
            return report + length
        return arrival.at + self._layout.debrief * _MINUTE

    def _check_away(self, trip: PrintedTrip) -> None:
        found = self.duties[-1].end - self.duties[0].start
        if (stated := self._length(trip.values, "away")) not in (None, found):
            fault = f"its time away is {_hmm(stated)}, but report to release is {_hmm(found)}"
            self.faults.append(InputProblem(trip.values["away"].line.place, fault))

    def _check_clocks(self, values: Values, name: str, at: datetime, station: str) -> None:
        for value, clock in _readings(values, name):
            if (zone := self._zone(station, clock)) is None:
                continue
            wall = at.astimezone(zone)
            is_hour = len(value.text) == 2
            stated = int(value.text) if is_hour else value.clock() % (24 * 60)
            if stated != (wall.hour if is_hour else 60 * wall.hour + wall.minute):
                what = f"the {_EVENTS[name]} at {station} is printed as {value.text}"
                self._doubt(value, f"{what}, but its other times make it {wall:%H:%M} in {zone}")

    def _doubt(self, value: Value, text: str) -> None:
        self.doubts.append(InputProblem(value.line.place, text))


def _readings(values: Values, name: str) -> Iterator[tuple[Value, str]]:
    for clock in ("", *CLOCKS):
        if value := values.get(f"{name}_{clock}" if clock else name):
            yield value, clock


def _offset(at: datetime, zone: tzinfo) -> timedelta:
    return at.astimezone(zone).utcoffset() or timedelta()


def _hmm(length: timedelta | None) -> str:
    return hmm((length or timedelta()) // _MINUTE)


def _days_until(day: str, today: date, first: date) -> int:
    """Read a trip's day as 2, B or a weekday."""
    if weekdays := (day.isalpha() and parse_weekdays(day)):
        return (weekdays.pop() - today.weekday()) % 7
    number = int(day) if day.isdecimal() else ord(day[0].upper()) - ord("A") + 1
    return max(0, number - 1 - (today - first).days)


def _in_one_city(first: str, second: str) -> bool:
    if first == second:
        return True
    ends = [(found["lat"], found["lon"]) for found in map(airport, (first, second)) if found]
    return len(ends) == 2 and math.dist(*ends) < _ONE_CITY_DEGREES
