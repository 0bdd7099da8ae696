"""Meeting one more of a repair's rules, with the others dropped whole, by the long search."""

from typing import NamedTuple

from crewiis.runtime.control import Control
from crewiis.solver.problem import Seating
from crewiis.solver.repair.amounts import DROPPED, Amounts
from crewiis.solver.repair.costs import Costs
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.search.long_search import LongSearch
from crewiis.solver.subproblem import Subproblem


class Restoring(NamedTuple):
    """Its place among the `Improver`'s methods."""

    most_pairs: int = 20_000  # in a larger part, a turn would not get through one rounding
    moves: int = 1_500_000
    effort: float = 0.35  # of a turn, in rough seconds
    claim: float = 6


RESTORING = Restoring()


class Restorer:
    """Keeps a search for each set of rules, as the last seat is often filled only after a while."""

    def __init__(self, part: Subproblem, costs: Costs, control: Control) -> None:
        self._part, self._costs, self._control = part, costs, control
        self._searches: dict[frozenset[int], LongSearch] = {}
        self._turns: dict[frozenset[int], int] = {}

    def attempt(self, amounts: Amounts, seating: Seating, moves: int) -> Seating | None:
        """Give a turn to the search that has come nearest, for the turns that it has had."""
        smaller = [frozenset(amounts) - {rule} for rule in sorted(amounts, key=amounts.__getitem__)]
        known = {*smaller, *sorted(self._searches, key=self._doubt)[:1]}
        known = {dropped for dropped in known if len(dropped) < len(amounts)}
        self._searches = {key: search for key, search in self._searches.items() if key in known}
        dropped = min([*smaller, *self._searches], key=self._doubt)
        if dropped not in self._searches:
            looser = self._costs.loosened(dict.fromkeys(dropped, DROPPED))
            tabu = LocalSearch(Subproblem(looser, self._part.rules), self._control, seating)
            self._searches[dropped], self._turns[dropped] = LongSearch(tabu, self._control), 0
        search = self._searches[dropped]
        self._turns[dropped] += 1
        return search.nearest.seating() if search.run(moves) else None

    def _doubt(self, dropped: frozenset[int]) -> int:
        search = self._searches.get(dropped)
        return 0 if search is None else search.nearest.distance * self._turns[dropped]
