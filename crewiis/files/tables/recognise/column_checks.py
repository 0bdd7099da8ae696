"""Reports missing, doubled and ignored columns, and asks about any that could sway a verdict."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from crewiis.files.tables import columns
from crewiis.files.tables.columns import (
    FIELDS,
    Kind,
    header_key,
)
from crewiis.files.tables.options import AS_CHOSEN, IGNORE, Findings, Question
from crewiis.files.tables.recognise.doubts import SUGGESTED, likely_fields, reason_to_ask
from crewiis.files.tables.sheet import column_letters
from crewiis.files.tables.table import Column, Table
from crewiis.month.value_types import shown
from crewiis.month.words import listed

_JUDGED_ROWS = 2_000


def check_columns(
    table: Table, others: Sequence[Table], near: date | None, findings: Findings
) -> bool:
    """Report missing, doubled and ignored columns, and tell whether the rows can be read."""
    place = table.place(table.header.number)
    missing = lacking(table, others)
    if table.kind is Kind.LEGS and "id" in missing:
        fault = (
            "this lists flights, but not the pairings that they are in, and crewiis does not"
            " build pairings; import an export that has a pairing number on each row"
        )
        findings.advise(place, fault, 'if a column here has it, give --column "HEADER=id"')
        return False
    for name in missing:
        advice = f'rename its column, or give --column "HEADER={name}"'
        findings.advise(place, f'this table of {table.kind} has no "{name}" column', advice)
    for name, rivals in table.by_field.items():
        if len(rivals) > 1 and name not in columns.REPEATED_FIELDS:
            headers = listed(shown(column.header) for column in rivals)
            advice = f'keep one, as with --column "{rivals[-1].header}={IGNORE}"'
            findings.advise(place, f'the columns {headers} could each be the "{name}"', advice)
    if table.has("effective_to") and not table.has("weekdays"):
        findings.warn(
            table.place(), "no weekdays are given, so a row starts on every day of its range"
        )
    asked = [c for c in table.columns if ask_about(table, c, others, near, findings)]
    _leave_out_columns(table, asked, findings)
    return not missing


def lacking(table: Table, others: Sequence[Table]) -> list[str]:
    """List the required fields that a table has no column for, and that no table of legs gives."""
    has_legs = any(other.kind is Kind.LEGS and other.has("id") for other in others)
    if table.kind is Kind.ROTATIONS and has_legs:
        return [name for name in table.missing if name == "id"]
    dated = table.has("effective_from", "dates") and table.has("days", "tafb")
    return [name for name in table.missing if not (name == "start" and dated)]


def _leave_out_columns(table: Table, asked: Sequence[Column], findings: Findings) -> None:
    ignored = list(_ignored_columns(table, asked))
    warning = f"ignored the {'column' if len(ignored) == 1 else 'columns'} {listed(ignored, 40)}"
    findings.leave_out("column", table.place(), ignored, "not known to limit who flies", warning)
    settled = [column for column in table.columns if column.chosen and not column.field]
    for spare, reason in ((False, AS_CHOSEN), (True, "other columns say the same")):
        names = (shown(column.header) for column in settled if column.spare == spare)
        findings.leave_out("column", table.place(), names, reason)


def _ignored_columns(table: Table, asked: Sequence[Column]) -> Iterator[str]:
    known = columns.KNOWN_HEADERS[table.kind] if table.kind else {}
    unused = [key for key, name in known.items() if name not in table.by_field]
    for column in table.columns:
        if column.header and not column.field and not column.chosen and column not in asked:
            likely = difflib.get_close_matches(header_key(column.header), unused, 1, 0.8)
            yield shown(column.header) + (f' (is it "{known[likely[0]]}"?)' if likely else "")
    headed = {column.position for column in table.columns if column.header}
    filled = {i for row in table.rows for i, text in enumerate(row.cells) if text}
    yield from (f"{column_letters(i)} (no header)" for i in sorted(filled - headed))


def ask_about(
    table: Table, column: Column, others: Sequence[Table], near: date | None, findings: Findings
) -> bool:
    """Ask what a column is if it has no field but seems to matter, and tell whether it does."""
    if column.field or column.chosen or not column.header or table.kind not in SUGGESTED:
        return False
    # Remarks and footers, which have no id, would hide what the records hold.
    keys = [c.position for name in ("crew", "id") for c in table.by_field.get(name, ())]
    rows = [row for row in table.rows[:_JUDGED_ROWS] if any(map(row.cell, keys))]
    values = replace(table, rows=rows).values(column) or table.values(column)
    if not table.kind or not values:
        return False
    fields = likely_fields(table, table.kind, column, values, others)
    reason = reason_to_ask(table, column, values, others, near)
    if not fields and not reason:
        return False
    ways = {name: f"as {FIELDS[table.kind][name].title}" for name in fields}
    ways[IGNORE] = "as nothing that limits who flies what"
    sample = listed(map(shown, list(dict.fromkeys(values))[:3]))
    doubt = reason or "it could change the verdict"
    text = f"this column, with {sample}, is not understood, and {doubt}. It can be read"
    subject = f"{table.kind}:{column.header}"
    findings.ask(Question("column", subject, table.place(None, column), text, ways, named=True))
    return True
