"""Calls every kernel once, so that all are compiled or loaded."""

from datetime import UTC, datetime, timedelta

from crewiis.month.month import Month
from crewiis.month.records import Person, Rotation
from crewiis.runtime.control import Control
from crewiis.solver.keeping.searches import EveningSearch, NearSearch
from crewiis.solver.model.problem import NO_SEATING, Problem
from crewiis.solver.model.subproblem import Subproblem


def run() -> None:
    """Mend and even out a month of one rotation."""
    start = datetime(2027, 1, 1, tzinfo=UTC)
    rotation = Rotation("R", start, start + timedelta(days=1), credit=60)
    problem = Problem.of(Month((Person("P"),), (rotation,)))
    part = Subproblem(problem, problem.all_rules)
    NearSearch(part, Control(None), NO_SEATING).nearest(100)
    EveningSearch(part, Control(None), problem.seating({"R": ["P"]})).evened(100)
