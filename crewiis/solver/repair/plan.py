"""The relaxations that a repair is trying, and the bound that its causes prove."""

from bisect import bisect_left

import numpy as np

from crewiis.month.results.repairs import Remedy
from crewiis.runtime.control import Control
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.model.problem import Problem, Seating
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs import counters
from crewiis.solver.repair.amounts import DROPPED, Amounts
from crewiis.solver.repair.cause import Cure, cure
from crewiis.solver.repair.costs import Costs
from crewiis.solver.settings import REPAIRING

_LONGEST_SHARE = 2**24


class Imbalance:
    """A base with too much or too little to fly: too large for a model, and plain to count.

    It gives way in steps, numbered from 0: one more rule dropped, or one more minute for all.
    """

    def __init__(
        self, part: Subproblem, core: Array, costs: Costs, shared: bool, control: Control
    ) -> None:
        self._problem = problem = part.problem
        self.core = np.sort(core)
        self._control = control
        self._shared = shared
        shapes = problem.rules["shape"][core]
        self._is_shortage = bool((shapes == arrays.DEMAND).any())
        if shared:
            wanted = arrays.MAX_TOTAL if self._is_shortage else arrays.MIN_TOTAL
            self.rules: Array = core[(shapes == wanted) & ~costs.locked[core]]
        else:
            asking = core[problem.asks_for_flying(core) & ~costs.locked[core]]
            self.rules = asking[
                np.argsort(-self._relief(part, asking) / costs.price[asking], kind="stable")
            ]
        self._last_step = _LONGEST_SHARE if shared and len(self.rules) else len(self.rules)
        self.least_step = self._first_step_that_adds_up()
        typical = np.abs(problem.rules["bound"][self.rules]).mean() if len(self.rules) else 0
        self._margin = int(typical * REPAIRING.first_margin) if shared else 0

    @property
    def remedy(self) -> Remedy:
        """What this way of giving way is called."""
        if self._shared:
            return Remedy.SHARED
        return Remedy.OPEN_TIME if self._is_shortage else Remedy.FEWEST_RULES

    @property
    def is_exhausted(self) -> bool:
        """Whether even the last step has been found wanting."""
        return self.least_step > self._last_step or self._margin > 2 * self._last_step

    def widen(self) -> None:
        """Give way more."""
        self._margin = 2 * self._margin + 1

    def amounts(self) -> Amounts:
        """Return the relaxations to try now."""
        return self._amounts_at(min(self.least_step + self._margin, self._last_step))

    def _amounts_at(self, step: int) -> Amounts:
        if self._shared:
            return dict.fromkeys(self.rules.tolist(), step)
        dropped = self.rules[:step]
        return dict(
            zip(dropped.tolist(), self._problem.rules["bound"][dropped].tolist(), strict=True)
        )

    def _relief(self, part: Subproblem, asking: Array) -> Array:
        """Measure the credit that dropping each rule frees; other demands keep people on board."""
        rows = self._problem.rules[asking]
        relief: Array = rows["bound"]
        if self._is_shortage:
            others = self._problem.rules[np.setdiff1d(part.scope.demands, asking)]
            staying = np.bincount(others["rotation"], others["bound"], len(self._problem.rotations))
            weight = self._problem.rules["weight"][self.core].max()
            credits = self._problem.weights[weight, rows["rotation"]]
            relief = (relief - staying[rows["rotation"]]) * credits
        return relief

    def _first_step_that_adds_up(self) -> int:
        def adds_up(step: int) -> bool:
            self._control.checkpoint()
            looser = Subproblem(self._problem.loosened(self._amounts_at(step)), self.core)
            return counters.find_total_conflict(looser) is None

        reached = 1
        while reached < self._last_step and not adds_up(reached):
            reached *= 2
        return bisect_left(
            range(min(reached, self._last_step) + 1), True, reached // 2, key=adds_up
        )


class Plan:
    """Cures for the small causes, on top of the steps taken for any base-wide imbalance."""

    def __init__(self, part: Subproblem, costs: Costs, shared: bool, control: Control) -> None:
        self.imbalances: list[Imbalance] = []
        self.lowest = 0
        self._part = part
        self._costs = costs
        self._shared = shared
        self._control = control
        self._cures: dict[bytes, Cure] = {}
        self.is_generous = False
        self._recured_pairs = 0
        self._cured: set[int] = set()
        self._has_large_cause = False

    @property
    def rounds(self) -> int:
        """How long to look for a roster: briefly, when there is another way forward."""
        return 1 if self.imbalances or self.is_generous or self._has_large_cause else 2

    @property
    def has_least_amounts(self) -> bool:
        """Whether a roster under these amounts needs every unit of them."""
        exact = not self.is_generous and not self.imbalances
        return exact and all(found.least_amounts for found in self._cures.values())

    def amounts(self) -> Amounts:
        """Return everything that is relaxed."""
        amounts = self._balancing()
        for found in self._cures.values():
            for rule, by in found.amounts.items():
                amounts[rule] = DROPPED if self.is_generous else amounts.get(rule, 0) + by
        return amounts

    def _balancing(self) -> Amounts:
        amounts: Amounts = {}
        for imbalance in self.imbalances:
            for rule, by in imbalance.amounts().items():
                amounts[rule] = max(by, amounts.get(rule, 0))
        return amounts

    def loosened(self) -> Problem:
        """Return the problem as the plan leaves it."""
        return self._costs.loosened(self.amounts())

    def seatings(self) -> list[Seating]:
        """Return the seatings that show the cures to work."""
        return [found.seating for found in self._cures.values()]

    def cure_all(self, causes: list[Array]) -> bool:
        """Cure each cause that is new or has grown; tell whether the plan is worth trying."""
        problem = self._part.problem.loosened(self._balancing())
        cures = {}
        for cause in causes:
            found = self._cures.get(cause.tobytes()) or self._cure(problem, cause)
            if found is None:
                return False
            cures[cause.tobytes()] = found
        self._cures = cures
        # Cures found under looser limits bound the real price too.
        bound = sum(found.lowest for found in self._cures.values())
        self.lowest = max(self.lowest, bound)
        return not any(imbalance.is_exhausted for imbalance in self.imbalances)

    def _cure(self, problem: Problem, cause: Array) -> Cure | None:
        part = Subproblem(problem, cause, soft_bans=True)
        if not self._cured.isdisjoint(cause.tolist()):
            is_small = part.pair_count <= REPAIRING.small_pairs
            self._recured_pairs += REPAIRING.small_charge if is_small else part.pair_count
            if self._recured_pairs > REPAIRING.pair_budget:
                return None
        self._cured.update(cause.tolist())
        self._has_large_cause |= part.pair_count > REPAIRING.pair_budget
        return cure(part, self._costs, self._control, self.is_generous)

    def rebalance(self, core: Array) -> None:
        """Give way on a base-wide conflict that the plan still has."""
        open_rules = core[~self._costs.locked[core]]
        self.lowest = max(self.lowest, int(self._costs.price[open_rules].min()))
        for imbalance in self.imbalances:
            if np.isin(core, imbalance.core).all():
                imbalance.widen()
                return
        self.imbalances.append(
            Imbalance(self._part, core, self._costs, self._shared, self._control)
        )

    def give_way(self) -> bool:
        """After a search that settled nothing, take a further step if an imbalance has any."""
        for imbalance in self.imbalances:
            imbalance.widen()
        return bool(self.imbalances)

    def become_generous(self) -> None:
        """From now on drop the chosen rules whole, and look only for the fewest."""
        self.is_generous = True
        self._recured_pairs = 0
