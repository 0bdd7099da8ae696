"""Which steps must wait for a senior's step that is still undecided."""

from collections import defaultdict
from collections.abc import Hashable, Iterable

from crewiis.month.rules.bids import AvoidStep, BidStep, OffStep, WantStep
from crewiis.solver.model.problem import Problem


class Claims:
    """Holds for the undecided steps what they ask for: days off, or trips to fly or to avoid."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._claimants: dict[Hashable, set[str]] = defaultdict(set)

    def add(self, step: BidStep) -> None:
        """Hold what a step asks for."""
        for thing in self._asked_by(step):
            self._claimants[thing].add(step.person.id)

    def bar(self, step: BidStep) -> bool:
        """Tell whether a step asks for something that is held for someone else."""
        things = self._asked_by(step) if self._claimants else ()
        return any(not self._claimants.get(t, set()) <= {step.person.id} for t in things)

    def _asked_by(self, step: BidStep) -> Iterable[Hashable]:
        if isinstance(step, OffStep):
            return range(step.days[0].toordinal(), step.days[1].toordinal() + 1)
        if isinstance(step, WantStep | AvoidStep):
            table = self._problem.weight_table
            row = table.number(step.weight if isinstance(step, WantStep) else step.among)
            trips = table.rows[row].nonzero()[0].tolist()
            return ((isinstance(step, WantStep), trip) for trip in trips)
        return [step.text.lower()]
