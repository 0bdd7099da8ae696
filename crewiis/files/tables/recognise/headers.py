"""Finds the table in a sheet: its header row, what it lists, and each column's field."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, takewhile
from pathlib import PurePath

from crewiis.files.tables import columns
from crewiis.files.tables.columns import EXPIRY_WORDS, FIELDS, Kind, header_key
from crewiis.files.tables.options import IGNORE, ImportOptions, without_folder
from crewiis.files.tables.recognise.contents import as_legs, day_columns, lists_legs, refined
from crewiis.files.tables.recognise.header_rows import with_lower_header
from crewiis.files.tables.recognise.people_columns import with_people_fields
from crewiis.files.tables.sheet import HEADER_DEPTH, Sheet, SheetRow, fold
from crewiis.files.tables.table import MOST_COLUMNS, Column, Table
from crewiis.files.tables.value_maps import with_values_mapped


def find_table(sheet: Sheet, options: ImportOptions) -> Table:
    """Take the row that names the most fields of one kind of table as the header."""
    chosen = chosen_kind(sheet, options)
    kind = next((kind for kind in Kind if kind == chosen), None)
    named = kind or columns.kind_named(sheet.name)
    choices = {kind: _chosen_columns(kind, options) for kind in Kind}

    def fit(table: Table) -> tuple[float, int]:
        # Completeness and the sheet's name each weigh more than one header and less than two.
        score = len(table.by_field) + 1.2 * (not table.missing) + 1.1 * (table.kind is named)
        return score if table.by_field else 0, -table.header.number

    def with_rows(table: Table) -> Table:
        rows = [row for row in sheet.rows if row.number > table.header.number]
        table = with_lower_header(replace(table, rows=rows), choices[table.kind or Kind.CREW])
        return with_values_mapped(table, options)

    candidates = [
        Table(sheet, tried, row, _columns(sheet, index, tried, choices[tried]), ())
        for index, row in enumerate(sheet.rows[:HEADER_DEPTH])
        for tried in ([kind] if kind else _likely_kinds(named))
    ]
    credible = sorted((t for t in candidates if _is_credible(t, named)), key=fit, reverse=True)
    best = next((t for t in credible if t.kind is not Kind.LEGS), None)
    best = best and with_rows(best)
    if legs := next((t for t in credible if t.kind is Kind.LEGS), None):
        legs = as_legs(with_rows(legs))
        if kind or lists_legs(legs, best):
            best = legs
    if best is None:  # Beside an id there may be only columns that their values explain.
        people = (t for t in candidates if t.kind is Kind.CREW and t.has("id"))
        best = next((t for t in map(with_rows, islice(people, 1)) if _has_details(t)), None)
    if best is None:
        widest = max(candidates, key=lambda t: sum(map(bool, t.header.cells)), default=None)
        best = with_rows(widest) if widest else Table(sheet, None, SheetRow(0, ()), (), ())
    else:
        kind = None if chosen == IGNORE else best.kind
    found = best.columns if kind else [column._replace(field=None) for column in best.columns]
    return _refined(replace(best, kind=kind, columns=found))


def _likely_kinds(named: Kind | None) -> list[Kind]:
    """Details are told from crew later, by the ids that they share with another table."""
    unlikely = (Kind.DETAILS, *columns.NAMED_KINDS)
    return [kind for kind in Kind if kind is named or kind not in unlikely]


def _has_details(table: Table) -> bool:
    dates = (c for c in table.columns if re.search(rf"\b({EXPIRY_WORDS})\b", fold(c.header)))
    return len(_refined(table).by_field) > 1 or (table.sheet.title is None and any(dates))


def _refined(table: Table) -> Table:
    return with_people_fields(refined(table))


def _is_credible(table: Table, expected: Kind | None) -> bool:
    """Keep a known word in a page of notes from passing for a header."""
    filled = sum(map(bool, table.header.cells))
    if table.kind in columns.NAMED_KINDS:
        return not table.missing
    if table.has("day_cell"):
        return True
    if len(table.by_field) == 2 and table.kind is not expected:
        above = table.sheet.rows[: table.sheet.rows.index(table.header)]
        if any(sum(map(bool, row.cells)) >= max(filled, 3) for row in above):
            return False
    if len(table.by_field) > 1:
        return not table.missing or len(table.by_field) * 4 >= min(filled, 12)
    widths = (sum(map(bool, row.cells)) for row in table.sheet.rows[:HEADER_DEPTH])
    alone = filled == 1 and (table.sheet.title is None or table.kind is Kind.LOCKED)
    return not table.missing and filled == max(widths) and (alone or table.kind is expected)


def chosen_kind(sheet: Sheet, options: ImportOptions) -> str | None:
    """Return the kind, or "ignore", that the user has given a sheet."""
    names = (
        sheet.place,
        sheet.name,
        sheet.file,
        PurePath(sheet.file).name,
        without_folder(sheet.place),
    )
    return next((options.tables[name] for name in names if name in options.tables), None)


def _chosen_columns(kind: Kind, options: ImportOptions) -> dict[str, str]:
    general, specific = {}, {}
    answers = {
        k.removeprefix("column:"): v for k, v in options.answers.items() if k.startswith("column:")
    }
    for header, name in {**answers, **options.columns}.items():
        scope, _, rest = header.partition(":")
        if name == IGNORE or name in FIELDS[kind]:
            if scope not in FIELDS or not rest:
                general[header_key(header)] = name
            elif scope == kind or {scope, kind} == {*columns.PEOPLE_KINDS}:
                specific[header_key(rest)] = name
    return general | specific


def _columns(sheet: Sheet, index: int, kind: Kind, choices: Mapping[str, str]) -> list[Column]:
    found = []
    for position, header in enumerate(_headers(sheet, index, kind)):
        name, unit = columns.read_header(kind, header)
        choice = choices.get(header_key(header)) if choices else None
        if choice:
            name = None if choice == IGNORE else choice
        found.append(Column(position, header, name, unit, bool(choice)))
    if kind in columns.PEOPLE_KINDS and any(column.field == "id" for column in found):
        for position in day_columns(sheet.rows[index].cells[:MOST_COLUMNS]):
            if not found[position].chosen:
                found[position] = found[position]._replace(field="day_cell")
    return found


def _over(sheet: Sheet, index: int, position: int) -> list[str]:
    """List the words straight above a header, from the top down."""
    rows = sheet.rows[max(index - 2, 0) : index]
    cells = (row.cell(position) for row in reversed(rows) if sum(map(bool, row.cells)) > 1)
    return " ".join(reversed(list(takewhile(bool, cells)))).split()


def _headers(sheet: Sheet, index: int, kind: Kind) -> Iterator[str]:
    """Join "Report" above "Date" where that names a field, and number repeated headers."""
    row, above = sheet.rows[index], sheet.rows[index - 1]
    grouped = above.number == row.number - 1 and sum(map(bool, above.cells)) > 1
    repeats, group = Counter(row.cells[:MOST_COLUMNS]), ""
    seen: Counter[str] = Counter()
    for position, text in enumerate(row.cells[:MOST_COLUMNS]):
        header = " ".join(text.split())
        if grouped:
            group = above.cell(position) or (group if header else "")
            joined = " ".join(f"{group} {header}".split())
            unclear = repeats[text] > 1 or not columns.read_header(kind, header).field
            if unclear and columns.read_header(kind, joined).field:
                header = joined
            elif repeats[text] > 1 and header and not columns.read_header(kind, header).field:
                header = " ".join([*_over(sheet, index, position), header])
        seen[header] += 1
        yield f"{header} ({seen[header]})" if header and seen[header] > 1 else header
