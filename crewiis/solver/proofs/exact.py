"""The exact check: CP-SAT on a subproblem's rows."""

from collections.abc import Sequence
from itertools import count

from crewiis.iis.oracle import Check
from crewiis.runtime.control import Control
from crewiis.runtime.cpsat import CpModel
from crewiis.runtime.status import Status
from crewiis.solver.model.problem import Seating
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs.rows import BACKGROUND, LinearRow, LinearSystem
from crewiis.solver.settings import ROUNDS


def add_row(model: CpModel, row: LinearRow) -> None:
    """Add a row that must hold."""
    if row.rule == BACKGROUND and row.limit == 1:
        model.at_most_one(row.variables)
    else:
        model.linear(row.variables, row.coefficients, high=row.limit)


def check_exactly(
    part: Subproblem, control: Control, work: float | None, more: Sequence[LinearRow] = ()
) -> Check[Seating]:
    """Decide a subproblem, with any `more` rows on its pairs, in `work` deterministic seconds."""
    if part.pair_count > ROUNDS.most_pairs:
        return Check(Status.UNDECIDED)
    rows = LinearSystem(part, part.binding, control)
    model = CpModel()
    model.booleans(rows.variable_count)
    for row in more:
        model.linear(row.variables, row.coefficients, high=row.limit)
    added = 0
    tries = (
        count() if work is None else range(int(ROUNDS.cut_rounds * work / ROUNDS.exact_work) + 1)
    )
    for _ in tries:
        for row in rows.rows[added:]:
            add_row(model, row)
        added, solution = len(rows.rows), model.solve(control, work)
        if solution.status is Status.INFEASIBLE:
            return Check(Status.INFEASIBLE, core=tuple(part.binding.tolist()))
        if solution.status is Status.UNDECIDED:
            break
        if not rows.add_cuts(solution.values):
            return Check(Status.FEASIBLE, rows.seating(solution.values))
    return Check(Status.UNDECIDED)
