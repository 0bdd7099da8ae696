"""The exact check: CP-SAT on a subproblem's rows."""

from collections.abc import Sequence
from itertools import count
from typing import TYPE_CHECKING, Any

from crewiis.iis.oracle import Check
from crewiis.runtime.control import Control
from crewiis.runtime.status import Status
from crewiis.solver.model.problem import NO_SEATING, Seating
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs.rows import BACKGROUND, LinearRow, LinearSystem
from crewiis.solver.settings import ROUNDS

if TYPE_CHECKING:
    from crewiis.runtime.cpsat import CpModel


def add_row(model: "CpModel", row: LinearRow) -> None:
    """Add a row that must hold."""
    if row.rule == BACKGROUND and row.limit == 1:
        model.at_most_one(row.variables)
    else:
        model.linear(row.variables, row.coefficients, high=row.limit)


def check_exactly(
    part: Subproblem,
    control: Control,
    work: float | None,
    more: Sequence[LinearRow] = (),
    hint: Seating = NO_SEATING,
    tight: bool = True,
    **settings: Any,
) -> Check[Seating]:
    """Decide a subproblem, with any `more` rows on its pairs, in `work` deterministic seconds."""
    from crewiis.runtime.cpsat import CpModel

    if part.pair_count > ROUNDS.most_pairs:
        return Check(Status.UNDECIDED)
    rows = LinearSystem(part, part.binding, control, tight=tight)
    model = CpModel()
    model.booleans(rows.variable_count)
    if len(hint):
        model.hint(range(part.pair_count), part.is_seated(hint).astype(int).tolist())
    for row in more:
        model.linear(row.variables, row.coefficients, high=row.limit)
    added = 0
    tries = (
        count() if work is None else range(int(ROUNDS.cut_rounds * work / ROUNDS.exact_work) + 1)
    )
    for _ in tries:
        for row in rows.rows[added:]:
            add_row(model, row)
        added, solution = len(rows.rows), model.solve(control, work, **settings)
        if solution.status is Status.INFEASIBLE:
            return Check(Status.INFEASIBLE, core=tuple(part.binding.tolist()))
        if solution.status is Status.UNDECIDED:
            break
        if not rows.add_cuts(solution.values):
            return Check(Status.FEASIBLE, rows.seating(solution.values))
    return Check(Status.UNDECIDED)
