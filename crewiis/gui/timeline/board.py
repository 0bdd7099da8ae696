"""A timeline that answers the mouse and the keyboard, and shares the window's selection."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

from crewiis.charts.timeline.lanes import Bar, Lane, Section
from crewiis.gui.state.items import Item, facts
from crewiis.gui.state.session import Session
from crewiis.gui.timeline.canvas import Canvas
from crewiis.gui.views.base import ZOOM_STEP
from crewiis.gui.widgets.text import tooltip


class Board(Canvas):
    """Drag pans, Ctrl and the wheel zoom, arrows walk the bars, and right-click shows a menu."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._grip: tuple[QPointF, float, int] | None = None
        self._dragged = False
        session.selection.item_changed.connect(self.follow_selection)

    def follow_selection(self) -> None:
        """Mark the selected item and, unless it was picked here, bring it into view."""
        item = self._session.selection.item
        if item != self.chosen:
            self.chosen = item
            if place := self.place_of(item):
                self.reveal(*place)
        self.viewport().update()

    def place_of(self, item: Item | None) -> tuple[int, Bar | None] | None:
        """Find the first row that shows an item, and its bar there."""
        for row, lane in enumerate(self.rows):
            if isinstance(lane, Lane) and item is not None:
                bar = next((bar for bar in lane.bars if Item.of(bar.item) == item), None)
                if bar or (lane.item and Item.of(lane.item) == item):
                    return row, bar
        return None

    def step_to_match(self, text: str) -> None:
        """Select the next caption or bar with the text in it, starting over at the end."""
        wanted = text.casefold()
        matches: list[tuple[int, Item, Bar | None]] = []
        for row, lane in enumerate(self.rows):
            if isinstance(lane, Lane):
                bars = [bar for bar in lane.bars if wanted in bar.labels[0].casefold()]
                matches += [(row, Item.of(bar.item), bar) for bar in bars]
                if lane.item and not bars:
                    matches.append((row, Item.of(lane.item), None))
        places = [match[:2] for match in matches]
        here = self.cursor_row, self.chosen
        following = next((i + 1 for i, place in enumerate(places) if place == here), 0)
        if matches:
            row, item, bar = matches[following % len(matches)]
            self.pick(item)
            self.reveal(row, bar)

    def pick(self, item: Item | None) -> None:
        """Select an item, without scrolling to it."""
        self.chosen = item
        self._session.selection.point_at(item)
        self.viewport().update()

    def let_go(self) -> None:
        """Let the press of a button neither pan nor count as a click."""
        self._grip = None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
            self._grip = event.position(), self.axis.first, self.verticalScrollBar().value()
            self._dragged = False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is None:
            return
        point, first, scrolled = self._grip
        moved = event.position() - point
        self._dragged |= moved.manhattanLength() >= QApplication.startDragDistance()
        if self._dragged:
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
            self.verticalScrollBar().setValue(round(scrolled - moved.y()))
            self.show_span(first - moved.x() / self.axis.scale, self.axis.length)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked, self._grip = self._grip is not None and not self._dragged, None
        self.viewport().unsetCursor()
        row = self.row_at(event.position())
        if clicked and row is not None:
            self.cursor_row, lane = row, self.rows[row]
            if isinstance(lane, Section):
                self.toggle(lane)
            else:
                self.pick(self.item_at(event.position()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        notches = event.angleDelta().y() / 120
        over_ruler = event.position().y() < self.rows_box().top()
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier or over_ruler:
            self.zoom(ZOOM_STEP**notches, max(event.position().x(), self.axis.left))
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier and notches:
            self.show_span(self.axis.first - notches * self.axis.length / 8, self.axis.length)
        else:
            super().wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        page = int(self.rows_box().height() // self.row_height)
        key, all_rows = Qt.Key(event.key()), len(self.rows)
        down = {Qt.Key.Key_Down: 1, Qt.Key.Key_PageDown: page, Qt.Key.Key_End: all_rows}
        down |= {Qt.Key.Key_Up: -1, Qt.Key.Key_PageUp: -page, Qt.Key.Key_Home: -all_rows}
        across = {Qt.Key.Key_Right: 1, Qt.Key.Key_Left: -1}
        lane = self.rows[self.cursor_row] if self.cursor_row >= 0 else None
        panning = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if key in down and self.rows:
            self._walk_down(down[key])
        elif key in across and isinstance(lane, Lane) and not panning:
            self._walk_across(lane, across[key])
        elif key in across:
            self.show_span(self.axis.first + across[key] * self.axis.length / 8, self.axis.length)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            if isinstance(lane, Section):
                self.toggle(lane)
            else:
                self.show_menu(self._cursor_point(), by_mouse=False)
        else:
            super().keyPressEvent(event)

    def _walk_down(self, rows: int) -> None:
        row = min(max(self.cursor_row + rows, 0), len(self.rows) - 1)
        lane, bar = self.rows[row], None
        if isinstance(lane, Lane):
            middle = self.axis.first + self.axis.length / 2
            record = lane.item
            if record is None:
                bar = min(lane.bars, key=lambda bar: abs((bar.start + bar.end) / 2 - middle))
                record = bar.item
            self.pick(Item.of(record))
        self.reveal(row, bar)

    def _walk_across(self, lane: Lane, step: int) -> None:
        stops: dict[Item, Bar | None] = {Item.of(lane.item): None} if lane.item else {}
        stops |= {Item.of(bar.item): bar for bar in sorted(lane.bars, key=lambda bar: bar.start)}
        items = list(stops)
        index = items.index(self.chosen) + step if self.chosen in stops else 0
        item = items[min(max(index, 0), len(items) - 1)]
        self.pick(item)
        self.reveal(self.cursor_row, stops[item])

    def _cursor_point(self) -> QPointF:
        return QPointF(self.axis.left, self.row_box(max(self.cursor_row, 0)).bottom())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_mouse = event.reason() != QContextMenuEvent.Reason.Keyboard
        self.show_menu(
            QPointF(event.pos()) if by_mouse else self._cursor_point(), by_mouse=by_mouse
        )

    def show_menu(self, point: QPointF, *, by_mouse: bool) -> None:
        """Offer what can be done with what is under the mouse, or else with what is selected."""
        raise NotImplementedError

    def tip_at(self, point: QPointF) -> str:
        month, minute = self._session.month, self.axis.minute(point.x())
        if self.strip and point.y() > self.rows_box().bottom() and point.x() > self.axis.left:
            words = self.strip.words_at(minute).splitlines()
            return tooltip([month.calendar.instant_text(int(minute)), *words] if words else [])
        item, mark = self.item_at(point), self.mark_at(point)
        row = item.row(month) if item else None
        lines = facts(month, row) if row else []
        lines[1:1] = (f"Broken: {fault.text}" for fault in (mark.faults if mark else ()))
        return tooltip(lines)
