"""A subproblem as linear rows over 0/1 variables: one for each pair, then the days worked."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from crewiis.month.calendar import runs_of
from crewiis.month.intervals import Span, stacks
from crewiis.month.limits.checks import SUMS, Form, WorstWindow
from crewiis.month.on_call import gives_way
from crewiis.month.rules import DutyRule
from crewiis.runtime.control import Control
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import ANY_SKILL, NOBODY, Array
from crewiis.solver.model.problem import Seating
from crewiis.solver.model.subproblem import Subproblem

BACKGROUND = -1
_DAY = 24 * 60
_STEPS_A_WINDOW = 7
_Rule = SimpleNamespace
"""A row of `arrays.RULE` in plain numbers, which are far quicker to read one at a time."""


class LinearRow(NamedTuple):
    """`coefficients . variables <= limit`. Relaxing its rule by n adds n to the limit."""

    rule: int
    variables: list[int]
    coefficients: list[int]
    limit: int


class DutyRows:
    """One person's limit. It has too many rows to list, so most come when one is broken."""

    def __init__(self, part: Subproblem, number: int, pairs: list[int]) -> None:
        rule = part.problem.rule(number)
        assert isinstance(rule, DutyRule)
        self.number = number
        self._part, self._pairs, self._check = part, pairs, rule.check
        self._row = part.problem.rules[number]
        self._rotations = part.pair_rotations[pairs]
        self._activities = part.problem.month.activities_by_person.get(rule.person.id, ())
        self._person = rule.person
        # Standby that a trip may replace is no fixed part of a sum.
        is_fixed = not any(gives_way(own, rule.person) for own in self._activities)
        self._is_sum = rule.check.form in SUMS and is_fixed

    def first_rows(self) -> Iterator[LinearRow]:
        """Yield a sum's rows for a few windows across the person's flying, or a rest's stacks."""
        if self._check.form is Form.REST_AFTER:
            yield from self._rest_rows()
        if not self._is_sum or not self._pairs:
            return
        trips, width = self._part.problem.rotations[self._rotations], self._check.width
        first, last = int(trips["start"].min()), int(trips["end"].max())
        step = max(_DAY, width // _STEPS_A_WINDOW // _DAY * _DAY)
        ends = {last, *range(first - first % _DAY + step, last, step)}
        windows = self._check.windows or [(end - width, end) for end in sorted(ends)]
        for row in (self._window_row(w) for w in windows if w[0] < last and first < w[1]):
            if sum(row.coefficients) > max(0, row.limit):
                yield row._replace(limit=max(0, row.limit))

    def _rest_rows(self) -> Iterator[LinearRow]:
        trips, spans = self._part.problem.trips(self._rotations.tolist()), {}
        for pair, trip in zip(self._pairs, trips, strict=True):
            needs, rest_ends, *_ = self._check.track.of_item(trip)[0]
            if needs < (end := rest_ends - int(self._row["bound"])):
                spans[pair] = needs, end, end > trip.span[1]
        for stack in stacks(sorted(spans, key=spans.__getitem__), lambda pair: spans[pair][:2]):
            # Otherwise the rotations' own rest already keeps them apart.
            if len(stack) > 1 and any(spans[pair][2] for pair in stack):
                yield LinearRow(self.number, stack, [1] * len(stack), 1)

    def _window_row(self, window: Span) -> LinearRow:
        problem = self._part.problem
        inside = problem.duties.inside(
            int(problem.duties.checks[self._row["detail"]]["track"]), window
        )
        shares = inside[self._rotations]
        counted = shares.nonzero()[0].tolist()
        room = self._row["bound"] - inside[len(problem.rotations) + self._row["person"]]
        return LinearRow(
            self.number, [self._pairs[i] for i in counted], shares[counted].tolist(), int(room)
        )

    def _excess(self, pairs: list[int]) -> WorstWindow:
        line = self._part.problem.trips(self._part.pair_rotations[pairs].tolist())
        amount, window = self._check.worst(line, self._person, self._activities)
        level = amount if self._check.is_ceiling else -amount
        return WorstWindow(level - int(self._row["bound"]), window)

    def cut(self, values: Array, allowed: int) -> LinearRow | None:
        """Find a row that a solution breaks, if it passes the limit by more than `allowed`."""
        line = [pair for pair in self._pairs if values[pair]]
        excess, window = self._excess(line)
        if excess <= allowed:
            return None
        # A window that is over its limit already binds only if something is added to it.
        if self._is_sum and (row := self._window_row(window)).limit >= 0:
            return row
        for pair in list(line):
            if (less := self._excess(fewer := [p for p in line if p != pair]).amount) > allowed:
                line, excess = fewer, less
        # Flying all of these takes a relaxation by their excess.
        return LinearRow(self.number, line, [excess] * len(line), excess * (len(line) - 1))


class LinearSystem:
    """The rows of `rules` and those that always hold. `relaxable` adds what relaxing runs needs.

    Unless `tight`, rows that only fractions could break are left out.
    Those of limits on duty are incomplete: a solution counts only once `add_cuts` finds nothing.
    """

    def __init__(
        self,
        part: Subproblem,
        rules: Array,
        control: Control,
        relaxable: bool = False,
        tight: bool = True,
    ) -> None:
        self._part = part
        self._relaxable, self._is_tight = relaxable, tight and not relaxable
        trips = part.problem.rotations[part.pair_rotations]
        self._spans = list(zip(trips["start"].tolist(), trips["until"].tolist(), strict=True))
        self._by_person: list[int] = np.argsort(part.scope.candidates, kind="stable").tolist()
        self._person_at: list[int] = part.scope.options_at.tolist()
        self._rotation_at: list[int] = part.scope.candidates_at.tolist()
        self._day_variables: dict[int, dict[int, int]] = {}
        self._duty_rules: list[DutyRows] = []
        self.variable_count = part.pair_count
        self.rows = list(self._seat_rows())
        for person in np.flatnonzero(np.diff(part.scope.options_at) > 1).tolist():
            control.checkpoint()
            cliques = self._cliques(self._pairs_of(person))
            self.rows += [LinearRow(BACKGROUND, c, [1] * len(c), 1) for c in cliques if len(c) > 1]
        names = arrays.RULE.names or ()
        for number, rule in zip(rules.tolist(), part.problem.rules[rules].tolist(), strict=True):
            control.checkpoint()
            self.rows += self._rule_rows(number, _Rule(**dict(zip(names, rule, strict=True))))

    def seating(self, values: Array) -> Seating:
        """Read a roster off the variables."""
        taken = np.flatnonzero(values[: self._part.pair_count])
        return np.column_stack(
            [self._part.pair_rotations[taken], self._part.scope.candidates[taken]]
        )

    def _pairs_of(self, person: int) -> list[int]:
        return self._by_person[self._person_at[person] : self._person_at[person + 1]]

    def _cliques(self, pairs: Iterable[int]) -> Iterator[list[int]]:
        """Yield the largest groups that share an instant, of pairs given in order of start."""
        return stacks(pairs, self._spans.__getitem__)

    def _seat_rows(self) -> Iterator[LinearRow]:
        starts, seats = self._rotation_at, self._part.problem.rotations["seats"]
        for rotation in np.flatnonzero(np.diff(self._part.scope.candidates_at) > seats).tolist():
            pairs = list(range(starts[rotation], starts[rotation + 1]))
            yield LinearRow(BACKGROUND, pairs, [1] * len(pairs), int(seats[rotation]))

    def _rule_rows(self, number: int, rule: _Rule) -> Iterator[LinearRow]:
        if rule.shape == arrays.DEMAND:
            serving = self._serving(rule)
            yield LinearRow(number, serving, [-1] * len(serving), -rule.bound)
            return
        pairs = self._pairs_of(rule.person)
        rotations = self._part.pair_rotations[pairs]
        if arrays.is_total(rule.shape):
            shares = self._part.problem.weights[rule.weight, rotations]
            sign = -1 if rule.shape == arrays.MIN_TOTAL else 1
            yield LinearRow(number, pairs, (sign * shares).tolist(), sign * rule.bound)
            if rule.cap < arrays.NO_CAP:
                yield LinearRow(number, pairs, shares.tolist(), rule.cap)
        elif rule.shape == arrays.BAN:
            clashing = compress(pairs, self._part.problem.forbidden(number, rotations).tolist())
            for clique in self._cliques(clashing):
                yield LinearRow(number, clique, [1] * len(clique), 0)
        elif rule.shape in arrays.LINE_SHAPES:
            if self._is_tight and pairs:
                # The other rows let a fraction of such a rotation pass.
                gaps = self._part.gaps_alone(np.full(len(pairs), number), rotations)
                if hopeless := list(compress(pairs, gaps.tolist())):
                    yield LinearRow(number, hopeless, [1] * len(hopeless), 0)
            is_duty = rule.shape == arrays.DUTY
            yield from self._duty_rows(number, pairs) if is_duty else self._day_rows(number, rule)
        else:
            raise TypeError(f"there are no rows for shape {rule.shape}")

    def _duty_rows(self, number: int, pairs: list[int]) -> Iterator[LinearRow]:
        self._duty_rules.append(DutyRows(self._part, number, pairs))
        return self._duty_rules[-1].first_rows()

    def add_cuts(self, values: Array, amounts: Mapping[int, int] | None = None) -> bool:
        """Add rows against a solution that breaks a limit by more than its amount; tell if any."""
        cuts = (rule.cut(values, (amounts or {}).get(rule.number, 0)) for rule in self._duty_rules)
        found = [cut for cut in cuts if cut is not None]
        self.rows += found
        return bool(found)

    def _serving(self, demand: _Rule) -> list[int]:
        scope = self._part.scope
        first, end = self._rotation_at[demand.rotation : demand.rotation + 2]
        if demand.person == NOBODY and demand.skill == ANY_SKILL:
            return list(range(first, end))
        people = scope.candidates[first:end]
        is_named = demand.person != NOBODY
        serves = (
            people == demand.person
            if is_named
            else scope.holds[demand.skill, people] >= demand.until
        )
        pairs: list[int] = (first + serves.nonzero()[0]).tolist()
        return pairs

    def _day_rows(self, number: int, rule: _Rule) -> Iterator[LinearRow]:
        person, bound, period = rule.person, rule.bound, range(rule.start, rule.until)
        busy = set(np.flatnonzero(self._part.problem.days.busy[person]).tolist())
        if person not in self._day_variables:
            yield from self._define_days(person, busy)
        worked = self._day_variables[person]

        def window_row(days: Sequence[int], scale: int, most: int) -> LinearRow:
            variables = [worked[day] for day in days if day in worked]
            already = len(days) - len(variables)
            return LinearRow(number, variables, [scale] * len(variables), scale * (most - already))

        if rule.shape == arrays.MAX_DAYS:
            yield window_row([day for day in (*worked, *busy) if day in period], 1, bound)
        elif rule.shape == arrays.MIN_BREAKS:
            yield from self._break_rows(number, rule, busy)
        for stretch in runs_of(busy | worked.keys()) if rule.shape == arrays.MAX_RUN else ():
            longest = len(stretch) if self._relaxable else bound + 1
            for length in range(bound + 1, longest + 1):
                for first in range(stretch.start, stretch.stop - length + 1):
                    window = range(first, first + length)
                    if rule.detail == arrays.SPARES_FIXED_RUNS and busy.issuperset(window):
                        continue
                    if period.start < window.stop and first < period.stop:
                        # Working all the window takes a relaxation by its excess over the bound.
                        yield window_row(window, length - bound, length - 1)

    def _break_rows(self, number: int, rule: _Rule, busy: set[int]) -> Iterator[LinearRow]:
        """Give each place for a break a variable. No day is in two breaks, or worked in one."""
        worked, over_day, breaks = self._day_variables[rule.person], defaultdict(list), []
        for first in range(rule.start, rule.until - rule.detail + 1):
            if busy.isdisjoint(days := range(first, first + rule.detail)):
                breaks.append(self.variable_count)
                self.variable_count += 1
                for day in days:
                    over_day[day].append(breaks[-1])
        yield LinearRow(number, breaks, [-1] * len(breaks), rule.bound)
        for day, rivals in over_day.items():
            rivals += [worked[day]] if day in worked else []
            yield LinearRow(BACKGROUND, rivals, [1] * len(rivals), 1)

    def _define_days(self, person: int, busy: set[int]) -> Iterator[LinearRow]:
        touching, pairs = defaultdict(list), self._pairs_of(person)
        days = self._part.problem.days.trips[self._part.pair_rotations[pairs]].tolist()
        for pair, (first, after) in zip(pairs, days, strict=True):
            for day in range(first, after):
                if day not in busy:
                    touching[day].append(pair)
        worked = self._day_variables[person] = {}
        for day, pairs in touching.items():
            worked[day] = self.variable_count
            self.variable_count += 1
            for clique in self._cliques(pairs):
                yield LinearRow(BACKGROUND, [*clique, worked[day]], [1] * len(clique) + [-1], 0)
