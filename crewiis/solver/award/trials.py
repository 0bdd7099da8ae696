"""Quick questions about an award that is already made. Effort is counted, never timed."""

from collections.abc import Sequence

import numpy as np

from crewiis.iis.oracle import Check
from crewiis.month.records import Roster
from crewiis.month.rules import Rule
from crewiis.runtime.control import Control
from crewiis.runtime.status import Status
from crewiis.solver.kernels.arrays import DEMAND, NOBODY, Array
from crewiis.solver.lines.programme import programme_for
from crewiis.solver.lines.proof import LineProof
from crewiis.solver.model.problem import NO_SEATING, Problem, Seating, indexes
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs.counters import find_simple_conflict
from crewiis.solver.proofs.exact import check_exactly
from crewiis.solver.proofs.prover import UNDECIDED, proved
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.solver import checked_roster

_MOVES_FOR_A_FEW = 2_000
_MOVES_FOR_A_BASE = 10_000
_PROOF_WORK = 200_000
_MOST_PAIRS_TO_PRICE = 600
_MOST_PAIRS_TO_SOLVE = 24
_EXACT_WORK = 0.01
_STEPS_A_LISTING = 100


class QuickTrials:
    """Each answer is proved or undecided. All may raise `Stopped`."""

    def __init__(self, problem: Problem, roster: Roster, control: Control) -> None:
        self.problem, self._control = problem, control
        self._awarded = problem.seating(roster)
        self._pairs: dict[int, tuple[int, Subproblem]] = {}

    def number(self, rule: Rule) -> int:
        """Add a rule that the problem lacks."""
        self.problem = self.problem.with_rules([rule])
        return len(self.problem.rules) - 1

    def check(self, rules: Sequence[int], line: Seating = NO_SEATING) -> Check[Seating]:
        """Decide rules that concern a few people. Those of many are only counted and searched.

        The search starts from the awarded roster, with one person's `line` if it is given.
        """
        self._control.checkpoint()
        part, control = Subproblem(self.problem, indexes(rules)), self._control
        search = LocalSearch(part, control, self._start(line))
        if search.run(_MOVES_FOR_A_FEW):
            return Check(Status.FEASIBLE, search.seating())
        if (core := find_simple_conflict(part)) is not None:
            return proved(core)
        if part.pair_count > _MOST_PAIRS_TO_PRICE:
            return UNDECIDED
        if part.pair_count <= _MOST_PAIRS_TO_SOLVE:
            return check_exactly(part, control, _EXACT_WORK)
        core = LineProof(programme_for(part, control)).advance(_PROOF_WORK)
        return UNDECIDED if core is None else proved(core)

    def has_roster(self, before: Array, steps: Array, person: int, line: Seating) -> bool:
        """Give someone a line, and tell whether the others are found a way to make room for it.

        The rules `before` a base's turn only grow, so pairs that were listed earlier still serve.
        """
        label, rules = int(self.problem.person_component[person]), np.concatenate([before, steps])
        listed_at, pairs = self._pairs.get(label, (0, None))
        if pairs is None or len(before) - listed_at > _STEPS_A_LISTING:
            pairs = Subproblem(self.problem, before)
            self._pairs[label] = len(before), pairs
        part = pairs.on_same_pairs(self.problem, rules)
        search = LocalSearch(part, self._control, self._start(line))
        if is_met := search.run(_MOVES_FOR_A_BASE):
            self._confirm(search.seating(), rules, person)
        return is_met

    def _start(self, line: Seating) -> Seating:
        """Put one person's line in place of their awarded one."""
        person = line[0, 1] if len(line) else NOBODY
        return np.concatenate([line, self._awarded[self._awarded[:, 1] != person]])

    def _confirm(self, seating: Seating, rules: Array, person: int) -> None:
        """Have the plain checker recount a person's rules, and all that differs from the award."""
        problem, labels = self.problem, self.problem.rotation_component
        before = self._awarded[labels[self._awarded[:, 0]] == problem.person_component[person]]
        key = np.array([problem.person_count, 1])
        trips, people = np.divmod(np.setxor1d(before @ key, seating @ key), key[0])
        rows = problem.rules[rules]
        is_stirred = np.isin(rows["person"], [person, *people]) & (rows["shape"] != DEMAND)
        lines = seating[np.isin(seating[:, 1], [person, *people]), 0]
        concerned = seating[np.isin(seating[:, 0], [*lines, *trips])]
        checked_roster(problem, concerned, ())
        tally = problem.tally(concerned)
        for rule in rules[is_stirred | np.isin(rows["rotation"], trips)].tolist():
            if problem.rule(rule).shortfall(tally):
                raise RuntimeError(f"the solver's roster breaks {problem.rule_ids[rule]}")
