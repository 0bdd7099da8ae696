"""Keeps people's flights or duties under unknown headers from passing for a list of the crew."""

from contextlib import suppress
from datetime import date, timedelta

from crewiis.files.tables.interpret.agreement import spare_columns
from crewiis.files.tables.options import Findings
from crewiis.files.tables.recognise.contents import mostly
from crewiis.files.tables.recognise.headers import chosen_kind
from crewiis.files.tables.table import Table
from crewiis.files.tables.time_cells import TimeCell, read_time_cell
from crewiis.month.value_types import shown
from crewiis.month.words import listed

_NEARBY = timedelta(days=92)


def doubt_unread_times(table: Table, near: date | None, findings: Findings) -> None:
    """Stop at a table of people that has, unread, a date near the month and two times of day."""

    def stamp(text: str) -> TimeCell:
        with suppress(ValueError):
            return read_time_cell(text[:60], near)
        return TimeCell({})

    def is_near(text: str) -> bool:
        return any(abs(day - (near or day)) < _NEARBY for day in stamp(text).dates.values())

    spare = {column.header: table.values(column) for column in spare_columns(table, findings)}
    timed = [h for h, texts in spare.items() if mostly(texts, lambda text: stamp(text).clock)]
    is_dated = timed[1:] and any(mostly(texts, is_near) for texts in spare.values())
    is_plain = not table.has("name", "base", "position") or len(table.texts("id")) < len(table.rows)
    if is_dated and is_plain and not chosen_kind(table.sheet, findings.options):
        cause = (
            f"the times under {listed(map(shown, timed))} are not understood,"
            " and they may be flights or duties"
        )
        advice = (
            'name the columns, as with --column "HEADER=start" and --column "HEADER=end",'
            f' or give --table "{table.sheet.name}={table.kind}" to read no times'
        )
        findings.advise(table.place(), cause, advice)
