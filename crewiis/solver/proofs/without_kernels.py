"""Deciding a small part by OR-Tools alone, on a first start, while the search is being compiled."""

from typing import Any

import numpy as np

from crewiis.iis.oracle import Check
from crewiis.runtime.control import Control
from crewiis.runtime.jit.cache import package_named
from crewiis.runtime.status import Status
from crewiis.solver.model.problem import Seating
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs import counters
from crewiis.solver.proofs.exact import check_exactly
from crewiis.solver.proofs.lp import solve_relaxation
from crewiis.solver.proofs.prover import UNDECIDED, proved
from crewiis.solver.settings import FIRST_START, ROUNDS

_UNPREPARED: dict[str, Any] = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}
_LOCAL_SEARCH: dict[str, Any] = {**_UNPREPARED, "use_ls_only": True, "tight": False}


def does_without_search(part: Subproblem, package: str = "crewiis.solver.kernels") -> bool:
    """Tell whether a package's searches would run uncompiled, on a part that can do without."""
    return not package_named(package).is_ready() and part.pair_count <= FIRST_START.most_pairs


def mend_without_search(part: Subproblem, control: Control, start: Seating) -> Check[Seating]:
    """A roster that is nearly legal needs few other pairs, and those make a much smaller model."""
    is_kept, problem = part.is_seated(start), part.problem
    seats = problem.rotations["seats"][np.unique(part.pair_rotations)].sum()
    if part.pair_count <= ROUNDS.quick_lp_pairs or is_kept.sum() < FIRST_START.nearly_full * seats:
        return UNDECIDED
    is_kept |= np.random.default_rng(control.seed % 2**64).random(len(is_kept)) < FIRST_START.share
    work = FIRST_START.search_work / 2
    answer = check_exactly(part.thinned(is_kept), control, work, hint=start, **_LOCAL_SEARCH)
    return answer if answer.status is Status.FEASIBLE else UNDECIDED


def decide_without_search(part: Subproblem, control: Control, start: Seating) -> Check[Seating]:
    """Let CP-SAT's own local search stand in for ours. The proofs that name a core come next."""
    if part.pair_count > ROUNDS.tiny_pairs:
        answer = check_exactly(part, control, FIRST_START.search_work, hint=start, **_LOCAL_SEARCH)
        if answer.status is Status.FEASIBLE:
            return answer
        core = counters.find_credit_conflict(part, control)
        if core is None:
            core = solve_relaxation(part, control, ROUNDS.lp_work).core
        if core is not None:
            return proved(core)
    is_small = part.pair_count <= ROUNDS.exact_pairs
    settings = {} if is_small else {**_UNPREPARED, "linearization_level": 0}
    answer = check_exactly(part, control, FIRST_START.exact_work, hint=start, **settings)
    # All the rules of a large part would make a poor core, and the search can find a better one.
    return answer if is_small or answer.status is Status.FEASIBLE else UNDECIDED
