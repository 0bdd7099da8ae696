"""Who can never fly a rotation, who is forced onto one, and why."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QTableView

from crewiis.gui.state.filtering import FORCED, REMOVED, UNDECIDED, Filtered, Pair
from crewiis.gui.state.items import Item
from crewiis.gui.state.session import Session
from crewiis.gui.views.base import View, tool_row
from crewiis.gui.views.tables import Index, RowsModel, chosen_index, plain_table
from crewiis.gui.widgets.parts import button, column, framed, search_box
from crewiis.gui.widgets.text import label, tooltip
from crewiis.month.edits import Table
from crewiis.month.month import Month
from crewiis.runtime.status import Status

_ROLES = Qt.ItemDataRole.DisplayRole.value, Qt.ItemDataRole.ToolTipRole.value
_WIDTHS = (15, 19, 13)


class _PairsModel(RowsModel[Pair]):
    def __init__(self, table: QTableView) -> None:
        super().__init__(table)
        self.titles = ("Rotation", "Person", "Result", "Why")
        self.month = Month()
        self.filtered: Filtered | None = None

    def data(self, index: Index, role: int = _ROLES[0]) -> Any:
        if role not in _ROLES or self.filtered is None:
            return None
        pair = self.rows[index.row()]
        rotation = self.month.rotation_by_id[pair.rotation]
        texts = (
            f"{rotation.id}, {self.month.calendar.dates_text(rotation)}",
            self.month.person_by_id[pair.person].label,
            pair.outcome,
        )
        text = texts[index.column()] if index.column() < len(texts) else self.filtered.reason(pair)
        return text if role == _ROLES[0] else tooltip([text])


class FilterView(View):
    """Runs the SomeDifferent filter when it is first looked at after a change."""

    title = "Filter"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.headline, self._remark = label(role="strong"), label(role="muted")
        self.search = self._search = search_box(self.invalidate)
        self.outcome = QComboBox()
        self.outcome.setAccessibleName("Result")
        self.outcome.addItems(["All results", FORCED, REMOVED, UNDECIDED])
        self._again = button("Run again", self._run)
        self.table = plain_table("Filter results")
        self.model = _PairsModel(self.table)
        self.table.setModel(self.model)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        for index, width in enumerate(_WIDTHS):
            self.table.setColumnWidth(index, width * self.fontMetrics().horizontalAdvance("0") + 12)
        self.table.setWordWrap(True)
        self.table.verticalHeader().setDefaultSectionSize(2 * self.fontMetrics().lineSpacing() + 8)
        self.reason = label()
        self.reason.setMargin(8)
        tools = tool_row(self._search, self.outcome, None, self._again)
        summary = framed("bar", column(self.headline, self._remark, margin=8, spacing=2))
        self.arrange(self.table, tools, summary, below=self.reason)
        self.outcome.currentIndexChanged.connect(self.invalidate)
        self.table.selectionModel().selectionChanged.connect(self._pick)
        self.table.clicked.connect(self._pick)
        session.selection.item_changed.connect(self._follow_item)
        session.case_changed.connect(self._start_over)
        self.follow(session.filtering.changed)

    def _start_over(self) -> None:
        self._search.clear()
        self.outcome.setCurrentIndex(0)

    def refresh(self) -> None:
        filtering = self.session.filtering
        if filtering.is_due:
            self._run()
        filtered = filtering.filtered
        headline, remark = filtered.summary if filtered else ("Filtering…", "")
        self.headline.setText("The filter gave no result" if filtering.error else headline)
        self._remark.setText(filtering.error or remark)
        undecided = filtered is not None and filtered.result.status is Status.UNDECIDED
        self._again.setVisible(undecided or bool(filtering.error))
        self.model.month, self.model.filtered = self.session.month, filtered
        self.model.show_rows(self._matching(filtered.pairs) if filtered else [])
        excuse = "Nothing to list." if filtered else " "
        self.excuse("" if self.model.rows else excuse)
        self.reason.hide()
        self._follow_item()

    def _run(self) -> None:
        self.session.filtering.start(self.session.month, self.session.options)

    def _matching(self, pairs: list[Pair]) -> list[Pair]:
        month, text = self.session.month, self._search.text().strip().casefold()
        if self.outcome.currentIndex() > 0:
            outcome = self.outcome.currentText()
            pairs = [pair for pair in pairs if pair.outcome == outcome]
        if not text:
            return pairs
        rotations = {r.id for r in month.rotations if text in r.label.casefold()}
        people = {p.id for p in month.crew if text in p.label.casefold()}
        return [pair for pair in pairs if pair.rotation in rotations or pair.person in people]

    def _pick(self) -> None:
        index = chosen_index(self.table)
        if index.isValid() and self.model.filtered:
            pair = self.model.rows[index.row()]
            self.reason.setText(self.model.filtered.reason(pair))
            self.reason.show()
            person, rotation = Item(Table.CREW, pair.person), Item(Table.ROTATIONS, pair.rotation)
            self.session.selection.point_at(person if index.column() == 1 else rotation)

    def _follow_item(self) -> None:
        item, current = self.session.selection.item, chosen_index(self.table)
        if item is None or item.table is Table.ACTIVITIES or self.stale:
            return
        side = 1 if item.table is Table.CREW else 0
        if not current.isValid() or self.model.rows[current.row()][side] != item.id:
            rows = (row for row, pair in enumerate(self.model.rows) if pair[side] == item.id)
            self.table.setCurrentIndex(self.model.index(next(rows, -1), side))
