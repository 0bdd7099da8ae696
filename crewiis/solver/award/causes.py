"""Narrowing each denial to its cause, and finding a higher line without which it is granted."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import numpy as np

from crewiis.iis.oracle import Check
from crewiis.iis.shrink import shrink
from crewiis.month.bids.language import read_line
from crewiis.month.bids.steps import bid_steps
from crewiis.month.results.awards import Award, Decision, Outcome
from crewiis.month.rules.bids import AvoidStep, BidStep, WantStep
from crewiis.month.rules.shapes import Among, Weight
from crewiis.month.size_limits import BID_LINES
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.status import Status
from crewiis.solver.award.trials import QuickTrials
from crewiis.solver.kernels.arrays import BAN, DEMAND, Array
from crewiis.solver.model.problem import NO_SEATING, Problem, Seating, indexes

_MOST_CHECKS = 24  # for each of a denial's two questions
_MOST_LINES_TRIED = 4
_MOST_LIMITS_BESIDE_LINES = 2
_MOST_RULES_TO_NARROW = 120


def with_causes(award: Award, problem: Problem, control: Control) -> Award:
    """Shrink each denial's conflict, and add what else a little work proves about its cause.

    `problem` is the award's month, with no steps. After a stop, the denials stay as they came.
    """
    if control.expired or award.roster is None or not award.counts[Outcome.DENIED]:
        return award
    control.report("Finding the cause of each denial")
    month_rules, found = len(problem.rules), {decision.id: decision for decision in award.steps}
    problem = problem.with_rules([decision.step for decision in award.steps])
    trials, labels = (
        QuickTrials(problem, award.roster, control),
        problem.components(problem.all_rules),
    )
    in_force, unsettled = problem.all_rules < month_rules, set[int]()
    with suppress(Stopped):
        for _, turn in groupby(award.steps, lambda decision: decision.step.person.id):
            decisions = list(turn)
            numbers = problem.numbers(decision.id for decision in decisions)
            label, trials.problem = int(labels[numbers[0]]), problem
            bidder = _Bidder(award, trials, decisions, np.flatnonzero(in_force & (labels == label)))
            for decision, number in zip(decisions, numbers, strict=True):
                in_force[number] = decision.outcome is Outcome.GRANTED
                if decision.outcome is Outcome.UNDECIDED:
                    # Another award might settle it either way, so no what-if below it is proved.
                    unsettled.add(label)
                elif decision.outcome is Outcome.DENIED:
                    found[decision.id] = bidder.with_cause(decision, label not in unsettled)
    return replace(award, steps=tuple(found.values()))


class _Families:
    """Lets `shrink` drop whole families of rules, such as a bid's line. The `fixed` rules stay."""

    def __init__(
        self,
        check: Callable[[Sequence[int]], Check[Seating]],
        families: Sequence[Sequence[int]],
        conflict: Sequence[int],
    ) -> None:
        self._check, self._families, self.conflict = check, families, list(conflict)

    def check(self, rules: Sequence[int]) -> Check[Seating]:
        """Tell whether the conflict still is one with only some of the families."""
        gone = {r for n, family in enumerate(self._families) if n not in rules for r in family}
        answer = self._check([rule for rule in self.conflict if rule not in gone])
        if answer.status is not Status.INFEASIBLE:
            return answer
        self.conflict = list(answer.core)
        left = (n for n in rules if not set(self._families[n]).isdisjoint(answer.core))
        return replace(answer, core=tuple(left))


