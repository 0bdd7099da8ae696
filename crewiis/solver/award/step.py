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
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.search.long_search import splitting_search
from crewiis.solver.settings import AWARDING, NEGOTIATING, NEGOTIATING_HARDER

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
        return Negotiation(self.promises, self._control, NEGOTIATING)

    @cached_property
    def second_negotiation(self) -> Negotiation:
        return Negotiation(self.promises, self._control, NEGOTIATING_HARDER)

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
        self._opened: list[Market] = []
        self._dive: Dive | None = None
        self._has_second = False
        self._failed_offers = 0  # of the first negotiation: nobody was in another's way, in vain
        self._is_small = kept.promises.all_pairs.pair_count <= AWARDING.most_pairs_for_base_first

    def settle(self) -> Core | Seating:
        """Go on until there is a roster or a proof. May raise `Stopped`."""
        return next(verdict for verdict in self._attempts() if verdict is not None)

    def _attempts(self) -> Iterator[Verdict]:
        yield self.search_briefly()
        load_pricing(self._control)
        yield self.find_own_line()
        yield self.search_from_own_line()
        kept = self._kept
        yield self.recall(kept.wants)
        yield self.count_heads()
        yield self.recall(kept.base)
        yield None if self._is_small else self.recall(kept.rivals)
        if is_packed := self._promises.is_packed:
            yield self.split(AWARDING.packed_work)
        yield self.negotiate(kept.negotiation, AWARDING.opening_work)
        work, next_diagnosis = AWARDING.first_work, AWARDING.rounds_before_diagnosis
        next_diagnosis //= 3 if is_packed else 1
        for number, other in enumerate(self._other_means(), 1):
            splits = number % 3 > 0 if is_packed else self._failed_offers and number % 6 == 0
            find = self.split if splits else partial(self.negotiate, kept.negotiation)
            yield self._race(partial(other, work), partial(find, work))
            lines = kept.negotiation.seating()
            for market in self._proofs:
                market.take(lines)
                kept.negotiation.learn_from(market)
            if kept.rivals in self._proofs and kept.rivals.missing.sum() < AWARDING.near_enough:
                kept.negotiation.start_over(kept.rivals)
            work = min(int(work * AWARDING.growth), AWARDING.most_work)
            if number >= next_diagnosis:
                next_diagnosis *= 2
                yield self.decide_base()

    def _other_means(self) -> Iterator[Callable[[int], Verdict]]:
        """Choose, round by round, what runs beside the negotiation.

        A want is seldom denied for the seats that others must fill, and time off mostly is.
        """
        yield self.prove_on_wants
        for number in count(1):
            is_stuck = self._failed_offers > AWARDING.offers_before_base
            is_stuck |= number > AWARDING.rounds_before_base
            is_base_turn = not self._promises.asks_for_flying or (is_stuck and number % 4 > 0)
            is_base_turn |= (number + 1) % AWARDING.rounds_a_base_turn == 0
            if not self._kept.wants.is_met and number % 4 == 0:
                yield self.prove_on_wants
            elif self._is_small or (is_base_turn and (self._failed_offers or is_stuck)):
                yield self.solve_base
            elif self._has_rivals_in_dispute(number):
                yield self.prove_on_rivals
            else:
                yield self.solve_base if is_base_turn else self.negotiate_again

    def _has_rivals_in_dispute(self, number: int) -> bool:
        rivals = self._proof_in(self._kept.rivals).programme
        if number % 4 == 1 or rivals.is_met:
            busiest = self._kept.negotiation.rivals(AWARDING.rivals * (1 + number // 3))
            self._kept.rivals.add_rivals(np.append(busiest, self._promises.bidder), self._lines)
        return not rivals.is_met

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
        if has_line := negotiation.choose_afresh(promises.bidder):
            lines = negotiation.seating()
            self._lines = lines[np.argsort(lines[:, 1] != promises.bidder, kind="stable")]
            return None
        part = Subproblem(promises.problem, promises.rules_of(promises.bidder))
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
        """Try the sums with which a market has denied other steps."""
        found = self._open(market).recall() if market.proofs else None
        return None if found is None else _core(market.core(found))

    def _open(self, market: Market) -> Market:
        if market not in self._opened:
            self._opened.append(market)
            market.open(self._lines, self._control)
        return market

    def _proof_in(self, market: Market) -> LineProof:
        if market not in self._proofs:
            self._proofs[market] = self._open(market).resume()
        return self._proofs[market]

    def _prove(self, market: Market, work: int) -> Verdict:
        found = self._proof_in(market).find_sum(work)
        return None if found is None else _core(market.core(found))

    @means("award: LP on wants")
    def prove_on_wants(self, work: int) -> Verdict:
        """Most denials are of seats that seniors want: quick to prove, and easy to read."""
        return self._prove(self._kept.wants, work)

    @means("award: head count")
    def count_heads(self) -> Verdict:
        """Look for an instant with too few people."""
        if self._promises.asks_for_flying:
            return None
        return _core(counters.find_stack_conflict(self._whole))

    @means("award: splitting")
    def split(self, work: int) -> Verdict:
        """Fit credit to the minute, which neither single moves nor whole lines do well."""
        is_met = self._splitting.run(work // AWARDING.work_of_splitting)
        return self._splitting.seating() if is_met else None

    @cached_property
    def _splitting(self) -> LocalSearch:
        search = self._promises.new_search(self._control, self._lines)
        search.run(AWARDING.later_moves)
        return splitting_search(search.part, self._control, search.seating())

    @means("award: negotiation")
    def negotiate(self, negotiation: Negotiation, work: int) -> Verdict:
        """Let those in each other's way choose whole lines again."""
        until = negotiation.work + work
        while negotiation.advance(until):
            found = self._promises.search(
                self._control, AWARDING.later_moves, negotiation.seating()
            )
            if found is not None:
                return found
            self._failed_offers += negotiation is self._kept.negotiation
            negotiation.put_off_next_offer()
            until -= AWARDING.work_of_a_move * AWARDING.later_moves
        return None

    def negotiate_again(self, work: int) -> Verdict:
        """Once no proof is in sight, negotiate a second time, from the rivals' lines."""
        second = self._kept.second_negotiation
        if not self._has_second:
            self._has_second = True
            second.open(self._lines, self._control)
            second.start_over(self._kept.rivals, at_once=True)
        second.start_over(self._kept.rivals)
        return self.negotiate(second, work)

    @means("award: LP on rivals")
    def prove_on_rivals(self, work: int) -> Verdict:
        """Add to the wants the minimums of those who keep being in each other's way."""
        return self._prove(self._kept.rivals, work)

    @means("award: LP on the base")
    def solve_base(self, work: int) -> Verdict:
        """Solve the programme over everyone's lines: it gives a proof, or shares to dive from."""
        base = self._kept.base
        if self._dive is None:
            if (core := self._prove(base, work)) is not None:
                return core
            if base.missing.sum() < AWARDING.near_enough:
                base.improve()  # No dive is to be the same as the last.
                self._dive = Dive(base.copy())
        return None if self._dive is None else self._go_on_diving(self._dive, work)

    @means("award: dive")
    def _go_on_diving(self, dive: Dive, work: int) -> Verdict:
        if (lines := dive.advance(work)) is None:
            return None
        self._dive = None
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
