"""Lets the user say what each value of a column means, such as "RSV" for yes."""

from collections import Counter
from collections.abc import Mapping

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLineEdit,
    QWidget,
)

from crewiis.files.tables.columns import FIELDS
from crewiis.files.tables.options import ImportOptions
from crewiis.files.tables.sheet import fold
from crewiis.files.tables.table import Column, Table
from crewiis.files.tables.value_maps import VALUE, answers_about, meanings_in, value_subject
from crewiis.gui.widgets.parts import Scroller, column, framed, row
from crewiis.gui.widgets.text import label
from crewiis.month.words import counted

_MOST_VALUES = 200
_EMPTY = "(empty)"


class ValuesDialog(QDialog):
    """`answers` are those of the options, with what has been typed here."""

    def __init__(self, table: Table, start: int, options: ImportOptions, parent: QWidget) -> None:
        """`start` is the position of the column to show first."""
        super().__init__(parent)
        self.setWindowTitle(f"Map values in {table.sheet.name}")
        self._table, self._options = table, options
        self.answers = dict(options.answers)
        self.fields: dict[str, QLineEdit] = {}
        self.column_box = QComboBox()
        self.column_box.setAccessibleName("Column")
        for found in (found for found in table.columns if found.header):
            self.column_box.addItem(found.header, found.position)
        self.column_box.setCurrentIndex(max(self.column_box.findData(start), 0))
        self.column_box.currentIndexChanged.connect(self._show_column)
        self._hint, self._page = label("", "muted"), Scroller((0, 0, 6, 0))
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Cancel)
        buttons.addButton("Apply", QDialogButtonBox.ButtonRole.AcceptRole).setProperty(
            "role", "primary"
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        top = row(label("Column", wrap=False), self.column_box, spacing=10)
        top.setStretch(1, 1)
        self.setLayout(column(top, self._hint, self._page, buttons, margin=14, spacing=10))
        self.resize(480, 420)
        self._show_column()

    def _show_column(self) -> None:
        found = self._table.columns[self.column_box.currentData()]
        meanings = meanings_in(found, ImportOptions(answers=self.answers))
        counts = self._counts(found)
        self._hint.setText(self._advice(found, len(counts)))
        grid, self.fields = QGridLayout(), {}
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(16)
        grid.setColumnStretch(2, 1)
        for position, title in enumerate(("In the file", "Rows", "Read as")):
            grid.addWidget(label(title, "strong", wrap=False), 0, position)
        for line, (value, count) in enumerate(counts.most_common(_MOST_VALUES), 1):
            field = self.fields[value] = self._field(found, value, meanings)
            grid.addWidget(label(value[:30], wrap=False), line, 0)
            grid.addWidget(label(f"{count:,}", "muted", wrap=False), line, 1)
            grid.addWidget(field, line, 2)
        self._page.fill([framed("", grid)])

    def _counts(self, found: Column) -> Counter[str]:
        """Count the values as the sheet has them, under one spelling each."""
        table, spellings = self._table, dict[str, str]()
        first = table.rows[0].number if table.rows else table.header.number + 1
        cells = (line.cell(found.position) for line in table.sheet.rows if line.number >= first)
        counts = Counter(spellings.setdefault(fold(cell), cell) for cell in cells if cell)
        # An item of a list, or last month's value, can then be changed too.
        mapped = (value for _, value in answers_about(found, self._options))
        counts.update({value: 0 for value in mapped if fold(value) not in spellings})
        return counts

    def _advice(self, found: Column, values: int) -> str:
        kind = self._table.kind
        if not kind or not found.field:
            use = "This column is ignored, until you choose a field for it."
        elif FIELDS[kind][found.field].type.form == "flag":
            use = f"This column is read as {FIELDS[kind][found.field].title}, so type yes or no."
        else:
            use = f"This column is read as {FIELDS[kind][found.field].title}."
        some = f" Of {counted(values, 'value')}, the {_MOST_VALUES} most common are shown."
        return f"{use}\nTo drop a value, type {_EMPTY}.{some * (values > _MOST_VALUES)}"

    def _field(self, found: Column, value: str, meanings: Mapping[str, str]) -> QLineEdit:
        meaning = meanings.get(fold(value))
        field = QLineEdit(_EMPTY if meaning == "" else meaning or "", placeholderText="As written")
        field.setAccessibleName(f"Read {value} as")
        field.textChanged.connect(lambda text: self._map(found, value, text.strip()))
        return field

    def _map(self, found: Column, value: str, meaning: str) -> None:
        for key, own in list(answers_about(found, ImportOptions(answers=self.answers))):
            if fold(own) == fold(value):
                del self.answers[key]
        if meaning:
            key = f"{VALUE}:{value_subject(found, value)}"
            self.answers[key] = "" if meaning == _EMPTY else meaning
