"""The reasons of the chosen person or line, their export, and the way to a denial's conflict."""

from collections.abc import Sequence

from PySide6.QtWidgets import QFileDialog, QWidget

from crewiis.explain.awards import cause_text, share_text
from crewiis.gui.dialogs.bid import check_text
from crewiis.gui.state.case import Case
from crewiis.gui.state.jobs import Job, JobRunner, error_text
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import tell
from crewiis.gui.widgets.parts import Part, Scroller, button, column, row
from crewiis.gui.widgets.text import label
from crewiis.month.bids.checking import LineCheck
from crewiis.month.results.awards import Award, Decision, Outcome
from crewiis.runtime.control import Stopped
from crewiis.workflows.award import SECONDS_TO_NARROW, denial_finding

_MOST_SHOWN = 40
_LINES_TALL = 10


class ReasonsPane(Scroller):
    """A chosen denial is the window's selected conflict until the month or the award changes."""

    def __init__(self, session: Session) -> None:
        super().__init__((10, 8, 10, 8))
        self.setAccessibleName("Reasons")
        self.setFixedHeight(_LINES_TALL * self.fontMetrics().lineSpacing())
        self._session = session
        self._award: Award | None = None
        self._denials: list[Decision] = []
        self.runner = session.watch(JobRunner(self))
        session.month_changed.connect(self.drop_denial)

    def show_line(
        self, award: Award | None, decisions: Sequence[Decision], check: LineCheck | None
    ) -> None:
        """Show what became of some steps and, if they are one line's, how that line reads."""
        refused = [d for d in decisions if d.outcome is not Outcome.GRANTED]
        self._award, self._denials = award, [d for d in refused if d.outcome is Outcome.DENIED]
        parts = list(map(self._reason, refused[:_MOST_SHOWN]))
        if len(refused) > _MOST_SHOWN:
            parts.append(label("The reasons report has the rest.", "muted"))
        if decisions and not refused:
            parts.append(label("Everything asked for here is granted.", "strong"))
        if check:
            parts.append(label(check_text(check), "error" if check.fault else "muted"))
        self.fill(
            parts or [label("Choose a line to see what it matches, and its reasons.", "muted")]
        )

    def choose_first(self) -> None:
        """Select the conflict of the first denial on show, if there is one."""
        if self._denials:
            self._choose(self._denials[0])
        else:
            self.drop_denial()

    def drop_denial(self) -> None:
        """Let the window's selection return to the month's own conflicts."""
        self.runner.discard()
        selection = self._session.selection
        if selection.finding and selection.finding.denied:
            selection.choose(None)
            selection.follow(self._session.analysis.findings)

    def _reason(self, decision: Decision) -> Part:
        words = f"{decision.outcome.capitalize()}: {decision.step.wish}"
        if decision.ends_a_want:
            words = f"Line {decision.step.line}: {share_text(decision)}"
        title = row(label(words, "strong"))
        title.setStretch(0, 1)
        if decision.outcome is Outcome.DENIED:
            title.addWidget(button("Show its conflict", lambda: self._choose(decision), "link"))
        return column(title, label(cause_text(decision)), spacing=1)

    def _choose(self, decision: Decision) -> None:
        if (award := self._award) is not None:
            self.runner.start(
                lambda job: denial_finding(award, decision, job.control),
                self._session.selection.choose,
                lambda error: self._session.refused.emit(error_text(error)),
                message="Narrowing down the denial",
                time_limit=SECONDS_TO_NARROW,
            )


def write_reasons_to_a_folder(parent: QWidget, runner: JobRunner, award: Award, case: Case) -> None:
    """Ask for a folder, starting beside the case's file, and write there on a job thread."""
    start = str(case.path.parent) if case.path else ""
    folder = QFileDialog.getExistingDirectory(parent, "Write the reasons into a folder", start)
    if not folder:
        return

    def work(job: Job) -> list[str]:
        from crewiis.report.reasons.write import write_reasons

        return write_reasons(folder, award, job.control)

    def finish(names: list[str]) -> None:
        where = f"The summary is {names[0]}, with the same as a web page and a workbook."
        pages = "The folder “reasons” has a page for each bidder."
        tell(parent, f"Wrote the reasons in {folder}.", f"{where}\n{pages}", alarming=False)

    def fail(error: Exception) -> None:
        stopped = isinstance(error, Stopped)
        headline = "No reasons were written." if stopped else "The reasons were not all written."
        tell(parent, headline, error_text(error), alarming=not stopped)

    runner.start(work, finish, fail, writes="the reasons")
