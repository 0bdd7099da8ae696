"""The relaxations that a repair is trying, and the bound that its causes prove."""

import numpy as np

from crewiis.control import Control
from crewiis.rostering.amounts import Amounts
from crewiis.rostering.kernels.arrays import Array
from crewiis.rostering.problem import Problem, Seating
from crewiis.rostering.repairs.cause import Cure, cure
from crewiis.rostering.repairs.imbalance import Imbalance
from crewiis.rostering.repairs.tariff import Tariff
from crewiis.rostering.results import Remedy
from crewiis.rostering.subproblem import Subproblem

_CURE_WORK = (0.5, 8.0)
_WITHOUT_LIMIT = 2**36


class Plan:
    """Cures for the small causes, on top of the steps taken for any base-wide imbalance."""

    def __init__(self, part: Subproblem, tariff: Tariff, shared: bool, control: Control) -> None:
        self.imbalances: list[Imbalance] = []
        self.lowest_price = 0
        self.rounds = 1
        self._part = part
        self._tariff = tariff
        self._shared = shared
        self._control = control
        self._cures: dict[bytes, Cure] = {}
        self._generous = False

    @property
    def remedy(self) -> Remedy:
        """The idea behind the plan."""
        return self.imbalances[0].remedy if self.imbalances else Remedy.FEWEST_RULES

    @property
    def has_least_amounts(self) -> bool:
        """Whether a roster under these amounts needs every unit of them."""
        exact = not self._generous and not self.imbalances
        return exact and all(found.least_amounts for found in self._cures.values())

    def amounts(self) -> Amounts:
        """Return everything that is relaxed."""
        amounts = self._balancing()
        for found in self._cures.values():
            for rule, by in found.amounts.items():
                amounts[rule] = _WITHOUT_LIMIT if self._generous else amounts.get(rule, 0) + by
        return amounts

    def _balancing(self) -> Amounts:
        amounts: Amounts = {}
        for imbalance in self.imbalances:
            for rule, by in imbalance.amounts().items():
                amounts[rule] = max(by, amounts.get(rule, 0))
        return amounts

    def loosened(self) -> Problem:
        """Return the problem as the plan leaves it."""
        return self._part.problem.loosened(self.amounts())

    def seatings(self) -> list[Seating]:
        """Return the seatings that show the cures to work."""
        return [found.seating for found in self._cures.values()]

    def cure_all(self, causes: list[Array]) -> bool:
        """Cure each cause that is new; tell whether the plan is worth trying."""
        problem = self._part.problem.loosened(self._balancing())
        known, self._cures = self._cures, {}
        for cause in causes:
            tries = (cure(problem, cause, self._tariff, self._control, work) for work in _CURE_WORK)
            found = known.get(cause.tobytes()) or next(filter(None, tries), None)
            if found is None:
                return False
            self._cures[cause.tobytes()] = found
        # Cures found under looser limits bound the real price too.
        bound = sum(found.lowest_price for found in self._cures.values())
        self.lowest_price = max(self.lowest_price, bound)
        return not any(imbalance.is_exhausted for imbalance in self.imbalances)

    def rebalance(self, core: Array) -> None:
        """Give way on a base-wide conflict that the plan still has."""
        open_rules = core[~self._tariff.locked[core]]
        self.lowest_price = max(self.lowest_price, int(self._tariff.price[open_rules].min()))
        for imbalance in self.imbalances:
            if np.isin(core, imbalance.core).all():
                imbalance.widen()
                return
        self.imbalances.append(
            Imbalance(self._part, core, self._tariff, self._shared, self._control)
        )

    def give_way(self) -> bool:
        """After a search that settled nothing, relax more if that is possible, else try harder."""
        for imbalance in self.imbalances:
            imbalance.widen()
        if self.imbalances:
            return True
        if self._cures and not self._generous:
            self._generous = True
            return True
        self.rounds += 1
        return False
