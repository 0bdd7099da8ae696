"""Diagnosis by the thesis's methods, on a month's own rules or on the thesis's model of it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from crewiis.iis.arrays import Mask
from crewiis.iis.landscape import with_time_to_spare
from crewiis.iis.methods import run_method
from crewiis.iis.oracle import Check, Subset
from crewiis.month.month import Month
from crewiis.month.records import Roster
from crewiis.month.results.diagnosis import Conflict, Diagnosis, Level, Method
from crewiis.month.seats import fixed_crew
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.status import Status
from crewiis.solver.model.problem import Problem
from crewiis.solver.solver import checked_roster
from crewiis.thesis.pair_level import PairLevel
from crewiis.thesis.pair_model import PairModel
from crewiis.thesis.rule_level import RuleLevel

# When all conflicts are wanted, the share of the time that is kept for the default method.
_KEPT_SHARE = 0.4


def diagnose_by_thesis(
    problem: Problem,
    control: Control,
    method: Method,
    level: Level,
    find_all: bool,
    on_conflict: Callable[[Conflict], None] | None,
) -> Diagnosis:
    """Find a legal roster, or conflicts by one method. When stopped, return what is proved.

    The thesis's algorithms take rules that are known to be infeasible, so the default method gives
    the verdict first. Its conflict is also the answer if the method runs out of time. Raises
    `InputError` for a month that the pair level can't take.
    """
    month = problem.month
    study = _Study(problem.given, method, with_time_to_spare(control), find_all, on_conflict)
    complete = False
    with suppress(Stopped):
        guide = RuleLevel(problem, control)
        model = PairModel(month, control) if level is Level.PAIRS else None
        control.report("Looking for a roster")
        found = guide.settle(np.ones(guide.rule_count, np.bool_))
        if isinstance(found, Subset):
            complete = study.run(guide, found) if model is None else study.lift(model, guide, found)
        elif found.witness is not None:
            roster = _in_seat_order(month, checked_roster(guide.problem, found.witness, None))
            return Diagnosis(problem.given, Status.FEASIBLE, roster, (), level, True, roster)
    status = Status.INFEASIBLE if study.conflicts else Status.UNDECIDED
    return Diagnosis(problem.given, status, None, tuple(study.conflicts), level, complete)


def _in_seat_order(month: Month, roster: Roster) -> Roster:
    return {
        rotation: list(dict.fromkeys([*fixed_crew(month, month.rotation_by_id[rotation]), *team]))
        for rotation, team in roster.items()
    } | {trip: list(team) for trip, team in month.begun.items() if team}


class _Study:
    """Collects the conflicts of a month that is proved infeasible."""

    def __init__(
        self,
        month: Month,
        method: Method,
        control: Control,
        find_all: bool,
        on_conflict: Callable[[Conflict], None] | None,
    ) -> None:
        self.conflicts: list[Conflict] = []
        self._month = month
        self._method = method
        self._control = control
        self._find_all = find_all
        self._on_conflict = on_conflict
        self._method_time = control.within(control.remaining * (1 - _KEPT_SHARE))

    def lift(self, model: PairModel, guide: RuleLevel, found: Subset[Any]) -> bool:
        """Do as `run` at the pair level, from a conflict among the month's own rules."""
        if not model.allowed.any(axis=1).all():
            bound = 0 if self._method is Method.HITTING_SET else None
            self._record(Conflict((), True, {}, Level.PAIRS, minimum=True, lower_bound=bound))
            return False
        view = PairLevel(model, guide)
        view.control = self._control
        return self.run(view, view.reduced(view.lifted(found)))

    def run(self, view: RuleLevel | PairLevel, found: Subset[Any] | Check[Any]) -> bool:
        """Record conflicts; tell whether the rules that are in none were shown to have a roster."""
        rules = np.ones(view.rule_count, np.bool_)
        while isinstance(found, Subset):
            self._announce(view.named(Subset(found.rules)))
            subset = self._by_method(view, rules, found)
            self._record(view.named(subset))
            if not self._find_all:
                return False
            rules[list(subset.rules)] = False
            view.control = self._control
            if not rules[list(found.rules)].all():
                found = view.settle(rules)
        return found.status is Status.FEASIBLE

    def _by_method(
        self, view: RuleLevel | PairLevel, rules: Mask, known: Subset[Any]
    ) -> Subset[Any]:
        spare = self._method_time
        view.control = spare.within(spare.remaining / 2) if self._find_all else self._control
        subset: Subset[Any] = run_method(self._method, view, rules, known, view.control)
        if self.conflicts and (bound := self.conflicts[0].lower_bound) is not None:
            # A later search sees only some rules, so its bound says nothing about the month.
            minimum = subset.irreducible and len(subset.rules) == bound
            return replace(subset, minimum=minimum, lower_bound=bound)
        return subset

    def _announce(self, latest: Conflict) -> None:
        conflicts = (*self.conflicts, latest)
        proved = Diagnosis(self._month, Status.INFEASIBLE, None, conflicts, latest.level)
        self._control.announce("Found a conflict", proved)

    def _record(self, conflict: Conflict) -> None:
        if past := {trip: list(team) for trip, team in self._month.begun.items() if team}:
            witnesses = {rule: {**own, **past} for rule, own in conflict.witnesses.items()}
            conflict = replace(conflict, witnesses=witnesses)
        self._announce(conflict)
        self.conflicts.append(conflict)
        if self._on_conflict is not None:
            self._on_conflict(conflict)
