"""Calls every kernel once, so that all are compiled or loaded."""

from datetime import UTC, datetime, timedelta

from crewiis.month.month import Month
from crewiis.month.records import Person, Rotation
from crewiis.runtime.control import Control
from crewiis.solver.model.problem import NO_SEATING, Problem
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs.counters import find_simple_conflict
from crewiis.solver.search.local_search import LocalSearch


def smallest_part() -> Subproblem:
    """Make a month of one rotation."""
    start = datetime(2027, 1, 1, tzinfo=UTC)
    rotation = Rotation("R", start, start + timedelta(days=1), credit=60)
    problem = Problem.of(Month((Person("P", min_credit=60),), (rotation,)))
    return Subproblem(problem, problem.all_rules)


def run() -> None:
    """Solve that month."""
    part = smallest_part()
    part.gaps_alone(NO_SEATING[:, 0])
    find_simple_conflict(part)
    LocalSearch(part, Control(None)).run(100)
