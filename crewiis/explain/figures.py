"""The numbers that the charts draw."""

from crewiis.explain.causes.facts import ConflictFacts, most_credit
from crewiis.explain.causes.floors import Reach
from crewiis.explain.causes.recognise import cause_of
from crewiis.explain.explanation import CreditRow, Pattern
from crewiis.month.month import Month
from crewiis.month.records import Rotation
from crewiis.month.results.diagnosis import Conflict


def credit_rows(month: Month, conflict: Conflict) -> list[CreditRow]:
    """Set each person of a conflict's cause against their credit window, those at a limit first."""
    month, cause = month.ahead, cause_of(month, conflict)
    facts = ConflictFacts(month, (rule.id for rule in cause.rules))
    reaches: dict[object, int] = {}
    has_lists = any(trip.eligible is not None for trip in month.rotations)
    pinned = {person for trip in month.rotations for person in trip.assigned}
    rows = []
    for person_id in facts.crew:
        person, forced = month.person_by_id[person_id], facts.forced_on(person_id)
        limits = [r for r in (facts.minimums.get(person_id), facts.maximums.get(person_id)) if r]
        is_special = has_lists or forced or person_id in facts.bans or person_id in pinned
        closed = tuple(demand.id for demand in facts.shutting_out(person_id))
        kin = person.base, person.position, person.other_positions, person.fleets
        alike = person_id if is_special else (*kin, closed)
        if alike not in reaches:
            reaches[alike] = facts.reach(person_id)
        low, high = month.rules.credit_window(person_id)
        banked = month.banked_credit(person_id)
        reach, floor = banked + reaches[alike], facts.minimums.get(person_id)
        if floor and cause.found and cause.found.pattern is Pattern.FLOOR:
            reach = Reach(cause.rulebook, floor).most(cause.rulebook)
        rows.append(
            CreditRow(
                person=person_id,
                minimum=low,
                maximum=high,
                forced=banked + most_credit(forced),
                reach=reach,
                offending=tuple(rule.id for rule in limits),
            )
        )
    return sorted(rows, key=lambda row: not row.offending)


def rotations_on_offer(month: Month, conflict: Conflict) -> list[tuple[Rotation, int]]:
    """List the rotations open to people whose minimum is in a conflict, with the seats to fill.

    No rule of the conflict names these, yet their credit is what falls short.
    """
    facts = ConflictFacts(month, conflict.rules)
    owed, offers = frozenset(facts.minimums), []
    for rotation in facts.month.rotations if facts.minimums else ():
        people = owed.intersection(facts.month.eligible(rotation))
        people -= facts.availability.away(owed, rotation)
        if people:
            offers.append((rotation, min(rotation.seats, len(people))))
    return offers
