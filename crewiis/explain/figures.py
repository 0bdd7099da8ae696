"""The numbers that the charts draw."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from crewiis.explain.causes.facts import ConflictFacts, most_credit
from crewiis.explain.causes.floors import Reach
from crewiis.explain.causes.recognise import Cause
from crewiis.explain.explanation import CreditRow, Load, Pattern
from crewiis.month.month import Month
from crewiis.month.records import Rotation
from crewiis.month.results.diagnosis import Conflict
from crewiis.month.rules import BanRule, RotationRule


def credit_rows(month: Month, conflict: Conflict) -> list[CreditRow]:
    """Set each person of a conflict's cause against their credit window, those at a limit first."""
    cause = Cause(month, conflict)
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


def load_profile(
    month: Month, rotation_ids: Iterable[str], qualification: str | None = None
) -> list[Load]:
    """Follow the seats that some rotations need, and the people free to fill them, through time.

    While any of the rotations is under way, a person counts if they could fly one of those. With a
    `qualification`, only its holders and the seats that require it count.
    """
    wanted = [
        rule.id
        for trip in map(month.rotation_by_id.__getitem__, rotation_ids)
        for rule in month.rules.about(trip)
        if isinstance(rule, RotationRule) and not rule.named and rule.qualification == qualification
    ]
    facts = ConflictFacts(
        month, [*wanted, *(r.id for r in month.rules.values() if isinstance(r, BanRule))]
    )
    if not facts.demands:
        return []
    spans = np.array([demand.rotation.span for demand in facts.demands])
    pools = defaultdict(list)
    for index, demand in enumerate(facts.demands):
        pools[facts.able(demand)].append(index)
    options = defaultdict(list)
    for pool, indexes in pools.items():
        for person in pool:
            options[person].append(np.array(indexes))

    window = spans.min(), spans.max()
    away = {
        person: np.clip([ban.span for ban in facts.bans[person]], *window)
        for person in options.keys() & facts.bans.keys()
    }
    minutes = np.unique(np.concatenate([spans, *away.values()]))
    needed = _cover(minutes, spans, np.array([demand.limit for demand in facts.demands]))
    supply = np.zeros(len(minutes), np.int64)
    for person, parts in options.items():
        usable, absences = spans[np.concatenate(parts)], away.get(person, spans[:0])
        for start, end in absences:
            usable = usable[(usable[:, 1] <= start) | (end <= usable[:, 0])]
        supply += np.where(needed > 0, _cover(minutes, usable) > 0, _cover(minutes, absences) == 0)
    return list(map(Load, minutes.tolist(), needed.tolist(), supply.tolist()))


def _cover(
    minutes: NDArray[np.int64], spans: NDArray[np.int64], sizes: NDArray[np.int64] | None = None
) -> NDArray[np.int64]:
    """Add up the spans under way from each of the minutes on."""
    opening, closing = (
        np.bincount(np.searchsorted(minutes, spans[:, end]), sizes, len(minutes)) for end in (0, 1)
    )
    return np.cumsum(opening - closing).astype(np.int64)


def rotations_on_offer(month: Month, conflict: Conflict) -> list[tuple[Rotation, int]]:
    """List the rotations open to people whose minimum is in a conflict, with the seats to fill.

    No rule of the conflict names these, yet their credit is what falls short.
    """
    facts = ConflictFacts(month, conflict.rules)
    owed, offers = frozenset(facts.minimums), []
    for rotation in month.rotations if facts.minimums else ():
        people = owed.intersection(month.eligible(rotation))
        people -= facts.availability.away(owed, rotation)
        if people:
            offers.append((rotation, min(rotation.seats, len(people))))
    return offers
