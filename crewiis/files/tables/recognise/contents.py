"""Settles by its values what a header leaves in doubt: "From" is a date, or a station."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

from crewiis.files.tables import time_cells as weekdays
from crewiis.files.tables.categories import roles_in
from crewiis.files.tables.cells import is_flag
from crewiis.files.tables.columns import (
    END_FIELDS,
    FLYING_KINDS,
    PEOPLE_KINDS,
    RELEASE_FIELDS,
    REPORT_FIELDS,
    START_FIELDS,
    Kind,
    header_key,
    read_header,
)
from crewiis.files.tables.duty_codes import AT_WORK, usual_meaning
from crewiis.files.tables.interpret.durations import bare_readings, stated_minutes
from crewiis.files.tables.sheet import fold
from crewiis.files.tables.table import Column, Table
from crewiis.files.tables.time_cells import possible_dates
from crewiis.month.stations import airport

_STATION = re.compile(r"[^\w\s]? ?([A-Za-z]{3,4}|[A-Z]\d[A-Z\d]) ?[^\w\s]?")
ORDINAL = re.compile(r"[^\W\d]* ?\d{1,4}([.,]0+)?([eE]\+00?)?[- ]?[^\W\d]*")
_FIRST = re.compile(r"\D*0*1([.,]0+)?([eE]\+00?)?")
_CATEGORY = re.compile(r"(?<![a-z])(categor(y|ie)|cat|bid (status|package|position))(?![a-z])")
_DAY_NUMBER = re.compile(r"(?:[^\W\d]{1,9}\.? ?)?(\d\d?)(?: ?[^\W\d]{1,9})?")
_ANY_YEAR = date(2000, 7, 1)
_FEWEST_DAYS = 3
_WEEK = 7

Changes = Mapping[int, str | None]
"""New fields, by the position of their columns."""


def mostly(values: Sequence[str], test: Callable[[str], object]) -> bool:
    """Tell whether over half of some values pass a test, so that a slip does not decide."""
    sample = values[:200]
    return sum(bool(test(value)) for value in sample) * 2 > len(sample)


def is_duration(text: str) -> bool:
    """Tell whether text could be a length of time."""
    return stated_minutes(text) is not None or bool(bare_readings(text))


def is_date(text: str) -> bool:
    """Tell whether text could be a date, with or without its year."""
    return bool(possible_dates(text, _ANY_YEAR))


def _weekdays(text: str) -> list[int]:
    try:
        return weekdays.read(text)
    except ValueError:
        return []


def changed(table: Table, changes: Changes, *, quietly: bool = False) -> Table:
    """Give columns other fields, but for those that the user chose."""
    columns = [
        column._replace(field=changes[column.position], chosen=quietly, spare=quietly)
        if column.position in changes and not column.chosen
        else column
        for column in table.columns
    ]
    return replace(table, columns=columns) if changes else table


def without(table: Table, *names: str, quietly: bool = False) -> Table:
    """Ignore the columns of some fields."""
    return changed(
        table, {c.position: None for c in table.columns if c.field in names}, quietly=quietly
    )


def day_number(header: str) -> int | None:
    """Read the day of the month in "07", "Mon 7" or "7 Mar"."""
    found = _DAY_NUMBER.fullmatch(" ".join(header.split()))
    if not found or not 1 <= int(found[1]) <= 31:
        return None
    word = re.sub(r"[\d. \n]", "", header)
    is_day = len(word) < 2 or fold(word) in ("day", "jour") or weekdays.named(word) is not None
    return int(found[1]) if is_day or is_date(header) else None


def day_columns(headers: Sequence[str]) -> list[int]:
    """Find the columns of a grid: three or more, for days that follow one another."""

    def follows(first: str, second: str) -> bool:
        before, after = day_number(first), day_number(second)
        if before and after:
            return after == before + 1 or (after == 1 and before >= 28)
        earlier, later = (possible_dates(text, _ANY_YEAR) for text in (first, second))
        return any((b - a).days in (1, -365) for a in earlier for b in later)

    runs: list[list[int]] = [[]]
    for position, pair in enumerate(pairwise(headers)):
        if all(any(map(str.isdigit, text)) for text in pair) and follows(*pair):
            runs[-1] += [position + 1] if runs[-1] else [position, position + 1]
        elif runs[-1]:
            runs.append([])
    found = {position for run in runs if len(run) >= _FEWEST_DAYS for position in run}
    # Weekly totals can part the days, and a sort can shuffle them.
    numbers = {at: number for at, text in enumerate(headers) if (number := day_number(text))}
    days = set(numbers.values())
    if found or any({day + 1, day + 2} <= days for day in days):
        found |= numbers.keys()
    return sorted(found)


def as_legs(table: Table) -> Table:
    """Tell stations from times, and numbers from durations, in what may be a table of legs."""
    changes: dict[int, str | None] = {}
    for column in table.columns:
        values = table.values(column)
        name = column.field or read_header(Kind.LEGS, re.sub(r" \(\d\)$", "", column.header)).field
        if (table.sheet.exported and header_key(column.header) in ("from", "to")) or (
            not values and header_key(column.header) in ("from", "to")
        ):
            changes[column.position] = header_key(column.header)
        elif name in ("start", "end", "from", "to") and values:
            pair = ("from", "start") if name in ("start", "from") else ("to", "end")
            is_place = mostly(values, _STATION.fullmatch)
            is_time = mostly(values, lambda text: any(map(str.isdigit, text)))
            changes[column.position] = pair[0] if is_place else pair[1] if is_time else None
        elif name is None and (side := _station_side(table, column)):
            changes[column.position] = side
        elif name in ("duty", "day", "leg") and not mostly(values, ORDINAL.fullmatch):
            changes[column.position] = "start_date" if mostly(values, is_date) else None
        elif name is None and mostly(values, lambda text: fold(text) in ("dh", "dhd", "op", "flt")):
            changes[column.position] = None if table.has("deadhead") else "deadhead"
    table = changed(table, changes)
    for names in (START_FIELDS, END_FIELDS, REPORT_FIELDS, RELEASE_FIELDS):
        found = [column for name in names for column in table.by_field.get(name, ())]
        if any(c.unit == "utc" and c.field != names[1] for c in found):
            table = changed(
                table, {c.position: None for c in found if c.unit == "local"}, quietly=True
            )
    if table.has("flight") and not table.has("start", "start_time", "end", "end_time"):
        # Beside a flight number, a plain "Start" is its departure.
        fields = dict(zip(REPORT_FIELDS + RELEASE_FIELDS, START_FIELDS + END_FIELDS, strict=True))
        plain = [c for c in table.columns if fold(c.header).startswith(("start", "end"))]
        table = changed(table, {c.position: fields.get(c.field or "", c.field) for c in plain})
    return table


def _station_side(table: Table, column: Column) -> str | None:
    """Stations under "Dep Arp" or "Arr Loc" need no more than the header's first word."""
    first = read_header(Kind.LEGS, re.split(r"[\W_]", column.header)[0]).field
    side = {"start": "from", "end": "to", "from": "from", "to": "to"}.get(first or "")
    is_free = side and not table.has(side)
    return side if is_free and mostly(table.values(column), airport) else None


