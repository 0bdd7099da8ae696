"""File > Export and File > Hand out: reports, workbooks, pictures, and each person's pages."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QWidget

from crewiis.files.disk import write_atomically
from crewiis.gui.dialogs.who_to_tell import WhoToTellDialog
from crewiis.gui.shell.files import Files
from crewiis.gui.state.jobs import Job, JobRunner, error_text
from crewiis.gui.state.session import Session
from crewiis.gui.views.base import View
from crewiis.gui.widgets.dialogs import tell
from crewiis.month.month import Month
from crewiis.month.results.repairs import RepairResult
from crewiis.report.handouts.notice_list import write_list
from crewiis.report.handouts.notices import Notice
from crewiis.runtime.control import Stopped

if TYPE_CHECKING:
    from crewiis.gui.shell.window import MainWindow
    from crewiis.report.handouts.write import HandOut

REPORTS = {
    ".pdf": ("Report as &PDF…", "PDF files", "-report"),
    ".html": ("Report as a &web page…", "Web pages", "-report"),
    ".xlsx": ("Report as an &Excel workbook…", "Excel workbooks", "-report"),
    ".csv": ("&Roster as CSV…", "CSV files", "-roster"),
}
_NOTHING = "Nothing was handed out."


class Exports(QObject):
    """Each export asks where to, then writes on a job thread."""

    def __init__(self, window: QWidget, session: Session, files: Files) -> None:
        super().__init__(window)
        self.runner = session.watch(JobRunner(self))
        self._window, self._session, self._files = window, session, files

    def is_free(self, refusal: str) -> bool:
        """Tell whether an export may start; if not, say so, as it would stop the one under way."""
        if writing := self.runner.writing:
            why = f"crewiis is still writing {writing}. Wait for that, or stop it."
            tell(self._window, refusal, why)
        return not writing

    def report(self, suffix: str) -> None:
        """Write what the window shows: the diagnosis, and the repairs found so far."""
        session, (_, kind, ending) = self._session, REPORTS[suffix]
        path = self._files.choose_target("Export", kind, suffix, ending)
        diagnosis = session.analysis.diagnosis
        if path is None or diagnosis is None:
            return
        session.kept.hold()
        previewed_first = sorted(
            session.repairs.suggestions, key=lambda each: each is not session.selection.preview
        )
        repairs = session.repairs.result
        if previewed_first:
            repairs = RepairResult(diagnosis.status, tuple(s.repair for s in previewed_first))
        source = None if session.case.modified else session.case.path
        settings = session.options.described()

        def work(job: Job) -> None:
            from crewiis.report.write import write_report

            write_report(
                path,
                diagnosis,
                repairs=repairs,
                source=source,
                control=job.control,
                settings=settings,
            )

        only_proposed = suffix == ".csv" and diagnosis.roster is None
        self._write(path, work, ": it is legal only after the repair" if only_proposed else "")

    def workbook(self) -> None:
        """Write the month as a workbook that imports back."""
        month = self._session.month
        if path := self._files.choose_target("Export", "Excel workbooks", ".xlsx"):

            def work(_: Job) -> None:
                from crewiis.files.tables.export.workbook import export_workbook

                export_workbook(month, path)

            self._write(path, work)

    def picture(self, view: View, suffix: str) -> None:
        """Write a view as PNG or SVG."""
        kind, ending = f"{suffix[1:].upper()} pictures", f"-{view.title.lower().replace(' ', '-')}"
        if path := self._files.choose_target("Export", kind, suffix, ending):
            finish = view.picture(svg=suffix == ".svg")
            self._write(path, lambda _: write_atomically(path, finish()))

    def notices(self, month: Month, notices: Sequence[Notice], suffix: str) -> None:
        """Write the list of who must be told."""
        if path := self._files.choose_target("Export", REPORTS[suffix][1], suffix, "-to-tell"):
            self._write(path, lambda _: write_list(path, month, notices))

    def _write(self, path: Path, work: Callable[[Job], None], remark: str = "") -> None:
        def fail(error: Exception) -> None:
            if isinstance(error, Stopped):
                self._files.announced.emit(f"Stopped: {path.name} was not written")
            else:
                tell(self._window, f"{path.name} was not written.", error_text(error))

        if not self.is_free(f"{path.name} was not written."):
            return
        self.runner.start(
            work,
            lambda _: self._files.announced.emit(f"Exported {path}{remark}"),
            fail,
            writes=path.name,
        )


def show_who_to_tell(window: "MainWindow") -> None:
    """List the changes to the kept roster since the month was `published`."""
    WhoToTellDialog(
        window, window.session.month, window.exports.notices, lambda: hand_out(window)
    ).open()


def hand_out(window: "MainWindow") -> None:
    """Ask for a folder, hand the kept roster out there, and record that. A preview never is."""
    session, files, runner = window.session, window.files, window.exports.runner
    if not window.exports.is_free(_NOTHING) or _is_refused(window):
        return
    start = files.preferences.text("hand-out folder", files.preferences.text("folder", ""))
    name = QFileDialog.getExistingDirectory(window, "Hand out the roster into a folder", start)
    # The month may have changed while a dialog was open.
    if not name or not files.may_hand_out() or _is_refused(window):
        return
    session.kept.hold()
    case, month = session.case, session.month
    files.preferences.remember("hand-out folder", name)

    def work(job: Job) -> "HandOut":
        from crewiis.report.handouts.write import write_hand_outs

        return write_hand_outs(Path(name), month, month.roster or {}, job.control)

    def finish(written: "HandOut") -> None:
        remarks = [written.warning]
        if session.case is case:
            # Steps taken meanwhile stay, and count as changes since this hand-out.
            session.change(
                session.month.with_published(written.published), "hand-out", by_hand=False
            )
            files.announced.emit(f"Handed out; save the month to record that. {written.sentence}")
        else:
            remarks.append(f"{case.title} was closed meanwhile, so the hand-out is not recorded.")
        if any(remarks):
            tell(window, written.sentence, "\n".join(filter(None, remarks)), alarming=False)

    def fail(error: Exception) -> None:
        if isinstance(error, Stopped):
            files.announced.emit("Stopped: nothing was handed out")
        else:
            tell(window, "The hand-outs were not written.", error_text(error))

    runner.start(work, finish, fail, writes="the hand-outs")


def _is_refused(window: "MainWindow") -> bool:
    if window.session.selection.preview:
        why = "and the one on screen is only a preview. Apply the repair first"
    elif not window.session.has_roster:
        why = "and the month has none yet"
    else:
        return False
    tell(window, _NOTHING, f"Only a legal roster is handed out, {why}.")
    return True
