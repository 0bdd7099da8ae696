"""Painting the ruler and the rows. Only what is in view is drawn."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetrics, QPainter, QPen

from crewiis.charts.palette import Palette
from crewiis.gui.state.items import Item
from crewiis.gui.timeline.axis import DAY, Axis, Day
from crewiis.gui.timeline.lanes import Bar, Lane, Mark, Section
from crewiis.gui.widgets.icons import paint_icon
from crewiis.month.calendar import day_text
from crewiis.month.records import Span

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_HOUR_STEPS = (1, 2, 3, 6, 12)


class _Look(NamedTuple):
    fill: QColor
    outline: QPen
    ink: QColor
    rest: QColor
    hatch: QBrush | None


class Brushes:
    """The fonts, sizes and colours of one theme, made once rather than for each frame."""

    def __init__(self, palette: Palette, font: QFont) -> None:
        self.palette = palette
        self.font = QFont(font)
        self.bold = QFont(font)
        self.bold.setBold(True)
        self.small = QFont(font)
        self.small.setPointSizeF(max(font.pointSizeF() - 1, 7))
        self.metrics, self.small_metrics = QFontMetrics(font), QFontMetrics(self.small)
        self.row_height = self.metrics.height() + 7
        self.ruler_height = 2 * self.metrics.height() + 8
        self._widths: dict[str, int] = {}
        self.looks = {
            Mark.ROTATION: self._look(palette.accent, 0.2),
            Mark.AT_FAULT: self._look(palette.conflict, 1),
            Mark.OPEN: self._look(palette.warning, 0.08, dashed=True),
            Mark.ACTIVITY: self._look(palette.activity, 0.1, hatched=True),
            Mark.ACTIVITY_AT_FAULT: self._look(palette.activity, 1, hatched=True),
            Mark.RELEASED: self._look(palette.muted, 0, dashed=True),
        }

    def _look(
        self, colour: str, strength: float, *, dashed: bool = False, hatched: bool = False
    ) -> _Look:
        palette, solid = self.palette, strength == 1
        outline = QPen(QColor(palette.tint(colour, 1 if solid or dashed else 0.6)), 0)
        outline.setStyle(Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        stripes = QColor(palette.tint(colour, 0.7 if solid else 0.35))
        return _Look(
            QColor(palette.tint(colour, strength)),
            outline,
            QColor(palette.background if solid else palette.ink),
            QColor(palette.tint(colour, 0.55 if solid else 0.35)),
            QBrush(stripes, Qt.BrushStyle.BDiagPattern) if hatched else None,
        )

    def width(self, text: str) -> int:
        """Measure text in the small font."""
        if text not in self._widths:
            self._widths[text] = self.small_metrics.horizontalAdvance(text)
        return self._widths[text]

    def colour(self, name: str, strength: float = 1) -> QColor:
        """Return one of the palette's colours, thinned."""
        return QColor(self.palette.tint(getattr(self.palette, name), strength))


def paint_days(painter: QPainter, brushes: Brushes, axis: Axis, top: float, bottom: float) -> None:
    """Shade the weekends and rule the midnights."""
    weekend, line = brushes.colour("muted", 0.08), brushes.colour("line", 0.7)
    for day in axis.days():
        left = round(axis.x(day.start))
        if day.date.weekday() >= 5:
            painter.fillRect(
                QRectF(left, top, round(axis.x(day.end)) - left, bottom - top), weekend
            )
        if axis.scale * DAY >= 8 or day.date.weekday() == 0:
            painter.fillRect(QRectF(left, top, 1, bottom - top), line)


def paint_critical_period(
    painter: QPainter, brushes: Brushes, axis: Axis, period: Span, top: float, bottom: float
) -> None:
    """Wash the critical period and dash its edges."""
    left = round(axis.x(period[0]))
    right = max(round(axis.x(period[1])), left + 2)
    wash = brushes.colour("conflict")
    wash.setAlpha(24)
    painter.fillRect(QRectF(left, top, right - left, bottom - top), wash)
    painter.setPen(QPen(brushes.colour("ink"), 0, Qt.PenStyle.DashLine))
    painter.drawLines([QLineF(x, top, x, bottom) for x in (left, right)])


def paint_ruler(painter: QPainter, brushes: Brushes, axis: Axis) -> None:
    """Write the days over their hours or, where there is no room for hours, their weekdays."""
    height = brushes.ruler_height
    painter.fillRect(QRectF(axis.left, 0, axis.width, height), brushes.colour("background"))
    paint_days(painter, brushes, axis, 0, height)
    painter.setFont(brushes.small)
    per_day = axis.scale * DAY
    step = next((s for s in _HOUR_STEPS if per_day * s / 24 >= brushes.width("00:00") + 10), None)
    for day in axis.days():
        if step:
            _paint_day_with_hours(painter, brushes, axis, day, step)
        elif per_day >= brushes.width("28") + 1:
            _paint_day(painter, brushes, axis, day)
        elif day.date.weekday() == 0 if per_day >= 7 else day.date.day == 1:
            painter.setPen(brushes.colour("ink"))
            painter.drawText(QPointF(axis.x(day.start) + 3, height - 7), day_text(day.date))


def _paint_day(painter: QPainter, brushes: Brushes, axis: Axis, day: Day) -> None:
    half, per_day = brushes.ruler_height / 2, axis.scale * DAY
    left, weekday = axis.x(day.start), _WEEKDAYS[day.date.weekday()]
    if left < axis.left - per_day / 4 or left + per_day * 3 / 4 > axis.left + axis.width:
        return
    if per_day < brushes.width("28") + 3 and day.date.day % 2 == 0:
        return
    roomy = per_day >= brushes.width("28 May") + 6
    painter.setPen(brushes.colour("ink"))
    text = day_text(day.date) if roomy else str(day.date.day)
    painter.drawText(QRectF(left, 2, per_day, half), Qt.AlignmentFlag.AlignCenter, text)
    painter.setPen(brushes.colour("muted"))
    text = weekday if per_day >= brushes.width("Wed") + 4 else weekday[0]
    painter.drawText(QRectF(left, half - 2, per_day, half), Qt.AlignmentFlag.AlignCenter, text)


