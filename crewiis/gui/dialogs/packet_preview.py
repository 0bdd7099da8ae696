"""A bid packet in the import dialog: its flying, and how each of its lines was read."""

from collections import defaultdict
from typing import Any

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QFontDatabase, QFontMetrics, QPalette
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QComboBox,
    QFileDialog,
    QStackedWidget,
    QStyle,
    QTableView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from crewiis.files.packets.packet import Packet
from crewiis.files.packets.printed import ReadLine
from crewiis.gui.views.tables import Index, RowsModel
from crewiis.gui.widgets.parts import button, column, framed, row
from crewiis.gui.widgets.text import label
from crewiis.month.calendar import date_range_text
from crewiis.month.words import counted, hmm

_Role = Qt.ItemDataRole
_FLYING, _EVERY_LINE, _UNUSED, _UNSOUND = range(4)
_TEXT_COLUMN = 2


class _Lines(RowsModel[ReadLine]):
    """A packet has tens of thousands of lines, so their cells are made as they are shown."""

    def __init__(self, packet: Packet, parent: QTableView) -> None:
        super().__init__(parent)
        self.rows, self.titles = packet.lines, ("Place", "Read as", "Line", "Values")
        self.font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        self.font.setPointSizeF(0.9 * parent.font().pointSizeF())
        self._icon = parent.style().standardIcon(QStyle.StandardPixmap.SP_MessageBoxWarning)
        self._flagged = packet.remarks()

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        read = self.rows[index.row()]
        remark = self._flagged.get(read.line)
        if role == _Role.DisplayRole:
            cells = read.line.place, read.label, read.line.text, remark or read.reading
            return cells[index.column()]
        if role == _Role.FontRole and index.column() == _TEXT_COLUMN:
            return self.font
        if role == _Role.ForegroundRole and not (read.kind or remark):
            return QApplication.palette().color(QPalette.ColorRole.PlaceholderText)
        return (
            self._icon if role == _Role.DecorationRole and remark and not index.column() else None
        )


class PacketPreview(QWidget):
    """Emits `layout_chosen(path)` when the user picks a layout file, and `needs_room` for lines."""

    layout_chosen = Signal(str)
    needs_room = Signal()

    def __init__(self, packet: Packet, earlier: "PacketPreview | None" = None) -> None:
        """It shows the lines if the `earlier` reading did, for someone who is writing a layout."""
        super().__init__()
        self.packet = packet
        self.views = QComboBox()
        self.views.setAccessibleName("Show")
        self.views.addItems(["The flying", "Every line", "Lines that are not used"])
        if packet.remarks():
            self.views.addItem("Trips that need a look")
        self.choose = button("Layout file…", self._choose_layout)
        self.choose.setToolTip("Read another airline's packet by a description of its lines.")
        self.choose.setAutoDefault(False)
        self.table, self.detail = QTableView(self), label()
        self.lines = _Lines(packet, self.table)
        self._pages = QStackedWidget()
        self._pages.addWidget(_flying(packet))
        self._set_up(self.table)
        self.table.selectionModel().currentRowChanged.connect(self._tell)
        self._pages.addWidget(framed("", column(self.table, self.detail, spacing=4)))
        self.heading = label(_heading(packet))
        top = row(self.heading, label("Show", wrap=False), self.views, self.choose, spacing=10)
        top.setStretch(0, 1)
        self.setLayout(column(top, self._pages, margin=8))
        self.views.currentIndexChanged.connect(self._show)
        view = earlier.views.currentIndex() if earlier else _FLYING
        if view not in (_EVERY_LINE, _UNUSED):
            is_unsound = packet.faults and packet.remarks()
            view = _EVERY_LINE if packet.problems else _UNSOUND if is_unsound else _FLYING
        self.views.setCurrentIndex(view)

    def _set_up(self, table: QTableView) -> None:
        left = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
        table.horizontalHeader().setDefaultAlignment(left)
        table.setModel(self.lines)
        table.setAccessibleName("How each line was read")
        table.setWordWrap(False)
        table.setShowGrid(False)
        table.setTabKeyNavigation(False)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        widest = max((len(read.line.text) for read in self.packet.lines if read.kind), default=100)
        for index, text in enumerate(("page 100, line 100   ", "(page skipped)", "", "x" * 150)):
            table.setColumnWidth(index, self.fontMetrics().horizontalAdvance(text) + 20)
        table.setColumnWidth(
            _TEXT_COLUMN, QFontMetrics(self.lines.font).horizontalAdvance("0" * widest) + 20
        )

    def _show(self, view: int) -> None:
        lines = self.packet.lines
        if view == _UNUSED:
            lines = [read for read in lines if not read.kind]
        self.lines.show_rows(self.packet.lines_to_look_at() if view == _UNSOUND else lines)
        self._pages.setCurrentIndex(view != _FLYING)
        self.detail.setText("Select a line to see what was read from it.")
        if view != _FLYING:
            self.needs_room.emit()

    def _tell(self, current: QModelIndex) -> None:
        """The values may be scrolled out of sight beside a wide line."""
        self.detail.setText(current.siblingAtColumn(_TEXT_COLUMN + 1).data() or "No values.")

    def _choose_layout(self) -> None:
        kinds = "Layouts (*.toml);;All files (*)"
        if name := QFileDialog.getOpenFileName(self, "Choose a layout", "", kinds)[0]:
            self.layout_chosen.emit(name)


def _heading(packet: Packet) -> str:
    if packet.layout is None:
        return "This is in no known layout. A layout file can describe its lines."
    if packet.problems:
        return f"No trips could be read with the layout {packet.layout.name}."
    days = ""
    if period := packet.period:
        days = f" for {date_range_text(period.start, period.end)} {period.end.year}"
    trips = counted(len(packet.trips), "trip")
    sound = "Every trip adds up."
    if packet.faults:
        unsound = sum(bool(trip.fault) for trip in packet.trips)
        sound = f"{unsound:,} did not add up." if unsound else "The packet does not add up."
    return f"{packet.layout.name}: {trips}{days}, in {packet.timezone}. {sound}"


def _flying(packet: Packet) -> QTableWidget:
    """Sum up by fleet and position, before any rotation is left out or split."""
    pools = defaultdict(list)
    for trip in packet.trips:
        for position in trip.positions:
            for timed in trip.dated.values():
                credit = timed.block if trip.credit is None else trip.credit
                pools[trip.base, trip.fleet, position].append((credit, timed.block))
    headers = ("Base", "Fleet", "Position", "Rotations", "Credit", "Block")
    grid = QTableWidget(len(pools), len(headers))
    grid.setAccessibleName("Bid packet")
    grid.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    grid.setTabKeyNavigation(False)
    grid.setHorizontalHeaderLabels(headers)
    grid.verticalHeader().hide()
    for index, (pool, amounts) in enumerate(sorted(pools.items())):
        totals = (hmm(sum(amount)) for amount in zip(*amounts, strict=True))
        for place, text in enumerate((*pool, f"{len(amounts):,}", *totals)):
            item = QTableWidgetItem(text)
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            grid.setItem(index, place, item)
    return grid
