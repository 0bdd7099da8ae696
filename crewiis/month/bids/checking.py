"""Reading the bids of a month, with all that is wrong in them or deserves a warning."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from crewiis.month import size_limits
from crewiis.month.bids.language import BidError, BidLine, read_line
from crewiis.month.bids.steps import LineSteps, Matcher, bid_steps
from crewiis.month.month import Month
from crewiis.month.records import Person, Rotation
from crewiis.month.rules import BanRule
from crewiis.month.rules.bids import BidStep, WantStep
from crewiis.month.validation import known_person, record_place
from crewiis.month.words import listed
from crewiis.runtime.errors import InputError, InputProblem


@dataclass(frozen=True)
class LineCheck:
    """`matches` counts the rotations, open to the person, that the line wants or rules out.

    It is None for a line that is about the shape of the month, or that has a `fault`.
    """

    matches: int | None = None
    fault: BidError | None = None
    warnings: tuple[str, ...] = ()


def check_bid(month: Month, person: Person, texts: Sequence[str]) -> list[LineCheck]:
    """Read each line as the award would. One that can't be read doesn't hold up the others."""
    read: list[BidLine | BidError] = []
    for text in texts:
        try:
            read.append(read_line(text))
        except BidError as error:
            read.append(error)
    lines = iter(bid_steps(month, person, [line for line in read if isinstance(line, BidLine)]))
    trips = [trip for trip in month.ahead.rotations if month.is_eligible(trip, person)]
    return [
        LineCheck(fault=line) if isinstance(line, BidError) else _checked(month, next(lines), trips)
        for line in read
    ]


def is_about(step: BidStep, trip: Rotation) -> bool:
    """Tell whether a step wants a rotation, or rules it out."""
    if isinstance(step, WantStep):
        return bool(step.weight.of_rotation(trip))
    return isinstance(step, BanRule) and step.forbids(trip)


def _checked(month: Month, line: LineSteps, trips: Sequence[Rotation]) -> LineCheck:
    warnings = tuple(line_warnings(month, line.line))
    if not line.line.days and not line.line.tests:
        return LineCheck(warnings=warnings)
    matches = sum(any(is_about(step, trip) for step in line.listed) for trip in trips)
    return LineCheck(matches, warnings=warnings)


def question_steps(month: Month, person_id: str, text: str) -> tuple[BidStep, ...]:
    """Make the steps of a line that is a person's whole bid. Raises `InputError`."""
    person = known_person(month, person_id)
    try:
        line = read_line(text)
    except BidError as error:
        raise InputError.at(f'bid line "{text[:80]}"', str(error)) from error
    return bid_steps(month, person, [line])[0].asked()


def line_warnings(month: Month, line: BidLine) -> Iterator[str]:
    """Point out what a line names and the month doesn't have."""
    for word, code in month.derived(Matcher).unknown_codes(line.tests):
        yield {
            "pairing": f"the month has no pairing {code}",
            "lands": f"no rotation lands at {code}",
            "layover": f"no rotation has a layover at {code}",
        }[word]
    period, named = month.calendar.period, [v for test in line.tests for v in test.values]
    now, zone = month.frozen_until, month.calendar.zone
    for days in (*line.days, *named):
        if isinstance(days, tuple) and (days[1] < period.start or period.end < days[0]):
            yield f"{days[0]} is outside the period, {period.start} to {period.end}"
        elif isinstance(days, tuple) and now and days[1] < now.astimezone(zone).date():
            yield f"{days[1]} is in the past, which no roster changes"


def read_bids(month: Month) -> tuple[list[list[LineSteps]], list[InputProblem]]:
    """List the bids, most senior first, and warnings. Raises `InputError` with every fault."""
    faults, found = list(_seniority_faults(month)), []
    warnings: list[InputProblem] = []
    for index, person in enumerate(month.crew):
        place, lines = f"crew{record_place(index, person.id)}.bid", []
        if len(person.bid) > size_limits.BID_LINES:
            most = f"{len(person.bid):,} lines; the limit is {size_limits.BID_LINES}"
            faults.append(InputProblem(place, most))
            continue
        for number, text in enumerate(person.bid, 1):
            at = f'{place}, line {number} "{text[:60]}"'
            try:
                lines.append(read_line(text))
                warnings += (InputProblem(at, why) for why in line_warnings(month, lines[-1]))
            except BidError as error:
                faults.append(InputProblem(at, str(error)))
        found.append((person, lines))
    if faults:
        raise InputError(faults)
    found.sort(key=lambda bid: bid[0].seniority or 0)
    return [bid_steps(month, person, lines) for person, lines in found if lines], warnings


def _seniority_faults(month: Month) -> Iterator[InputProblem]:
    holders = defaultdict(list)
    for person in month.crew:
        holders[person.seniority].append(person.id)
    for index, person in enumerate(month.crew):
        place = f"crew{record_place(index, person.id)}.seniority"
        if person.seniority is None and person.bid:
            yield InputProblem(place, "is missing; everyone who bids needs one")
        elif person.seniority is not None and len(holders[person.seniority]) > 1:
            others = listed(other for other in holders[person.seniority] if other != person.id)
            yield InputProblem(place, f"{person.seniority} is also the seniority of {others}")
