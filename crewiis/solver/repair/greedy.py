"""Repairs that work, with no claim to be the least."""

import numpy as np

from crewiis.runtime.control import Control
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.means import means
from crewiis.solver.model.problem import Problem, Seating, is_cover
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.repair.amounts import DROPPED, Amounts, favouring
from crewiis.solver.repair.costs import Costs
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.settings import REPAIRING

_MINUTES_A_DAY = 24 * 60


def cheapest_seen(
    problem: Problem, rules: Array, start: Seating, costs: Costs, control: Control
) -> Seating:
    """Search briefly; whatever rules the roster breaks are a repair, unless some are locked."""
    search = LocalSearch(
        Subproblem(problem, rules, soft_bans=True),
        control,
        start,
        prices=costs.breach_prices,
        weights=favouring(problem, np.flatnonzero(costs.locked).tolist()),
    )
    search.run(REPAIRING.moves_per_rule * len(rules))
    return search.cheapest()


@means("repair: dropping greedily")
def drop_greedily(
    problem: Problem,
    rules: Array,
    relaxed: Amounts,
    start: Seating,
    costs: Costs,
    control: Control,
) -> Seating | None:
    """Drop the most promising of the rules that the search struggles with, until it succeeds.

    None if the search is left with locked rules that it can't meet.
    """
    relaxed, dropped = dict(relaxed), 0
    relief = _people_freed(problem) / costs.price
    while True:
        control.report(f"Trying a repair of {len(relaxed)} rules")
        search = LocalSearch(
            Subproblem(problem.loosened(relaxed), rules, soft_bans=True), control, start
        )
        if search.run(2 * REPAIRING.moves_per_rule * len(rules)):
            return search.seating()
        start = search.seating()
        suspects = rules[search.weights[rules] > 1]
        suspects = suspects[~costs.locked[suspects] & ~np.isin(suspects, list(relaxed))]
        if not len(suspects):
            return None
        promise = relief[suspects] * np.sqrt(search.weights[suspects])
        count = 1 + dropped // REPAIRING.drops_before_haste
        relaxed |= dict.fromkeys(
            suspects[np.argsort(-promise, kind="stable")[:count]].tolist(), DROPPED
        )
        dropped += count


def _people_freed(problem: Problem) -> Array:
    """Guess what dropping each rule frees. A rotation left open keeps its qualified people."""
    rules = problem.rules
    is_demand = rules["shape"] == arrays.DEMAND
    covering = is_cover(rules)
    particular = rules[is_demand & ~covering]
    staying = np.bincount(particular["rotation"], particular["bound"], len(problem.rotations))
    covers = rules[covering]
    trips = problem.rotations[covers["rotation"]]
    days = (trips["until"] - trips["start"]) / _MINUTES_A_DAY
    freed = np.ones(len(rules))
    freed[covering] = np.maximum(0.5, covers["bound"] - staying[covers["rotation"]]) * np.sqrt(days)
    return freed
