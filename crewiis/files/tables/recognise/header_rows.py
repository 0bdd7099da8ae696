"""Reads the rows under a header that go on with it: the rest of a name, a unit, or dashes."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from crewiis.files.tables import time_cells as weekdays
from crewiis.files.tables.columns import Kind, header_key, read_header
from crewiis.files.tables.options import IGNORE
from crewiis.files.tables.recognise.contents import is_date
from crewiis.files.tables.sheet import UNSPLIT, SheetRow, fold
from crewiis.files.tables.table import Column, Table

_MOST_ROWS = 3
_RULED = re.compile(r"[-–—=_: ]*")
_FORMAT = re.compile(
    r"[(\[].*[)\]]|(?:(?:yy|yyyy|aa|aaaa|m{2,3}|dd|jj|h{1,3}|ss)[-/.: t]?){2,}z?|h:mm|y/n|yes/no"
    r"|text|date|time|number|code|days|jours|#"
)


def is_ruled(text: str) -> bool:
    """Tell whether a cell has nothing but dashes, which a column such as Base/Pos cannot split."""
    return text == UNSPLIT or bool(_RULED.fullmatch(text))


def with_lower_header(table: Table, choices: Mapping[str, str]) -> Table:
    """Take such rows out of the records, and add their words to the columns' headers."""
    count = 0
    while count < min(_MOST_ROWS, len(table.rows) - 1) and _goes_on(table, table.rows[count]):
        count += 1
    if not count or not table.kind:
        return table
    columns, seen = [], Counter[str]()
    for column in table.columns:
        joined = _joined(table, table.kind, column, table.rows[:count])
        seen[joined.header] += 1
        if joined.header != column.header and seen[joined.header] > 1:
            joined = joined._replace(header=f"{joined.header} ({seen[joined.header]})")
        if choice := choices.get(header_key(joined.header)):
            joined = joined._replace(field=None if choice == IGNORE else choice, chosen=True)
        columns.append(joined)
    return replace(table, columns=columns, rows=table.rows[count:])


def _goes_on(table: Table, row: SheetRow) -> bool:
    """A record that merely lacks its id has a value somewhere, and must be reported."""

    def is_heading(kind: Kind, column: Column) -> bool:
        text = row.cell(column.position)
        if is_ruled(text) or _FORMAT.fullmatch(fold(text)):
            return True
        if column.field == "day_cell":
            return len(text) == 1 or weekdays.named(text) is not None
        if is_date(text) or not re.search(r"[^\W\d]{2}|\d[dm]$", text):
            return False
        own = read_header(kind, column.header).field
        return not own or any(read_header(kind, name).field for name in _names(column.header, text))

    kind = table.kind
    if not kind or table.sheet.exported or not table.has("id", "crew"):
        return False
    return all(is_heading(kind, column) for column in table.columns)


def _names(upper: str, lower: str) -> tuple[str, str]:
    """In brackets, "min" is a unit."""
    return f"{upper} ({lower.strip('()[]')})", f"{upper} {lower}".strip()


def _joined(table: Table, kind: Kind, column: Column, rows: Sequence[SheetRow]) -> Column:
    texts = (" ".join(row.cell(column.position).split()) for row in rows)
    lower = " ".join(text for text in texts if not is_ruled(text))
    if not lower or column.field == "day_cell":
        return column
    upper = " ".join(table.header.cell(column.position).split())
    if not upper and column.position:  # A heading merged over several columns is in the first.
        group = next(filter(None, reversed(table.header.cells[: column.position])), "")
        upper = group if read_header(kind, f"{group} {lower}").field else ""
    bracketed, plain = _names(upper, lower)
    field, unit = read_header(kind, bracketed)
    if column.chosen or (column.field and field in (None, column.field)):
        return column._replace(unit=unit or column.unit)
    return column._replace(header=plain, field=field, unit=unit)
