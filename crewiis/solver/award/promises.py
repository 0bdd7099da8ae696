"""What one base has been promised so far, and a roster that keeps it all."""

from collections.abc import Sequence
from functools import cached_property
from itertools import count

import numpy as np

from crewiis.month.rules.bids import BidStep
from crewiis.runtime.control import Control
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.kernels.settings import SEARCH
from crewiis.solver.means import means
from crewiis.solver.model.problem import Problem, Seating
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.settings import AWARDING


class Promises:
    """The rules `in_force`: the month's, the granted steps, and the `newest` while it is weighed.

    The problem has every step from the start. Each further step of a `want` takes the place of
    the one before, which it implies. A person's `version` changes whenever their rules do.
    """

    def __init__(self, problem: Problem, label: int, first_step: int, seating: Seating) -> None:
        self.problem = self._stated = problem
        self.is_own = problem.components(problem.all_rules) == label
        self.is_step = problem.all_rules >= first_step
        self.in_force = self.is_own & ~self.is_step
        self.seating = seating[problem.rotation_component[seating[:, 0]] == label]
        self.versions = np.zeros(problem.person_count, np.int64)
        self.newest = self.bidder = arrays.NOBODY
        self._stamps, self._before = count(1), (problem, False, 0)
        self._pairs = self.all_pairs
        self._is_listed = self.in_force & (problem.rules["shape"] == arrays.BAN)

    @cached_property
    def all_pairs(self) -> Subproblem:
        """Every rule but the steps that ban, so that it has each pair that could ever be of use."""
        problem, rows = self._stated, self._stated.rules
        bans = self.is_step & (rows["shape"] == arrays.BAN)
        wants = np.flatnonzero(self.is_step & is_want(rows) & (rows["bound"] < 1))
        # The past may meet a want's first steps, and yet a later one asks for flying.
        raised = problem.loosened(dict(zip(wants.tolist(), rows["bound"][wants] - 1, strict=True)))
        return Subproblem(raised, np.flatnonzero(self.is_own & ~bans))

    @cached_property
    def is_packed(self) -> bool:
        """Whether lines average next to no room under their maximums, or over their minimums."""
        problem, (trips, people) = self._stated, self.seating.T
        credits = np.bincount(people, problem.rotations["credit"][trips], problem.person_count)
        rows = problem.rules[self.is_own & ~self.is_step]
        rows = rows[arrays.is_total(rows["shape"]) & (rows["weight"] == arrays.CREDIT)]
        gaps, is_floor = (
            np.abs(rows["bound"] - credits[rows["person"]]),
            rows["shape"] == arrays.MIN_TOTAL,
        )
        # A reserve has no minimum, and a maximum that is of no use to others.
        holds_a_line = np.isin(rows["person"], rows["person"][is_floor]) | ~is_floor.any()
        sides = gaps[is_floor], gaps[~is_floor & holds_a_line]
        return any(len(side) and side.mean() < AWARDING.packed_within for side in sides)

    @property
    def rules(self) -> Array:
        """The numbers of the rules in force."""
        return np.flatnonzero(self.in_force)

    @property
    def asks_for_flying(self) -> bool:
        """Whether the newest step is one that an empty line breaks."""
        return bool(arrays.asks_for_flying(self.problem.rules["shape"][self.newest]))

    def rules_of(self, person: int) -> Array:
        """List the rules in force that are about one person, pre-assignments included."""
        return np.flatnonzero(self.in_force & (self.problem.rules["person"] == person))

    def propose(self, step: BidStep, first: BidStep) -> None:
        """Put a step in force. `first` is the same, or the first of its `want`."""
        problem = self.problem
        self.newest = number = problem.rule_number[first.id]
        self.bidder = int(problem.rules["person"][number])
        self._before = problem, bool(self.in_force[number]), int(self.versions[self.bidder])
        self.problem = problem if step.id == first.id else problem.restated(number, step)
        self.in_force[number], self.versions[self.bidder] = True, next(self._stamps)

    def withdraw(self) -> None:
        """Take back the newest step."""
        self.problem, self.in_force[self.newest], self.versions[self.bidder] = self._before

    def is_met(self) -> bool:
        """Ask the plain checker whether the roster meets the newest step."""
        tally = self.problem.tally(self.seating[self.seating[:, 1] == self.bidder])
        return not self.problem.rule(self.newest).shortfall(tally)

    def search(self, control: Control, moves: int, start: Seating | None = None) -> Seating | None:
        """Look for a roster that meets all in force, near this one or another."""
        search = self.new_search(control, self.seating if start is None else start)
        return search.seating() if search.run(moves) else None

    def new_search(self, control: Control, start: Seating) -> LocalSearch:
        """Set up a tabu search that cares most for the newest step."""
        part = self._pairs.on_same_pairs(self.problem, self._searched_rules())
        weights = np.ones(len(self.in_force), np.int64)
        weights[self.newest] = SEARCH.favoured_weight
        return LocalSearch(part, control, start, weights=weights)

    @means("award: steering", False)
    def steer(self, wishes: Sequence[BidStep], control: Control) -> bool:
        """Move the roster towards the next steps: one search for many costs less than one each."""
        self._list_pairs_again()
        problem, is_wish = self.problem, self.is_step & ~self.in_force
        rules = np.union1d(self._searched_rules(), problem.numbers(step.id for step in wishes))
        search = LocalSearch(
            self._pairs.on_same_pairs(problem, rules),
            control,
            self.seating,
            prices=np.where(is_wish, 1, len(wishes) + 1),
            weights=np.where(is_wish, 1, SEARCH.favoured_weight),
        )
        search.run(AWARDING.steering_moves * len(wishes))
        steered = self.search(control, 0, search.cheapest())
        self.seating = self.seating if steered is None else steered
        return steered is not None

    def _searched_rules(self) -> Array:
        return np.flatnonzero(self.in_force & ~self._is_listed)

    def _list_pairs_again(self) -> None:
        """Take what granted steps ban out of the search's pairs, and so those steps too."""
        problem, rows = self.all_pairs.problem, self.problem.rules
        self._is_listed = self.in_force & (rows["shape"] == arrays.BAN)
        self._pairs = Subproblem(
            problem, np.union1d(self.all_pairs.rules, self._is_listed.nonzero())
        )


def is_want(rows: Array) -> Array:
    """Mark the minimums of anything but credit."""
    marks: Array = (rows["shape"] == arrays.MIN_TOTAL) & (rows["weight"] != arrays.CREDIT)
    return marks
