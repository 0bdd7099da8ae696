"""Each person's credit window, a page of people at a time."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QWheelEvent

from crewiis.charts.credits import CreditChart, roster_chart
from crewiis.charts.surface import Look
from crewiis.gui.state.items import Item
from crewiis.gui.state.jobs import JobRunner
from crewiis.gui.state.session import Session
from crewiis.gui.views.base import View, tool_row
from crewiis.gui.widgets.parts import icon_button
from crewiis.gui.widgets.relaxing import pop_up, rule_menu
from crewiis.gui.widgets.screen import DrawingArea
from crewiis.gui.widgets.text import label
from crewiis.month.edits import Table
from crewiis.month.month import Month
from crewiis.workflows.findings import Finding

_ABOUT_A_CONFLICT = (
    "Forced: what this conflict’s rules give a person and nobody else. "
    "Within reach: the most that they leave the person able to take."
)
_ABOUT_NO_LIMIT = "No credit limit plays a part in this conflict. These are its people’s windows."
_ABOUT_A_ROSTER = "Each person’s credit in the roster, against their usual minimum and maximum."
_TIGHTEST_ROW, _ROOMIEST_ROW = 24, 44


def _conflict_chart(month: Month, finding: Finding) -> CreditChart:
    """For a job thread, where numpy is imported too."""
    from crewiis.explain.figures import credit_rows

    rows, sums = credit_rows(month.ahead, finding.conflict), finding.explanation.sums
    # Under a sum of something else, credit windows with room to spare would mislead.
    if sums and not any(row.offending for row in rows):
        return CreditChart(month, sums=sums)
    return CreditChart(month, rows, sums=sums and replace(sums, parts=()))


class _Sheet(DrawingArea):
    """Shows a page of the chart, and picks people on it."""

    resized = Signal()
    paged = Signal(int)
    stepped = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.picture: CreditChart | None = None
        self._session = session
        self.setAccessibleName("Credit chart")

    def room_for_rows(self, chart: CreditChart) -> int:
        return max(self.viewport().height() - sum(chart.margins(self.brushes)), _TIGHTEST_ROW)

    def row_box(self, row: int) -> QRectF:
        assert self.picture is not None
        step = min(
            self.room_for_rows(self.picture) // max(1, len(self.picture.rows)), _ROOMIEST_ROW
        )
        return QRectF(0, self.picture.margins(self.brushes)[0] + row * step, self.width(), step)

    def _rows(self) -> list[tuple[Item, QRectF]]:
        rows = self.picture.rows if self.picture else ()
        return [(Item(Table.CREW, row.person), self.row_box(i)) for i, row in enumerate(rows)]

    def paint(self, painter: QPainter) -> None:
        super().paint(painter)
        brushes, accent = self.brushes, self.brushes.palette.accent
        for item, box in self._rows():
            if item == self._session.selection.item:
                brushes.box((0, box.top(), box.width(), box.height()), Look(f"{accent}24"))
                brushes.box((0, box.top(), 3, box.height()), Look(accent))
        if self.picture:
            self.picture.paint(brushes, self.viewport().width(), self.row_box(0).height())

    def resizeEvent(self, event: QEvent) -> None:
        self.resized.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        under = (item for item, box in self._rows() if box.contains(event.position()))
        self._session.selection.point_at(next(under, None))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        pop_up(rule_menu(self, self._session, self._session.selection.item), event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if abs(event.angleDelta().y()) >= 120:
            self.paged.emit(-1 if event.angleDelta().y() > 0 else 1)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            self.paged.emit(-1 if event.key() == Qt.Key.Key_PageUp else 1)
        elif event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.stepped.emit(-1 if event.key() == Qt.Key.Key_Up else 1)
        else:
            super().keyPressEvent(event)


class CreditsView(View):
    """About a chosen denial, or else the roster to show, or else the selected conflict."""

    title = "Credits"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.runner = JobRunner(self)
        self._chart = CreditChart(Month())
        self._first = 0
        self._about = label(role="muted")
        self._about.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self._range = label(wrap=False)
        self.previous = icon_button("previous", "Previous people", lambda: self._turn(-1))
        self.next = icon_button("next", "Next people", lambda: self._turn(1))
        self.sheet = _Sheet(session)
        self._tools = tool_row(self._about, self._range, self.previous, self.next, stretch=0)
        self.arrange(self.sheet, self._tools)
        self.sheet.resized.connect(self._draw, Qt.ConnectionType.QueuedConnection)
        self.sheet.paged.connect(self._turn)
        self.sheet.stepped.connect(self._step)
        selection = session.selection
        selection.item_changed.connect(self._follow_item)
        self.follow(selection.finding_changed, selection.preview_changed, session.analysis.finished)
        self.follow(session.month_changed)

    def refresh(self) -> None:
        rostered, finding = self.session.rostered(), self.session.selection.finding
        self._chart, self.sheet.picture, self._first = CreditChart(Month()), None, 0
        if finding and finding.denied:
            work_out = partial(_conflict_chart, finding.denied.month, finding)
        elif rostered:
            work_out = partial(roster_chart, *rostered)
        elif finding:
            work_out = partial(_conflict_chart, self.session.month, finding)
        else:
            self.runner.discard()
            self.excuse("Credits are shown for a conflict or for a roster.")
            return
        self.excuse("")
        self.runner.start(lambda _: work_out(), self._take, self.fail)

    def excuse(self, text: str) -> None:
        super().excuse(text)
        self._tools.setVisible(not text)
        self.sheet.viewport().update()

    def _take(self, chart: CreditChart) -> None:
        self._chart = chart
        about = _ABOUT_A_CONFLICT if any(row.offending for row in chart.rows) else _ABOUT_NO_LIMIT
        about = about if chart.rows else "What is needed, against what there is."
        self._about.setText(_ABOUT_A_ROSTER if chart.rostered else about)
        self.excuse("" if chart.rows or chart.sums else "Nobody’s credit plays a part here.")
        self._first = (self._selected_row() or 0) // self._page() * self._page()
        self._draw()

    def _page(self) -> int:
        return self.sheet.room_for_rows(self._chart) // _TIGHTEST_ROW

    def _draw(self) -> None:
        rows = self._chart.rows
        if not rows and not self._chart.sums:
            return
        last = min(self._first + self._page(), len(rows))
        self.sheet.picture = replace(self._chart, rows=rows[self._first : last])
        self.sheet.viewport().update()
        self._range.setText(f"{self._first + 1:,}–{last:,} of {len(rows):,}")
        for widget in (self._range, self.previous, self.next):
            widget.setVisible(last - self._first < len(rows))
        self.previous.setEnabled(self._first > 0)
        self.next.setEnabled(last < len(rows))

    def _turn(self, pages: int) -> None:
        first = max(0, self._first + pages * self._page())
        if first < len(self._chart.rows) and first != self._first:
            self._first = first
            self._draw()

    def _selected_row(self) -> int | None:
        item = self.session.selection.item
        return next(
            (i for i, r in enumerate(self._chart.rows) if Item(Table.CREW, r.person) == item), None
        )

    def _step(self, rows: int) -> None:
        now = self._selected_row()
        row = self._first if now is None else now + rows
        if 0 <= row < len(self._chart.rows):
            self.session.selection.point_at(Item(Table.CREW, self._chart.rows[row].person))

    def _follow_item(self) -> None:
        if (row := self._selected_row()) is not None:
            self._turn((row - self._first) // self._page())
        self.sheet.viewport().update()
