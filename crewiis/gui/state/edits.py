"""Edits of a month's records. Each returns a new, valid month or raises `InputError`."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from crewiis.files.editor_columns import COLUMNS, TIMING, Column, Row, Table
from crewiis.files.tables.cells import codes_in
from crewiis.gui.state.retiming import retimed, with_duties_of
from crewiis.month.fields import fields_of
from crewiis.month.history import unedited
from crewiis.month.month import Month
from crewiis.month.records import Activity, Person, Relaxation, Rotation
from crewiis.month.validation import require_valid, size_problems
from crewiis.runtime.errors import InputError, InputProblem


class Typed(NamedTuple):
    """The text for one cell."""

    row_id: str
    column: Column
    text: str


def edit_cell(month: Month, table: Table, row: Row, column: Column, text: str) -> Month:
    """Set one field from what was typed."""
    return put_row(month, table, _edited(month, row, column, text))


def edit_cells(month: Month, table: Table, cells: Iterable[Typed]) -> Month:
    """Set many fields, or none. Each record is judged once it has all its new values."""
    rows, changed = {row.id: row for row in table.rows(month)}, dict[str, Row]()
    problems: list[InputProblem] = []
    for row_id, column, text in cells:
        try:
            if text.strip() == column.text(rows[row_id], month).strip():
                continue
            if column.field == "id":
                raise InputError.at(column.title, "ids can’t be edited")
            changed[row_id] = _edited(month, changed.get(row_id, rows[row_id]), column, text)
        except InputError as error:
            problems += _problems_of(row_id, error)
    if problems:
        raise InputError(problems)
    return put_rows(month, table, changed.values()) if changed else month


def _problems_of(name: str, error: InputError) -> list[InputProblem]:
    return [replace(each, place=f"{name}, {each.place}".rstrip(", ")) for each in error.problems]


def _edited(month: Month, row: Row, column: Column, text: str) -> Row:
    value = _read(month, column, text)
    if isinstance(row, Rotation) and column.field == "eligible":
        value = _widened(month, row, value)
    if not isinstance(row, Person) and column.field in TIMING:
        return retimed(row, column.field, value)
    return replace(row, **{column.field: value})


def new_ids(month: Month, table: Table) -> Iterator[str]:
    """Yield unused ids in the style of the list's last numbered one, such as R18 after R17."""
    taken = dict.fromkeys(row.id for each in (unedited(month), month) for row in table.rows(each))
    numbered = (re.fullmatch(r"(\D*)([0-9]{1,12})", own) for own in reversed(taken))
    last = next(filter(None, numbered), None)
    prefix, digits = last.groups() if last else (table.noun[0].upper(), "0")
    ids = (f"{prefix}{number:0{len(digits)}}" for number in count(int(digits) + 1))
    return (own for own in ids if own not in taken)


