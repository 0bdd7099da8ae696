"""The plain roster checker. It alone may call a month feasible."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from crewiis.month.intervals import overlap
from crewiis.month.month import Month
from crewiis.month.open_time import seats_stood_in
from crewiis.month.records import Roster
from crewiis.month.validation import require_valid
from crewiis.month.words import counted


def check_roster(month: Month, roster: Roster, rules: Iterable[str] | None = None) -> list[str]:
    """List, in words, what is wrong with a roster under `rules` (by default all in force)."""
    require_valid(month)
    faults = list(_seating_faults(month, roster))
    if faults:
        return faults
    begun, month = month.begun, month.ahead
    rules = list(month.rules if rules is None else rules)
    tally = month.tally(roster, [trip for trip, _ in seats_stood_in(month, roster, rules)])
    for person_id in dict.fromkeys(person for team in roster.values() for person in team):
        faults += [
            f"{person_id} flies {first.id} and {second.id}, which overlap"
            for first, second in pairwise(tally.line(person_id))
            if overlap(first.span, second.span)
        ]
    for trip in (month.rotation_by_id[own] for own in roster if begun and own not in begun):
        away = month.still_away(trip).intersection(roster[trip.id])
        faults += [
            f"{p} flies {trip.id}, which overlaps a trip of theirs that has begun" for p in away
        ]
    for rule_id in rules:
        rule = month.rules[rule_id]
        if rule.shortfall(tally):
            faults.append(f"{rule_id} is broken: {rule.sentence(month.calendar)}")
    return faults


def confirmed(month: Month, roster: Roster, rules: Iterable[str] | None = None) -> Roster:
    """Let a solver's roster out, once it is checked. One that fails is a fault of the program."""
    if faults := check_roster(month, roster, rules):
        raise RuntimeError(f"the solver's roster failed its check: {faults[0]}")
    return roster


def has_legal_roster(month: Month) -> bool:
    """Tell whether a month keeps a roster that meets its rules. Each month is checked once."""
    if "_has_legal_roster" not in vars(month):
        was_legal = bool(month.requests) and has_legal_roster(month.without_steps)
        rules = month.steps if was_legal else None
        is_legal = month.roster is not None and not check_roster(month, month.roster, rules)
        vars(month)["_has_legal_roster"] = is_legal
    return bool(vars(month)["_has_legal_roster"])


def past_changed(month: Month, roster: Roster) -> Iterator[str]:
    """Name each rotation that has begun, and to which a roster gives another crew."""
    for rotation_id, flown_by in month.begun.items():
        if sorted(roster.get(rotation_id, ())) != sorted(flown_by):
            yield f"{rotation_id} has begun, so its crew can't change"


def _seating_faults(month: Month, roster: Roster) -> Iterator[str]:
    yield from past_changed(month, roster)
    for rotation_id, team in roster.items():
        if rotation_id in month.begun:
            continue
        rotation = month.rotation_by_id.get(rotation_id)
        if rotation is None:
            yield f"there is no rotation {rotation_id}"
            continue
        if len(team) > rotation.seats:
            yield f"{rotation_id} has {len(team)} people for {counted(rotation.seats, 'seat')}"
        if len(set(team)) < len(team):
            yield f"someone holds two seats of {rotation_id}"
        for person_id in team:
            person = month.person_by_id.get(person_id)
            if person is None or not month.is_eligible(rotation, person):
                yield f"{person_id} is not eligible for {rotation_id}"
