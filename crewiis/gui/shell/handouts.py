"""File > Hand out: a page and a calendar for each person, and the grid."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog

from crewiis.gui.state.jobs import Job, error_text
from crewiis.gui.widgets.dialogs import tell
from crewiis.runtime.control import Stopped

if TYPE_CHECKING:
    from crewiis.gui.shell.window import MainWindow
    from crewiis.report.handouts.write import HandOut

_NOTHING = "Nothing was handed out."


def hand_out(window: "MainWindow") -> None:
    """Ask for a folder, and write the legal roster's hand-outs there. A preview's never are."""
    session, files, runner = window.session, window.files, window.exports.runner
    if not window.exports.is_free(_NOTHING):
        return
    if session.selection.preview or session.rostered() is None:
        why = "Only a legal roster is handed out, and the month has none yet."
        tell(
            window, _NOTHING, f"{why} Apply the repair first." if session.selection.preview else why
        )
        return
    start = files.preferences.text("hand-out folder", files.preferences.text("folder", ""))
    name = QFileDialog.getExistingDirectory(window, "Hand out the roster into a folder", start)
    # The roster may have been evened out while the dialog was open.
    if not name or (rostered := session.rostered()) is None:
        return
    session.kept.hold()
    files.preferences.remember("hand-out folder", name)

    def work(job: Job) -> "HandOut":
        from crewiis.report.handouts.write import write_hand_outs

        return write_hand_outs(Path(name), *rostered, job.control)

    def finish(written: "HandOut") -> None:
        files.announced.emit(written.sentence)
        if written.warning:
            tell(window, written.sentence, written.warning, alarming=False)

    def fail(error: Exception) -> None:
        if isinstance(error, Stopped):
            files.announced.emit("Stopped: nothing was handed out")
        else:
            tell(window, "The hand-outs were not written.", error_text(error))

    runner.start(work, finish, fail, writes="the hand-outs")
