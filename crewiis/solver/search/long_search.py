"""The search of later rounds: the tabu search goes on, beside two that see whole lines."""

import numpy as np

from crewiis.runtime.control import Control
from crewiis.runtime.jit.cache import load_kernels
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import DEMAND
from crewiis.solver.lines.programme import load_pricing
from crewiis.solver.lines.rounding import Rounding
from crewiis.solver.means import means
from crewiis.solver.model.problem import Seating
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.search.kernels import arrays as own
from crewiis.solver.search.kernels.steps import split_afresh
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.settings import LATER_ROUNDS, SPLITTING

SPLITTING_KERNELS = "crewiis.solver.search.kernels"


def splitting_search(part: Subproblem, control: Control, start: Seating) -> "SplittingSearch":
    """Load the kernels, and set up the search."""
    load_kernels(SPLITTING_KERNELS, control)
    return SplittingSearch(part, control, start)


class SplittingSearch(LocalSearch):
    """Fits credit to the minute, where small moves can't. It starts best from a full roster."""

    def __init__(self, part: Subproblem, control: Control, start: Seating) -> None:
        super().__init__(part, control, start, salt=1)
        ceilings = np.full(part.problem.person_count, arrays.NO_CAP)
        rows = part.problem.rules[part.of_shape(arrays.MAX_TOTAL)]
        rows = rows[rows["weight"] == arrays.CREDIT]
        np.minimum.at(ceilings, rows["person"], rows["bound"])
        self._split = own.Split(
            group=np.zeros(1, own.GROUP),
            members=np.zeros(own.MOST_MEMBERS, own.MEMBER),
            items=np.zeros(own.MOST_ITEMS, own.ITEM),
            choices=np.zeros((own.MOST_ITEMS, own.MOST_CHOICES), own.CHOICE),
            loads=np.zeros((own.MOST_ITEMS, own.MOST_MEMBERS), own.LOAD),
            sums=np.empty((own.MOST_ITEMS, own.SUM_WORDS), np.int64),
            ceilings=ceilings,
        )
        self._tuning = np.array([SPLITTING[: len(own.TUNING.names or ())]], own.TUNING)

    def run(self, work: int) -> bool:
        """Search on for the time of `work` moves; tell whether every rule is now met."""
        group = self._split.group[0]
        end = group["work"] + work * SPLITTING.steps_a_move
        while self._clock["broken"] and group["work"] < end:
            self._control.checkpoint()
            # Where only totals are amiss, small moves would undo more than they mend.
            shapes = set(self.part.problem.rules["shape"][self.broken].tolist())
            if shapes - {arrays.MIN_TOTAL, arrays.MAX_TOTAL}:
                super().run(min(work, SPLITTING.small_moves))
            until = int(min(end, group["work"] + SPLITTING.slice))
            split_afresh(self.part.scope, self._state, self._split, self._tuning, until)
        return not self._clock["broken"]


class LongSearch:
    """Splitting fits credit, rounding fills the last seats, and the tabu search lays the blame."""

    def __init__(self, search: LocalSearch, control: Control) -> None:
        self.tabu, self._control = search, control
        self._splitting = splitting_search(search.part, control, search.seating())
        self._rounding: Rounding | None = None
        self._favour = 1

    def run(self, moves: int, minds_blame: bool = True) -> bool:
        """Give each way about the time of so many moves; tell whether a roster meets every rule.

        If no proof waits for the blame, open seats are left to the rounding, which fills them best.
        """
        # Kernels that are still compiling obey the control that this thread last loaded them with.
        load_kernels(SPLITTING_KERNELS, self._control)
        load_pricing(self._control)
        if not moves:
            return False
        if not minds_blame and self._split(moves // LATER_ROUNDS.favour**3):
            return True
        if not minds_blame and self._may_round(moves):
            return self._round_lines(moves)
        small = moves if self.nearest is self.tabu else moves // LATER_ROUNDS.favour
        if self._split(2 * moves - small):
            return True
        return (self._may_round(moves) and self._round_lines(moves)) or self._run_tabu(small)

    def _may_round(self, moves: int) -> bool:
        part = self.tabu.part
        lacks_people = DEMAND in part.problem.rules["shape"][self._splitting.broken]
        return lacks_people and moves >= LATER_ROUNDS.moves_a_pair_to_round * part.pair_count

    @means("search: splitting", False)
    def _split(self, moves: int) -> bool:
        return self._splitting.run(moves)

    @means("search: tabu, later rounds", False)
    def _run_tabu(self, moves: int) -> bool:
        return self.tabu.run(moves)

    @means("search: rounding lines", False)
    def _round_lines(self, moves: int) -> bool:
        """Let the splitting go on from rounded lines, if they take it nearer than it has come."""
        part = self.tabu.part
        rounding = self._rounding = self._rounding or Rounding(part, self._control)
        end = rounding.work + moves * self._favour * LATER_ROUNDS.steps_a_move
        while (start := rounding.advance(end - rounding.work)) is not None:
            rival = splitting_search(part, self._control, start)
            is_met = rival.run(LATER_ROUNDS.moves_to_polish)
            end -= LATER_ROUNDS.moves_to_polish * LATER_ROUNDS.steps_a_move
            if is_met or rival.distance < self._splitting.distance:
                self._splitting, self._favour = rival, LATER_ROUNDS.favour
            if is_met:
                return True
        return False

    @property
    def nearest(self) -> LocalSearch:
        """The search whose roster is now nearer to meeting every rule."""
        return min(
            self.tabu, self._splitting, key=lambda search: (search.distance, len(search.broken))
        )
