"""The scrolling surface of a timeline: what is in view, and where."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from crewiis.charts.surface import CENTRE, NORMAL, Box, Look
from crewiis.charts.timeline.axis import Axis
from crewiis.charts.timeline.lanes import Bar, Lane, Section
from crewiis.charts.timeline.painting import Strip, TimelinePainter, gutter_width, heights
from crewiis.charts.timeline.strips import LoadStrip, TotalStrip
from crewiis.gui.state.items import Item
from crewiis.gui.widgets.screen import DrawingArea
from crewiis.gui.widgets.theme import paint_icon
from crewiis.month.intervals import Span
from crewiis.month.rules.rule import Subject


class Canvas(DrawingArea):
    """A ruler, rows with their captions in a gutter, and perhaps a load strip at the bottom."""

    def __init__(self) -> None:
        super().__init__()
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.axis = Axis()
        self.rows: list[Lane | Section] = []
        self.cursor_row = -1
        self.chosen: Item | None = None
        self.critical_period: Span | None = None
        self._load: LoadStrip | None = None
        self._total: TotalStrip | None = None
        self._sections: Sequence[Section] | None = None
        self._folded: set[str] = set()
        self._wanted_gutter = 0
        self.horizontalScrollBar().valueChanged.connect(self._scrolled_to)

    @property
    def row_height(self) -> int:
        """In pixels."""
        return heights(self.brushes)[1]

    @property
    def strip(self) -> Strip | None:
        """What is under the rows: a person's total if there is one, or else the load."""
        return self._total or self._load

    def show_sections(self, axis: Axis, sections: Sequence[Section]) -> None:
        """Show other rows on their month's axis, keeping the zoom and the place."""
        axis.first, axis.length, self.axis = self.axis.first, self.axis.length, axis
        self._sections = sections
        self._wanted_gutter = gutter_width(self.brushes, sections)
        self._list_rows()

    def clear(self) -> None:
        """Show nothing until there are rows again."""
        self._sections = self.critical_period = self._load = self._total = None
        self._list_rows()

    def show_strip(self, strip: LoadStrip | None) -> None:
        """Put demand and supply under the rows."""
        self._load = strip
        self._arrange()

    def show_total(self, strip: TotalStrip | None) -> None:
        """Put a person's rolling total in the load's place, or take it away."""
        grows = self.strip is None and strip is not None
        self._total = strip
        self._arrange()
        if grows and self.cursor_row >= 0:
            self.reveal(self.cursor_row)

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
        self.show_span(self.axis.home[0], self.axis.home[1] - self.axis.home[0])

    def zoom(self, factor: float, x: float | None = None) -> None:
        """Magnify around a point, by default the middle."""
        self.axis.zoom(factor, self.axis.left + self.axis.width / 2 if x is None else x)
        self._arrange()

    def reveal(self, row: int, bar: Bar | None = None) -> None:
        """Put the cursor on a row, and scroll no more than it takes to see it and its bar."""
        self.cursor_row = row
        height, scroll = self.row_height, self.verticalScrollBar()
        lowest = (row + 1) * height - int(self.rows_box().height())
        scroll.setValue(min(max(scroll.value(), lowest), row * height))
        axis = self.axis
        if bar and (bar.end <= axis.first or bar.start >= axis.last):
            axis.show((bar.start + bar.end - axis.length) / 2, axis.length)
        self._arrange()

    def rows_box(self) -> QRectF:
        """Return the part of the viewport between the ruler and the strip."""
        ruler, _, strip = heights(self.brushes)
        return QRectF(self.viewport().rect()).adjusted(0, ruler, 0, -strip if self.strip else 0)

    def row_box(self, row: int) -> QRectF:
        """Return where a row is, in the viewport."""
        ruler, height, _ = heights(self.brushes)
        top = ruler + row * height - self.verticalScrollBar().value()
        return QRectF(0, top, self.viewport().width(), height)

    def rows_in_view(self) -> range:
        """Number the rows that can be seen, if only in part."""
        first = self.verticalScrollBar().value() // self.row_height
        room = int(self.rows_box().height() // self.row_height)
        return range(first, min(len(self.rows), first + room + 2))

    def row_at(self, point: QPointF) -> int | None:
        """Find the row under a point."""
        row = int((point.y() - self.row_box(0).top()) // self.row_height)
        return row if self.rows_box().contains(point) and row < len(self.rows) else None

    def mark_at(self, point: QPointF) -> Bar | Lane | None:
        """Find the bar under a point, or else its row."""
        row = self.row_at(point)
        lane = None if row is None else self.rows[row]
        if not isinstance(lane, Lane):
            return None
        minute, slack = self.axis.minute(point.x()), 2 / self.axis.scale
        hits = [bar for bar in lane.bars if bar.start - slack <= minute < bar.free + slack]
        return hits[-1] if hits and point.x() >= self.axis.left else lane

    def item_at(self, point: QPointF) -> Item | None:
        """Find what the bar or else the row under a point stands for."""
        mark = self.mark_at(point)
        return Item.of(mark.item) if mark and mark.item else None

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
        down.setRange(0, max(0, len(self.rows) * self.row_height - room))
        down.setPageStep(room)
        down.setSingleStep(self.row_height)
        self.viewport().update()

    def _scrolled_to(self, offset: int) -> None:
        self.axis.show(self.axis.extent[0] + offset, self.axis.length)
        self.viewport().update()

    def resizeEvent(self, event: QEvent) -> None:
        self._arrange()

    def paint(self, painter: QPainter) -> None:
        super().paint(painter)
        if self._sections is None:
            return
        surface, middle, height = self.brushes, self.rows_box(), self.row_height
        top = self.row_box(0).top()
        shown = [
            (self.rows[n], Box(0, top + n * height, middle.width(), height))
            for n in self.rows_in_view()
        ]
        picture = TimelinePainter(
            surface, self.axis, self.critical_period, self.strip, self._is_chosen
        )
        picture.paint(shown, self.viewport().height())
        painter.setClipRect(middle)
        for section, box in shown:
            if isinstance(section, Section):
                arrow = "next" if section.key in self._folded else "down"
                place = QRectF(3, box.y + height / 2 - 5, 10, 10)
                paint_icon(painter, arrow, place, surface.palette.muted, 3.5)
        if self.hasFocus() and self.cursor_row >= 0:
            surface.box(
                (0, top + self.cursor_row * height, 3, height), Look(surface.palette.accent)
            )
        if not self.rows:
            centre = middle.center().x(), middle.center().y()
            surface.text(centre, "Nothing matches.", surface.palette.muted, NORMAL, CENTRE)

    def _is_chosen(self, record: Subject) -> bool:
        chosen = self.chosen
        return chosen is not None and record.id == chosen.id and Item.of(record) == chosen
