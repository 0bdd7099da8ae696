"""Improving a repair for as long as that pays, by several methods in turn.

Annealing works on the cost itself. The tabu search is better at meeting one more rule when there
is no slack. CP-SAT solves neighbourhoods exactly and, if the part is small, all of it, which also
gives a bound. Effort is counted in rough seconds, and never timed.
"""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from crewiis.month.groups import by_seniority
from crewiis.runtime.control import Control
from crewiis.runtime.jit.cache import load_kernels
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.means import means
from crewiis.solver.model.problem import Seating, indexes
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.repair.amounts import DROPPED, favouring
from crewiis.solver.repair.cause import solve_exactly
from crewiis.solver.repair.costs import Costs
from crewiis.solver.repair.neighbourhoods import Neighbourhoods
from crewiis.solver.repair.restorer import Restorer
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.settings import IMPROVING, RESTORING, ROUNDS, Heating

_GENTLE = Heating(IMPROVING.gentle_heat)


@dataclass(eq=False)
class _Method:
    """`attempt` tells whether it found a better repair. `claim` is its share of the effort."""

    attempt: Callable[[], bool]
    claim: float
    tries: int = 0
    due: float = 0


class Improver:
    """Holds the best `amounts` and `seating` that it has seen. No cost is below `lowest`."""

    def __init__(self, part: Subproblem, costs: Costs, control: Control, start: Seating) -> None:
        load_kernels("crewiis.solver.repair.kernels", control)
        from crewiis.solver.repair.annealer import Annealer

        self._part, self._costs, self._control = part, costs, control
        self._random = np.random.default_rng(control.seed % 2**64)
        self._annealer = Annealer(part, costs, control)
        self._neighbourhoods = Neighbourhoods(part, costs, control, self._random)
        self.amounts, self.seating = self._annealer.measure(start)
        self.lowest = 0
        self.effort = self._last_gain = self._spent = 0.0
        self._milestone = costs.total(self.amounts)
        self._seats = int(part.problem.rotations["seats"][np.unique(part.pair_rotations)].sum())
        self._heats = cycle(IMPROVING.harm_heats)
        self._guides = cycle(IMPROVING.count_guides)
        self._annealing = _Method(self._anneal, IMPROVING.annealing_claim)
        self._squeezing = _Method(self._squeeze, 1)
        self._solving = _Method(self._solve_whole, 1)
        self._restoring = _Method(self._restore, RESTORING.claim)
        self._methods = [self._annealing, self._squeezing, _Method(self._solve_nearby, 1)]
        if part.pair_count <= IMPROVING.whole_pairs:
            self._methods.append(self._solving)
        elif costs.counts_rules and part.pair_count <= RESTORING.most_pairs:
            self._restorer = Restorer(part, costs, control)
            self._methods.insert(0, self._restoring)

    @property
    def is_spent(self) -> bool:
        """Whether it has long stopped gaining: for as long again as its last gain took."""
        if self._fills_seats:
            return self.effort - self._last_gain > RESTORING.patience
        most = IMPROVING.count_patience if self._costs.counts_rules else IMPROVING.harm_patience
        patience = min(most, IMPROVING.patience_per_seat * self._seats)
        return not self.amounts or self.effort - self._last_gain > max(patience, self._last_gain)

    @property
    def _fills_seats(self) -> bool:
        """Where a repair only leaves demands unmet, the restorer is far the best, and soon done."""
        shapes = self._part.problem.rules["shape"][list(self.amounts)]
        only_demands = len(shapes) > 1 and bool((shapes == arrays.DEMAND).all())
        return only_demands and self._restoring in self._methods

    def offer(self, seating: Seating) -> bool:
        """Take a seating that is no worse than the best; tell whether it is better."""
        amounts, seating = self._annealer.measure(seating)
        cost, before = self._costs.total(amounts), self._costs.total(self.amounts)
        if not self._costs.allows(amounts) or cost > before:
            return False
        self.amounts, self.seating = amounts, seating
        first, second = (1 - IMPROVING.least_gain) * self._milestone[0], self._milestone[1]
        is_smaller = self._costs.counts_rules and cost[1] < (1 - IMPROVING.least_shrinking) * second
        if cost[0] < first or is_smaller:
            self._milestone, self._last_gain = cost, self.effort
        return cost < before

    def step(self) -> None:
        """Give one turn to the method that is due."""
        method = min(self._methods, key=lambda each: each.due)
        if self._fills_seats and self._restoring.tries < RESTORING.most_turns:
            method = self._restoring
        milestone = self._milestone
        self._spent = IMPROVING.turn_effort
        method.attempt()
        effort = self._spent
        self.effort += effort
        method.tries += 1
        if self._milestone != milestone:
            self._last_gain = self.effort
            effort /= IMPROVING.reward
        if self._fills_seats and method is self._restoring:
            effort /= RESTORING.favour
        method.due += effort / method.claim

    def anneal_from(self, start: Seating) -> None:
        """Take the first turn from another roster, which may break rules that have no room."""
        self._spent = 0
        if self._costs.counts_rules:
            self._anneal(start)
        else:
            moves = min(IMPROVING.quick_moves_per_seat * self._seats, IMPROVING.most_first_moves)
            self._cool(start, moves, IMPROVING.first_heat)
            # That shied from reserves, who may yet take the last minutes of overtime.
            self._cool(self.seating, moves // 4, _GENTLE)
            self.pass_to_juniors()
        self.effort += self._spent
        self._last_gain = self.effort

    def pass_to_juniors(self) -> None:
        """Swap whole lines so that, at no more harm, changed hours fall on the most junior."""
        problem = self._part.problem
        flying = np.flatnonzero(np.diff(self._part.scope.options_at)).tolist()
        crew = {problem.people[n].id: n for n in flying if not problem.is_stand_in(indexes([n]))[0]}
        holders = (problem.people[n] for n in crew.values() if not problem.people[n].reserve)
        juniors = [crew[person.id] for person in reversed(by_seniority(holders))]
        rows = problem.rules[list(self.amounts)]
        asked = set(rows["person"][arrays.is_total(rows["shape"])].tolist())
        for person in [n for n in juniors if n in asked][: IMPROVING.most_juniors]:
            younger = [n for n in juniors[: juniors.index(person)] if n not in asked]
            for junior in younger[: IMPROVING.most_juniors]:
                self._control.checkpoint()
                swapped, people = self.seating.copy(), self.seating[:, 1]
                swapped[people == person, 1], swapped[people == junior, 1] = junior, person
                before = self.seating
                self.offer(swapped)
                if self.seating is not before:
                    asked ^= {person, junior}
                    break

    @property
    def turns(self) -> int:
        """How many steps it has taken."""
        return sum(method.tries for method in self._methods)

    @means("repair: annealing", False)
    def _anneal(self, start: Seating | None = None) -> bool:
        moves = min(IMPROVING.moves_per_seat * self._seats, IMPROVING.most_first_moves)
        moves = int(moves * IMPROVING.lengthening**self._annealing.tries)
        moves //= RESTORING.favour if self._fills_seats else 1
        return self._cool(self.seating if start is None else start, moves, next(self._heats))

    def _cool(self, start: Seating, moves: int, heating: Heating) -> bool:
        from crewiis.solver.repair.annealer import Cooling

        prices, rates = self._costs.scalar
        if self._costs.counts_rules:
            price = float(np.median(prices[self._part.rules]))
            hot, cold, softness, knee = (
                IMPROVING.gentle_guide if heating is _GENTLE else next(self._guides)
            )
            cooling = Cooling(moves, hot * price, cold * price, softness, knee)
        else:
            amounts, _ = self._annealer.measure(start)
            steps = [self._last_step(rule, by) for rule, by in amounts.items()]
            seat, lowest_rate = self._typical_seat(), float(rates[self._part.rules].min())
            cold = min(IMPROVING.coldest * lowest_rate, IMPROVING.gentle_heat * seat)
            heat, shyness, onset = heating
            hot = max(heat * min(max(steps, default=0), seat), IMPROVING.least_cooling * cold)
            cooling = Cooling(moves, hot, cold, ban_rate=int(shyness * seat), onset=onset)
        before = self._annealer.moves_made
        try:
            self._annealer.run(start, cooling)
        finally:
            is_better = self.offer(self._annealer.best)
        self._spent += (self._annealer.moves_made - before) * IMPROVING.effort_per_move
        return is_better

    def _last_step(self, rule: int, amount: int) -> int:
        """Return what a rule's harm would be with its last step whole."""
        return self._costs.cost(rule, max(amount, int(self._costs.notch[rule])))

    def _typical_seat(self) -> float:
        demands = self._part.scope.demands
        rules = demands if len(demands) else self._part.rules
        return float(np.quantile(self._costs.rate[rules], 0.25))

    @means("repair: tabu search", False)
    def _squeeze(self) -> bool:
        """Have the tabu search win back some of one rule, with the others held or eased."""
        part, costs, broken = self._part, self._costs, list(self.amounts)
        odds = np.array([costs.cost(rule, by) for rule, by in self.amounts.items()], float)
        target = int(self._random.choice(broken, p=odds / odds.sum()))
        looser = copy.copy(part.problem)
        looser.rules = looser.rules.copy()
        asks = looser.asks_for_flying(looser.all_rules)
        looser.rules["bound"] += np.where(asks, -1, 1) * self._allowances(target)
        search = LocalSearch(
            part.on_same_pairs(looser, part.rules),
            self._control,
            self.seating,
            prices=costs.breach_prices,
            weights=favouring(looser, [target]),
            salt=1 + self._squeezing.tries,
        )
        moves = min(IMPROVING.squeeze_moves_per_seat * self._seats, IMPROVING.most_squeeze_moves)
        is_met = search.run(moves)
        self._spent += moves * IMPROVING.effort_per_tabu_move * (0.3 if is_met else 1)
        if self.offer(search.seating() if is_met else search.cheapest()):
            return True
        return is_met and self._cool(search.seating(), moves // 4, _GENTLE)

    def _allowances(self, target: int) -> Array:
        costs, amount = self._costs, self.amounts[target]
        allowed = np.zeros(len(costs.room), np.int64)
        if costs.counts_rules:
            # With one rule left, meeting it is the verdict's work: here its amount is halved.
            is_halved = amount > 1 and (len(self.amounts) == 1 or self._squeezing.tries % 3 == 2)
            allowed[list(self.amounts)] = list(self.amounts.values()) if is_halved else DROPPED
            allowed[target] = amount // 2 if is_halved else 0
            return allowed
        less = max(0, amount - int(costs.notch[target])) if amount > 2 else amount - 1
        gain = costs.cost(target, amount) - costs.cost(target, less)
        share = gain * self._random.choice(IMPROVING.easing_shares)
        allowed[:] = np.maximum(0, share - costs.price) // costs.rate
        broken = indexes(self.amounts)
        allowed[broken] = np.maximum(allowed[broken], list(self.amounts.values()))
        allowed[target] = less
        eased: Array = np.minimum(allowed, costs.room)
        return eased

    @means("repair: long search", False)
    def _restore(self) -> bool:
        self._spent += RESTORING.effort
        if len(self.amounts) < 2:
            return False
        seating = self._restorer.attempt(self.amounts, self.seating, RESTORING.moves)
        return seating is not None and self.offer(seating)

    @means("repair: exact neighbourhoods", False)
    def _solve_nearby(self) -> bool:
        before = self._neighbourhoods.work_done
        seating = self._neighbourhoods.solve_one(self.seating, self.amounts)
        self._spent += (self._neighbourhoods.work_done - before) * IMPROVING.effort_per_work
        return seating is not None and self.offer(seating)

    @means("repair: CP-SAT on the whole", False)
    def _solve_whole(self) -> bool:
        work: float = IMPROVING.whole_work * ROUNDS.growth**self._solving.tries
        self._spent += work * IMPROVING.effort_per_work
        known = self.seating, self.amounts
        found = solve_exactly(self._part, self._costs, self._control, work, known=known)
        if found is None:
            return False
        is_tighter, self.lowest = found.lowest > self.lowest, max(self.lowest, found.lowest)
        return self.offer(found.seating) or is_tighter
