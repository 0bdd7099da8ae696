"""Compares a leg's times in UTC with the local times that its table gives beside them."""

from contextlib import suppress
from datetime import datetime, timedelta

from crewiis.files.tables.columns import Kind, read_header
from crewiis.files.tables.interpret.agreement import COLUMN, spare_columns, trusted
from crewiis.files.tables.interpret.time_columns import Edge, TimeReader
from crewiis.files.tables.table import Table
from crewiis.files.tables.time_cells import read_time_cell
from crewiis.month.stations import station_zone

_DAY = timedelta(days=1)


class LocalTwins:
    """Works on the rows of one table."""

    def __init__(self, table: Table, times: TimeReader) -> None:
        self._times = times
        self._columns = {
            field.removesuffix("_time"): column
            for column in spare_columns(table, times.findings)
            if column.unit == "local" and (field := read_header(Kind.LEGS, column.header).field)
        }

    def agreed(self, edge: Edge, moment: datetime, station: str | None) -> datetime:
        """Return a moment, or that of the local time if it differs and the user says so."""
        entry = edge.cell.entry
        column = self._columns.get(str(edge.cell.column.field).partition("_")[0])
        if not (column and station and (zone := station_zone(station))):
            return moment
        text, clock = entry.row.cell(column.position), None
        with suppress(ValueError):
            clock = read_time_cell(
                text.zfill(4) if text.isdigit() else text, self._times.near
            ).clock
        if clock is None or self._times.findings.given("station", station.upper()):
            return moment
        # Some systems mean the base's clocks by "local".
        walls = [moment.astimezone(own) for own in (zone, self._times.zone or zone)]
        gaps = [(clock - timedelta(hours=w.hour, minutes=w.minute)) % _DAY for w in walls]
        if not all(gaps):
            return moment
        clash = f"is not {moment:%H:%M} UTC, which is {walls[0]:%H:%M} at {station}"
        findings = self._times.findings
        answer = trusted(entry, column, clash, findings, times="UTC", own="the local time")
        return moment + (gaps[0] + _DAY / 2) % _DAY - _DAY / 2 if answer == COLUMN else moment
