"""A formula as the IIS algorithms see it, with python-sat as the exact solver."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from pysat.solvers import Minisat22

from crewiis.iis.arrays import Mask, Rows, grouped, mask_of
from crewiis.iis.landscape import Attempt, Neighbourhood
from crewiis.iis.oracle import Check
from crewiis.runtime.control import Control
from crewiis.runtime.status import Status
from crewiis.thesis.sat.cnf import UNASSIGNED, Assignment, Cnf
from crewiis.thesis.sat.formula import Part

if TYPE_CHECKING:
    from crewiis.thesis.sat.max_sat import MaxSat

_Changes = tuple[tuple[int, int], ...]
_CLAUSES_A_SLICE = 20_000


class _Lists(dict[int, list[int]]):
    """Rows as lists, for loops in Python; each is made when first read."""

    def __init__(self, rows: Rows) -> None:
        self._rows = rows

    def __missing__(self, row: int) -> list[int]:
        starts, items = self._rows
        self[row] = items[starts[row] : starts[row + 1]].tolist()
        return self[row]


class Rotator:
    """Walks depth first over assignments that each break one rule.

    After Belov and Marques-Silva (FMCAD 2011) for clauses, and Belov, Ivrii, Matsliah and
    Marques-Silva (SAT 2012) for variables.
    """

    def __init__(self, cnf: Cnf, part: Part, control: Control) -> None:
        self._clauses = _Lists(cnf.clauses)
        self._occurrences = _Lists(cnf.occurrences)
        self._steps = self._flips if part is Part.CLAUSES else self._swaps
        self._control = control
        self._values: list[int] = []
        self._active = b""

    def rotate(
        self, rule: int, witness: Assignment, rules: Mask, known: Collection[int]
    ) -> dict[int, Assignment]:
        """Find witnesses among `rules` for those that are not `known`."""
        self._values, self._active = witness.values().tolist(), rules.tobytes()
        found: dict[int, Assignment] = {}
        path = [(witness, self._steps(rule))]
        while path and not self._control.expired:
            assignment, steps = path[-1]
            for other, changes in steps:
                if other not in known and other not in found:
                    found[other] = Assignment(assignment, changes)
                    path.append((found[other], self._steps(other)))
                    break
            else:
                path.pop()
        return found

    def _flips(self, clause: int) -> Iterator[tuple[int, _Changes]]:
        """Yield each clause that one flip leaves broken alone, with that flip made meanwhile."""
        values = self._values
        for literal in self._clauses[clause]:
            values[literal >> 1] ^= 1
            broken = [
                other
                for other in self._occurrences[literal ^ 1]
                if self._active[other] and self._is_false(other)
            ]
            if len(broken) == 1:
                yield broken[0], ((literal >> 1, literal & 1),)
            values[literal >> 1] ^= 1

    def _swaps(self, variable: int) -> Iterator[tuple[int, _Changes]]:
        """Yield each variable that can be unassigned in this one's place, and do so meanwhile."""
        values = self._values
        for value in (0, 1):
            values[variable] = value
            broken = filter(self._is_false, self._occurrences[2 * variable + 1 - value])
            scopes = [{literal >> 1 for literal in self._clauses[clause]} for clause in broken]
            shared = set.intersection(*scopes) - {variable} if scopes else set()
            for other in sorted(shared):
                old, values[other] = values[other], UNASSIGNED
                if self._active[other]:
                    yield other, ((variable, value), (other, UNASSIGNED))
                values[other] = old
        values[variable] = UNASSIGNED

    def _is_false(self, clause: int) -> bool:
        values = self._values
        for literal in self._clauses[clause]:  # noqa: SIM110 (twice as fast as all())
            if values[literal >> 1] != 1 - (literal & 1):
                return False
        return True


@contextmanager
def open_oracle(cnf: Cnf, part: Part, control: Control) -> Iterator["FormulaOracle"]:
    """Load a formula into a solver that `control` can interrupt."""
    with Minisat22() as solver, control.interrupting(solver.interrupt):
        yield FormulaOracle(cnf, part, solver, control)


