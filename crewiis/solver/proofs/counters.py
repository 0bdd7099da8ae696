"""Counts that prove a set of rules infeasible, and name the rules that they used.

They are the thesis's counters C1 (people at an instant) and C2 (credit), 7.2, made exact as
matchings and flows. Each returns the rules of a conflict, or None, which proves nothing.
"""

from collections.abc import Iterator

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from crewiis.runtime.control import Control
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import ANY_SKILL, NOBODY, Array
from crewiis.solver.kernels.counters import Matching, find_stack
from crewiis.solver.problem import indexes
from crewiis.solver.proofs.working_days import find_days_conflict
from crewiis.solver.subproblem import Subproblem

_UNLIMITED = 2**46


def find_simple_conflict(part: Subproblem) -> Array | None:
    """Find a rule that fails alone, a stack at one instant, or a minimum out of reach."""
    if (lone := _hopeless_rule(part)) is not None:
        return lone
    suspects = [found for found in (_stack(part), _unreachable_minimum(part)) if len(found)]
    return min(
        (part.around(found, arrays.BAN).binding for found in suspects), key=len, default=None
    )


def find_stack_conflict(part: Subproblem) -> Array | None:
    """Find a stack at one instant."""
    return part.around(found, arrays.BAN).binding if len(found := _stack(part)) else None


def _hopeless_rule(part: Subproblem) -> Array | None:
    problem = part.problem
    demands = part.scope.demands
    seats = problem.rotations["seats"][problem.rules["rotation"][demands]]
    ceilings, lines = part.of_shape(arrays.MAX_TOTAL), part.of_shape(*arrays.LINE_SHAPES)
    hopeless = [
        *demands[problem.rules["bound"][demands] > seats],
        *ceilings[problem.rules["bound"][ceilings] < 0],
        *(lines[part.gaps_alone(lines) > 0] if len(lines) else ()),
    ]
    return indexes(hopeless[:1]) if hopeless else None


def _stack(part: Subproblem) -> Array:
    problem = part.problem
    by_rule = np.zeros((5, len(problem.rules)), np.int64)
    matching = Matching(np.empty(problem.person_count, np.int64), *by_rule)
    skills = np.unique(problem.rules["skill"][part.scope.demands])
    return matching.smallest[: find_stack(part.scope, skills, matching)]


def _unreachable_minimum(part: Subproblem) -> Array:
    minimums = part.of_shape(arrays.MIN_TOTAL)
    short: Array = minimums[part.reach(minimums) < part.problem.rules["bound"][minimums]]
    return short[:1]


def find_total_conflict(part: Subproblem) -> Array | None:
    """Compare all that there is to fly with the maximums, the minimums and the working days."""
    for weight, maximums in part.totals(arrays.MAX_TOTAL).items():
        ceiling = _Ceiling(part, weight, maximums)
        if (found := ceiling.by_totals(_demands_for(part, ANY_SKILL))) is not None:
            return found
    for weight, minimums in part.totals(arrays.MIN_TOTAL).items():
        if (found := _floor_total(part, weight, minimums)) is not None:
            return found
    return find_days_conflict(part)


def find_credit_conflict(part: Subproblem, control: Control) -> Array | None:
    """Find any group of people with too much to fly for one skill, or with too little in reach."""
    for conflict in _flow_conflicts(part):
        control.checkpoint()
        if conflict is not None:
            return conflict
    return None


def _flow_conflicts(part: Subproblem) -> Iterator[Array | None]:
    skills = np.unique(part.problem.rules["skill"][part.scope.demands])[::-1]
    for weight, maximums in part.totals(arrays.MAX_TOTAL).items():
        yield from map(_Ceiling(part, weight, maximums).by_flow, skills)
    for weight, minimums in part.totals(arrays.MIN_TOTAL).items():
        yield _floor_flow(part, weight, minimums)


def _demands_for(part: Subproblem, skill: int) -> Array:
    """List the demands for a skill, one a rotation: the same seat could meet two."""
    rows = part.problem.rules[part.scope.demands]
    wanted = (rows["skill"] == skill) & (rows["person"] == NOBODY)
    firsts = np.unique(rows["rotation"][wanted], return_index=True)[1]
    demands: Array = part.scope.demands[wanted][firsts]
    return demands


