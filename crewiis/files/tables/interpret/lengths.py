"""Compares a table's time away and count of days with the starts and ends that it gives."""

from datetime import UTC, datetime, timedelta

from crewiis.files.tables.columns import FLYING_KINDS
from crewiis.files.tables.interpret.agreement import COLUMN, SLACK, column_for, trusted
from crewiis.files.tables.interpret.durations import bare_readings, stated_minutes
from crewiis.files.tables.interpret.entries import Entry
from crewiis.files.tables.interpret.time_columns import TimeReader
from crewiis.files.tables.table import Table
from crewiis.month import size_limits
from crewiis.month.words import counted, hmm

_MINUTE = timedelta(minutes=1)
_DAY = timedelta(days=1)


class Lengths:
    """Works on the rows of one table."""

    def __init__(self, table: Table, times: TimeReader) -> None:
        self._findings, self._zone = times.findings, times.zone or UTC
        self._flies = table.kind in FLYING_KINDS
        self._away = column_for("tafb", table, times.findings) if self._flies else None
        self._days = column_for("days", table, times.findings)

    def agreed_end(
        self, entry: Entry, start: datetime, end: datetime, *, movable: bool = True
    ) -> datetime:
        """Return the end, or that by the time away if it is `movable` and the user says so."""
        text = entry.row.cell(self._away.position) if self._away else ""
        away, minutes = entry.get("tafb") or stated_minutes(text), (end - start) // _MINUTE
        readings = [away] if away else [n for n in bare_readings(text).values() if n]
        if (
            self._away
            and minutes > 0
            and readings
            and all(abs(n - minutes) > SLACK for n in readings)
        ):
            clash = f"is not the {hmm(minutes)} from this pairing's start to its end"
            own = "the time away, counted from the start" if away and movable else ""
            answer = trusted(entry, self._away, clash, self._findings, times="the times", own=own)
            if answer == COLUMN and away:
                end = start + min(away, size_limits.MINUTES) * _MINUTE
        self._compare_days(entry, start, end)
        return end

    def _compare_days(self, entry: Entry, start: datetime, end: datetime) -> None:
        """Some count dates and others whole days. Leave is often counted in working days."""
        text = entry.row.cell(self._days.position) if self._days else ""
        if self._days and text.isdecimal() and len(text) < 4 and end > start:
            first, last = (moment.astimezone(self._zone).date() for moment in (start, end))
            most = (last - first).days + 1
            if not (end - start) // _DAY * self._flies <= int(text) <= most:
                dates = ((end - _MINUTE).astimezone(self._zone).date() - first).days + 1
                clash = f"is not the {counted(dates, 'day')} from this row's start to its end"
                trusted(entry, self._days, clash, self._findings, times="the dates")
