"""Doing without one of a repair's rules, by the long search."""

from functools import partial

from crewiis.runtime.control import Control, side_by_side
from crewiis.runtime.status import Status
from crewiis.solver.model.problem import Seating
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs.prover import Findings, Prover
from crewiis.solver.repair.amounts import DROPPED, Amounts
from crewiis.solver.repair.costs import Costs
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.search.long_search import LongSearch
from crewiis.solver.settings import RESTORING

_Dropped = frozenset[int]
_CORES = 2


class Restorer:
    """Tries to meet one more of a repair's rules, with the others dropped.

    It keeps a search for each set of rules, as the last seat is often filled only after a while.
    """

    def __init__(self, part: Subproblem, costs: Costs, control: Control) -> None:
        self._part, self._costs, self._control = part, costs, control.branch()
        self._searches: dict[_Dropped, LongSearch] = {}
        self._turns: dict[_Dropped, int] = {}
        self._conflicts: list[set[int]] = []

    def attempt(self, amounts: Amounts, seating: Seating, moves: int) -> Seating | None:
        """Give a turn, on a core each, to the two searches that have come nearest."""
        smaller = [frozenset(amounts) - {rule} for rule in sorted(amounts, key=amounts.__getitem__)]
        known = {*smaller, *sorted(self._searches, key=self._doubt)[:1]}
        known = {dropped for dropped in known if len(dropped) < len(amounts)}
        self._searches = {key: search for key, search in self._searches.items() if key in known}
        for dropped in smaller:
            fresh = sum(self._turns[own] < RESTORING.most_turns for own in self._searches)
            if fresh < _CORES and dropped not in self._turns:
                self._start(dropped, seating)
        chosen = sorted(self._searches, key=self._claim)[:_CORES]
        jobs = [partial(self._run, dropped, moves) for dropped in chosen]
        found = side_by_side(jobs[0], jobs[1], self._control) if jobs[1:] else [j() for j in jobs]
        self._control.checkpoint()
        return next((seating for seating in found if seating is not None), None)

    def _start(self, dropped: _Dropped, seating: Seating) -> None:
        """Spend no turns on rules that a small conflict refutes."""
        self._turns[dropped] = 0
        if any(rules.isdisjoint(dropped) for rules in self._conflicts):
            return
        looser = self._costs.loosened(dict.fromkeys(dropped, DROPPED))
        tabu = LocalSearch(Subproblem(looser, self._part.rules), self._control, seating)
        if not tabu.run(RESTORING.first_moves):
            answer = Prover(tabu.part, self._control).prove(Findings.of(tabu), 1)
            if answer.status is Status.INFEASIBLE:
                self._conflicts.append(set(answer.core))
                return
        self._searches[dropped] = LongSearch(tabu, self._control)

    def _run(self, dropped: _Dropped, moves: int) -> Seating | None:
        search = self._searches[dropped]
        self._turns[dropped] += 1
        return search.nearest.seating() if search.run(moves, minds_blame=False) else None

    def _claim(self, dropped: _Dropped) -> tuple[int, int]:
        """A search comes near only after several turns, so each gets those in a row."""
        return self._turns[dropped] // RESTORING.most_turns, self._doubt(dropped)

    def _doubt(self, dropped: _Dropped) -> int:
        return self._searches[dropped].nearest.distance * self._turns[dropped]
