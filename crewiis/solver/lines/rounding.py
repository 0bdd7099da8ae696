"""Rosters from the programme over lines, as starts for the search."""

import numpy as np

from crewiis.runtime.control import Control
from crewiis.solver.kernels import arrays
from crewiis.solver.lines.kernels import arrays as own
from crewiis.solver.lines.kernels.best_line import BRANCHING
from crewiis.solver.lines.kernels.rounding import take_turns
from crewiis.solver.lines.programme import Effort, Programme
from crewiis.solver.model.problem import Seating
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.settings import PRICING


class Rounding(Programme):
    """Solves the programme with a growing pull towards whole lines, in ever slower attempts.

    It fills seats that the tabu search can't, where nearly everyone must be at work at once.
    """

    def __init__(self, part: Subproblem, control: Control, seat_price: float = np.inf) -> None:
        super().__init__(part, control, seat_price)
        self._shares = own.Shares(
            course=np.zeros(1, own.COURSE),
            people=np.flatnonzero(np.diff(part.scope.options_at)),
            slopes=np.zeros(part.problem.person_count, np.int64),
            by_pair=np.zeros(part.pair_count),
            chosen=np.zeros(part.pair_count, np.bool_),
            best=np.zeros(part.pair_count, np.bool_),
            targets=self.targets,
            levels=np.zeros(len(self.rows), np.int64),
        )
        self._course = self._shares.course[0]
        self._course["minds_excess"] = len(part.of_shape(arrays.MIN_TOTAL)) > 0
        self._course["pace"], self._course["drift"] = PRICING.pace, PRICING.rounding_drift
        self._passes = PRICING.first_passes

    def advance(self, work: int) -> Seating | None:
        """Go on for `work` steps, or until an attempt ends: then return the best of its lines.

        They may overfill a rotation. May raise `Stopped`.
        """
        course, end = self._course, self.work + work
        effort = np.array([Effort(BRANCHING, PRICING.quick_tries, PRICING.quick_work)], own.EFFORT)
        if not course["passes_left"]:
            self._begin_attempt()
        while course["passes_left"] and self.work < end and len(self._shares.people):
            self.control.checkpoint()
            until = min(end, self.work + PRICING.slice)
            take_turns(self.part.scope, self.pricing, self.master, self._shares, effort, until)
        if course["passes_left"]:
            return None
        slots, scope = np.flatnonzero(self._shares.best), self.part.scope
        people = np.searchsorted(scope.options_at, slots, "right") - 1
        return np.column_stack([scope.options[slots], people])

    def _begin_attempt(self) -> None:
        course, (least, most) = self._course, PRICING.leanings
        course["passes_left"], course["least_amiss"] = self._passes, arrays.NO_CAP
        course["leaning"], course["growth"] = least, (most - least) / self._passes
        self._passes += self._passes // 2
