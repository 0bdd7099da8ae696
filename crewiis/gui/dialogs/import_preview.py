"""One table of an import: its first rows, under a choice of field for each column."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem, QWidget

from crewiis.files.tables.columns import FIELDS, SHARED_ID, Kind
from crewiis.files.tables.options import IGNORE, without_folder
from crewiis.files.tables.table import Column, Table
from crewiis.gui.widgets.parts import button, column, row
from crewiis.gui.widgets.text import OneLine, label
from crewiis.month.words import counted

_ROWS_SHOWN = 100
_WIDEST_COLUMN = 240
_KINDS = {kind.value: kind.title() for kind in Kind} | {
    Kind.DETAILS.value: "More about the crew",
    Kind.LEGS.value: "Legs or duties",
    IGNORE: "Don't import",
}
_EXPORT_ONLY = ("other_keys", SHARED_ID)


def _choice_box(
    name: str, choices: Mapping[str, str], current: str | None, on_change: Callable[[str], object]
) -> QComboBox:
    """Make a drop-down list of values and their wording. `name` is for screen readers."""
    box = _SteadyBox()
    box.setAccessibleName(name)
    box.setPlaceholderText("Choose…")
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    for value, text in choices.items():
        box.addItem(text, value)
    box.setCurrentIndex(box.findData(current))
    box.currentIndexChanged.connect(lambda: on_change(box.currentData()))
    return box


class _SteadyBox(QComboBox):
    """Scrolling past it must not change how a column is read."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class TablePreview(QWidget):
    """Emits `kind_chosen(kind)` and `field_chosen(column, field)`; either may be "ignore".

    `values_wanted(position)` asks to map the values of a column.
    """

    kind_chosen = Signal(str)
    field_chosen = Signal(object, str)
    values_wanted = Signal(int)

    def __init__(self, table: Table) -> None:
        super().__init__()
        self.table = table
        self.kind_box = _choice_box("Read as", _KINDS, table.kind or IGNORE, self.kind_chosen.emit)
        self.field_boxes = [self._field_box(found) for found in table.columns]
        self.grid = self._make_grid()
        source = OneLine("muted")
        first = f", the first {_ROWS_SHOWN} shown" if len(table.rows) > _ROWS_SHOWN else ""
        source.show_text(
            f"{counted(len(table.rows), 'row')}{first}, from {without_folder(table.place())}"
        )
        self.map_values = button(
            "Map values…", lambda: self.values_wanted.emit(self.grid.currentColumn())
        )
        self.map_values.setToolTip("Say what a column's values mean, such as RSV for reserve.")
        self.map_values.setAutoDefault(False)
        self.map_values.setEnabled(bool(table.kind) and not table.sheet.exported)
        top = row(label("Read as", wrap=False), self.kind_box, source, self.map_values, spacing=10)
        top.setStretch(2, 1)
        self.setLayout(column(top, self.grid, margin=8))

    def shows(self, table: Table) -> bool:
        """Tell whether this preview would look the same for a table, its chosen fields aside."""
        mine, rows = self.table, slice(_ROWS_SHOWN)
        same_rows = mine.header == table.header and mine.rows[rows] == table.rows[rows]
        same_headers = [c.header for c in mine.columns] == [c.header for c in table.columns]
        return (
            mine.place() == table.place() and mine.kind is table.kind and same_rows and same_headers
        )

    def update_fields(self, table: Table) -> None:
        """Show the fields of a table for which `shows` holds, keeping focus and scrolling."""
        self.table = table
        for box, found in zip(self.field_boxes, table.columns, strict=True):
            with QSignalBlocker(box):
                box.setCurrentIndex(box.findData(found.field or IGNORE))
        self._dim_ignored(self.grid)

    def _dim_ignored(self, grid: QTableWidget) -> None:
        faint = self.palette().placeholderText()
        for found in self.table.columns:
            for index in range(1, grid.rowCount()):
                if item := grid.item(index, found.position):
                    item.setData(Qt.ItemDataRole.ForegroundRole, None if found.field else faint)

    def _field_box(self, found: Column) -> QComboBox:
        fields = FIELDS[self.table.kind] if self.table.kind else {}
        usual = [field for field in fields if field not in _EXPORT_ONLY or field == found.field]
        choices = {IGNORE: "(ignored)"} | {field: fields[field].title for field in usual}
        box = _choice_box(
            f"Field of the column {found.header}",
            choices,
            found.field or IGNORE,
            lambda field: self.field_chosen.emit(found, field),
        )
        box.setEnabled(bool(fields and found.header))
        box.setMaxVisibleItems(len(choices))
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        return box

    def _make_grid(self) -> QTableWidget:
        columns, rows = self.table.columns, self.table.rows[:_ROWS_SHOWN]
        grid = QTableWidget(len(rows) + 1, len(columns))
        grid.setAccessibleName("Preview")
        grid.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        grid.setTabKeyNavigation(False)
        grid.setAlternatingRowColors(True)
        grid.setWordWrap(False)
        grid.setHorizontalHeaderLabels([found.header for found in columns])
        grid.setVerticalHeaderLabels(["Field", *(str(line.number) for line in rows)])
        written = {line.number: line for line in self.table.sheet.rows[: 2 * _ROWS_SHOWN]}
        for index, line in enumerate(rows, 1):
            for position, read in enumerate(line.cells[: len(columns)]):
                own = written.get(line.number, line).cell(position)
                text = read if own == read else f"{own} → {read or '(empty)'}"
                grid.setItem(index, position, QTableWidgetItem(text[:200]))
        grid.resizeColumnsToContents()
        for position, box in enumerate(self.field_boxes):
            room = box.fontMetrics().horizontalAdvance(box.currentText()) + 44
            width = max(room, min(grid.columnWidth(position), _WIDEST_COLUMN))
            grid.setColumnWidth(position, width)
            grid.setCellWidget(0, position, box)
        return grid