class _Ceiling:
    """Sets demands against the room that people's maximums of one weight leave them."""

    def __init__(self, part: Subproblem, weight: int, maximums: Array) -> None:
        self._part, self._shares = part, part.problem.weights[weight]
        rows = part.problem.rules[maximums]
        self._rule_of = np.full(part.problem.person_count, NOBODY)
        self._room = np.full(part.problem.person_count, _UNLIMITED)
        self._rule_of[rows["person"]] = maximums
        self._room[rows["person"]] = np.clip(rows["bound"], 0, _UNLIMITED)

    def _asked(self, demands: Array) -> Array:
        rows = self._part.problem.rules[demands]
        asked: Array = rows["bound"] * self._shares[rows["rotation"]]
        return asked

    def by_totals(self, demands: Array) -> Array | None:
        """The plainest proof needs no word of who is away when."""
        people = np.flatnonzero(np.diff(self._part.around(demands).scope.options_at))
        if self._asked(demands).sum() <= self._room[people].sum():
            return None
        return np.concatenate([demands, self._rule_of[people]])

    def by_flow(self, skill: int) -> Array | None:
        part, problem = self._part, self._part.problem
        demands = _demands_for(part, skill)
        rotations = problem.rules["rotation"][demands]
        asked = np.zeros(len(problem.rotations), np.int64)
        asked[rotations] = self._asked(demands)
        if asked.sum() <= self._room.min():
            return None
        last_day = np.full(len(asked), _UNLIMITED)
        last_day[rotations] = problem.rules["until"][demands]
        serving = problem.holds[skill, part.scope.candidates] >= last_day[part.pair_rotations]
        serving &= asked[part.pair_rotations] > 0
        tails, heads = part.pair_rotations[serving], part.scope.candidates[serving]
        cut = _bottleneck(asked, self._room, tails, heads, self._shares[tails])
        if cut is None:
            return None
        starved = demands[np.isin(rotations, cut[0])]
        if (plain := self.by_totals(starved)) is not None:
            return plain
        return np.concatenate([part.around(starved, arrays.BAN).binding, self._rule_of[cut[1]]])


def _floor_total(part: Subproblem, weight: int, minimums: Array) -> Array | None:
    problem = part.problem
    takers = np.diff(part.around(minimums).scope.candidates_at)
    seats, shares = np.minimum(takers, problem.rotations["seats"]), problem.weights[weight]
    owed = problem.rules["bound"][minimums]
    if owed.sum() > (seats * shares).sum():
        return minimums
    # Rotations come whole: a minimum takes at least so many of the largest.
    fewest_trips = -(-owed // shares[seats > 0].max(initial=1))
    return minimums if fewest_trips.sum() > seats[shares > 0].sum() else None


def _floor_flow(part: Subproblem, weight: int, minimums: Array) -> Array | None:
    problem, shares = part.problem, part.problem.weights[weight]
    if len(minimums) < 2:
        return None  # One person's reach is already counted exactly.
    people = problem.rules["person"][minimums]
    needed = np.zeros(problem.person_count, np.int64)
    needed[people] = problem.rules["bound"][minimums]
    useful = needed[part.scope.candidates] > 0
    tails, heads = part.scope.candidates[useful], part.pair_rotations[useful]
    cut = _bottleneck(needed, shares * problem.rotations["seats"], tails, heads, shares[heads])
    if cut is None:
        return None
    starved = minimums[np.isin(people, cut[0])]
    plain = _floor_total(part, weight, starved)
    return part.around(starved, arrays.BAN).binding if plain is None else plain


def _bottleneck(
    supplies: Array, rooms: Array, tails: Array, heads: Array, capacities: Array
) -> tuple[Array, Array] | None:
    """Send the supplies into the rooms; if they don't all fit, return those behind the cut."""
    senders, takers = np.flatnonzero(supplies), np.unique(heads)
    if not len(senders):
        return None
    offset, source = len(supplies), len(supplies) + len(rooms)
    sink = source + 1
    flow = SimpleMaxFlow()
    flow.add_arcs_with_capacity(np.full(len(senders), source), senders, supplies[senders])
    flow.add_arcs_with_capacity(tails, heads + offset, capacities)
    flow.add_arcs_with_capacity(takers + offset, np.full(len(takers), sink), rooms[takers])
    flow.add_arc_with_capacity(source, sink, 0)
    if flow.solve(source, sink) != flow.OPTIMAL or flow.optimal_flow() == supplies.sum():
        return None
    behind = np.array(flow.get_source_side_min_cut())
    return behind[behind < offset], behind[(behind >= offset) & (behind < source)] - offset
