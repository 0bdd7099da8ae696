"""One cause's small model: the cheapest way to relax its rules so that they can hold together."""

from dataclasses import dataclass

import numpy as np

from crewiis.runtime.control import Control
from crewiis.runtime.status import Status
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.means import means
from crewiis.solver.model.problem import Seating
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs.rows import LinearSystem
from crewiis.solver.repair.amounts import Amounts
from crewiis.solver.repair.costs import Costs
from crewiis.solver.repair.relaxed_model import RelaxedModel, Sum
from crewiis.solver.settings import REPAIRING, ROUNDS

# These models are nearly matchings: the whole LP at once settles them, and the rest costs time.
_SETTINGS = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "cut_level": 0,
    "add_lp_constraints_lazily": False,
    "root_lp_iterations": 100_000,
}


@dataclass(frozen=True)
class Cure:
    """Amounts that resolve a cause, and a seating that shows it.

    No cure costs less than `lowest`; `least_amounts` says that none of these amounts can be
    lowered.
    """

    amounts: Amounts
    seating: Seating
    lowest: int
    least_amounts: bool


@means("repair: curing a cause")
def cure(part: Subproblem, costs: Costs, control: Control, generous: bool) -> Cure | None:
    """Find the cheapest cure of a proved conflict, if that can be done with little work.

    A `generous` cure, whose rules will be dropped whole, frees the most people.
    """
    if part.pair_count > REPAIRING.most_model_pairs:
        return None
    return solve_exactly(part, costs, control, REPAIRING.cure_work, generous=generous)


def solve_exactly(
    part: Subproblem,
    costs: Costs,
    control: Control,
    work: float,
    *,
    generous: bool = False,
    known: tuple[Seating, Amounts] | None = None,
) -> Cure | None:
    """Minimise one part of `Costs.total`, then the other. None if nothing is found in `work`."""
    system = LinearSystem(part, part.rules, control, relaxable=True)
    for _ in range(ROUNDS.cut_rounds * ROUNDS.growth):
        model = RelaxedModel(system, part, costs)
        if known is not None:
            model.start_from(*known)
        first, second = model.objectives()
        if generous:
            second = _people_kept(model, part)
        model.minimise(*first)
        best = last = model.solve(control, work, **_SETTINGS)
        if best.status is not Status.FEASIBLE:
            break
        if best.optimal:
            model.linear(*first, high=first.at(best.values))
            model.minimise(*second)
            model.hint(range(model.variable_count), best.values.tolist())
            last = model.solve(control, work / 2, **_SETTINGS)
        values: Array = (last if last.status is Status.FEASIBLE else best).values
        if not system.add_cuts(values, model.amounts(values)):
            is_least = last.optimal if costs.counts_rules else best.optimal
            return Cure(model.amounts(values), system.seating(values), best.bound, is_least)
        if not best.optimal:
            break
    return None


def _people_kept(model: RelaxedModel, part: Subproblem) -> Sum:
    rows = part.problem.rules[model.relaxable]
    return Sum(model.touched, np.where(rows["shape"] == arrays.DEMAND, -rows["bound"], 0).tolist())
