"""Tells a table of qualifications, each with a first and a last day, from one of absences."""

import re
from collections.abc import Collection
from dataclasses import replace

from crewiis.files.tables.columns import SKILL_WORDS, Kind, header_key, read_header
from crewiis.files.tables.duty_codes import usual_meaning
from crewiis.files.tables.options import ImportOptions
from crewiis.files.tables.recognise.contents import mostly
from crewiis.files.tables.recognise.headers import chosen_kind, find_table
from crewiis.files.tables.sheet import SheetRow, fold
from crewiis.files.tables.table import Column, Table
from crewiis.files.tables.time_cells import possible_dates

_SKILL = re.compile(rf"(?<![a-z])({SKILL_WORDS})")
_LONGEST_COURSE_DAYS = 45


def as_qualifications(table: Table, required: Collection[str], options: ImportOptions) -> Table:
    """Read it again as one about people, if it is. `required` are the codes of the flying."""
    if table.kind is not Kind.ACTIVITIES or table.missing or table.sheet.exported:
        return table
    code = next((c for c in table.columns if _holds_skills(table, c, required)), None)
    if not code or chosen_kind(table.sheet, options) or not _lasts_months(table):
        return table
    if table.has("credit", "work", "block") or (code.field != "kind" and _has_absences(table)):
        return table
    is_fleet = read_header(Kind.CREW, code.header).field == "fleets"
    implied = {
        table.by_field["crew"][0].header: "id",
        code.header: "fleets" if is_fleet else "qualifications",
    }
    implied |= {c.header: "ignore" for c in table.by_field.get("id", ()) if c != code}
    columns = {f"crew:{header}": name for header, name in implied.items()} | dict(options.columns)
    chosen = replace(options, tables={table.place(): Kind.CREW}, columns=columns)
    return find_table(table.sheet, chosen)


def _holds_skills(table: Table, column: Column, required: Collection[str]) -> bool:
    if column.chosen or column.field not in (None, "kind", "id"):
        return False
    named = read_header(Kind.CREW, column.header).field in ("qualifications", "fleets")
    if named or _SKILL.search(fold(column.header)):
        return True
    if column.field == "kind" or header_key(column.header) == "code":
        named = bool(_SKILL.search(fold(table.sheet.name)))
    return named or any(fold(value) in required for value in table.values(column))


def _has_absences(table: Table) -> bool:
    return mostly([*table.texts("kind")], usual_meaning)


def _lasts_months(table: Table) -> bool:
    """A course for a qualification takes days. One that never expires has no last day."""
    first, last = (
        next((c for c in table.columns if c.field in (name, f"{name}_date")), None)
        for name in ("start", "end")
    )
    if not first or not last:
        return False

    def is_long(row: SheetRow) -> bool:
        starts, ends = (possible_dates(row.cell(column.position)) for column in (first, last))
        lengths = [(end - start).days for start, end in zip(starts, ends, strict=False)]
        return bool(starts) and min(map(abs, lengths), default=366) > _LONGEST_COURSE_DAYS

    rows = table.rows[:200]
    return sum(map(is_long, rows)) * 2 >= len(rows) > 0
