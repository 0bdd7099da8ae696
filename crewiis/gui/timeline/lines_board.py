"""A timeline on which people and days can be selected, and asked about."""

from datetime import date, timedelta

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter

from crewiis.charts.surface import Box, Look
from crewiis.charts.timeline.lanes import Bar, Lane
from crewiis.gui.state.items import Item
from crewiis.gui.state.selection import Spot
from crewiis.gui.state.session import Session
from crewiis.gui.timeline.board import Board
from crewiis.gui.widgets.relaxing import pop_up, rule_menu
from crewiis.gui.widgets.spot_menu import add_spot_actions
from crewiis.month.calendar import local_time
from crewiis.month.edits import Block
from crewiis.month.records import Person

_SHIFT, _CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
_STEPS = {
    Qt.Key.Key_Up: (-1, 0),
    Qt.Key.Key_Down: (1, 0),
    Qt.Key.Key_Left: (0, -1),
    Qt.Key.Key_Right: (0, 1),
}
_Cell = tuple[int, date]
"""A row and a day."""


class LinesBoard(Board):
    """Shift and a drag, or Ctrl+Shift and arrows, mark a block. Ctrl and a click add a person."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._corners: tuple[_Cell, _Cell] | None = None
        self._is_marking = False
        session.selection.block_changed.connect(self._follow_block)

    def person_in(self, row: int | None) -> Person | None:
        """Find whose line a row is."""
        lane = self.rows[row] if row is not None and 0 <= row < len(self.rows) else None
        return lane.item if isinstance(lane, Lane) and isinstance(lane.item, Person) else None

    def day_at(self, x: float) -> date:
        """Find the day at a place across, or the nearest one in view."""
        minute = min(max(self.axis.minute(x), self.axis.first), self.axis.last - 1)
        return local_time(int(minute), self.axis.zone).date()

    def spot(self, point: QPointF | None = None) -> Spot:
        """Say what is selected, with the day under a point."""
        row = self.cursor_row if point is None else self.row_at(point)
        person = self.person_in(row)
        day = self.day_at(point.x()) if point and point.x() >= self.axis.left else None
        return self._session.selection.spot(self._session.month, person.id if person else None, day)

    def show_menu(self, point: QPointF, *, by_mouse: bool) -> None:
        session, block = self._session, self._session.selection.block
        if by_mouse:
            row = self.row_at(point)
            self.cursor_row = self.cursor_row if row is None else row
            person, day = self.person_in(row), self.day_at(point.x())
            within = block and person and person.id in block.people
            if not (block and within and block.first <= day <= block.last):
                session.selection.mark(None)
                self.pick(self.item_at(point))
        spot, item = self.spot(point if by_mouse else None), self.chosen
        lane = self.rows[self.cursor_row] if self.cursor_row >= 0 else None
        marks: list[Bar | Lane] = [*lane.bars, lane] if isinstance(lane, Lane) else []
        faults = (f for m in marks if m.item and Item.of(m.item) == item for f in m.faults)
        broken = [fault.rule for fault in faults if fault.rule]
        if session.selection.block:
            item, broken = None, []
        menu = rule_menu(self, session, item, broken, spot.block.first if spot.has_days else None)
        add_spot_actions(menu, self.window(), session, spot)
        pop_up(menu, self.viewport().mapToGlobal(point.toPoint()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, keys, selection = event.position(), event.modifiers(), self._session.selection
        row = self.row_at(point)
        person, is_left = self.person_in(row), event.button() == Qt.MouseButton.LeftButton
        if row is None or person is None or not is_left or not keys & (_SHIFT | _CTRL):
            selection.mark(None if is_left else selection.block)
            super().mousePressEvent(event)
        elif keys & _CTRL and (block := selection.block):
            others = [other for other in block.people if other != person.id]
            people = others if person.id in block.people else [*others, person.id]
            selection.mark(block._replace(people=people) if people else None)
        else:
            self._is_marking, cell = True, (row, self.day_at(point.x()))
            self._mark(cell, cell)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._is_marking and self._corners:
            anchor, (row, _) = self._corners
            under = self.row_at(event.position())
            self._mark(anchor, (row if under is None else under, self.day_at(event.position().x())))
        else:
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._is_marking = False
        super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step, keys = _STEPS.get(Qt.Key(event.key())), event.modifiers()
        if step is None or keys & (_SHIFT | _CTRL) != _SHIFT | _CTRL:
            if step is not None and not keys & _SHIFT:
                self._session.selection.mark(None)
            super().keyPressEvent(event)
        elif self._corners:
            anchor, (row, day) = self._corners
            period = self._session.month.calendar.period
            day = min(max(day + timedelta(step[1]), period.start), period.end)
            self._mark(anchor, (min(max(row + step[0], 0), len(self.rows) - 1), day))
            self.reveal(self._corners[1][0])
        elif self.person_in(self.cursor_row):
            block = self.spot().block
            self._mark((self.cursor_row, block.first), (self.cursor_row, block.last))

    def _mark(self, anchor: _Cell, corner: _Cell) -> None:
        (top, bottom), days = sorted((anchor[0], corner[0])), sorted((anchor[1], corner[1]))
        people = [p.id for row in range(top, bottom + 1) if (p := self.person_in(row))]
        self._session.selection.mark(Block(people, *days))
        self._corners = anchor, corner

    def _follow_block(self) -> None:
        self._corners = None
        self.viewport().update()

    def paint(self, painter: QPainter) -> None:
        super().paint(painter)
        if (block := self._session.selection.block) is None:
            return
        surface, calendar, area = self.brushes, self._session.month.calendar, self.rows_box()
        days, people = (block.first, block.last + timedelta(1)), set(block.people)
        left, right = (round(self.axis.x(calendar.minute_of(day))) for day in days)
        look = Look(f"{surface.palette.accent}40", surface.palette.accent, 2)
        surface.clip(Box(self.axis.left, area.top(), self.axis.width, area.height()))
        for row in self.rows_in_view():
            if (person := self.person_in(row)) and person.id in people:
                box = self.row_box(row)
                surface.box((left, box.top(), right - left, box.height()), look)
