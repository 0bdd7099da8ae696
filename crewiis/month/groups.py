"""People who share their flying: who they are, and how much room their hours leave."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from crewiis.month.month import Month
from crewiis.month.records import Person, Roster, Rotation
from crewiis.month.rules import Subject
from crewiis.month.words import group_name


def by_seniority(people: Iterable[Person]) -> list[Person]:
    """Put the most senior first. Those with no number come last, in the order given."""
    return sorted(people, key=lambda person: person.seniority or math.inf)


@dataclass(frozen=True)
class Room:
    """How far a roster leaves a group's line holders from their limits, in minutes in all.

    `unused` is below their maximums, and None if someone has none. `above` is over their minimums.
    """

    line_holders: int
    reserves: int
    unused: int | None
    above: int

    @property
    def each(self) -> int | None:
        """The unused credit of a line holder, on average."""
        return None if self.unused is None else self.unused // max(1, self.line_holders)


@dataclass(frozen=True, eq=False)
class Group:
    """Crew who share no rotation with anyone else, and their rotations.

    It `has_namesake` if another group is of the same base and position.
    """

    crew: tuple[Person, ...]
    rotations: tuple[Rotation, ...]
    has_namesake: bool = False

    @cached_property
    def key(self) -> tuple[str, str, str]:
        """The base, position and fleet that all its rotations share, each empty if they differ."""
        base, position, fleet = (
            codes.pop() if len(codes := {trip.pool_key[n] for trip in self.rotations}) == 1 else ""
            for n in range(3)
        )
        return base, position, fleet

    @property
    def name(self) -> str:
        """Such as "CLE CA"; nothing if its people share neither base nor position."""
        name = group_name(self.crew or self.rotations)
        if not self.has_namesake:
            return name
        own = self.key[2] or f"(with {(self.crew or self.rotations)[0].id})"
        return f"{name or 'The crew'} {own}"

    @cached_property
    def _members(self) -> frozenset[tuple[type, str]]:
        records: tuple[Subject, ...] = (*self.crew, *self.rotations)
        return frozenset((type(record), record.id) for record in records)

    def has(self, record: Subject) -> bool:
        """Tell whether a person or a rotation is one of its own."""
        return (type(record), record.id) in self._members

    def owns(self, month: Month, rule: str) -> bool:
        """Tell whether a rule of the month binds this group."""
        return any(map(self.has, month.stated_rules[rule].records))

    def month_of(self, month: Month) -> Month:
        """Cut a month down to this group. Of the roster it keeps what has begun."""
        people = {person.id for person in self.crew}
        trips = {trip.id for trip in self.rotations}
        past = {trip: team for trip, team in month.begun.items() if team and trip in trips}
        relaxations = (
            replace(r, for_=r.for_ and tuple(trip for trip in r.for_ if trip in trips))
            for r in month.relaxations
            if self.owns(month, r.rule)
        )
        return Month(
            self.crew,
            self.rotations,
            tuple(activity for activity in month.activities if activity.crew in people),
            tuple(relaxations),
            tuple(rule for rule in month.locked if self.owns(month, rule)),
            timezone=month.timezone,
            period=month.calendar.period,
            limits=month.limits,
            policy=month.policy,
            open_time=month.open_time,
            roster=None if month.frozen_until is None else past,
            frozen_until=month.frozen_until,
            grants=tuple(grant for grant in month.grants if grant.crew in people),
        )


def groups_of(month: Month) -> list[Group]:
    """Split a month into groups, in the order of the crew. Get them with `month.derived`.

    Rotations under one allowance of open time compete for it, so they are of one group.
    """
    leader: dict[object, object] = {}

    def find(node: object) -> object:
        while (above := leader.setdefault(node, node)) != node:
            leader[node] = leader[above]
            node = above
        return node

    pools = [trip.pool_key if trip.eligible is None else (trip.id,) for trip in month.rotations]
    seen = set[object]()
    for trip, pool in zip(month.rotations, pools, strict=True):
        allowance = month.allowance(trip)
        linked = (*(() if pool in seen else month.open_to(trip)), *trip.assigned)
        linked += month.begun.get(trip.id, ())
        for other in (*linked, *[allowance] * bool(allowance and allowance.depth)):
            leader[find(other)] = find(pool)
        seen.add(pool)
    found: dict[object, tuple[list[Person], list[Rotation]]] = {}
    for person in month.crew:
        found.setdefault(find(person.id), ([], []))[0].append(person)
    for trip, pool in zip(month.rotations, pools, strict=True):
        found.setdefault(find(pool), ([], []))[1].append(trip)
    groups = [Group(tuple(crew), tuple(trips)) for crew, trips in found.values()]
    names = Counter(group.name for group in groups if group.rotations)
    return [replace(group, has_namesake=names[group.name] > 1) for group in groups]


def group_of(month: Month, rule: str) -> Group:
    """Find the group that a rule binds."""
    return next(group for group in month.derived(groups_of) if group.owns(month, rule))


def room_of(month: Month, crew: Iterable[Person], roster: Roster) -> Room:
    """Measure the room that a roster leaves some people."""
    month = month.ahead
    tally, everyone = month.tally(roster), list(crew)
    holders = [person.id for person in everyone if not person.reserve]
    lows, highs = ([month.rules.credit_window(p)[side] for p in holders] for side in (0, 1))
    credit = sum(map(tally.credit, holders))
    unused = None if None in highs else sum(filter(None, highs)) - credit
    floors = (max(low or 0, month.banked_credit(p)) for p, low in zip(holders, lows, strict=True))
    return Room(len(holders), len(everyone) - len(holders), unused, credit - sum(floors))
