"""Settling one step of an award, by the cheapest means that will do."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from crewiis.solver.decider import Decider
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.lines.dive import Dive
from crewiis.solver.lines.kernels.arrays import TOP_PRICE
from crewiis.solver.lines.negotiation import Negotiation
from crewiis.solver.lines.programme import Programme
from crewiis.solver.lines.proof import LineProof
from crewiis.solver.means import means
from crewiis.solver.model.problem import Seating, indexes, is_cover
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs import counters
from crewiis.solver.settings import AWARDING
from crewiis.solver.solver import Solver

Core = tuple[int, ...]
"""The rules that deny a step. It is empty for a step that is granted."""
GRANTED: Core = ()


@dataclass
class LastPrices:
    """The prices that proved a base's last hard denial. The next is often short of the same."""

    prices: Array | None = None


class StepSettler:
    """Works on a solver's newest rule. Each means returns a `Core`, or None if it is still open.

    Those that take the number of a round work for longer in each.
    """

    def __init__(self, solver: Solver, last: LastPrices) -> None:
        self._solver, self._last = solver, last
        self._problem, self._control = solver.problem, solver.control
        self._person = self._problem.rules["person"][-1]
        self._lines = solver.seating  # Each is legal, but together they may overfill a rotation.
        self._lacks_people = False
        self._base_proof: LineProof | None = None
        self._dives = 0

    def settle(self) -> Core:
        """Go on until the solver has a roster or there is a proof. May raise `Stopped`."""
        return next(core for core in self._attempts() if core is not None)

    def _attempts(self) -> Iterator[Core | None]:
        """Means that take in a whole large base wait a round, unless it seems short of people."""
        yield self.search_briefly()
        yield self.prove_on_own_rules()
        yield self.search_from_own_line()
        yield self.prove_on_wants(0)
        yield self.count_heads()
        is_small = self._base.pair_count <= AWARDING.most_pairs_for_base_first
        for number in count():
            if number:
                yield self.prove_on_wants(number)
            if is_small:
                yield self.solve_base(number)
            yield self.negotiate(number)
            if number or not self._lacks_people:
                yield self.prove_on_rivals(number)
            if number or self._lacks_people or is_small:
                yield self.decide_base()
            if not is_small and (number or self._lacks_people):
                yield self.solve_base(max(0, number - 1))

    @means("award: brief search")
    def search_briefly(self) -> Core | None:
        """Start from the present roster, which often meets the step already."""
        return GRANTED if self._solver.check_nearby(AWARDING.first_moves) else None

    @means("award: own rules")
    def prove_on_own_rules(self) -> Core | None:
        """Find the bidder a legal line, whoever else flies its trips."""
        problem, seating = self._problem, self._lines
        own_rules = np.flatnonzero(problem.rules["person"] == self._person)
        own = Decider(Subproblem(problem, own_rules), self._control, seating)
        while (answer := own.next_round()).witness is None:
            if answer.core:
                return _core(own.lightest_first(indexes(answer.core)))
        self._lines = np.concatenate([answer.witness, seating[seating[:, 1] != self._person]])
        return None

    @means("award: search from own line")
    def search_from_own_line(self) -> Core | None:
        """Give the bidder that line, and have the others make way."""
        return self._search_from(self._lines)

    @means("award: LP on wants")
    def prove_on_wants(self, number: int) -> Core | None:
        """Most denials are of seats that seniors want: quick to prove, and easy to read."""
        return _core(self._wants_proof.advance(self._work(AWARDING.wants_work, number)))

    @means("award: head count")
    def count_heads(self) -> Core | None:
        """Look for an instant with too few people."""
        return _core(counters.find_stack_conflict(self._base))

    @means("award: negotiation")
    def negotiate(self, number: int) -> Core | None:
        """Let those in each other's way choose whole lines again."""
        negotiation = self._negotiation
        until = negotiation.work + self._work(AWARDING.negotiation_work, number)
        for _ in range(AWARDING.offers * AWARDING.growth**number):
            if not negotiation.advance(until):
                break
            take = self._adopt if negotiation.is_met else self._search_from
            if (core := take(negotiation.seating())) is not None:
                return core
            self._lacks_people = True  # Nobody is in another's way, and yet seats stay open.
        return None

    @means("award: LP on rivals")
    def prove_on_rivals(self, number: int) -> Core | None:
        """Add to the wants the minimums of those who keep being in each other's way."""
        proof = self._proof(self._without_seats_to_fill(self._rivals(number)))
        return _core(proof.advance(self._work(AWARDING.rivals_work, number)))

    @means("award: LP on the base")
    def solve_base(self, number: int) -> Core | None:
        """Solve the programme over everyone's lines: it gives a proof, or shares to dive from."""
        if self._base_proof is None:
            self._base_proof = self._proof(self._base, self._dives)
            if self._last.prices is not None and not self._dives:
                self._base_proof.programme.lean_on(AWARDING.leaning * self._last.prices)
        proof, programme = self._base_proof, self._base_proof.programme
        if (core := proof.advance(self._work(AWARDING.base_work, number))) is not None:
            self._last.prices = programme.prices / TOP_PRICE
            return _core(core)
        if programme.has_lines and programme.missing.sum() < AWARDING.near_enough:
            self._base_proof, self._dives = None, self._dives + 1
            return self._dive(programme)
        return None

    @means("award: dive")
    def _dive(self, programme: Programme) -> Core | None:
        return self._search_from(Dive(programme).run())

    @means("award: round of diagnosis")
    def decide_base(self) -> Core | None:
        """Give a round to the methods that decide a month."""
        answer = self._decider.next_round()
        if answer.core:
            return _core(self._decider.lightest_first(indexes(answer.core)))
        return None if answer.witness is None else self._adopt(answer.witness)

    def _search_from(self, start: Seating) -> Core | None:
        return GRANTED if self._solver.check_nearby(AWARDING.later_moves, start) else None

    def _adopt(self, legal: Seating) -> Core:
        """Give the solver a roster of the base that meets every rule."""
        if self._search_from(legal) is not None:
            return GRANTED
        # It has flying that no earlier rule asked for, which the quick search does not list.
        self._solver.start_from(np.concatenate([legal, self._solver.seating]))
        return self._solver.check().core

    @cached_property
    def _rules(self) -> Array:
        """The rules of the bidder's base, less the steps of a want that a later one implies."""
        problem = self._problem
        labels = problem.components(problem.all_rules)
        rules = np.flatnonzero(labels == labels[-1])
        rows = problem.rules[rules]
        wants = rules[(rows["shape"] == arrays.MIN_TOTAL) & ~_is_credit_minimum(rows)]
        wants = wants[np.argsort(-problem.rules["bound"][wants], kind="stable")]
        rows = problem.rules[wants]
        owners = rows["weight"] * problem.person_count + rows["person"]
        return np.setdiff1d(rules, np.delete(wants, np.unique(owners, return_index=True)[1]))

    @cached_property
    def _base(self) -> Subproblem:
        return Subproblem(self._problem, self._rules)

    @cached_property
    def _negotiation(self) -> Negotiation:
        return Negotiation(self._base, self._control, self._lines)

    @cached_property
    def _wants_proof(self) -> LineProof:
        return self._proof(self._without_seats_to_fill(indexes(())))

    @cached_property
    def _decider(self) -> Decider:
        return Decider(self._base, self._control, self._lines)

    def _rivals(self, number: int) -> Array:
        """List the bidder and those who have had to choose again most often."""
        busiest = self._negotiation.choices.most_common(AWARDING.rivals * (number + 1))
        return indexes({self._person, *dict(busiest)})

    def _work(self, a_person: int, number: int) -> int:
        people = len(np.unique(self._problem.rules["person"][self._rules]))
        work: int = a_person * min(people, AWARDING.most_people_for_work)
        return work * int(AWARDING.growth**number)

    def _proof(self, part: Subproblem, salt: int = 0) -> LineProof:
        control = self._control.within(self._control.remaining)
        control.seed += salt
        proof = LineProof(part, control)
        if not salt:
            proof.programme.start_from(self._lines)
        return proof

    def _without_seats_to_fill(self, owing: Array) -> Subproblem:
        """Leave out the plain seats, and the minimums of credit but for some people's."""
        rows = self._problem.rules[self._rules]
        is_kept = ~is_cover(rows) & ~_is_credit_minimum(rows)
        return Subproblem(self._problem, self._rules[is_kept | np.isin(rows["person"], owing)])


def _core(rules: Array | None) -> Core | None:
    return None if rules is None else tuple(rules.tolist())


def _is_credit_minimum(rows: Array) -> Array:
    marks: Array = (rows["shape"] == arrays.MIN_TOTAL) & (rows["weight"] == arrays.CREDIT)
    return marks
