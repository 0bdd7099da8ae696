"""Calls every kernel once, so that all are compiled or loaded."""

from crewiis.runtime.control import Control
from crewiis.solver.kernels.warm_up import smallest_part
from crewiis.solver.model.problem import NO_SEATING
from crewiis.solver.search.long_search import SplittingSearch


def run() -> None:
    """Search a month of one rotation, whose one person can't reach their minimum."""
    part = smallest_part()
    part.problem.rules["bound"] += 1
    SplittingSearch(part, Control(None), NO_SEATING).run(1)
