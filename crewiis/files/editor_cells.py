"""Editing a month by typing or pasting cells. Each edit gives a valid month or an `InputError`."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from crewiis.files.editor_columns import COLUMNS, TIMING, Column
from crewiis.month.edits import Editable, Table, problems_of, put_row, put_rows
from crewiis.month.month import Month
from crewiis.month.records import Activity, Person, Rotation
from crewiis.month.retiming import retimed, with_duties_of
from crewiis.month.words import counted
from crewiis.runtime.errors import InputError, InputProblem

Cell = tuple[int, int]
"""A row and a column of a table, as it is shown."""

_FORMULA_STARTS = ("=", "+", "-", "@")


class Typed(NamedTuple):
    """The text for one cell."""

    row_id: str
    column: Column
    text: str


def edit_cell(month: Month, table: Table, row: Editable, column: Column, text: str) -> Month:
    """Set one field from what was typed."""
    return put_row(month, table, _edited(month, row, column, text))


def edit_cells(month: Month, table: Table, cells: Iterable[Typed]) -> Month:
    """Set many fields, or none. Each record is judged once it has all its new values."""
    rows, changed = {row.id: row for row in table.rows(month)}, dict[str, Editable]()
    problems: list[InputProblem] = []
    for row_id, column, text in cells:
        try:
            if text.strip() == column.text(rows[row_id], month).strip():
                continue
            if column.field == "id":
                raise InputError.at(column.title, "ids can’t be edited")
            changed[row_id] = _edited(month, changed.get(row_id, rows[row_id]), column, text)
        except InputError as error:
            problems += problems_of(row_id, error)
    if problems:
        raise InputError(problems)
    return put_rows(month, table, changed.values()) if changed else month


def _edited(month: Month, row: Editable, column: Column, text: str) -> Editable:
    value = _read(month, column, text)
    if isinstance(row, Rotation) and column.field == "eligible":
        value = _widened(month, row, text, value)
    if not isinstance(row, Person) and column.field in TIMING:
        return retimed(row, column.field, value)
    return replace(row, **{column.field: value})


def add_row(
    month: Month, table: Table, texts: Mapping[str, str], model: Editable | None = None
) -> Month:
    """Add a record from what was typed, by field. It may take the duties of a `model`."""
    fields, problems = {}, list[InputProblem]()
    for column in COLUMNS[table]:
        try:
            fields[column.field] = _read(month, column, texts.get(column.field, ""))
        except InputError as error:
            problems += error.problems
    if not fields["id"]:
        problems.append(InputProblem("Id", f"a {table.noun} needs an id"))
    elif any(row.id == fields["id"] for row in table.rows(month)):
        problems.append(InputProblem("Id", f"another {table.noun} has the id {fields['id']}"))
    if problems:
        raise InputError(problems)
    row = table.record(**fields)
    if isinstance(model, Rotation | Activity):
        row = with_duties_of(model, row)
    if isinstance(row, Rotation):
        bare, text = replace(row, eligible=None), texts.get("eligible", "")
        row = replace(row, eligible=_widened(month, bare, text, row.eligible))
    return put_row(month, table, row)


def _read(month: Month, column: Column, text: str) -> Any:
    try:
        return column.format.read(text.strip(), month.calendar.zone)
    except ValueError as error:
        raise InputError.at(column.title, str(error)) from None


def _widened(month: Month, rotation: Rotation, text: str, typed: Any) -> Any:
    """Read "+0412" as everyone who is eligible now, and 0412."""
    return (*month.open_to(rotation), *typed) if text.lstrip().startswith("+") else typed


def clipboard_text(lines: Iterable[Sequence[str]]) -> str:
    """Write cells as spreadsheets do. A space keeps a spreadsheet from reading one as a formula."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [f" {cell}" if cell.startswith(_FORMULA_STARTS) else cell for cell in line]
        for line in lines
    )
    return text.getvalue().removesuffix("\n")


def pasted(
    text: str, chosen: Sequence[Cell], rows: Sequence[Editable], columns: Sequence[Column]
) -> list[Typed]:
    """Lay the clipboard's cells over a table, from the first that is chosen.

    One cell goes into all that are chosen. Raises `InputError` if they don't fit.
    """
    try:
        lines = [line or [""] for line in csv.reader(io.StringIO(text, ""), delimiter="\t")]
    except csv.Error as error:
        raise InputError.at("", f"The clipboard can’t be read as cells: {error}.") from None
    if not lines:
        raise InputError.at("", "The clipboard holds no text.")
    if len(lines) == len(lines[0]) == 1:
        return [Typed(rows[row].id, columns[column], lines[0][0]) for row, column in chosen]
    top, left = min(chosen)
    for needed, room, noun, start in (
        (len(lines), len(rows) - top, "row", rows[top].id),
        (max(map(len, lines)), len(columns) - left, "column", columns[left].title),
    ):
        if needed > room:
            fault = f"The clipboard has {needed:,} {noun}s, but the table has"
            raise InputError.at("", f"{fault} {counted(room, noun)} from {start} on.")
    return [
        Typed(row.id, column, cell)
        for row, line in zip(rows[top:], lines, strict=False)
        for column, cell in zip(columns[left:], line, strict=False)
    ]
