"""The solver that stays alive: add or loosen a rule, check, undo."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crewiis.iis.oracle import Check
from crewiis.month.checker import confirmed
from crewiis.month.month import Month
from crewiis.month.records import Roster
from crewiis.month.rules import Rule, Unit
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.status import Status
from crewiis.solver.decider import Decider
from crewiis.solver.kernels.arrays import DEMAND, Array
from crewiis.solver.kernels.settings import SEARCH
from crewiis.solver.model.problem import NO_SEATING, Problem, Seating, indexes
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.search.local_search import LocalSearch


def checked_roster(
    problem: Problem, seating: Seating, rules: Sequence[str] | None, month: Month | None = None
) -> Roster:
    """Name a seating and have the plain checker confirm it; nothing else may say "feasible"."""
    return confirmed(month or problem.month, problem.roster(seating), rules)


class _Snapshot(NamedTuple):
    """All that `undo` restores.

    `unchecked` has the rules that the plain checker has yet to see `seating` meet; None stands for
    all. `pairs` keeps, by component, the pairs that a quick search may use.
    """

    problem: Problem
    seating: Seating
    amounts: Mapping[int, int]
    unchecked: tuple[int, ...] | None
    pairs: dict[int, Subproblem]


class Solver:
    """Keeps a compiled month, its roster and the search's weights from one question to the next.

    Each check starts from the roster of the last. It gives up after `rounds` rounds, if that is
    set, and raises `Stopped` once it has given up `patience` times.
    """

    def __init__(
        self,
        problem: Problem,
        control: Control,
        start: Seating = NO_SEATING,
        *,
        rounds: int | None = None,
        patience: int | None = None,
    ) -> None:
        self.control = control
        self.rounds = rounds
        self._patience = patience
        self._now = _Snapshot(problem, start, {}, None, {})
        self._history: list[_Snapshot] = []
        self._own_rules = len(problem.rules)
        self._weights = np.ones(len(problem.rules), np.int64)

    @property
    def problem(self) -> Problem:
        """The month with the rules as they now stand."""
        return self._now.problem

    @property
    def seating(self) -> Seating:
        """The roster that the last successful check found."""
        return self._now.seating

    def start_from(self, seating: Seating) -> None:
        """Replace the roster."""
        self._now = self._now._replace(seating=seating, unchecked=None)

    def take_as_checked(self) -> None:
        """Accept that the roster meets all the rules, as the checker has already seen it do."""
        self._now = self._now._replace(unchecked=())

    def add(self, *rules: Rule) -> None:
        """Add rules, as one step."""
        now, problem = self._now, self.problem.with_rules(rules)
        added = range(len(now.problem.rules), len(problem.rules))
        unchecked = None if now.unchecked is None else (*now.unchecked, *added)
        self._history.append(now)
        self._now = now._replace(problem=problem, unchecked=unchecked)
        favoured = np.full(len(rules), SEARCH.favoured_weight)
        self._weights = np.concatenate([self._weights[: added.start], favoured])

    def loosen(self, amounts: Mapping[int, int]) -> None:
        """Relax numbered rules, as one step. Any amount drops a rule that has no unit."""
        now, amounts = self._now, {rule: by for rule, by in amounts.items() if by}
        total = {**now.amounts, **{r: now.amounts.get(r, 0) + by for r, by in amounts.items()}}
        self._history.append(now)
        self._now = now._replace(problem=now.problem.loosened(amounts), amounts=total, pairs={})

    def undo(self) -> None:
        """Take back the last `add` or `loosen`, and any change of roster since."""
        self._now = self._history.pop()

    def check_nearby(self) -> bool:
        """Tell whether the roster meets all the rules, as it is or after a brief search."""
        rounds, self.rounds = self.rounds, 0
        try:
            return self.check().status is Status.FEASIBLE
        finally:
            self.rounds = rounds

    def check(self, rules: Sequence[int] | Array | None = None) -> Check[Seating]:
        """Tell whether the rules, by default all, can hold together."""
        if self._patience == 0:
            raise Stopped
        if rules is not None:
            answer = self._decide(self.problem.split(indexes(rules)))
            if answer.witness is not None:
                self.start_from(answer.witness)
            return answer
        problem, unchecked = self.problem, self._now.unchecked
        broken = problem.all_rules if unchecked is None else self._broken(self.seating, unchecked)
        seating = self._mended(broken) if len(broken) else self.seating
        if isinstance(seating, Check):
            return seating
        self._now = self._now._replace(seating=seating, unchecked=())
        return Check(Status.FEASIBLE, seating)

    def _mended(self, broken: Array) -> Seating | Check[Seating]:
        """Find a new roster for the components that have a broken rule, and keep the others'."""
        problem, seating = self.problem, self.seating
        labels = problem.components(problem.all_rules)
        touched, found, hard = np.unique(labels[broken]), [], []
        for label in touched.tolist():
            rules = np.flatnonzero(labels == label)
            nudged = None if self._now.unchecked is None else self._nudge(label, rules)
            if nudged is None:
                hard.append(rules)
            else:
                found.append(nudged)
        if hard and self.rounds == 0:
            return Check(Status.UNDECIDED)
        answer = self._decide(sorted(hard, key=len))
        if answer.witness is None:
            return answer
        kept = seating[~np.isin(problem.rotation_component[seating[:, 0]], touched)]
        mended = np.concatenate([kept, *found, answer.witness])
        if len(faults := self._broken_since(mended, broken)):
            raise RuntimeError(f"the solver's roster breaks {problem.rule_ids[faults[0]]}")
        return mended

    def _pairs_of(self, label: int, rules: Array) -> Subproblem:
        if label not in self._now.pairs:
            self._now.pairs[label] = Subproblem(self.problem, rules[rules < self._own_rules])
        return self._now.pairs[label]

    def _nudge(self, label: int, rules: Array) -> Seating | None:
        """Search briefly on pairs listed earlier: listing them takes longer than most changes."""
        part = self._pairs_of(label, rules).on_same_pairs(self.problem, rules)
        search = LocalSearch(part, self.control, self.seating, weights=self._weights)
        if not search.run(SEARCH.nudge_moves):
            return None
        self._weights[rules] = np.clip(search.weights[rules], 1, SEARCH.favoured_weight)
        return search.seating()

    def _decide(self, groups: Sequence[Array]) -> Check[Seating]:
        """Let independent groups of rules take turns, until one fails or all have a roster."""
        problem, control = self.problem, self.control
        cases = [Decider(Subproblem(problem, group), control, self.seating) for group in groups]
        seatings, rounds = [NO_SEATING], 0
        while cases and rounds != self.rounds:
            rounds += 1
            for case in list(cases):
                answer = case.next_round()
                if answer.status is Status.INFEASIBLE:
                    core = case.lightest_first(indexes(answer.core))
                    return replace(answer, core=tuple(core.tolist()))
                if answer.witness is not None:
                    seatings.append(answer.witness)
                    cases.remove(case)
        if cases:
            self._patience = self._patience and self._patience - 1
            return Check(Status.UNDECIDED)
        return Check(Status.FEASIBLE, np.concatenate(seatings))

    def _broken_since(self, seating: Seating, broken: Array) -> Array:
        """Have the plain checker recount what was broken, and whatever the new roster changes."""
        rows, scale = self.problem.rules, np.array([self.problem.person_count, 1])
        changed = np.setxor1d(self.seating @ scale, seating @ scale)
        trips, people = np.divmod(changed, max(1, scale[0]))
        is_demand = rows["shape"] == DEMAND
        stirred = np.isin(rows["rotation"], trips) | ~is_demand & np.isin(rows["person"], people)
        stirred[broken] = True
        return self._broken(seating, np.flatnonzero(stirred), people)

    def _broken(
        self, seating: Seating, rules: Sequence[int] | Array, people: Array | Sequence[int] = ()
    ) -> Array:
        """Recount rules, and some people's lines, on just the rotations that bear on them."""
        problem, numbers = self.problem, indexes(rules)
        rows = problem.rules[numbers]
        # The extra last place takes NOBODY.
        is_concerned = np.zeros(problem.person_count + 1, np.bool_)
        is_concerned[rows["person"]] = is_concerned[indexes(people)] = True
        is_read = np.zeros(len(problem.rotations) + 1, np.bool_)
        is_read[rows["rotation"]] = is_read[seating[is_concerned[seating[:, 1]], 0]] = True
        checked_roster(problem, seating[is_read[seating[:, 0]]], ())
        tally = problem.tally(seating[is_read[seating[:, 0]]])

        def is_broken(number: int) -> bool:
            rule, allowed = problem.rule(number), self._now.amounts.get(number, 0)
            return not (allowed and rule.unit is Unit.NONE) and rule.shortfall(tally) > allowed

        return indexes(filter(is_broken, numbers.tolist()))
