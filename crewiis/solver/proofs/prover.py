"""Which proofs to try on which rules, given where the search has struggled."""

from typing import NamedTuple

from crewiis.iis.oracle import Check
from crewiis.runtime.control import Control
from crewiis.runtime.status import Status
from crewiis.solver.kernels.arrays import ANY_SKILL, Array
from crewiis.solver.lines.programme import programme_for
from crewiis.solver.lines.proof import LineProof
from crewiis.solver.means import means
from crewiis.solver.model.problem import Seating
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs import counters
from crewiis.solver.proofs.exact import check_exactly
from crewiis.solver.proofs.lp import solve_relaxation
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.search.suspects import hardest_skills, holders_of, likely_causes
from crewiis.solver.settings import LATER_ROUNDS, ROUNDS, SHRINKING, SUSPECTS

UNDECIDED: Check[Seating] = Check(Status.UNDECIDED)


def proved(core: Array) -> Check[Seating]:
    """Give a core as an answer."""
    return Check(Status.INFEASIBLE, core=tuple(core.tolist()))


class Findings(NamedTuple):
    """A search as it stood. `untied` gets rosters for knots of rules that it could not meet."""

    weights: Array
    seating: Seating
    fewest_broken: int
    untied: list[tuple[Seating, Array]]

    @classmethod
    def of(cls, search: LocalSearch) -> "Findings":
        """Copy what the proofs need, so that the search may go on."""
        return cls(search.weights, search.seating(), search.fewest_broken, [])


class Prover:
    """Tries the proofs on one subproblem. Those over lines go on where the last round left them."""

    def __init__(self, part: Subproblem, control: Control) -> None:
        self._part, self._control = part, control
        self._by_lines: dict[int, LineProof] = {}
        self.has_used_lines = False

    def prove(self, findings: Findings, effort: int) -> Check[Seating]:
        """Try the proofs over pairs: on the search's suspects, and on the whole if it is small."""
        part, control = self._part, self._control
        # One quick LP of the whole finds any core that LPs of its parts would.
        whole_first = part.pair_count <= ROUNDS.quick_lp_pairs
        answer = _decide(part, control, effort) if whole_first else UNDECIDED
        # A search so near to a roster means a small cause or none: large proofs wait a round.
        is_near = findings.fewest_broken <= ROUNDS.few_broken
        most_pairs = ROUNDS.probe_pairs * effort // (ROUNDS.growth if is_near else 1)
        if answer.status is Status.UNDECIDED and part.pair_count > ROUNDS.small_pairs:
            answer = self._probe(findings, effort, most_pairs)
        if answer.status is not Status.UNDECIDED or whole_first:
            return answer
        if part.pair_count <= most_pairs:
            return _decide(part, control, effort)
        core = counters.find_credit_conflict(part, control) if effort == 1 else None
        return UNDECIDED if core is None else proved(core)

    def prove_later(self, findings: Findings, effort: int, moves: int) -> Check[Seating]:
        """Try the proof over lines too, for about as long as `moves` take the search."""
        skills = hardest_skills(self._part, findings.weights)[: SUSPECTS.most_skills]
        work = LATER_ROUNDS.steps_a_move_for_holders * moves
        for skill in skills:
            if (core := self._prove_on_holders(skill, work)) is not None:
                return proved(core)
        if (core := self._prove_on_all(LATER_ROUNDS.steps_a_move * moves)) is None:
            return self.prove(findings, effort)
        if len(core) > SHRINKING.largest_to_pack:
            # A cause among the suspects would say more than one that takes a whole base.
            answer = self._probe(findings, effort, ROUNDS.probe_pairs)
            if answer.status is Status.INFEASIBLE and len(answer.core) < len(core):
                self.has_used_lines = False
                return answer
        return proved(core)

    @means("proof: LP over holders' lines")
    def _prove_on_holders(self, skill: int, work: int) -> Array | None:
        return self._prove_by_lines(skill, work)

    @means("proof: LP over all lines")
    def _prove_on_all(self, work: int) -> Array | None:
        return self._prove_by_lines(ANY_SKILL, work)

    def _prove_by_lines(self, skill: int, work: int) -> Array | None:
        if skill not in self._by_lines:
            part = self._part if skill == ANY_SKILL else holders_of(self._part, skill)
            self._by_lines[skill] = LineProof(programme_for(part, self._control))
        core = self._by_lines[skill].advance(work)
        self.has_used_lines = core is not None
        return core

    @means("proof: on suspects", UNDECIDED)
    def _probe(self, findings: Findings, effort: int, most_pairs: int) -> Check[Seating]:
        """Look for a conflict among the search's suspects."""
        for suspects in likely_causes(self._part, findings.weights, most_pairs):
            search = LocalSearch(suspects, self._control, findings.seating)
            if search.run(effort * ROUNDS.probe_moves):
                continue
            answer = _decide(suspects, self._control, effort)
            if answer.status is Status.INFEASIBLE:
                return answer
            if answer.witness is not None:
                findings.untied.append((answer.witness, suspects.rules))
        return UNDECIDED


def _decide(part: Subproblem, control: Control, effort: int) -> Check[Seating]:
    """Try the proofs from the cheapest up. The first two also name a core."""
    if (core := counters.find_credit_conflict(part, control)) is not None:
        return proved(core)
    answer = _solve_lp(part, control, effort) if part.pair_count > ROUNDS.tiny_pairs else UNDECIDED
    if answer is UNDECIDED and part.pair_count <= ROUNDS.exact_pairs * effort:
        return _solve_exactly(part, control, effort)
    return answer


@means("proof: LP over pairs", UNDECIDED)
def _solve_lp(part: Subproblem, control: Control, effort: int) -> Check[Seating]:
    core, rounded = solve_relaxation(part, control, ROUNDS.lp_work * effort)
    if core is not None:
        return proved(core)
    return _search_from(rounded, part, control, effort) if len(rounded) else UNDECIDED


@means("search: from the rounded LP", UNDECIDED)
def _search_from(
    rounded: Seating, part: Subproblem, control: Control, effort: int
) -> Check[Seating]:
    """Stacks are nearly matchings, so the rounded LP is often a few moves from a roster."""
    search = LocalSearch(part, control, rounded)
    is_met = search.run(ROUNDS.rounding_moves * effort)
    return Check(Status.FEASIBLE, search.seating()) if is_met else UNDECIDED


@means("proof: CP-SAT", UNDECIDED)
def _solve_exactly(part: Subproblem, control: Control, effort: int) -> Check[Seating]:
    answer = check_exactly(part, control, ROUNDS.exact_work * effort)
    return UNDECIDED if answer.status is Status.UNDECIDED else answer
