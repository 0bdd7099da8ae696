"""Where a table states one fact twice and the two differ, asks which to go by."""

from datetime import timedelta

from crewiis.files.tables.columns import Kind, header_key, read_header
from crewiis.files.tables.interpret.entries import Entry
from crewiis.files.tables.options import IGNORE, Findings, Question
from crewiis.files.tables.table import Column, Table
from crewiis.month.value_types import shown

COLUMN, TIMES = TRUSTED = ("column", "times")
SLACK = 5
"""The minutes by which two figures may differ, as hours to one decimal do."""
LONGEST_WAIT = timedelta(hours=5)
"""From report to the first departure, and from the last arrival to release."""


def trusted(
    entry: Entry, column: Column, clash: str, findings: Findings, *, times: str, own: str = ""
) -> str | None:
    """Return `COLUMN`, `TIMES` or None. `own` words the column's reading, if it can be followed."""
    table = entry.table
    ways = {TIMES: times} | ({COLUMN: own} if own else {})
    fault = f"{shown(entry.row.cell(column.position))} {clash}"
    advice = "Correct the file or, wherever they differ," if not own else "Wherever they differ,"
    place, subject = table.place(entry.row.number, column), f"{table.kind}:{column.header}"
    question = Question("trust", subject, place, f"{fault}. {advice} go by", ways, named=True)
    earlier = findings.questions.get(question.key)
    answer = findings.ask(question)
    if answer and not earlier:
        findings.warn(place, f"{fault}; wherever they differ, the import goes by {ways[answer]}")
    elif not answer and earlier and findings.given("trust", subject) in earlier.readings:
        entry.refuse(column, f"{fault}, so it can't be followed here; correct the row", findings)
    return answer


def ask_to_drop(entry: Entry, fault: str, findings: Findings) -> None:
    """Ask before dropping a table's rows that can't be placed in time, of which this is one."""
    name, ways = entry.table.sheet.name, {IGNORE: "left out"}
    text = f"{fault}. Correct the file, or such rows can be"
    if findings.ask(Question("untimed", name, entry.place(), text, ways, named=True)):
        number = str(entry.row.number)
        findings.leave_out("row", entry.place(), [number], fault, f"left out: {fault}")


def spare_columns(table: Table, findings: Findings) -> list[Column]:
    """List the columns that give no field, though the user did not say to ignore them."""
    options = findings.options
    answers = (key.removeprefix("column:") for key in options.answers if key.startswith("column:"))
    chosen = {
        header_key(name.removeprefix(f"{table.kind}:")) for name in (*options.columns, *answers)
    }
    return [
        column
        for column in table.columns
        if not (column.field or table.sheet.exported or header_key(column.header) in chosen)
    ]


def column_for(name: str, table: Table, findings: Findings) -> Column | None:
    """Find the column of a rotation's field, even if others make it needless."""
    spare = spare_columns(table, findings)
    named = (c for c in spare if read_header(Kind.ROTATIONS, c.header).field == name)
    return next(iter(table.by_field.get(name, named)), None)
