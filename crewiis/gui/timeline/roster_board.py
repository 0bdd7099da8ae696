"""The roster's board, on which a rotation can be dragged to another line."""

from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication

from crewiis.charts.surface import Box, Look
from crewiis.gui.state.jobs import JobRunner
from crewiis.gui.state.session import Session
from crewiis.gui.timeline.lines_board import LinesBoard
from crewiis.gui.widgets.theme import paint_icon
from crewiis.month.records import Person, Rotation
from crewiis.month.words import counted
from crewiis.workflows.ask import MoveQuestion
from crewiis.workflows.moves import Move, ready_takers

_SCROLL_MS = 40


@dataclass
class Carried:
    """A seat on its way to another line. `ready` is None until it is worked out."""

    rotation: Rotation
    giver: str | None
    allowed: set[str]
    point: QPointF
    ready: set[str] | None = None


class RosterBoard(LinesBoard):
    """`hinted` has what to say while a rotation is dragged, or why it can't be, or nothing."""

    hinted = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.carried: Carried | None = None
        self._pressed: QPointF | None = None
        self._takers = JobRunner(self)
        self._scroller = QTimer(self, interval=_SCROLL_MS)
        self._scroller.timeout.connect(self._scroll_at_the_edge)
        session.month_changed.connect(self._put_down)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        is_plain = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
        item, session = self.item_at(event.position()), self._session
        self._put_down()
        self.hinted.emit("")
        if is_plain and item and isinstance(item.row(session.month), Rotation):
            if session.has_roster:
                session.kept.hold()
            self._pressed = event.position()
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self.carried:
            self.carried.point = point
            self.viewport().update()
        elif self._pressed is None:
            super().mouseMoveEvent(event)
        elif (point - self._pressed).manhattanLength() >= QApplication.startDragDistance():
            self._pick_up(self._pressed, point)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        carried, taker = self.carried, self.person_in(self.row_at(event.position()))
        self._put_down()
        if carried and taker and taker.id != carried.giver:
            self.cursor_row = self.row_at(event.position()) or 0
            move = Move(carried.rotation.id, taker.id, carried.giver)
            self._session.ask(MoveQuestion(move), act=True)
        super().mouseReleaseEvent(event)

    def event(self, event: QEvent) -> bool:
        # Esc would otherwise go to Stop.
        if isinstance(event, QKeyEvent) and self.carried and event.key() == Qt.Key.Key_Escape:
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                self._put_down()
            return True
        return super().event(event)

    def _pick_up(self, pressed: QPointF, point: QPointF) -> None:
        month, item = self._session.month, self.item_at(pressed)
        trip, giver = item and item.row(month), self.person_in(self.row_at(pressed))
        if not isinstance(trip, Rotation):
            return
        if refusal := self._refusal(trip):
            self.let_go()
            self._pressed = None
            self.pick(item)
            self.viewport().setCursor(Qt.CursorShape.ForbiddenCursor)
            self.hinted.emit(refusal)
            return
        allowed = set(month.eligible(trip)).difference((month.roster or {}).get(trip.id, ()))
        carried = self.carried = Carried(trip, giver.id if giver else None, allowed, point)

        def mark(ready: set[str]) -> None:
            carried.ready = ready
            self.hinted.emit(_hint(trip, len(ready)))
            self.viewport().update()

        self.let_go()
        self.pick(item)
        self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
        self._scroller.start()
        self._takers.start(
            lambda _: ready_takers(month, trip.id, carried.giver), mark, lambda _: None
        )

    def _refusal(self, trip: Rotation) -> str:
        session = self._session
        if trip.id in session.month.begun:
            began = session.month.calendar.instant_text(trip.span[0])
            return f"{trip.id} began at {began}, so it stays with its crew and can’t be dragged."
        if session.selection.preview:
            return "This is a preview, so nothing in it can be dragged."
        return "" if session.has_roster else "Trips can be dragged once the roster is legal."

    def _put_down(self) -> None:
        self._pressed = None
        if self.carried:
            self.carried = None
            self._takers.discard()
            self._scroller.stop()
            self.viewport().unsetCursor()
            self.viewport().update()
            self.hinted.emit("")

    def _scroll_at_the_edge(self) -> None:
        if self.carried:
            area, y, margin = self.rows_box(), self.carried.point.y(), self.row_height / 2
            beyond = min(y - area.top() - margin, 0) + max(y - area.bottom() + margin, 0)
            self.verticalScrollBar().setValue(self.verticalScrollBar().value() + round(beyond))

    def paint(self, painter: QPainter) -> None:
        super().paint(painter)
        if self.carried:
            area = self.rows_box()
            for row in self.rows_in_view():
                if (person := self.person_in(row)) and person.id != self.carried.giver:
                    self.brushes.clip(Box(0, area.top(), area.width(), area.height()))
                    self._paint_line(painter, self.carried, person, self.row_box(row))
            self._paint_carried(self.carried)

    def _paint_line(self, painter: QPainter, carried: Carried, person: Person, box: QRectF) -> None:
        """Tick a line that has room for the rotation. Fade and cross one that may not have it."""
        surface, palette = self.brushes, self.brushes.palette
        place = QRectF(2, box.center().y() - 6, 12, 12)
        if person.id not in carried.allowed:
            surface.box((0, box.top(), box.width(), box.height()), Look(f"{palette.background}b0"))
            paint_icon(painter, "cross", place, palette.muted, 3)
        elif person.id in (carried.ready or ()):
            surface.box((0, box.top(), box.width(), box.height()), Look(f"{palette.good}24"))
            paint_icon(painter, "tick", place, palette.good, 4.5)
            slot = self._slot(carried.rotation, box.center().y())
            surface.box(slot, Look(outline=palette.good, weight=2, dashed=True))

    def _paint_carried(self, carried: Carried) -> None:
        surface, palette, row = self.brushes, self.brushes.palette, self.row_at(carried.point)
        y = carried.point.y() if row is None else self.row_box(row).center().y()
        slot = self._slot(carried.rotation, y)
        surface.box(slot, Look(palette.accent, palette.ink))
        if taker := self.person_in(row):
            words = _verdict(carried, taker)
            width, area = surface.width(words) + 10, self.rows_box()
            x = slot.x + slot.width + 6
            x = x if x + width < area.right() else max(slot.x - width - 6, 0)
            surface.box((x, slot.y, width, slot.height), Look(palette.panel, palette.muted))
            surface.text((x + 5, y), words, palette.ink)

    def _slot(self, rotation: Rotation, y: float) -> Box:
        left, right = (max(self.axis.x(minute), self.axis.left) for minute in rotation.bare_span)
        height = self.row_height - 4
        return Box(round(left), round(y - height / 2), max(round(right - left), 4), height)


def _verdict(carried: Carried, taker: Person) -> str:
    trip, name = carried.rotation.id, taker.name or taker.label
    if taker.id == carried.giver:
        return trip
    if taker.id not in carried.allowed:
        return f"{name} can’t take {trip}"
    is_ready = carried.ready is None or taker.id in carried.ready
    return f"{trip} to {name}" if is_ready else f"{trip} to {name}, if room can be made"


def _hint(trip: Rotation, ready: int) -> str:
    if not ready:
        return f"No line has room for {trip.id}, so other rotations would move too. Esc cancels."
    who = counted(ready, "line has", "lines have")
    return f"✓ {who} room for {trip.id}. On any other, more rotations would move. Esc cancels."
