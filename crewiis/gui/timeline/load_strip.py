"""Demand against supply, under the timeline."""

from bisect import bisect_right
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from crewiis.explain.explanation import Load
from crewiis.gui.timeline.axis import Axis
from crewiis.gui.timeline.painting import Brushes
from crewiis.month.words import counted


class LoadStrip:
    """Seats to fill as an area, people free as a line, and solid colour where they fall short."""

    def __init__(self, steps: Sequence[Load], title: str, caption: str = "") -> None:
        self.title, self.caption = title, caption
        self._steps = steps
        self._minutes = [step.minute for step in steps]
        self._peak = max((max(step.demand, step.supply) for step in steps[:-1]), default=0) or 1
        spans = list(zip(steps[:-1], self._minutes[1:], strict=True))
        self._demand = [QPointF(x, s.demand) for s, end in spans for x in (s.minute, end)]
        self._supply = [QPointF(x, s.supply) for s, end in spans for x in (s.minute, end)]
        self._short = [(step, end) for step, end in spans if step.demand > step.supply]

    def is_short_at(self, minute: int) -> bool:
        """Tell whether more people are needed than are free."""
        return any(step.minute <= minute < end for step, end in self._short)

    def words_at(self, minute: float) -> str:
        """Say how things stand at an instant; nothing outside the profile."""
        index = bisect_right(self._minutes, minute) - 1
        if not 0 <= index < len(self._steps) - 1:
            return ""
        step = self._steps[index]
        return f"{step.demand:,} needed, {counted(step.supply, 'person', 'people')} free"

    def paint(self, painter: QPainter, brushes: Brushes, axis: Axis, box: QRectF) -> None:
        """Draw the chart right of the gutter, and its caption above it."""
        line = brushes.metrics.height()
        plot = QRectF(axis.left, box.top() + line + 10, axis.width, box.height() - line - 13)
        unit = plot.height() / self._peak
        first = max(bisect_right(self._minutes, axis.first) - 1, 0)
        window = slice(2 * first, 2 * bisect_right(self._minutes, axis.last))
        if demand := self._demand[window]:
            painter.save()
            painter.translate(axis.x(0), plot.bottom())
            painter.scale(axis.scale, -unit)
            floor = [QPointF(demand[-1].x(), 0), QPointF(demand[0].x(), 0)]
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(brushes.colour("accent", 0.4))
            painter.drawPolygon(QPolygonF(demand + floor))
            painter.setPen(QPen(brushes.colour("ink"), 0))
            painter.drawPolyline(QPolygonF(self._supply[window]))
            painter.restore()
        for step, end in self._short:
            left, top = axis.x(step.minute), plot.bottom() - step.demand * unit
            width = max(axis.x(end) - left, 3)
            height = max((step.demand - step.supply) * unit, 4)
            painter.fillRect(QRectF(left, top, width, height), brushes.colour("conflict"))
        self._paint_caption(
            painter, brushes, QRectF(axis.left + 4, box.top() + 4, axis.width, line)
        )

    def _paint_caption(self, painter: QPainter, brushes: Brushes, box: QRectF) -> None:
        elide = Qt.TextElideMode.ElideRight
        text = brushes.small_metrics.elidedText(self.caption, elide, int(box.width()) - 8)
        box.setWidth(brushes.width(text) + 2)
        painter.fillRect(box, brushes.colour("background"))
        painter.setFont(brushes.small)
        painter.setPen(brushes.colour("conflict"))
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)

    def paint_legend(self, painter: QPainter, brushes: Brushes, box: QRectF) -> None:
        """Name the marks, in the gutter."""
        line, left = brushes.metrics.height() + 1, box.left() + 8
        painter.setFont(brushes.font)
        painter.setPen(brushes.colour("ink"))
        title = brushes.metrics.elidedText(
            self.title, Qt.TextElideMode.ElideRight, int(box.width()) - 12
        )
        painter.drawText(QPointF(left, box.top() + line + 1), title)
        painter.setFont(brushes.small)
        for row, (name, colour) in enumerate(
            (
                ("needed", brushes.colour("accent", 0.4)),
                ("free", None),
                ("short", brushes.colour("conflict")),
            )
        ):
            y = box.top() + line * (row + 2) + 2
            painter.setPen(brushes.colour("ink"))
            if colour is None:
                painter.drawLine(QLineF(left, y - 4, left + 13, y - 4))
            else:
                painter.fillRect(QRectF(left, y - 8, 14, 9 if row == 0 else 5), colour)
            painter.setPen(brushes.colour("muted"))
            painter.drawText(QPointF(left + 20, y), name)
        scale = box.adjusted(0, line + 4, -5, 0)
        right = Qt.AlignmentFlag.AlignRight
        painter.drawText(scale, right | Qt.AlignmentFlag.AlignTop, f"{self._peak:,}")
        painter.drawText(scale, right | Qt.AlignmentFlag.AlignBottom, "0")
