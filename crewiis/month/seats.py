"""The pair level's seats, and the ids of its rules."""

import re

from crewiis.month.availability import Availability
from crewiis.month.intervals import overlap
from crewiis.month.month import Month
from crewiis.month.records import Rotation
from crewiis.month.rules import Rule, rule_id, split_rule_id
from crewiis.month.words import listed
from crewiis.runtime.errors import InputError

Seat = tuple[str, int]
"""A rotation's id, and a seat's number from 1."""

_PAIR_KINDS = ("qual", "min", "max")

MOST_SEATS = 20_000
MOST_SEATS_TIMES_CREW = 12_000_000
_DOMAIN_KINDS = ("cover", "assigned", "activity")

_SEAT = re.compile(r"(.*)#([1-9][0-9]{0,5})", re.DOTALL)


def side_rules(month: Month) -> list[str]:
    """List the ids of the month's own rules that are rules at the pair level too."""
    return [rule.id for rule in month.rules.values() if rule.kind in _PAIR_KINDS]


def shapes_domains(rule: Rule) -> bool:
    """Tell whether a rule says which seats there are, or who may take them."""
    return rule.kind in _DOMAIN_KINDS


def require_pair_level(month: Month) -> None:
    """Raise `InputError` if the thesis's model can't state the month, or can't hold it."""
    beyond = [r for r in month.rules.values() if r.kind not in _PAIR_KINDS + _DOMAIN_KINDS]
    if beyond:
        kinds = listed(dict.fromkeys(rule.kind for rule in beyond), joiner="or")
        raise pair_level_error(
            f"the thesis's model has no {kinds} rules, and this month has {len(beyond):,}, "
            f"such as {beyond[0].id}"
        )
    seats = sum(rotation.seats for rotation in month.ahead.rotations)
    if seats > MOST_SEATS or seats * len(month.crew) > MOST_SEATS_TIMES_CREW:
        raise pair_level_error(
            f"{seats:,} seats and {len(month.crew):,} crew are too many for the thesis's model, "
            f"which takes {MOST_SEATS:,} seats and {MOST_SEATS_TIMES_CREW:,} seats times crew"
        )


def pair_level_error(reason: str) -> InputError:
    """Refuse the pair level, and say what to do instead."""
    return InputError.at("--level pairs", f"{reason}; use --level rules")


def fixed_crew(month: Month, rotation: Rotation) -> list[str]:
    """List the people of a rotation's first seats: the pre-assignments still in force."""
    assigned = rotation.assigned
    return [
        person for person in assigned if rule_id("assigned", rotation.id, person) in month.rules
    ]


def seat_domains(month: Month) -> dict[Seat, tuple[str, ...]]:
    """List who may take each seat. A seat that nobody may take makes the empty set a conflict."""
    month, everyone = month.ahead, frozenset(month.person_by_id)
    availability = Availability(month, month.rules.values())
    domains = {}
    for rotation in month.rotations:
        away = availability.away(everyone, rotation) | month.still_away(rotation)
        free = tuple(person for person in month.eligible(rotation) if person not in away)
        fixed = [() if person in away else (person,) for person in fixed_crew(month, rotation)]
        for number, people in enumerate([*fixed, *[free] * (rotation.seats - len(fixed))], 1):
            domains[rotation.id, number] = people
    return domains


def overlap_id(first: Seat, second: Seat) -> str:
    """Name the rule that two seats have different people, such as `overlap:R1#1:R2#3`."""
    return rule_id("overlap", *(f"{rotation}#{number}" for rotation, number in (first, second)))


def overlap_seats(month: Month, rule: str) -> tuple[Seat, Seat] | None:
    """Read a pair-level id: an overlap's seats, or None for one of the month's own rules.

    Raises `InputError` for an id that is neither.
    """
    kind, *parts = split_rule_id(rule)
    if kind in _PAIR_KINDS and rule in month.rules:
        return None
    if kind == "overlap" and len(parts) == 2:
        first, second = (_seat(month, part) for part in parts)
        if first and second and first != second:
            spans = (month.rotation_by_id[rotation].span for rotation, _ in (first, second))
            if overlap(*spans):
                return first, second
    raise InputError.at(rule, "the month has no such rule at the pair level")


def _seat(month: Month, text: str) -> Seat | None:
    match = _SEAT.fullmatch(text)
    if match is None or match[1] not in month.rotation_by_id or match[1] in month.begun:
        return None
    number = int(match[2])
    return (match[1], number) if number <= month.rotation_by_id[match[1]].seats else None
