"""Ways to settle a step that the person's own rules allow, and that a short search can't meet."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from crewiis.runtime.control import Control
from crewiis.solver.decider import Decider
from crewiis.solver.keeping.settings import Awarding
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.pricing.dive import Dive
from crewiis.solver.pricing.kernels.arrays import TOP_PRICE
from crewiis.solver.pricing.negotiation import Negotiation
from crewiis.solver.problem import Problem, Seating, indexes, is_cover
from crewiis.solver.proofs import counters
from crewiis.solver.proofs.exact import check_exactly
from crewiis.solver.proofs.lines import LineProof
from crewiis.solver.subproblem import Subproblem

_AWARDING = Awarding()


@dataclass(frozen=True)
class Legal:
    """A roster of the base that meets every rule."""

    seating: Seating


Core = tuple[int, ...]
Attempt = Core | Legal | Seating
"""A proof, a roster, or a start from which a short search may find one."""


@dataclass
class Memory:
    """The prices that proved a base's last hard denial. The next is often short of the same."""

    prices: Array | None = None


class HardStep:
    """The newest rule of a problem, with `lines` that are each legal but may overfill a rotation.

    Each way takes the number of the round, and works for longer in each.
    """

    def __init__(self, problem: Problem, lines: Seating, control: Control, memory: Memory) -> None:
        self._memory, self._lacks_people = memory, False
        self._problem, self._lines, self._control = problem, lines, control
        self._rules = _rules_of_base(problem)
        self._rows = problem.rules[self._rules]
        self._size = min(len(np.unique(self._rows["person"])), _AWARDING.most_people_for_work)
        self._base_proof: LineProof | None = None
        self._dives = 0

    def attempts(self) -> Iterator[Attempt]:
        """Try the ways in turn, without end.

        Those that take in a whole large base wait a round, unless it seems to be short of people.
        """
        yield from self._prove_on_wants(0)
        yield from _found(counters.find_stack_conflict(self._base))
        is_small = self._base.pair_count <= _AWARDING.most_pairs_for_base_first
        for number in count():
            if number:
                yield from self._prove_on_wants(number)
            if is_small:
                yield from self._solve_base(number)
            yield from self._negotiate(number)
            if number or not self._lacks_people:
                yield from self._prove_on_rivals(number)
            if number or self._lacks_people or is_small:
                yield from self._decide()
            if not is_small and (number or self._lacks_people):
                yield from self._solve_base(max(0, number - 1))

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

    def _work(self, a_person: int, number: int) -> int:
        work: int = a_person * self._size * _AWARDING.growth**number
        return work

    def _proof(self, part: Subproblem, salt: int = 0) -> LineProof:
        control = self._control.within(self._control.remaining)
        control.seed += salt
        proof = LineProof(part, control)
        if not salt:
            proof.programme.start_from(self._lines)
        return proof

    def _without_seats_to_fill(self, owing: Array) -> Subproblem:
        """Leave out the plain seats, and the minimums of credit but for some people's."""
        rows = self._rows
        is_kept = ~is_cover(rows) & ~_is_credit_minimum(rows)
        return Subproblem(self._problem, self._rules[is_kept | np.isin(rows["person"], owing)])

    def _prove_on_wants(self, number: int) -> Iterator[Attempt]:
        """Most denials are of seats that seniors want: quick to prove, and easy to read."""
        yield from _found(self._wants_proof.advance(self._work(_AWARDING.wants_work, number)))

    def _negotiate(self, number: int) -> Iterator[Attempt]:
        """Let those in each other's way choose whole lines again."""
        negotiation = self._negotiation
        until = negotiation.work + self._work(_AWARDING.negotiation_work, number)
        for _ in range(_AWARDING.offers * _AWARDING.growth**number):
            if not negotiation.advance(until):
                return
            yield Legal(negotiation.seating()) if negotiation.is_met else negotiation.seating()
            # Nobody is in another's way, and yet seats stay open.
            self._lacks_people = True

    def _prove_on_rivals(self, number: int) -> Iterator[Attempt]:
        """Add the minimums of those who keep being in each other's way."""
        busiest = self._negotiation.choices.most_common(_AWARDING.rivals * (number + 1))
        rivals = indexes({self._problem.rules["person"][-1], *dict(busiest)})
        proof = self._proof(self._without_seats_to_fill(rivals))
        yield from _found(proof.advance(self._work(_AWARDING.rivals_work, number)))
        # Shares of lines may fit where whole ones don't.
        is_theirs = np.isin(self._rows["person"], rivals) & ~_is_credit_minimum(self._rows)
        part = Subproblem(self._problem, self._rules[is_theirs])
        if number and part.pair_count <= _AWARDING.most_pairs_to_solve * number:
            answer = check_exactly(part, self._control, _AWARDING.exact_work * number)
            yield from _found(indexes(answer.core) if answer.core else None)

    def _solve_base(self, number: int) -> Iterator[Attempt]:
        """Solve the programme over everyone's lines: it gives a proof, or shares to dive from."""
        if self._base_proof is None:
            self._base_proof = self._proof(self._base, self._dives)
            if self._memory.prices is not None and not self._dives:
                self._base_proof.programme.lean_on(_AWARDING.leaning * self._memory.prices)
        proof = self._base_proof
        if (core := proof.advance(self._work(_AWARDING.base_work, number))) is not None:
            self._memory.prices = proof.programme.prices / TOP_PRICE
            yield from _found(core)
        if proof.programme.has_lines and proof.programme.missing.sum() < _AWARDING.near_enough:
            self._base_proof, self._dives = None, self._dives + 1
            yield Dive(proof.programme).run()

    def _decide(self) -> Iterator[Attempt]:
        """Give a round to the methods that decide a month."""
        answer = self._decider.next_round()
        if answer.core:
            yield tuple(self._decider.lightest_first(indexes(answer.core)).tolist())
        if answer.witness is not None:
            yield Legal(answer.witness)


def _found(core: Array | None) -> Iterator[Core]:
    if core is not None:
        yield tuple(core.tolist())


def _is_credit_minimum(rows: Array) -> Array:
    marks: Array = (rows["shape"] == arrays.MIN_TOTAL) & (rows["weight"] == arrays.CREDIT)
    return marks


def _rules_of_base(problem: Problem) -> Array:
    """List the rules that bear on the newest, less the steps of a want that a later one implies."""
    labels = problem.components(problem.all_rules)
    rules = np.flatnonzero(labels == labels[-1])
    rows = problem.rules[rules]
    wants = rules[(rows["shape"] == arrays.MIN_TOTAL) & ~_is_credit_minimum(rows)]
    rows = problem.rules[wants]
    wants, rows = wants[order := np.argsort(-rows["bound"], kind="stable")], rows[order]
    owners = rows["weight"] * problem.person_count + rows["person"]
    return np.setdiff1d(rules, np.delete(wants, np.unique(owners, return_index=True)[1]))
