"""What a conflict's rules say when read together. Rules outside the conflict play no part."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sized
from functools import cached_property
from typing import TypeVar

from crewiis.month.availability import Availability
from crewiis.month.intervals import heaviest_line, overlap
from crewiis.month.month import Month
from crewiis.month.records import OpenTime, Rotation
from crewiis.month.rules import PersonRule, RotationRule, Rule, TotalRule, Unit
from crewiis.month.rules.shapes import CREDIT, Weight

_Rule = TypeVar("_Rule", bound=Rule)


def most_credit(rotations: Iterable[Rotation], weight: Weight = CREDIT) -> int:
    """Find the most that one person can fly."""
    return heaviest_line((trip.span, weight.of_rotation(trip)) for trip in rotations)


def ceiling_of(rule: TotalRule) -> int | None:
    """Return the most that a total allows, if it has a most."""
    return rule.limit if rule.is_ceiling else rule.cap


class ConflictFacts:
    """The people, rotations and sums behind a set of rules."""

    def __init__(self, month: Month, rule_ids: Iterable[str]) -> None:
        self.month = month = month.ahead
        self.calendar = month.calendar
        self.rules = [month.rules[rule] for rule in rule_ids if rule in month.rules]
        self.demands = sorted(self.of(RotationRule), key=lambda rule: rule.rotation.span[0])
        self.rotations = list({rule.rotation.id: rule.rotation for rule in self.demands}.values())
        self.covers = [rule for rule in self.demands if rule.takes_anyone]
        self.quals = [rule for rule in self.demands if rule.qualification]
        self.pins = [rule for rule in self.demands if rule.named]
        self.needs = [rule for rule in self.demands if not rule.named]
        totals = self.of(TotalRule)
        self.floors = [rule for rule in totals if not rule.is_ceiling and rule.limit]
        self.ceilings = [rule for rule in totals if ceiling_of(rule) is not None]
        credits = [r for r in totals if r.weight is CREDIT and r.unit is Unit.MINUTES]
        self.minimums = {rule.person.id: rule for rule in credits if not rule.is_ceiling}
        self.maximums = {rule.person.id: rule for rule in credits if rule.is_ceiling}
        self.availability = Availability(month, self.rules)
        self.bans, self.able = self.availability.bans, self.availability.eligibility.able

    def of(self, shape: type[_Rule]) -> list[_Rule]:
        """List the rules of one shape."""
        return [rule for rule in self.rules if isinstance(rule, shape)]

    def only(self, *allowed: Sized) -> bool:
        """Tell whether there are no rules but the bans and the given ones."""
        return sum(map(len, (*allowed, *self.bans.values()))) == len(self.rules)

    def allowance(self, demand: RotationRule) -> OpenTime | None:
        """Return the open time that can meet a demand in a person's place, if any."""
        entry = self.month.allowance(demand.rotation) if demand.takes_anyone else None
        return entry if entry and entry.depth else None

    def by_allowance(self, demands: Iterable[RotationRule]) -> dict[OpenTime, list[RotationRule]]:
        """Group those of some demands that open time can meet."""
        groups = defaultdict(list)
        for demand in demands if self.month.open_time else ():
            if entry := self.allowance(demand):
                groups[entry].append(demand)
        return dict(groups)

    @cached_property
    def has_open_time(self) -> bool:
        """Whether open time can meet any of the demands."""
        return bool(self.by_allowance(self.covers))

    def label(self, person_id: str) -> str:
        """Name a person."""
        return self.month.person_by_id[person_id].label

    def in_order(self, people: Iterable[str]) -> list[str]:
        """Put people in the order of the crew list."""
        return sorted(people, key=self._seniority.__getitem__)

    @cached_property
    def _seniority(self) -> dict[str, int]:
        return {person.id: place for place, person in enumerate(self.month.crew)}

    @cached_property
    def _available(self) -> dict[str, frozenset[str]]:
        return {demand.id: self.availability.free_for(demand) for demand in self.demands}

    def available(self, demand: RotationRule) -> frozenset[str]:
        """Return those who count towards a demand and are not away."""
        return self._available[demand.id]

    @cached_property
    def takers(self) -> frozenset[str]:
        """Everyone who is available for some demand."""
        return frozenset().union(*set(self._available.values()))

    @cached_property
    def crew(self) -> list[str]:
        """Everyone whom a rule names or who could meet one."""
        named = {rule.person.id for rule in self.rules if isinstance(rule, PersonRule)}
        return self.in_order(named.union(*{self.able(demand) for demand in self.demands}))

    @cached_property
    def qualification(self) -> str | None:
        """The qualification at stake, if there is just one."""
        codes = {rule.qualification for rule in self.quals}
        return codes.pop() if len(codes) == 1 else None

    @cached_property
    def _forced(self) -> dict[str, dict[str, Rotation]]:
        forced: dict[str, dict[str, Rotation]] = defaultdict(dict)
        for demand in self.demands:
            if len(self.available(demand)) <= demand.limit and not self.allowance(demand):
                for person in self.available(demand):
                    forced[person][demand.rotation.id] = demand.rotation
        return forced

    def forced_on(self, person_id: str) -> list[Rotation]:
        """List the rotations whose demands can't do without a person."""
        return list(self._forced.get(person_id, {}).values())

    def shutting_out(self, person_id: str) -> list[RotationRule]:
        """List the demands that give all of a rotation's seats to others than this person."""
        person = self.month.person_by_id[person_id]
        others = [d for d in (*self.quals, *self.pins) if not d.counts(person)]
        pinned = Counter(d.rotation.id for d in others if d.named)
        return [
            demand
            for demand in others
            if max(demand.limit, pinned[demand.rotation.id]) >= demand.rotation.seats
            and self.month.is_eligible(demand.rotation, person)
        ]

    def open_to(self, person_id: str) -> list[Rotation]:
        """List the rotations that a person is eligible for, not away from and not shut out of."""
        eligibility = self.availability.eligibility
        closed = eligibility.about(*self.shutting_out(person_id))
        trips = eligibility.each(self.availability.trips_of(person_id) & ~closed)
        return sorted(trips, key=lambda trip: trip.span)

    def reach(self, person_id: str) -> int:
        """Return the most credit that a person can fly around what is forced on them."""
        forced = self.forced_on(person_id)
        taken = [trip.span for trip in forced]
        free = [r for r in self.open_to(person_id) if not any(overlap(r.span, t) for t in taken)]
        return most_credit(forced) + most_credit(free)