class FormulaOracle:
    """Rules are the clauses or the variables. Each has a selector that the solver assumes.

    If `most_work` is set, a check gives up after that many propagations.
    """

    def __init__(self, cnf: Cnf, part: Part, solver: Any, control: Control) -> None:
        self.cnf = cnf
        self.part = part
        self.rule_count = cnf.clause_count if part is Part.CLAUSES else cnf.variable_count
        self._solver = solver
        self._control = control
        self.most_work: int | None = None
        self._first_selector = cnf.variable_count + 1
        self._load(self._guarded_clauses())

    def _guarded_clauses(self) -> Rows:
        """Add to each clause the selectors whose absence switches it off."""
        cnf = self.cnf
        guarded, rules = cnf.owners, cnf.variables
        if self.part is Part.CLAUSES:
            guarded = rules = np.arange(cnf.clause_count)
        guards = -(self._first_selector + rules)
        return grouped(
            np.append(cnf.owners, guarded), np.append(cnf.signed, guards), cnf.clause_count
        )

    def _load(self, clauses: Rows) -> None:
        add = self._solver.add_clause
        for first in range(0, self.cnf.clause_count, _CLAUSES_A_SLICE):
            self._control.checkpoint()
            bounds = clauses.starts[first : first + _CLAUSES_A_SLICE + 1]
            literals = clauses.items[bounds[0] : bounds[-1]].tolist()
            for start, end in pairwise((bounds - bounds[0]).tolist()):
                add(literals[start:end])

    def check(self, rules: Sequence[int]) -> Check[Assignment]:
        """Solve under the rules' selectors. The earlier ones are likelier to be in the core."""
        self._control.checkpoint()
        first = self._first_selector
        if self.most_work is not None:
            self._solver.prop_budget(self.most_work)
        satisfiable = self._solver.solve_limited([first + rule for rule in rules], True)
        if satisfiable is None:
            self._control.checkpoint()
            return Check(Status.UNDECIDED)
        if not satisfiable:
            core = tuple(selector - first for selector in self._solver.get_core() or ())
            return Check(Status.INFEASIBLE, core=core)
        model = self._solver.get_model()[: self.cnf.variable_count]
        values = (np.array(model, np.int64) > 0).astype(np.int8)
        if self.part is Part.VARIABLES:
            values[~mask_of(rules, self.rule_count)] = UNASSIGNED
        return Check(Status.FEASIBLE, Assignment(values))

    @property
    def work(self) -> int:
        """Propagations so far: a measure of time that is the same on every run."""
        return int(self._solver.accum_stats()["propagations"])

    @cached_property
    def neighbourhood(self) -> Neighbourhood:
        """Clauses that share a variable, or variables that share a clause."""
        cnf = self.cnf
        if self.part is Part.CLAUSES:
            return Neighbourhood(self.rule_count, cnf.owners, cnf.variables)
        return Neighbourhood(self.rule_count, cnf.variables, cnf.owners)

    def broken_by(self, witness: Assignment) -> Mask:
        """Mark the falsified clauses, or the unassigned variables."""
        values = witness.values()
        return self.cnf.falsified_by(values) if self.part is Part.CLAUSES else values < 0

    def minimise(
        self, hard: Mask, soft: Mask, start: Assignment | None = None
    ) -> Attempt[Assignment]:
        """Run the tabu search."""
        return self._max_sat.minimise(hard, soft, start)

    def rotate(
        self, rule: int, witness: Assignment, rules: Mask, known: Collection[int]
    ) -> Mapping[int, Assignment]:
        """Run model rotation."""
        return self._rotator.rotate(rule, witness, rules, known)

    @cached_property
    def _rotator(self) -> Rotator:
        return Rotator(self.cnf, self.part, self._control)

    @cached_property
    def _max_sat(self) -> "MaxSat":
        # Loading numba takes longer than the default method takes on most formulas.
        from crewiis.runtime.jit.cache import load_kernels

        load_kernels("crewiis.thesis.sat.kernels", self._control)
        from crewiis.thesis.sat.max_sat import MaxSat

        return MaxSat(self.cnf, self.part, self._control)
