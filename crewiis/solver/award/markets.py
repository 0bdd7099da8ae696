"""Programmes over lines that last for a whole award, with their lines and their proofs."""

import copy
from typing import NamedTuple

import numpy as np

from crewiis.runtime.control import Control
from crewiis.runtime.status import Status
from crewiis.solver.award.promises import Promises, is_want
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import NOBODY, Array
from crewiis.solver.lines.kernels.master import offer_lines
from crewiis.solver.lines.programme import Programme, taking_part
from crewiis.solver.lines.proof import UNBOUNDED, LineProof, Sum, add_up, margin
from crewiis.solver.means import means
from crewiis.solver.model.problem import Seating, is_cover
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.model.tables import starts_of
from crewiis.solver.proofs.exact import check_exactly
from crewiis.solver.proofs.rows import BACKGROUND, LinearRow
from crewiis.solver.settings import AWARDING, PRICING

_FOR_EVER = 2**40
_GRAIN = 2**16  # of a worth, for CP-SAT
_STEPS_A_SOLVED_SECOND = 2_000_000


class LastingProgramme(Programme):
    """Has a pool for each person, and heeds only the rules that are in force.

    Most people's rules are final once their turn is over, so their lines stay legal.
    """

    def __init__(self, promises: Promises, control: Control) -> None:
        super().__init__(copy.copy(promises.all_pairs), control)
        self.promises = promises
        self.people = self.master.pools["person"].copy()
        self.is_wanted = np.zeros(self.part.pair_count, np.bool_)
        self._barred_alone = self.pricing.barred_by.copy()
        self._versions = np.full(len(self.pools), NOBODY)

    def _pools(self) -> list[list[int]]:
        return [[person] for person in taking_part(self.part).tolist()]

    def catch_up(self, control: Control) -> Array:
        """Take on the rules now in force, and mark the pools whose rules that changes."""
        promises, scope = self.promises, self.part.scope
        problem, rows = promises.problem, promises.problem.rules
        self.control, self.part.scope = control, scope._replace(rules=rows)
        self.kept[:] = promises.in_force & ~(is_want(rows) & (rows["bound"] < 1))
        is_changed: Array = self._versions != promises.versions[self.people]
        self._versions = promises.versions[self.people]
        is_new = self.kept & promises.is_step & np.isin(rows["person"], self.people[is_changed])
        for person in self.people[is_changed].tolist():
            own = slice(*scope.options_at[person : person + 2])
            self.pricing.barred_by[own], self.is_wanted[own] = self._barred_alone[own], False
        for rule in np.flatnonzero(is_new).tolist():
            own = slice(*scope.options_at[rows["person"][rule] :][:2])
            if rows["shape"][rule] == arrays.BAN:
                self.pricing.barred_by[own][problem.forbidden(rule, scope.options[own])] = rule
            elif is_want(rows[rule]):
                self.is_wanted[own] |= problem.weights[rows["weight"][rule], scope.options[own]] > 0
        return is_changed

    def take(self, lines: Seating, forgets: Array | bool = False, only: int | None = None) -> None:
        """Add a legal line for each pool, or `only` one. A pool that `forgets` has no other."""
        trips, people = lines[np.argsort(lines @ (1, len(self.rows)))].T.copy()
        trips_at = starts_of(np.bincount(people, minlength=len(self.pool_of)))
        pools = slice(None) if only is None else slice(only, only + 1)
        master = self.master._replace(pools=self.master.pools[pools])
        offer_lines(self.part.scope, master, np.full(len(master.pools), forgets), trips_at, trips)


class _Proof(NamedTuple):
    """The prices of a sum that denied a step, with each pool's bound and version at that time."""

    prices: Array
    bounds: Array
    versions: Array


