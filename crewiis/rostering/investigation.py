"""Deciding one independent part of a month: tabu finds, exact methods prove."""

from collections.abc import Iterator

import numpy as np

from crewiis.control import Control
from crewiis.iis.oracle import Check
from crewiis.rostering import counters
from crewiis.rostering.exact import check_exactly
from crewiis.rostering.kernels import arrays
from crewiis.rostering.kernels.arrays import Array
from crewiis.rostering.problem import NO_SEATING, Seating
from crewiis.rostering.search import Search
from crewiis.rostering.subproblem import Subproblem
from crewiis.status import Status

FORBIDDING = (arrays.MAX_CREDIT, arrays.MAX_DAYS, arrays.MAX_RUN, arrays.BAN)
_UNDECIDED: Check[Seating] = Check(Status.UNDECIDED)

# What the first round may spend. Each round after it gets `_GROWTH` times more.
_GROWTH = 4
_MOVES_PER_SEAT = 400
_LEAST_MOVES = 10_000
_EXACT_WORK = 0.05
_PROBE_PAIRS = 2_000
# Up to this size, asking CP-SAT about everything is quicker than looking for the cause first.
_SMALL_PAIRS = 300


def _proved(core: Array) -> Check[Seating]:
    return Check(Status.INFEASIBLE, core=tuple(core.tolist()))


class Investigation:
    """Works on a subproblem in rounds of growing effort. Effort is counted, never timed."""

    def __init__(
        self,
        part: Subproblem,
        control: Control,
        start: Seating = NO_SEATING,
        weights: Array | None = None,
        search_within: Subproblem | None = None,
    ) -> None:
        self.part = part
        self._control = control
        self._start = start
        self._weights = weights
        self._search_within = search_within or part
        self._search: Search | None = None
        self._rounds = self._work()

    def next_round(self) -> Check[Seating]:
        """Try harder than last time. Not to be called again once it has decided."""
        return next(self._rounds)

    @property
    def draft(self) -> Seating:
        """The search's latest roster, legal or not."""
        return self._start if self._search is None else self._search.seating()

    def lightest_first(self, rules: Array) -> Array:
        """Order rules by how little they seem to matter, those that ask for flying first."""
        problem = self.part.problem
        weights = np.zeros(len(rules)) if self._search is None else self._search.weights[rules]
        rows = problem.rules[rules]
        credits = np.append(problem.rotations["credit"], 0)[rows["rotation"]]
        ordered: Array = rules[np.lexsort((credits, weights, ~problem.asks_for_flying(rules)))]
        return ordered

    def _work(self) -> Iterator[Check[Seating]]:
        self._control.checkpoint()
        core = counters.find_simple_conflict(self.part)
        if core is None and self.part.pair_count > _SMALL_PAIRS:
            core = counters.find_total_conflict(self.part)
        if core is not None:
            yield _proved(core)
        self._search = Search(
            self._search_within, self._control, self._start, weights=self._weights
        )
        effort = 1
        while True:
            if self._search.run(effort * self._base_moves()):
                yield Check(Status.FEASIBLE, self._search.seating())
            else:
                yield self._prove(self._search, effort)
            effort *= _GROWTH

    def _base_moves(self) -> int:
        takers = np.diff(self.part.scope.candidates_at)
        seats = int(np.minimum(takers, self.part.problem.rotations["seats"]).sum())
        return _LEAST_MOVES + _MOVES_PER_SEAT * seats

    def _prove(self, search: Search, effort: int) -> Check[Seating]:
        part, control = self.part, self._control
        if effort == 1 and (core := counters.find_credit_conflict(part, control)) is not None:
            return _proved(core)
        if part.pair_count > _SMALL_PAIRS:
            for suspects in self._suspects(search, effort):
                answer = self._probe(suspects, search, effort)
                if answer.status is Status.INFEASIBLE:
                    return answer
                if answer.status is Status.UNDECIDED:
                    break
        if part.pair_count > _PROBE_PAIRS * effort:
            return _UNDECIDED
        if effort > _GROWTH and part.pair_count > _SMALL_PAIRS:
            from crewiis.rostering.lp import find_lp_conflict

            if (core := find_lp_conflict(part, control, _EXACT_WORK * effort)) is not None:
                return _proved(core)
        return check_exactly(part, control, _EXACT_WORK * effort)

    def _suspects(self, search: Search, effort: int) -> Iterator[Subproblem]:
        """Yield the heaviest 2, 4, 8... rules that ask for flying, with all that hinder them."""
        asking = self.part.of_shape(arrays.DEMAND, arrays.MIN_CREDIT)
        ranked = asking[np.argsort(-search.weights[asking], kind="stable")]
        count = 2
        while count < len(ranked):
            suspects = self.part.around(ranked[:count], *FORBIDDING)
            if suspects.pair_count > _PROBE_PAIRS * effort * 25:
                return
            yield suspects
            count *= 2

    def _probe(self, suspects: Subproblem, search: Search, effort: int) -> Check[Seating]:
        if Search(suspects, self._control, search.seating()).run(effort * _LEAST_MOVES * 2):
            return Check(Status.FEASIBLE)
        core = counters.find_credit_conflict(suspects, self._control)
        if core is not None:
            return _proved(core)
        if suspects.pair_count > _PROBE_PAIRS * effort:
            return _UNDECIDED
        return check_exactly(suspects, self._control, _EXACT_WORK * effort)