def lists_legs(table: Table, rival: Table | None) -> bool:
    """Tell whether the rows are legs or duties, given what else the headers could make them."""
    if table.sheet.exported:
        return table.sheet.title in ("Duties", "Legs")
    flights = table.has("flight") or (table.has("from") and table.has("to"))
    if not table.has(*START_FIELDS, *REPORT_FIELDS) or not (flights or table.has("duty", "day")):
        return False
    if not table.has("id"):
        is_complete = rival and not rival.missing and (rival.has("kind") or not table.has("crew"))
        timed = table.has(*END_FIELDS)
        return flights and timed and not is_complete
    if rival and rival.kind is Kind.ACTIVITIES and rival.has("kind") and not rival.missing:
        return False
    marks = [
        c for name in ("duty", "day", "leg", "flight", "from") for c in table.by_field.get(name, ())
    ]
    seen, unmarked, number = defaultdict(set), set(), ""
    for row in table.rows:
        number = row.cell(table.by_field["id"][0].position) or number
        if any(mark := tuple(row.cell(column.position) for column in marks)):
            seen[number].add(mark)
        elif row.cell(table.by_field["id"][0].position):
            unmarked.add(number)
    is_whole = rival is not None and rival.kind is Kind.ROTATIONS and not rival.missing
    if not is_whole:
        return flights or any(len(found) > 1 for found in seen.values())
    # Copies of a whole pairing can differ in their flights, or in a "Duty" that counts hours.
    for at, column in enumerate(marks):
        groups = [{mark[at] for mark in found} for found in seen.values()]
        if column.field == "from" and any(len(group) > 1 for group in groups):
            return True
        firsts = (g for g in groups if len(g) > 1 and any(_FIRST.fullmatch(text) for text in g))
        gapped = (seen[n] for n in unmarked & seen.keys())  # A row's number may be left empty.
        has_gap = any(mark[at] in ("1", "2") for found in gapped for mark in found)
        if column.field in ("duty", "day", "leg") and (has_gap or any(firsts)):
            return True
    return table.has("flight") and _twice_a_day(table)


def _twice_a_day(table: Table) -> bool:
    """Tell whether some pairing has two flights on one date."""
    flights = defaultdict(set)
    number, flight = table.by_field["id"][0], table.by_field["flight"][0]
    dated = [c for c in table.columns if c.field in (*START_FIELDS, *REPORT_FIELDS)]
    for row in table.rows[:2_000]:
        days = (day for c in dated for day in possible_dates(row.cell(c.position), _ANY_YEAR))
        flights[row.cell(number.position), next(days, None)].add(row.cell(flight.position))
    return any(len(found) > 1 for found in flights.values())


