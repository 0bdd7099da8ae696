"""A subproblem for CP-SAT, in which each rule may be broken at its cost."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crewiis.month.rules import Unit
from crewiis.month.rules.harm import STEEPEST
from crewiis.month.rules.shapes import is_liftable
from crewiis.runtime.cpsat import CpModel
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.model.problem import Seating, indexes
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs.exact import add_row
from crewiis.solver.proofs.rows import BACKGROUND, LinearRow, LinearSystem
from crewiis.solver.repair.amounts import Amounts
from crewiis.solver.repair.costs import Costs


class Sum(NamedTuple):
    """Variables with their coefficients."""

    variables: list[int]
    coefficients: list[int]

    def at(self, values: Array) -> int:
        """Add it up for a solution."""
        return int(np.dot(indexes(self.coefficients), values[self.variables]))


class RelaxedModel(CpModel):
    """For each of the `relaxable` rules, whether it is `touched` and by what amount (`slacks`)."""

    def __init__(self, system: LinearSystem, part: Subproblem, costs: Costs) -> None:
        super().__init__()
        self._part, self._costs = part, costs
        self.booleans(system.variable_count)
        rows_of = defaultdict(list)
        for row in system.rows:
            if row.rule == BACKGROUND or not costs.room[row.rule]:
                add_row(self, row)
            else:
                rows_of[row.rule].append(row)
        self.relaxable = list(rows_of)
        self.touched = list(self.booleans(len(rows_of)))
        self._steps: list[tuple[int, int]] = []  # A variable, with the place of its rule.
        self.slacks = [self._add_rule(place, rows) for place, rows in enumerate(rows_of.values())]

    def _add_rule(self, place: int, rows: list[LinearRow]) -> int:
        """Add a rule's rows with a slack that needs the rule to be touched; return the slack."""
        part, costs, number = self._part, self._costs, self.relaxable[place]
        rule, record, room = (
            part.problem.rule(number),
            part.problem.rules[number],
            costs.room[number],
        )
        has_amount, size = rule.unit is not Unit.NONE, int(costs.round[number])
        if is_liftable(rule) and not costs.counts_rules:
            pairs = sorted({pair for row in rows for pair in row.variables})
            trips = part.problem.trips(part.pair_rotations[pairs].tolist())
            rows, has_amount = [LinearRow(number, pairs, list(map(rule.intrusion, trips)), 0)], True
        elif record["shape"] == arrays.MAX_RUN:
            # A longer window holds a shorter one that is already out of the question.
            rows = [row for row in rows if max(row.coefficients, default=0) <= room + 1]
        most = max(sum(c for c in row.coefficients if c > 0) - row.limit for row in rows)
        if record["shape"] == arrays.MAX_TOTAL:
            most = int(part.reach(indexes([number]))[0] - record["bound"])
        slack = self._slack(place, most if has_amount else 1)
        for row in rows:
            # A rule that has no amount is dropped whole.
            worth = (
                1 if has_amount else max(1, sum(c for c in row.coefficients if c > 0) - row.limit)
            )
            self.linear([*row.variables, slack], [*row.coefficients, -worth], high=row.limit)
        for done in range(STEEPEST):
            free = int(done * costs.step[number] - costs.used[number])
            if free <= 0:
                self._steps.append((slack, place))
            elif free < min(room, most + size):
                beyond = self.integer(0, min(int(room), most + size) - free)
                self.linear([slack, beyond], [1, -1], high=free)
                self._steps.append((beyond, place))
        return slack

    def _slack(self, place: int, most: int) -> int:
        """Add the amount by which a rule is relaxed: a round one, or else all its room."""
        number, touched = self.relaxable[place], self.touched[place]
        size, room = int(self._costs.round[number]), int(self._costs.room[number])
        notches = -(-min(most, room) // size)
        if notches * size <= 1:
            return touched
        slack = self.integer(0, min(room, notches * size))
        self.linear([slack, touched], [1, -min(room, notches * size)], high=0)
        if size > 1:
            count, is_all = self.integer(0, notches), self.integer(0, int(notches * size > room))
            self.linear([slack, count, is_all], [1, -size, -room], low=0, high=0)
        return slack

    def weighed(self, price: Array | None, rate: Array | None) -> Sum:
        """Charge, by rule, a price for touching it and a rate for its amount."""
        terms: dict[int, int] = defaultdict(int)
        if price is not None:
            terms.update(zip(self.touched, price[self.relaxable].tolist(), strict=True))
        if rate is not None:
            for variable, place in self._steps:
                terms[variable] += int(rate[self.relaxable[place]])
        return Sum(list(terms), list(terms.values()))

    def objectives(self) -> tuple[Sum, Sum]:
        """Return the two parts of `Costs.total`."""
        price, rate = self._costs.price, self._costs.rate
        if self._costs.counts_rules:
            return self.weighed(price, None), self.weighed(None, rate)
        return self.weighed(price, rate), Sum(self.touched, [1] * len(self.touched))

    def marks(self, seating: Seating) -> Array:
        """Mark the pair variables that a seating takes."""
        part, people = self._part, self._part.problem.person_count
        pairs = part.pair_rotations * people + part.scope.candidates
        return np.isin(pairs, seating[:, 0] * people + seating[:, 1])

    def start_from(self, seating: Seating, amounts: Amounts) -> None:
        """Hint at a known repair."""
        touched: Sequence[int] = [int(rule in amounts) for rule in self.relaxable]
        pairs = self.marks(seating).astype(int).tolist()
        self.hint([*range(len(pairs)), *self.touched], [*pairs, *touched])

    def amounts(self, values: Array) -> Amounts:
        """Read the amounts off a solution."""
        found = zip(self.relaxable, values[self.slacks].tolist(), strict=True)
        return {rule: amount for rule, amount in found if amount}
