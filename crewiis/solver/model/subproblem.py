"""A set of rules cut down to the pairs that matter. Checks are fast because these are small."""

import copy
from functools import cached_property

import numpy as np

from crewiis.iis.arrays import grouped
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import NOBODY, Array, Scope
from crewiis.solver.kernels.counters import measure_reach
from crewiis.solver.kernels.lines import measure_alone
from crewiis.solver.kernels.pairs import list_options, select_pairs
from crewiis.solver.model.problem import Problem, is_cover

FORBIDDING = (arrays.MAX_TOTAL, arrays.BAN, *arrays.LINE_SHAPES)
_NEAR = 8  # People so close in number are measured in one call.


class Subproblem:
    """Keeps only pairs that a rule asks for: taking any other can only break rules.

    Pairs that an activity or a reserve forbids are left out too, unless `soft_bans` keeps them for
    a search that may break those rules.
    """

    def __init__(self, problem: Problem, rules: Array, soft_bans: bool = False) -> None:
        self.problem = problem
        self._take(rules)
        self.scope = self._select(soft_bans)

    def _take(self, rules: Array) -> None:
        rows = self.problem.rules[rules]
        matters = ~arrays.asks_for_flying(rows["shape"]) | (rows["bound"] > 0)
        self.rules: Array = rules[matters]
        self._rows = rows[matters]
        self._blocking = np.zeros(len(self.problem.rules), np.bool_)
        self._reach: dict[int, Array] = {}

    def _scope(self, *pairs: Array) -> Scope:
        problem, rows = self.problem, self._rows
        is_demand = rows["shape"] == arrays.DEMAND
        rotations, people = rows["rotation"][is_demand], rows["person"][~is_demand]
        demands = grouped(rotations, self.rules[is_demand], len(problem.rotations))
        limits = grouped(people, self.rules[~is_demand], problem.person_count)
        facts = problem.rotations, problem.rules, problem.weights, problem.holds, problem.days.bits
        duties = problem.duties.checks, problem.duties.times_at, problem.duties.times
        return Scope._make((*facts, *duties, *pairs, *demands, *limits))

    def on_same_pairs(self, problem: Problem, rules: Array) -> "Subproblem":
        """Put other rules on these pairs, at little cost. That is for a search, never a proof."""
        part, scope = copy.copy(self), self.scope
        part.problem = problem
        part._take(rules)
        pairs = scope.candidates_at, scope.candidates, scope.options_at, scope.options
        part.scope = part._scope(*pairs)
        return part

    def thinned(self, is_kept: Array) -> "Subproblem":
        """Keep only some of the pairs. That too is for a search, never a proof."""
        rotations, people = self.pair_rotations[is_kept], self.scope.candidates[is_kept]
        candidates = grouped(rotations, people, len(self.problem.rotations))
        options = grouped(people, rotations.astype(np.int32), self.problem.person_count)
        part = copy.copy(self)
        part._take(self.rules)
        part.scope, part.pair_rotations = self._scope(*candidates, *options), rotations
        return part

    def is_seated(self, seating: Array) -> Array:
        """Tell of each pair whether a roster has it."""
        scale = self.problem.person_count
        return np.isin(self.pair_rotations * scale + self.scope.candidates, seating @ [scale, 1])

    def _select(self, soft_bans: bool) -> Scope:
        problem, rows = self.problem, self._rows
        rotation_count, person_count = len(problem.rotations), problem.person_count
        is_demand = rows["shape"] == arrays.DEMAND
        minimums = rows[rows["shape"] == arrays.MIN_TOTAL]
        needs_credit = np.zeros(person_count, np.bool_)
        needs_credit[minimums["person"][minimums["weight"] == arrays.CREDIT]] = True
        wanted_components = np.zeros(person_count + 1, np.bool_)
        wanted_components[problem.person_component[minimums["person"]]] = True
        worth_scanning = wanted_components[problem.rotation_component]
        worth_scanning[rows["rotation"][is_demand]] = True

        room = np.empty(np.diff(problem.eligible_at)[worth_scanning].sum(), np.int32)
        candidates = np.empty(rotation_count + 1, np.int64), room
        options = np.zeros(person_count + 1, np.int64), room
        scope = self._scope(*candidates, *options)
        eligibility = problem.eligible_at, problem.eligible
        select_pairs(
            scope, *eligibility, worth_scanning, needs_credit, not soft_bans, self._blocking
        )

        pair_count = scope.candidates_at[-1]
        scope = scope._replace(
            candidates=room[:pair_count].copy(),
            options_at=np.cumsum(scope.options_at),
            options=np.empty(pair_count, np.int32),
        )
        list_options(scope, np.zeros(person_count, np.int64))
        if soft_bans:
            return scope
        can_break = ~is_demand & (rows["shape"] != arrays.BAN)
        limits_at, kept = grouped(rows["person"][can_break], self.rules[can_break], person_count)
        return scope._replace(limits_at=limits_at, limits=kept)

    @property
    def pair_count(self) -> int:
        """How many pairs are left."""
        return len(self.scope.candidates)

    @cached_property
    def pair_rotations(self) -> Array:
        """The rotation of each of `scope.candidates`."""
        sizes = np.diff(self.scope.candidates_at)
        return np.repeat(np.arange(len(sizes)), sizes)

    def reach(self, totals: Array) -> Array:
        """Find the most that each total could come to here, if nobody else flew."""
        problem, rows = self.problem, self.problem.rules[totals]
        reach = np.zeros(len(rows), np.int64)
        best_from = np.empty(len(problem.rotations) + 1, np.int64)
        for weight in set(rows["weight"].tolist()):
            own = np.flatnonzero(rows["weight"] == weight)
            known = self._reach.setdefault(weight, np.full(problem.person_count, -1))
            # A bid's weight may be one person's, so only those who are asked about are measured.
            people = rows["person"][own]
            people = np.unique(people[known[people] < 0])
            for run in np.split(people, np.flatnonzero(np.diff(people) > _NEAR) + 1):
                if len(run):
                    found = known[run[0] : run[-1] + 1]
                    found.fill(0)
                    scope = self.scope._replace(options_at=self.scope.options_at[run[0] :])
                    measure_reach(scope, weight, problem.first_after, best_from, found)
            reach[own] = known[rows["person"][own]]
        return reach

    def new_work_space(self) -> Array:
        """Make room for the kernels to lay out any line."""
        return np.empty(
            (4, len(self.problem.rotations) + self.problem.duties.most_spans + 2), np.int64
        )

    def gaps_alone(self, rules: Array, rotations: Array | None = None) -> Array:
        """Measure rules on whole lines, each on just the rotation given for it, or on none."""
        rotations = np.full(len(rules), NOBODY) if rotations is None else rotations
        gaps, work = np.zeros(len(rules), np.int64), self.new_work_space()
        measure_alone(self.scope, work, np.ascontiguousarray(rules), rotations, gaps)
        return gaps

    def totals(self, shape: int) -> dict[int, Array]:
        """List the minimums or the maximums by weight, with only the tightest of each person's."""
        rules = self.of_shape(shape)
        rows = self.problem.rules[rules]
        order = np.argsort(rows["bound"] * (1 if shape == arrays.MAX_TOTAL else -1), kind="stable")
        owners = (rows["weight"] * self.problem.person_count + rows["person"])[order]
        kept = np.sort(order[np.unique(owners, return_index=True)[1]])
        weights = rows["weight"][kept]
        return {weight: rules[kept][weights == weight] for weight in sorted(set(weights.tolist()))}

    def of_shape(self, *shapes: int) -> Array:
        """List the rules that have one of the given shapes."""
        chosen: Array = self.rules[arrays.is_in(self._rows["shape"], arrays.family(*shapes))]
        return chosen

    @cached_property
    def binding(self) -> Array:
        """The rules without those that others imply or that no roster of these pairs can break."""
        shapes, people = self._rows["shape"], self._rows["person"]
        binds = (shapes != arrays.BAN) | self._blocking[self.rules]
        capped = np.flatnonzero(shapes == arrays.MAX_TOTAL)
        binds[capped] = self.reach(self.rules[capped]) > self._rows["bound"][capped]
        idle = np.flatnonzero(arrays.reads_whole_line(shapes))
        idle = idle[np.diff(self.scope.options_at)[people[idle]] == 0]
        if len(idle):
            binds[idle] = self.gaps_alone(self.rules[idle]) > 0
        binding: Array = self.rules[binds & ~self._implied_covers()]
        return binding

    def _implied_covers(self) -> Array:
        """Mark the `cover` rules whose seats another demand on the rotation fills anyway."""
        rows = self._rows
        covers = is_cover(rows)
        filled = np.zeros(len(self.problem.rotations) + 1, np.int64)
        others = (rows["shape"] == arrays.DEMAND) & ~covers
        np.maximum.at(filled, rows["rotation"][others], rows["bound"][others])
        implied: Array = covers & (rows["bound"] <= filled[rows["rotation"]])
        return implied

    def around(self, rules: Array, *shapes: int) -> "Subproblem":
        """Narrow to the given rules, with all those of the given other shapes."""
        return Subproblem(self.problem, np.concatenate([rules, self.of_shape(*shapes)]))
