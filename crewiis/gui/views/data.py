"""Crew, rotations and activities as tables to sort, search and edit."""

from collections.abc import Sequence
from functools import partial
from itertools import compress, groupby
from operator import itemgetter

from PySide6.QtCore import QModelIndex, QPoint, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QButtonGroup,
    QCheckBox,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from crewiis.files.editor_cells import add_row, clipboard_text, pasted
from crewiis.files.editor_columns import COLUMNS, hint, summary
from crewiis.files.tables.cells import codes_in
from crewiis.gui.state.items import Item
from crewiis.gui.state.selection import Spot
from crewiis.gui.state.session import Session
from crewiis.gui.views.base import View, tool_row
from crewiis.gui.views.data_model import DataModel
from crewiis.gui.views.tables import Index, chosen_cells, chosen_index, plain_table
from crewiis.gui.widgets.dialogs import FormDialog
from crewiis.gui.widgets.parts import button, column, restyle, row, search_box
from crewiis.gui.widgets.relaxing import pop_up, rule_menu
from crewiis.gui.widgets.spot_menu import add_spot_actions
from crewiis.gui.widgets.text import label
from crewiis.month.edits import Editable, Table, new_ids, remove_rows
from crewiis.month.records import Person

_LONGEST_CELL = 10_000_000


