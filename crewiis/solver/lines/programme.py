"""The linear programme over whole lines, solved by generating columns for pools of like people."""

from collections import defaultdict
from itertools import chain
from typing import NamedTuple

import numpy as np

from crewiis.runtime.control import Control
from crewiis.runtime.jit.cache import load_kernels
from crewiis.runtime.jit.primitives import random_state
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import NOBODY, Array
from crewiis.solver.lines.kernels import arrays as own
from crewiis.solver.lines.kernels.best_line import BRANCHING
from crewiis.solver.lines.kernels.master import appraise, settle, work_on
from crewiis.solver.model.problem import indexes, is_cover
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.model.tables import starts_of
from crewiis.solver.settings import PRICING

_TURNS_A_SLICE = 32
_MOST_LABELS = 300_000


class Effort(NamedTuple):
    """How one pool is priced: a row of `EFFORT`."""

    way: int
    tries: int
    work: int
    least_gain: int = 0


def load_pricing(control: Control) -> None:
    """Make the kernels ready. May raise `Stopped`."""
    load_kernels("crewiis.solver.lines.kernels", control)


def programme_for(part: Subproblem, control: Control, seat_price: float = np.inf) -> "Programme":
    """Load the kernels, and set up the programme."""
    load_pricing(control)
    return Programme(part, control, seat_price)


