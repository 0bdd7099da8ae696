"""The Award view's table: people by seniority, each above the lines of their bid."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QTableView

from crewiis.explain.awards import LineOutcome, request_counts
from crewiis.gui.state.awarding import Awarded
from crewiis.gui.views.tables import Index, RowsModel
from crewiis.gui.widgets.text import tooltip
from crewiis.gui.widgets.theme import colours
from crewiis.month.bids.checking import LineCheck, check_bid
from crewiis.month.month import Month
from crewiis.month.records import Person
from crewiis.month.results.awards import Outcome
from crewiis.month.seniority import rivals
from crewiis.month.size_limits import BID_LINES
from crewiis.month.words import counted, group_name

_Role = Qt.ItemDataRole
_MATCHES, _OUTCOME = 2, 3


class BidRow(NamedTuple):
    """A line of a person's bid, counted from 1. Line 0 is the person's own row."""

    person: Person
    line: int


def bid_rows(month: Month) -> Iterator[BidRow]:
    """List everyone by seniority, after the bidders who lack one and so hold up the award."""
    for person in sorted(month.crew, key=lambda p: (not (p.bid or p.seniority), p.seniority or 0)):
        yield from (BidRow(person, line) for line in range(len(person.bid[:BID_LINES]) + 1))


class BidsModel(RowsModel[BidRow]):
    """Lines are checked only as they come into view."""

    def __init__(self, table: QTableView) -> None:
        super().__init__(table)
        self.titles = ("Seniority", "Person and bid", "Matches", "Outcome")
        self._bold = QFont(table.font())
        self._bold.setBold(True)
        self.describe(Month(), None)

    def describe(self, month: Month, awarded: Awarded | None) -> None:
        """Turn to a month, and its award if it has one."""
        self._month, self._awarded = month, awarded
        self._checks: dict[str, list[LineCheck]] = {}
        self._rivals = rivals(month)

    def check(self, row: BidRow) -> LineCheck:
        """Read a row's line."""
        if (person := row.person).id not in self._checks:
            self._checks[person.id] = check_bid(self._month, person, person.bid[:BID_LINES])
        return self._checks[person.id][row.line - 1]

    def outcomes(self, row: BidRow) -> list[LineOutcome]:
        """List what became of a row's line, or of all the lines of a person's row."""
        known = self._awarded.lines if self._awarded else {}
        numbers = [row.line] if row.line else range(1, len(row.person.bid) + 1)
        return [known[key] for number in numbers if (key := (row.person.id, number)) in known]

    def data(self, index: Index, role: int = _Role.DisplayRole.value) -> Any:
        row, column = self.rows[index.row()], index.column()
        if role in (_Role.DisplayRole, _Role.ToolTipRole):
            text = self._text(row, column)
            return text if role == _Role.DisplayRole else tooltip([text] if text else [])
        if role == _Role.ForegroundRole and column == _OUTCOME:
            return QColor(self._outcome(row)[1])
        if role == _Role.TextAlignmentRole and column in (0, _MATCHES):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == _Role.BackgroundRole and not row.line:
            return QColor(colours().panel)
        return self._bold if role == _Role.FontRole and not row.line and column < 2 else None

    def _text(self, row: BidRow, column: int) -> str:
        person = row.person
        if column == _OUTCOME:
            return self._outcome(row)[0]
        if not row.line:
            who = " · ".join(filter(None, (person.label, group_name([person]))))
            return (str(person.seniority or "–"), who, "")[column]
        if column == _MATCHES:
            check = self.check(row)
            count = "" if check.matches is None else f"{check.matches:,}"
            return f"⚠ {count}" if check.warnings else count
        return f"{row.line}.  {' '.join(person.bid[row.line - 1].split())}" if column else ""

    def _outcome(self, row: BidRow) -> tuple[str, str]:
        """Give the words of the last column, and their colour."""
        palette, person, outcomes = colours(), row.person, self.outcomes(row)
        counts = request_counts(d for line in outcomes for d in line.decisions)
        if not row.line:
            if person.seniority is None and person.bid:
                return "✖ Needs a seniority", palette.conflict
            if person.id in self._rivals:
                return "✖ Shares a seniority", palette.conflict
            share = f"{counts[Outcome.GRANTED]} of {counted(counts.total(), 'request')} granted"
            return share if counts else "" if person.bid else "No bid", palette.muted
        check = self.check(row)
        if check.fault:
            return f"✖ Can’t be read: {check.fault}", palette.conflict
        if not outcomes:
            return "; ".join(check.warnings), palette.warning
        inks = {"✔": palette.good, "✖": palette.conflict, "?": palette.warning}
        line = outcomes[0]
        return f"{line.sign} {line.summary.capitalize()}", inks.get(line.sign, palette.ink)
