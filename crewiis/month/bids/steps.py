"""From bid lines to the rotations that they match, and the steps that they stand for."""

import operator
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from itertools import count, islice
from typing import TYPE_CHECKING, Any

from crewiis.month import size_limits
from crewiis.month.bids.language import BidLine, Days, Test, read_line
from crewiis.month.calendar import local_time
from crewiis.month.records import Grant, Person, Request, Rotation
from crewiis.month.rules import Rule, bids
from crewiis.month.rules.bids import BidStep
from crewiis.month.rules.grants import granted
from crewiis.month.rules.shapes import Among, Weight

if TYPE_CHECKING:
    from crewiis.month.month import Month

_SIGNS = {"<": operator.lt, "=": operator.eq, ">": operator.gt}


def _is_among(day: date, days: Days) -> bool:
    return day.weekday() == days if isinstance(days, int) else days[0] <= day <= days[1]


class Matcher:
    """Get a month's with `month.derived(Matcher)`: many people bid on the same tests."""

    def __init__(self, month: "Month") -> None:
        self._month = month
        self._all = frozenset(month.rotation_by_id)
        self._known: dict[Test, frozenset[str]] = {}
        self._index: dict[str, dict[object, set[str]]] = defaultdict(lambda: defaultdict(set))
        for trip in month.rotation_by_id.values():
            for word, value in self._facts(trip):
                self._index[word][value].add(trip.id)

    def _facts(self, trip: Rotation) -> Iterator[tuple[str, object]]:
        calendar = self._month.calendar
        start, end = (local_time(minute, calendar.zone) for minute in trip.bare_span)
        stops = [[leg.to.lower() for leg in duty.legs] for duty in trip.duties]
        yield from (("pairing", name.lower()) for name in (trip.id, trip.pairing) if name)
        yield from (("lands", stop) for duty in stops for stop in duty)
        yield from (("layover", duty[-1]) for duty in stops[:-1] if duty)
        yield from (("starts", start.date()), ("credit", trip.credit))
        yield from (("days", len(calendar.days_touched(trip))), ("legs", sum(map(len, stops))))
        yield "report", 60 * start.hour + start.minute
        yield "release", 60 * end.hour + end.minute

    def matches(self, tests: Iterable[Test]) -> frozenset[str]:
        """Return the ids of the rotations that pass all the tests, whoever may fly them."""
        return self._all.intersection(*map(self._passing, tests))

    def _passing(self, test: Test) -> frozenset[str]:
        if test not in self._known:
            values = self._index[test.word].items()
            found = frozenset().union(*(ids for value, ids in values if _passes(test, value)))
            self._known[test] = self._all - found if test.negated else found
        return self._known[test]

    def open_to(self, person: Person, ids: Iterable[str]) -> list[Rotation]:
        """List those of some rotations that a person is eligible for, in order of start."""
        month = self._month.ahead
        trips = (month.rotation_by_id[trip] for trip in ids if trip not in month.begun)
        eligible = (trip for trip in trips if month.is_eligible(trip, person))
        return sorted(eligible, key=lambda trip: (trip.span, trip.id))

    def unknown_codes(self, tests: Sequence[Test]) -> Iterator[tuple[str, str]]:
        """Yield each test's word with each pairing or station of it that no rotation has."""
        for test in tests:
            for code in test.values:
                if isinstance(code, str) and code not in self._index[test.word]:
                    yield test.word, code.upper()


def _passes(test: Test, value: Any) -> bool:
    if isinstance(value, date):
        return any(_is_among(value, days) for days in test.values if not isinstance(days, str))
    return _SIGNS[test.sign](value, test.values[0]) if test.sign else value in test.values


@dataclass(frozen=True)
class LineSteps:
    """One line of a bid. `listed` has all its steps or, of a `want`, the first."""

    line: BidLine
    listed: tuple[BidStep, ...]

    def __iter__(self) -> Iterator[BidStep]:
        """Yield the steps in order. A `want` without a limit never runs out."""
        if self.line.verb != "want":
            return iter(self.listed)
        numbers = range(1, self.line.numbers[0] + 1) if self.line.numbers else count(1)
        return (replace(self.listed[0], limit=number, number=number) for number in numbers)

    def take(self, is_granted: Callable[[BidStep], bool]) -> None:
        """Put the steps in turn, as an award does. A `want` ends at the first that is refused."""
        for step in self:
            if not is_granted(step) and self.line.verb == "want":
                return

    def asked(self) -> tuple[BidStep, ...]:
        """List the steps that a question adds."""
        return tuple(self) if self.line.numbers else self.listed


