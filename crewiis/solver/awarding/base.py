"""The seniority award: each step in turn is added, and stays if the month still has a roster."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from crewiis.iis.shrink import shrink
from crewiis.month.awards import Decision, Outcome
from crewiis.month.bids.steps import LineSteps
from crewiis.month.rules.bids import Step
from crewiis.runtime.control import Control, Stopped
from crewiis.solver.awarding.step import settle_newest
from crewiis.solver.awarding.ways import Memory
from crewiis.solver.keeping.settings import Awarding
from crewiis.solver.problem import Problem, Seating
from crewiis.solver.solver import Solver

_AWARDING = Awarding()


class BaseAward:
    """The award among people who share no rotation with anyone else.

    `decisions` and `seating` always agree, and name every step, so a stop loses nothing.
    """

    def __init__(
        self,
        problem: Problem,
        seating: Seating,
        lines: Sequence[LineSteps],
        on_line: Callable[[], None],
    ) -> None:
        self.seating = seating
        self.decisions: list[Decision] = []
        self._problem = problem
        self._lines = lines
        self._on_line = on_line
        self._memory = Memory()
        self._denials: dict[str, Decision] = {}
        self.expected_steps = sum(len(line.listed) for line in lines)

    def run(self, control: Control) -> None:
        """Take every step, giving a hard one a share of the time."""
        self.decisions, self.seating = self._take_steps([], self.seating, control)

    @property
    def undecided(self) -> list[int]:
        """The places of the undecided steps."""
        return [n for n, d in enumerate(self.decisions) if d.outcome is Outcome.UNDECIDED]

    def retry(self, control: Control) -> None:
        """Return to the undecided steps, most senior first. A grant reopens all that follows."""
        place = -1
        while not control.expired and (left := [n for n in self.undecided if n > place]):
            place, earlier = left[0], self.decisions[: left[0]]
            solver = self._solver(earlier, self.seating, control)
            # One share is held back, for taking the later steps again.
            share = control.within(control.remaining / (len(left) + 1))
            decision = self._decide(solver, self.decisions[place].step, share)
            if decision.outcome is Outcome.DENIED:
                self.decisions[place] = decision
            elif decision.outcome is Outcome.GRANTED:
                again = self._take_steps([*earlier, decision], solver.seating, control)
                if not control.expired:
                    self.decisions, self.seating = again

    def _solver(self, decisions: Sequence[Decision], seating: Seating, control: Control) -> Solver:
        granted = [d.step for d in decisions if d.outcome is Outcome.GRANTED]
        solver = Solver(self._problem.with_rules(granted), control, seating)
        solver.take_as_checked()
        return solver

    def _take_steps(
        self, settled: list[Decision], seating: Seating, control: Control
    ) -> tuple[list[Decision], Seating]:
        solver, decisions = self._solver(settled, seating, control), list[Decision]()
        left = self.expected_steps
        for number, line in enumerate(self._lines):
            if number % _AWARDING.steered_lines == 0 and len(decisions) >= len(settled):
                self._steer(solver, self._lines[number : number + _AWARDING.steered_lines], control)
            for step in line:
                if len(decisions) < len(settled):
                    decisions.append(settled[len(decisions)])
                else:
                    share = min(_AWARDING.largest_share, _AWARDING.steps_a_share / max(1, left))
                    decisions.append(
                        self._decide(solver, step, control.within(share * control.remaining))
                    )
                if line.ends_at_a_refusal and decisions[-1].outcome is not Outcome.GRANTED:
                    break
            left -= len(line.listed)
            if not settled:
                self._on_line()
        return decisions, solver.seating

    def _steer(self, solver: Solver, lines: Sequence[LineSteps], control: Control) -> None:
        """One search towards many steps costs less than a search for each."""
        solver.control, wishes = control, [step for line in lines for step in line.listed]
        with suppress(Stopped):
            solver.steer(wishes, _AWARDING.steering_moves * len(wishes))

    def _decide(self, solver: Solver, step: Step, share: Control) -> Decision:
        """A denial still stands, when steps are taken again, if all that it rests on does."""
        known = self._denials.get(step.id)
        if known and all(r == step.id or r in solver.problem.rule_number for r in known.conflict):
            return known
        if share.expired:
            return Decision(step, Outcome.UNDECIDED)
        solver.control = share
        solver.add(step)
        problem, core = solver.problem, tuple[int, ...]()
        with suppress(Stopped):
            if not (core := settle_newest(solver, self._memory)):
                solver.commit()
                return Decision(step, Outcome.GRANTED)
            core = _shrunk(problem, core, solver.seating, share)
        solver.undo()
        if not core:
            return Decision(step, Outcome.UNDECIDED)
        ids = (problem.rule_ids[rule] for rule in sorted(core))
        denial = Decision(
            step, Outcome.DENIED, (step.id, *(rule for rule in ids if rule != step.id))
        )
        self._denials[step.id] = denial
        return denial


def _shrunk(
    problem: Problem, core: tuple[int, ...], start: Seating, control: Control
) -> tuple[int, ...]:
    if not 2 < len(core) <= _AWARDING.steps_to_shrink:
        return core
    newest = len(problem.rules) - 1
    solver = Solver(problem, control, start, rounds=1, patience=2)
    return shrink(solver, core, control, {newest: start}).rules
