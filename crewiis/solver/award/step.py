"""Settling the steps of one base, each by the cheapest means that will do."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import count

import numpy as np

from crewiis.runtime.control import Control, Stopped, side_by_side
from crewiis.runtime.jit.cache import load_kernels
from crewiis.solver.award.markets import Market
from crewiis.solver.award.negotiation import Negotiation
from crewiis.solver.award.promises import Promises
from crewiis.solver.decider import Decider
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.lines.dive import Dive
from crewiis.solver.lines.programme import load_pricing
from crewiis.solver.lines.proof import LineProof
from crewiis.solver.means import means
from crewiis.solver.model.problem import Seating, indexes
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs import counters
from crewiis.solver.settings import AWARDING

Core = tuple[int, ...]
"""The rules that deny a step."""
Verdict = Core | Seating | None
"""A denial, a roster that meets every rule in force, or neither as yet."""


class Means:
    """The searches and programmes that a base keeps from step to step. Each is made when needed."""

    def __init__(self, promises: Promises, control: Control) -> None:
        self.promises, self._control = promises, control

    @cached_property
    def negotiation(self) -> Negotiation:
        return Negotiation(self.promises, self._control)

    @cached_property
    def wants(self) -> Market:
        return Market(self.promises, self._control, fills_seats=False)

    @cached_property
    def rivals(self) -> Market:
        return Market(self.promises, self._control, fills_seats=False)

    @cached_property
    def base(self) -> Market:
        return Market(self.promises, self._control, fills_seats=True)


class StepSettler:
    """Works on the newest of a base's promises."""

    def __init__(self, kept: Means, control: Control) -> None:
        self._kept, self._promises, self._control = kept, kept.promises, control.branch()
        self._lines = kept.promises.seating  # Each is legal, but together they may overfill a trip.
        self._proofs: dict[Market, LineProof] = {}
        self._lacks_people = False
        self._is_small = kept.promises.all_pairs.pair_count <= AWARDING.most_pairs_for_base_first

    def settle(self) -> Core | Seating:
        """Go on until there is a roster or a proof. May raise `Stopped`."""
        return next(verdict for verdict in self._attempts() if verdict is not None)

    def _attempts(self) -> Iterator[Verdict]:
        yield self.search_briefly()
        load_pricing(self._control)
        yield self.find_own_line()
        yield self.search_from_own_line()
        yield self.recall(self._kept.wants)
        yield self.prove_on_wants(AWARDING.wants_work)
        yield self.count_heads()
        yield self.recall(self._kept.base)
        if not self._is_small:
            yield self.recall(self._kept.rivals)
            yield self.negotiate(AWARDING.opening_work)
        work = AWARDING.first_work
        for number in count(1):
            yield self._race(self._next_proof(number, work), partial(self.negotiate, work))
            work = min(int(work * AWARDING.growth), AWARDING.most_work)
            if number % AWARDING.rounds_a_diagnosis == 0:
                yield self.decide_base()

    def _next_proof(self, number: int, work: int) -> Callable[[], Verdict]:
        kept = self._kept
        if not kept.wants.is_met and number % 3 == 0:
            return partial(self.prove_on_wants, work)
        if not self._is_small and not self._lacks_people:
            if number == 1 or kept.rivals.is_met or number % 4 == 0:
                rivals = kept.negotiation.rivals(AWARDING.rivals * (1 + number // 3))
                kept.rivals.add_rivals(np.append(rivals, self._promises.bidder), self._lines)
            if not kept.rivals.is_met:
                return partial(self.prove_on_rivals, work)
        return partial(self.solve_base, work)

    def _race(self, prove: Callable[[], Verdict], find: Callable[[], Verdict]) -> Verdict:
        """Use two cores. Each side does its whole stint, so timing changes nothing."""

        def find_on_another_thread() -> tuple[Verdict]:
            load_kernels("crewiis.solver.kernels", self._control)
            load_pricing(self._control)
            return (find(),)

        proved, found = side_by_side(lambda: (prove(),), find_on_another_thread, self._control)
        if proved is None or found is None:
            raise Stopped
        return proved[0] if found[0] is None else found[0]

    @means("award: brief search")
    def search_briefly(self) -> Verdict:
        """Start from the present roster."""
        return self._promises.search(self._control, AWARDING.first_moves)

    @means("award: own rules")
    def find_own_line(self) -> Verdict:
        """Find the bidder a legal line, whoever else flies its trips."""
        promises, negotiation = self._promises, self._kept.negotiation
        negotiation.open(self._lines, self._control)
        has_line, rules = negotiation.choose_afresh(promises.bidder), promises.rules_of(promises.bidder)
        if has_line:
            lines = negotiation.seating()
            self._lines = lines[np.argsort(lines[:, 1] != promises.bidder, kind="stable")]
            return None
        part = Subproblem(promises.problem, rules)
        if has_line is not None:
            return _core(part.binding)
        own = Decider(part, self._control, self._lines)
        while (answer := own.next_round()).witness is None:
            if answer.core:
                return _core(indexes(answer.core))
        others = self._lines[self._lines[:, 1] != promises.bidder]
        self._lines = np.concatenate([answer.witness, others])
        negotiation.open(self._lines, self._control)
        return None

    @means("award: search from own line")
    def search_from_own_line(self) -> Verdict:
        """Give the bidder that line, and have the others make way."""
        return self._promises.search(self._control, AWARDING.later_moves, self._lines)

    @means("award: earlier proofs")
    def recall(self, market: Market) -> Verdict:
        """Open a market, and try the sums with which it has denied other steps."""
        market.open(self._lines, self._control)
        self._proofs[market] = LineProof(market)
        found = market.recall()
        return None if found is None else _core(market.core(found))

    def _prove(self, market: Market, work: int) -> Verdict:
        found = self._proofs[market].find_sum(work)
        return None if found is None else _core(market.core(found))

    @means("award: LP on wants")
    def prove_on_wants(self, work: int) -> Verdict:
        """Most denials are of seats that seniors want: quick to prove, and easy to read."""
        return self._prove(self._kept.wants, work)

    @means("award: head count")
    def count_heads(self) -> Verdict:
        """Look for an instant with too few people."""
        promises = self._promises
        if promises.problem.asks_for_flying(indexes([promises.newest]))[0]:
            return None
        return _core(counters.find_stack_conflict(self._whole))

    @means("award: negotiation")
    def negotiate(self, work: int) -> Verdict:
        """Let those in each other's way choose whole lines again."""
        negotiation = self._kept.negotiation
        until = negotiation.work + work
        while negotiation.advance(until):
            found = self._promises.search(self._control, AWARDING.later_moves, negotiation.seating())
            if found is not None:
                return found
            self._lacks_people = True  # Nobody is in another's way, and yet seats stay open.
            until -= 10 * AWARDING.later_moves
        return None

    @means("award: LP on rivals")
    def prove_on_rivals(self, work: int) -> Verdict:
        """Add to the wants the minimums of those who keep being in each other's way."""
        return self._prove(self._kept.rivals, work)

    @means("award: LP on the base")
    def solve_base(self, work: int) -> Verdict:
        """Solve the programme over everyone's lines: it gives a proof, or shares to dive from."""
        base = self._kept.base
        if (core := self._prove(base, work)) is not None:
            return core
        return self._dive() if base.missing.sum() < AWARDING.near_enough else None

    @means("award: dive")
    def _dive(self) -> Verdict:
        base = self._kept.base
        base.improve()  # The next dive must not be the same.
        lines = Dive(base.copy()).run()
        return self._promises.search(self._control, AWARDING.last_moves, lines)

    @means("award: round of diagnosis")
    def decide_base(self) -> Verdict:
        """Give a round to the methods that decide a month."""
        answer = self._decider.next_round()
        return _core(indexes(answer.core)) if answer.core else answer.witness

    @cached_property
    def _whole(self) -> Subproblem:
        return Subproblem(self._promises.problem, self._promises.rules)

    @cached_property
    def _decider(self) -> Decider:
        return Decider(self._whole, self._control, self._lines)


def _core(rules: Array | None) -> Core | None:
    return None if rules is None else tuple(rules.tolist())
