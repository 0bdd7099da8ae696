"""A month as it lies ahead: what has begun becomes activities, and the rules allow for it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from crewiis.month.bids.steps import granted_rule
from crewiis.month.records import (
    Flown,
    Rotation,
)
from crewiis.month.rules import RotationRule, RuleSet, stated_rules
from crewiis.runtime.errors import InputError

if TYPE_CHECKING:
    from crewiis.month.month import Month


def as_flown(month: "Month", seats: Iterable[tuple[Rotation, str]]) -> list[Flown]:
    """Turn rotations, each with someone who flies it, into those people's activities."""
    taken, flown = {activity.id for activity in month.activities}, []
    for trip, person in seats:
        name = f"{trip.id} of {person}"
        while name in taken:
            name += "'"
        taken.add(name)
        terms: dict[str, Any] = {"rest": trip.rest, "duties": trip.duties, "trip": trip}
        own = trip.start, trip.end, "flying so far", trip.credit
        flown.append(Flown(name, person, *own, work=True, **terms))
    return flown


def projected(month: "Month") -> "Month":
    behind = tuple(map(month.rotation_by_id.__getitem__, month.begun))
    flown = as_flown(month, ((trip, p) for trip in behind for p in month.begun[trip.id]))
    return replace(
        month,
        rotations=tuple(trip for trip in month.rotations if trip.id not in month.begun),
        activities=(*month.activities, *flown),
        period=month.calendar.period,
        behind=behind,
    )


def under_way(ahead: "Month") -> list[Flown]:
    first = min((trip.span[0] for trip in ahead.rotations), default=0)
    return [own for own in ahead.activities if isinstance(own, Flown) and own.span[1] > first]


def past_rules(ahead: "Month") -> list[str]:
    rules = (
        rule for rule in ahead.derived(rules_as_stated).values() if isinstance(rule, RotationRule)
    )
    return [rule.id for rule in rules if rule.rotation.id in ahead.begun]


def rules_as_stated(month: "Month") -> RuleSet:
    if month.begun and not month.behind:
        return month.derived(projected).derived(rules_as_stated)
    rules = stated_rules(month)
    if month.frozen_until is not None:
        nothing_more = month.tally({})
        rules.update({key: rule.given_the_past(nothing_more) for key, rule in rules.items()})
    for index, grant in enumerate(month.grants):
        try:
            granted = granted_rule(month, grant)
        except ValueError as error:
            raise InputError.at(f"grants[{index}] ({grant.id}).line", str(error)) from error
        rules[granted.id] = granted
    return rules
