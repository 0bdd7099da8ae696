"""A grid with a row a person and a column a day: each run of one code is an activity."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import groupby, pairwise, takewhile
from unicodedata import normalize

from crewiis.files.tables.cells import DASHES, read_text
from crewiis.files.tables.interpret.durations import stated_minutes
from crewiis.files.tables.interpret.entries import Entry
from crewiis.files.tables.interpret.time_columns import TimeReader
from crewiis.files.tables.options import Question
from crewiis.files.tables.recognise.contents import day_number
from crewiis.files.tables.table import Column, Table
from crewiis.files.tables.time_cells import possible_dates
from crewiis.month.calendar import date_range_text
from crewiis.month.value_types import shown
from crewiis.month.words import listed

CODE_MEANINGS = {
    "away": "that they are away",
    "work": "that they are at work, and can't fly",
    "free": "that they are free to fly",
}
_FREE = re.compile(r"_|0|0:00|AV|AVL|AVBL|AVAIL|AVAILABLE|OPEN|BLANK|DISPO")
_WORK = re.compile(r"T|TRG|TRN|TNG|TRAINING|SIM|GS|GND|CRM|SEP|OFC|OFFICE|ADM|ADMIN|MTG|FORMATION")
_DOUBTFUL = re.compile(
    r"[^VSLXT]|.*\d.*|FLY|FLT|RSV|RES|SBY|STBY|STANDBY|RESERVE|ON|OK|YES|NO|FREE|WORK|DUTY"
)
_DAY = timedelta(days=1)


def grid_activities(table: Table, entries: Sequence[Entry], times: TimeReader) -> list[Entry]:
    """Make the activities of a table's day columns. A cell with a duration is time flown."""
    columns, findings = table.by_field.get("day_cell", ()), times.findings
    numbers = [day_number(table.header.cell(column.position)) or 0 for column in columns]
    if all(numbers) and any(b < a and (b > 1 or a < 28) for a, b in pairwise(numbers)):
        columns = sorted(columns, key=lambda c: day_number(table.header.cell(c.position)) or 0)
    days = _days(table, columns, times.near) if columns else []
    if columns and not days:
        fault = "the columns are days, but it is not clear of which month"
        findings.advise(table.place(table.header.number), fault, "give --period FIRST LAST")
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
                meanings[code] = _meaning(code, table.place(entry.row.number, run[0][3]), times)
            if meanings.get(code) in ("away", "work"):
                values = {"kind": code, "work": meanings[code] == "work"}
                found.append(_activity(entry, run[0][2], run[-1][2], times, values))
    if days:
        said = [
            f"; {listed(codes, 12)} as {what}"
            for what, meaning in (("away", "away"), ("at work", "work"), ("free to fly", "free"))
            if (codes := [c for c in meanings if meanings[c] == meaning])
        ]
        reading = (
            f"the day columns are read as {date_range_text(days[0], days[-1])} {days[-1].year}"
        )
        findings.suggest(
            table.place(),
            reading + "".join(said),
            'to change a code, give --code "CODE=away", work or free',
        )
    return found


def _codes(entry: Entry, columns: Sequence[Column], times: TimeReader) -> list[str]:
    codes, code, merged_from, merged_to = [], "", -1, -1
    for column in columns:
        if not merged_from < column.position <= merged_to:
            text = entry.read(column, read_text, times.findings)
            code = (
                " ".join(normalize("NFKC", text).upper().split()).rstrip(".")
                if isinstance(text, str) and text not in DASHES
                else ""
            )
            merged_from = column.position
            merged_to = entry.table.sheet.merged.get((entry.row.number, column.position), -1)
        codes.append(code)
    return codes


def _meaning(code: str, place: str, times: TimeReader) -> str | None:
    if not times.findings.given("code", code):
        if _FREE.fullmatch(code) or _WORK.fullmatch(code):
            return "free" if _FREE.fullmatch(code) else "work"
        if not _DOUBTFUL.fullmatch(code):
            return "away"
    text = f"{shown(code)} on someone's day can mean"
    return times.findings.ask(Question("code", code, place, text, CODE_MEANINGS, named=True))


def _activity(
    entry: Entry, first: date, last: date, times: TimeReader, values: dict[str, object]
) -> Entry:
    start, end = (
        datetime.combine(day, time(), times.zone or UTC).astimezone(UTC)
        for day in (first, last + _DAY)
    )
    return replace(entry, values={"crew": entry.get("id"), "start": start, "end": end, **values})


def _days(table: Table, columns: Sequence[Column], near: date | None) -> list[date]:
    """Date the columns by their headers, or else by the title's month, or else the flying's."""
    near = _titled_month(table) or near
    headers = [table.header.cell(column.position) for column in columns]
    readings = [possible_dates(header, near) for header in headers]
    if all(readings):
        orders = ([days[side] for days in readings] for side in (0, -1))
        return max(orders, key=lambda days: sum(b - a == _DAY for a, b in pairwise(days)))
    numbers = [day_number(header) or 0 for header in headers]
    if near is None or not all(numbers):
        return []
    fitting = []
    for step in (-1, 0, 1):
        month, days = near.year * 12 + near.month - 1 + step, []
        for before, number in pairwise([0, *numbers]):
            month += number <= before
            with suppress(ValueError):
                days.append(date(month // 12, month % 12 + 1, number))
        if days and days[len(days) // 2].month == near.month:
            fitting.append(days)
    # A form with 31 columns serves for shorter months too.
    return next(
        (days for days in fitting if len(days) == len(numbers) or numbers == sorted(numbers)), []
    )


def _titled_month(table: Table) -> date | None:
    above = takewhile(lambda row: row is not table.header, table.sheet.rows)
    title = " ".join([*(text for row in above for text in row.cells), table.sheet.title or ""])
    named = re.findall(r"(?<!\d )(?<![\w-])([^\W\d]{3,9})\.?[ -](\d{4})\b", title[:2_000])
    days = {day for name, year in named for day in possible_dates(f"15 {name} {year}")}
    return days.pop() if len(days) == 1 else None
