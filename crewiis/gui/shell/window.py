"""The main window, with its status bar and what it shows when no month is open."""

from pathlib import Path

from PySide6.QtCore import QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QResizeEvent
from PySide6.QtWidgets import (
    QLabel,
    QMainWindow,
    QProgressBar,
    QPushButton,
    QStackedWidget,
    QStatusBar,
    QWidget,
)

from crewiis.gui.panels.banners import VerdictBanner
from crewiis.gui.shell.commands import Commands
from crewiis.gui.shell.exports import Exports, show_who_to_tell
from crewiis.gui.shell.files import SAMPLE_TITLES, Files
from crewiis.gui.shell.workbench import Workbench
from crewiis.gui.state.items import facts
from crewiis.gui.state.preferences import Preferences
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import Role, ask, fit_on_screen, tell
from crewiis.gui.widgets.parts import LazyWidget, Part, Scroller, button, column, framed, row
from crewiis.gui.widgets.text import OneLine, label, tooltip
from crewiis.gui.widgets.theme import app_icon, apply_theme
from crewiis.month.calendar import date_range_text
from crewiis.month.words import counted, listed

_ANNOUNCEMENT_MS = 8000
_ABOUT_SAMPLES = {
    "sample": "A small airline whose month has no legal roster. Start here.",
    "feasible": "A month in which every rule can be met.",
    "pilots": "Captains with legs, last month's flying and a conflict over a flight-time limit.",
    "six-rotations": "Three people and six rotations: small enough to check by hand.",
}
_FIRST_SIZE = QSize(1500, 900)
_LETTERS_FOR_WORDS = 145


class StatusBar(QStatusBar):
    """Describing the selection here gives keyboard users what tooltips give the mouse."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.line = OneLine()
        self.line.setContentsMargins(8, 0, 8, 0)
        self.doing = label(role="muted", wrap=False)
        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedWidth(140)
        self.addWidget(self.line, 1)
        self.addPermanentWidget(self.doing)
        self.addPermanentWidget(self._progress)
        self._timer = QTimer(self, singleShot=True, interval=_ANNOUNCEMENT_MS)
        for signal in (self._timer.timeout, session.selection.item_changed, session.month_changed):
            signal.connect(self._describe)
        session.selection.block_changed.connect(self._describe)
        session.activity_changed.connect(self._show_progress)
        self._show_progress()

    def announce(self, text: str) -> None:
        """Say something for a few seconds."""
        self.line.show_text(text)
        self._timer.start()

    def _describe(self) -> None:
        month, item = self._session.month, self._session.selection.item
        if block := self._session.selection.block:
            people = listed(month.person_by_id[person].label for person in block.people)
            words = [date_range_text(block.first, block.last), people]
        elif row := item and item.row(month):
            words = facts(month, row)
        else:
            period = month.calendar.period
            sizes = counted(len(month.rotations), "rotation"), f"{len(month.crew):,} crew"
            words = [month.name, f"{period.start} to {period.end}", *sizes, month.timezone]
        self.line.show_text(" · ".join(filter(None, words)) if self._session.is_open else "")

    def _show_progress(self) -> None:
        busy = self._session.busy
        self._progress.setVisible(busy is not None)
        self.doing.setText(f"{busy.progress.message[:70]}…" if busy else "")
        fraction = busy.progress.fraction if busy else None
        self._progress.setMaximum(100 if fraction else 0)
        self._progress.setValue(round(100 * (fraction or 0)))


class Welcome(LazyWidget):
    """The ways to begin: a file, spreadsheets, a sample or a recent month."""

    def __init__(self, session: Session, files: Files) -> None:
        super().__init__(session)
        self.setProperty("role", "page")
        self._files = files
        self._page = Scroller((24, 24, 24, 24))
        self.setLayout(column(self._page))
        self.follow(files.recent_changed)

    def refresh(self) -> None:
        files = self._files
        logo = QLabel()
        logo.setPixmap(app_icon().pixmap(64, 64))
        pitch = "Does the month work? If not, why not, and what is the least you can change?"
        heading = column(label("crewiis", "title"), label(pitch, "lead"), spacing=2)
        top = row(logo, spacing=16)
        top.addLayout(heading, 1)
        parts: list[Part] = [
            top,
            row(
                button("Open a month…", files.choose_month, "primary"),
                button("Import spreadsheets…", files.choose_tables),
                button("Save a template workbook…", files.save_template),
                None,
            ),
            label("You can also drop a month file or spreadsheets on this window.", "muted"),
            label("Made-up samples", "heading"),
            *(self._sample(name) for name in _ABOUT_SAMPLES),
        ]
        if recent := files.preferences.recent_files()[:5]:
            links = (row(self._recent(path), None) for path in recent)
            parts += [label("Recent", "heading"), column(*links, spacing=0)]
        sheet = QWidget()
        sheet.setLayout(column(*parts, spacing=12))
        sheet.setFixedWidth(620)
        self._page.fill([None, row(None, sheet, None), None])

    def _sample(self, name: str) -> QWidget:
        words = column(
            label(SAMPLE_TITLES[name], "strong"), label(_ABOUT_SAMPLES[name], "muted"), spacing=2
        )
        layout = row(margin=10)
        layout.addLayout(words, 1)
        opener = button("Open", lambda: self._files.open_sample(name))
        opener.setAccessibleName(f"Open {SAMPLE_TITLES[name]}")
        layout.addWidget(opener, alignment=Qt.AlignmentFlag.AlignVCenter)
        return framed("card", layout)

    def _recent(self, path: Path) -> QPushButton:
        link = button(path.name, lambda: self._files.open_paths([path]), "link")
        link.setToolTip(tooltip([str(path)]))
        return link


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
        bench.sharing.choice_wanted.connect(files.settle_change)
        bench.notices.open_wanted.connect(files.choose_month)
        bench.notices.import_wanted.connect(files.choose_tables)
        bench.notices.limits_wanted.connect(self.commands.named["flight and duty limits"].trigger)
        bench.kept.telling_wanted.connect(lambda: show_who_to_tell(self))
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
