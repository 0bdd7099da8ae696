"""One of the month's lists as an editable table."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QTableView

from crewiis.files.editor_cells import Typed, edit_cell, edit_cells
from crewiis.files.editor_columns import COLUMNS, FLAG, Column, summary
from crewiis.gui.state.items import Item, duty_facts
from crewiis.gui.state.jobs import error_text
from crewiis.gui.state.session import Session
from crewiis.gui.views.tables import Index, RowsModel, chosen_cells
from crewiis.gui.widgets.text import tooltip
from crewiis.gui.widgets.theme import colours
from crewiis.month.edits import Editable, Table, put_rows
from crewiis.month.month import Month
from crewiis.month.records import Rotation
from crewiis.month.trip_times import following, require_same_past
from crewiis.month.words import listed
from crewiis.runtime.errors import InputError

# Plain numbers: Qt asks for seven roles of every cell, and comparing enums is slow.
_DISPLAY, _EDIT = Qt.ItemDataRole.DisplayRole.value, Qt.ItemDataRole.EditRole.value
_CHECK, _TIP = Qt.ItemDataRole.CheckStateRole.value, Qt.ItemDataRole.ToolTipRole.value
_ALIGN, _FONT = Qt.ItemDataRole.TextAlignmentRole.value, Qt.ItemDataRole.FontRole.value
_INK = Qt.ItemDataRole.ForegroundRole.value
_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE, _CHECKABLE = (
    _FIXED | Qt.ItemFlag.ItemIsEditable,
    _FIXED | Qt.ItemFlag.ItemIsUserCheckable,
)
_MOST_SHOWN = 300
_MOST_PROBLEMS = 3


class DataModel(RowsModel[Editable]):
    """`judged` carries why an edit was refused, and is empty for one that was made.

    While it `moves_copies`, new times go to a trip's other positions too, which `followed` names.
    """

    judged = Signal(str)
    followed = Signal(str)

    def __init__(self, view: QTableView, session: Session) -> None:
        super().__init__(view)
        self.table, self.moves_copies = Table.CREW, True
        self.columns: Sequence[Column] = ()
        self._view, self._session = view, session
        self._month = Month()
        self._at_fault: Collection[str] = ()
        self._bold = QFont(view.font())
        self._bold.setBold(True)

    def show_table(self, table: Table, rows: Sequence[Editable], at_fault: Collection[str]) -> None:
        """Show records of the session's month. The same ids again leave an open editor alone."""
        same = bool(self.columns) and table is self.table
        same = same and [row.id for row in rows] == [row.id for row in self.rows]
        if not same:
            self.beginResetModel()
        self.table, self.columns, self.rows = table, COLUMNS[table], rows
        self.titles = [column.title for column in self.columns]
        self._month, self._at_fault = self._session.month, at_fault
        if not same:
            self.endResetModel()

    def flags(self, index: Index) -> Qt.ItemFlag:
        if index.column() <= 0:
            return _FIXED
        return _CHECKABLE if self.columns[index.column()].format is FLAG else _EDITABLE

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        row, column = self.rows[index.row()], self.columns[index.column()]
        if column.format is FLAG:
            state = Qt.CheckState.Checked if column.value(row) else Qt.CheckState.Unchecked
            return state if role == _CHECK else None
        marked = column.field == "id" and row.id in self._at_fault
        if role == _DISPLAY:
            return f"{'◆ ' if marked else ''}{summary(column, row, self._month)[:_MOST_SHOWN]}"
        if role == _EDIT:
            return column.text(row, self._month)
        if role == _TIP:
            duties = duty_facts(self._month, column.value(row) if column.field == "duties" else ())
            return tooltip(filter(None, [summary(column, row, self._month)[:_MOST_SHOWN], *duties]))
        if role == _ALIGN and column.format.numeric:
            return _RIGHT
        if marked and role in (_FONT, _INK):
            return self._bold if role == _FONT else QColor(colours().conflict)
        return None

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        month, column = self._session.month, self.columns[index.column()]
        row = Item.of(self.rows[index.row()]).row(month)
        if role == _CHECK:
            value = "yes" if Qt.CheckState(value) == Qt.CheckState.Checked else "no"
        cells = chosen_cells(self._view)
        if len(cells) > 1 and (index.row(), index.column()) in cells:
            same = (self.rows[n].id for n, field in cells if field == index.column())
            return self.edit_range(lambda: [Typed(own, column, value) for own in same], "edit")
        if row is None or value == column.text(row, month):
            return False
        try:
            edited, copies = self._with_copies(edit_cell(month, self.table, row, column, value))
        except InputError as error:
            self.judged.emit(f"{row.id} was not changed. {error_text(error)}")
            return False
        return self._take(edited, copies, "edit")

    def _with_copies(self, edited: Month) -> tuple[Month, list[Rotation]]:
        month = self._session.month
        copies = following(month, edited) if self.moves_copies else []
        edited = put_rows(edited, Table.ROTATIONS, copies) if copies else edited
        require_same_past(month, edited)
        return edited, copies

    def _take(self, edited: Month, copies: Sequence[Rotation], step: str) -> bool:
        self.judged.emit("")
        self._session.change(edited, step)
        if copies:
            self.followed.emit(f"Retimed along with it: {listed(trip.id for trip in copies)}.")
        return True

    def edit_range(self, cells: Callable[[], Iterable[Typed]], step: str) -> bool:
        """Set several cells as one step, or none of them, and tell which."""
        try:
            edited, copies = self._with_copies(edit_cells(self._session.month, self.table, cells()))
        except InputError as error:
            told, rest = error.problems[:_MOST_PROBLEMS], len(error.problems) - _MOST_PROBLEMS
            more = f"\n… and {rest:,} more." if rest > 0 else ""
            self.judged.emit(f"Nothing was changed. {error_text(InputError(told))}{more}")
            return False
        return self._take(edited, copies, step)