class _Bidder:
    """One person's turn. `before` has their base's rules, and its seniors' grants."""

    def __init__(
        self, award: Award, trials: QuickTrials, decisions: Sequence[Decision], before: Array
    ) -> None:
        self._award, self._trials, self._before = award, trials, before
        self._problem = problem = trials.problem
        self._decisions = {decision.id: decision for decision in decisions}
        self._person = int(problem.rules["person"][problem.rule_number[decisions[0].id]])
        self._limits: list[int] = before[problem.rules["person"][before] == self._person].tolist()
        self._checks_left, self._line = 0, NO_SEATING
        self._known: dict[frozenset[int], Check[Seating]] = {}

    def _check(self, rules: Sequence[int]) -> Check[Seating]:
        """An earlier proof on fewer rules will do, and so will an earlier roster for more."""
        asked = frozenset(rules)
        for known, answer in self._known.items():
            is_met = answer.witness is not None and asked <= known
            if is_met or asked == known or (answer.core and asked.issuperset(answer.core)):
                return answer
        if self._checks_left <= 0:
            return Check(Status.UNDECIDED)
        self._checks_left -= 1
        self._known[asked] = self._trials.check(sorted(asked), self._line)
        return self._known[asked]

    def _own_line(self, seating: Seating) -> Seating:
        line: Seating = seating[seating[:, 1] == self._person]
        return line

    def _higher(self, decision: Decision) -> list[int]:
        step = self._problem.rule_number[decision.id]
        granted = (d.id for d in self._decisions.values() if d.outcome is Outcome.GRANTED)
        return [rule for rule in self._problem.numbers(granted).tolist() if rule < step]

    def _split(self, conflict: Iterable[int]) -> tuple[list[int], list[int]]:
        """Part rules into the bidder's own and the others."""
        rules = indexes(conflict)
        is_own = self._problem.rules["person"][rules] == self._person
        return rules[is_own].tolist(), rules[~is_own].tolist()

    def _lines(self, decision: Decision, conflict: Iterable[int]) -> dict[int, list[int]]:
        """Group a conflict's higher steps by line, the least important first."""
        lines = defaultdict(list)
        for number in sorted(self._split(conflict)[0], reverse=True):
            rule, step = self._problem.rule(number), decision.step
            is_implied = isinstance(rule, WantStep) and rule.line == step.line
            if isinstance(rule, BidStep) and rule.id != step.id and not is_implied:
                lines[rule.line].append(number)
        return lines

    def with_cause(self, decision: Decision, is_all_above_decided: bool) -> Decision:
        """Answer the questions about one denial. The higher ones must have had their turn."""
        self._decisions[decision.id] = decision = self._narrowed(decision)
        if is_all_above_decided and (line := self._line_in_the_way(decision)):
            return replace(decision, without_line=line)
        return replace(decision, needs_a_seniors_trip=self._needs_a_seniors_trip(decision))

    def _narrowed(self, decision: Decision) -> Decision:
        """Clear others of blame if that can be proved, then higher lines, then own limits."""
        problem, self._checks_left = self._problem, _MOST_CHECKS
        step, conflict = (
            problem.rule_number[decision.id],
            problem.numbers(decision.conflict).tolist(),
        )
        self._line = NO_SEATING
        self._known[frozenset(conflict)] = Check(Status.INFEASIBLE, core=tuple(conflict))
        if self._split(conflict)[1]:
            alone = self._check([*self._limits, *self._higher(decision), step])
            conflict = list(alone.core or conflict)
            self._line = NO_SEATING if alone.witness is None else self._own_line(alone.witness)
        own, others = self._split(conflict)
        is_ban = problem.rules["shape"][own] == BAN
        if isinstance(decision.step, WantStep) and not others and is_ban.sum() == len(own) - 1:
            return self._with_conflict(decision, conflict, ())  # The reason counts these itself.
        if not others and self._lines(decision, conflict):
            conflict = list(self._check([*self._limits, step]).core or conflict)
        families = [*self._families_of_others(others), *self._lines(decision, conflict).values()]
        is_large = len(conflict) > _MOST_RULES_TO_NARROW
        conflict, needed = self._without_idle(families[: 1 if is_large else None], conflict)
        own, others = self._split(conflict)
        limits = [[rule] for rule in own if rule in self._limits]
        is_few = len(limits) <= _MOST_LIMITS_BESIDE_LINES
        if not others and (is_few or not self._lines(decision, conflict)):
            conflict, needed_limits = self._without_idle(limits, conflict)
            needed += needed_limits
        return self._with_conflict(decision, conflict, needed)

    def _with_conflict(
        self, decision: Decision, conflict: Sequence[int], needed: Sequence[int]
    ) -> Decision:
        ids = self._problem.rule_ids
        rest = (ids[rule] for rule in sorted(conflict) if ids[rule] != decision.id)
        names = tuple(ids[rule] for rule in sorted({*needed} & {*conflict}))
        return replace(decision, conflict=(decision.id, *rest), needed=names)

    def _families_of_others(self, others: Sequence[int]) -> Iterator[list[int]]:
        """Yield seniors' awards, colleagues' minimums and the flying."""
        problem, rules = self._problem, indexes(others)
        is_step = np.array([isinstance(problem.rule(r), BidStep) for r in others], np.bool_)
        is_demand = problem.rules["shape"][rules] == DEMAND
        is_minimum = problem.asks_for_flying(rules) & ~is_step & ~is_demand
        yield from (
            rules[marks].tolist() for marks in (is_step, is_minimum, is_demand) if marks.any()
        )

    def _without_idle(
        self, families: Sequence[Sequence[int]], conflict: Sequence[int]
    ) -> tuple[list[int], list[int]]:
        """Return a smaller conflict, and the rules of the families that it is shown to need."""
        oracle = _Families(self._check, families, conflict)
        kept = shrink(oracle, range(len(families)), Control(None))
        return oracle.conflict, [rule for family in kept.witnesses for rule in families[family]]

    def _needs_a_seniors_trip(self, decision: Decision) -> bool:
        """Prove that the matches which juniors fly are no use to the bidder's line."""
        step, problem, award = decision.step, self._problem, self._award
        if not isinstance(step, WantStep) or not self._split(problem.numbers(decision.conflict))[1]:
            return False
        number = problem.rule_number[step.id]
        matches = problem.trips(np.flatnonzero(problem.weights[problem.rules["weight"][number]]))
        taken = frozenset(trip.id for trip in matches if award.is_with_seniors(trip, step.person))
        if not 0 < len(taken) < len(matches) - (step.number - 1):
            return False
        among = Weight("rotations", Among(taken))
        ban = AvoidStep(0, step.person, line=0, number=0, text="", matches=among, trips="")
        rules = [*self._limits, *self._higher(decision), number, self._number(ban, None)]
        return bool(self._trials.check(rules).core)

    def _line_in_the_way(self, decision: Decision) -> int | None:
        """Find a line whose deletion is proved to get the step. It must be in every conflict."""
        self._checks_left, self._line = _MOST_CHECKS, NO_SEATING
        lines = self._lines(decision, self._problem.numbers(decision.conflict))
        higher = [line for line in lines if line < decision.step.line][:_MOST_LINES_TRIED]
        return next((line for line in higher if self._is_held_without(line, decision)), None)

    def _is_held_without(self, deleted: int, decision: Decision) -> bool:
        """Take the bidder's turn again.

        Each step is proved denied, or else taken as granted. One roster that meets all those and
        the step in question then shows that each of them would have been.
        """
        person, goal = decision.step.person, decision.step
        places = [line for line in range(1, goal.line + 1) if line != deleted]
        texts = [read_line(person.bid[line - 1]) for line in places]
        granted: list[int] = []
        same_or_stricter: set[int] = set()
        for place, line in zip(places, bid_steps(self._award.month, person, texts), strict=True):
            for step in (replace(step, line=place) for step in line):
                first = self._decisions.get(step.id)
                number = self._number(step, first)
                was_granted = first is not None and first.outcome is Outcome.GRANTED
                if step.id == goal.id:
                    return self._has_roster([*granted, number])
                if was_granted or not self._is_denied(number, first, granted, same_or_stricter):
                    if (
                        not was_granted
                        and self._check([*self._limits, *granted, number]).witness is None
                    ):
                        return False
                    granted.append(number)
                    if first:
                        same_or_stricter.add(self._problem.rule_number[step.id])
                elif isinstance(step, WantStep):
                    break
        return False

    def _number(self, step: BidStep, first: Decision | None) -> int:
        """An `avoid` that has lost an exception, or a further step of a `want`, is a new rule."""
        if first is not None and first.step == step:
            return self._problem.rule_number[step.id]
        return self._trials.number(replace(step, line=BID_LINES + len(self._trials.problem.rules)))

    def _is_denied(
        self, step: int, first: Decision | None, granted: Sequence[int], standing: set[int]
    ) -> bool:
        own, others = self._split(self._problem.numbers(first.conflict[1:] if first else ()))
        if first and standing.union(self._limits).issuperset(own):
            return True
        rules = [*self._limits, *granted, step]
        if self._check(rules).core:
            return True
        return 0 < len(others) <= _MOST_RULES_TO_NARROW and bool(
            self._check([*rules, *others]).core
        )

    def _has_roster(self, steps: Sequence[int]) -> bool:
        if (line := self._check([*self._limits, *steps]).witness) is None:
            return False
        return self._trials.has_roster(
            self._before, indexes(steps), self._person, self._own_line(line)
        )