def refined(table: Table) -> Table:
    """Correct the fields that headers alone suggested."""
    if table.sheet.exported:
        return table
    if table.kind in (*PEOPLE_KINDS, *FLYING_KINDS):
        table = _with_category(table)
    if table.kind in PEOPLE_KINDS:
        return table
    if table.kind in FLYING_KINDS:
        table = _with_duty_types(_with_repeats(table))
    if table.kind is Kind.ACTIVITIES and mostly([*table.texts("standby")], _is_amount):
        table = without(table, "standby")
    if table.kind in (Kind.ROTATIONS, Kind.ACTIVITIES):
        places = [c for c in table.columns if c.field in ("start", "end")]
        table = changed(
            table,
            {
                c.position: None
                for c in places
                if mostly(table.values(c), _STATION.fullmatch)
                and not mostly(table.values(c), is_date)
                and len(table.by_field) > 1
                and _has_rival(table, c)
            },
        )
        ends = [column for name in END_FIELDS for column in table.by_field.get(name, ())]
        if any(mostly(table.values(column), is_date) for column in ends):
            table = without(table, "tafb", "days", quietly=True)
    return table if table.has("block") else without(table, "duty_time")


def _with_category(table: Table) -> Table:
    """Find the column of cells such as YYZ-737-CA. Under another header they need all three."""
    for column in () if table.has("category") else table.columns:
        is_named = not column.field and _CATEGORY.search(fold(column.header))
        if is_named or column.field in ("base", "position"):
            roles = roles_in(table.values(column))
            others = {"fleets" if r == "fleet" and table.kind in PEOPLE_KINDS else r for r in roles}
            is_likely = is_named or len(roles) == 3
            if is_likely and not column.chosen and not all(map(table.has, others)):
                return changed(table, {column.position: "category"})
    return table


def _is_amount(text: str) -> bool:
    return is_duration(text) and not is_flag(text)


def _with_duty_types(table: Table) -> Table:
    """Find the column that says which rows are not flights, but training or standby, say."""

    def is_known(code: str) -> bool:
        return len(code) > 1 and usual_meaning(code) is not None

    def has_types(column: Column) -> bool:
        values, words = table.values(column), fold(column.header).replace("_", " ")
        meanings = set(map(usual_meaning, values))
        if column.field == "deadhead":
            return mostly(values, is_known) and bool(meanings.intersection(AT_WORK))
        if column.field not in (None, "activity", "duty_type") or meanings <= {"flight"}:
            return False
        if re.fullmatch(r"(duty|activity) ?(type|code)?", words):
            return any(map(is_known, values))
        return bool(re.search(r"\b(type|kind|code)\b", words)) and mostly(values, is_known)

    found = next((c for c in table.columns if not c.chosen and has_types(c)), None)
    table = without(table, "duty_type")
    is_new = found and not table.has("duty_type")
    return changed(table, {found.position: "duty_type"}) if found and is_new else table


def _has_rival(table: Table, column: Column) -> bool:
    names = START_FIELDS if column.field in START_FIELDS else END_FIELDS
    return any(other.field in names and other != column for other in table.columns)


def _with_repeats(table: Table) -> Table:
    """Find an effective range and its weekdays, unless each row already has its own date."""
    by_name = [c for c in table.columns if not c.field and weekdays.named(c.header) is not None]
    changes: dict[int, str | None] = {}
    if len(by_name) == _WEEK:
        changes = {column.position: "weekdays" for column in by_name}
    for column in table.columns:
        values = table.values(column)
        if header_key(column.header) in ("days", "jours"):
            is_length = all(ORDINAL.fullmatch(v) and len(_weekdays(v)) < 2 for v in values[:200])
            if not is_length and mostly(values, _weekdays):
                changes[column.position] = "weekdays"
    table = changed(table, changes)
    if table.has("weekdays") and not table.has("effective_from"):
        table = changed(table, _range_columns(table))
    starts = (*START_FIELDS, *REPORT_FIELDS, "pairing_date")
    if any(mostly(table.values(c), is_date) for c in table.columns if c.field in starts):
        table = without(table, "effective_from", "effective_to", "dates", "except_dates")
    return table if table.has("effective_from") else without(table, "weekdays", "effective_to")


def _range_columns(table: Table) -> Changes:
    """Beside weekdays, "From" and "To" are a range if they have no times and lie a week apart."""

    def dated(*names: str) -> Column | None:
        found = (c for c in table.columns if c.field in names)
        return next(
            (c for c in found if mostly(table.values(c), lambda t: is_date(t) and ":" not in t)),
            None,
        )

    first = dated(*START_FIELDS, *REPORT_FIELDS)
    last = dated(*END_FIELDS, *RELEASE_FIELDS, "effective_to")
    if first and last:
        for row in table.rows[:200]:
            starts, ends = (possible_dates(row.cell(c.position), _ANY_YEAR) for c in (first, last))
            spans = [abs(end - start).days for start in starts for end in ends]
            days = {d for c in table.by_field["weekdays"] for d in _weekdays(row.cell(c.position))}
            plain = header_key(table.by_field["weekdays"][0].header) in (
                "dow",
                "dayweek",
                "weekday",
            )
            if spans and min(spans) >= _WEEK and (len(days) > 1 or not plain):
                return {first.position: "effective_from", last.position: "effective_to"}
    return {}
