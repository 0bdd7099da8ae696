"""A grid with a row a person and a column a day: each run of one code is an activity."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import groupby, pairwise

from crewiis.files.tables.cells import DASHES, read_text
from crewiis.files.tables.duty_codes import FLYING, usual_meaning
from crewiis.files.tables.interpret.durations import stated_minutes
from crewiis.files.tables.interpret.entries import Entry
from crewiis.files.tables.interpret.grid_days import days_text, grid_days
from crewiis.files.tables.interpret.time_columns import TimeReader
from crewiis.files.tables.interpret.work import Codes, DutyType, plain_code
from crewiis.files.tables.recognise.contents import day_number
from crewiis.files.tables.table import Column, Table

_FREE = re.compile(r"_|0|0:00|AV|AVL|AVBL|AVAIL|AVAILABLE|OPEN|BLANK|DISPO")
_DOUBTFUL = re.compile(r".|.*\d.*|ON|OK|YES|NO|FREE")
_DAY = timedelta(days=1)


def grid_activities(
    table: Table, entries: Sequence[Entry], times: TimeReader, codes: Codes
) -> list[Entry]:
    """Make the activities of a table's day columns. A cell with a duration is time flown."""
    columns, findings = table.by_field.get("day_cell", ()), times.findings
    numbers = [day_number(table.header.cell(column.position)) or 0 for column in columns]
    if all(numbers) and any(b < a and (b > 1 or a < 28) for a, b in pairwise(numbers)):
        columns = sorted(columns, key=lambda c: day_number(table.header.cell(c.position)) or 0)
    days = grid_days(table, columns, times.near, findings) if columns else []
    found: list[Entry] = []
    meanings: dict[str, str | None] = {}
    for entry in (entry for entry in entries if days and entry.get("id")):
        times.control.checkpoint()
        cells = zip(days, columns, _codes(entry, columns, times), strict=False)
        numbered = [
            (day - index * _DAY, code, day, column)
            for index, (day, column, code) in enumerate(cells)
        ]
        for (_, code), group in groupby(numbered, key=lambda cell: cell[:2]):
            run = list(group)
            if code and ":" in code and (block := stated_minutes(code)):
                found += [_activity(entry, c[2], c[2], times, {"block": block}) for c in run]
                continue
            if code and code not in meanings:
                place = table.place(entry.row.number, run[0][3])
                meanings[code] = codes.meaning(code, entry, place, _usual(code, codes))
            if (meaning := meanings.get(code)) and meaning != "free":
                values = DutyType(code, meaning).values
                found.append(_activity(entry, run[0][2], run[-1][2], times, values))
    if days:
        dates = days_text(days)
        codes.tell(table, f"the day columns are read as {dates}{'; ' * any(meanings.values())}")
    return found


def _codes(entry: Entry, columns: Sequence[Column], times: TimeReader) -> list[str]:
    codes, code, merged_from, merged_to = [], "", -1, -1
    for column in columns:
        if not merged_from < column.position <= merged_to:
            text = entry.read(column, read_text, times.findings)
            code = plain_code(text) if isinstance(text, str) and text not in DASHES else ""
            merged_from = column.position
            merged_to = entry.table.sheet.merged.get((entry.row.number, column.position), -1)
        codes.append(code)
    return codes


def _usual(code: str, codes: Codes) -> str | None:
    """A day that shows flying, a number or a mark may be one on which the person is free to fly."""
    if _FREE.fullmatch(code):
        return "free"
    if meaning := usual_meaning(code):
        return None if meaning in FLYING else meaning
    return None if _DOUBTFUL.fullmatch(code) else codes.fallback


def _activity(
    entry: Entry, first: date, last: date, times: TimeReader, values: dict[str, object]
) -> Entry:
    start, end = (
        datetime.combine(day, time(), times.zone or UTC).astimezone(UTC)
        for day in (first, last + _DAY)
    )
    return replace(entry, values={"crew": entry.get("id"), "start": start, "end": end, **values})
