"""From bid lines to the steps that they stand for."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from itertools import count, islice
from typing import TYPE_CHECKING, Any

from crewiis.month import size_limits
from crewiis.month.bids.language import BidLine, Days, read_line
from crewiis.month.bids.matching import Matcher
from crewiis.month.records import Grant, Person, Request
from crewiis.month.rules import Rule, bids
from crewiis.month.rules.bids import BidStep
from crewiis.month.rules.grants import granted
from crewiis.month.rules.shapes import Among, Weight

if TYPE_CHECKING:
    from crewiis.month.month import Month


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
    makers, wants_above, found = month.derived(_StepMakers), tuple[BidLine, ...](), []
    for number, line in enumerate(lines, 1):
        own = makers.of(line, wants_above if line.verb == "avoid" else ())
        steps = (
            make(person=person, line=number, text=line.text, number=place)
            for place, make in enumerate(own, 1)
        )
        if month.frozen_until is not None:
            steps = (step.given_the_past(makers.nothing_more) for step in steps)
        found.append(LineSteps(line, tuple(steps)))
        wants_above += (line,) if line.verb == "want" else ()
    return found


_Maker = Callable[..., BidStep]


class _StepMakers:
    """What is the same in a line's steps whoever bids it, worked out once."""

    def __init__(self, month: "Month") -> None:
        self._matcher, self._calendar = month.derived(Matcher), month.calendar
        self._lines: dict[tuple[str, ...], list[_Maker]] = {}
        self._days: dict[Days, list[_Maker]] = {}
        self.nothing_more = month.tally({})

    def of(self, line: BidLine, wants_above: Sequence[BidLine]) -> list[_Maker]:
        key = line.text, *(want.text for want in wants_above)
        if key not in self._lines:
            self._lines[key] = self._made(line, wants_above)
        return self._lines[key]

    def _made(self, line: BidLine, wants_above: Sequence[BidLine]) -> list[_Maker]:
        if line.verb == "off":
            return [make for item in line.days for make in self._off(item)]
        if line.verb == "credit":
            return [partial(bids.CreditStep, line.numbers[0], most=line.numbers[1])]
        if line.verb == "run":
            return [partial(bids.RunStep, line.numbers[0])]
        if line.verb == "break":
            return [partial(bids.BreakStep, 1, break_days=line.numbers[0])]
        matches = self._matcher.matches(line.tests)
        for want in wants_above:
            matches -= self._matcher.matches(want.tests)
        weight, above = Weight("rotations", Among(matches)), tuple(w.trips for w in wants_above)
        if line.verb == "want":
            return [partial(bids.WantStep, 1, weight=weight, trips=line.trips)]
        return [partial(bids.AvoidStep, 0, matches=weight, trips=line.trips, wanted_above=above)]

    def _off(self, item: Days) -> list[_Maker]:
        calendar = self._calendar
        if item in self._days:
            return self._days[item]
        if isinstance(item, int):
            days = map(calendar.date_of, range(calendar.period.days))
            made = [self._off((day, day))[0] for day in days if day.weekday() == item]
        else:
            minutes = calendar.minute_of(item[0]), calendar.minute_of(item[1] + timedelta(1))
            made = [partial(bids.OffStep, 0, days=item, minutes=minutes)]
        return self._days.setdefault(item, made)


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
    ranks = month.derived(_ranks)[person.id]
    juniors = len(ranks) - bisect_right(ranks, person.seniority) if person.seniority else 0
    return granted(step, grant.id, 100 * juniors // max(1, len(ranks) - 1))


def _ranks(month: "Month") -> dict[str, list[int]]:
    """Give each person the numbers of their base and position, or fleet if each has its own."""
    alike, ranks = defaultdict(list), dict[str, list[int]]()
    for person in month.crew:
        alike[person.base, person.position].append(person)
    for people in alike.values():
        numbers = [person.seniority for person in people if person.seniority]
        by_fleet, lists = len(set(numbers)) < len(numbers), defaultdict[object, list[int]](list)
        for person in sorted(people, key=lambda person: person.seniority or 0):
            ranks[person.id] = lists[by_fleet and person.fleets]
            ranks[person.id] += [person.seniority] if person.seniority else []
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