class Programme:
    """Gives each pool of people shares of legal lines that come as near as they can to the demands.

    A seat of a `cover` rule may stay open at `seat_price`.
    """

    sweeps_a_pass, drift = PRICING.sweeps_a_pass, PRICING.drift

    def __init__(self, part: Subproblem, control: Control, seat_price: float = np.inf) -> None:
        self.part, self.control = part, control
        self.pools = self._pools()
        self.sizes = np.array(list(map(len, self.pools)), np.int64)
        self._members = indexes(chain.from_iterable(self.pools))
        self.pool_of = np.full(part.problem.person_count, NOBODY)
        self.pool_of[self._members] = np.repeat(np.arange(len(self.pools)), self.sizes)
        self.rows, self.targets = _rows(part, seat_price)
        longest = _longest_line(part)
        self.pricing = _pricing(part, [pool[0] for pool in self.pools], longest)
        self.kept = self.pricing.kept
        self.master = self._new_master(longest)
        self.prices = self.master.prices
        self.known = np.full(len(self.pools), own.NO_LINE)
        self._turns = np.repeat(np.arange(len(self.pools)), 1 + self.sizes // PRICING.people_a_turn)
        np.random.default_rng(0).shuffle(self._turns)

    def _pools(self) -> list[list[int]]:
        return pools_of(self.part)

    def _new_master(self, longest: int) -> own.Master:
        rows_at = starts_of(np.bincount(self.rows["rotation"], minlength=1))
        pools = np.zeros(len(self.pools), own.POOL)
        pools["person"], pools["size"] = [pool[0] for pool in self.pools], self.sizes
        pools["room"], pools["memory"] = 8 * self.sizes + 40, PRICING.idle_sweeps
        firsts = starts_of(pools["room"])
        pools["first"] = firsts[:-1]
        width = min(len(self.rows), longest * np.diff(rows_at).max(initial=0)) + 1
        return own.Master(
            self.rows,
            rows_at,
            np.zeros(len(self.rows), np.int64),
            pools,
            np.zeros(firsts[-1], own.COLUMN),
            np.zeros((firsts[-1], width), np.int32),
            random_state(self.control.seed),
        )

    def counts(self, people: Array | int, rows: Array | int) -> Array:
        """Tell, for people on the rotations of rows, whether each counts in that row."""
        problem, own_rows = self.part.problem, self.rows[rows]
        rules = problem.rules[own_rows["rule"]]
        holds = problem.holds[rules["skill"], people] >= rules["until"]
        serves = np.where(rules["person"] == NOBODY, holds, rules["person"] == people)
        marks: Array = serves | (rows == self.master.rows_at[own_rows["rotation"]])
        return marks

    def close(self, is_full: Array) -> None:
        """Look for no more lines with the marked rotations, nor for pools that have nobody left."""
        self.pricing.barred_by[is_full[self.part.scope.options]] = self.part.rules[0]
        self._turns = self._turns[self.master.pools["size"][self._turns] > 0]

    @property
    def work(self) -> int:
        """The effort so far, in steps of some ten nanoseconds."""
        return int(self.pricing.task["work"][0])

    @property
    def missing(self) -> Array:
        """By how many seats the shares miss each row."""
        rows = self.rows
        is_amiss = np.where(rows["missing"] > 0, rows["highest"], rows["lowest"]) != 0
        missing: Array = np.abs(rows["missing"]) * is_amiss
        return missing

    @property
    def is_met(self) -> bool:
        """Whether the shares are so near to meeting all that no proof is to be hoped for."""
        return self.has_lines and bool(self.missing.sum() < PRICING.met_within)

    @property
    def has_lines(self) -> bool:
        """Whether a legal line is known for everyone."""
        return bool(self.master.pools["count"].all())

    def improve(self) -> None:
        """Look for new lines for every pool, share them out, and bring `prices` up to date."""
        self.price(
            self._turns[self._are_due()[self._turns]],
            Effort(BRANCHING, PRICING.quick_tries, PRICING.quick_work),
            PRICING.sweeps_a_turn,
        )
        self.settle(self.sweeps_a_pass)

    def _are_due(self) -> Array:
        return self.may_gain()

    def has_no_line(self, pool: int, least: int, work: int) -> bool:
        """Prove, by dearer means than `price` has, that no line of a pool is worth so much."""
        return False

    def appraise(self) -> None:
        """Bring `known` up to date with `prices`, after those were set by hand."""
        appraise(self.master, self.known)

    def may_earn(self) -> Array:
        """Mark the pools for which some rotation may be worth more than nothing."""
        scope, rows_at, rewards = self.part.scope, self.master.rows_at, self.prices > 0
        marks = np.full(len(self.pools), rewards[rows_at[:-1]].any())
        for rotation in () if marks.any() else np.unique(self.rows["rotation"][rewards]).tolist():
            people = scope.candidates[slice(*scope.candidates_at[rotation : rotation + 2])]
            rows = np.arange(*rows_at[rotation : rotation + 2])
            worths = self.counts(people[:, None], rows) @ self.prices[rows]
            marks[self.pool_of[people[worths > 0]]] = True
        return marks

    def may_gain(self) -> Array:
        """Mark the pools to price. With nothing to earn, a line that costs nothing is the best."""
        marks: Array = self.may_earn() | (self.known < 0)
        return marks

    def settle(self, sweeps: int) -> None:
        """Share out the lines that there are."""
        self.control.checkpoint()
        work = settle(self.master, sweeps, self.drift, self.known)
        self.pricing.task["work"] += work + PRICING.work_of_a_pass

    def price(self, pools: Array, effort: Effort, sweeps: int = 0) -> Array:
        """Return for each pool the worth of its best known line, and a bound on that of any."""
        found, how = np.empty((len(pools), 2), np.int64), np.array([effort], own.EFFORT)
        size = _TURNS_A_SLICE if effort.work <= PRICING.quick_work else 1
        for first in range(0, len(pools), size):
            self.control.checkpoint()
            turns = slice(first, first + size)
            work_on(
                self.part.scope, self.pricing, self.master, pools[turns], how, sweeps, found[turns]
            )
        return found


def _rows(part: Subproblem, seat_price: float) -> tuple[Array, Array]:
    """Give each rotation a row for its seats, which also stands for a demand to fill them all."""
    problem, demands = part.problem, part.scope.demands
    rules, seats = problem.rules[demands], problem.rotations["seats"]
    fills_all = np.flatnonzero(is_cover(rules) & (rules["bound"] == seats[rules["rotation"]]))
    merged = fills_all[np.unique(rules["rotation"][fills_all], return_index=True)[1]]
    others = np.delete(demands, merged)
    rows = np.zeros(len(seats) + len(others), own.ROW)
    rows["rotation"] = np.concatenate([np.arange(len(seats)), problem.rules["rotation"][others]])
    rows["rule"] = np.concatenate([np.full(len(seats), NOBODY), others])
    rows["rule"][rules["rotation"][merged]] = demands[merged]
    rows["lowest"][: len(seats)] = -np.inf
    asked = np.flatnonzero(rows["rule"] != NOBODY)
    is_seat = is_cover(problem.rules[rows["rule"][asked]])
    rows["highest"][asked] = np.where(is_seat, seat_price, np.inf)
    targets = np.concatenate([seats, problem.rules["bound"][others]])
    rows["missing"] = targets
    order = np.argsort(rows["rotation"], kind="stable")
    return rows[order], targets[order]


def _longest_line(part: Subproblem) -> int:
    """Count the most rotations that anyone could fly, rules aside."""
    first_after = part.problem.first_after.tolist()
    most = [0] * (len(first_after) + 1)
    for rotation in reversed(range(len(first_after))):
        most[rotation] = max(most[rotation + 1], 1 + most[first_after[rotation]])
    return most[0]


def _pricing(part: Subproblem, people: list[int], longest: int) -> own.Pricing:
    problem, scope = part.problem, part.scope
    limits = problem.rules[scope.limits]

    def largest(shape: int, most: int) -> int:
        return int(limits["bound"][limits["shape"] == shape].clip(0, most).max(initial=0))

    places = int(np.diff(scope.options_at).max(initial=0)) + 1
    states = 2 * (largest(arrays.MAX_RUN, own.LONGEST_RUN) + 1)
    fronts = states * (largest(arrays.MAX_DAYS, own.MOST_DAYS) + 1)
    return own.Pricing(
        trip_days=problem.days.trips,
        busy=problem.days.busy,
        first_after=problem.first_after,
        kept=np.ones(len(problem.rules), np.bool_),
        barred_by=barred_alone(part, people),
        worths=np.zeros(len(problem.rotations), np.int64),
        task=np.zeros(1, own.TASK),
        options=np.zeros(places, own.OPTION),
        places=np.zeros(len(problem.rotations), np.int64),
        by_days=np.empty(places * fronts, np.int64),
        by_credit=np.empty((places, own.CREDIT_STEPS), np.int64),
        reach=np.empty((own.MOST_MINIMUMS, places), np.int64),
        fronts=np.empty(max(fronts, own.WANT_CELLS * (own.MOST_DAYS + 1)), np.int64),
        live_fronts=np.empty(_MOST_LABELS, np.int64),
        arrivals=np.empty(places, np.int64),
        labels=np.empty(_MOST_LABELS, own.LABEL),
        nodes=np.zeros(longest + 2, own.NODE),
        work=part.new_work_space(),
        line=np.empty(longest + 1, np.int64),
        own_prices=np.zeros(problem.person_count, own.OWN_PRICES),
        lacking=np.empty((2**own.MOST_WANTS, own.WANT_STATES), np.int64),
        by_wants=np.empty(places * own.WANT_CELLS, np.int64),
    )


def taking_part(part: Subproblem) -> Array:
    """List all who have an option or a minimum."""
    takes_part = np.diff(part.scope.options_at) > 0
    takes_part[part.problem.rules["person"][part.of_shape(arrays.MIN_TOTAL)]] = True
    return np.flatnonzero(takes_part)


def pools_of(part: Subproblem) -> list[list[int]]:
    """Group those who take part. In a group, like rules are in the same order."""
    problem, scope = part.problem, part.scope
    demands = problem.rules[scope.demands]
    named = set(demands["person"].tolist())
    holds = problem.holds[np.unique(demands["skill"])].T
    limits = problem.rules[scope.limits]
    limits["person"] = NOBODY
    pools = defaultdict(list)
    for person in taking_part(part).tolist():
        likeness = (
            person if person in named else NOBODY,
            scope.options[scope.options_at[person] : scope.options_at[person + 1]].tobytes(),
            limits[scope.limits_at[person] : scope.limits_at[person + 1]].tobytes(),
            holds[person].tobytes(),
            problem.days.busy[person].tobytes(),
            *_own_duties(part, person),
        )
        pools[likeness].append(person)
    return list(pools.values())


def _own_duties(part: Subproblem, person: int) -> list[bytes]:
    scope = part.scope
    if not len(scope.checks):
        return []
    items = np.arange(len(part.problem.duties.tracks)) * len(scope.day_bits)
    items += len(scope.rotations) + person
    return [scope.times[scope.times_at[i] : scope.times_at[i + 1]].tobytes() for i in items]


def limits_of(part: Subproblem, person: int) -> Array:
    """List the rules on a person's line."""
    scope = part.scope
    return scope.limits[scope.limits_at[person] : scope.limits_at[person + 1]]


def barred_alone(part: Subproblem, people: list[int]) -> Array:
    """Name, for these people's `scope.options`, a limit on duty that the rotation breaks alone."""
    scope = part.scope
    barred_by = np.full(part.pair_count, NOBODY)
    for person in people if len(scope.checks) else ():
        own, limits = slice(*scope.options_at[person : person + 2]), limits_of(part, person)
        options = scope.options[own].astype(np.int64)
        for limit in limits[scope.rules["shape"][limits] == arrays.DUTY]:
            barred_by[own][part.gaps_alone(np.full(len(options), limit), options) > 0] = limit
    return barred_by
