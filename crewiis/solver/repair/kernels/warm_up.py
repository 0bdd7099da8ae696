"""Calls every kernel once, so that all are compiled or loaded."""

from datetime import UTC, datetime, timedelta

from crewiis.month.month import Month
from crewiis.month.records import Person, Rotation
from crewiis.runtime.control import Control
from crewiis.solver.model.problem import NO_SEATING, Problem
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.repair.annealer import Annealer, Cooling
from crewiis.solver.repair.costs import Costs


def run() -> None:
    """Anneal a month of one rotation."""
    start = datetime(2027, 1, 1, tzinfo=UTC)
    rotation = Rotation("R", start, start + timedelta(days=1), credit=60)
    problem = Problem.of(Month((Person("P"),), (rotation,)))
    part = Subproblem(problem, problem.all_rules, soft_bans=True)
    Annealer(part, Costs.of(problem, {}), Control(None)).run(NO_SEATING, Cooling(10, 1, 1))
