"""Lower bounds on what a repair costs that come from counting, and need no conflict."""

import math
from fractions import Fraction

import numpy as np

from crewiis.month.rules.harm import STEEPEST
from crewiis.runtime.control import Control
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import CREDIT, Array
from crewiis.solver.lines.proof import lowest_open_seats
from crewiis.solver.means import means
from crewiis.solver.model.problem import is_cover
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.repair.costs import Costs
from crewiis.solver.settings import REPAIRING


@means("repair: bound on open seats", 0)
def cost_of_open_seats(part: Subproblem, costs: Costs, control: Control, known: int) -> int:
    """Bound a repair: it opens the seats that whole lines must leave, or touches another rule.

    That is worked out only if it could reach the `known` cost of a repair.
    """
    rows = part.problem.rules
    free = part.rules[~costs.locked[part.rules]]
    covers, others = free[is_cover(rows[free])], free[~is_cover(rows[free])]
    otherwise = int(costs.of_one_unit(others).min(initial=known))
    if otherwise < known or not len(covers):
        return 0
    seats = lowest_open_seats(part, control, REPAIRING.open_seats_work)
    if costs.counts_rules:
        fewest = int(np.searchsorted(np.cumsum(-np.sort(-rows["bound"][covers])), seats)) + 1
        return min(known, int(np.sort(costs.price[covers])[:fewest].sum()) if seats else 0)
    return min(known, _cheapest_relief(costs, covers, np.ones(len(covers), np.int64), seats))


@means("repair: bound on credit", 0)
def least_harm_of_imbalance(part: Subproblem, costs: Costs) -> int:
    """Spread a base's shortage or surplus of credit as if rotations could be cut anywhere."""
    rows, trips = part.problem.rules, part.problem.rotations
    nothing, rotations = part.rules[:0], np.unique(part.pair_rotations)
    minimums = part.totals(arrays.MIN_TOTAL).get(CREDIT, nothing)
    surplus = rows["bound"][minimums].sum() - (trips["seats"] * trips["credit"])[rotations].sum()
    least = _cheapest_relief(costs, minimums, np.ones(len(minimums), np.int64), int(surplus))
    maximums = part.totals(arrays.MAX_TOTAL).get(CREDIT, nothing)
    if np.isin(np.flatnonzero(np.diff(part.scope.options_at)), rows["person"][maximums]).all():
        covers = part.rules[is_cover(rows[part.rules])]
        credits = trips["credit"][rows["rotation"][covers]]
        shortage = (rows["bound"][covers] * credits).sum() - rows["bound"][maximums].sum()
        rules = np.concatenate([covers, maximums])
        reliefs = np.concatenate([credits, np.ones(len(maximums), np.int64)])
        least += _cheapest_relief(costs, rules, reliefs, int(shortage))
    return least


def _cheapest_relief(costs: Costs, rules: Array, reliefs: Array, wanted: int) -> int:
    """Take the cheapest steps of harm, and a part of the last, until they give what is wanted."""
    if wanted <= 0:
        return 0
    steps = []
    for rule, relief in zip(rules.tolist(), reliefs.tolist(), strict=True):
        step, used, room = (int(column[rule]) for column in (costs.step, costs.used, costs.room))
        for times in range(1, STEEPEST + 1):
            end = used + room if times == STEEPEST else min(times * step, used + room)
            units = end - max(used, (times - 1) * step)
            if units > 0 and relief:
                steps.append((Fraction(times * int(costs.rate[rule]), relief), units * relief))
    harm = Fraction()
    for rate, relief in sorted(steps):
        harm += rate * min(relief, wanted)
        wanted -= min(relief, wanted)
    return math.ceil(harm)