def _paint_day_with_hours(
    painter: QPainter, brushes: Brushes, axis: Axis, day: Day, step: int
) -> None:
    height, edge = brushes.ruler_height, axis.left + axis.width
    name = f"{_WEEKDAYS[day.date.weekday()]} {day_text(day.date)}"
    left = max(axis.x(day.start), axis.left) + 4
    if left + brushes.width(name) < min(axis.x(day.end), edge):
        painter.setPen(brushes.colour("ink"))
        painter.drawText(QPointF(left, height / 2 - 3), name)
    painter.setPen(brushes.colour("muted"))
    for hour, minute in axis.hours(day, step):
        x = round(axis.x(minute))
        if axis.left <= x < edge - brushes.width("00:00") - 4:
            painter.drawLine(QLineF(x, height - 5, x, height))
            painter.drawText(QPointF(x + 4, height - 6), f"{hour:02}:00")


def paint_bars(
    painter: QPainter,
    brushes: Brushes,
    axis: Axis,
    bars: Sequence[Bar],
    top: float,
    chosen: Item | None,
) -> None:
    """Draw a row's bars, each with its rest as a thin tail and the fullest label that fits."""
    first, last, scale, edge = axis.first, axis.last, axis.scale, axis.left + axis.width
    origin, height = axis.left - first * scale, brushes.row_height - 5
    baseline = top + 2 + (height + brushes.small_metrics.capHeight()) / 2 + 0.5
    for bar in bars:
        if bar.free < first or bar.start > last:
            continue
        look = brushes.looks[bar.mark]
        left = max(round(origin + bar.start * scale), axis.left - 4)
        right = min(max(round(origin + bar.end * scale) - 1, left + 2), edge + 4)
        if bar.free > bar.end:
            tail = min(origin + bar.free * scale, edge) - right
            painter.fillRect(QRectF(right, top + height / 2, tail, 5), look.rest)
        box = QRectF(left, top + 2, right - left, height)
        painter.setPen(look.outline)
        painter.setBrush(look.fill)
        painter.drawRect(box)
        if look.hatch:
            painter.fillRect(box.adjusted(1, 1, 0, 0), look.hatch)
        text_left = max(left, axis.left) + 2
        room = min(right, edge) - text_left
        if room > 8 and (text := next((t for t in bar.labels if brushes.width(t) <= room), "")):
            if look.hatch:
                plate = QRectF(text_left - 1, top + 4, brushes.width(text) + 2, height - 3)
                painter.fillRect(plate, look.fill)
            painter.setPen(look.ink)
            painter.drawText(QPointF(text_left, baseline), text)
        elif bar.start >= first:
            _paint_label_beside(painter, brushes, axis, bar, bars, baseline)
        if bar.item == chosen:
            painter.setPen(QPen(brushes.colour("ink"), 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(box.adjusted(-1, -1, 2, 2))


def _paint_label_beside(
    painter: QPainter, brushes: Brushes, axis: Axis, bar: Bar, bars: Sequence[Bar], baseline: float
) -> None:
    """Name a bar that is too short for its label, if nothing follows it closely."""
    text = bar.labels[-1]
    clear_until = bar.free + (brushes.width(text) + 14) / axis.scale
    others = (other for other in bars if other is not bar)
    if clear_until < axis.last and all(o.free <= bar.free or o.start > clear_until for o in others):
        painter.setPen(brushes.looks[Mark.RELEASED].outline.color())
        painter.drawText(QPointF(axis.x(bar.free) + 2, baseline), text)


def paint_caption(painter: QPainter, brushes: Brushes, lane: Lane, box: QRectF) -> None:
    """Write a row's caption to the left and its detail to the right."""
    middle, elide = Qt.AlignmentFlag.AlignVCenter, Qt.TextElideMode.ElideRight
    box = box.adjusted(16, 0, -6, 0)
    caption_width = min(brushes.metrics.horizontalAdvance(lane.caption), box.width() * 0.45)
    detail = brushes.small_metrics.elidedText(lane.detail, elide, int(box.width() - caption_width))
    room = int(box.width()) - brushes.width(detail) - 4
    if lane.flagged:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(brushes.colour("conflict"))
        x, y = box.left() - 8, box.center().y()
        painter.drawPolygon([QPointF(x + a, y + b) for a, b in ((-4, 0), (0, -4), (4, 0), (0, 4))])
    painter.setFont(brushes.font)
    painter.setPen(brushes.colour("ink"))
    painter.drawText(box, middle, brushes.metrics.elidedText(lane.caption, elide, room))
    painter.setFont(brushes.small)
    painter.setPen(brushes.colour("conflict" if lane.flagged else "muted"))
    painter.drawText(box, middle | Qt.AlignmentFlag.AlignRight, detail)


def paint_heading(
    painter: QPainter, brushes: Brushes, section: Section, box: QRectF, folded: bool
) -> None:
    """Draw a section's heading across the whole row."""
    painter.fillRect(box, brushes.colour("muted", 0.14))
    arrow = QRectF(box.left() + 3, box.center().y() - 5, 10, 10)
    paint_icon(painter, "next" if folded else "down", arrow, brushes.palette.muted, 3.5)
    painter.setFont(brushes.bold)
    painter.setPen(brushes.colour("ink"))
    painter.drawText(box.adjusted(16, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, section.title)
