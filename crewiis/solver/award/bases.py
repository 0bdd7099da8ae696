"""The award of each base, step by step, and the sharing of time among bases and hard steps."""

import os
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import count, takewhile

import numpy as np

from crewiis.month.bids.steps import LineSteps
from crewiis.month.records import Roster
from crewiis.month.results.awards import Decision, Outcome
from crewiis.month.rules.bids import BidStep
from crewiis.runtime.control import Control, Stopped
from crewiis.solver.award.promises import Promises
from crewiis.solver.award.rivalry import Claims
from crewiis.solver.award.step import Means, StepSettler
from crewiis.solver.model.problem import Problem, Seating
from crewiis.solver.open_seats import with_fewest_open
from crewiis.solver.settings import AWARDING
from crewiis.solver.solver import checked_roster


class BaseAward:
    """The award among people who share no rotation with anyone else.

    `decisions` and `seating` always agree, and name every step, so a stop loses nothing.
    """

    def __init__(
        self,
        start: Callable[[Seating], Promises],
        seating: Seating,
        lines: Sequence[LineSteps],
        decisions: list[Decision],
    ) -> None:
        self.seating, self.decisions = seating, decisions
        self.expected_steps = sum(len(line.listed) for line in lines)
        self._start, self._lines = start, lines
        self._denials = {d.id: d for d in decisions if d.outcome is Outcome.DENIED}
        self._turns = 0

    @property
    def undecided(self) -> int:
        """How many steps are still to be decided."""
        return _undecided(self.decisions) if self.decisions else self.expected_steps

    def take_turn(self, control: Control, on_line: Callable[[], None]) -> None:
        """Take the steps from the most senior that is undecided. A later turn tries other ways."""
        control = control.within(control.remaining)
        control.seed, self._turns = control.seed + self._turns, self._turns + 1
        turn = _Turn(self._start(self.seating), self.decisions, self._denials, control)
        turn.take(self._lines, self.expected_steps, on_line)
        is_further = not turn.was_cut_short or _undecided(turn.decisions) < self.undecided
        if not self.decisions or (turn.has_gained and is_further):
            self.decisions, self.seating = turn.decisions, turn.promises.seating


def _undecided(decisions: Sequence[Decision]) -> int:
    return sum(decision.outcome is Outcome.UNDECIDED for decision in decisions)


class _Turn:
    """One pass down the seniority list. What an `earlier` one settled at its start stands."""

    def __init__(
        self,
        promises: Promises,
        earlier: Sequence[Decision],
        denials: dict[str, Decision],
        control: Control,
    ) -> None:
        self.promises, self.decisions = promises, list[Decision]()
        self.was_cut_short = False
        self._settled = list(takewhile(lambda d: d.outcome is not Outcome.UNDECIDED, earlier))
        self._is_return = bool(earlier)
        self._denials, self._control = denials, control
        self._means, self._claims = Means(promises, control), Claims(promises.problem)
        self._granted: set[str] = set()
        self._steps_left = 0

    @property
    def has_gained(self) -> bool:
        """Whether it decided the step at which the earlier one was first undecided."""
        outcomes = [decision.outcome for decision in self.decisions[len(self._settled) :]]
        return outcomes[:1] not in ([], [Outcome.UNDECIDED])

    def take(self, lines: Sequence[LineSteps], steps: int, on_line: Callable[[], None]) -> None:
        self._steps_left = steps
        for number, line in enumerate(lines):
            is_new = len(self.decisions) >= len(self._settled)
            if self._is_return and len(self.decisions) > len(self._settled) and not self.has_gained:
                return
            if number % AWARDING.steered_lines == 0 and is_new and not self._control.expired:
                ahead = lines[number : number + AWARDING.steered_lines]
                with suppress(Stopped):
                    self.promises.steer([s for own in ahead for s in own.listed], self._control)
            line.take(partial(self._is_granted, line))
            self._steps_left -= len(line.listed)
            on_line()

    def _is_granted(self, line: LineSteps, step: BidStep) -> bool:
        promises, place = self.promises, len(self.decisions)
        promises.propose(step, line.listed[0] if line.line.verb == "want" else step)
        decision = self._settled[place] if place < len(self._settled) else self._decide(step)
        self.decisions.append(decision)
        if decision.outcome is Outcome.GRANTED:
            self._granted.add(step.id)
            return True
        promises.withdraw()
        if decision.outcome is Outcome.UNDECIDED and not self.was_cut_short:
            self._claims.add(step)
        return False

    def _decide(self, step: BidStep) -> Decision:
        promises, undecided = self.promises, Decision(step, Outcome.UNDECIDED)
        self.was_cut_short |= self._control.expired
        if self.was_cut_short or self._claims.bar(step):
            return undecided
        if (known := self._denials.get(step.id)) and all(map(self._stands, known.conflict[1:])):
            return known
        if promises.is_met():
            return Decision(step, Outcome.GRANTED)
        try:
            verdict = StepSettler(self._means, self._share()).settle()
        except Stopped:
            return undecided
        if not isinstance(verdict, tuple):
            promises.seating = verdict
            return Decision(step, Outcome.GRANTED)
        others = (promises.problem.rule(n).id for n in sorted(verdict) if n != promises.newest)
        self._denials[step.id] = Decision(step, Outcome.DENIED, (step.id, *others))
        return self._denials[step.id]

    def _stands(self, rule: str) -> bool:
        number = self.promises.problem.rule_number.get(rule)
        return rule in self._granted or (number is not None and not self.promises.is_step[number])

    def _share(self) -> Control:
        """Give a step most of the time, but for what the easy steps after it need."""
        left = self._control.remaining
        spare = max(left - AWARDING.seconds_a_step * self._steps_left, left / 4)
        is_awaited = self._is_return and len(self.decisions) == len(self._settled)
        return self._control.within(spare * (1 if is_awaited else AWARDING.share_of_time))


