"""Dates the columns of a grid, by what it says of itself and by the month of the flying."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise, product, takewhile

from crewiis.files.tables import time_cells as weekdays
from crewiis.files.tables.cell_forms import month_key
from crewiis.files.tables.options import Findings, Question
from crewiis.files.tables.recognise.contents import day_number
from crewiis.files.tables.table import Column, Table
from crewiis.files.tables.time_cells import possible_dates
from crewiis.month.calendar import date_range_text

GRID_MONTHS = ("own", "flying")

_DAY = timedelta(days=1)
_WEEK = 7
_DATE = re.compile(
    r"(?<![\d:])(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
    r"|\d\d?[- ]?[^\W\d]{3,9}\.?[- ]?(?:\d{4}|\d\d)|[^\W\d]{3,9}\.? \d\d?, ?\d{4}|\d{8})(?![\d:])"
)
_YEARLESS = r"\d\d?[/.]\d\d?|\d\d? ?[^\W\d]{3,9}|[^\W\d]{3,9} \d\d?"
_YEARLESS_RANGE = re.compile(
    rf"(?i)(?<![\w/.])({_YEARLESS})\.? ?(?:[-–]|to|au) ?({_YEARLESS})(?![\w/]|\.\d)"
)
_PRINTED = re.compile(r"(?i)\b(printed|generated|created|exported|run|as of|imprim|[ée]dit)\w*\D*$")


def days_text(days: Sequence[date]) -> str:
    """Write "1–28 Feb 2027"."""
    return f"{date_range_text(days[0], days[-1])} {days[-1].year}"


def grid_days(
    table: Table, columns: Sequence[Column], near: date | None, findings: Findings
) -> list[date]:
    """Return each column's day. There are none if a question or a problem has been raised."""
    headers = [table.header.cell(column.position) for column in columns]
    flown = _days(headers, near)
    stated = ((source, _days(headers, day)) for source, day in _stated(table, columns, flown, near))
    source, own = next((pair for pair in stated if pair[1]), ("", flown))
    if not own:
        fault = "the columns are days, but it is not clear of which month"
        findings.advise(table.place(table.header.number), fault, "give --period FIRST LAST")
    if not flown or own == flown or all(possible_dates(header, near) for header in headers):
        return own
    other = "the period" if findings.options.period else "the flying"
    ways = f"{days_text(own)}, as {source}", f"{days_text(flown)}, like {other}"
    text = f"this grid seems to be of another month than {other}. Its days can be"
    readings = dict(zip(GRID_MONTHS, ways, strict=True))
    question = Question("grid_month", table.sheet.name, table.place(), text, readings, named=True)
    return dict(zip(GRID_MONTHS, (own, flown), strict=True)).get(findings.ask(question) or "", [])


def _days(headers: Sequence[str], near: date | None) -> list[date]:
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


def _stated(
    table: Table, columns: Sequence[Column], flown: Sequence[date], near: date | None
) -> Iterator[tuple[str, date]]:
    """Yield a day of the month that the grid names, with the source, the surest first."""
    above = list(takewhile(lambda row: row is not table.header, table.sheet.rows))
    lines = [row for row in above if sum(weekdays.named(c) is not None for c in row.cells) < _WEEK]
    title = " ".join(text for row in lines for text in row.cells if text)[:2_000]
    name = table.sheet.title or table.sheet.name.rpartition(".")[0]
    first = day_number(table.header.cell(columns[0].position))
    for source, text in (("its title says", title), ("its name says", name.replace("_", " "))):
        days = _months_in(text, first, len(columns), near)
        agreeing = (
            day for day in days if near and (day.year, day.month) == (near.year, near.month)
        )
        yield from ((source, day) for day in (*agreeing, *days))
    if near and flown:
        yield from (("its weekdays say", d) for d in _by_weekdays(table, columns, near))


def _months_in(text: str, first: int | None, length: int, near: date | None) -> list[date]:
    """Read a range of dates, or else months, or else the date of the first column."""
    found = [m for m in _DATE.finditer(text) if not _PRINTED.search(text[: m.start()][-30:])]
    dates = [possible_dates(match[0]) for match in found]
    spans = [*pairwise(dates)]
    for span in _YEARLESS_RANGE.findall(text):
        spans.append((possible_dates(span[0], near), possible_dates(span[1], near)))
    ranges = [
        start + (end - start) // 2
        for starts, ends in spans
        for start, end in product(starts, ends)
        if start.day == first and abs((end - start).days + 1 - length) <= 3
    ]
    ends = (day for days in dates for day in days if first == 1 and 0 <= length - day.day <= 3)
    rest = _DATE.sub(lambda match: ";" if possible_dates(match[0]) else match[0], text)
    words = re.findall(
        r"[^\W\d]+\.?(?:[ -]?\d{4}|-\d\d)?|\d{4}[-/. ]\d\d?\b|\d\d?[-/. ]\d{4}", rest
    )
    months = [date.fromisoformat(f"{key}-15") for word in words if (key := month_key(word))]
    starts = [day + length // 2 * _DAY for days in dates for day in days if day.day == first]
    if re.search(r"(?<![\d/.-])0?1 ?(?:[-–]|to|au) ?[23]\d", text):  # 1-28 Feb 2027
        starts += (day.replace(day=15) for day in ends)
    bare = (possible_dates(f"15 {word}", near) for word in words if word.isalpha())
    return ranges or months or starts or [day for days in bare for day in days]


def _by_weekdays(table: Table, columns: Sequence[Column], near: date) -> Iterator[date]:
    """Find the nearest months whose days fall on the weekdays in, over or under the header."""
    headers = [table.header.cell(column.position) for column in columns]
    at = table.sheet.rows.index(table.header)
    for row in table.sheet.rows[max(at - 1, 0) : at + 2]:
        words = [re.sub(r"[\d\s]", "", row.cell(column.position)) for column in columns]
        named = [weekdays.named(word) if len(word) > 1 else None for word in words]
        for step in (0, -1, 1, -2, 2) if None not in named else ():
            day = near.replace(day=15) + step * 30 * _DAY
            if all(d.weekday() == n for d, n in zip(_days(headers, day), named, strict=False)):
                yield day
