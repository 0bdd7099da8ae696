"""The main window."""

from pathlib import Path

from PySide6.QtCore import QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from crewiis.gui.panels.verdict import VerdictBanner
from crewiis.gui.shell.commands import Commands
from crewiis.gui.shell.exports import Exports
from crewiis.gui.shell.files import Files
from crewiis.gui.shell.status import StatusBar
from crewiis.gui.shell.welcome import Welcome
from crewiis.gui.shell.workbench import Workbench
from crewiis.gui.state.preferences import Preferences
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import Role, ask, fit_on_screen, tell
from crewiis.gui.widgets.icons import app_icon
from crewiis.gui.widgets.theme import apply_theme

_FIRST_SIZE = QSize(1500, 900)
_LETTERS_FOR_WORDS = 145


class MainWindow(QMainWindow):
    """Starts on the welcome view; `files.adopt` gives it a case."""

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self._apply_theme()
        self.session = session = Session(self)
        self.files = files = Files(self, session, preferences)
        self.exports = Exports(self, session, files)
        self.bench = bench = Workbench(session)
        self.welcome = Welcome(session, files)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(bench)
        self.setCentralWidget(self._pages)
        self.commands = Commands(self, session, bench, files, self.exports)
        self.banner = VerdictBanner(session)
        self.commands.toolbar.addWidget(self.banner)
        self.status = StatusBar(session)
        self.setStatusBar(self.status)
        self.setWindowIcon(app_icon())
        self.setAcceptDrops(True)
        self._restore_layout()
        self._connect()
        self._show_title()

    def _connect(self) -> None:
        session, files, bench = self.session, self.files, self.bench
        files.announced.connect(self.status.announce)
        bench.notices.open_wanted.connect(files.choose_month)
        bench.notices.import_wanted.connect(files.choose_tables)
        bench.notices.limits_wanted.connect(self.commands.named["flight and duty limits"].trigger)
        bench.why.report_wanted.connect(lambda: self.exports.report(".pdf"))
        session.case_changed.connect(self._show_page)
        for signal in (session.month_changed, session.roster_kept, session.saved):
            signal.connect(self._show_title)
        session.refused.connect(lambda reason: tell(self, "Nothing was changed.", reason))
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)

    def _apply_theme(self) -> None:
        apply_theme(self._preferences.text("theme", "system"))

    def _restore_layout(self) -> None:
        if not self.restoreGeometry(self._preferences.layout("geometry")):
            self.resize(_FIRST_SIZE)
        fit_on_screen(self)
        self.bench.reset_layout(self.width())
        self.bench.restore_layout(self._preferences)

    def _show_page(self) -> None:
        self._pages.setCurrentWidget(self.bench if self.session.is_open else self.welcome)
        self.bench.show_view(self.bench.timeline)

    def _show_title(self) -> None:
        case = self.session.case
        title = case.title.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{title}[*] – crewiis" if self.session.is_open else "crewiis[*]")
        self.setWindowModified(case.modified)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Drop the toolbar's words before they push the verdict out of sight."""
        super().resizeEvent(event)
        roomy = self.width() >= _LETTERS_FOR_WORDS * self.fontMetrics().horizontalAdvance("n")
        style = Qt.ToolButtonStyle
        self.commands.toolbar.setToolButtonStyle(
            style.ToolButtonTextBesideIcon if roomy else style.ToolButtonIconOnly
        )

    def _may_drop_exports(self) -> bool:
        if not (writing := self.session.writing):
            return True
        answers = {"&Keep writing": Role.RejectRole, "&Close anyway": Role.DestructiveRole}
        question = (
            f"crewiis is still writing {writing}. If you close now, that will not be finished."
        )
        return ask(self, question, answers) == Role.DestructiveRole

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_drop_exports() or not self.files.may_leave():
            event.ignore()
            return
        self.session.shut_down()
        self.files.autosave.close()
        self._preferences.remember("geometry", self.saveGeometry())
        self.bench.remember_layout(self._preferences)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := _dropped_files(event.mimeData()):
            event.acceptProposedAction()
            # A dialog opened during the drop would freeze the file manager that it came from.
            QTimer.singleShot(0, self, lambda: self.files.open_paths(paths))


def _dropped_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
