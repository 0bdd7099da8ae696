"""The table of who must be told what, since the last hand-out."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QDialog, QWidget

from crewiis.gui.views.tables import Index, RowsModel, plain_table
from crewiis.gui.widgets.dialogs import fit_on_screen
from crewiis.gui.widgets.parts import button, column, row
from crewiis.gui.widgets.text import label, tooltip
from crewiis.gui.widgets.theme import colours
from crewiis.month.checker import has_legal_roster
from crewiis.month.month import Month
from crewiis.report.handouts.lines import weekday_text, zone_text
from crewiis.report.handouts.notice_list import headline
from crewiis.report.handouts.notices import Notice, who_to_tell

_Role = Qt.ItemDataRole
_WIDEST_COLUMN = 260


class _Model(RowsModel[tuple[Notice, tuple[str, ...]]]):
    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        notice, cells = self.rows[index.row()]
        if role == _Role.ForegroundRole and notice.past:
            return QColor(colours().muted)
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop
        if role == _Role.ToolTipRole:
            return tooltip(cells[index.column()].split("\n"))
        return cells[index.column()] if role == _Role.DisplayRole else None


class WhoToTellDialog(QDialog):
    """A row for each change to the kept roster, with each person's rows together."""

    def __init__(
        self,
        parent: QWidget,
        month: Month,
        export: Callable[[Month, Sequence[Notice], str], object],
        hand_out: Callable[[], object],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Who must be told")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        notices = who_to_tell(month)
        self.table = plain_table("Who must be told")
        self.model = _Model(self.table)
        self._fill(month, notices)
        advice = "Soonest first. Handing out again empties this list, so export it first."
        if not (is_legal := has_legal_roster(month)):
            advice = "The kept roster is not legal, so these lines may change again."
        excel = button("Export to Excel…", lambda: export(month, notices, ".xlsx"))
        csv = button("Export as CSV…", lambda: export(month, notices, ".csv"))
        again, close = button("Hand out…", self.accept), button("Close", self.reject)
        again.setEnabled(is_legal)
        self.accepted.connect(hand_out)
        note, buttons = label(advice, "muted"), row(excel, csv, None, again, close)
        lead = label(headline(month, notices), "lead")
        self.setLayout(column(lead, note, self.table, buttons, margin=16, spacing=10))
        close.setDefault(True)
        close.setFocus()
        if notices:
            self.resize(1180, 560)
            fit_on_screen(self)
        else:
            self.setMinimumWidth(460)
            for part in (note, self.table, excel, csv):
                part.hide()

    def _fill(self, month: Month, notices: Sequence[Notice]) -> None:
        table, rows = self.table, []
        for above, notice in zip([None, *notices], notices, strict=False):
            at = notice.at.astimezone(month.calendar.zone)
            when = f"{'Past: ' * notice.past}{weekday_text(at)} {at:%H:%M} {zone_text(at)}"
            goes_on = above and (above.person, above.past) == (notice.person, notice.past)
            cells = "" if goes_on else notice.who, when, notice.kind.capitalize(), notice.what
            rows.append((notice, (*cells, "\n".join(notice.details))))
        self.model.titles = "Person", "Affected from", "Change", "Trip or activity", "Details"
        self.model.show_rows(rows)
        table.setModel(self.model)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        table.setStyleSheet("QTableView::item { padding: 4px 3px 0 3px; }")
        table.resizeColumnsToContents()
        for place in range(len(self.model.titles) - 1):
            table.setColumnWidth(place, min(table.columnWidth(place) + 12, _WIDEST_COLUMN))
        for number, notice in enumerate(notices):
            more = (len(notice.details) - 1) * table.fontMetrics().lineSpacing()
            table.setRowHeight(number, table.rowHeight(number) + more)
