"""The scrolling surface of a timeline: what is where, and painting it."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from crewiis.gui.state.items import Item
from crewiis.gui.timeline import painting
from crewiis.gui.timeline.axis import DAY, Axis
from crewiis.gui.timeline.lanes import Bar, Lane, Section
from crewiis.gui.timeline.load_strip import LoadStrip
from crewiis.gui.widgets.theme import colours
from crewiis.month.calendar import day_text, local_time
from crewiis.month.records import Span

_MOST_MEASURED = 300


class Canvas(QAbstractScrollArea):
    """A ruler, rows with their captions in a gutter, and perhaps a load strip at the bottom."""

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.axis = Axis()
        self.brushes = painting.Brushes(colours(), self.font())
        self.rows: list[Lane | Section] = []
        self.cursor_row = -1
        self.chosen: Item | None = None
        self.critical_period: Span | None = None
        self.strip: LoadStrip | None = None
        self._sections: Sequence[Section] | None = None
        self._folded: set[str] = set()
        self._wanted_gutter = 0
        self.horizontalScrollBar().valueChanged.connect(self._scrolled_to)

    def show_sections(self, zone: ZoneInfo, extent: Span, sections: Sequence[Section]) -> None:
        """Show other rows, keeping the zoom and the place."""
        self.axis.zone, self.axis.extent = zone, extent
        self._sections = sections
        lanes = [lane for section in sections for lane in section.lanes if lane.caption]
        measure = self.brushes.metrics.horizontalAdvance
        widths = (
            measure(lane.caption) + self.brushes.width(lane.detail)
            for lane in lanes[:_MOST_MEASURED]
        )
        self._wanted_gutter = max(max(widths, default=0) + 32, measure("Japanese speakers") + 20)
        self._list_rows()

    def clear(self) -> None:
        """Show nothing until there are rows again."""
        self._sections, self.critical_period, self.strip = None, None, None
        self._list_rows()

    def show_strip(self, strip: LoadStrip | None) -> None:
        """Put demand and supply under the rows."""
        self.strip = strip
        self._arrange()

    def toggle(self, section: Section) -> None:
        """Fold a section away, or unfold it."""
        self._folded ^= {section.key}
        self._list_rows()

    def show_span(self, first: float, length: float) -> None:
        """Pan and zoom to a stretch of time."""
        self.axis.show(first, length)
        self._arrange()

    def show_all(self) -> None:
        """Zoom out to the whole month."""
        self.show_span(self.axis.extent[0], self.axis.extent[1] - self.axis.extent[0])

    def zoom(self, factor: float, x: float | None = None) -> None:
        """Magnify around a point, by default the middle."""
        self.axis.zoom(factor, self.axis.left + self.axis.width / 2 if x is None else x)
        self._arrange()

    def reveal(self, row: int, bar: Bar | None = None) -> None:
        """Put the cursor on a row, and scroll no more than it takes to see it and its bar."""
        self.cursor_row = row
        height, scroll = self.brushes.row_height, self.verticalScrollBar()
        lowest = (row + 1) * height - int(self.rows_box().height())
        scroll.setValue(min(max(scroll.value(), lowest), row * height))
        axis = self.axis
        if bar and (bar.end <= axis.first or bar.start >= axis.last):
            axis.show((bar.start + bar.end - axis.length) / 2, axis.length)
        self._arrange()

    def rows_box(self) -> QRectF:
        """Return the part of the viewport between the ruler and the strip."""
        strip = 4 * self.brushes.metrics.height() + 16 if self.strip else 0
        return QRectF(self.viewport().rect()).adjusted(0, self.brushes.ruler_height, 0, -strip)

    def row_box(self, row: int) -> QRectF:
        """Return where a row is, in the viewport."""
        height = self.brushes.row_height
        top = self.brushes.ruler_height + row * height - self.verticalScrollBar().value()
        return QRectF(0, top, self.viewport().width(), height)

    def row_at(self, point: QPointF) -> int | None:
        """Find the row under a point."""
        row = int((point.y() - self.row_box(0).top()) // self.brushes.row_height)
        return row if self.rows_box().contains(point) and row < len(self.rows) else None

    def item_at(self, point: QPointF) -> Item | None:
        """Find the bar under a point, or else what its row stands for."""
        row = self.row_at(point)
        lane = None if row is None else self.rows[row]
        if not isinstance(lane, Lane):
            return None
        minute, slack = self.axis.minute(point.x()), 2 / self.axis.scale
        hits = [bar for bar in lane.bars if bar.start - slack <= minute < bar.free + slack]
        return hits[-1].item if hits and point.x() >= self.axis.left else lane.item

    def _list_rows(self) -> None:
        self.rows = []
        for section in self._sections or ():
            self.rows += [section, *(() if section.key in self._folded else section.lanes)]
        self.cursor_row = min(self.cursor_row, len(self.rows) - 1)
        self._arrange()

    def _arrange(self) -> None:
        axis, width = self.axis, self.viewport().width()
        axis.left = min(self._wanted_gutter, int(width * 0.38))
        axis.width = max(width - axis.left, 1)
        axis.show(axis.first, axis.length)
        across, down = self.horizontalScrollBar(), self.verticalScrollBar()
        across.blockSignals(True)
        across.setRange(0, round(axis.extent[1] - axis.extent[0] - axis.length))
        across.setPageStep(round(axis.length))
        across.setSingleStep(round(axis.length / 20))
        across.setValue(round(axis.first - axis.extent[0]))
        across.blockSignals(False)
        room = max(int(self.rows_box().height()), 1)
        down.setRange(0, max(0, len(self.rows) * self.brushes.row_height - room))
        down.setPageStep(room)
        down.setSingleStep(self.brushes.row_height)
        self.viewport().update()

    def _scrolled_to(self, offset: int) -> None:
        self.axis.show(self.axis.extent[0] + offset, self.axis.length)
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.StyleChange, QEvent.Type.FontChange):
            self.brushes = painting.Brushes(colours(), self.font())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            self.paint(painter)

    def paint(self, painter: QPainter) -> None:
        """Draw what is in view, on the screen or into a picture."""
        brushes, axis = self.brushes, self.axis
        whole, middle = QRectF(self.viewport().rect()), self.rows_box()
        chart = whole.adjusted(axis.left, 0, 0, 0)
        painter.fillRect(whole, brushes.colour("background"))
        if self._sections is None:
            return
        painter.setClipRect(chart)
        painting.paint_days(painter, brushes, axis, middle.top(), whole.bottom())
        self._paint_rows(painter, middle, chart)
        painter.setClipRect(chart)
        painting.paint_ruler(painter, brushes, axis)
        below = QRectF(0, middle.bottom(), whole.width(), whole.bottom() - middle.bottom())
        if self.strip:
            self._paint_critical_period(painter, below)
            self.strip.paint(painter, brushes, axis, below)
        painter.setClipping(False)
        if self.strip:
            below.setWidth(axis.left)
            self.strip.paint_legend(painter, brushes, below)
        for y in (middle.top() - 1, middle.bottom()):
            painter.fillRect(QRectF(0, y, whole.width(), 1), brushes.colour("muted", 0.5))
        self._paint_corner(painter)

    def _paint_rows(self, painter: QPainter, middle: QRectF, chart: QRectF) -> None:
        brushes, height = self.brushes, self.brushes.row_height
        first = self.verticalScrollBar().value() // height
        last = min(len(self.rows), first + int(middle.height() // height) + 2)
        shown = [(self.rows[row], self.row_box(row)) for row in range(first, last)]
        lanes = [(lane, box) for lane, box in shown if isinstance(lane, Lane)]
        painter.setClipRect(middle)
        for lane, box in lanes:
            if lane.item is not None and lane.item == self.chosen:
                painter.fillRect(box, brushes.colour("accent", 0.16))
            if lane.caption:
                painter.fillRect(box.adjusted(0, height - 1, 0, 0), brushes.colour("line", 0.4))
                gutter = QRectF(0, box.top(), self.axis.left, height)
                painting.paint_caption(painter, brushes, lane, gutter)
        painter.setClipRect(middle & chart)
        painter.setFont(brushes.small)
        self._paint_critical_period(painter, middle)
        for lane, box in lanes:
            painting.paint_bars(painter, brushes, self.axis, lane.bars, box.top(), self.chosen)
        painter.setClipRect(middle)
        for section, box in shown:
            if isinstance(section, Section):
                painting.paint_heading(painter, brushes, section, box, section.key in self._folded)
        if self.hasFocus() and self.cursor_row >= 0:
            cursor = self.row_box(self.cursor_row)
            painter.fillRect(QRectF(0, cursor.top(), 3, height), brushes.colour("accent"))
        if not self.rows:
            painter.setFont(brushes.font)
            painter.setPen(brushes.colour("muted"))
            painter.drawText(middle, Qt.AlignmentFlag.AlignCenter, "Nothing matches.")

    def _paint_critical_period(self, painter: QPainter, box: QRectF) -> None:
        if period := self.critical_period:
            top, bottom = box.top(), box.bottom()
            painting.paint_critical_period(painter, self.brushes, self.axis, period, top, bottom)

    def _paint_corner(self, painter: QPainter) -> None:
        """Name the month in view and the time zone."""
        axis, brushes = self.axis, self.brushes
        moment = local_time(int(axis.first + min(axis.length / 2, 15 * DAY)), axis.zone)
        box = QRectF(8, 3, axis.left - 12, brushes.ruler_height - 7)
        painter.setFont(brushes.bold)
        painter.setPen(brushes.colour("ink"))
        name = day_text(moment).split()[1]
        painter.drawText(box, Qt.AlignmentFlag.AlignTop, f"{name} {moment.year}")
        painter.setFont(brushes.small)
        painter.setPen(brushes.colour("muted"))
        zone = f"{axis.zone.key} time"
        if brushes.width(zone) > box.width():
            zone = f"{moment.tzname()} time"
        painter.drawText(box, Qt.AlignmentFlag.AlignBottom, zone)