class _LongText(QStyledItemDelegate):
    """Qt's editor would cut a long list of eligible people short without a word."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        return QLineEdit(parent, maxLength=_LONGEST_CELL)


class DataView(View):
    """Every edit is validated, diagnosed at once and listed under Changes made."""

    title = "Data"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._shown = Table.CREW
        self._arranged: object = None
        self.switches = {table: button("", lambda: None) for table in Table}
        group = QButtonGroup(self)
        for index, switch in enumerate(self.switches.values()):
            switch.setCheckable(True)
            group.addButton(switch, index)
        group.idClicked.connect(lambda index: self.show_table(list(Table)[index]))
        self.search = self._search = search_box(self.invalidate)
        self.add, self.remove = button("Add…", self._ask_for_row), button("Remove", self._remove)
        self.table = plain_table("Records")
        self.model = DataModel(self.table, session)
        self.message = label()
        self.message.setMargin(6)
        switches = row(*self.switches.values(), spacing=2)
        self.together = QCheckBox("Retime together")
        self.together.setToolTip("New times for a rotation go to its trip's other positions too")
        self.together.setChecked(True)
        self.together.toggled.connect(partial(setattr, self.model, "moves_copies"))
        tools = tool_row(switches, self._search, None, self.together, self.add, self.remove)
        self.setLayout(column(tools, self.table, self.message, spacing=0))
        self._set_up_table()
        session.selection.item_changed.connect(self._follow_item)
        session.case_changed.connect(self._search.clear)
        self.follow(session.month_changed, session.selection.finding_changed)

    def _set_up_table(self) -> None:
        table, header = self.table, self.table.horizontalHeader()
        table.setModel(self.model)
        table.setItemDelegate(_LongText(table))
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        table.customContextMenuRequested.connect(self._show_menu)
        table.selectionModel().selectionChanged.connect(self._pick)
        table.activated.connect(self._edit)
        header.setSectionsClickable(True)
        header.setSortIndicatorShown(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self.invalidate)
        # A click on a heading sorts, and must not select the column as well.
        header.sectionPressed.disconnect()
        table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        for text, keys, run in (
            ("Copy", "Ctrl+C", self._copy),
            ("Paste", "Ctrl+V", self._paste),
            ("Empty the cells", "Backspace", self._empty),
            ("Remove the rows", "Del", self._remove),
        ):
            action = table.addAction(text)
            action.setShortcut(QKeySequence(keys))
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(run)
        # Queued, so that a refusal outlasts the move to the next cell that ended the edit.
        self.model.judged.connect(self._say, Qt.ConnectionType.QueuedConnection)
        self.model.followed.connect(self.message.setText, Qt.ConnectionType.QueuedConnection)
        self.setFocusProxy(table)

    def show_table(self, table: Table) -> None:
        """Turn to one of the month's lists."""
        if table is not self._shown:
            self._shown = table
            self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
            self._search.clear()
        self.invalidate()

    def refresh(self) -> None:
        month, table = self.session.month, self._shown
        for each, switch in self.switches.items():
            switch.setText(f"{each.capitalize()} ({len(each.rows(month)):,})")
            switch.setChecked(each is table)
        has_positions = len({trip.position for trip in month.rotations}) > 1
        self.together.setVisible(table is Table.ROTATIONS and has_positions)
        finding = self.session.selection.finding
        at_fault = set(getattr(finding.explanation, table.value) if finding else ())
        field = max(chosen_index(self.table).column(), 0) if table is self.model.table else 0
        self.model.show_table(table, self._arranged_rows(), at_fault)
        if self._arranged != (table, self.session.case):
            self._arranged = table, self.session.case
            self._size_columns()
            self._say("")
        self._go_to_item(field)
        self.remove.setEnabled(chosen_index(self.table).isValid())
        self.table.viewport().update()

    def _arranged_rows(self) -> Sequence[Editable]:
        month, columns = self.session.month, COLUMNS[self._shown]
        rows, header = list(self._shown.rows(month)), self.table.horizontalHeader()
        if text := self._search.text().strip().casefold():
            words = (codes_in([each.value(record) for each in columns]) for record in rows)
            rows = list(compress(rows, (any(text in w.casefold() for w in ws) for ws in words)))
        if 0 <= header.sortIndicatorSection() < len(columns):
            by = columns[header.sortIndicatorSection()]
            descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            rows.sort(key=lambda record: by.sort_key(record, month), reverse=descending)
        return rows

    def _size_columns(self) -> None:
        """Fit each column to its title and its first rows."""
        month, measure = self.session.month, self.fontMetrics().horizontalAdvance
        sample = self._shown.rows(month)[:40]
        for index, each in enumerate(self.model.columns):
            widest = max(
                (measure(summary(each, record, month)[:30]) for record in sample), default=0
            )
            marker = measure("◆ 0") if index == 0 else 0
            self.table.setColumnWidth(index, max(widest + marker + 14, measure(each.title) + 26))

    def _say(self, problem: str) -> None:
        index, zone = chosen_index(self.table), self.session.month.timezone
        advice = f"Double-click a cell to edit it. ◆ is in the selected conflict. Times: {zone}."
        if index.isValid() and (current := self.model.columns[index.column()]).format.hint:
            advice = f"{current.title}: {hint(current, self.model.rows[index.row()])}."
        if len(cells := chosen_cells(self.table)) > 1:
            advice = f"{len(cells):,} cells. Paste over them, or type to fill those of one column."
        self.message.setText(problem or advice)
        restyle(self.message, "role", "error" if problem else "muted")

    def _pick(self) -> None:
        index = chosen_index(self.table)
        self.remove.setEnabled(index.isValid())
        if index.isValid():
            self.session.selection.point_at(Item.of(self.model.rows[index.row()]))
        self._say("")

    def _edit(self, index: QModelIndex) -> None:
        editing = self.table.state() == QAbstractItemView.State.EditingState
        if self.model.flags(index) & Qt.ItemFlag.ItemIsEditable and not editing:
            self.table.edit(index)

    def _follow_item(self) -> None:
        item = self.session.selection.item
        if item is not None and item.table is not self._shown:
            self.show_table(item.table)
        elif not self.stale:
            self._go_to_item(max(chosen_index(self.table).column(), 0))

    def _go_to_item(self, field: int) -> None:
        item = self.session.selection.item
        rows = (number for number, record in enumerate(self.model.rows) if Item.of(record) == item)
        index = self.model.index(next(rows, -1), field)
        is_in_range = self.table.selectionModel().rowIntersectsSelection(index.row())
        if index != chosen_index(self.table) and not is_in_range:
            self.table.setCurrentIndex(index)

    def _current(self) -> Editable | None:
        index = chosen_index(self.table)
        return self.model.rows[index.row()] if index.isValid() else None

    def _show_menu(self, point: QPoint) -> None:
        if record := self._current():
            is_alone = len(self._chosen_rows()) == 1
            menu = rule_menu(self, self.session, Item.of(record) if is_alone else None)
            add_spot_actions(menu, self.window(), self.session, self.spot())
            menu.addSeparator()
            menu.addActions(self.table.actions())
            pop_up(menu, self.table.viewport().mapToGlobal(point))

    def _remove(self) -> None:
        if ids := {record.id for record in self._chosen_rows()}:
            self.session.attempt("removal", lambda month: remove_rows(month, self._shown, ids))

    def _chosen_rows(self) -> list[Editable]:
        return [self.model.rows[n] for n in sorted({n for n, _ in chosen_cells(self.table)})]

    def spot(self) -> Spot:
        one, rows = super().spot(), self._chosen_rows()
        people = [record.id for record in rows if isinstance(record, Person)]
        return Spot(one.block._replace(people=people)) if len(rows) > 1 else one

    def _copy(self) -> None:
        month, rows, columns = self.session.month, self.model.rows, self.model.columns
        if cells := chosen_cells(self.table):
            lines = groupby(cells, key=itemgetter(0))
            texts = ([columns[f].text(rows[n], month) for _, f in line] for n, line in lines)
            QGuiApplication.clipboard().setText(clipboard_text(texts))

    def _paste(self) -> None:
        self._put(QGuiApplication.clipboard().text(), "paste")

    def _empty(self) -> None:
        self._put("\n", "edit")

    def _put(self, text: str, step: str) -> None:
        self.catch_up()
        if cells := chosen_cells(self.table):
            model = self.model
            model.edit_range(partial(pasted, text, cells, model.rows, model.columns), step)

    def _ask_for_row(self) -> None:
        session, table = self.session, self._shown
        model = self._current() or next(iter(table.rows(session.month)), None)
        editors = {}
        for each in COLUMNS[table]:
            editor = editors[each.field] = QLineEdit(maxLength=_LONGEST_CELL)
            editor.setObjectName(each.field)
            editor.setPlaceholderText(each.format.hint)
            if model and each.copied:
                editor.setText(each.text(model, session.month))

        editors["id"].setText(next(new_ids(session.month, table)))
        editors["id"].selectAll()

        def add() -> None:
            texts = {field: editor.text() for field, editor in editors.items()}
            session.change(add_row(session.month, table, texts, model), "addition")
            self._search.clear()
            session.selection.point_at(Item(table, texts["id"].strip()))

        fields = [(each.title, editors[each.field]) for each in COLUMNS[table]]
        copied = f"Some fields are filled in from {model.id}. " if model else ""
        if getattr(model, "duties", None):
            copied += "Its duties are copied too, and move with Start, unless the length changes. "
        intro = f"{copied}Times are in {session.month.timezone}."
        FormDialog(self, f"New {table.noun}", intro, fields, "Add", add).open()
