"""Reading the bids of a month, with all that is wrong in them or deserves a warning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from crewiis.month import size_limits
from crewiis.month.bids.language import BidError, BidLine, read_line
from crewiis.month.bids.matching import Matcher
from crewiis.month.bids.steps import LineSteps, bid_steps
from crewiis.month.imported import WrittenLine
from crewiis.month.month import Month
from crewiis.month.records import Person, Rotation
from crewiis.month.rules import BanRule
from crewiis.month.rules.bids import BidStep, WantStep
from crewiis.month.seniority import rivals
from crewiis.month.validation import known_person, record_place
from crewiis.month.words import counted, listed, verb
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError, InputProblem

_WITHOUT_DETAIL = {
    "duty on": ("duties", "takes the whole trip as one"),
    **dict.fromkeys(("departs", "departure"), ("legs", "goes by the report")),
    **dict.fromkeys(("flights", "duty legs", "duty flights"), ("legs", "counts none there")),
}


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
            "flies to": f"no rotation flies to {code}",
            "layover": f"no rotation has a layover at {code}",
        }[word]
    for word in dict.fromkeys(test.word for test in line.tests if test.word in _WITHOUT_DETAIL):
        part, effect = _WITHOUT_DETAIL[word]
        if bare := month.derived(_lacking)[part]:
            has = verb(bare, "lists", "list")
            yield f'{counted(bare, "rotation")} {has} no {part}, so "{word}" {effect}'
    period, named = month.calendar.period, [v for test in line.tests for v in test.values]
    now, zone = month.frozen_until, month.calendar.zone
    for days in (*line.days, *named):
        if isinstance(days, tuple) and (days[1] < period.start or period.end < days[0]):
            yield f"{days[0]} is outside the period, {period.start} to {period.end}"
        elif isinstance(days, tuple) and now and days[1] < now.astimezone(zone).date():
            yield f"{days[1]} is in the past, which no roster changes"


def _lacking(month: Month) -> dict[str, int]:
    trips = month.rotation_by_id.values()
    return {
        "duties": sum(not trip.duties for trip in trips),
        "legs": sum(not any(duty.legs for duty in trip.duties) for trip in trips),
    }


def read_bids(
    month: Month, control: Control | None = None
) -> tuple[list[list[LineSteps]], list[InputProblem]]:
    """List the bids, most senior first and else in the crew's order, and warnings.

    Raises `InputError` with every fault, or `Stopped`.
    """
    control = control or Control(None)
    faults = [InputProblem(f"{_place(month, n)}.seniority", why) for n, why in unranked(month)]
    found, warnings, warned = [], list(_unstated_warning(month)), dict[str, list[str]]()
    for index, person in enumerate(month.crew):
        control.checkpoint()
        if len(person.bid) > size_limits.BID_LINES:
            most = f"{len(person.bid):,} lines; the limit is {size_limits.BID_LINES}"
            faults.append(InputProblem(f"{_place(month, index)}.bid", most))
            continue
        lines = []
        for number, text in enumerate(person.bid, 1):
            try:
                lines.append(read_line(text))
                if text not in warned:
                    warned[text] = list(line_warnings(month, lines[-1]))
                listing, causes = warnings, warned[text]
            except BidError as error:
                listing, causes = faults, [str(error)]
            for cause in causes:
                at = f'{_place(month, index)}.bid, line {number} "{text[:60]}"'
                listing.append(InputProblem(at, cause))
        if lines and not faults:
            found.append((person.seniority or 0, bid_steps(month, person, lines)))
    if faults:
        raise InputError(faults)
    return [bid for _, bid in sorted(found, key=lambda pair: pair[0])], warnings


def _place(month: Month, index: int) -> str:
    return f"crew{record_place(index, month.crew[index].id)}"


def unranked(month: Month) -> Iterator[tuple[int, str]]:
    """Yield the index of each person whose seniority would stop an award, with the cause."""
    clashes = rivals(month)
    for index, person in enumerate(month.crew):
        if person.seniority is None and person.bid:
            yield index, "is missing; everyone who bids needs one"
        elif rival := clashes.get(person.id):
            also = f"{person.seniority} is also the seniority of {rival.id}"
            yield index, f"{also}; only people who can share no rotation may have the same"


def unstated_lines(month: Month, person: Person | None = None) -> list[WrittenLine]:
    """List the lines that the import could not state, of one person or of all the crew."""
    people = (person.id,) if person else month.person_by_id
    written = month.imported.bid_lines if month.imported else ()
    return [line for line in written if line.fault and line.crew in people]


def _unstated_warning(month: Month) -> Iterator[InputProblem]:
    if lines := unstated_lines(month):
        people = listed(dict.fromkeys(month.person_by_id[line.crew].label for line in lines))
        yield InputProblem(
            "imported.bid_lines",
            f"{counted(len(lines), 'bid line')} of {people} could not be stated at import, and"
            f" {verb(len(lines), 'takes', 'take')} no part in the award",
        )
