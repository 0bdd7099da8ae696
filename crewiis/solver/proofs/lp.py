"""Infeasibility by the linear relaxation, which generalises the counters.

GLOP only suggests multipliers for the rows. The proof is their weighted sum, redone in whole
numbers: a row that no choice of 0s and 1s can meet (Farkas's lemma).
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from crewiis.runtime.control import Control
from crewiis.solver.kernels.arrays import BAN, Array
from crewiis.solver.model.problem import NO_SEATING, Seating, indexes
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs import certificates
from crewiis.solver.proofs.rows import BACKGROUND, LinearRow, LinearSystem
from crewiis.solver.settings import ROUNDS

_PRECISION = 10**9


class Relaxed(NamedTuple):
    """Rules that even fractions of people can't meet, or else the LP's roster, rounded."""

    core: Array | None
    seating: Seating = NO_SEATING


def solve_relaxation(part: Subproblem, control: Control, work: float) -> Relaxed:
    """Solve the LP within `work` deterministic seconds. Having no core proves nothing."""
    if part.pair_count > ROUNDS.most_pairs:
        return Relaxed(None)
    system = LinearSystem(part, part.binding, control)
    response = _least_broken(system, control, work)
    multipliers = (round(-dual * _PRECISION) for dual in response.dual_value)
    used = [(row, by) for row, by in zip(system.rows, multipliers, strict=False) if by > 0]
    combined = _weighted_sum(used, system.variable_count)
    least = sum(coefficient for coefficient in combined if coefficient < 0)
    if least <= sum(weight * row.limit for row, weight in used):
        return Relaxed(None, system.seating(np.array(response.variable_value) >= 0.5))
    rules = indexes(sorted({row.rule for row, _ in used} - {BACKGROUND}))
    core = part.around(rules, BAN).binding
    if certificates.is_wanted(part.problem, core):
        certificates.keep(part.problem, core, *_prices(part, system, used, combined))
    return Relaxed(core)


def _weighted_sum(weighted_rows: Sequence[tuple[LinearRow, int]], variable_count: int) -> list[int]:
    combined = [0] * variable_count
    for row, weight in weighted_rows:
        for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
            combined[variable] += weight * coefficient
    return combined


def _prices(
    part: Subproblem,
    system: LinearSystem,
    used: Sequence[tuple[LinearRow, int]],
    combined: Sequence[int],
) -> tuple[Counter[int], Counter[int], Counter[int]]:
    """Sort the sum's terms into what rules ask for, what each person gives, and seats."""
    people, owners = part.problem.rules["person"].tolist(), _owners(part, system)
    asks = part.problem.asks_for_flying(part.problem.all_rules)
    prices, capacities, seat_prices = Counter[int](), Counter[int](), Counter[int]()
    for row, weight in used:
        if row.rule != BACKGROUND and asks[row.rule] and row.limit < 0:
            prices[row.rule] += weight
        elif row.rule != BACKGROUND:
            capacities[people[row.rule]] += weight * row.limit
        elif owners[row.variables[0]] == owners[row.variables[-1]]:
            capacities[owners[row.variables[0]]] += weight * row.limit
        else:
            seat_prices[int(part.pair_rotations[row.variables[0]])] += weight
    for variable, coefficient in enumerate(combined):
        if coefficient < 0:
            capacities[owners[variable]] -= coefficient
    return prices, capacities, seat_prices


def _owners(part: Subproblem, system: LinearSystem) -> dict[int, int]:
    """Find whose line each variable is about."""
    owners = dict(enumerate(part.scope.candidates.tolist()))
    for rule, variables, _, _ in system.rows:
        if variables and variables[-1] not in owners:
            is_pair = variables[0] in owners
            owner = owners[variables[0]] if is_pair else int(part.problem.rules["person"][rule])
            owners.update(dict.fromkeys(variables, owner))
    return owners


def _least_broken(system: LinearSystem, control: Control, work: float) -> Any:
    """Minimise how far the rules are broken."""
    from ortools.linear_solver import linear_solver_pb2
    from ortools.linear_solver.python.model_builder_helper import ModelSolverHelper

    request = linear_solver_pb2.MPModelRequest(
        solver_type=linear_solver_pb2.MPModelRequest.GLOP_LINEAR_PROGRAMMING,
        solver_specific_parameters=f"max_deterministic_time: {work} use_preprocessing: false",
    )
    add_row, slack = request.model.constraint.add, system.variable_count
    for rule, variables, coefficients, limit in system.rows:
        if rule == BACKGROUND:
            add_row(var_index=variables, coefficient=coefficients, upper_bound=limit)
        else:
            unit = max([1, *map(abs, coefficients)])
            add_row(
                var_index=[*variables, slack], coefficient=[*coefficients, -unit], upper_bound=limit
            )
            slack += 1
    # Messages laid end to end read as one, which saves making each variable in Python.
    slack_count = slack - system.variable_count
    for count, variable in (
        (system.variable_count, {"lower_bound": 0, "upper_bound": 1}),
        (slack_count, {"lower_bound": 0, "objective_coefficient": 1}),
    ):
        one = linear_solver_pb2.MPModelProto(variable=[variable])
        request.model.MergeFromString(one.SerializeToString() * count)
    control.checkpoint()
    solver = ModelSolverHelper("glop")
    with control.interrupting(solver.interrupt_solve):
        answer = solver.solve_serialized_request(request.SerializeToString())
    control.checkpoint()
    return linear_solver_pb2.MPSolutionResponse.FromString(answer)
