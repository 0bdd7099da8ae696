"""Exact neighbourhoods: CP-SAT on some people's flying in a window of time, with the rest fixed."""

import copy
from typing import NamedTuple

import numpy as np

from crewiis.runtime.control import Control
from crewiis.runtime.status import Status
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import NOBODY, Array
from crewiis.solver.model.problem import Problem, Seating, indexes
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.model.tables import starts_of
from crewiis.solver.proofs.rows import LinearSystem
from crewiis.solver.repair.amounts import Amounts
from crewiis.solver.repair.costs import Costs
from crewiis.solver.repair.relaxed_model import RelaxedModel
from crewiis.solver.settings import NEIGHBOURHOODS

_PARAMETERS = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}


class _Shape(NamedTuple):
    """Some people, and the times between which a rotation must start to be free."""

    people: Array
    start: int
    end: int


class Neighbourhoods:
    """Each is drawn around a broken rule. They grow while CP-SAT finishes them, and else shrink."""

    def __init__(
        self, part: Subproblem, costs: Costs, control: Control, random: np.random.Generator
    ) -> None:
        self._part, self._costs, self._control, self._random = part, costs, control, random
        self._crew = np.flatnonzero(np.diff(part.scope.options_at))
        self._starts = part.problem.rotations["start"]
        self._pairs = dict.fromkeys(NEIGHBOURHOODS.time_shares, float(NEIGHBOURHOODS.first_pairs))
        self.work_done = 0.0

    def solve_one(self, seating: Seating, amounts: Amounts) -> Seating | None:
        """Return the seating with one neighbourhood solved again, if CP-SAT finds any way."""
        share = float(self._random.choice(NEIGHBOURHOODS.time_shares))
        shape = self._shape(seating, amounts, share)
        is_inside = np.isin(seating[:, 1], shape.people)
        kept, own = seating[~is_inside], seating[is_inside]
        part = self._restricted(shape, kept, own)
        system = LinearSystem(
            part, part.rules, self._control, relaxable=not self._costs.counts_rules
        )
        starts = self._starts[part.pair_rotations]
        fixed = np.flatnonzero((starts < shape.start) | (starts > shape.end)).tolist()
        for _ in range(NEIGHBOURHOODS.cut_rounds):
            model = RelaxedModel(system, part, self._costs)
            model.linear(fixed, [1] * len(fixed), low=len(fixed))
            model.minimise(*model.weighed(*self._costs.scalar))
            model.start_from(own, amounts)
            solution = model.solve(self._control, NEIGHBOURHOODS.work, **_PARAMETERS)
            self.work_done += NEIGHBOURHOODS.work * (0.3 if solution.optimal else 1)
            self.work_done += part.pair_count * NEIGHBOURHOODS.work_per_pair
            self._pairs[share] *= (
                NEIGHBOURHOODS.growth if solution.optimal else 1 / NEIGHBOURHOODS.growth
            )
            self._pairs[share] = min(self._pairs[share], self._part.pair_count)
            if solution.status is not Status.FEASIBLE:
                break
            if not system.add_cuts(solution.values, model.amounts(solution.values)):
                return np.concatenate([kept, system.seating(solution.values)])
        return None

    def _shape(self, seating: Seating, amounts: Amounts, share: float) -> _Shape:
        """Take a share of the month around a broken rule, and people until it has enough pairs."""
        part, random = self._part, self._random
        rows = part.problem.rules[list(amounts)]
        odds = np.sqrt([self._costs.cost(rule, amount) for rule, amount in amounts.items()])
        focus = rows[random.choice(len(rows), p=odds / odds.sum())]
        rotations, people = part.pair_rotations, part.scope.candidates
        centre = focus["rotation"]
        if centre == NOBODY:
            line = seating[seating[:, 1] == focus["person"], 0]
            centre = random.choice(line if len(line) and random.random() < 0.5 else rotations)
        flown = np.unique(rotations)
        nearest = np.argsort(abs(self._starts[flown] - self._starts[centre]), kind="stable")
        times = self._starts[flown[nearest[: max(1, round(share * len(flown)))]]]
        # Those who could help come first, and so do some who have a broken rule of their own.
        urge = random.random(part.problem.person_count + 1)
        urge[rows["person"]] += NEIGHBOURHOODS.urge_if_hurt
        if focus["shape"] == arrays.DEMAND:
            helpers = people[rotations == centre]
            helpers = helpers[part.problem.holds[focus["skill"], helpers] >= focus["until"]]
            urge[helpers] += NEIGHBOURHOODS.urge_if_able
            urge[seating[seating[:, 0] == centre, 1]] += NEIGHBOURHOODS.urge_if_hurt
        urge[focus["person"]] += 2
        ranked = self._crew[np.argsort(-urge[self._crew], kind="stable")]
        in_time = (self._starts[seating[:, 0]] >= times.min()) & (
            self._starts[seating[:, 0]] <= times.max()
        )
        # n people hold about n times so many rotations, and may each fly a share of those.
        held = max(1, int(in_time.sum())) / len(self._crew)
        density = part.pair_count / (len(self._crew) * len(flown))
        pairs = self._pairs[share]
        count = max(np.sqrt(pairs / (held * density)), pairs / (len(flown) * share * density))
        return _Shape(ranked[: max(2, round(count))], times.min(), times.max())

    def _restricted(self, shape: _Shape, kept: Seating, own: Seating) -> Subproblem:
        """Leave just these people, with the seats and the demands that the others leave them."""
        part, whole = self._part, self._part.problem
        problem: Problem = copy.copy(whole)
        problem.rules, problem.rotations = whole.rules.copy(), whole.rotations.copy()
        problem.rotations["seats"] -= np.bincount(kept[:, 0], minlength=len(whole.rotations))
        is_free = (self._starts >= shape.start) & (self._starts <= shape.end)
        is_free &= problem.rotations["seats"] > 0
        is_chosen = np.zeros(whole.person_count + 1, np.bool_)
        is_chosen[shape.people] = True
        rotations, people = part.pair_rotations, part.scope.candidates
        free = is_free[rotations] & is_chosen[people]
        pairs = np.column_stack([rotations[free], people[free]])
        pairs = np.unique(np.concatenate([pairs, own]), axis=0)
        problem.eligible = pairs[:, 1].astype(np.int32)
        problem.eligible_at = starts_of(np.bincount(pairs[:, 0], minlength=len(whole.rotations)))
        rows = whole.rules[part.rules]
        is_demand = rows["shape"] == arrays.DEMAND
        demands = part.rules[is_demand & np.isin(rows["rotation"], pairs[:, 0])]
        problem.rules["bound"][demands] -= _served(whole, demands, kept)
        limits = part.rules[~is_demand & is_chosen[rows["person"]]]
        return Subproblem(problem, np.concatenate([demands, limits]), soft_bans=True)


def _served(problem: Problem, demands: Array, seating: Seating) -> Array:
    """Count the people of a seating, which is in order of rotation, who meet each demand."""
    rows = problem.rules[demands]
    firsts, ends = (np.searchsorted(seating[:, 0], rows["rotation"], s) for s in ("left", "right"))
    teams = (seating[first:end, 1] for first, end in zip(firsts, ends, strict=True))
    serving = (
        problem.holds[row["skill"], team] >= row["until"]
        if row["person"] == NOBODY
        else team == row["person"]
        for row, team in zip(rows, teams, strict=True)
    )
    return indexes(int(marks.sum()) for marks in serving)
