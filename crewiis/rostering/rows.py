"""A subproblem as linear rows over 0/1 variables: one for each pair, then the days worked."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from crewiis.control import Control
from crewiis.month.calendar import runs_of
from crewiis.rostering.kernels import arrays
from crewiis.rostering.kernels.arrays import NOBODY, Array
from crewiis.rostering.problem import Seating
from crewiis.rostering.subproblem import Subproblem

BACKGROUND = -1


class Row(NamedTuple):
    """`coefficients . variables <= limit`. Relaxing its rule by n adds n to the limit."""

    rule: int
    variables: list[int]
    coefficients: list[int]
    limit: int


def maximal_cliques(starts: Array, untils: Array) -> Iterator[Array]:
    """Yield the places of the largest groups of spans that share an instant; `starts` is sorted."""
    stack_ends = np.unique(np.searchsorted(starts, untils))
    for after in stack_ends:
        yield np.flatnonzero(untils[:after] > starts[after - 1])


class Rows:
    """The rows of `rules` and those that always hold. `relaxable` adds what relaxing runs needs."""

    def __init__(
        self, part: Subproblem, rules: Array, control: Control, relaxable: bool = False
    ) -> None:
        self._part = part
        self._relaxable = relaxable
        self._trips = part.problem.rotations[part.pair_rotations]
        self._by_person = np.argsort(part.scope.candidates, kind="stable")
        self._day_variables: dict[int, dict[int, int]] = {}
        self.variable_count = part.pair_count
        self.rows = list(self._seat_rows())
        for person in np.flatnonzero(np.diff(part.scope.options_at) > 1).tolist():
            control.checkpoint()
            cliques = self._cliques(self._pairs_of(person))
            self.rows += [Row(BACKGROUND, c, [1] * len(c), 1) for c in cliques if len(c) > 1]
        for rule in rules.tolist():
            control.checkpoint()
            self.rows += list(self._rule_rows(rule, part.problem.rules[rule]))

    def seating(self, values: Array) -> Seating:
        """Read a roster off the variables."""
        taken = np.flatnonzero(values[: self._part.pair_count])
        return np.column_stack(
            [self._part.pair_rotations[taken], self._part.scope.candidates[taken]]
        )

    def _pairs_of(self, person: int) -> Array:
        starts = self._part.scope.options_at
        return self._by_person[starts[person] : starts[person + 1]]

    def _cliques(self, pairs: Array) -> list[list[int]]:
        trips = self._trips[pairs]
        return [pairs[c].tolist() for c in maximal_cliques(trips["start"], trips["until"])]

    def _seat_rows(self) -> Iterator[Row]:
        starts, seats = self._part.scope.candidates_at, self._part.problem.rotations["seats"]
        for rotation in np.flatnonzero(np.diff(starts) > seats):
            pairs = list(range(starts[rotation], starts[rotation + 1]))
            yield Row(BACKGROUND, pairs, [1] * len(pairs), int(seats[rotation]))

    def _rule_rows(self, rule: int, row: Any) -> Iterator[Row]:
        shape, bound = row["shape"], int(row["bound"])
        if shape == arrays.DEMAND:
            serving = self._serving(row)
            yield Row(rule, serving, [-1] * len(serving), -bound)
            return
        pairs = self._pairs_of(row["person"])
        trips = self._trips[pairs]
        if shape in (arrays.MIN_CREDIT, arrays.MAX_CREDIT):
            sign = -1 if shape == arrays.MIN_CREDIT else 1
            yield Row(rule, pairs.tolist(), (sign * trips["credit"]).tolist(), sign * bound)
        elif shape == arrays.BAN:
            clashing = pairs[(trips["start"] < row["until"]) & (row["start"] < trips["until"])]
            for clique in self._cliques(clashing):
                yield Row(rule, clique, [1] * len(clique), 0)
        else:
            yield from self._day_rows(rule, row)

    def _serving(self, demand: Any) -> list[int]:
        scope = self._part.scope
        first, end = scope.candidates_at[demand["rotation"] : demand["rotation"] + 2]
        people = scope.candidates[first:end]
        is_named = demand["person"] != NOBODY
        serves = people == demand["person"] if is_named else scope.holds[demand["skill"], people]
        pairs: list[int] = (first + np.flatnonzero(serves)).tolist()
        return pairs

    def _day_rows(self, rule: int, row: Any) -> Iterator[Row]:
        person, bound = int(row["person"]), int(row["bound"])
        busy = set(np.flatnonzero(self._part.problem.busy[person]).tolist())
        if person not in self._day_variables:
            yield from self._define_days(person, busy)
        worked = self._day_variables[person]

        def window_row(days: Sequence[int], scale: int, most: int) -> Row:
            variables = [worked[day] for day in days if day in worked]
            already = len(days) - len(variables)
            return Row(rule, variables, [scale] * len(variables), scale * (most - already))

        if row["shape"] == arrays.MAX_DAYS:
            yield window_row([*worked, *busy], 1, bound)
            return
        for stretch in runs_of(busy | worked.keys()):
            longest = len(stretch) if self._relaxable else bound + 1
            for length in range(bound + 1, longest + 1):
                for first in range(len(stretch) - length + 1):
                    # Working the whole window takes a relaxation by its excess over the bound.
                    yield window_row(stretch[first : first + length], length - bound, length - 1)

    def _define_days(self, person: int, busy: set[int]) -> Iterator[Row]:
        touching = defaultdict(list)
        for pair in self._pairs_of(person):
            for day in range(self._trips["first_day"][pair], self._trips["after_day"][pair]):
                if day not in busy:
                    touching[day].append(pair)
        worked = self._day_variables[person] = {}
        for day, pairs in touching.items():
            worked[day] = self.variable_count
            self.variable_count += 1
            for clique in self._cliques(np.array(pairs)):
                yield Row(BACKGROUND, [*clique, worked[day]], [1] * len(clique) + [-1], 0)
