"""Questions to a month and its kept roster: their answers, and how a yes is made to last."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import ClassVar

from crewiis.month.bids.checking import line_warnings, question_steps
from crewiis.month.bids.language import read_line
from crewiis.month.calendar import date_range_text
from crewiis.month.edits import DAY_OFF, Block, with_absences, with_pins
from crewiis.month.month import Month
from crewiis.month.records import Person
from crewiis.month.results.diagnosis import Conflict, Diagnosis
from crewiis.month.roster_figures import LineChange, line_changes
from crewiis.month.rules.bids import OffStep, WantStep
from crewiis.month.validation import require_valid
from crewiis.month.words import listed
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError
from crewiis.workflows.diagnose import diagnose
from crewiis.workflows.findings import Finding, explained
from crewiis.workflows.moves import Move, direct_move, try_move, with_move
from crewiis.workflows.ways import Way


def ask(
    month: Month,
    person: str,
    line: str,
    control: Control | None = None,
    *,
    on_conflict: Callable[[Conflict], None] | None = None,
) -> Diagnosis:
    """Diagnose the month as if a bid line were a person's whole bid, and its steps rules.

    The answer's `month` has those rules, for explaining its conflicts. Its roster changes few lines
    of the kept one. Raises `InputError` for an unknown person or a line that can't be read.
    """
    require_valid(month)
    asked = month.with_steps(question_steps(month, person, line))
    return diagnose(asked, control, on_conflict=on_conflict)


def prepare_for_questions(month: Month, control: Control) -> None:
    """Load the solver and compile a month, so that its first question is as quick as the rest."""
    from crewiis.workflows.engine import compile_month

    compile_month(month, control)


@dataclass(frozen=True)
class Outcome:
    """The month after a yes, the name of that step, its button, and what makes it last."""

    month: Month
    step: str
    button: str
    remark: str


class Question(ABC):
    """Something that may or may not fit in with the month's rules.

    `premise` goes before the reason for a no, where that speaks as if the question were a rule.
    """

    premise: ClassVar[str] = ""

    @abstractmethod
    def text(self, month: Month) -> str:
        """Put the question into words."""

    @abstractmethod
    def solve(self, month: Month, control: Control) -> Diagnosis:
        """Answer it. Raises `InputError` for what no relaxation could allow."""

    @abstractmethod
    def outcome(self, found: Diagnosis) -> Outcome:
        """Make the month in which a yes has come true."""

    @abstractmethod
    def suits(self, month: Month) -> bool:
        """Tell whether a month has the records that it is about."""

    def warnings(self, month: Month) -> list[str]:
        """Point out what it names and the month doesn't have."""
        return []

    def forced(self, month: Month) -> Way | None:
        """Make it come true by relaxing rules, with no other seat changed, if that can be done."""
        return None

    def is_all_of(self, changes: Sequence[LineChange]) -> bool:
        """Tell whether some changes are no more than what it asks for."""
        return not changes


@dataclass(frozen=True)
class MoveQuestion(Question):
    """Can this person fly this rotation?"""

    premise: ClassVar[str] = "Suppose that this were pre-assigned. Then:"
    move: Move

    def text(self, month: Month) -> str:
        taker, giver = self.move.taker, month.person_by_id.get(self.move.giver or "")
        instead = f" in place of {giver.label}" if giver else ""
        instead += f", and give them {self.move.swap} in return" if self.move.swap else ""
        return f"Can {month.person_by_id[taker].label} fly {self.move.rotation}{instead}?"

    def solve(self, month: Month, control: Control) -> Diagnosis:
        return try_move(month, self.move, control)

    def outcome(self, found: Diagnosis) -> Outcome:
        if self.move.swap:
            remark = "Both will be pinned, so that no later change undoes the trade."
            return Outcome(with_move(found, self.move), "trade", "Trade and pin them", remark)
        remark = f"{self.move.rotation} will be pinned, so that no later change takes it away."
        return Outcome(with_move(found, self.move), "move", "Move and pin it", remark)

    def forced(self, month: Month) -> Way | None:
        way = direct_move(month, self.move)
        return way if way and way.relaxations else None

    def is_all_of(self, changes: Sequence[LineChange]) -> bool:
        asked = {half.rotation for half in self.move.halves}
        return all(trip.id in asked for each in changes for trip in (*each.gained, *each.lost))

    def suits(self, month: Month) -> bool:
        people = filter(None, (self.move.taker, self.move.giver))
        known = all(person in month.person_by_id for person in people)
        return known and all(half.rotation in month.rotation_by_id for half in self.move.halves)


