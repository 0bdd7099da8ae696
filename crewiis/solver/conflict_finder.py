"""The default method: counters and tabu search locate each cause, and it is proved and shrunk."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from crewiis.iis.oracle import Subset
from crewiis.month.checker import check_roster
from crewiis.month.records import Roster
from crewiis.month.results.diagnosis import Conflict, Diagnosis, Level
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.status import Status
from crewiis.solver.conflicts import conflict_in, named_conflict, trade_down
from crewiis.solver.decider import Decider
from crewiis.solver.kernels.arrays import DEMAND, Array
from crewiis.solver.model.problem import NO_SEATING, Problem, Seating, indexes
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs import counters
from crewiis.solver.search.suspects import with_relatives
from crewiis.solver.settings import LATER_ROUNDS, SHRINKING
from crewiis.solver.solver import Solver, checked_roster

_ROUNDS_FOR_ONE_LINE = 3


def _is_large_stack(problem: Problem, core: Array) -> bool:
    """Recognise many rotations at one instant. Their count explains them, unshrunk."""
    rows = problem.rules[core]
    trips = problem.rotations[rows["rotation"][rows["shape"] == DEMAND]]
    if len(trips) <= SHRINKING.largest_stack or trips["start"].max() >= trips["until"].min():
        return False
    return counters.find_simple_conflict(Subproblem(problem, core)) is not None


def _is_slow_to_shrink(problem: Problem, core: Array) -> bool:
    """Without one of many rules that only lines refute, the rest are as hard to decide."""
    is_large = len(core) > SHRINKING.largest_to_pack
    return is_large and Subproblem(problem, core).pair_count > LATER_ROUNDS.most_pairs_to_shrink


class ConflictFinder:
    """One diagnosis. Independent parts take turns, so that a hard one hides no plain conflict."""

    def __init__(
        self,
        problem: Problem,
        control: Control,
        find_all: bool,
        on_conflict: Callable[[Conflict], None] | None,
    ) -> None:
        self._problem = problem
        self._control = control
        self._find_all = find_all
        self._on_conflict = on_conflict
        self._in_force = np.ones(len(self._problem.rules), np.bool_)
        self._conflicts: list[Conflict] = []
        self._start = NO_SEATING
        self._open_cases: list[Decider] = []
        self._seatings = [NO_SEATING]

    @property
    def _has_enough(self) -> bool:
        return bool(self._conflicts) and not self._find_all

    def run(self, previous: Diagnosis | None, prefilter: bool) -> Diagnosis:
        """Work until there is an answer or time is up."""
        problem, complete = self._problem, False
        with suppress(Stopped):
            if previous is not None and previous.roster is not None and not prefilter:
                kept = problem.roster(problem.seating(previous.roster))
                if not check_roster(problem.month, kept):
                    return Diagnosis(
                        problem.month, Status.FEASIBLE, kept, (), Level.RULES, True, kept
                    )
            if previous is not None and previous.level is Level.RULES:
                self._carry_over(previous)
            if not self._has_enough:
                self._look_at_bidders()
            if not self._has_enough:
                self._open(prefilter and not self._conflicts)
                complete = self._settle()
        seating = np.concatenate([*self._seatings, *(case.draft for case in self._open_cases)])
        if not complete:
            status = Status.INFEASIBLE if self._conflicts else Status.UNDECIDED
            draft: Roster = problem.roster(seating if len(seating) else self._start)
            return Diagnosis(problem.given, status, None, tuple(self._conflicts), draft=draft)
        rules = [problem.rule_ids[rule] for rule in np.flatnonzero(self._in_force)]
        draft = checked_roster(problem, seating, rules)
        status, roster = (Status.INFEASIBLE, None) if self._conflicts else (Status.FEASIBLE, draft)
        conflicts = tuple(self._conflicts)
        return Diagnosis(problem.given, status, roster, conflicts, complete=True, draft=draft)

    def _carry_over(self, previous: Diagnosis) -> None:
        """Keep the conflicts that a change did not touch, and look near the others first."""
        month, before = self._problem.month, previous.month
        self._start = self._problem.seating(previous.draft)
        same_records, touched = month.same_records(before), []
        for conflict in (conflict for conflict in previous.conflicts if conflict.irreducible):
            same_rules = all(month.rules.get(rule) == before.rules[rule] for rule in conflict.rules)
            if not (same_records and same_rules) or conflict.lower_bound is not None:
                touched.append(conflict)
            elif not self._has_enough:
                self._record(conflict)
        for conflict in touched:
            if not self._has_enough:
                self._look_near(conflict)

    def _look_near(self, conflict: Conflict) -> None:
        problem = self._problem
        rules = problem.numbers(rule for rule in conflict.rules if rule in problem.rule_number)
        rules = rules[self._in_force[rules]]
        for group in problem.split(np.flatnonzero(self._in_force)):
            if len(known := np.intersect1d(rules, group)):
                part = Subproblem(problem, group)
                oracle = Solver(problem, self._control, self._start, rounds=1)
                if core := oracle.check(with_relatives(part, known)).core:
                    self._conclude(part, indexes(core), self._start)
                    return

    def _look_at_bidders(self) -> None:
        """A request that its person's rules forbid is quick to prove alone, and slow in a base."""
        problem = self._problem
        people = problem.rules["person"]
        for person in np.unique(people[problem.numbers(problem.month.steps)]).tolist():
            own = np.flatnonzero((people == person) & self._in_force)
            oracle = Solver(problem, self._control, self._start, rounds=_ROUNDS_FOR_ONE_LINE)
            if not self._has_enough and (core := oracle.check(own).core):
                self._conclude(Subproblem(problem, own), indexes(core), self._start)

    def _open(self, prefilter: bool) -> None:
        problem = self._problem
        filtered = None
        if prefilter:
            from crewiis.somedifferent.filter import filtered_month

            removed = filtered_month(
                problem.month, self._control.within(self._control.remaining / 2)
            ).removed
            filtered = problem.without_pairs(problem.pairs(removed))
        for rules in problem.split(np.flatnonzero(self._in_force)):
            self._control.checkpoint()
            within = None if filtered is None else Subproblem(filtered, rules)
            part = Subproblem(problem, rules)
            case = Decider(part, self._control, self._start, search_within=within)
            self._open_cases.append(case)
        if self._find_all and len(self._open_cases) > 1:
            # What addition shows comes first, so that no hard base can keep it from being found.
            self._open_cases.sort(key=lambda case: -max(0, counters.credit_gap(case.part)[0]))

    def _settle(self) -> bool:
        """Tell whether the rules that are in no conflict have a roster."""
        part_count = len(self._open_cases)
        while self._open_cases:
            goal = "more conflicts" if self._conflicts else "a roster"
            self._control.report(f"Looking for {goal}", 1 - len(self._open_cases) / part_count)
            # Every base is counted before any is searched.
            place = next(
                (
                    n
                    for n, c in enumerate(self._open_cases)
                    if self._find_all and c.is_refuted_by_counting
                ),
                0,
            )
            case = self._open_cases.pop(place)
            self._open_cases.insert(0, case)
            answer = case.next_round()
            if answer.status is Status.INFEASIBLE:
                core = case.lightest_first(indexes(answer.core))
                self._conclude(case.part, core, case.draft, case.was_proved_by_lines)
                if self._has_enough:
                    return False
                rest = case.part.rules[self._in_force[case.part.rules]]
                part = Subproblem(self._problem, rest)
                self._open_cases.pop(0)
                self._open_cases.append(Decider(part, self._control, case.draft))
            elif answer.witness is not None:
                self._seatings.append(answer.witness)
                self._open_cases.pop(0)
            else:
                self._open_cases.append(self._open_cases.pop(0))
        return True

    def _conclude(
        self, part: Subproblem, core: Array, start: Seating, is_by_lines: bool = False
    ) -> None:
        problem, control = self._problem, self._control
        as_proved = named_conflict(problem, Subset(tuple(core.tolist())))
        if _is_large_stack(problem, core) or (is_by_lines and _is_slow_to_shrink(problem, core)):
            self._record(as_proved)
            return
        self._announce("Narrowing a conflict", as_proved)
        subset = conflict_in(problem, core, start, control)
        self._record(named_conflict(problem, trade_down(part, subset, control)))

    def _announce(self, message: str, latest: Conflict) -> None:
        proved = Diagnosis(self._problem.month, Status.INFEASIBLE, None, (*self._conflicts, latest))
        self._control.announce(message, proved)

    def _record(self, conflict: Conflict) -> None:
        self._announce("Found a conflict", conflict)
        self._conflicts.append(conflict)
        self._in_force[self._problem.numbers(conflict.rules)] = False
        if self._on_conflict is not None:
            self._on_conflict(conflict)