def add_row(
    month: Month, table: Table, texts: Mapping[str, str], model: Row | None = None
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
        row = replace(row, eligible=_widened(month, replace(row, eligible=None), row.eligible))
    return put_row(month, table, row)


def put_row(month: Month, table: Table, row: Row) -> Month:
    """Replace the record that has this one's id, or else add it."""
    _check_alone(month, table, row)
    return _settled(_with_put(month, table, [row]))


def put_rows(month: Month, table: Table, rows: Collection[Row]) -> Month:
    """Replace or add several records, or none. Each problem names its record."""
    after, problems = _with_put(month, table, rows), list[InputProblem]()
    for row in rows:
        try:
            _check_alone(after if table is Table.CREW else month, table, row)
        except InputError as error:
            problems += _problems_of(row.id, error)
    if problems:
        raise InputError(problems)
    return _settled(after)


def _with_put(month: Month, table: Table, rows: Iterable[Row]) -> Month:
    by_id = {row.id: row for row in (*table.rows(month), *rows)}
    return _with_rows(month, table, by_id.values())


def remove_row(month: Month, table: Table, row_id: str) -> Month:
    """Remove a record."""
    return remove_rows(month, table, {row_id})


def remove_rows(month: Month, table: Table, ids: Set[str]) -> Month:
    """Remove records. A person takes their activities and pre-assignments with them."""
    month = _with_rows(month, table, (row for row in table.rows(month) if row.id not in ids))
    if table is Table.CREW:
        month = replace(
            month,
            rotations=tuple(_without(rotation, ids) for rotation in month.rotations),
            activities=tuple(a for a in month.activities if a.crew not in ids),
        )
    return _settled(month)


def _read(month: Month, column: Column, text: str) -> Any:
    try:
        return column.format.read(text.strip(), month.calendar.zone)
    except ValueError as error:
        raise InputError.at(column.title, str(error)) from None


def _widened(month: Month, rotation: Rotation, typed: tuple[str, ...] | None) -> Any:
    """Read "+0412" as everyone who is eligible now, and 0412."""
    if not typed or not typed[0].startswith("+") or typed[0] in month.person_by_id:
        return typed
    return (*month.open_to(rotation), *(word.removeprefix("+") for word in typed if word != "+"))


def _with_rows(month: Month, table: Table, rows: Iterable[Row]) -> Month:
    changed: dict[str, Any] = {table.value: tuple(rows)}
    return replace(month, **changed)


def _without(rotation: Rotation, people: Set[str]) -> Rotation:
    if people.isdisjoint((*rotation.assigned, *(rotation.eligible or ()))):
        return rotation
    eligible = rotation.eligible and tuple(p for p in rotation.eligible if p not in people)
    assigned = tuple(p for p in rotation.assigned if p not in people)
    return replace(rotation, assigned=assigned, eligible=eligible)


def _check_alone(month: Month, table: Table, row: Row) -> None:
    """Validate a record with just the people it names: a whole large month would take too long."""
    if month.limits and isinstance(row, Rotation) and not row.duties:
        advice = "give them, or copy a rotation that has some and change only its Start"
        raise InputError.at("Duties", f"this month's limits count duties; {advice}")
    fields = (field for field in fields_of(table.record).values() if field.sort.names_people)
    named = set(codes_in([getattr(row, field.name) for field in fields]))
    crew = tuple(month.person_by_id[p] for p in named if p in month.person_by_id)
    if isinstance(row, Person) and row.seniority is not None:
        for other in month.crew:
            if other.seniority == row.seniority and other.id != row.id:
                raise InputError.at("Seniority", f"{other.label} has {row.seniority} already")
    alone = Month(crew, timezone=month.timezone, period=month.calendar.period, limits=month.limits)
    try:
        require_valid(_with_rows(alone, table, [row]))
    except InputError as error:
        titles = {column.field: column.title for column in COLUMNS[table]}
        raise InputError(
            InputProblem(_title(titles, problem.place), problem.message)
            for problem in error.problems
        ) from None


def _title(titles: Mapping[str, str], place: str) -> str:
    """Name the column of a place such as `rotations[0] (R1).duties[1].end`."""
    within = re.search(r"\.(duties)\[(\d+)\][\w.\[\]]*$|\.(breaks|expires|bid)\b[^ ]*$", place)
    if within is None:
        return titles.get(place.rpartition(".")[2], "")
    return f"Duty {int(within[2]) + 1}" if within[1] else titles.get(within[3], "")


def _with_known_roster(month: Month) -> Month:
    if not month.roster:
        return month
    roster = {
        trip: [person for person in team if person in month.person_by_id]
        for trip, team in month.roster.items()
        if trip in month.rotation_by_id
    }
    is_whole = sum(map(len, roster.values())) == sum(map(len, month.roster.values()))
    return month if is_whole and len(roster) == len(month.roster) else month.with_roster(roster)


def _with_known_pins(month: Month) -> Month:
    trips = filter(None, map(month.rotation_by_id.get, month.pins))
    pins = {t.id: tuple(p for p in month.pins[t.id] if p in t.assigned) for t in trips}
    pins = {trip: people for trip, people in pins.items() if people}
    return month if pins == month.pins else replace(month, pins=pins)


def _still_meant(month: Month) -> Iterator[Relaxation]:
    for relaxation in (each for each in month.relaxations if each.rule in month.stated_rules):
        trips = tuple(trip for trip in relaxation.for_ or () if trip in month.rotation_by_id)
        if trips == (relaxation.for_ or ()):
            yield relaxation
        elif trips:
            yield replace(relaxation, for_=trips)


def with_records_of(month: Month, other: Month) -> Month:
    """Take another month's crew, rotations, activities and limits."""
    lists: dict[str, Any] = {table.value: table.rows(other) for table in Table}
    changed = _settled(replace(month, limits=other.limits, **lists))
    require_valid(changed)
    return changed


def _settled(month: Month) -> Month:
    """Check the month's size, and let go of what refers to records and rules that are gone."""
    if problems := list(size_problems(month)):
        raise InputError(problems)
    month = _with_known_pins(_with_known_roster(month))
    if not month.relaxations and not month.locked:
        return month
    rules = month.stated_rules
    relaxations = tuple(_still_meant(month))
    locked = tuple(rule for rule in month.locked if rule in rules)
    if (relaxations, locked) == (month.relaxations, month.locked):
        return month
    return replace(month, relaxations=relaxations, locked=locked)