class Market(LastingProgramme):
    """Unless it `fills_seats`, it asks for flying only by wants, qualifications and rivals."""

    def __init__(self, promises: Promises, control: Control, fills_seats: bool) -> None:
        super().__init__(promises, control)
        self.sweeps_a_pass, self.drift = AWARDING.sweeps_a_pass, AWARDING.drift
        self.master.pools["memory"] = _FOR_EVER
        self.rows["highest"][
            is_cover(promises.problem.rules[self.rows["rule"]]) & (not fills_seats)
        ] = 0
        self.are_rivals = np.full(len(self.pool_of), fills_seats)
        rows = promises.problem.rules
        self._minimums = np.flatnonzero((rows["shape"] == arrays.MIN_TOTAL) & ~is_want(rows))
        self._minimums_people = rows["person"][self._minimums]
        self.proofs: list[_Proof] = []
        self._passes = 0

    def open(self, lines: Seating, control: Control) -> None:
        """Get ready for the newest step, given a legal line for each person."""
        self.take(lines, self.catch_up(control))
        self.kept[self._minimums] &= self.are_rivals[self._minimums_people]
        self.master.pools["misses"] = 0

    def resume(self) -> LineProof:
        """Go on from the shares and prices with which the last step ended."""
        centres = self.rows["centre"]
        centres *= AWARDING.leaning / max(np.abs(centres).max(initial=0), AWARDING.leaning)
        self.settle(self.sweeps_a_pass)
        return LineProof(self)

    def add_rivals(self, people: Array, lines: Seating) -> None:
        """Count some people's minimums of credit from now on."""
        if len(new := people[~self.are_rivals[people]]):
            self.are_rivals[new] = True
            own = self._minimums[np.isin(self._minimums_people, new)]
            self.kept[own] = self.promises.in_force[own]
            self.take(lines, np.isin(self.people, new))
            self.settle(self.sweeps_a_pass)

    def _are_due(self) -> Array:
        """Whoever has found no better line is asked less often."""
        self._passes += 1
        waits = 1 + np.minimum(self.master.pools["misses"], AWARDING.longest_wait)
        are_due: Array = self.may_gain() & ((self._passes + self.people) % waits == 0)
        return are_due

    @means("pricing: CP-SAT", False)
    def has_no_line(self, pool: int, least: int, work: int) -> bool:
        """Ask CP-SAT: labels can't settle a narrow window of credit beside many wants."""
        problem, person = self.promises.problem, int(self.people[pool])
        rules = np.flatnonzero(self.kept & (problem.rules["person"] == person))
        rules = rules[problem.rules["shape"][rules] != arrays.DEMAND]
        # Only someone with a minimum of credit has all their pairs in a subproblem of their own.
        if not (problem.rules["bound"][np.intersect1d(rules, self._minimums)] > 0).any():
            return False
        own, counts = Subproblem(problem, rules), self.counts(person, np.arange(len(self.rows)))
        worths = np.add.reduceat(self.prices * counts, self.master.rows_at[:-1])
        # Worths are rounded up, so that no line is lost.
        costs = (-worths[own.pair_rotations] // _GRAIN).tolist()
        enough = LinearRow(BACKGROUND, list(range(len(costs))), costs, -least // _GRAIN)
        answer = check_exactly(own, self.control, work / _STEPS_A_SOLVED_SECOND, [enough])
        self.pricing.task["work"] += work
        if answer.witness is not None:
            self.take(answer.witness, only=pool)
        return answer.status is Status.INFEASIBLE

    def recall(self) -> Sum | None:
        """Try the prices of earlier denials: what one junior can't have, the next often can't."""
        for place, proof in reversed(list(enumerate(self.proofs))):
            self.prices[:] = proof.prices
            self.appraise()
            if margin(self, self.known) > 0:
                bounds = np.where(proof.versions == self._versions, proof.bounds, UNBOUNDED)
                found = add_up(self, 0, PRICING.least_tightening_work, bounds=bounds)
                self.proofs[place] = self._proof(found)
                if found.margin > 0:
                    del self.proofs[place]
                    return found
        return None

    def _proof(self, found: Sum) -> _Proof:
        return _Proof(self.prices.copy(), found.capacities, self._versions)

    def core(self, found: Sum) -> Array:
        """Name the rules that a sum rests on, and remember it."""
        self.proofs = [*self.proofs[-AWARDING.proofs_kept :], self._proof(found)]
        problem, rows = self.promises.problem, self.part.scope.rules
        asked = self.rows["rule"][self.prices > 0]
        matter = self.people[self.may_earn() | (found.capacities != 0)]
        is_limit = np.isin(rows["person"], matter) & (rows["shape"] != arrays.DEMAND)
        rules = np.flatnonzero(self.kept & (is_limit | (rows["shape"] == arrays.BAN)))
        return Subproblem(problem, np.concatenate([asked, rules])).binding

    def copy(self) -> "Market":
        """Make a copy that a dive can use up."""
        other = copy.copy(self)
        other.master = type(self.master)(*map(np.copy, self.master))
        other.pricing = self.pricing._replace(barred_by=self.pricing.barred_by.copy())
        other.rows, other.prices = other.master.rows, other.master.prices
        other.known = self.known.copy()
        return other
