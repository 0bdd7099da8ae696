"""The table of whose lines a step would change, which the user sees before it is taken."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from crewiis.gui.state.roster import Review
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import FormDialog, fit_on_screen
from crewiis.gui.widgets.text import label
from crewiis.month.month import Month
from crewiis.month.records import Rotation
from crewiis.month.roster_figures import LineChange
from crewiis.month.words import counted, hmm

_MOST_NOTES = 8


class TextTable(QTableWidget):
    """Rows of plain text that wraps. The columns in `wide` share what room the others leave."""

    def __init__(self, name: str, titles: Sequence[str], wide: Sequence[int]) -> None:
        super().__init__(0, len(titles))
        self.setAccessibleName(name)
        self.setHorizontalHeaderLabels(list(titles))
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        for column in wide:
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        """Replace the rows. Signals are held back, or each cell would measure all the others."""
        self.setRowCount(len(rows))
        self.model().blockSignals(True)
        for number, cells in enumerate(rows):
            for column, text in enumerate(cells):
                self.setItem(number, column, QTableWidgetItem(text))
        self.model().blockSignals(False)
        self.model().layoutChanged.emit()


class ChangesTable(TextTable):
    """A row for each line that changes."""

    def __init__(self) -> None:
        super().__init__("Lines that change", ("Person", "Gives up", "Takes", "Credit"), (1, 2))

    def show_changes(self, before: Month, after: Month, changes: Sequence[LineChange]) -> None:
        """List the changes, with each person's credit in the two months."""
        tallies = [month.tally(month.roster or {}, ()) for month in (before, after)]

        def trips(listed: Sequence[Rotation]) -> str:
            return "\n".join(f"{trip.id}, {after.calendar.dates_text(trip)}" for trip in listed)

        def cells(change: LineChange) -> tuple[str, ...]:
            credit = " → ".join(hmm(tally.credit(change.person.id)) for tally in tallies)
            return change.person.label, trips(change.lost), trips(change.gained), credit

        self.show_rows(list(map(cells, changes)))


class ReviewDialog(FormDialog):
    """Takes the step if the user agrees."""

    def __init__(self, parent: QWidget, session: Session, review: Review) -> None:
        def take() -> None:
            session.asking.close()
            session.change(review.month, review.step)

        moved = {trip.id for each in review.changes for trip in (*each.gained, *each.lost)}
        intro = "No line changes."
        if review.changes:
            lines = counted(len(review.changes), "line changes", "lines change")
            intro = (
                f"{lines}, in {counted(len(moved), 'rotation')}. Nothing is done until you agree."
            )
        notes = list(review.notes[:_MOST_NOTES])
        if more := review.notes[_MOST_NOTES:]:
            notes.append(f"… and {len(more):,} more, listed under Changes made afterwards.")
        self.table = ChangesTable()
        self.table.show_changes(session.month, review.month, review.changes)
        parts: list[QWidget] = [label(note, "strong") for note in notes]
        parts += [self.table] * bool(review.changes)
        fields = [("", part) for part in parts]
        super().__init__(parent, f"Before the {review.step}", intro, fields, review.verb, take)
        self.resize(760, min(620, 230 + 45 * (len(notes) + len(review.changes))))
        fit_on_screen(self)
