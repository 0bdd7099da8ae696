"""Columns of yes and no: an airline's own words for them, and a column for each position."""

from collections.abc import Callable, Sequence
from typing import Any

from crewiis.files.tables import cells
from crewiis.files.tables.interpret.entries import UNREAD, Entry
from crewiis.files.tables.options import Findings, Question
from crewiis.files.tables.table import Column, Table
from crewiis.files.tables.value_maps import VALUE, value_subject
from crewiis.month.value_types import shown

_Reader = Callable[[str], Any]

_YES_AND_NO = {
    "reserve": ("on reserve", "not on reserve"),
    "work": ("work", "not work"),
    "deadhead": ("a deadhead", "not a deadhead"),
}
_MOST_ASKED_VALUES = 8


def asking(
    table: Table, column: Column, entries: Sequence[Entry], reader: _Reader, findings: Findings
) -> _Reader:
    """Ask about an airline's own words for yes and no. Many of them mean a wrong column."""
    if column.field not in _YES_AND_NO:
        return reader
    unknown = []
    for cell in dict.fromkeys(entry.row.cell(column.position) for entry in entries):
        try:
            if cell and cell not in cells.SPREADSHEET_ERRORS:
                reader(cell)
        except ValueError:
            unknown.append(cell)
    if len(unknown) > _MOST_ASKED_VALUES or table.sheet.exported:
        return reader
    ways = dict(zip(("yes", "no"), _YES_AND_NO[str(column.field)], strict=True))
    for cell in unknown:
        text = f"{shown(cell)} is neither yes nor no. It can mean"
        row = next(e.row for e in entries if e.row.cell(column.position) == cell)
        place = table.place(row.number, column)
        findings.ask(Question(VALUE, value_subject(column, cell), place, text, ways, named=True))
    return lambda cell: UNREAD if cell in unknown else reader(cell)


def read_ranks(table: Table, entries: Sequence[Entry], findings: Findings) -> None:
    """Give each person the positions whose columns say yes. One with none would fit every seat."""
    columns = table.by_field.get("rank", ())
    for entry in entries if columns else ():
        marks = {c.unit or c.header: entry.read(c, cells.read_flag, findings) for c in columns}
        held = [*filter(None, [entry.get("position")]), *(code for code in marks if marks[code])]
        if not held:
            fault = "no column of a position says yes, so it is not clear what this person can fly"
            entry.refuse(None, fault, findings)
            continue
        entry.values["position"], *others = dict.fromkeys(held)
        if others:
            entry.values["other_positions"] = [*entry.get("other_positions", ()), *others]