def bid_steps(month: "Month", person: Person, lines: Sequence[BidLine]) -> list[LineSteps]:
    """Make the steps of a person's lines."""
    matcher, wanted_above, found = month.derived(Matcher), frozenset[str](), []
    filters_above: tuple[str, ...] = ()
    for number, line in enumerate(lines, 1):
        about: dict[str, Any] = {"person": person, "line": number, "text": line.text}
        trips = re.sub(r"(?i)\s+limit\s*\d+$", "", line.text[len(line.verb) :]).strip()
        matches = matcher.matches(line.tests) if line.tests else frozenset()
        makers: list[Callable[..., BidStep]]
        if line.verb == "off":
            makers = [_day_off(month, *days) for item in line.days for days in _dates(month, item)]
        elif line.verb == "avoid":
            avoided = Weight("rotations", Among(matches - wanted_above))
            makers = [
                partial(bids.AvoidStep, 0, matches=avoided, trips=trips, wanted_above=filters_above)
            ]
        elif line.verb == "want":
            wanted_above |= matches
            filters_above += (trips,)
            makers = [
                partial(bids.WantStep, 1, weight=Weight("rotations", Among(matches)), trips=trips)
            ]
        elif line.verb == "credit":
            makers = [partial(bids.CreditStep, line.numbers[0], most=line.numbers[1])]
        elif line.verb == "run":
            makers = [partial(bids.RunStep, line.numbers[0])]
        else:
            makers = [partial(bids.BreakStep, 1, break_days=line.numbers[0])]
        steps = (make(**about, number=place) for place, make in enumerate(makers, 1))
        if month.frozen_until is not None:
            steps = (step.given_the_past(month.tally({})) for step in steps)
        found.append(LineSteps(line, tuple(steps)))
    return found


def requested_rule(month: "Month", request: Request) -> Rule:
    """Make the rule of a request. Raises ValueError with what is wrong in it."""
    person, trip_id = month.person_by_id[request.crew], request.takes or request.gives_up
    if sum(map(bool, (request.line, request.takes, request.gives_up))) != 1:
        raise ValueError('expected one of "line", "takes" and "gives_up"')
    if trip_id and trip_id not in month.rotation_by_id:
        raise ValueError(f'unknown rotation id "{trip_id}"')
    if request.takes:
        return bids.Taking(1, month.rotation_by_id[trip_id], named=person)
    if request.gives_up:
        only, trips = Weight("rotations", Among(frozenset([trip_id]))), f"pairing {trip_id}"
        about: dict[str, Any] = {"line": 1, "number": 1, "text": f"avoid {trips}"}
        return bids.GivingUp(0, person, matches=only, trips=trips, rotation_id=trip_id, **about)
    texts = (*(f"want {wanted}" for wanted in request.except_), request.line)
    line = bid_steps(month, person, list(map(read_line, texts)))[-1]
    step = next(islice(line, min(request.step, size_limits.ROTATIONS + 1) - 1, None), None)
    if step is None or step.number != request.step:
        raise ValueError(f"the line has no step {request.step}")
    return replace(step, line=request.place)


def granted_rule(month: "Month", grant: Grant) -> Rule:
    """Make the rule of a grant. Raises ValueError with what is wrong in it."""
    person, texts = month.person_by_id[grant.crew], (f"want {own}" for own in grant.except_)
    line = bid_steps(month, person, list(map(read_line, (*texts, grant.line))))[-1]
    if len(line.listed) != 1:
        raise ValueError(f"a grant is one step, but this line has {len(line.listed)}")
    step = line.listed[0]
    if line.line.verb == "want" and line.line.numbers:
        step = replace(step, limit=line.line.numbers[0])
    ranks = month.derived(_ranks)[person.base, person.position]
    juniors = len(ranks) - bisect_right(ranks, person.seniority) if person.seniority else 0
    return granted(step, grant.id, 100 * juniors // max(1, len(ranks) - 1))


def _ranks(month: "Month") -> dict[tuple[str, str], list[int]]:
    ranks: dict[tuple[str, str], list[int]] = defaultdict(list)
    for person in sorted(month.crew, key=lambda person: person.seniority or 0):
        ranks[person.base, person.position] += [person.seniority] if person.seniority else []
    return ranks


def as_grant(step: BidStep) -> Grant:
    """Write a granted step as a line that has no other."""
    line = step.text
    if isinstance(step, bids.OffStep):
        line = "off " + "..".join(map(str, dict.fromkeys(step.days)))
    elif isinstance(step, bids.WantStep):
        line = f"want {step.trips} limit {step.limit}"
    name = f"{step.person.id}-{step.line}-{step.number}"
    return Grant(name, step.person.id, line, step.request.except_)


def _dates(month: "Month", item: Days) -> list[tuple[date, date]]:
    if not isinstance(item, int):
        return [item]
    days = map(month.calendar.date_of, range(month.calendar.period.days))
    return [(day, day) for day in days if day.weekday() == item]


def _day_off(month: "Month", first: date, last: date) -> Callable[..., BidStep]:
    minutes = month.calendar.minute_of(first), month.calendar.minute_of(last + timedelta(1))
    return partial(bids.OffStep, 0, days=(first, last), minutes=minutes)
