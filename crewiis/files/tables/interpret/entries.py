"""A record on its way from a row to the month, which remembers where it came from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from crewiis.files.tables.cells import SPREADSHEET_ERRORS
from crewiis.files.tables.columns import END_FIELDS, START_FIELDS
from crewiis.files.tables.options import Findings
from crewiis.files.tables.sheet import UNCALCULATED, UNSPLIT, SheetRow
from crewiis.files.tables.table import Column, Table
from crewiis.month.value_types import shown

UNREAD: Any = object()
"""Stands for a value whose problem is already reported, so that no second message follows."""


class BidSource(NamedTuple):
    """Where a bid line is written, its number in the bid, and the rank of its group."""

    place: str
    number: int
    group: tuple[int, int] = (0, 0)


class Term(NamedTuple):
    """The days on which someone holds a qualification, and where that is written."""

    code: str
    first: date
    last: date
    place: str


@dataclass
class Entry:
    """`values` are the month file's fields. `bid_sources` go with the lines of a joined bid."""

    table: Table
    row: SheetRow
    values: dict[str, Any] = field(default_factory=dict)
    bid_sources: list[BidSource] = field(default_factory=list)
    terms: list[Term] = field(default_factory=list)

    def get(self, name: str, default: Any = None) -> Any:
        """Return a value that was given and could be read."""
        value = self.values.get(name, UNREAD)
        return default if value is UNREAD else value

    def column(self, name: str) -> Column | None:
        """Return the column that a field came from."""
        names = {"start": START_FIELDS, "end": END_FIELDS}.get(name, (name,))
        found = [column for name in names for column in self.table.by_field.get(name, ())]
        filled = [column for column in found if self.row.cell(column.position)]
        return next(iter(filled or found), None)

    def place(self, name: str = "") -> str:
        """Name the row, or a field's cell."""
        return self.table.place(self.row.number, self.column(name))

    def refuse(self, column: Column | None, message: str, findings: Findings) -> Any:
        """Report a problem with a cell, and return `UNREAD`."""
        number, place = self.row.number, self.table.place
        findings.refuse_cell(place(None, column), number, place(number, column), message)
        return UNREAD

    def read(self, column: Column, reader: Callable[[str], Any], findings: Findings) -> Any:
        """Read a cell: None if it is empty, `UNREAD` if it is wrong."""
        cell = self.row.cell(column.position)
        if not cell:
            return None
        if cell == UNCALCULATED:
            fault = "the formula has no stored result, as it was never calculated"
            return self.refuse(column, f"{fault}; open the workbook in Excel and save it", findings)
        if cell == UNSPLIT:
            fault = "the cell that this column was split from has not one part for each header"
            return self.refuse(column, fault, findings)
        if cell in SPREADSHEET_ERRORS:
            return self.refuse(column, f"{shown(cell)} is a spreadsheet error", findings)
        try:
            return reader(cell)
        except ValueError as error:
            return self.refuse(column, str(error), findings)
