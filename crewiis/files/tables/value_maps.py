"""What the user says that a column's values mean, such as "RSV" for yes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from crewiis.files.tables.columns import LIST_FIELDS, header_key
from crewiis.files.tables.options import Findings, ImportOptions
from crewiis.files.tables.sheet import SheetRow, fold, tidy
from crewiis.files.tables.table import Column, Table
from crewiis.month.value_types import shown

VALUE = "value"
"""The option. Its answers are keyed "value:HEADER:VALUE", and are the text to read instead."""

_ITEM = re.compile(r"[^\s,;/|+&:=()]+")


def value_subject(column: Column, value: str) -> str:
    """Name a value of a column, as --value does."""
    return f"{column.header}:{value}"


def answers_about(column: Column, options: ImportOptions) -> Iterator[tuple[str, str]]:
    """Yield the key and the value of each answer about a column. Either part may have colons."""
    for key in options.answers:
        option, *parts = key.split(":")
        for cut in range(1, len(parts)) if option == VALUE else ():
            if header_key(":".join(parts[:cut])) == header_key(column.header):
                yield key, ":".join(parts[cut:])
                break


def meanings_in(column: Column, options: ImportOptions) -> dict[str, str]:
    """Return what to read in place of each value, which is in lower case."""
    answers = answers_about(column, options)
    return {fold(tidy(value)): tidy(options.answers[key]) for key, value in answers}


def with_values_mapped(table: Table, options: ImportOptions) -> Table:
    """Replace whole cells, and the items of lists. The sheet keeps them as they were written."""
    mapped = [(c, found) for c in table.columns if c.header and (found := meanings_in(c, options))]
    if not mapped or table.sheet.exported:
        return table
    rows = []
    for row in table.rows:
        cells = list(row.cells)
        for column, meanings in mapped:
            if row.cell(column.position):
                cells[column.position] = _meaning(cells[column.position], column, meanings)
        if any(cells):
            rows.append(SheetRow(row.number, cells))
    return replace(table, rows=rows)


def _meaning(cell: str, column: Column, meanings: dict[str, str]) -> str:
    if fold(cell) in meanings or column.field not in LIST_FIELDS:
        return meanings.get(fold(cell), cell)
    return tidy(_ITEM.sub(lambda item: meanings.get(fold(item[0]), item[0]), cell))


def warn_of_unused_values(tables: Sequence[Table], findings: Findings) -> None:
    """A slip in the header would leave the values as they are."""
    options = findings.options
    used = {
        key for t in tables for column in t.columns for key, _ in answers_about(column, options)
    }
    for key in options.answers:
        option, _, subject = key.partition(":")
        if option == VALUE and key not in used:
            findings.warn("--value", f"{shown(subject)} names no column of these files")
