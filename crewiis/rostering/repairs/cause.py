"""One cause's small model: the cheapest way to relax its rules so that they can hold together."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from crewiis.control import Control
from crewiis.cpsat import CpModel
from crewiis.month.rules import Unit
from crewiis.rostering.amounts import Amounts
from crewiis.rostering.exact import MOST_PAIRS, add_row
from crewiis.rostering.kernels import arrays
from crewiis.rostering.kernels.arrays import ANY_SKILL, Array
from crewiis.rostering.problem import Problem, Seating
from crewiis.rostering.repairs.tariff import Tariff
from crewiis.rostering.rows import BACKGROUND, Row, Rows
from crewiis.rostering.subproblem import FORBIDDING, Subproblem
from crewiis.status import Status

_MOST_PAIRS_WITH_RELATIVES = 600


@dataclass(frozen=True)
class Cure:
    """Amounts that resolve a cause, and a seating that shows it.

    No cure has a lower price than `lowest_price`; `least_amounts` says that none of these amounts
    can be lowered.
    """

    amounts: Amounts
    seating: Seating
    lowest_price: int
    least_amounts: bool


def with_relatives(part: Subproblem, conflict: Array) -> Array:
    """Add what is likely to clash next: demands for the same rare skill, and their limits.

    One cause may need several changes, and would otherwise be met one conflict at a time.
    """
    problem = part.problem
    asking = conflict[problem.asks_for_flying(conflict)]
    skills = set(problem.rules["skill"][asking].tolist()) - {ANY_SKILL}
    demands = part.scope.demands
    kin = demands[np.isin(problem.rules["skill"][demands], list(skills))]
    for rules in (np.union1d(asking, kin), asking):
        wider = part.around(rules, *FORBIDDING)
        if wider.pair_count <= _MOST_PAIRS_WITH_RELATIVES:
            return np.union1d(conflict, wider.binding)
    return conflict


def cure(
    problem: Problem, rules: Array, tariff: Tariff, control: Control, work: float
) -> Cure | None:
    """Minimise the price, then the amounts. None if no cure is found within `work`."""
    part = Subproblem(problem, rules, soft_bans=True)
    if part.pair_count > MOST_PAIRS:
        return None
    system = Rows(part, part.rules, control, relaxable=True)
    model = CpModel()
    model.booleans(system.variable_count)
    rows_of = defaultdict(list)
    for row in system.rows:
        if row.rule == BACKGROUND or tariff.locked[row.rule]:
            add_row(model, row)
        else:
            rows_of[row.rule].append(row)
    relaxable = list(rows_of)
    touched = model.booleans(len(relaxable))
    slacks = [
        _add_relaxable(model, part, rows_of[r], t) for r, t in zip(relaxable, touched, strict=True)
    ]

    prices = tariff.price[relaxable].tolist()
    model.minimise(touched, prices)
    best = model.solve(control, work)
    if best.status is not Status.FEASIBLE:
        return None
    lowest_price = best.bound
    model.linear(touched, prices, high=int(np.dot(prices, best.values[list(touched)])))
    model.minimise(slacks, tariff.rate[relaxable].tolist())
    model.hint(range(model.variable_count), best.values.tolist())
    smallest = model.solve(control, work)
    values = (smallest if smallest.status is Status.FEASIBLE else best).values
    amounts = {rule: int(values[slack]) for rule, slack in zip(relaxable, slacks, strict=True)}
    amounts = {rule: amount for rule, amount in amounts.items() if amount}
    return Cure(amounts, system.seating(values), lowest_price, smallest.optimal)


def _add_relaxable(model: CpModel, part: Subproblem, rows: list[Row], touched: int) -> int:
    """Add a rule's rows with a slack that needs the rule to be touched; return the slack."""
    rule = rows[0].rule
    most = max(sum(c for c in row.coefficients if c > 0) - row.limit for row in rows)
    record = part.problem.rules[rule]
    if record["shape"] == arrays.MAX_CREDIT:
        most = int(part.reach[record["person"]] - record["bound"])
    slack = touched
    if most > 1 and part.problem.rule(rule).unit is not Unit.NONE:
        slack = model.integer(0, most)
        model.linear([slack, touched], [1, -most], high=0)
    for row in rows:
        model.linear([*row.variables, slack], [*row.coefficients, -1], high=row.limit)
    return slack
