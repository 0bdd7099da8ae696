"""Works the window with mouse and keyboard, and small months to try on it."""

import importlib
import threading
import time
from contextlib import contextmanager

from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QLabel,
    QLineEdit,
    QMenu,
    QScrollArea,
)

from crewiis.gui.panels.rule_card import RuleCard
from crewiis.gui.state.case import Case
from crewiis.gui.state.jobs import jobs_under_way

# The package's attribute of this name is the function.
diagnosing = importlib.import_module("crewiis.workflows.diagnose")

# The very first diagnosis waits for the kernels to compile.
PATIENCE_MS = 180_000
LEFT = Qt.MouseButton.LeftButton


def table_rows(table):
    columns = range(table.columnCount())
    return [[table.item(row, n).text() for n in columns] for row in range(table.rowCount())]


def settle(qtbot, session):
    """Wait until no job has run for a few turns of the event loop."""
    deadline, quiet = time.monotonic() + PATIENCE_MS / 1000, 0
    while quiet < 3:
        assert time.monotonic() < deadline, "the jobs never ended"
        qtbot.wait(2)
        quiet = 0 if session.busy or jobs_under_way() else quiet + 1


class HeldSolver:
    """Makes one diagnosis wait, after its real work or `at_start`, until released or stopped."""

    def __init__(self, monkeypatch, *, heeds_stop=True, at_start=False):
        self.waiting, self.release = threading.Event(), threading.Event()
        real = diagnosing.diagnose

        def held(month, control, **options):
            monkeypatch.setattr(diagnosing, "diagnose", real)
            result = None if at_start else real(month, control, **options)
            self.waiting.set()
            while not self.release.wait(0.005) and not (heeds_stop and control.expired):
                pass
            return result or real(month, control, **options)

        monkeypatch.setattr(diagnosing, "diagnose", held)


class Driver:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self.session, self.bench = window.session, window.bench
        window.resize(1366, 768)
        window.bench.reset_layout(1366)
        window.show()
        self.activate()

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def open(self, month):
        self.window.files.adopt(Case(month))
        self.settle()

    def settle(self):
        settle(self.qtbot, self.session)

    @property
    def headline(self):
        self.window.banner.catch_up()
        return self.window.banner.verdict.headline

    def click(self, widget):
        """Scroll to a widget and click it."""
        assert widget.isVisible()
        assert widget.isEnabled()
        for area in self.window.findChildren(QScrollArea):
            if area.isAncestorOf(widget):
                area.ensureWidgetVisible(widget)
        self.qtbot.mouseClick(widget, LEFT)

    def buttons(self, parent, name):
        return [
            button
            for button in parent.findChildren(QAbstractButton)
            if button.isVisible()
            and name in (button.text().replace("&", ""), button.accessibleName())
        ]

    def press(self, parent, name):
        """Click the first button with this text or name, and wait for what follows."""
        self.click(self.buttons(parent, name)[0])
        self.settle()

    def tool(self, name):
        commands = self.window.commands
        self.click(commands.toolbar.widgetForAction(commands.named[name]))

    def keys(self, sequence):
        self.activate()
        self.qtbot.keySequence(QApplication.focusWidget() or self.window, QKeySequence(sequence))
        self.settle()

    def show(self, view):
        bar = self.bench.tabs.tabBar()
        self.qtbot.mouseClick(bar, LEFT, pos=bar.tabRect(self.bench.views.index(view)).center())
        self.settle()
        return view

    def choose_conflict(self, row):
        view = self.bench.conflicts.list
        self.qtbot.mouseClick(
            view.viewport(), LEFT, pos=view.visualItemRect(view.item(row)).center()
        )
        self.settle()

    def cards(self):
        found = self.bench.why.findChildren(RuleCard)
        return {card.rule.id: card for card in found if card.isVisible()}

    def text(self, parent):
        labels = parent.findChildren(QLabel)
        return "\n".join(label.text() for label in labels if label.isVisibleTo(parent))

    def type_in(self, field, text):
        field.selectAll()
        self.qtbot.keyClick(field, Qt.Key.Key_Backspace)
        self.qtbot.keyClicks(field, text)

    def dialog(self):
        self.qtbot.waitUntil(lambda: QApplication.activeModalWidget() is not None)
        return QApplication.activeModalWidget()

    def tick(self, picker):
        """Tick the first entry that a picker's search leaves."""
        picker.list.currentItem().setCheckState(Qt.CheckState.Checked)

    def agree(self):
        """Accept the table of changes that is shown first, and return its rows."""
        dialog = self.dialog()
        rows = table_rows(dialog.table)
        self.click(dialog.confirm)
        self.settle()
        return rows

    @contextmanager
    def answering(self, *answers):
        """Answer the dialogs that block: with a button's text, a path, or a function."""
        waiting, seen = list(answers), []

        def answer():
            dialog = QApplication.activeModalWidget()
            # A call that was still queued when the block ended must leave later dialogs alone.
            if timer.isActive() and dialog is not None and dialog not in seen:
                seen.append(dialog)
                try:
                    self._answer(dialog, waiting.pop(0))
                except BaseException:
                    dialog.reject()
                    raise

        timer = QTimer(interval=5)
        timer.timeout.connect(lambda: QTimer.singleShot(0, answer))
        timer.start()
        try:
            yield
            self.qtbot.waitUntil(lambda: not waiting)
        finally:
            timer.stop()

    def _answer(self, dialog, answer):
        if callable(answer):
            answer(dialog)
        elif isinstance(answer, str):
            self.click(self.buttons(dialog, answer)[0])
        else:
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(answer))
            dialog.accept()

    def right_click(self, widget, point):
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, widget.mapToGlobal(point))
        QApplication.sendEvent(widget, event)
        return QApplication.activePopupWidget()

    def pick(self, menu, beginning):
        """Click the entry of an open menu that begins so."""
        action = next(a for a in menu.actions() if a.text().replace("&", "").startswith(beginning))
        assert action.isEnabled()
        self.qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())

    def menu(self, *path):
        """Open a menu, or a menu of a menu, and click an entry."""
        titles = {menu.title().replace("&", ""): menu for menu in self.window.findChildren(QMenu)}
        menu = titles[path[-2]]
        titles[path[0]].aboutToShow.emit()
        menu.popup(self.window.pos())
        self.pick(menu, path[-1])

    def point_on(self, board, item):
        """Return the middle of an item's bar, or of its caption."""
        row, bar = board.place_of(item)
        board.reveal(row, bar)
        start, end = (
            (max(bar.start, board.axis.first), min(bar.end, board.axis.last)) if bar else (0, 0)
        )
        x = board.axis.x((start + end) / 2) if bar else 30
        return QPointF(x, board.row_box(row).center().y()).toPoint()
