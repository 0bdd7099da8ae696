"""The kept roster: how the last step changed it, evening it out, and the question that is open."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from crewiis.gui.state.jobs import Job, JobRunner, Worker
from crewiis.month.checker import has_legal_roster
from crewiis.month.month import Month
from crewiis.month.roster_figures import LineChange, line_changes
from crewiis.workflows.ask import Answer, Question, answer_to, prepare_for_questions
from crewiis.workflows.changes import cut_to_use
from crewiis.workflows.findings import Options


def lines_changed(before: Month, after: Month) -> list[LineChange]:
    """Compare two months' rosters, counting the people and rotations that only one of them has."""
    if before.roster is None or after.roster is None:
        return []
    both = replace(
        after,
        crew=tuple({**before.person_by_id, **after.person_by_id}.values()),
        rotations=tuple({**before.rotation_by_id, **after.rotation_by_id}.values()),
    )
    return line_changes(both, before.roster, after.roster)


@dataclass(frozen=True, eq=False)
class Review:
    """A `step` that waits for the user, with the `month` after it and the words on its button.

    `notes` say what else it does than change lines.
    """

    month: Month
    step: str
    verb: str
    notes: Sequence[str]
    changes: Sequence[LineChange]


class Kept(Worker):
    """`changes` are the lines that differ from the last legal roster before the last `step`.

    A roster `is_draft` if the window made it unasked, and nobody relies on it yet.
    """

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.changes: list[LineChange] = []
        self.step = ""
        self.is_draft = False
        self._before = Month()

    @property
    def has_earlier(self) -> bool:
        """Whether there was a roster to compare with."""
        return self._before.roster is not None

    def start_from(self, month: Month) -> None:
        """Compare with this month's roster from now on."""
        self._before = month

    def compare(self, month: Month, step: str | None = None) -> None:
        """Work out `changes` for the present month."""
        self.step = self.step if step is None else step
        self.changes = lines_changed(self._before, month)
        self.changed.emit()

    def even_out(self, month: Month, options: Options, take: Callable[[Month], object]) -> None:
        """Even out a month's legal roster, and hand over the month with it. Stop ends it early."""

        def work(job: Job) -> Month:
            from crewiis.workflows.moves import even_roster

            before = month.roster or {}
            evened = cut_to_use(month, before, even_roster(month, before, job.control))
            has_legal_roster(evened)  # Remembered, so that the next question needn't check.
            return evened

        self._run("Evening out the roster", options, work, take)

    def hold(self) -> None:
        """Leave the roster as it is shown: the user has begun to rely on it."""
        self.runner.discard()
        self.error = ""


def evening_warning(month: Month) -> str:
    """Say what evening out would put at risk in this month, if anything."""
    has_bids = not month.grants and any(person.bid for person in month.crew)
    return "No award is kept in this month, so evening out heeds no bids." if has_bids else ""


class Asking(Worker):
    """A question stays open while its month changes, and is then asked again."""

    granted = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.question: Question | None = None
        self.answer: Answer | None = None
        self.preparing = JobRunner(self)

    def prepare(self, month: Month) -> None:
        """Get ready for questions about a month. If that fails, the first of them will say why."""
        self.preparing.start(
            lambda job: prepare_for_questions(month, job.control),
            lambda _: None,
            lambda _: None,
            message="Getting ready for questions",
        )

    def start(self, question: Question, month: Month, options: Options, *, act: bool) -> None:
        """Ask. With `act`, a yes that changes no more than was asked is `granted` at once."""
        self.question, self.answer = question, None

        def work(job: Job) -> Answer:
            return answer_to(question, month, job.control)

        def finish(answer: Answer) -> None:
            if act and answer.outcome and question.is_all_of(answer.changes):
                self.granted.emit(answer.outcome)
            else:
                self.answer = answer
                self.changed.emit()

        self._run("Looking for a roster that allows it", options, work, finish)

    def suspend(self, month: Month) -> None:
        """Drop the answer, which was about another month. The question waits if it still can."""
        if self.question is not None:
            self.runner.discard()
            self.question = self.question if self.question.suits(month) else None
            self.answer, self.error = None, ""
            self.changed.emit()

    def close(self) -> None:
        """Drop the question."""
        if self.question is not None:
            self.runner.discard()
            self.question, self.answer, self.error = None, None, ""
            self.changed.emit()
