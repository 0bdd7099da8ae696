"""Taking a trip off a kept roster's line, and into open time."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import replace

from crewiis.explain.changes import describe_applied
from crewiis.month.edits import unpin
from crewiis.month.groups import by_seniority
from crewiis.month.month import Month
from crewiis.month.records import Relaxation
from crewiis.month.rules import BanRule, PersonRule, Rule, rule_id
from crewiis.month.rules.shapes import is_liftable
from crewiis.month.rules.staffing import CoverRule
from crewiis.month.validation import known_rotation
from crewiis.runtime.errors import InputError

BECAUSE = "Because"
"""How the note begins on a relaxation that came with an open seat."""


def leave_open(
    month: Month, trip: str, seats: int | None = 1, giver: str | None = None, note: str = ""
) -> Month:
    """Take `giver` off a trip or else the most junior, and relax just what that breaks.

    Those who are pinned or pre-assigned to it go last. Raises `InputError` if a locked rule breaks,
    or if the trip has begun.
    """
    require_not_begun(month, trip)
    rotation, roster = month.rotation_by_id[trip], month.roster or {}
    team = by_seniority(month.person_by_id[person] for person in roster.get(trip, ()))[::-1]
    team.sort(key=lambda person: (person.id != giver, person.id in rotation.assigned))
    leaving = {trip: [person.id for person in team[:seats]]}
    return with_breaks_allowed(month, taken_off(month, leaving), f"{trip} was left open", note)


def require_not_begun(month: Month, trip: str) -> None:
    """Raise `InputError` for a rotation that is unknown, or whose crew can no longer change."""
    if known_rotation(month, trip).id in month.begun:
        raise InputError.at(trip, "it has begun, so its crew can't change")


def taken_off(month: Month, leaving: Mapping[str, Sequence[str]]) -> Month:
    """Take people off rotations in the kept roster, with their pins and their call-outs."""
    roster = dict(month.roster or {})
    for trip, people in leaving.items():
        roster[trip] = [person for person in roster.get(trip, ()) if person not in people]
        for person in set(people).intersection(month.pins.get(trip, ())):
            month = unpin(month, trip, person)
    return without_lifts(month, leaving).with_roster(roster)


def without_lifts(month: Month, leaving: Mapping[str, Sequence[str]]) -> Month:
    """Take back the call-outs and the like that people needed for rotations which they leave."""

    def still_needed(change: Relaxation) -> Relaxation | None:
        rule = month.stated_rules[change.rule]
        if not change.for_ or not isinstance(rule, BanRule):
            return change
        trips = tuple(t for t in change.for_ if rule.person.id not in leaving.get(t, ()))
        return replace(change, for_=trips) if trips else None

    kept = tuple(filter(None, map(still_needed, month.relaxations)))
    return month if kept == month.relaxations else month.with_relaxations(kept)


def with_breaks_allowed(before: Month, after: Month, cause: str, seat_note: str = "") -> Month:
    """Relax what a step has made the kept roster break, and nothing that it broke already.

    `cause` is a clause, such as "R17 was left open". Raises `InputError` if a locked rule breaks.
    A limit that is law stays broken.
    """
    people = _lines_touched(before, after)
    known, broken = shortfalls(before, people), shortfalls(after, people)
    lacking = sum(by for rule, by in broken.items() if isinstance(after.rules[rule], CoverRule))
    if lacking > sum(by for own, by in known.items() if isinstance(before.rules[own], CoverRule)):
        opened = (
            Relaxation(rule.id, min(lost, rule.limit), seat_note)
            for trip, lost in _seats_lost(before, after).items()
            if (rule := after.rules.get(rule_id(CoverRule.kind, trip))) and rule.limit
        )
        after = _relaxed(after, list(opened), cause)
        broken = shortfalls(after, people)
    worse = ((after.rules[rule], by - known.get(rule, 0)) for rule, by in broken.items())
    tally, note = after.tally(after.roster or {}).ahead, f"{BECAUSE} {cause}"

    def allowing(rule: Rule, by: int) -> Relaxation:
        if not is_liftable(rule):
            return rule.eased(by, note)
        trips = filter(rule.forbids, tally.line(rule.person.id))
        return Relaxation(rule.id, note=note, for_=tuple(trip.id for trip in trips))

    return _relaxed(after, [allowing(r, by) for r, by in worse if by > 0 and not r.is_law], cause)


def _lines_touched(before: Month, after: Month) -> set[str]:
    """Find the people whose trips or activities differ."""
    people, old, new = set[str](), before.roster or {}, after.roster or {}
    for trip in old.keys() | new.keys():
        is_same = before.rotation_by_id.get(trip) is after.rotation_by_id.get(trip)
        if not is_same or old.get(trip) != new.get(trip):
            people.update(old.get(trip, ()), new.get(trip, ()))
    own = before.activities_by_person
    return people | {p for p, its in after.activities_by_person.items() if its != own.get(p)}


def shortfalls(month: Month, people: Set[str]) -> dict[str, int]:
    """Say by how much the kept roster misses the rotations' rules, and those of some people."""
    tally = month.tally(month.roster or {})
    own = (
        r for r in month.rules.values() if not isinstance(r, PersonRule) or r.person.id in people
    )
    return {rule.id: by for rule in own if (by := rule.shortfall(tally))}


def _seats_lost(before: Month, after: Month) -> dict[str, int]:
    def unfilled(month: Month, trip: str) -> int:
        rotation = month.rotation_by_id.get(trip)
        return rotation.seats - len((month.roster or {}).get(trip, ())) if rotation else 0

    lost = ((t.id, unfilled(after, t.id) - unfilled(before, t.id)) for t in after.rotations)
    return {trip: seats for trip, seats in lost if seats > 0}


def _relaxed(month: Month, changes: list[Relaxation], cause: str) -> Month:
    for change in changes:
        if change.rule in month.locked:
            locked = month.rules[change.rule].sentence(month.calendar)
            raise InputError.at("", f"A locked rule would break if {cause}: {locked}")
    return month.relax(*changes) if changes else month


def costs_since(before: Month, after: Month) -> list[str]:
    """Word the relaxations that a step has added, but for the seats that it left open."""
    told, known = (
        zip(after.relaxations, describe_applied(after), strict=True),
        set(before.relaxations),
    )
    added = ((after.stated_rules[r.rule], words) for r, words in told if r not in known)
    return [f"{words}." for rule, words in added if not isinstance(rule, CoverRule)]
