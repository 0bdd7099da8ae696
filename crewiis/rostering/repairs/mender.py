"""Repairing one independent part of a month.

This is an implicit hitting set method whose cores are whole causes. Each cause's cheapest cure is
applied; if the part still has a conflict, its rules join a cause or start a new one. Causes share
no rule, so their prices add up to a lower bound, and the first roster found is optimal.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from crewiis.control import Control
from crewiis.iis.oracle import Check
from crewiis.rostering.amounts import Amounts, Tightener, favouring, shortfalls
from crewiis.rostering.conflicts import is_base_wide, narrow
from crewiis.rostering.investigation import Investigation
from crewiis.rostering.kernels.arrays import Array
from crewiis.rostering.oracle import MonthOracle
from crewiis.rostering.problem import Problem, Seating, indexes
from crewiis.rostering.repairs.cause import with_relatives
from crewiis.rostering.repairs.plan import Plan
from crewiis.rostering.repairs.tariff import Tariff
from crewiis.rostering.results import Remedy
from crewiis.rostering.search import Search
from crewiis.rostering.subproblem import Subproblem
from crewiis.status import Status

_ROUGH_MOVES_PER_RULE = 500
_LOCKED_PRICE = 2**40
_LARGEST_UNSHRUNK = 30


@dataclass(frozen=True)
class Mend:
    """Amounts that repair the part, with the seating that shows it."""

    amounts: Amounts
    seating: Seating = field(repr=False)
    least_amounts: bool = False
    remedy: Remedy = Remedy.FEWEST_RULES


class Mender:
    """`best` always works, so a stop loses nothing. `causes` carry over to the next search."""

    def __init__(self, problem: Problem, rules: Array, start: Seating, control: Control) -> None:
        self.part = Subproblem(problem, rules)
        self.rules = rules
        self.status = Status.UNDECIDED
        self.best: Mend | None = None
        self.locked_core: Array | None = None
        self.has_imbalance = False
        self.causes: list[Array] = []
        self._problem = problem
        self._control = control
        self._draft = start
        self._first_core: Array | None = None

    def add_conflict(self, conflict: Array) -> None:
        """Merge a proved conflict with the causes that share a rule with it."""
        self.status = Status.INFEASIBLE
        merged, apart = with_relatives(self.part, conflict), []
        for cause in self.causes:
            if len(np.intersect1d(cause, merged)):
                merged = np.union1d(cause, merged)
            else:
                apart.append(cause)
        self.causes = [*apart, merged]

    def find_any(self, tariff: Tariff) -> None:
        """Find a roster, or failing that any repair, or the locked rules that allow none."""
        if not self.causes:
            case = Investigation(self.part, self._control, self._draft)
            answer = case.next_round()
            self._draft = case.draft
            if answer.witness is not None:
                self.status, self.best = Status.FEASIBLE, Mend({}, answer.witness, True)
                return
            if answer.status is Status.INFEASIBLE:
                self.status = Status.INFEASIBLE
                self._first_core = case.lightest_first(indexes(answer.core))
        locked = self.rules[tariff.locked[self.rules]]
        answer = MonthOracle(self._problem, self._control, self._draft).check(locked)
        if answer.witness is None:
            self.status, self.locked_core = Status.INFEASIBLE, indexes(answer.core)
            return
        search = Search(
            Subproblem(self._problem, self.rules, soft_bans=True),
            self._control,
            np.concatenate([answer.witness, self._draft]),
            prices=np.where(tariff.locked, _LOCKED_PRICE, tariff.price),
            weights=favouring(self._problem, locked.tolist()),
        )
        search.run(_ROUGH_MOVES_PER_RULE * len(self.rules))
        self._consider(self._mend(search.cheapest()), tariff)
        if self.best is None:
            self.best = self._mend(answer.witness)
        elif not self.best.amounts:
            self.status = Status.FEASIBLE

    def _mend(self, seating: Seating, least_amounts: bool = False) -> Mend:
        return Mend(shortfalls(self._problem, self.rules, seating), seating, least_amounts)

    def _consider(self, mend: Mend, tariff: Tariff) -> None:
        allowed = not tariff.locked[list(mend.amounts)].any()
        if allowed and (
            not self.best or tariff.total(mend.amounts) <= tariff.total(self.best.amounts)
        ):
            self.best = mend

    def improve(self, tariff: Tariff, shared: bool = False) -> int:
        """Make `best` the cheapest repair that can be found, and return a bound on its price.

        With `shared`, a base's shortage or surplus is spread over all its crew.
        """
        plan = Plan(self.part, tariff, shared, self._control)
        core, self._first_core = self._first_core, None
        while self.status is not Status.FEASIBLE:
            if core is not None:
                self._learn(core, plan)
            if not plan.cure_all(self.causes):
                break
            self._control.report(f"Trying a repair of {len(plan.amounts())} rules")
            answer = self._complete(plan, tariff)
            core = indexes(answer.core) if answer.core else None
            if answer.witness is not None:
                self._finish(plan, answer.witness, tariff)
                return plan.lowest_price
            if core is None and not plan.give_way() and self._is_fewest(plan, tariff):
                break
        if self.best is not None and self.best.amounts:
            self._tighten(self.best.seating, plan, tariff)
        return plan.lowest_price

    def _is_fewest(self, plan: Plan, tariff: Tariff) -> bool:
        return self.best is not None and tariff.total(self.best.amounts)[0] <= plan.lowest_price

    def _learn(self, core: Array, plan: Plan) -> None:
        self.status = Status.INFEASIBLE
        looser = plan.loosened()
        if is_base_wide(looser, core, self._control):
            self.has_imbalance = True
            plan.rebalance(core)
            return
        if len(core) > _LARGEST_UNSHRUNK or not self.causes:
            core = indexes(narrow(looser, core, self._draft, self._control).rules)
        self.add_conflict(core)

    def _complete(self, plan: Plan, tariff: Tariff) -> Check[Seating]:
        """Look for a roster under the plan, starting from the seatings of its cures."""
        weights = favouring(self._problem, [rule for cause in self.causes for rule in cause])
        start = np.concatenate([*plan.seatings(), self._draft])
        case = Investigation(Subproblem(plan.loosened(), self.rules), self._control, start, weights)
        for _ in range(plan.rounds):
            answer = case.next_round()
            if answer.status is not Status.UNDECIDED:
                break
        self._draft = case.draft
        if answer.core:
            return replace(answer, core=tuple(case.lightest_first(indexes(answer.core)).tolist()))
        if answer.witness is None:
            self._consider(self._mend(self._draft), tariff)
        return answer

    def _finish(self, plan: Plan, seating: Seating, tariff: Tariff) -> None:
        mend = self._mend(seating, plan.has_least_amounts)
        if not mend.amounts:
            self.status, self.best = Status.FEASIBLE, mend
        elif mend.least_amounts:
            self._consider(mend, tariff)
        else:
            self._tighten(seating, plan, tariff)

    def _tighten(self, seating: Seating, plan: Plan, tariff: Tariff) -> None:
        tightener = Tightener(self._problem, self.rules, seating, self._control, rounds=1)
        even: Amounts = {}
        least = False
        try:
            for imbalance in plan.imbalances if plan.remedy is Remedy.SHARED else ():
                rules = imbalance.rules.tolist()
                even |= dict.fromkeys(
                    rules, tightener.tighten_evenly(rules, imbalance.least_step - 1)
                )
            singles = [rule for rule in reversed(tightener.amounts) if rule not in even]
            proved = [tightener.tighten(rule) for rule in singles]
            least = all(proved) and not even
        finally:
            amounts = tightener.amounts | {rule: by for rule, by in even.items() if by}
            mend = Mend(amounts, tightener.seating, least, plan.remedy)
            if plan.imbalances:
                # The rough first repair of a base may have fewer rules, but is of no use to anyone.
                self.best = mend
            self._consider(mend, tariff)
            if not amounts:
                self.status = Status.FEASIBLE
