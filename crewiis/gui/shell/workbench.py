"""The three columns: what is wrong, a picture of it, and why."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QSplitter, QStackedWidget, QTabWidget, QWidget

from crewiis.gui.dialogs.review import ReviewDialog
from crewiis.gui.panels.answer import AnswerPanel
from crewiis.gui.panels.banners import Notices
from crewiis.gui.panels.changes import ChangesPanel
from crewiis.gui.panels.conflicts import ConflictsPanel
from crewiis.gui.panels.repairs import RepairsPanel
from crewiis.gui.panels.roster import RosterPanel
from crewiis.gui.panels.why import WhyPanel
from crewiis.gui.shell.sharing import SharingBar
from crewiis.gui.state.preferences import Preferences
from crewiis.gui.state.session import Session
from crewiis.gui.views.award import AwardView
from crewiis.gui.views.base import View
from crewiis.gui.views.credits import CreditsView
from crewiis.gui.views.data import DataView
from crewiis.gui.views.filter import FilterView
from crewiis.gui.views.graph import GraphView
from crewiis.gui.views.thin import ThinView
from crewiis.gui.views.timeline import RosterView, TimelineView
from crewiis.gui.widgets.parts import column
from crewiis.runtime.status import Status

_TICK_MS = 60_000


def _splitter(orientation: Qt.Orientation, *parts: tuple[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=1)
    for index, (part, stretch) in enumerate(parts):
        splitter.addWidget(part)
        splitter.setStretchFactor(index, stretch)
    return splitter


class Workbench(QWidget):
    """Everything that is shown while a month is open."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.sharing, self.notices = SharingBar(session), Notices(session)
        self.conflicts = ConflictsPanel(session)
        self.repairs = RepairsPanel(session)
        self.kept = RosterPanel(session)
        self.changes = ChangesPanel(session)
        self.timeline, self.graph = TimelineView(session), GraphView(session)
        self.credits, self.roster = CreditsView(session), RosterView(session)
        self.filter, self.data = FilterView(session), DataView(session)
        self.thin, self.award = ThinView(session), AwardView(session)
        self.views = (
            self.timeline,
            self.graph,
            self.credits,
            self.roster,
            self.filter,
            self.data,
            self.thin,
            self.award,
        )
        self.why, self.answer = WhyPanel(session), AnswerPanel(session)
        self._right = QStackedWidget()
        self._right.addWidget(self.why)
        self._right.addWidget(self.answer)
        self.tabs = QTabWidget()
        for view in self.views:
            self.tabs.addTab(view, view.title)
        upper = QWidget()
        upper.setLayout(column(self.repairs, self.kept, spacing=0))
        self.kept.hide()
        self._side = _splitter(Qt.Orientation.Vertical, (upper, 1), (self.changes, 1))
        left, stack = QWidget(), column(self.conflicts, spacing=0)
        stack.addWidget(self._side, 1)
        left.setLayout(stack)
        self._columns = _splitter(
            Qt.Orientation.Horizontal, (left, 1), (self.tabs, 5), (self._right, 1)
        )
        # Or the largest view, even out of sight, would keep the window off a small screen.
        self.tabs.setMinimumSize(440, 240)
        left.setMinimumWidth(200)
        self._right.setMinimumWidth(250)
        layout = column(self.sharing, self.notices, spacing=0)
        layout.addWidget(self._columns, 1)
        self.setLayout(layout)
        self._before_preview: View | None = None
        self.why.roster_wanted.connect(lambda: self.show_view(self.roster))
        session.selection.preview_changed.connect(self._follow_preview)
        session.analysis.changed.connect(self._follow_verdict)
        session.asking.changed.connect(self._follow_question)
        session.review_wanted.connect(lambda review: ReviewDialog(self, session, review).open())
        self._clock = QTimer(self, interval=_TICK_MS)
        self._clock.timeout.connect(self._tick)
        self._clock.start()

    @property
    def view(self) -> View:
        """The view in front."""
        return self.views[self.tabs.currentIndex()]

    @property
    def _explainer(self) -> QWidget:
        return self.answer if self._session.asking.question else self.why

    def show_view(self, view: View) -> None:
        """Bring a view to the front, and the keyboard to it."""
        self.tabs.setCurrentWidget(view)
        view.setFocus()

    def focus_next_panel(self) -> None:
        """Move the keyboard one panel on."""
        panels = (self.conflicts, self.repairs, self.kept, self.changes, self.view, self._explainer)
        focus = QApplication.focusWidget()
        here = next((i for i, p in enumerate(panels) if focus and p.isAncestorOf(focus)), -1)
        for panel in (*panels[here + 1 :], *panels[: here + 1]):
            panel.setFocus(Qt.FocusReason.TabFocusReason)
            if panel.hasFocus() and (panel.focusProxy() or panel).isVisible():
                return

    def reset_layout(self, width: int) -> None:
        """Share a window's width out as on the first day."""
        left, right = max(260, width * 17 // 100), max(320, width * 22 // 100)
        self._columns.setSizes([left, width - left - right, right])
        self._side.setSizes([650, 350])

    def restore_layout(self, preferences: Preferences) -> None:
        """Put the dividers where they were left."""
        self._columns.restoreState(preferences.layout("columns"))
        self._side.restoreState(preferences.layout("side"))

    def remember_layout(self, preferences: Preferences) -> None:
        """Note where the dividers are."""
        preferences.remember("columns", self._columns.saveState())
        preferences.remember("side", self._side.saveState())

    def _tick(self) -> None:
        """An open form is about the month as it was, so time waits for it."""
        if self._session.is_open and not (
            QApplication.activeModalWidget()
            or QApplication.activePopupWidget()
            or QApplication.mouseButtons()
        ):
            self._session.follow_clock()

    def _follow_verdict(self) -> None:
        """Give the side to the roster once the month works. In between, keep still."""
        analysis = self._session.analysis
        if analysis.findings or not analysis.runner.running:
            for panel in (self.conflicts, self.repairs):
                panel.setVisible(analysis.status is not Status.FEASIBLE)
            self.kept.setVisible(analysis.status is Status.FEASIBLE)

    def _follow_question(self) -> None:
        focus = QApplication.focusWidget()
        was_in_answer = focus is not None and self.answer.isAncestorOf(focus)
        self._right.setCurrentWidget(self._explainer)
        if was_in_answer and not self._session.asking.question:
            self.view.setFocus()

    def _follow_preview(self) -> None:
        """Show a previewed repair's roster, and go back when the preview is merely closed."""
        if self._session.selection.preview:
            self._before_preview = self._before_preview or self.view
            self.tabs.setCurrentWidget(self.roster)
            return
        if self._before_preview and self.view is self.roster and self._session.analysis.findings:
            self.tabs.setCurrentWidget(self._before_preview)
        self._before_preview = None
