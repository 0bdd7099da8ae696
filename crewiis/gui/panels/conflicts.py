"""The list of conflicts, which grows as they are proved."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListWidget,
    QSizePolicy,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from crewiis.gui.state.session import Session
from crewiis.gui.widgets.parts import LazyWidget, column
from crewiis.gui.widgets.text import label
from crewiis.gui.widgets.theme import colours
from crewiis.workflows.findings import Finding

_Index = QModelIndex | QPersistentModelIndex
_TEXT_FLAGS = Qt.AlignmentFlag.AlignVCenter.value | Qt.TextFlag.TextWordWrap.value
_TEXT_LEFT = 38


class _NumberedCard(QStyledItemDelegate):
    """Paints a conflict as its number and its whole title, wrapped."""

    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        width = self._view.viewport().width()
        room = QRect(0, 0, width - _TEXT_LEFT - 6, 1000)
        text = self._view.fontMetrics().boundingRect(room, _TEXT_FLAGS, index.data())
        return QSize(width, max(text.height(), 20) + 16)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        palette = colours()
        chosen = bool(option.state & QStyle.StateFlag.State_Selected)
        box = option.rect.adjusted(0, 0, 0, -4)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(palette.conflict if chosen else palette.line))
        painter.setBrush(QColor(palette.tint(palette.conflict, 0.1 if chosen else 0)))
        painter.drawRoundedRect(box.toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
        disc = QRect(box.left() + 8, box.center().y() - 10, 22, 22)
        painter.setPen(QColor(palette.conflict))
        painter.setBrush(QColor(palette.conflict if chosen else palette.background))
        painter.drawEllipse(disc)
        painter.setPen(QColor(palette.background if chosen else palette.conflict))
        painter.drawText(disc, Qt.AlignmentFlag.AlignCenter, str(index.row() + 1))
        painter.setPen(QColor(palette.ink))
        painter.drawText(box.adjusted(_TEXT_LEFT, 0, -6, 0), _TEXT_FLAGS, index.data())
        painter.restore()


class ConflictsPanel(LazyWidget):
    """Choosing a conflict here shows it in every view."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._findings: list[Finding] = []
        self._height = 0
        self.list = QListWidget()
        self.list.setAccessibleName("Conflicts")
        self.list.setItemDelegate(_NumberedCard(self.list))
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setWordWrap(True)
        self.list.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.list.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemSelectionChanged.connect(self._choose)
        self.list.clicked.connect(self._choose)
        self._nothing = label("None proved so far.", "muted", wrap=False)
        self._nothing.setAlignment(Qt.AlignmentFlag.AlignTop)
        layout = column(label("Conflicts", "heading", wrap=False), margin=10)
        layout.addWidget(self.list, 1)
        layout.addWidget(self._nothing, 1)
        self.setLayout(layout)
        self.setProperty("role", "ruled")
        self.setFocusProxy(self.list)
        selection = session.selection
        self.follow(session.analysis.changed, selection.finding_changed, selection.preview_changed)

    def refresh(self) -> None:
        analysis, selection = self.session.analysis, self.session.selection
        self.list.blockSignals(True)
        if self._findings != analysis.findings:
            self._findings = analysis.findings
            self.list.clear()
            self.list.addItems([finding.explanation.title for finding in self._findings])
        if selection.finding in self._findings and selection.preview is None:
            self.list.setCurrentRow(self._findings.index(selection.finding))
        else:
            self.list.clearSelection()
        self.list.blockSignals(False)
        self._nothing.setVisible(not self._findings)
        self.list.setVisible(bool(self._findings))
        self._fit_height()

    def sizeHint(self) -> QSize:
        return QSize(0, self._height)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.invalidate()

    def _fit_height(self) -> None:
        """Ask for the room that the list needs, but give none up while more may come."""
        rows = sum(map(self.list.sizeHintForRow, range(self.list.count())))
        wanted = min(
            max(rows, 36) + self.fontMetrics().height() + 28, self.window().height() * 3 // 8
        )
        if wanted > self._height or not self.session.analysis.runner.running:
            self._height = wanted
            self.updateGeometry()

    def _choose(self) -> None:
        if self.list.selectedItems() and not self.stale:
            self.session.selection.choose(self._findings[self.list.currentRow()])
