"""The tabu search, driven from Python in slices so that it can be stopped."""

from collections.abc import Iterable, Iterator

import numpy as np

from crewiis.runtime.control import Control
from crewiis.runtime.jit.primitives import random_state
from crewiis.solver.kernels import arrays, state
from crewiis.solver.kernels.arrays import ANY_SKILL, NOBODY, Array
from crewiis.solver.kernels.moves import IMPOSSIBLE, MOVE
from crewiis.solver.kernels.settings import SEARCH
from crewiis.solver.kernels.tabu import advance
from crewiis.solver.model.problem import NO_SEATING, Seating, indexes
from crewiis.solver.model.subproblem import Subproblem

_TABU_SLOTS = 4096


class LocalSearch:
    """Looks for a roster that meets a subproblem's rules. Failure proves nothing.

    Work is counted in moves weighed, some ten million a second, so that runs are repeatable.
    With `prices`, one for each rule of the problem, it remembers the roster whose broken rules
    cost least. `weights`, likewise, make it start out caring more for some rules.
    """

    _most_moves = 1024  # that one step lists

    def __init__(
        self,
        part: Subproblem,
        control: Control,
        start: Seating = NO_SEATING,
        *,
        prices: Array | None = None,
        weights: Array | None = None,
        salt: int = 0,
    ) -> None:
        self.part = part
        self._control = control
        problem, scope = part.problem, part.scope
        self._state = state.State(
            team=np.empty(problem.seat_count, np.int64),
            team_size=np.zeros(len(problem.rotations), np.int64),
            line=np.empty(part.pair_count, np.int32),
            lines=np.zeros(problem.person_count, state.LINE),
            rule_states=self._rule_states(prices, weights),
            broken=np.empty(len(part.rules), np.int64),
            clock=np.zeros(1, state.CLOCK),
            barred_until=np.zeros(_TABU_SLOTS, np.int64),
            random=random_state(control.seed + salt * 2**32),
            changes=np.zeros((state.NO_CHANGE + 1, state.MOST_CHANGES + 1), np.int64),
            work=part.new_work_space(),
            moves=np.empty(self._most_moves, MOVE),
        )
        self._clock = self._state.clock[0]
        self._clock["best_price"] = IMPOSSIBLE
        kept = 0 if prices is None else None
        self._best = self._state.team[:kept].copy(), self._state.team_size[:kept].copy()
        state.begin(scope, self._state, np.ascontiguousarray(start))
        self._clock["fewest_broken"] = self._clock["broken"]
        self._order = self._construction_order()

    def _rule_states(self, prices: Array | None, weights: Array | None) -> Array:
        """Put every shape's gap on the scale of credit, as the thesis does with kappa (8.2)."""
        problem, rules = self.part.problem, self.part.rules
        credits = problem.rotations["credit"]
        typical = max(60, int(credits.sum()) // max(1, len(credits)))
        rows = problem.rules[rules]
        slopes = np.where(rows["shape"] == arrays.BAN, typical, 1)
        slopes[arrays.is_in(rows["shape"], arrays.DAY_RULES)] = typical // 2
        is_count = arrays.is_total(rows["shape"]) & (rows["weight"] != arrays.CREDIT)
        slopes[is_count] = -(-typical // problem.weight_table.typical[rows["weight"][is_count]])
        is_demand = rows["shape"] == arrays.DEMAND
        # A long rotation is harder to place again, so it is left open less readily.
        slopes[is_demand] = (3 * typical + credits[rows["rotation"][is_demand]]) // 4
        rule_states = np.zeros(len(problem.rules), state.RULE_STATE)
        rule_states["slope"][rules] = slopes
        rule_states["weight"][rules] = 1 if weights is None else weights[rules]
        rule_states["price"][rules] = 1 if prices is None else prices[rules]
        return rule_states

    def _construction_order(self) -> Array:
        """Pre-assignments, then qualifications, then plain seats; each in order of start."""
        demands = self.part.scope.demands
        rows = self.part.problem.rules[demands]
        ease = np.where(rows["person"] != NOBODY, 0, np.where(rows["skill"] != ANY_SKILL, 1, 2))
        order: Array = demands[np.argsort(ease, kind="stable")]
        return order

    def run(self, work: int) -> bool:
        """Search on for `work` moves; tell whether every rule is now met. May raise `Stopped`."""
        end = self._clock["work"] + work
        while True:
            self._control.checkpoint()
            until = int(min(end, self._clock["work"] + SEARCH.slice))
            advance(self.part.scope, self._state, self._order, until, *self._best)
            if self._clock["broken"] == 0 or self._clock["work"] >= end:
                return bool(self._clock["broken"] == 0)

    def lone_breaches(self, known: Iterable[int], patience: int) -> Iterator[tuple[int, Seating]]:
        """Yield each further rule that a roster breaks alone, with that roster.

        It ends after `patience` moves that find none. May raise `Stopped`.
        """
        seen = self._state.rule_states["seen_alone"]
        seen[indexes(known)] = 1
        self._clock["pauses_alone"] = 1
        for _ in range(np.count_nonzero(seen[self.part.rules] == 0)):
            self._control.checkpoint()
            until = int(self._clock["work"]) + patience
            advance(self.part.scope, self._state, self._order, until, *self._best)
            if self._clock["broken"] != 1 or self._clock["work"] >= until:
                return
            yield int(self._state.broken[0]), self.seating()

    def restart(self, start: Seating, favoured: Array) -> None:
        """Go on from another roster, caring most for some rules and keeping the blame so far."""
        current = self._state
        for counts in (
            current.team_size,
            current.lines,
            *(current.rule_states[name] for name in ("level", "gap")),
        ):
            counts.fill(0)
        self._clock["broken"] = self._clock["price"] = 0
        current.rule_states["weight"][favoured] += SEARCH.favoured_weight
        state.begin(self.part.scope, current, np.ascontiguousarray(start))

    @property
    def weights(self) -> Array:
        """How hard each rule of the problem has been to meet, from 1 up."""
        weights: Array = self._state.rule_states["blame"] + 1
        return weights

    @property
    def broken(self) -> Array:
        """The rules that the present roster breaks."""
        return np.sort(self._state.broken[: self._clock["broken"]])

    @property
    def distance(self) -> int:
        """How far the present roster is from meeting every rule, on the scale of credit."""
        rule_states = self._state.rule_states[self.broken]
        return int(rule_states["gap"] @ rule_states["slope"])

    @property
    def fewest_broken(self) -> int:
        """The fewest rules that any roster so far has broken."""
        return int(self._clock["fewest_broken"])

    @property
    def seen_alone(self) -> Array:
        """The rules that were, at some step, the only one broken."""
        return np.flatnonzero(self._state.rule_states["seen_alone"])

    def seating(self) -> Seating:
        """Return the present roster."""
        return self._seating(self._state.team, self._state.team_size)

    def cheapest(self) -> Seating:
        """Return the roster that cost least under `prices`; the present one if none was kept."""
        was_kept = self._clock["best_price"] < IMPOSSIBLE
        return self._seating(*self._best) if was_kept else self.seating()

    def _seating(self, team: Array, team_size: Array) -> Seating:
        rotations = np.repeat(np.arange(len(team_size)), team_size)
        places = np.arange(len(rotations)) - (np.cumsum(team_size) - team_size)[rotations]
        seats = self.part.problem.rotations["first_seat"][rotations] + places
        return np.column_stack([rotations, team[seats]])
