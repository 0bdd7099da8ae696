"""Who is free for which rotation: eligible for it, and kept off it by no ban."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from operator import or_

from crewiis.month.intervals import Span, overlap
from crewiis.month.month import Month
from crewiis.month.records import Rotation
from crewiis.month.rules import BanRule, RotationRule, Rule, TotalRule

Trips = int
"""A set of rotations, with a bit for each, so that thousands of questions take a moment."""


class Eligibility:
    """What the records alone settle. Get a month's with `month.derived(Eligibility)`."""

    def __init__(self, month: Month) -> None:
        self._month = month = month.ahead
        self._trips = sorted(month.rotations, key=lambda trip: trip.span[1])
        self._places = {trip.id: place for place, trip in enumerate(self._trips)}
        self._pools: dict[tuple[object, ...], frozenset[str]] = {}
        self._about: dict[object, Trips] = {}

    def able(self, demand: RotationRule) -> frozenset[str]:
        """Return the eligible people who count towards a demand, away or not."""
        able, away = self._able(demand), self._month.still_away(demand.rotation)
        return able - away if away else able

    def _able(self, demand: RotationRule) -> frozenset[str]:
        if demand.named:
            return frozenset([demand.named.id])
        trip, by_id = demand.rotation, self._month.person_by_id
        key = trip.pool_key, trip.eligible, demand.qualification, demand.last_day
        if key not in self._pools:
            people = self._month.open_to(trip)
            self._pools[key] = frozenset(p for p in people if demand.counts(by_id[p]))
        # Pre-assigned people are nearly always in the pool, which many rotations can then share.
        pool = self._pools[key]
        guests = [p for p in trip.assigned if p not in pool and demand.counts(by_id[p])]
        return pool.union(guests) if guests else pool

    @cached_property
    def trips_of(self) -> dict[str, Trips]:
        """The rotations that each person may be put on."""
        by_team: dict[tuple[str, ...], Trips] = defaultdict(int)
        found = dict.fromkeys(self._month.person_by_id, 0)
        for place, trip in enumerate(self._trips):
            by_team[self._month.open_to(trip)] |= 1 << place
            for person in trip.assigned:
                found[person] |= 1 << place
        for people, trips in by_team.items():
            for person in people:
                found[person] |= trips
        for place, trip in enumerate(self._trips):
            for person in self._month.still_away(trip):
                found[person] &= ~(1 << place)
        return found

    def as_set(self, trips: Iterable[Rotation]) -> Trips:
        """Make a set of rotations."""
        return reduce(or_, (1 << self._places[t.id] for t in trips if t.id in self._places), 0)

    def each(self, trips: Trips) -> Iterator[Rotation]:
        """Yield a set's rotations, in the order in which their rest ends."""
        while trips:
            lowest = trips & -trips
            yield self._trips[lowest.bit_length() - 1]
            trips ^= lowest

    def about(self, *rules: Rule) -> Trips:
        """Find the rotations that any of some rules bans, counts or names, whoever may fly them."""
        return reduce(or_, map(self._about_one, rules), 0)

    def _about_one(self, rule: Rule) -> Trips:
        if isinstance(rule, BanRule):
            key = rule.span, rule.ignores_rest, rule.among.of_rotation
            if key not in self._about:
                self._about[key] = self.as_set(filter(rule.forbids, self._trips))
            return self._about[key]
        if isinstance(rule, TotalRule):
            if (weigh := rule.weight.of_rotation) not in self._about:
                self._about[weigh] = self.as_set(filter(weigh, self._trips))
            return self._about[weigh]
        return self.as_set([rule.rotation]) if isinstance(rule, RotationRule) else 0


class Availability:
    """Eligibility under the bans among some rules: a month's, a conflict's or an award's."""

    def __init__(self, month: Month, rules: Iterable[Rule]) -> None:
        self.eligibility = month.derived(Eligibility)
        self.bans: dict[str, list[BanRule]] = {}
        self._trips_of: dict[str, Trips] = {}
        self._bans_of: dict[frozenset[str], list[tuple[Span, BanRule]]] = {}
        for ban in (rule for rule in rules if isinstance(rule, BanRule)):
            self.bans.setdefault(ban.person.id, []).append(ban)

    def away_during(self, span: Span) -> list[str]:
        """List the people who have a ban at some time in a span."""
        return [p for p, bans in self.bans.items() if any(overlap(b.span, span) for b in bans)]

    def is_away(self, person_id: str, trip: Rotation) -> bool:
        """Tell whether a ban keeps a person off a rotation."""
        return any(ban.forbids(trip) for ban in self.bans.get(person_id, ()))

    def away(self, people: frozenset[str], trip: Rotation) -> set[str]:
        """Return those of some people whom a ban keeps off a rotation."""
        if people not in self._bans_of:
            bans = (ban for person in self.bans.keys() & people for ban in self.bans[person])
            self._bans_of[people] = [(ban.span, ban) for ban in bans]
        start, end = trip.span
        near = (ban for span, ban in self._bans_of[people] if span[0] < end and start < span[1])
        return {ban.person.id for ban in near if ban.forbids(trip)}

    def free_for(self, demand: RotationRule) -> frozenset[str]:
        """Return those who count towards a demand and are not away."""
        able = self.eligibility.able(demand)
        return able - away if (away := self.away(able, demand.rotation)) else able

    def trips_of(self, person_id: str) -> Trips:
        """Return the rotations that a person is free for."""
        if person_id not in self._trips_of:
            banned = self.eligibility.about(*self.bans.get(person_id, ()))
            self._trips_of[person_id] = self.eligibility.trips_of[person_id] & ~banned
        return self._trips_of[person_id]
