"""What a conflict's rules say when read together. Rules outside the conflict play no part."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence, Sized
from functools import cached_property
from typing import TypeVar

from crewiis.month.month import Month
from crewiis.month.records import Rotation, Span, overlap
from crewiis.month.rules import BanRule, PersonRule, RotationRule, Rule, TotalRule, Unit
from crewiis.month.rules.shapes import CREDIT, Weight

_Rule = TypeVar("_Rule", bound=Rule)


def most_credit(rotations: Iterable[Rotation], weight: Weight = CREDIT) -> int:
    """Find the most that one person can fly: weighted interval scheduling."""
    ends, best = [-(2**62)], [0]
    for (start, end), credit in sorted(
        ((r.span, weight.of_rotation(r)) for r in rotations), key=lambda s: s[0][1]
    ):
        best.append(max(best[-1], best[bisect_right(ends, start) - 1] + credit))
        ends.append(end)
    return best[-1]


def common_span(spans: Sequence[Span]) -> Span | None:
    """Return the time that all the spans share, if there is any."""
    if not spans:
        return None
    start, end = max(span[0] for span in spans), min(span[1] for span in spans)
    return (start, end) if start < end else None


def ceiling_of(rule: TotalRule) -> int | None:
    """Return the most that a total allows, if it has a most."""
    return rule.limit if rule.is_ceiling else rule.cap


class Facts:
    """The people, rotations and sums behind a set of rules."""

    def __init__(self, month: Month, rule_ids: Iterable[str]) -> None:
        self.month = month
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
        self.bans: dict[str, list[BanRule]] = defaultdict(list)
        for ban in self.of(BanRule):
            self.bans[ban.person.id].append(ban)
        self._pools: dict[tuple[object, ...], frozenset[str]] = {}

    def of(self, shape: type[_Rule]) -> list[_Rule]:
        """List the rules of one shape."""
        return [rule for rule in self.rules if isinstance(rule, shape)]

    def only(self, *allowed: Sized) -> bool:
        """Tell whether there are no rules but the bans and the given ones."""
        return sum(map(len, (*allowed, *self.bans.values()))) == len(self.rules)

    def label(self, person_id: str) -> str:
        """Name a person."""
        return self.month.person_by_id[person_id].label

    def in_order(self, people: Iterable[str]) -> list[str]:
        """Put people in the order of the crew list."""
        return sorted(people, key=self._seniority.__getitem__)

    @cached_property
    def _seniority(self) -> dict[str, int]:
        return {person.id: place for place, person in enumerate(self.month.crew)}

    def able(self, demand: RotationRule) -> frozenset[str]:
        """Return the eligible people who count towards a demand, away or not."""
        if demand.named:
            return frozenset([demand.named.id])
        trip, by_id = demand.rotation, self.month.person_by_id
        key = trip.pool_key, trip.eligible, demand.qualification, demand.last_day
        if key not in self._pools:
            people = self.month.open_to(trip)
            self._pools[key] = frozenset(p for p in people if demand.counts(by_id[p]))
        # Pre-assigned people are nearly always in the pool, which many rotations can then share.
        pool = self._pools[key]
        guests = [p for p in trip.assigned if p not in pool and demand.counts(by_id[p])]
        return pool.union(guests) if guests else pool

    def is_away(self, person_id: str, trip: Rotation) -> bool:
        """Tell whether one of the conflict's bans keeps a person off a rotation."""
        return any(ban.forbids(trip) for ban in self.bans.get(person_id, ()))

    @cached_property
    def _available(self) -> dict[str, frozenset[str]]:
        available = {}
        for demand in self.demands:
            able = self.able(demand)
            away = [person for person in self.bans if self.is_away(person, demand.rotation)]
            available[demand.id] = able.difference(away) if away else able
        return available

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
            if len(self.available(demand)) <= demand.limit:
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
        person = self.month.person_by_id[person_id]
        closed = {demand.rotation.id for demand in self.shutting_out(person_id)}
        eligible = [r for r in self.month.rotations if self.month.is_eligible(r, person)]
        eligible = [trip for trip in eligible if trip.id not in closed] if closed else eligible
        if person_id not in self.bans:
            return eligible
        return [trip for trip in eligible if not self.is_away(person_id, trip)]

    def reach(self, person_id: str) -> int:
        """Return the most credit that a person can fly around what is forced on them."""
        forced = self.forced_on(person_id)
        taken = [trip.span for trip in forced]
        free = [r for r in self.open_to(person_id) if not any(overlap(r.span, t) for t in taken)]
        return most_credit(forced) + most_credit(free)
