"""What reasons count in the month and the awarded roster."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from crewiis.month.availability import Availability, Trips
from crewiis.month.intervals import heaviest_line
from crewiis.month.records import Person
from crewiis.month.results.awards import Award, Decision, Outcome
from crewiis.month.rules import BanRule, RotationRule, Rule, TotalRule
from crewiis.month.rules.bids import BidStep, OffStep, WantStep, is_own


class Wording(NamedTuple):
    """The parts of a reason. `causes` and `held` are ways to say one thing, the longest first.

    `held` leads up to "seniority 12". A cause `is_contested` if it is not the bidder's own alone.
    """

    causes: Sequence[str]
    request: str
    held_to: int | None
    held: Sequence[str]
    is_contested: bool
    matches: int | None = None


class AwardFacts:
    """What the reasons of one award share."""

    def __init__(self, award: Award) -> None:
        self.award, self.month, self.roster = award, award.month.ahead, award.roster or {}
        self.tally = self.month.tally(self.roster)
        self.begun = [award.month.rotation_by_id[trip] for trip in award.month.begun]
        self.granted: dict[str, list[BidStep]] = defaultdict(list)
        for decision in award.steps:
            if decision.outcome is Outcome.GRANTED:
                self.granted[decision.step.person.id].append(decision.step)
        rules = self.month.rules.values()
        self.before_grants = Availability(self.month, rules)
        self.after_grants = Availability(self.month, chain(rules, *self.granted.values()))
        index = self.before_grants.eligibility
        self.as_set, self.each, self.about = index.as_set, index.each, index.about
        self.eligible = index.trips_of
        self._freedoms: dict[Trips, list[tuple[Person, Trips, Trips]]] = {}
        self._demands: dict[str | None, dict[str, RotationRule]] = {}
        self._pools: dict[Trips, list[Person]] = {}

    def most_in_a_line(self, trips: Trips) -> int:
        """Count the most of some trips that don't overlap."""
        return heaviest_line((trip.span, 1) for trip in self.each(trips))

    @cached_property
    def flown(self) -> dict[str, Trips]:
        """Each person's line in the awarded roster."""
        return {person.id: self.as_set(self.tally.line(person.id)) for person in self.month.crew}

    @cached_property
    def granted_to(self) -> dict[date | str, set[str]]:
        """The ids of those who were granted each day off, and each other wish in lower case."""
        found: dict[date | str, set[str]] = defaultdict(set)
        period = self.month.calendar.period
        for step in chain(*self.granted.values()):
            if isinstance(step, OffStep):
                first, last = max(step.days[0], period.start), min(step.days[1], period.end)
                for later in range((last - first).days + 1):
                    found[first + timedelta(later)].add(step.person.id)
            else:
                found[step.wish.casefold()].add(step.person.id)
        return found

    def pool(self, person: Person) -> list[Person]:
        """List everyone who may fly some trip that a person may, that person included."""
        if (trips := self.eligible[person.id]) not in self._pools:
            self._pools[trips] = [p for p in self.month.crew if self.eligible[p.id] & trips]
        return self._pools[trips]

    def freedoms(self, person: Person) -> list[tuple[Person, Trips, Trips]]:
        """List a person's pool, each with their free trips after all grants, and before any."""
        if (trips := self.eligible[person.id]) not in self._freedoms:
            self._freedoms[trips] = [
                (p, self.after_grants.trips_of(p.id), self.before_grants.trips_of(p.id))
                for p in self.pool(person)
            ]
        return self._freedoms[trips]

    def demands(self, code: str | None) -> dict[str, RotationRule]:
        """Give, by trip, what it needs of a qualification's holders or, without one, of anyone."""
        if code not in self._demands:
            rules = (r for r in self.month.rules.values() if isinstance(r, RotationRule))
            self._demands[code] = {
                r.rotation.id: r
                for r in rules
                if r.qualification == code and r.limit and not r.named
            }
        return self._demands[code]


class Denial:
    """A denied step. The rest of its conflict is split into the person's `own` and the `others`.

    A conflict need not be irreducible, so a reason singles out only what is shown to be `needed`.
    """

    def __init__(self, facts: AwardFacts, decision: Decision) -> None:
        self.facts, self.month = facts, facts.month
        self.step, self.person = decision.step, decision.step.person
        self.decision, self.needed = decision, set(decision.needed)
        steps, ids = facts.award.step_by_id, (r for r in decision.conflict if r != decision.id)
        self.own: list[Rule] = []
        self.others: list[Rule] = []
        for rule in (steps.get(one) or self.month.rules[one] for one in ids):
            if not is_own(rule, self.person):
                self.others.append(rule)
            elif not (isinstance(rule, WantStep) and rule.line == self.step.line):
                self.own.append(rule)
        self.demands = [rule for rule in self.others if isinstance(rule, RotationRule)]
        self.seniors_steps = [rule for rule in self.others if isinstance(rule, BidStep)]
        self.limits = [rule for rule in self.own if not isinstance(rule, BidStep)]
        # Colleagues' ceilings alone can't stand in anyone's way: they are met by flying nothing.
        self.involves_others = any(map(needs_flying, self.others))
        self.matches = facts.about(self.step) & facts.eligible[self.person.id]

    @cached_property
    def in_force(self) -> list[Rule]:
        """The person's own rules when the step's turn came: the month's, then higher bids."""
        turn, granted = (self.step.line, self.step.number), self.facts.granted[self.person.id]
        higher = (step for step in granted if (step.line, step.number) < turn)
        return [*self.month.rules.about(self.person), *higher]

    @cached_property
    def bans(self) -> list[BanRule]:
        """Those of the rules in force that keep the person off trips."""
        return [rule for rule in self.in_force if isinstance(rule, BanRule)]

    @cached_property
    def colleagues(self) -> list[tuple[Person, Trips, Trips]]:
        """The others of the pool, with their free trips at this turn, and before any grant."""
        return [
            (person, bound if self.is_senior(person) else unbound, unbound)
            for person, bound, unbound in self.facts.freedoms(self.person)
            if person.id != self.person.id
        ]

    def is_senior(self, other: Person) -> bool:
        """Tell whether someone's turn came first."""
        return other.seniority is not None and other.seniority < (self.person.seniority or 0)


def needs_flying(rule: Rule) -> bool:
    """Tell whether flying less can break a rule. Any other is only broken by flying more."""
    return isinstance(rule, RotationRule) or (isinstance(rule, TotalRule) and not rule.is_ceiling)
