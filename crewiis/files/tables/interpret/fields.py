"""Reads every cell but the times, and gives each code and crew id one spelling."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache, lru_cache, partial
from typing import Any

from crewiis.files.tables import cells
from crewiis.files.tables import time_cells as weekdays
from crewiis.files.tables.categories import read_category, roles_in
from crewiis.files.tables.cell_forms import FORMS, counts_minutes
from crewiis.files.tables.cells import DASHES, Exact
from crewiis.files.tables.columns import (
    DATED_FIELDS,
    DURATION_FIELDS,
    FAMILIES,
    FIELDS,
    FLYING_KINDS,
    LONG_FIELDS,
    PEOPLE_FIELDS,
    PEOPLE_KINDS,
    Kind,
)
from crewiis.files.tables.duty_codes import is_reserve, read_standby
from crewiis.files.tables.interpret.codes import same_fleet, same_position
from crewiis.files.tables.interpret.durations import read_durations
from crewiis.files.tables.interpret.entries import UNREAD, Entry
from crewiis.files.tables.interpret.marks import asking, read_ranks
from crewiis.files.tables.options import Findings
from crewiis.files.tables.sheet import fold
from crewiis.files.tables.table import Column, Table
from crewiis.month.value_types import Form, shown
from crewiis.runtime.control import Control

Reader = Callable[[str], Any]

_DEADHEAD = re.compile(r"d|dh|d/h|dhd|dhc|dead ?head|pos|positioning|pax|px|mep|ux|\*")
_ORDINALS = ("days", "day", "duty", "leg", "bid_order", "bid_group")
_READ_ELSEWHERE = {
    *DURATION_FIELDS,
    *DATED_FIELDS,
    *("day_cell", "weekdays", "heads", "rank", "category"),
}
_SAME: Mapping[str, Callable[[str, Collection[str]], object]] = {
    "base": lambda code, known: code in map(str.upper, known),
    "fleet": same_fleet,
    "position": same_position,
}
_PHRASE = re.compile(r"[^\W\d]{4,} [^\W\d]{3,}|[^\W\d]{3,} [^\W\d]{4,}")


def _unless_dash(reader: Reader) -> Reader:
    return lambda cell: None if cell in DASHES else reader(cell)


def _read_seats(cell: str) -> int | list[tuple[str, int]]:
    """Read a number, or a complement such as CA:1 FO:1 FA:4."""
    if re.search(r"[^\W\d]", cell) and not re.fullmatch(r"[\d.,]+[eE][-+]?\d+", cell):
        if not re.search(r"\d", cell) or re.search(r"[^\W\d]{4}[a-z]* \d+$", cell):
            raise ValueError(f"expected a whole number or CA:1 FO:1 FA:4, got {shown(cell)}")
        return cells.read_counts(cell, joined=True)
    return cells.read_whole(cell)


def _read_position(cell: str) -> str | list[tuple[str, int]]:
    is_complement = re.search(r"[:=] ?\d", cell) and not cell.startswith(('"', "="))
    return cells.read_counts(cell, joined=True) if is_complement else cells.read_text(cell)


def _read_reserve(cell: str) -> bool:
    named = is_reserve(cell)
    return cells.read_flag(cell) if named is None else named


def _read_seniority(cell: str) -> int | None:
    """Crew systems write 0 for someone who has no number."""
    return cells.read_whole(cell) or None


def _read_deadhead(cell: str) -> bool:
    if fold(cell) in ("op", "opr", "operating", "flt", "fly", "flight"):
        return False
    return bool(_DEADHEAD.fullmatch(fold(cell).rstrip("."))) or cells.read_flag(cell)


def _read_ordinal(cell: str) -> int:
    """Read the 2 of "2", "D2", "Day 2" or "2-day"."""
    found = re.fullmatch(r"[^\W\d]* ?(\d{1,4})[- ]?[^\W\d]*", cell)
    return int(found[1]) if found else cells.read_whole(cell)


_READERS: Mapping[Form, Reader] = {
    "text": cells.read_text,
    "time": cells.read_text,
    "code": _unless_dash(cells.read_text),
    "number": _unless_dash(cells.read_whole),
    "flag": cells.read_flag,
    "codes": cells.read_codes,
    "counts": cells.read_counts,
    "json": cells.read_json,
}
_OWN_READERS: Mapping[tuple[Kind | None, str], Reader] = {
    **{(kind, "reserve"): _read_reserve for kind in PEOPLE_KINDS},
    **{(kind, "seniority"): _unless_dash(_read_seniority) for kind in PEOPLE_KINDS},
    **{(kind, "fleets"): cells.read_fleets for kind in PEOPLE_KINDS},
    **{(kind, "seats"): _read_seats for kind in FLYING_KINDS},
    **{(kind, "position"): _unless_dash(_read_position) for kind in FLYING_KINDS},
    **{(kind, name): _unless_dash(_read_ordinal) for kind in Kind for name in _ORDINALS},
    **{(kind, name): form.read for kind in Kind for name, form in FORMS.items()},
    (Kind.ACTIVITIES, "standby"): read_standby,
    (Kind.LEGS, "deadhead"): _read_deadhead,
    **{(kind, "other_keys"): partial(cells.read_json, expected=dict) for kind in Kind},
}


def read_fields(
    table: Table,
    entries: Sequence[Entry],
    people: Collection[str],
    fractions: bool,
    findings: Findings,
    control: Control,
) -> None:
    """Fill in the entries of a table, column by column. `people` are the crew's ids.

    `fractions` says that some table writes a duration with decimals.
    """
    readers = {**_READERS, "people": _unless_dash(partial(cells.read_people, known=people))}
    readers["id"] = cells.read_id if table.sheet.exported else _unless_dash(cells.read_id)
    for column in table.columns:
        control.checkpoint()
        name = column.field
        if not table.kind or not name or name in _READ_ELSEWHERE:
            continue
        if name in LONG_FIELDS and table.by_field[name][1:]:
            _read_long(table.by_field[name], column, entries, findings)
            continue
        if name == "seats":
            _doubt_crew_column(table, column, people, findings)
        field = FIELDS[table.kind][name]
        reader = _OWN_READERS.get((table.kind, name)) or readers[field.type.form]
        _read_column(column, entries, asking(table, column, entries, reader, findings), findings)
        if field.family == "skill":
            _warn_of_phrases(column, entries, findings)
    for column in table.columns:
        if column.field in DURATION_FIELDS and column.field != "flown":
            read_amounts(table, column, entries, fractions, findings)
        elif column.field == "weekdays":
            _read_column(column, entries, partial(weekdays.read, header=column.header), findings)
        elif column.field == "heads":
            _read_column(column._replace(field="seats"), entries, partial(_heads, column), findings)
    _read_categories(table, entries, findings)
    read_ranks(table, entries, findings)
    _warn_of_zeros(table, entries, findings)
    for entry in entries:
        if first_name := entry.get("first_name"):
            entry.values["name"] = f"{first_name} {entry.get('name', '')}".strip()
        entry.values.pop("first_name", None)


def _warn_of_zeros(table: Table, entries: Sequence[Entry], findings: Findings) -> None:
    """Among real numbers, a 0 could have been meant as the most senior."""
    columns = table.by_field.get("seniority", ())
    zeros = (
        e for c in columns for e in entries if re.fullmatch(r"0+([.,]0+)?", e.row.cell(c.position))
    )
    if (zero := next(zeros, None)) and any(entry.get("seniority") for entry in entries):
        findings.warn(zero.place("seniority"), "0 is read as no seniority; the most senior has 1")


def _read_long(
    parts: Sequence[Column], column: Column, entries: Sequence[Entry], findings: Findings
) -> None:
    """Read JSON that goes on over several columns, on coming to the first."""
    for entry in entries if column == parts[0] else ():
        rest = "".join(entry.row.cell(part.position) for part in parts[1:])
        reader = partial(lambda rest, cell: cells.read_json(cell + rest), rest)
        _read_column(column, [entry], reader, findings)


def _read_categories(table: Table, entries: Sequence[Entry], findings: Findings) -> None:
    """Split each into base, fleet and position. A column of its own for one of them must agree."""
    if not table.has("category"):
        return
    column = table.by_field["category"][0]
    reader = cache(_unless_dash(partial(read_category, roles_in(table.values(column)))))
    for entry in entries:
        parts = entry.read(column, reader, findings)
        for role, code in parts.items() if isinstance(parts, dict) else ():
            is_list = role == "fleet" and table.kind in PEOPLE_KINDS
            name = "fleets" if is_list else role
            if not entry.get(name):
                entry.values[name] = [code] if is_list else code
            elif not _SAME[role](code, list(cells.codes_in(entry.get(name)))):
                fault = f"its {role}, {code}, is not the one that this row gives in another column"
                entry.refuse(column, fault, findings)


def _heads(column: Column, cell: str) -> list[tuple[str, int]]:
    return [(column.unit or column.header, 0 if cell in DASHES else cells.read_whole(cell))]


def _doubt_crew_column(
    table: Table, column: Column, people: Collection[str], findings: Findings
) -> None:
    """Under "Crew", 12 could be twelve seats or the person whose id is 12."""
    if not column.chosen and fold(column.header) in ("crew", "equipage"):
        filled = {row.cell(column.position) for row in table.rows} - {""}
        if filled and all(cell in people for cell in filled):
            flags = (f'--column "rotations:{column.header}={n}"' for n in ("seats", "assigned"))
            doubt = "could hold numbers of seats, or the ids of pre-assigned crew"
            findings.advise(table.place(None, column), doubt, f"give {' or '.join(flags)}")


def _read_column(
    column: Column, entries: Iterable[Entry], reader: Reader, findings: Findings
) -> None:
    name = str(column.field)
    reader = lru_cache(maxsize=1024, typed=True)(reader)  # Most columns repeat a few values.
    for entry in entries:
        value = entry.read(column, reader, findings)
        if value is None or entry.values.get(name) is UNREAD:
            continue
        if isinstance(value, list) and isinstance(entry.values.get(name, []), list):
            value = [*entry.values.get(name, ()), *value]
        entry.values[name] = value


def read_amounts(
    table: Table, column: Column, entries: Sequence[Entry], fractions: bool, findings: Findings
) -> None:
    """Read a column of durations."""
    if column.field == "by":
        counts = [entry for entry in entries if not counts_minutes(entry.get("rule", ""))]
        _read_column(column, counts, cells.read_whole, findings)
        entries = [entry for entry in entries if counts_minutes(entry.get("rule", ""))]
    values = read_durations(table, column, [entry.row for entry in entries], fractions, findings)

    def look_up(cell: str) -> Any:
        value = values[cell]
        if isinstance(value, str):
            raise ValueError(value)
        return UNREAD if value is None else value

    _read_column(column, entries, _unless_dash(look_up), findings)


def _warn_of_phrases(column: Column, entries: Iterable[Entry], findings: Findings) -> None:
    for entry in entries:
        cell = entry.row.cell(column.position)
        if '"' not in cell and (phrase := _PHRASE.search(cell)):
            place = entry.table.place(entry.row.number, column)
            advice = "if it is one, put it in double quotes"
            findings.warn(place, f"{shown(phrase[0])} is read as two qualifications; {advice}")
            return


def unify_codes(entries: Sequence[Entry]) -> None:
    """Spell each base, position, qualification and kind of activity one way in all tables."""
    for family, names in FAMILIES.items():
        holders = [(e.values, name) for e in entries for name in names if e.get(name) is not None]
        codes = (code for values, name in holders for code in cells.codes_in(values[name]))
        spellings = cells.code_spellings(codes, capitals=family != "kind")
        for values, name in holders:
            values[name] = _respelt(values[name], spellings)


def _respelt(value: Any, spellings: Mapping[str, str]) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(_respelt(member, spellings) for member in value)
    if isinstance(value, str):
        return str(value) if isinstance(value, Exact) else spellings.get(value, value)
    return value


def unify_people(entries: Sequence[Entry], people: Collection[str]) -> None:
    """Match a mention of a crew id in another case, where only one person can be meant."""
    alike = defaultdict(list)
    for person in people:
        alike[person.casefold()].append(person)

    def match(mention: str) -> str:
        if mention in people or isinstance(mention, Exact):
            return mention
        found = alike.get(mention.casefold(), ())
        return found[0] if len(found) == 1 else mention

    for entry in entries:
        for name in PEOPLE_FIELDS:
            if named := entry.get(name):
                is_list = isinstance(named, list)
                entry.values[name] = list(map(match, named)) if is_list else match(named)
