"""Gives rotations and activities their starts and ends, and a repeating row its dates."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

from crewiis.files.tables.columns import END_FIELDS, START_FIELDS, Kind, header_key
from crewiis.files.tables.interpret.agreement import ask_to_drop, spare_columns, trusted
from crewiis.files.tables.interpret.entries import UNREAD, Entry
from crewiis.files.tables.interpret.lengths import Lengths
from crewiis.files.tables.interpret.time_columns import Edge, TimeReader
from crewiis.files.tables.options import Question
from crewiis.files.tables.table import Table
from crewiis.month import size_limits
from crewiis.month.calendar import day_text
from crewiis.month.value_types import shown
from crewiis.month.words import counted

REPEAT_FIELDS = ("effective_from", "effective_to", "weekdays", "dates", "except_dates")
_LAST_DAY_HEADERS = ("lastday", "through", "dernierjour")
_DAY = timedelta(days=1)
_COUNT_OF_DATES = re.compile(
    r"(no|nb|num|number|total)?(dates|ops|operations|instances|occurrences|copies|count|times)"
    r"(count|operated)?|datecount"
)


def operating_days(entry: Entry, times: TimeReader) -> Any:
    """List the days on which a repeating row starts: None if it does not repeat, or `UNREAD`."""
    first, last = (times.edge(entry, (name,)) for name in REPEAT_FIELDS[:2])
    weekdays, listed, left_out = (entry.values.pop(name, None) for name in REPEAT_FIELDS[2:])
    if any(value is UNREAD for value in (first, last, weekdays, listed, left_out)):
        return UNREAD
    days = [times.day(cell) for cell in listed or ()]
    if first:
        last = last or (None if entry.table.has("effective_to") else first)
        if not (last and first.day and last.day):
            return entry.refuse(first.cell.column, "the range needs two dates", times.findings)
        length = (last.day - first.day).days + 1
        if not 0 < length <= size_limits.PERIOD_DAYS:
            fault = f"the range {first.day} to {last.day} is backwards, or over a year long"
            return entry.refuse(last.cell.column, fault, times.findings)
        if weekdays is None and length > 1 and entry.table.has("weekdays"):
            return entry.refuse(
                entry.column("weekdays"), "the weekdays are missing", times.findings
            )
        span = (first.day + step * _DAY for step in range(length))
        days += [day for day in span if weekdays is None or day.weekday() in weekdays]
    elif not days:
        return None
    skipped = [times.day(cell) for cell in left_out or ()]
    if UNREAD in days or UNREAD in skipped:
        return UNREAD
    days = sorted(set(days) - set(skipped))
    if not days:
        ask_to_drop(
            entry, "its dates, weekdays and exceptions leave no day to start on", times.findings
        )
        return days
    _compare_count(entry, len(days), times)
    period = times.findings.options.period
    days = [day for day in days if not period or period.start <= day <= period.end]
    if not days:
        reason = "starts on no day of the period"
        warning = f"{reason}, so it is left out"
        times.findings.leave_out("row", entry.place(), [entry.get("id", "")], reason, warning)
    return days


def _compare_count(entry: Entry, count: int, times: TimeReader) -> None:
    for column in spare_columns(entry.table, times.findings):
        text = entry.row.cell(column.position)
        is_other = text.isdecimal() and text.lstrip("0") != str(count)
        if is_other and _COUNT_OF_DATES.fullmatch(header_key(column.header)):
            clash = f"is not the {counted(count, 'date')} on which this row starts"
            trusted(entry, column, clash, times.findings, times="the dates")


class Spans:
    """Works on the rows of one table."""

    def __init__(self, table: Table, times: TimeReader) -> None:
        self._table = table
        self._times = times
        self._findings = times.findings
        self._flies = table.kind is Kind.ROTATIONS

    def filled(self, entries: Sequence[Entry]) -> list[Entry]:
        """Return the entries with their starts and ends, those that repeat once for each date."""
        spans: list[tuple[Entry, Any, Any]] = []
        for entry in entries:
            spans += self._copies(entry)
            if len(spans) > size_limits.ROTATIONS and self._flies:
                fault = f"the dates make more than the limit of {size_limits.ROTATIONS:,} rotations"
                self._findings.refuse(entry.place(), fault)
                return []
        sound = [(e, a, b) for e, a, b in spans if isinstance(a, Edge) and isinstance(b, Edge)]
        extension = self._end_of_day([(start, end) for _, start, end in sound])
        dayless = (end for e, _, end in sound if not (end.day or e.get("tafb") or e.get("days")))
        if end := next(dayless, None):
            reading = "an end with no date is on the day of its start, or as many days later as a"
            self._findings.warn(end.cell.place, f"{reading} +1 or +2 after it says")
        if self._flies and self._table.has("days") and not self._table.has("tafb", *END_FIELDS):
            reading = "no time of release is given, so each rotation ends when its last day does"
            self._findings.warn(self._table.place(), reading)
        lengths = Lengths(self._table, self._times)
        for entry, start, end in spans:
            self._times.control.checkpoint()
            entry.values["start"] = self._start(entry, start, end)
            entry.values["end"] = self._end(entry, start, end, extension)
            if entry.get("start") and entry.get("end"):
                entry.values["end"] = lengths.agreed_end(
                    entry, entry.get("start"), entry.get("end")
                )
            for name in ("tafb", "days"):
                entry.values.pop(name, None)
        return [entry for entry, _, _ in spans]

    def _copies(self, entry: Entry) -> list[tuple[Entry, Any, Any]]:
        first: Any = entry.values.get("effective_from") or entry.values.get("dates")
        days = operating_days(entry, self._times) if self._flies else None
        start, end = (self._times.edge(entry, names) for names in (START_FIELDS, END_FIELDS))
        if days is None or start is UNREAD:
            return [(entry, start, end)]
        if days is UNREAD:
            return [(entry, UNREAD, UNREAD)]
        start = start or Edge(first[0] if isinstance(first, list) else first, None, None, None)
        return [
            (replace(entry, values=dict(entry.values)), start._replace(day=d), end) for d in days
        ]

    def _end_of_day(self, spans: Sequence[tuple[Edge, Edge]]) -> timedelta | None:
        """Tell how long after its midnight an end with no time falls; None if in question."""
        untimed = [(start, end) for start, end in spans if end.clock is None]
        if not untimed:
            return None
        cell, day = untimed[0][1].cell, untimed[0][1].day
        answer = self._findings.options.end_dates
        named = header_key(cell.column.header) in _LAST_DAY_HEADERS
        if not answer and (named or any(start.day == end.day for start, end in untimed)):
            return _DAY
        if not answer and day:
            ways = {
                "inclusive": f"{day_text(day)} is the last day",
                "exclusive": f"it is over when {day_text(day)} begins",
            }
            text = f"{shown(cell.text)} has no time, so it can mean"
            question = Question("end_dates", self._table.place(), cell.place, text, ways)
            answer = self._findings.ask(question)
        return {"inclusive": _DAY, "exclusive": timedelta()}.get(answer or "")

    def _start(self, entry: Entry, start: Any, end: Any) -> Any:
        if not isinstance(start, Edge):
            return start
        timed_end = (isinstance(end, Edge) and end.clock) or entry.get("tafb")
        if start.day is None or (start.clock is None and timed_end and self._flies):
            fault = f"{shown(start.cell.text)} has no {'date' if start.day is None else 'time'}"
            return entry.refuse(start.cell.column, fault, self._findings)
        return self._times.instant(start, start.day, start.clock or timedelta())

    def _end(self, entry: Entry, start: Any, end: Any, extension: timedelta | None) -> Any:
        known_start = isinstance(start, Edge) and start.day is not None
        away, days = entry.values.get("tafb"), entry.values.get("days")
        if (away or days) and (end is None or (isinstance(end, Edge) and end.day is None)):
            if UNREAD in (away, days) or not entry.get("start"):
                return UNREAD
            return self._end_by_length(entry, start, end, away, days)
        if end is None and not self._flies and not self._table.has(*END_FIELDS):
            if known_start and start.clock is None:  # A list of single days.
                return self._times.instant(start, start.day, _DAY)
            length = entry.get("duty_time") or entry.get("block")
            if length and entry.get("start"):
                return entry.get("start") + timedelta(minutes=length)
            return None if known_start else UNREAD
        if not isinstance(end, Edge):
            return end
        if end.day is None:
            if not known_start:
                return UNREAD
            if end.clock is not None and end.clock <= (start.clock or timedelta()):
                advice = f"give the end's date, or write {end.cell.text}+1 for the next day"
                fault = f"{shown(end.cell.text)} is not after the start; {advice}"
                return entry.refuse(end.cell.column, fault, self._findings)
        elif end.clock is None and known_start and start.clock and self._flies:
            fault = f"{shown(end.cell.text)} has no time"
            return entry.refuse(end.cell.column, fault, self._findings)
        clock = extension if end.clock is None else end.clock
        return UNREAD if clock is None else self._times.instant(end, end.day or start.day, clock)

    def _end_by_length(
        self, entry: Entry, start: Edge, end: Edge | None, away: int | None, days: int | None
    ) -> Any:
        """Find the end from the time away, or from the number of days, and any time of release."""
        first: date = start.day or date.min
        if not away:
            if not days or days > size_limits.PERIOD_DAYS:
                return entry.refuse(
                    entry.column("days"), f"{days:,} days is too long", self._findings
                )
            if end is None or end.clock is None:
                return self._times.instant(start._replace(clock=None), first, days * _DAY)
            last = first if end.clock > _DAY else first + (days - 1) * _DAY
            return self._times.instant(end, last, end.clock)
        reckoned: datetime = entry.get("start") + timedelta(minutes=min(away, size_limits.MINUTES))
        if end is None or end.clock is None:
            return reckoned
        clock = end.clock % _DAY
        last = (
            first
            + round(((start.clock or timedelta()) + (reckoned - entry.get("start")) - clock) / _DAY)
            * _DAY
        )
        return self._times.instant(end, last, clock)
