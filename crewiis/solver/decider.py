"""Deciding one independent part of a month: tabu finds, exact methods prove."""

from functools import cached_property

import numpy as np

from crewiis.iis.oracle import Check
from crewiis.runtime.control import Control, Stopped, side_by_side
from crewiis.runtime.jit.cache import load_kernels
from crewiis.runtime.status import Status
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.means import means
from crewiis.solver.model.problem import NO_SEATING, Seating
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs import counters
from crewiis.solver.proofs.prover import UNDECIDED, Findings, Prover, proved
from crewiis.solver.proofs.without_kernels import (
    decide_without_search,
    does_without_search,
    mend_without_search,
)
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.search.long_search import LongSearch
from crewiis.solver.settings import ROUNDS


class Decider:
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
        self._control = control.branch()
        self._prover = Prover(part, self._control)
        self._start = start
        self._weights = weights
        self._search_within = search_within or part
        self._search: LocalSearch | None = None
        self._searches: LongSearch | None = None
        self._settled: Findings | None = None
        self._effort = 1

    def next_round(self) -> Check[Seating]:
        """Try harder than last time. Not to be called again once it has decided."""
        if self._search is None:
            return self._open()
        self._searches = self._searches or LongSearch(self._search, self._control)
        self._effort *= ROUNDS.growth
        return self._later_round(self._searches, self._effort)

    def decide(self, rounds: int) -> Check[Seating]:
        """Work for at most so many rounds."""
        answers = (self.next_round() for _ in range(rounds))
        return next((a for a in answers if a.status is not Status.UNDECIDED), UNDECIDED)

    @property
    def weights(self) -> Array:
        """How hard the search has found each rule of the problem; all alike if it has not run."""
        known = self._settled or self._search
        return np.ones(len(self.part.problem.rules)) if known is None else known.weights

    @property
    def draft(self) -> Seating:
        """The search's latest roster, legal or not."""
        if self._settled is not None:
            return self._settled.seating
        search = self._search if self._searches is None else self._searches.nearest
        return self._start if search is None else search.seating()

    @property
    def was_proved_by_lines(self) -> bool:
        """Whether it took the programme over whole lines to prove the conflict."""
        return self._prover.has_used_lines

    def lightest_first(self, rules: Array) -> Array:
        """Order rules by how little they seem to matter, those that ask for flying first."""
        problem = self.part.problem
        weights = self.weights[rules]
        rows = problem.rules[rules]
        credits = np.append(problem.rotations["credit"], 0)[rows["rotation"]]
        ordered: Array = rules[np.lexsort((credits, weights, ~problem.asks_for_flying(rules)))]
        return ordered

    @cached_property
    def _counted_core(self) -> Array | None:
        self._control.checkpoint()
        core = counters.find_simple_conflict(self.part)
        if core is None and self.part.pair_count > ROUNDS.small_pairs:
            return counters.find_total_conflict(self.part)
        return core

    @property
    def is_refuted_by_counting(self) -> bool:
        """Whether its first round will need no search."""
        return self._counted_core is not None

    def _open(self) -> Check[Seating]:
        if does_without_search(self.part):
            answer = mend_without_search(self.part, self._control, self._start)
            if answer is UNDECIDED and self._counted_core is None:
                answer = decide_without_search(self.part, self._control, self._start)
            if answer.status is not Status.UNDECIDED:
                self._start = self._start if answer.witness is None else answer.witness
                return answer
        if self._counted_core is not None:
            return proved(self._counted_core)
        self._search = LocalSearch(
            self._search_within, self._control, self._start, weights=self._weights
        )
        return self._first_round(self._search)

    def _first_round(self, search: LocalSearch) -> Check[Seating]:
        """Search in stints, and try the proofs once: as soon as they look the better bet."""
        has_tried_proofs = False
        for stints_left in reversed(range(ROUNDS.stints)):
            before = search.fewest_broken
            if self._run_tabu(search):
                return Check(Status.FEASIBLE, search.seating())
            is_stalled = search.fewest_broken > max(
                ROUNDS.few_broken, ROUNDS.stalled_share * before
            )
            is_quick = ROUNDS.tiny_pairs < self.part.pair_count <= ROUNDS.quick_lp_pairs
            if not has_tried_proofs and (is_stalled or is_quick or not stints_left):
                has_tried_proofs = True
                answer = self._prover.prove(Findings.of(search), 1)
                if answer.status is not Status.UNDECIDED:
                    return answer
        return UNDECIDED

    @means("search: tabu, first round", False)
    def _run_tabu(self, search: LocalSearch) -> bool:
        return search.run(self._moves(1) // ROUNDS.stints)

    def _moves(self, effort: int) -> int:
        takers = np.diff(self.part.scope.candidates_at)
        seats = int(np.minimum(takers, self.part.problem.rotations["seats"]).sum())
        moves = ROUNDS.moves_per_seat * seats + min(
            ROUNDS.extra_moves, ROUNDS.moves_per_pair * self.part.pair_count
        )
        if effort > 1 and self.part.pair_count > ROUNDS.small_pairs:
            moves = max(moves, ROUNDS.moves_worth_a_solve)
        return effort * moves

    def _later_round(self, searches: LongSearch, effort: int) -> Check[Seating]:
        """Search beside the proofs.

        Which ends first changes nothing. The proofs read the search as it stood beforehand,
        each side stops the other only when the other can't succeed, and the search's roster is
        preferred to the proofs'.
        """
        moves, control = self._moves(effort), self._control
        # A small part is not worth a thread: it is searched before the proofs, and after them.
        is_small = self.part.pair_count <= ROUNDS.small_pairs
        first_stint = moves // ROUNDS.stints * is_small
        if searches.run(first_stint):
            return Check(Status.FEASIBLE, searches.nearest.seating())
        findings = Findings.of(searches.tabu)
        draft = searches.nearest.seating()

        def prove() -> Check[Seating]:
            answer = self._prover.prove_later(findings, effort, moves)
            if answer.status is Status.INFEASIBLE:
                control.stop()
            return answer

        def search() -> bool:
            if found := searches.run(moves - first_stint):
                control.stop()
            return found

        def search_on_another_thread() -> bool:
            load_kernels("crewiis.solver.kernels", control)
            return search()

        if not is_small:
            answer, found = side_by_side(prove, search_on_another_thread, control)
        else:
            answer = prove()
            found = answer.status is Status.UNDECIDED and search()
        if found:
            return Check(Status.FEASIBLE, searches.nearest.seating())
        if answer is not None and answer.status is Status.INFEASIBLE:
            self._settled = findings._replace(seating=draft)
            return answer
        if answer is None or (found is None and answer.witness is None):
            raise Stopped
        for witness, rules in findings.untied:
            searches.tabu.restart(np.concatenate([witness, searches.tabu.seating()]), rules)
        return answer
