"""Duties and their legs, and the limits that a month puts on them."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Annotated

from crewiis.month import size_limits, value_types
from crewiis.month.fields import Field, Record
from crewiis.month.intervals import Span

MEASURES = ("flight", "flight_duty", "duty")
SHORTEST_LAYOVER = timedelta(hours=8)
"""Where a file does not say which legs make a duty, so long on the ground ends one."""
_MEASURE = value_types.ValueType('"flight", "flight_duty" or "duty"', MEASURES.__contains__, "text")
_HOURS = value_types.whole("whole hours from {0} to {1}", 1, 24 * size_limits.LIMIT_DAYS)
_DAYS = value_types.whole("whole days from {0} to {1}", 1, size_limits.LIMIT_DAYS)
_OF_A_DAY = value_types.whole("whole minutes from {0} to {1}", 0, 24 * 60, "minutes")


def _one_of(first: str, second: str) -> value_types.ValueType:
    return value_types.ValueType(f'"{first}" or "{second}"', (first, second).__contains__, "text")


def _whole(least: int, most: int) -> value_types.ValueType:
    return value_types.whole("a whole number from {0} to {1}", least, most)


STANDBY = _one_of("home", "airport")


def epoch_minutes(moment: datetime) -> int:
    """Count whole minutes since 1970."""
    return int(moment.timestamp() // 60)


class Timed:
    """Something with a start and an end."""

    start: datetime
    end: datetime

    @cached_property
    def bare_span(self) -> Span:
        """From its start to its end, without any rest."""
        return epoch_minutes(self.start), epoch_minutes(self.end)


@dataclass(frozen=True)
class Leg(Record, Timed):
    """One flight. On a deadhead, the crew ride as passengers."""

    start: Annotated[datetime, Field("Start", value_types.TIME)]
    end: Annotated[datetime, Field("End", value_types.TIME)]
    flight: Annotated[str, Field("Flight", value_types.TEXT)] = ""
    from_: Annotated[str, Field("From", value_types.TEXT)] = ""
    to: Annotated[str, Field("To", value_types.TEXT)] = ""
    deadhead: Annotated[bool, Field("Deadhead", value_types.FLAG)] = False


@dataclass(frozen=True)
class Duty(Record, Timed):
    """A working day, from report to release."""

    start: Annotated[datetime, Field("Report", value_types.TIME)]
    end: Annotated[datetime, Field("Release", value_types.TIME)]
    legs: Annotated[tuple[Leg, ...], Field("Legs", value_types.nested(Leg, size_limits.LEGS))] = ()

    def counted(self, measure: str) -> list[Span]:
        """List the times that count as one of the `MEASURES`."""
        return self._counted[measure]

    @cached_property
    def _counted(self) -> dict[str, list[Span]]:
        flown = [leg.bare_span for leg in self.legs if not leg.deadhead]
        flight_duty = [(self.bare_span[0], end) for _, end in flown[-1:]]
        return {"duty": [self.bare_span], "flight": flown, "flight_duty": flight_duty}


@dataclass(frozen=True)
class Night(Record):
    """A local night: `minutes` in a row between two times of day, given in minutes from 00:00."""

    from_: Annotated[int, Field("From", _OF_A_DAY)]
    to: Annotated[int, Field("To", _OF_A_DAY)]
    minutes: Annotated[int, Field("Length", _OF_A_DAY)]


@dataclass(frozen=True)
class Clock(Record):
    """The hours of each day from one time until just before another, in minutes from 00:00."""

    from_: Annotated[int, Field("From", _OF_A_DAY)]
    to: Annotated[int, Field("To", _OF_A_DAY)]


@dataclass(frozen=True)
class DutyKind(Record):
    """Duties that meet all the conditions given, and the rest that one of them is owed."""

    of: Annotated[str, Field("Of", _one_of("duty", "flight_duty"))] = "duty"
    deadhead: Annotated[bool, Field("Deadheads too", value_types.FLAG)] = False
    standby: Annotated[bool, Field("Standby too", value_types.FLAG)] = False
    at: Annotated[str | None, Field("At", _one_of("home", "away"))] = None
    starts: Annotated[Clock | None, Field("Starts", value_types.nested(Clock))] = None
    ends: Annotated[Clock | None, Field("Ends", value_types.nested(Clock))] = None
    touches: Annotated[Clock | None, Field("Touches", value_types.nested(Clock))] = None
    over: Annotated[int | None, Field("Longer than", value_types.MINUTES)] = None
    away_over: Annotated[int | None, Field("Away for over", value_types.MINUTES)] = None
    shift_over: Annotated[int | None, Field("Crosses over", _OF_A_DAY)] = None
    farthest_over: Annotated[int | None, Field("Farthest layover", _OF_A_DAY)] = None
    near_home: Annotated[int | None, Field("Near home", _OF_A_DAY)] = None
    degrees_over: Annotated[int | None, Field("Degrees over", _whole(0, 180))] = None
    rest: Annotated[int, Field("Rest", value_types.MINUTES)] = 0
    as_long: Annotated[bool, Field("As long as the duty", value_types.FLAG)] = False
    nights: Annotated[int, Field("Nights", _whole(0, 30))] = 0


_KINDS = value_types.nested(DutyKind, size_limits.LIMITS)


@dataclass(frozen=True)
class Limit(Record):
    """A limit on flight, duty or rest. The fields that it gives make it one of the `FORMS`."""

    id: Annotated[str, Field("Id", value_types.ID, "limit", leads=True, copied=False)]
    of: Annotated[str | None, Field("Of", _MEASURE)] = None
    max: Annotated[int | None, Field("Most", value_types.MINUTES, "max|maximum")] = None
    rest: Annotated[int | None, Field("Rest", value_types.MINUTES)] = None
    hours: Annotated[int | None, Field("In hours", _HOURS, "hours")] = None
    days: Annotated[int | None, Field("In days", _DAYS, "days")] = None
    hours_apart: Annotated[int | None, Field("Hours apart", _HOURS)] = None
    free_days: Annotated[int | None, Field("Free days", _DAYS)] = None
    night: Annotated[Night | None, Field("Night", value_types.nested(Night))] = None
    positions: Annotated[
        tuple[str, ...] | None,
        Field("Positions", value_types.CODES, family="position", blank="everyone"),
    ] = None
    law: Annotated[bool, Field("Law", value_types.FLAG)] = False
    source: Annotated[str, Field("Source", value_types.TEXT)] = ""
    months: Annotated[int | None, Field("In months", _whole(1, 13), "months", since=3)] = None
    years: Annotated[int | None, Field("In years", _whole(1, 1), "years", since=3)] = None
    times: Annotated[int | None, Field("Times", _whole(1, 31), since=3)] = None
    in_a_row: Annotated[int | None, Field("In a row", _whole(0, 31), since=3)] = None
    after: Annotated[tuple[DutyKind, ...] | None, Field("After", _KINDS, since=3)] = None
    before: Annotated[tuple[DutyKind, ...] | None, Field("Before", _KINDS, since=3)] = None
    standby: Annotated[str | None, Field("Standby", STANDBY, since=3)] = None
    share: Annotated[int | None, Field("Share", _whole(0, 100), since=3)] = None

    def binds(self, position: str) -> bool:
        """Tell whether it is for people of a position."""
        return self.positions is None or position in self.positions

    @property
    def form(self) -> frozenset[str]:
        """Those of the fields of `FORMS` that it gives."""
        return frozenset(key for form in FORMS for key in form if getattr(self, key) is not None)


FORMS = (
    ("of", "max", "hours"),
    ("of", "max", "days"),
    ("rest", "hours"),
    ("rest", "days"),
    ("rest", "hours_apart"),
    ("rest", "hours_apart", "night"),
    ("free_days", "hours", "night"),
    ("free_days",),
    ("free_days", "times"),
    ("of", "max", "months"),
    ("of", "max", "years"),
    ("of", "standby", "share"),
    ("after", "before"),
    ("after", "before", "night"),
    ("after", "in_a_row"),
    ("rest", "hours_apart", "night", "after", "times"),
)
"""The sets of fields that make a limit."""
