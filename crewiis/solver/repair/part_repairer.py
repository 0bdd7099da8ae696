"""Repairing one independent part of a month.

First comes an implicit hitting set method whose cores are whole causes. Each cause's cheapest cure
is applied; if the part still has a conflict, its rules join a cause or start a new one. Causes
share no rule, so their costs add up to a lower bound, and the first roster found is optimal. Where
that stalls, an `Improver` works on the best repair so far.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from crewiis.iis.oracle import Check
from crewiis.month.results.repairs import Remedy
from crewiis.runtime.control import Control
from crewiis.runtime.status import Status
from crewiis.solver.conflicts import is_base_wide, narrow
from crewiis.solver.decider import Decider
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.model.problem import Problem, Seating, indexes
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs.without_kernels import does_without_search
from crewiis.solver.repair.amounts import DROPPED, Amounts, Tightener, favouring
from crewiis.solver.repair.bounds import cost_of_open_seats, least_harm_of_imbalance
from crewiis.solver.repair.costs import Costs
from crewiis.solver.repair.greedy import cheapest_seen, drop_greedily
from crewiis.solver.repair.improver import Improver
from crewiis.solver.repair.plan import Imbalance, Plan
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.search.suspects import with_relatives
from crewiis.solver.settings import REPAIRING
from crewiis.solver.solver import Solver

Turns = Iterator[None]
"""Work that pauses now and then, so that other parts get their turn."""


@dataclass(frozen=True)
class PartRepair:
    """Amounts that repair the part, with the seating that shows it.

    One that `is_rough` is only there in case of a stop.
    """

    amounts: Amounts
    seating: Seating = field(repr=False)
    least_amounts: bool = False
    remedy: Remedy = Remedy.FEWEST_RULES
    is_rough: bool = False


class PartRepairer:
    """`best` always works, so a stop loses nothing. Causes carry over to the next search.

    No repair costs less than `lowest`, by the costs of the latest search.
    """

    def __init__(
        self, problem: Problem, rules: Array, start: Seating, costs: Costs, control: Control
    ) -> None:
        self.rules = rules
        self.status = Status.UNDECIDED
        self.best: PartRepair | None = None
        self.lowest = 0
        self.has_imbalance = False
        self._part = Subproblem(problem, rules)
        self._causes: list[Array] = []
        self._problem = problem
        self._costs = costs
        self._control = control
        self._draft = self._rough = start
        self._unlearnt: Array | None = None
        self._verdict: Decider | None = None
        self._verdict_rounds = 0
        self._improver: Improver | None = None

    def add_conflict(self, conflict: Array) -> None:
        """Merge a proved conflict with the causes that share a rule with it."""
        self.status = Status.INFEASIBLE
        merged, apart = with_relatives(self._part, conflict), []
        for cause in self._causes:
            if len(np.intersect1d(cause, merged)):
                merged = np.union1d(cause, merged)
            else:
                apart.append(cause)
        self._causes = [*apart, merged]

    def one_change_a_cause(self, costs: Costs) -> int:
        """Bound a repair by any costs: it must touch a rule of each cause."""
        causes = self._causes or [self.rules] * (self.status is Status.INFEASIBLE)
        units = (costs.of_one_unit(rules[~costs.locked[rules]]) for rules in causes)
        return sum(int(each.min()) for each in units if len(each))

    def find_any(self) -> Array | None:
        """Find a roster, or failing that any repair, or else return rules that allow none."""
        costs = self._costs
        if not self._causes:
            self._try_for_a_verdict()
        if self.status is Status.FEASIBLE:
            return None
        bounded = self.rules[costs.room[self.rules] < DROPPED]
        answer = Solver(costs.loosest(), self._control, self._draft).check(bounded)
        if answer.witness is None:
            self.status = Status.INFEASIBLE
            return indexes(answer.core)
        self._consider(replace(self._repair_from(answer.witness), is_rough=True))
        start = np.concatenate([answer.witness, self._draft])
        if does_without_search(self._part, "crewiis.solver.repair.kernels"):
            self._rough = answer.witness
            return None  # Curing the causes needs no annealing, and is often the best repair.
        self._rough = cheapest_seen(self._problem, self.rules, start, costs, self._control)
        found = self._repair_from(self._rough)
        if beyond := [rule for rule, by in found.amounts.items() if by > costs.room[rule]]:
            is_kept = ~np.isin(self._rough[:, 1], self._problem.rules["person"][beyond])
            found = self._repair_from(self._rough[is_kept])
        self._consider(replace(found, is_rough=True))
        if not costs.counts_rules and len(found.amounts) > REPAIRING.most_rough_changes:
            # The tabu search leaves many people a little over, which nobody would sign.
            self._start_improving(self._rough)
        return None

    def improve(self, costs: Costs, shared: bool = False) -> Turns:
        """Make `best` the cheapest repair that can be found.

        With `shared`, a base's shortage or surplus is spread over all its crew.
        """
        if costs is not self._costs or shared:
            self._costs, self._improver, self.lowest = costs, None, 0
        while self.status is Status.UNDECIDED and (self._is_verdict_due or not self._is_spent):
            if self._is_verdict_due:
                self._try_for_a_verdict()
            else:
                self._polish()
            yield
        if self.status is not Status.INFEASIBLE:
            return
        self.lowest = max(self.lowest, self.one_change_a_cause(costs))
        plan = Plan(self._part, costs, shared, self._control)
        seating = yield from self._follow(plan)
        if seating is not None and plan.imbalances:
            self._tighten(seating, plan.imbalances)
            return
        if shared:
            return
        if seating is not None:
            self._consider(self._repair_from(seating, plan.has_least_amounts))
        elif costs.counts_rules:
            yield from self._drop_rules_whole(plan)
        while not self._is_best and not self._is_spent:
            self._polish()
            yield
        self._finish()

    def _finish(self) -> None:
        costs = self._costs
        assert self.best is not None
        if costs.counts_rules and not self.best.least_amounts:
            self._tighten(self.best.seating, [])
        elif not costs.counts_rules:
            if self._improver is not None:
                self._improver.offer(self.best.seating)
                self._improver.pass_to_juniors()
                self._consider(PartRepair(self._improver.amounts, self._improver.seating))
            self.best = replace(self.best, least_amounts=self._is_best)

    def stay_near(self, kept: Seating) -> None:
        """Look for a roster that `best` allows, starting from one that people already have."""
        if self.best is not None and self.best.amounts:
            looser = Subproblem(self._costs.loosened(self.best.amounts), self.rules)
            search = LocalSearch(looser, self._control, kept)
            if search.run(REPAIRING.moves_per_rule * len(self.rules)):
                amounts = self._costs.needed(self.rules, search.seating())
                if self.best.remedy is Remedy.SHARED:
                    amounts = self.best.amounts
                self.best = replace(self.best, amounts=amounts, seating=search.seating())

    @property
    def _is_best(self) -> bool:
        return self.best is not None and self._costs.total(self.best.amounts)[0] <= self.lowest

    @property
    def _is_spent(self) -> bool:
        return self._improver is not None and self._improver.is_spent

    @property
    def _is_verdict_due(self) -> bool:
        """Each round takes some times longer than the last, so the repair gets ever more turns."""
        efforts, done = REPAIRING.effort_before_round, self._verdict_rounds
        effort = self._improver.effort if self._improver else 0
        return done < len(efforts) and (effort >= efforts[done] or self._is_spent)

    def _try_for_a_verdict(self) -> None:
        self._verdict = self._verdict or Decider(self._part, self._control, self._draft)
        self._verdict_rounds += 1
        answer = self._note(self._verdict.next_round(), self._verdict)
        if answer.witness is not None:
            self._consider(self._repair_from(answer.witness))
        elif self._improver is not None:
            self._improver.offer(self._draft)

    def _start_improving(self, start: Seating) -> Improver:
        """Anneal briefly, which makes a repair that is fit to show."""
        assert self.best is not None
        part = Subproblem(self._problem, self.rules, soft_bans=True)
        if not self._costs.counts_rules:
            self._raise_bound(least_harm_of_imbalance(part, self._costs))
        improver = self._improver = Improver(part, self._costs, self._control, self.best.seating)
        try:
            improver.anneal_from(start)
        finally:
            self._consider(PartRepair(improver.amounts, improver.seating))
        return improver

    def _polish(self) -> None:
        """Give the improver one turn."""
        assert self.best is not None
        self._control.report(f"Improving a repair of {len(self.best.amounts)} rules")
        if (improver := self._improver) is None:
            is_whole = self._costs.allows(self._costs.needed(self.rules, self._rough))
            self._start_improving(self.best.seating if is_whole else self._rough)
            return
        if self.best.seating is not improver.seating:
            improver.offer(self.best.seating)
        try:
            if improver.amounts:
                improver.step()
        finally:
            self._consider(PartRepair(improver.amounts, improver.seating))
            self._raise_bound(improver.lowest)
        if improver.turns == 1 and not self._is_best:
            known = self._costs.total(self.best.amounts)[0]
            self._raise_bound(cost_of_open_seats(self._part, self._costs, self._control, known))

    def _raise_bound(self, lowest: int) -> None:
        self.lowest = max(self.lowest, lowest)
        if self.lowest:
            self.status = Status.INFEASIBLE

    def _follow(self, plan: Plan) -> Generator[None, None, Seating | None]:
        """Try the plan and learn from its failures, until it works or has had its share."""
        while True:
            if self._unlearnt is not None and not self._learn(self._unlearnt, plan):
                return None
            is_worth_trying = plan.cure_all(self._causes)
            self.lowest = max(self.lowest, plan.lowest)
            if not is_worth_trying or ((plan.is_generous or self._improver) and self._is_best):
                return None
            self._control.report(f"Trying a repair of {len(plan.amounts())} rules")
            self._draft = np.concatenate([*plan.seatings(), self._draft])
            answer = self._decide(plan.loosened(), plan.rounds)
            if answer.witness is not None or (not answer.core and not plan.give_way()):
                return answer.witness
            yield

    def _drop_rules_whole(self, plan: Plan) -> Turns:
        """The least amounts left no slack and kept raising new conflicts."""
        plan.become_generous()
        dropped = drop_greedily(
            self._problem, self.rules, plan.amounts(), self._draft, self._costs, self._control
        )
        if dropped is not None:
            self._consider(self._repair_from(dropped))
        yield
        if not self._is_best:
            self._polish()
            yield
        if (planned := (yield from self._follow(plan))) is not None:
            self._consider(self._repair_from(planned))

    def _decide(self, problem: Problem, rounds: int) -> Check[Seating]:
        weights = favouring(problem, [rule for cause in self._causes for rule in cause])
        case = Decider(Subproblem(problem, self.rules), self._control, self._draft, weights)
        return self._note(case.decide(rounds), case)

    def _note(self, answer: Check[Seating], case: Decider) -> Check[Seating]:
        """Keep a search's roster, and any conflict to be learnt from."""
        self._draft = case.draft
        if answer.status is Status.INFEASIBLE:
            self.status, self._unlearnt = Status.INFEASIBLE, indexes(answer.core)
        return answer

    def _learn(self, core: Array, plan: Plan) -> bool:
        """Tell whether the plan can go on. Annealing spreads the harm of an imbalance better."""
        looser, self._unlearnt = plan.loosened(), None
        if is_base_wide(looser, core, self._control):
            if not self._costs.counts_rules:
                return False
            self.has_imbalance = True
            plan.rebalance(core)
        elif len(core) <= REPAIRING.largest_to_shrink:
            self.add_conflict(indexes(narrow(looser, core, self._draft, self._control).rules))
        else:
            self.add_conflict(core)
        return True

    def _repair_from(self, seating: Seating, least_amounts: bool = False) -> PartRepair:
        return PartRepair(self._costs.needed(self.rules, seating), seating, least_amounts)

    def _consider(self, repair: PartRepair) -> None:
        costs = self._costs
        if not repair.amounts:
            self.status = Status.FEASIBLE
            self.best = PartRepair({}, repair.seating, least_amounts=True)
        elif costs.allows(repair.amounts) and (
            self.best is None or costs.total(repair.amounts) <= costs.total(self.best.amounts)
        ):
            self.best = repair

    def _tighten(self, seating: Seating, imbalances: list[Imbalance]) -> None:
        tightener = Tightener(self._problem, self.rules, seating, self._control, rounds=1)
        remedy = imbalances[0].remedy if imbalances else Remedy.FEWEST_RULES
        even: Amounts = {}
        least = False
        try:
            for imbalance in imbalances if remedy is Remedy.SHARED else ():
                rules = imbalance.rules.tolist()
                amount = tightener.tighten_evenly(rules, fails_at=imbalance.least_step - 1)
                even |= dict.fromkeys(rules, amount) if amount else {}
            singles = [rule for rule in reversed(tightener.amounts) if rule not in even]
            unproved = [rule for rule in singles if not tightener.tighten(rule)]
            least = not unproved and not even
        finally:
            repair = PartRepair(tightener.amounts | even, tightener.seating, least, remedy)
            if imbalances:
                # A rough repair may touch fewer rules, by having one person fly for three.
                self.best = repair
            self._consider(repair)
