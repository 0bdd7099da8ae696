"""Settling one step, by the cheapest means that will do."""

from collections.abc import Iterator

import numpy as np

from crewiis.solver.awarding.ways import Attempt, Core, HardStep, Legal, Memory
from crewiis.solver.decider import Decider
from crewiis.solver.keeping.settings import Awarding
from crewiis.solver.problem import indexes
from crewiis.solver.solver import Solver
from crewiis.solver.subproblem import Subproblem

_AWARDING = Awarding()


def settle_newest(solver: Solver, memory: Memory) -> Core:
    """Give the solver a roster that meets its newest rule too, or else return a core.

    It goes on until it has one or the other, or raises `Stopped`.
    """
    outcomes = (_outcome(solver, attempt) for attempt in _attempts(solver, memory))
    return next(core for core in outcomes if core is not None)


def _attempts(solver: Solver, memory: Memory) -> Iterator[Attempt]:
    problem, seating, control = solver.problem, solver.seating, solver.control
    yield seating
    person = problem.rules["person"][-1]
    own_rules = np.flatnonzero(problem.rules["person"] == person)
    own = Decider(Subproblem(problem, own_rules), control, seating)
    while (answer := own.next_round()).witness is None:
        if answer.core:
            yield tuple(own.lightest_first(indexes(answer.core)).tolist())
    lines = np.concatenate([answer.witness, seating[seating[:, 1] != person]])
    yield lines
    yield from HardStep(problem, lines, control, memory).attempts()


def _outcome(solver: Solver, attempt: Attempt) -> Core | None:
    """Return a core, or an empty one once the solver has a roster; None if it is still open."""
    if isinstance(attempt, tuple):
        return attempt
    start = attempt.seating if isinstance(attempt, Legal) else attempt
    moves = _AWARDING.first_moves if start is solver.seating else _AWARDING.later_moves
    if solver.check_nearby(moves, start):
        return ()
    if not isinstance(attempt, Legal):
        return None
    # It has flying that no earlier rule asked for, which the quick search does not list.
    solver.start_from(np.concatenate([start, solver.seating]))
    return solver.check().core
