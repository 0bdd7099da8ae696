"""A month as numbered arrays, and the way back to ids."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import count, islice

import numpy as np

from crewiis.month.intervals import heaviest_line
from crewiis.month.month import Month
from crewiis.month.open_time import seats_stood_in, stand_ins
from crewiis.month.records import OpenTime, Person, Roster, Rotation
from crewiis.month.rules import BanRule, DayRule, DutyRule, RotationRule, Rule, TotalRule, Unit
from crewiis.month.rules.shapes import ALWAYS, DayCount, shape_fault
from crewiis.month.tally import Tally
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import ANY_SKILL, CREDIT, NO_CAP, NOBODY, Array
from crewiis.solver.kernels.pairs import link_colleagues
from crewiis.solver.model.tables import DayTable, DutyTable, WeightTable, starts_of

Seating = Array
"""A roster as rows of (rotation, person)."""

NO_SEATING: Seating = np.empty((0, 2), np.int64)
_DAY_SHAPES = {
    DayCount.DAYS_OFF: arrays.MAX_DAYS,
    DayCount.LONGEST_RUN: arrays.MAX_RUN,
    DayCount.BREAKS: arrays.MIN_BREAKS,
}


def indexes(numbers: Iterable[int] | Array) -> Array:
    """Turn rule numbers into an array that can index, even when there are none."""
    return np.asarray(numbers if isinstance(numbers, np.ndarray) else list(numbers), np.int64)


def is_cover(rows: Array) -> Array:
    """Mark the rule rows that ask for anyone at all on a rotation."""
    anyone = (rows["skill"] == ANY_SKILL) & (rows["person"] == NOBODY)
    marks: Array = (rows["shape"] == arrays.DEMAND) & anyone
    return marks


def _named(month: Month, how_many: int) -> list[Person]:
    """Make stand-ins, with ids that nobody has."""
    ids = (f"open time {number}" for number in count(1))
    return list(
        map(Person, islice((id_ for id_ in ids if id_ not in month.person_by_id), how_many))
    )


class Problem:
    """Rules are numbered like `month.rules`, people like `month.crew`, rotations by start.

    After the crew come the stand-ins for open time. A seating has them, and a roster has not.
    `month` is what lies ahead in the month that was `given`. A roster has what has begun too.
    It never changes: a change gives a copy, which shares all the arrays that it can.
    """

    def __init__(self, month: Month) -> None:
        """Compile the records, with the rules that they state. `of` applies the decisions too."""
        self.month = self.given = month
        self._trips = sorted(month.rotations, key=lambda rotation: rotation.span[0])
        self._rotation_number = {rotation.id: n for n, rotation in enumerate(self._trips)}
        self._stand_ins = {each: n for n, each in enumerate(stand_ins(month), len(month.crew))}
        self.people = (*month.crew, *_named(month, len(self._stand_ins)))
        self._person_number = {person.id: n for n, person in enumerate(self.people)}
        required = sorted({code for rotation in self._trips for code in rotation.requires})
        self._skill_number = {code: n for n, code in enumerate(required, start=ANY_SKILL + 1)}
        self.person_count = len(self.people)
        self.weight_table = WeightTable(self._trips)
        self.days = DayTable(month, self._trips, self.people, is_needed=False)
        self.duties = DutyTable(month, self._trips, self.people, ())
        self.rotations = self._rotation_rows()
        self.seat_count = int(self.rotations["seats"].sum())
        self.first_after = np.searchsorted(self.rotations["start"], self.rotations["until"])
        self.holds = self._holds()
        self.eligible_at, self.eligible = self._eligibility()
        self.person_component, self.rotation_component = self._components()
        stated = month.without_steps.with_relaxations(()).rules
        self._set_rules(stated, self._rows(list(stated.values())))

    @classmethod
    def of(cls, given: Month) -> "Problem":
        """Compile a month. Those that differ only in their `DECISIONS` share the work."""
        month = given.ahead
        stated, base = month.derived(cls), month.without_steps
        problem = copy.copy(stated)
        problem.month, problem.given = month, given
        if base.relaxations:
            problem._set_rules(base.rules, stated.rules[stated.numbers(base.rules)])
            looser = [base.rules[r.rule] for r in base.relaxations if r.rule in base.rules]
            problem.rules[problem.numbers(rule.id for rule in looser)] = problem._rows(looser)
        return problem.with_rules(list(month.steps.values())) if month.steps else problem

    def with_rules(self, rules: Sequence[Rule]) -> "Problem":
        """Copy the problem with more rules, which take the next numbers."""
        wider = copy.copy(self)
        added = {rule.id: rule for rule in rules}
        if len(added) < len(rules) or not self.rule_number.keys().isdisjoint(added):
            raise ValueError(f"an id among {', '.join(added)} is already in use")
        wider._rules = [*self._rules, *rules]
        wider.rule_ids = [*self.rule_ids, *added]
        wider.rule_number = self.rule_number | {r: n for n, r in enumerate(added, len(self.rules))}
        wider.rules = np.concatenate([self.rules, wider._rows(rules)])
        return wider

    def restated(self, number: int, rule: Rule) -> "Problem":
        """Copy the problem with another rule in a numbered one's place. The ids stay."""
        other = copy.copy(self)
        other._rules, other.rules = self._rules.copy(), self.rules.copy()
        other._rules[number], other.rules[number] = rule, other._rows([rule])[0]
        return other

    @property
    def all_rules(self) -> Array:
        """The numbers of the rules."""
        return np.arange(len(self.rules))

    def _set_rules(self, rules: Mapping[str, Rule], rows: Array) -> None:
        self._rules, self.rule_ids, self.rules = list(rules.values()), list(rules), rows
        self.rule_number = {rule: n for n, rule in enumerate(rules)}

    def _rows(self, rules: Sequence[Rule]) -> Array:
        """Days and duties are slow to lay out and to count, so only a rule brings them in."""
        if not self.days.period and any(isinstance(rule, DayRule) for rule in rules):
            self.days = DayTable(self.month, self._trips, self.people)
        checks = {id(rule.check): rule.check for rule in rules if isinstance(rule, DutyRule)}
        if new := [check for check in checks.values() if check not in self.duties.numbers]:
            known = dict.fromkeys([*self.duties.numbers, *new])
            self.duties = DutyTable(self.month, self._trips, self.people, list(known))
        return np.array([self._rule_row(rule) for rule in rules], arrays.RULE)

    def _rule_row(self, rule: Rule) -> tuple[int, ...]:
        if fault := shape_fault(rule):
            raise TypeError(f"the solver knows no shape for {rule.id}: {fault}")
        if isinstance(rule, RotationRule):
            person = self._person_number[rule.named.id] if rule.named else NOBODY
            skill = self._skill_number[rule.qualification] if rule.qualification else ANY_SKILL
            rotation, day = self._rotation_number[rule.rotation.id], rule.last_day.toordinal()
            return arrays.DEMAND, rotation, person, skill, CREDIT, rule.limit, NO_CAP, 0, day, 0
        weight, span, cap, detail = arrays.EVERY, ALWAYS, NO_CAP, 0
        bound = rule.limit if rule.is_ceiling else -rule.limit
        if isinstance(rule, BanRule):
            shape, span, detail = arrays.BAN, rule.span, rule.ignores_rest
            weight = self.weight_table.number(rule.among)
        elif isinstance(rule, TotalRule):
            shape, bound, cap = self._total(rule)
            weight = self.weight_table.number(rule.weight)
        elif isinstance(rule, DayRule):
            shape, detail = _DAY_SHAPES[rule.count], rule.break_days
            detail = arrays.SPARES_FIXED_RUNS if rule.spares_fixed_runs else detail
            span = self.days.period.start, self.days.period.stop
            bound += len(self.days.period) * (shape == arrays.MAX_DAYS)
        elif isinstance(rule, DutyRule):
            shape, detail = arrays.DUTY, self.duties.numbers[rule.check]
        else:
            raise TypeError(f"the solver has no row for the shape of {rule.id}")
        person = self._person_number[rule.person.id]
        return shape, NOBODY, person, ANY_SKILL, weight, bound, cap, *span, detail

    def _total(self, rule: TotalRule) -> tuple[int, int, int]:
        activities = self.month.activities_by_person.get(rule.person.id, ())
        banked = sum(map(rule.weight.of_activity, activities))
        if rule.cap is None:
            shape = arrays.MAX_TOTAL if rule.is_ceiling else arrays.MIN_TOTAL
            return shape, rule.limit - banked, NO_CAP
        if rule.limit <= banked:
            return arrays.MAX_TOTAL, rule.cap - banked, NO_CAP
        return arrays.MIN_TOTAL, rule.limit - banked, rule.cap - banked

    @property
    def weights(self) -> Array:
        """What each rotation adds to a total, by weight."""
        return self.weight_table.rows

    def _rotation_rows(self) -> Array:
        seats = starts_of([trip.seats for trip in self._trips]).tolist()
        rows = [
            (*trip.bare_span, trip.span[1], trip.credit, trip.seats, first_seat)
            for trip, first_seat in zip(self._trips, seats, strict=False)
        ]
        return np.array(rows, arrays.ROTATION)

    def _holds(self) -> Array:
        holds = np.zeros((len(self._skill_number) + 1, self.person_count), np.int32)
        for number, person in enumerate(self.month.crew):
            for code in person.qualifications:
                last_day = person.expires.get(code, date.max).toordinal()
                holds[self._skill_number.get(code, ANY_SKILL), number] = last_day
        holds[ANY_SKILL] = date.max.toordinal()
        return holds

    def forbidden(self, ban: int, rotations: Array) -> Array:
        """Mark those of some rotations that a ban forbids."""
        row, trips = self.rules[ban], self.rotations[rotations]
        until = trips["end" if row["detail"] else "until"]
        is_among = self.weights[row["weight"], rotations] > 0
        marks: Array = (trips["start"] < row["until"]) & (row["start"] < until) & is_among
        return marks

    def trips(self, rotations: Iterable[int]) -> list[Rotation]:
        """Return numbered rotations."""
        return [self._trips[rotation] for rotation in rotations]

    def _eligibility(self) -> tuple[Array, Array]:
        pools: dict[tuple[str, ...], Array] = {}

        def eligible(trip: Rotation) -> Array:
            if trip.eligible is not None:
                return np.unique(self._people((*trip.eligible, *trip.assigned)))
            if trip.pool_key not in pools:
                pools[trip.pool_key] = self._people(self.month.pool(*trip.pool_key))
            pool = pools[trip.pool_key]
            return np.union1d(pool, self._people(trip.assigned)) if trip.assigned else pool

        lists = [eligible(trip) for trip in self._trips]
        for place, away in enumerate(map(self.month.still_away, self._trips)):
            if away:
                lists[place] = np.setdiff1d(lists[place], self._people(away))
        for allowance in self.month.open_time:
            own = [n for each, n in self._stand_ins.items() if each.allowance == allowance]
            for place, trip in enumerate(self._trips):
                if self.month.allowance(trip) is allowance:
                    lists[place] = np.union1d(lists[place], np.array(own, np.int32))
        return starts_of([len(people) for people in lists]), np.concatenate(
            [self._people(()), *lists]
        )

    def is_stand_in(self, people: Array) -> Array:
        """Mark those of some people who stand for open time."""
        return people >= len(self.month.crew)

    def stand_in_reach(self, weight: int) -> dict[int, int]:
        """Find the most of a weight that each stand-in could take."""
        shares, reach = self.weights[weight].tolist(), dict[OpenTime, int]()
        for allowance in {each.allowance for each in self._stand_ins}:
            pairs = zip(self._trips, shares, strict=True)
            own = ((t.span, share) for t, share in pairs if self.month.allowance(t) == allowance)
            reach[allowance] = heaviest_line(own)
        return {number: reach[each.allowance] for each, number in self._stand_ins.items()}

    def _people(self, ids: Iterable[str]) -> Array:
        return np.array([self._person_number[person] for person in ids], np.int32)

    def _components(self) -> tuple[Array, Array]:
        """Label each by its first person. Rotations that nobody may fly share one more label."""
        by_person = np.arange(self.person_count)
        link_colleagues(self.eligible_at, self.eligible, by_person)
        by_rotation = np.full(len(self.rotations), len(by_person))
        staffed = np.diff(self.eligible_at) > 0
        by_rotation[staffed] = by_person[self.eligible[self.eligible_at[:-1][staffed]]]
        return by_person, by_rotation

    def components(self, rules: Array) -> Array:
        """Label rules by the group of people, sharing no rotation with others, that they bind."""
        rows = self.rules[rules]
        is_demand = rows["shape"] == arrays.DEMAND
        labels = np.empty(len(rules), np.int64)
        labels[is_demand] = self.rotation_component[rows["rotation"][is_demand]]
        labels[~is_demand] = self.person_component[rows["person"][~is_demand]]
        return labels

    def split(self, rules: Array) -> list[Array]:
        """Split rules into groups that share no person and no rotation, smallest first."""
        labels = self.components(rules)
        order = np.argsort(labels, kind="stable")
        groups = np.split(rules[order], np.flatnonzero(np.diff(labels[order])) + 1)
        return sorted((group for group in groups if len(group)), key=len)

    def asks_for_flying(self, rules: Array) -> Array:
        """Mark the rules that an empty roster may break and flying may meet."""
        marks: Array = arrays.asks_for_flying(self.rules["shape"][rules])
        return marks

    def loosened(self, amounts: Mapping[int, int]) -> "Problem":
        """Copy the problem with some rules relaxed. Its `month` stays the original."""
        looser = copy.copy(self)
        looser.rules = self.rules.copy()
        for rule, amount in amounts.items():
            row = looser.rules[rule]
            if row["shape"] == arrays.BAN:
                row["start"] = row["until"] = ALWAYS[0]
            else:
                by = NO_CAP if amount and self._rules[rule].unit is Unit.NONE else amount
                row["bound"] += -by if arrays.asks_for_flying(row["shape"]) else by
                row["cap"] = min(NO_CAP, row["cap"] + by)
        return looser

    def without_pairs(self, pairs: Seating) -> "Problem":
        """Copy the problem with some eligible pairs taken out."""
        narrower, person_count = copy.copy(self), self.person_count
        rotations = np.repeat(np.arange(len(self.rotations)), np.diff(self.eligible_at))
        keys = rotations * person_count + self.eligible
        kept = ~np.isin(keys, pairs[:, 0] * person_count + pairs[:, 1])
        narrower.eligible = self.eligible[kept]
        narrower.eligible_at = starts_of(
            np.bincount(rotations[kept], minlength=len(self.rotations))
        )
        return narrower

    def numbers(self, rule_ids: Iterable[str]) -> Array:
        """Number rules that are given by id."""
        return indexes(self.rule_number[rule] for rule in rule_ids)

    def rule(self, number: int) -> Rule:
        """Return a numbered rule as it was before any `loosened`."""
        return self._rules[number]

    def roster(self, seating: Seating) -> dict[str, list[str]]:
        """Name a seating's rotations and people, with the pre-assigned in the first seats."""
        roster = {trip: list(team) for trip, team in self.month.begun.items() if team}
        for rotation, person in sorted(seating[~self.is_stand_in(seating[:, 1])].tolist()):
            trip = self._trips[rotation]
            team = roster.setdefault(trip.id, [])
            team.append(self.month.crew[person].id)
            if trip.assigned:
                order = {person_id: seat for seat, person_id in enumerate(trip.assigned)}
                team.sort(key=lambda person_id: order.get(person_id, len(order)))
        return roster

    def tally(self, seating: Seating) -> Tally:
        """Read a seating by person, with just the seats in open time that its stand-ins hold."""
        held = self.trips(seating[self.is_stand_in(seating[:, 1]), 0].tolist())
        return self.month.tally(self.roster(seating), [trip.id for trip in held])

    def seating(self, roster: Roster) -> Seating:
        """Number a roster's pairs, and give its open seats to stand-ins as far as they go."""
        held = [
            (self._rotation_number[rotation], self._stand_ins[stand_in])
            for rotation, stand_in in seats_stood_in(self.month, roster)
        ]
        return np.concatenate([self.pairs(roster), np.array(held, np.int64).reshape(-1, 2)])

    def pairs(self, roster: Roster) -> Seating:
        """Number a roster's pairs, leaving out ids that the month no longer has."""
        pairs = [
            (self._rotation_number[rotation], self._person_number[person])
            for rotation, team in roster.items()
            for person in team
            if rotation in self._rotation_number and person in self._person_number
        ]
        return np.array(pairs, np.int64).reshape(-1, 2)
