"""From a proved set of rules to a conflict worth showing."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from crewiis.control import Control
from crewiis.iis.oracle import Subset
from crewiis.iis.shrink import shrink
from crewiis.rostering import counters
from crewiis.rostering.kernels import arrays
from crewiis.rostering.kernels.arrays import Array
from crewiis.rostering.oracle import MonthOracle, checked_roster
from crewiis.rostering.problem import Problem, Seating, indexes, is_cover
from crewiis.rostering.results import Conflict
from crewiis.rostering.search import Search
from crewiis.rostering.subproblem import Subproblem

_LARGEST_TO_PACK = 24
_ROUNDS = 3
_PATIENCE = 4
_MOVES_PER_RULE = 500
_FRUITLESS_ROTATIONS = 2


def is_base_wide(problem: Problem, core: Array, control: Control) -> bool:
    """Recognise a large shortage or surplus of credit.

    Its count is its best explanation, and making it irreducible would be bin packing.
    """
    if len(core) <= _LARGEST_TO_PACK:
        return False
    rows = problem.rules[core[problem.asks_for_flying(core)]]
    if not (is_cover(rows).all() or (rows["shape"] == arrays.MIN_CREDIT).all()):
        return False
    part = Subproblem(problem, core)
    if counters.find_total_conflict(part) is not None:
        return True
    return len(rows) > _LARGEST_TO_PACK and counters.find_credit_conflict(part, control) is not None


def plainer_core(part: Subproblem, core: Array, start: Seating, control: Control) -> Array:
    """Before taking on a large tangle of seats and qualifications, look for a cause without seats."""
    problem = part.problem
    covers = np.count_nonzero(is_cover(problem.rules[core]))
    is_tangle = 0 < covers < np.count_nonzero(problem.rules["shape"][core] == arrays.DEMAND)
    if len(core) <= _LARGEST_TO_PACK or not is_tangle:
        return core
    others = part.rules[~is_cover(problem.rules[part.rules])]
    found = MonthOracle(problem, control, start, rounds=1).check(others).core
    return indexes(found) if 0 < len(found) < len(core) else core


class _Rotation:
    """Finds witnesses by passing one witness's breach on from rule to rule (model rotation)."""

    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem = problem
        self._control = control
        self._tries_left = _FRUITLESS_ROTATIONS

    def __call__(
        self, rules: Sequence[int], witness: Seating, known: Collection[int]
    ) -> Iterator[tuple[int, Seating]]:
        if not self._tries_left or len(rules) == len(known):
            return
        part = Subproblem(self._problem, indexes(rules), soft_bans=True)
        search, is_fruitless = Search(part, self._control, witness), True
        for found in search.lone_breaches(known, _MOVES_PER_RULE * len(rules)):
            is_fruitless = False
            yield found
        self._tries_left -= is_fruitless


def narrow(problem: Problem, core: Array, start: Seating, control: Control) -> Subset[Seating]:
    """Shrink a proved core as far as is worth the time, trying its first rules first."""
    oracle = MonthOracle(problem, control, start, rounds=_ROUNDS, patience=_PATIENCE)
    return shrink(oracle, core.tolist(), control, rotate=_Rotation(problem, control))


def named_conflict(problem: Problem, subset: Subset[Seating]) -> Conflict:
    """Give a subset its ids, in the month's order, and check its witnesses."""
    numbers = sorted(subset.rules)
    rules = tuple(problem.rule_ids[number] for number in numbers)
    witnesses = {}
    if subset.irreducible:
        for place, number in enumerate(numbers):
            others = rules[:place] + rules[place + 1 :]
            witnesses[rules[place]] = checked_roster(problem, subset.witnesses[number], others)
    return Conflict(
        rules, subset.irreducible, witnesses, minimum=subset.minimum, lower_bound=subset.lower_bound
    )