def award_bases(
    problem: Problem,
    roster: Roster,
    bids: Sequence[Sequence[LineSteps]],
    control: Control,
    earlier: Sequence[Decision] = (),
) -> tuple[Roster, list[Decision]]:
    """Award the bids, given most senior first, starting from a legal roster.

    To go on with an award, give its steps as `earlier`, and its roster.
    """
    seating, labels = problem.seating(roster), problem.person_component.tolist()
    label_of = {person.id: label for person, label in zip(problem.people, labels, strict=True)}
    lines: dict[int, list[LineSteps]] = defaultdict(list)
    for line in (line for bid in bids for line in bid if line.listed):
        lines[label_of[line.listed[0].person.id]].append(line)
    wider = problem.with_rules([s for own in lines.values() for line in own for s in line.listed])
    bases = {
        label: BaseAward(
            partial(Promises, wider, label, len(problem.rules)),
            seating[problem.rotation_component[seating[:, 0]] == label],
            own,
            [decision for decision in earlier if label_of[decision.step.person.id] == label],
        )
        for label, own in lines.items()
    }
    share = 1 - AWARDING.share_for_open_seats * bool(problem.month.open_time)
    total = sum(map(len, lines.values()))
    _take_turns(bases.values(), total, control, share * control.remaining)
    others = seating[~np.isin(problem.rotation_component[seating[:, 0]], list(bases))]
    seating = np.concatenate([others, *(base.seating for base in bases.values())])
    decisions = [decision for base in bases.values() for decision in base.decisions]
    turns = {
        line.listed[0].person.id: n for n, bid in enumerate(bids) for line in bid if line.listed
    }
    decisions.sort(key=lambda decision: turns[decision.step.person.id])
    granted = [d.step for d in decisions if d.outcome is Outcome.GRANTED]
    if problem.month.open_time:
        seating = with_fewest_open(problem.with_rules(granted), seating, control)
    return checked_roster(problem, seating, None, problem.month.with_steps(granted)), decisions


def _take_turns(bases: Collection[BaseAward], lines: int, whole: Control, seconds: float) -> None:
    reached, control = count(1), whole.within(seconds)

    def work(base: BaseAward, share: Control) -> None:
        def on_line() -> None:
            if not base.decisions:
                whole.report("Awarding bids by seniority", min(1, next(reached) / lines))

        base.take_turn(share, on_line)

    unsettled = [base for base in bases if base.undecided]
    while unsettled:
        if all(base.decisions for base in unsettled):
            left = sum(base.undecided for base in unsettled)
            control.report(f"Returning to undecided steps: {left:,} left")
        unsettled.sort(key=lambda base: -base.undecided)
        _side_by_side(unsettled, lambda base: base.undecided, work, control)
        unsettled = [base for base in unsettled if base.undecided and not control.expired]


def _side_by_side(
    bases: Sequence[BaseAward],
    size: Callable[[BaseAward], int],
    work: Callable[[BaseAward, Control], None],
    control: Control,
) -> None:
    """Give each base, as a core comes free, its share of the time that the others leave."""
    workers, sizes = min(len(bases), os.cpu_count() or 1), list(map(size, bases))

    def run(place: int) -> None:
        share = min(1, workers * sizes[place] / max(1, sum(sizes[place:])))
        work(bases[place], control.within(share * control.remaining))

    with ThreadPoolExecutor(max(1, workers), "crewiis-award") as pool:
        list(pool.map(run, range(len(bases))))
