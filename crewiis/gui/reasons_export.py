"""Writing an award's reasons reports from the window."""

from PySide6.QtWidgets import QFileDialog, QWidget

from crewiis.gui.state.case import Case
from crewiis.gui.state.jobs import Job, JobRunner, error_text
from crewiis.gui.widgets.dialogs import tell
from crewiis.month.awards import Award
from crewiis.runtime.control import Stopped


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
