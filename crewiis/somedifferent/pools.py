"""A month as list colouring: rotations are vertices, people are colours and overlaps are edges.

Further colours, the *fillers*, take the seats that may stay empty.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache

import numpy as np

from crewiis.month.month import Month
from crewiis.month.open_time import deepest_stack
from crewiis.month.records import OpenTime, Rotation
from crewiis.month.rules import BanRule, rule_id
from crewiis.month.rules.staffing import QualificationRule
from crewiis.month.seats import shapes_domains
from crewiis.runtime.control import Control
from crewiis.somedifferent.adjacency import Intervals
from crewiis.somedifferent.bitsets import array_bitset, bitset, member_array
from crewiis.somedifferent.causes import Full, Given, Quota, Taken, Unqualified
from crewiis.somedifferent.reduction import Lists


@dataclass
class BarredAssignment(Exception):
    """Someone is pre-assigned to a rotation that their colour is already removed from."""

    vertex: int
    colour: int


class Pool:
    """Rotations, in order of start, and people who are eligible for no other rotations."""

    def __init__(
        self,
        month: Month,
        rotations: Sequence[Rotation],
        people: Sequence[str],
        qualifications: bool,
        control: Control,
    ) -> None:
        self.month = month
        self.rotations = sorted(rotations, key=lambda rotation: rotation.start)
        self.people = np.array(people, object)
        self.colour_of = {person_id: colour for colour, person_id in enumerate(people)}
        self._control = control
        self._intervals = Intervals([rotation.span for rotation in self.rotations])
        self.eligible = self._eligible()
        seats = [rotation.seats for rotation in self.rotations]
        needs = [month.rules.seats_needed(rotation.id) for rotation in self.rotations]
        self.crew, self._colours = (1 << len(people)) - 1, len(people)
        self._holders = cache(self._holders_on)
        self.quotas = self._quotas() if qualifications else {}
        domains = self._with_stand_ins(needs)
        for vertex in self.quotas:
            # A quota can call for a seat that `cover` does not, so each gets someone or a filler.
            domains[vertex] |= self._fillers(seats[vertex] - needs[vertex])
            needs[vertex] = seats[vertex]
        self.lists = Lists(self._intervals, domains, needs, seats, self.quotas, len(people))

    def names(self, colours: int) -> tuple[str, ...]:
        """List the ids of a set of people."""
        colours &= self.crew
        return tuple(self.people[member_array(colours)].tolist()) if colours else ()

    def removed(self, vertex: int) -> int:
        """Return the eligible people who are ruled out for a rotation."""
        return self.eligible[vertex] & ~self.lists.domains[vertex] & ~self.lists.fixed[vertex]

    def forced(self, vertex: int) -> int:
        """Return the people who must fly a rotation, though no rule assigns them to it."""
        changes = self.lists.changes.get(vertex, ()) if self.lists.fixed[vertex] else ()
        not_given = sum(colours for colours, cause in changes if not isinstance(cause, Given))
        return self.lists.fixed[vertex] & not_given & self.crew

    def deduced(self, vertex: int) -> int:
        """Return those of the removed whose reason is not plain from the records or a full crew."""
        found = 0
        for colours, cause in self.lists.changes.get(vertex, ()):
            match cause:
                case Given():
                    pass
                case Full() if self.lists.fixed[vertex] <= self.crew:
                    pass
                case Taken(other):
                    found |= colours & self.forced(other)
                case Unqualified(quotas):
                    for quota in quotas:
                        found |= colours & self.lapsed(quota)
                case _:
                    found |= colours
        return found & self.removed(vertex)

    def lapsed(self, quota: Quota) -> int:
        """Return the people who would count towards a quota, but for an expiry."""
        return self._holders(quota.code, date.min) & ~quota.holders

    def apply_rules(self) -> None:
        """Apply the activities and pre-assignments in force. Raises `BarredAssignment`."""
        rules = self.month.rules
        for person_id, colour in self.colour_of.items():
            for rule in rules.about(self.month.person_by_id[person_id]):
                self._control.checkpoint()
                if isinstance(rule, BanRule) and shapes_domains(rule):
                    cause = Given(rule.id)
                    for vertex in self._intervals.overlapping(*rule.span).tolist():
                        if rule.forbids(self.rotations[vertex]):
                            self.lists.remove(vertex, 1 << colour, cause)
        for vertex, rotation in enumerate(self.rotations):
            self._control.checkpoint()
            for person_id in rotation.assigned:
                if (cause := Given(rule_id("assigned", rotation.id, person_id))).rule in rules:
                    colour = self.colour_of[person_id]
                    if not self.lists.domains[vertex] >> colour & 1:
                        raise BarredAssignment(vertex, colour)
                    self.lists.fix(vertex, 1 << colour, cause)
        for vertex in self.quotas:  # Before any deduction, as it is the plainer reason.
            self.lists.remove_unqualified(vertex)

    def _eligible(self) -> list[int]:
        known: dict[Hashable, int] = {}
        for rotation in self.rotations:
            self._control.checkpoint()
            if (key := _eligibility(self.month, rotation)) not in known:
                colours = [self.colour_of[person] for person in self.month.eligible(rotation)]
                known[key] = array_bitset(np.array(colours, np.int32))
        return [known[_eligibility(self.month, rotation)] for rotation in self.rotations]

    def _holders_on(self, code: str, day: date) -> int:
        people = self.month.person_by_id
        return bitset(n for person, n in self.colour_of.items() if people[person].holds(code, day))

    def _quotas(self) -> dict[int, tuple[Quota, ...]]:
        quotas: dict[int, tuple[Quota, ...]] = {}
        for vertex, rotation in enumerate(self.rotations):
            for rule in self.month.rules.about(rotation):
                if isinstance(rule, QualificationRule) and rule.limit > 0:
                    holders = self._holders(rule.qualification, rule.last_day)
                    quota = Quota(rule.qualification, holders, rule.limit)
                    quotas[vertex] = (*quotas.get(vertex, ()), quota)
        return quotas

    def _fillers(self, count: int) -> int:
        """Make new colours."""
        self._colours += count
        return ((1 << count) - 1) << (self._colours - count)

    def _with_stand_ins(self, needs: Sequence[int]) -> list[int]:
        """Add to the eligible people a filler for each line of an allowance of open time."""
        domains, allowed = list(self.eligible), defaultdict(list)
        for vertex, rotation in enumerate(self.rotations):
            if needs[vertex] and (allowance := self.month.allowance(rotation)):
                allowed[allowance].append(vertex)
        for allowance, vertices in allowed.items():
            deepest = deepest_stack(self.rotations[vertex] for vertex in vertices)
            stand_ins = self._fillers(min(allowance.depth, deepest))
            for vertex in vertices:
                domains[vertex] |= stand_ins
        return domains


def _eligibility(month: Month, rotation: Rotation) -> Hashable:
    """Return a key that only rotations with the same eligible people share."""
    if rotation.eligible is None and not rotation.assigned:
        return rotation.pool_key, month.still_away(rotation)
    return rotation.id


def split_month(month: Month, qualifications: bool, control: Control) -> Iterator[Pool]:
    """Split a month into pools that share no person and no open time: usually bases and seats."""
    alike: dict[Hashable, list[Rotation]] = defaultdict(list)
    for rotation in month.rotations:
        alike[_eligibility(month, rotation), month.allowance(rotation)].append(rotation)

    def takers(rotation: Rotation) -> Iterator[str | OpenTime]:
        control.checkpoint()
        yield from month.eligible(rotation)
        if (allowance := month.allowance(rotation)) and allowance.depth:
            yield allowance

    keys_of: dict[str | OpenTime, list[Hashable]] = defaultdict(list)
    for key, rotations in alike.items():
        for taker in takers(rotations[0]):
            keys_of[taker].append(key)
    place = {person.id: index for index, person in enumerate(month.crew)}
    while alike:
        groups, people = [alike.pop(next(iter(alike)))], []
        for group in groups:
            for taker in takers(group[0]):
                if taker in keys_of:
                    people += [taker] if isinstance(taker, str) else []
                    groups += [alike.pop(key) for key in keys_of.pop(taker) if key in alike]
        people.sort(key=place.__getitem__)
        rotations = [rotation for group in groups for rotation in group]
        yield Pool(month, rotations, people, qualifications, control)