@dataclass(frozen=True)
class BidQuestion(Question):
    """Can this person have this bid line? `wish` is the end of the question, if it has words."""

    person: str
    line: str
    wish: str = ""

    def text(self, month: Month) -> str:
        return f"Can {month.person_by_id[self.person].label} have {self.wish or f'“{self.line}”'}?"

    def solve(self, month: Month, control: Control) -> Diagnosis:
        return ask(month, self.person, self.line, control)

    def outcome(self, found: Diagnosis) -> Outcome:
        month = found.month.without_steps.with_roster(found.roster)
        steps, person = list(found.month.steps.values()), month.person_by_id[self.person]
        if spans := [step.days for step in steps if isinstance(step, OffStep)]:
            return _with_days_off(month, person, spans)
        if steps and isinstance(steps[-1], WantStep):
            return _with_wanted(month, person, steps[-1])
        remark = "No rule will hold this, so a later change may undo it."
        return Outcome(month, "new roster", "Use this roster", remark)

    def suits(self, month: Month) -> bool:
        return self.person in month.person_by_id

    def warnings(self, month: Month) -> list[str]:
        return [f"Note that {why}." for why in line_warnings(month, read_line(self.line))]


def days_off_question(person: str, first: date, last: date) -> Question:
    """Ask whether a person can have some days in a row off."""
    return BidQuestion(person, f"off {first}..{last}", f"{date_range_text(first, last)} off")


def _with_days_off(month: Month, person: Person, spans: list[tuple[date, date]]) -> Outcome:
    for first, last in dict.fromkeys(spans):
        month = with_absences(month, Block([person.id], first, last), DAY_OFF)
    days = "day" if len({day for span in spans for day in span}) == 1 else "days"
    remark = f"The {days} will be entered as an activity, so that no later change undoes this."
    return Outcome(month, f"{days} off", f"Give the {days} off", remark)


def _with_wanted(month: Month, person: Person, want: WantStep) -> Outcome:
    line = month.tally(month.roster or {}).line(person.id)
    matches = sorted(
        filter(want.weight.of_rotation, line), key=lambda trip: person.id not in trip.assigned
    )
    trips = [trip.id for trip in matches[: want.limit]]
    it = "it" if len(trips) == 1 else "them"
    remark = f"{listed(trips)} will be pinned, so that no later change takes {it} away."
    return Outcome(with_pins(month, person.id, trips), "pin", f"Pin {it}", remark)


@dataclass(frozen=True, eq=False)
class Answer:
    """A yes has an `outcome`, and a no a `finding` or a `refusal`. With none, it is undecided.

    `month` has the question's steps as rules. `forced` gets it by relaxing rules instead.
    """

    month: Month
    outcome: Outcome | None = None
    changes: list[LineChange] = field(default_factory=list)
    finding: Finding | None = None
    refusal: str = ""
    warnings: list[str] = field(default_factory=list)
    forced: Way | None = None


def answer_to(question: Question, month: Month, control: Control) -> Answer:
    """Answer a question about a month that keeps a legal roster."""
    try:
        found: Diagnosis = question.solve(month, control)
    except InputError as error:
        return Answer(month, refusal=f"{error.problems[0]}.")
    warnings, forced = question.warnings(month), question.forced(month)
    if found.roster is not None:
        changes = line_changes(month, month.roster or {}, found.roster)
        return Answer(
            found.month, question.outcome(found), changes, warnings=warnings, forced=forced
        )
    finding = explained(found.month, found.conflicts[0]) if found.conflicts else None
    return Answer(found.month, finding=finding, warnings=warnings, forced=forced)
