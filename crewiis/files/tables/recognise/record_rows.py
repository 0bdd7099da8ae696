"""Tells the rows that are records from repeated headers, totals, remarks and footers."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from crewiis.files.tables import columns
from crewiis.files.tables.columns import Kind
from crewiis.files.tables.options import AS_CHOSEN, IGNORE, Findings, Question
from crewiis.files.tables.recognise.contents import is_date
from crewiis.files.tables.recognise.header_rows import is_ruled
from crewiis.files.tables.sheet import SheetRow, fold
from crewiis.files.tables.table import Column, Table
from crewiis.month.value_types import shown
from crewiis.month.words import counted, listed

READ = "read"
_TOTAL = re.compile(r"(grand |sub|sub-|sous-)?(total|totals|totaux|sum|somme)( .*|:)?")
_FOOTER_WORDS = re.compile(
    r"^\W*(printed|generated|created|exported|produced|extracted|imprime|genere|edite)\b.*[\d:]"
    r"|^\W*(printed|generated|created|exported|prepared|run|requested) (by|on|at|date|time)\b"
    r"|\bpage \d+( ?(of|sur|de|/) ?\d+|$)|\b(end of (report|list)|fin du rapport|confidential)"
    r"|^\d+ (records?|rows?|lignes?|crew members|employees)\b|^(filters?|parameters|legend)\b|©"
)
_LISTS = (Kind.CREW, Kind.DETAILS, Kind.ROTATIONS, Kind.LEGS, Kind.ACTIVITIES)


def is_total(text: str) -> bool:
    """Tell whether text labels a row of totals."""
    return bool(_TOTAL.fullmatch(fold(text)))


def record_rows(table: Table, findings: Findings) -> list[SheetRow]:
    """Return the rows that are records: no repeated headers, totals or lines of prose."""
    records, skipped, under_remark = [], [], False
    header = [fold(text) for text in table.header.cells if text]
    footers = _footers(table) if table.kind in _LISTS and not table.sheet.exported else set()
    for row in table.rows:
        filled = [text for text in row.cells if text]
        if len(filled) == len(header) > 1 and list(map(fold, filled)) == header:
            continue
        name = f"{row.number} ({shown(filled[0])})"
        if row.number not in footers and not _is_remark(table, row, filled):
            records.append(row)
            under_remark = False
        elif not (question := _doubt(table, row, under_remark)):
            skipped.append(name)
            under_remark = True
        elif (answer := findings.ask(question)) == READ:
            records.append(row)
        elif answer:
            findings.leave_out("row", table.place(), [name], AS_CHOSEN)
    reason = "a total, a remark or a footer"
    warning = f"ignored {'row' if len(skipped) == 1 else 'rows'} {listed(skipped)}, as {reason}"
    findings.leave_out("row", table.place(), skipped, reason, warning)
    if table.sheet.title is None:
        _check_widths(table, records, findings)
    return records


def _doubt(table: Table, row: SheetRow, under_remark: bool) -> Question | None:
    """Ask about a row that stands where a footer would, but has an id or a start as records do."""
    key = next((c for name in ("crew", "id") for c in table.by_field.get(name, ())), None)
    label = row.cell(key.position) if key else ""
    if not key or not label or is_total(label) or _is_marked(table, row, key):
        return None
    filled = [c for c in table.columns if c.field and c != key and row.cell(c.position)]
    starts = (c for c in filled if c.field in (*columns.START_FIELDS, *columns.REPORT_FIELDS))
    is_dated = any(is_date(row.cell(column.position)) for column in starts)
    is_id = re.fullmatch(r"\w[-\w]*", label) and (not under_remark or re.search(r"\d", label))
    if not is_dated and not (is_id and filled and table.kind in columns.PEOPLE_KINDS):
        return None
    text = f"{shown(label)} is unlike the ids above it. Its row can be"
    ways = {READ: "read like the others", IGNORE: "left out, as a footer"}
    subject = f"{table.sheet.name}:{label}"
    return Question("row", subject, table.place(row.number), text, ways, named=True)


def _footers(table: Table) -> set[int]:
    """Find what a report prints under its pages: rows whose ids are unlike those of the rest."""
    key = next((c for name in ("crew", "id") for c in table.by_field.get(name, ())), None)
    if key is None or not table.rows:
        return set()
    fullest = max(sum(map(bool, row.cells)) for row in table.rows)
    marked = {
        row.number
        for row in table.rows
        if sum(map(bool, row.cells)) <= max(4, fullest // 2) and _is_marked(table, row, key)
    }
    shapes = Counter(_shape(r.cell(key.position)) for r in table.rows if r.number not in marked)
    usual = {_shape(table.rows[0].cell(key.position))} | {
        s for s, n in shapes.items() if "9" in s and " " not in s
    }
    usual -= {""}
    found = {r.number for r in table.rows if r.number in marked and _is_prose(r, key, usual)}
    # Below a mark or an empty line, the last rows are all footer if none has a usual id.
    first = len(table.rows)
    while first > 1 and (
        table.rows[first - 1].number in found
        or (_is_odd(table.rows[first - 1], key, usual, fullest) and not _has_code(table, first - 1))
    ):
        first -= 1
    for above, row in pairwise(table.rows[first - 1 :]):
        filled = [text for text in row.cells if text]
        if row.number in marked or row.number > above.number + 1 or _is_remark(table, row, filled):
            headings = {r.number for r in table.rows[first:] if sum(map(bool, r.cells)) == 1}
            return found | headings | {r.number for r in table.rows if r.number >= row.number}
    return found


def _has_code(table: Table, index: int) -> bool:
    """Tell whether a row has a base, a position or a limit that an earlier row has too."""
    coded = [c for c in table.columns if c.field in ("base", "position", "fleets", "max_credit")]
    row, earlier = table.rows[index], table.rows[: min(index, 200)]
    return any(row.cell(c.position) == r.cell(c.position) != "" for c in coded for r in earlier)


def _shape(text: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text))


def _is_marked(table: Table, row: SheetRow, key: Column) -> bool:
    read = [row.cell(c.position) for c in table.columns if c.field or c.position == 0]
    label, after = row.cell(key.position), row.cell(key.position + 1)
    is_label = label.endswith(":") or ": " in label or re.match(r":(?!\d\d$)", after)
    return bool(is_label) or any(_FOOTER_WORDS.search(fold(text[:200])) for text in read)


def _is_prose(row: SheetRow, key: Column, usual: set[str]) -> bool:
    shape = _shape(row.cell(key.position))
    return shape not in usual or "9" not in shape


def _is_odd(row: SheetRow, key: Column, usual: set[str], fullest: int) -> bool:
    shape = _shape(row.cell(key.position))
    return bool(shape) and shape not in usual and sum(map(bool, row.cells)) < max(fullest, 3)


def _is_remark(table: Table, row: SheetRow, filled: Sequence[str]) -> bool:
    if table.kind not in _LISTS:
        return False
    first = filled[0]
    if not any(row.cell(column.position) for column in table.columns if column.field):
        return True
    if not table.sheet.exported and (all(map(is_ruled, filled)) or first.startswith("```")):
        return True
    # Under a title that passed for the header, the real one would become a person.
    is_alone = row is table.rows[0] and len(filled) == 1 < len(table.columns)
    if is_alone and table.kind and not table.sheet.exported and _names_ids(table.kind, first):
        return True
    if is_total(first):
        starts = [
            c
            for name in (*columns.START_FIELDS, *columns.REPORT_FIELDS)
            for c in table.by_field.get(name, ())
        ]
        if table.kind in columns.PEOPLE_KINDS:
            identity = row.cell(table.by_field["id"][0].position)
            return not identity or identity == first or fold(first) == "total"
        return not any(re.search(r"\d", row.cell(column.position)) for column in starts)
    if any(row.cell(column.position) for column in table.by_field.get("bid", ())):
        return False
    if len(filled) > 1 or len(table.by_field) < 3 or first.startswith('"'):
        return False
    return first.startswith("```") or " " in first or not any(map(str.isalnum, first))


def _check_widths(table: Table, rows: Sequence[SheetRow], findings: Findings) -> None:
    """A stray or lost separator shifts the cells after it into the wrong columns."""
    width = len(table.header.cells)
    headed = max(position for position, text in enumerate(table.header.cells) if text) + 1
    padded = min((len(row.cells) for row in rows), default=0) > width
    for row in rows:
        if any(row.cells[width:]) or (len(row.cells) > width == headed and not padded):
            fault = f"{counted(len(row.cells), 'cell')} under {counted(width, 'header')}"
            advice = "put quotation marks around a value that contains the separator"
            place = table.place(row.number)
            findings.refuse_cell(table.place(), row.number, place, f"{fault}; {advice}")
    if short := [str(row.number) for row in rows if len(row.cells) < headed]:
        rows_named = f"row {short[0]} has" if len(short) == 1 else f"rows {listed(short)} have"
        findings.warn(table.place(), f"{rows_named} fewer cells than the header; is one left out?")


def _names_ids(kind: columns.Kind, text: str) -> bool:
    return kind in columns.PEOPLE_KINDS and columns.read_header(kind, text).field == "id"
