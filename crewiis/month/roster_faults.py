"""Where a roster is broken: on whose line, on which trips, and by what."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from crewiis.month.checker import has_legal_roster
from crewiis.month.intervals import overlap
from crewiis.month.month import Month
from crewiis.month.records import Roster, Rotation
from crewiis.month.rules import BanRule, DutyRule, PersonRule, RotationRule, Rule, TotalRule, Unit
from crewiis.month.rules.shapes import DayCount, DayRule
from crewiis.month.tally import Tally
from crewiis.month.words import counted, hmm

OPEN = ""
"""Stands for the person on a seat that nobody has."""


class Fault(NamedTuple):
    """`seats` are the trips involved, each with who is on it. Some faults are of no `rule`."""

    text: str
    person: str | None
    seats: Sequence[tuple[str, str]]
    rule: str = ""


def known_roster(month: Month) -> Roster:
    """Return the kept roster, without people and rotations that the month does not have."""
    return {
        trip: [person for person in team if person in month.person_by_id]
        for trip, team in (month.roster or {}).items()
        if trip in month.rotation_by_id
    }


def roster_faults(month: Month) -> list[Fault]:
    """List all that the kept roster breaks. No seat that has begun is blamed: none can change."""
    if month.roster is None or has_legal_roster(month):
        return []
    roster = known_roster(month)
    tally = month.tally(roster)
    faults = [*_seating(month, roster), *_overlaps(month, tally)]
    for rule in month.rules.values():
        if by := rule.shortfall(tally):
            faults.append(_broken(month, tally.ahead, rule, by))
    return faults


def _seating(month: Month, roster: Roster) -> Iterator[Fault]:
    for trip in month.ahead.rotations:
        team = roster.get(trip.id, ())
        if len(team) > trip.seats:
            text = f"{trip.id} has {len(team)} people for {counted(trip.seats, 'seat')}."
            yield Fault(text, None, [(trip.id, person) for person in team])
        for person in map(month.person_by_id.__getitem__, dict.fromkeys(team)):
            seat = [(trip.id, person.id)]
            if team.count(person.id) > 1:
                yield Fault(f"{person.label} has two seats of {trip.id}.", person.id, seat)
            if not month.is_eligible(trip, person):
                yield Fault(f"{person.label} is not eligible for {trip.id}.", person.id, seat)


def _overlaps(month: Month, tally: Tally) -> Iterator[Fault]:
    for person in month.crew:
        for first, second in combinations(tally.line(person.id), 2):
            is_ahead = second.id not in month.begun and first is not second
            if is_ahead and overlap(first.span, second.span):
                text = f"{person.label} flies {first.id} and {second.id}, which overlap."
                if (rest := second.span[0] - first.bare_span[1]) >= 0:
                    between = f"{hmm(rest)} of rest between {first.id} and {second.id}"
                    text = f"{person.label} has {between}, and needs {hmm(first.rest)}."
                seats = [(t.id, person.id) for t in (first, second) if t.id not in month.begun]
                yield Fault(text, person.id, seats)


def _broken(month: Month, ahead: Tally, rule: Rule, by: int) -> Fault:
    text = rule.sentence(month.calendar)
    if isinstance(rule, RotationRule):
        trip, team = rule.rotation, [person.id for person in ahead.team(rule.rotation.id)]
        people = [*team * (not rule.takes_anyone), *[OPEN] * (len(team) < trip.seats)]
        text += " The roster does not give it to them." if rule.named else f" It is {by} short."
        seats = [(trip.id, person) for person in people]
        return Fault(text, rule.named.id if rule.named else None, seats, rule.id)
    assert isinstance(rule, PersonRule)
    trips = _involved(month, ahead, rule)
    if isinstance(rule, BanRule):
        text += f" They fly {', '.join(trip.id for trip in trips)}."
    elif rule.unit is Unit.NONE:
        text += " The line does not give that."
    else:
        amount = counted(by, rule.unit.value[:-1]) if rule.unit is not Unit.MINUTES else hmm(by)
        text += f" The line misses that by {amount}."
    return Fault(text, rule.person.id, [(trip.id, rule.person.id) for trip in trips], rule.id)


def _involved(month: Month, ahead: Tally, rule: PersonRule) -> Sequence[Rotation]:
    line = ahead.line(rule.person.id)
    if isinstance(rule, BanRule):
        return list(filter(rule.forbids, line))
    if isinstance(rule, TotalRule):
        is_over = rule.is_ceiling or rule.measure(ahead) > rule.limit
        return list(filter(rule.weight.of_rotation, line)) if is_over else []
    if isinstance(rule, DutyRule):
        window = rule.worst(ahead).window
        # A window of rest ends where the duty that is owed it starts.
        return [t for t in line if overlap(t.bare_span, (window[0], window[1] + 1))] or line
    if isinstance(rule, DayRule) and rule.count is DayCount.LONGEST_RUN:
        days = {day for run in rule.runs(ahead) if len(run) > rule.limit for day in run}
        return [trip for trip in line if days.intersection(month.calendar.days_touched(trip))]
    return line
