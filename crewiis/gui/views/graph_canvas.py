"""Painting a conflict graph, and finding one's way in it with mouse and keyboard."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFont,
    QFontMetricsF,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QToolTip

from crewiis.charts.nodes import Node, NodeKind
from crewiis.gui.views.base import ZOOM_STEP
from crewiis.gui.widgets.theme import colours

_MARGIN = 14
_LEGEND_HEIGHT = 26
# Scrolling down is easier than across, so width may shrink the words a little more.
_SMALLEST_ACROSS, _SMALLEST_DOWN, _LARGEST_FIT = 0.8, 0.9, 1.35


@dataclass(frozen=True)
class Drawing:
    """A graph that is laid out. Each edge is its two nodes and its curve."""

    boxes: Mapping[Node, QRectF]
    edges: Sequence[tuple[Node, Node, QPainterPath]]
    tips: Mapping[Node, str]
    width: float = 1
    height: float = 1


def _font(base: QFont, pixels: int, *, bold: bool = False) -> QFont:
    font = QFont(base)
    font.setPixelSize(pixels)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def _paint_shape(painter: QPainter, kind: NodeKind, box: QRectF, neighbour: bool = False) -> None:
    """Give each kind a shape as well as a colour."""
    palette = colours()
    colour = kind.colour(palette)
    pen = QPen(QColor(colour), 1.2, Qt.PenStyle.DashLine if neighbour else Qt.PenStyle.SolidLine)
    painter.setPen(pen)
    painter.setBrush(QColor(palette.tint(colour, 0 if neighbour else 0.11)))
    left, right, top, bottom = box.left(), box.right(), box.top(), box.bottom()
    cut, middle = box.height() / 4, box.center().y()
    corners = {
        NodeKind.NEED: (
            *((left, middle), (left + cut, top), (right - cut, top)),
            *((right, middle), (right - cut, bottom), (left + cut, bottom)),
        ),
        NodeKind.OVERLAP: (
            *((left, top), (right - cut, top), (right, middle)),
            *((right - cut, bottom), (left, bottom)),
        ),
        NodeKind.LIMIT: (
            *((left, middle), (left + cut, top), (right, top)),
            *((right, bottom), (left + cut, bottom)),
        ),
    }
    if kind in corners:
        painter.drawPolygon([QPointF(*corner) for corner in corners[kind]])
    else:
        radius = {NodeKind.PERSON: box.height() / 2, NodeKind.ACTIVITY: cut}.get(kind, 0)
        painter.drawRoundedRect(box, radius, radius)


def _paint_diamond(painter: QPainter, centre: QPointF) -> None:
    painter.setPen(QPen(QColor(colours().background), 1))
    painter.setBrush(QColor(colours().conflict))
    painter.drawPolygon([centre + QPointF(*step) for step in ((-6, 0), (0, -6), (6, 0), (0, 6))])


class GraphCanvas(QAbstractScrollArea):
    """Fits the drawing to its size until the user zooms."""

    picked = Signal(object)
    opened = Signal(object)
    menu_wanted = Signal(object, QPoint)

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Conflict graph")
        self.drawing = Drawing({}, (), {})
        self.current: Node | None = None
        self.scale = 1.0
        self._fitted = True
        self._grip: QPointF | None = None

    def show_drawing(self, drawing: Drawing) -> None:
        """Replace the graph."""
        self.drawing = drawing
        self._arrange()

    def mark(self, node: Node | None) -> None:
        """Outline a node and its edges, and scroll to it."""
        self.current = node
        if node is not None and node in self.drawing.boxes:
            box, room = self.box_of(node), self._room()
            for bar, before, after in (
                (self.horizontalScrollBar(), box.left() - _MARGIN, box.right() - room.right()),
                (self.verticalScrollBar(), box.top() - _MARGIN, box.bottom() - room.bottom()),
            ):
                bar.setValue(bar.value() + round(min(before, 0) or max(after, 0)))
        self.viewport().update()

    def zoom(self, factor: float) -> None:
        """Magnify around the middle."""
        middle = (self._room().center() - self._origin()) / self.scale
        self._fitted, self.scale = False, min(max(self.scale * factor, 0.2), 4)
        self._arrange()
        corner = middle * self.scale - self._room().center()
        self.horizontalScrollBar().setValue(round(corner.x()) + _MARGIN)
        self.verticalScrollBar().setValue(round(corner.y()) + _MARGIN)

    def fit(self) -> None:
        """Show as much as can be read."""
        self._fitted = True
        self._arrange()

    def box_of(self, node: Node) -> QRectF:
        """Return where a node is, in the viewport."""
        box = self.drawing.boxes[node]
        return QRectF(self._origin() + box.topLeft() * self.scale, box.size() * self.scale)

    def node_at(self, point: QPointF) -> Node | None:
        """Find the node under a point."""
        return next((n for n in self.drawing.boxes if self.box_of(n).contains(point)), None)

    def _room(self) -> QRectF:
        return QRectF(self.viewport().rect()).adjusted(0, 0, 0, -self._legend_height())

    def _origin(self) -> QPointF:
        room, drawing = self._room(), self.drawing
        x = max((room.width() - drawing.width * self.scale) / 2, _MARGIN)
        y = max((room.height() - drawing.height * self.scale) / 2, _MARGIN)
        return QPointF(x - self.horizontalScrollBar().value(), y - self.verticalScrollBar().value())

    def _arrange(self) -> None:
        room, drawing = self._room().adjusted(0, 0, -2 * _MARGIN, -2 * _MARGIN), self.drawing
        if self._fitted:
            across, down = room.width() / drawing.width, room.height() / drawing.height
            self.scale = min(max(across, _SMALLEST_ACROSS), max(down, _SMALLEST_DOWN), _LARGEST_FIT)
        for bar, needed, available in (
            (self.horizontalScrollBar(), drawing.width, room.width()),
            (self.verticalScrollBar(), drawing.height, room.height()),
        ):
            bar.setRange(0, max(0, int(needed * self.scale - available)))
            bar.setPageStep(int(available))
            bar.setSingleStep(24)
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            self.paint(painter)

    def paint(self, painter: QPainter) -> None:
        """Draw what is in view, on the screen or into a picture."""
        palette = colours()
        painter.fillRect(self.viewport().rect(), QColor(palette.background))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.save()
        painter.translate(self._origin())
        painter.scale(self.scale, self.scale)
        plain = QPen(QColor(palette.tint(palette.muted, 0.55)), 1)
        lit = [curve for *ends, curve in self.drawing.edges if self.current in ends]
        for *_, curve in self.drawing.edges:
            painter.strokePath(curve, plain)
        for curve in lit:
            painter.strokePath(curve, QPen(QColor(palette.ink), 2))
        for node, box in self.drawing.boxes.items():
            self._paint_node(painter, node, box)
        painter.restore()
        self._paint_legend(painter)

    def _paint_node(self, painter: QPainter, node: Node, box: QRectF) -> None:
        palette = colours()
        if node.is_group:
            _paint_shape(painter, node.kind, box.translated(3, 3), node.neighbour)
        _paint_shape(painter, node.kind, box, node.neighbour)
        if node == self.current:
            painter.setPen(QPen(QColor(palette.ink), 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(box.adjusted(-3, -3, 3, 3), 4, 4)
        if node.rules:
            _paint_diamond(painter, box.topRight() + QPointF(-2, 2))
        words = box.adjusted(7, 3, -7, -3)
        for text, pixels, ink, side in (
            (node.title, 12, palette.ink, Qt.AlignmentFlag.AlignTop),
            (node.detail, 11, palette.muted, Qt.AlignmentFlag.AlignBottom),
        ):
            font = _font(self.font(), pixels)
            if QFontMetricsF(font).horizontalAdvance(text) > words.width():
                font = _font(self.font(), pixels - 1)
            shown = QFontMetricsF(font).elidedText(text, Qt.TextElideMode.ElideRight, words.width())
            painter.setFont(font)
            painter.setPen(QColor(ink))
            place = side if node.detail else Qt.AlignmentFlag.AlignVCenter
            painter.drawText(words, place | Qt.AlignmentFlag.AlignHCenter, shown)

    def _legend(self) -> list[tuple[str, QPointF]]:
        """Place the legend's entries, in as many lines as they need."""
        nodes = self.drawing.boxes
        names = [str(kind) for kind in NodeKind if any(node.kind is kind for node in nodes)]
        names += ["Rule in the conflict"]
        names += ["Neighbour"] if any(node.neighbour for node in nodes) else []
        metrics, x, y, entries = QFontMetricsF(_font(self.font(), 11)), 10.0, 0.0, []
        for name in names:
            width = metrics.horizontalAdvance(name) + 36
            if x + width > self.viewport().width() + 10:
                x, y = 10, y + 18
            entries.append((name, QPointF(x, y)))
            x += width
        return entries

    def _legend_height(self) -> float:
        return _LEGEND_HEIGHT + self._legend()[-1][1].y()

    def _paint_legend(self, painter: QPainter) -> None:
        palette, top = colours(), self._room().bottom()
        band = QRectF(0, top, self.viewport().width(), self._legend_height())
        painter.fillRect(band, QColor(palette.panel))
        painter.setFont(_font(self.font(), 11))
        kinds = {str(kind): kind for kind in NodeKind}
        for name, corner in self._legend():
            swatch = QRectF(corner.x(), top + corner.y() + 7, 20, 12)
            if name in kinds or name == "Neighbour":
                _paint_shape(painter, kinds.get(name, NodeKind.ROTATION), swatch, name not in kinds)
            else:
                _paint_diamond(painter, swatch.center() + QPointF(4, 0))
            painter.setPen(QColor(palette.ink))
            painter.drawText(QPointF(swatch.right() + 5, swatch.bottom() - 2), name)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._grip = event.position()
            self.picked.emit(self.node_at(event.position()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is not None:
            moved, self._grip = (event.position() - self._grip).toPoint(), event.position()
            self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() - moved.x())
            self.verticalScrollBar().setValue(self.verticalScrollBar().value() - moved.y())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if node := self.node_at(event.position()):
            self.opened.emit(node)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(ZOOM_STEP ** (event.angleDelta().y() / 240))
        else:
            super().wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        steps = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0)}
        steps |= {Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}
        key = Qt.Key(event.key())
        if key in steps and self.drawing.boxes:
            self.picked.emit(self._next_node(*steps[key]))
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.current:
            self.opened.emit(self.current)
        elif key == Qt.Key.Key_Space and self.current:
            self._ask_for_menu(self.current)
        else:
            super().keyPressEvent(event)

    def _next_node(self, across: int, down: int) -> Node:
        """Find the nearest node in the same column, or in the next one."""
        boxes = self.drawing.boxes
        if self.current is None or self.current not in boxes:
            return next(iter(boxes))
        here = boxes[self.current]
        ahead = {
            node: (abs(box.x() - here.x()), abs(box.y() - here.y()))
            for node, box in boxes.items()
            if (box.x() - here.x()) * across > 0
            or (box.x() == here.x() and (box.y() - here.y()) * down > 0)
        }
        return min(ahead, key=ahead.__getitem__, default=self.current)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_key = event.reason() == QContextMenuEvent.Reason.Keyboard
        if node := self.current if by_key else self.node_at(QPointF(event.pos())):
            self.picked.emit(node)
            self._ask_for_menu(node)

    def _ask_for_menu(self, node: Node) -> None:
        corner = self.box_of(node).bottomLeft().toPoint()
        self.menu_wanted.emit(node, self.viewport().mapToGlobal(corner))

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            node = self.node_at(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), self.drawing.tips[node] if node else "", self)
            return True
        return super().viewportEvent(event)
