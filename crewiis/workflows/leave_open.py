"""Taking a trip off a kept roster's line, and into open time."""

from crewiis.month.edits import unpin
from crewiis.month.groups import by_seniority
from crewiis.month.month import Month
from crewiis.month.open_time import seats_stood_in
from crewiis.month.records import Relaxation
from crewiis.month.rules import Rule, rule_id
from crewiis.month.rules.staffing import CoverRule
from crewiis.runtime.errors import InputError


def leave_open(
    month: Month, trip: str, seats: int | None = 1, giver: str | None = None, note: str = ""
) -> Month:
    """Take `giver` off a trip or else the most junior, and relax just what that breaks.

    Those who are pinned or pre-assigned to it go last. Raises `InputError` if a locked rule breaks.
    """
    rotation, roster = month.rotation_by_id[trip], dict(month.roster or {})
    team = by_seniority(month.person_by_id[person] for person in roster.get(trip, ()))[::-1]
    team.sort(key=lambda person: (person.id != giver, person.id in rotation.assigned))
    leaving = [person.id for person in team[:seats]]
    roster[trip] = [person for person in roster.get(trip, ()) if person not in leaving]
    for person in set(leaving).intersection(month.pins.get(trip, ())):
        month = unpin(month, trip, person)
    month = month.with_roster({own: team for own, team in roster.items() if team})
    if any(isinstance(rule, CoverRule) for rule, _ in _broken(month)):
        month = _relaxed(month, trip, Relaxation(rule_id(CoverRule.kind, trip), len(leaving), note))
    for rule, by in _broken(month):
        month = _relaxed(month, trip, rule.eased(by, f"Because {trip} was left open"))
    return month


def _broken(month: Month) -> list[tuple[Rule, int]]:
    roster = month.roster or {}
    tally = month.tally(roster, [trip for trip, _ in seats_stood_in(month, roster)])
    return [(rule, by) for rule in month.rules.values() if (by := rule.shortfall(tally))]


def _relaxed(month: Month, trip: str, change: Relaxation) -> Month:
    if change.rule in month.locked:
        locked = month.rules[change.rule].sentence(month.calendar)
        raise InputError.at("", f"{trip} can't be left open while this is locked: {locked}")
    return month.relax(change)
