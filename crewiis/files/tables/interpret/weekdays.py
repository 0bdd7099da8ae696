"""Compares dates with the weekdays that are written in their cells or beside them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date

from crewiis.files.tables import time_cells
from crewiis.files.tables.columns import Kind, read_header
from crewiis.files.tables.interpret.agreement import spare_columns, trusted
from crewiis.files.tables.interpret.entries import Entry
from crewiis.files.tables.options import Findings
from crewiis.files.tables.table import Column, Table
from crewiis.month.calendar import day_text

_FEWEST_NAMES = 3


def weekday_columns(table: Table, findings: Findings) -> Iterator[Column]:
    """Under another header, FR or SAT is a weekday only among several others."""
    for column in spare_columns(table, findings):
        days = set(map(time_cells.named, set(table.values(column))))
        field = read_header(Kind.LEGS, column.header).field
        is_named = None not in days and (field == "day" or len(days) >= _FEWEST_NAMES)
        # Systems differ in the day that they number 1.
        if is_named or (field == "weekdays" and not all(map(_is_digit, table.values(column)))):
            yield column


def _is_digit(text: str) -> bool:
    return len(text) == 1 and text.isdigit()


def compare_column(entry: Entry, column: Column, days: Sequence[date], findings: Findings) -> None:
    """Ask unless one of a row's `days` falls on a weekday of its cell."""
    with suppress(ValueError):
        if weekdays := time_cells.read(entry.row.cell(column.position)):
            compare(entry, column, weekdays, days, findings)


def compare(
    entry: Entry, column: Column, weekdays: Sequence[int], days: Sequence[date], findings: Findings
) -> None:
    """Ask unless one of the days falls on one of the weekdays."""
    if days and not any(day.weekday() in weekdays for day in days):
        day = days[0]
        clash = f"has another weekday than {day_text(day)} {day.year}, which is a {day:%A}"
        trusted(entry, column, clash, findings, times="the date")
