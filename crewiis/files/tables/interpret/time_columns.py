"""Dates and times in columns: settles the order of day and month, the year and the zone."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, partial
from itertools import groupby, takewhile
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from crewiis.files.tables.cells import DASHES, is_flag
from crewiis.files.tables.columns import DATED_FIELDS, FLYING_KINDS, Kind
from crewiis.files.tables.interpret import weekdays
from crewiis.files.tables.interpret.entries import UNREAD, Entry
from crewiis.files.tables.options import CLOCK_CHANGES, DATE_ORDERS, Findings, Question
from crewiis.files.tables.sheet import DateCell, fold
from crewiis.files.tables.table import Column, Table
from crewiis.files.tables.time_cells import (
    ANY_ORDER,
    TimeCell,
    header_zone,
    possible_dates,
    read_time_cell,
)
from crewiis.month.calendar import day_text
from crewiis.month.value_types import local_readings, shown
from crewiis.runtime.control import Control

_ORDER_WORDS = {"dmy": "day first", "mdy": "month first"}
_DAY_LISTS = ("dates", "except_dates")
_DOTTED = re.compile(r"(^|[ T])(\d\d?)\.([0-5]\d)(?=$| ?[A-Za-z+])")
_SHORT_DATE = re.compile(r"(\d\d)[-/.]\d\d?[-/.](\d\d)(?!\d)")
_NEVER = ("n/a", "na", "none", "never", "no expiry", "permanent", "unlimited", "indefinite")
_MOST_CLOCK_QUESTIONS = 50
_TIMETABLES = (*FLYING_KINDS, Kind.ACTIVITIES)


class Cell(NamedTuple):
    """A date or a time, and where it stands."""

    entry: Entry
    column: Column
    stamp: TimeCell

    @property
    def text(self) -> str:
        """As it was written."""
        return self.entry.row.cell(self.column.position)

    @property
    def place(self) -> str:
        """How messages name it."""
        return self.entry.table.place(self.entry.row.number, self.column)


class Edge(NamedTuple):
    """A start or an end, put together from its one or two cells."""

    cell: Cell
    day: date | None
    clock: timedelta | None
    offset: timedelta | None

    @property
    def local(self) -> bool:
        """Whether its cell or its header says that it is a local time."""
        return self.cell.stamp.local or self.cell.column.unit == "local"

    @property
    def zone(self) -> ZoneInfo | None:
        """The zone that its header names."""
        return header_zone(self.cell.column.header)


def _long_date(day: date) -> str:
    return f"{day_text(day)} {day.year}"


def _is_undated(text: str) -> bool:
    """Tell whether a cell among expiry dates says only that something is held, or is not."""
    return fold(text) in _NEVER or is_flag(text) or text.startswith("9999") or text.endswith("9999")


def _with_the_year_first(cells: Sequence[Cell]) -> Cell | None:
    """Find a 27-03-08 that would be years from now, among dates that all begin with this year."""
    short = [(cell, found) for cell in cells if (found := _SHORT_DATE.match(cell.text))]
    year = datetime.now(UTC).year % 100
    if all(abs(int(found[1]) - year) <= 1 for _, found in short):
        return next((cell for cell, found in short if abs(int(found[2]) - year) > 2), None)
    return None


class TimeReader:
    """Reads the times of all tables together, since one date can settle the order for all."""

    def __init__(
        self,
        entries: Mapping[Table, Sequence[Entry]],
        zone: ZoneInfo | None,
        near: date | None,
        findings: Findings,
        control: Control,
    ) -> None:
        self._entries = entries
        self.zone = zone
        self.near = near
        self.findings = findings
        self.control = control
        self._parse = cache(partial(read_time_cell, near=near))
        self._cells = {table: list(self._dated_cells(table)) for table in entries}
        self._orders = self._settle_orders()
        self._clock_questions = 0
        for table in entries:
            self._check_cells(table)
            self._check_weekdays(table)

    @property
    def has_offsets(self) -> bool:
        """Whether some time is stated in UTC or with an offset."""
        cells = (cell for found in self._cells.values() for cell in found)
        return any(cell.stamp.offset is not None or cell.column.unit == "utc" for cell in cells)

    def _dated_cells(self, table: Table) -> Iterator[Cell]:
        dated = [column for column in table.columns if column.field in DATED_FIELDS]
        readers = [self._reader(table, column) for column in dated]
        for entry in self._entries[table]:
            self.control.checkpoint()
            for column, reader in zip(dated, readers, strict=True):
                name = str(column.field)
                if name in _DAY_LISTS:
                    stamps = entry.read(column, self._day_list, self.findings) or ()
                elif name == "expiry" and _is_undated(entry.row.cell(column.position)):
                    continue
                else:
                    stamps = entry.read(column, reader, self.findings)
                    stamps = stamps if stamps is UNREAD else [stamps] if stamps else ()
                if stamps is UNREAD:
                    entry.values[name] = UNREAD
                    continue
                cells = [Cell(entry, column, stamp) for stamp in stamps]
                if name in (*_DAY_LISTS, "expiry"):
                    if cells and entry.values.get(name) is not UNREAD:
                        entry.values.setdefault(name, []).extend(cells)
                elif cells:
                    entry.values[name] = cells[0]
                yield from cells

    def _day_list(self, text: str) -> list[TimeCell]:
        """Read "03MAR 10MAR", "3 Mar 2027, 10 Mar 2027", or "3 10" in the month at hand."""
        if text in DASHES:
            return []
        items = [item.strip() for item in re.split("[,;\n]", text) if item.strip()]
        items = [w for i in items for w in ([i] if possible_dates(i, self.near) else i.split())]
        if self.near:
            month = f"{self.near:%Y-%m}"
            items = [f"{month}-{i}" if i.isdigit() and len(i) < 3 else i for i in items]
        stamps = list(map(self._parse, items))
        if not all(stamp.dates for stamp in stamps):
            raise ValueError(f"expected dates with commas between them, got {shown(text)}")
        return stamps

    def _reader(self, table: Table, column: Column) -> Callable[[str], TimeCell]:
        """Among times such as 615 and 2230, a 15 is 0015 without its zeros; 13.32 is 13:32."""
        texts = [row.cell(column.position) for row in table.rows]
        # Numbers that are all below 1 are fractions of a day that lost their format.
        if dotted := next((t for t in texts if _DOTTED.search(t) and t[:2] != "0."), None):
            reading = f"{shown(dotted)} is read as hours and minutes on the clock"
            self.findings.warn(table.place(None, column), reading)
            return lambda text: self._parse(_DOTTED.sub(r"\1\2:\3", text))
        if any(len(text) in (3, 4) and text.isdigit() for text in texts):
            return lambda text: self._parse(text.zfill(4) if text.isdigit() else text)
        return self._parse

    def _settle_orders(self) -> dict[Table, str | None]:
        """A table follows the option, or else its own dates, or else those of all the others."""
        proofs: dict[Table, dict[str, Cell]] = defaultdict(dict)
        for table, cells in self._cells.items():
            for cell in cells:
                if len(cell.stamp.dates) == 1 and ANY_ORDER not in cell.stamp.dates:
                    proofs[table].setdefault(next(iter(cell.stamp.dates)), cell)
        shared = {order for found in proofs.values() for order in found}
        return {
            table: self._order(table, proofs[table], set(proofs[table]) or shared)
            for table in self._cells
        }

    def _order(
        self, table: Table, proofs: Mapping[str, Cell], shown_orders: set[str]
    ) -> str | None:
        given = self.findings.options.dates
        if len(proofs) > 1 and not given:
            day_first, month_first = proofs["dmy"], proofs["mdy"]
            other = f"{shown(day_first.text)} in row {day_first.entry.row.number} has the day first"
            fault = f"{shown(month_first.text)} has the month first, but {other}"
            self.findings.refuse(month_first.place, f"{fault}; write all dates one way")
            return None
        if given or len(shown_orders) == 1:
            return given or next(iter(shown_orders))
        doubtful = next((c for c in self._cells[table] if len({*c.stamp.dates.values()}) > 1), None)
        if doubtful is None:
            return DATE_ORDERS[0]
        dates = doubtful.stamp.dates
        ways = {order: f"{_long_date(dates[order])}, {_ORDER_WORDS[order]}" for order in dates}
        text = f"{shown(doubtful.text)} can mean"
        subject = table.place() if shown_orders else "all"
        return self.findings.ask(Question("dates", subject, doubtful.place, text, ways))

    def _check_cells(self, table: Table) -> None:
        cells = self._cells[table]
        if serial := next((cell for cell in cells if cell.stamp.serial), None):
            day = _long_date(serial.stamp.dates[ANY_ORDER])
            reading = f"read as Excel's day numbers: {shown(serial.text)} is {day}"
            self.findings.warn(serial.place, f"dates are {reading}")
        if yearless := next((cell for cell in cells if cell.stamp.yearless), None):
            year = next(iter(yearless.stamp.dates.values())).year
            reading = f"{shown(yearless.text)} is taken to be in {year}"
            self.findings.warn(yearless.place, f"dates have no year: {reading}")
        said_local = (c for c in cells if c.stamp.local or c.column.unit == "local")
        local = next((cell for cell in said_local if cell.stamp.offset is None), None)
        if local and self.zone is None:
            advice = "give one, as with --timezone America/Toronto"
            self.findings.advise(
                local.place,
                f"{shown(local.text)} is a local time, but no time zone is named",
                advice,
            )
        is_open = table.kind in _TIMETABLES and not self.findings.options.dates
        if is_open and (odd := _with_the_year_first(cells)):
            fault = f"{shown(odd.text)} seems to have its year first; write years with four digits"
            self.findings.advise(odd.place, fault, "if it is last, give --dates dmy or mdy")
        if "from" not in table.by_field:
            self._check_title(table)
        if swapped := self._swapped_by_excel(table):
            fault = "Excel seems to have swapped its day and month, and left later dates as text"
            advice = "import the original export, or enter the dates again"
            self.findings.refuse(swapped.place, f"{shown(swapped.text)}: {fault}; {advice}")

    def _check_weekdays(self, table: Table) -> None:
        order, findings = self._orders[table] or "", self.findings
        columns = (
            list(weekdays.weekday_columns(table, findings)) if table.kind in _TIMETABLES else []
        )
        for _, row in groupby(self._cells[table], lambda cell: cell.entry.row.number):
            days = []
            for cell in row:
                if day := cell.stamp.dates.get(ANY_ORDER) or cell.stamp.dates.get(order):
                    days.append(day)
                    if (own := cell.stamp.weekday) is not None:
                        weekdays.compare(cell.entry, cell.column, [own], [day], findings)
            for column in columns:
                weekdays.compare_column(cell.entry, column, days, findings)

    def _check_title(self, table: Table) -> None:
        """Warn if a line such as "All times UTC" says otherwise than the times are read."""
        zone = self.zone.key if self.zone else "UTC"
        other = r"\blocal(es?)?\b" if zone == "UTC" else r"\b(utc|gmt|zulu)\b"
        unmarked = any(
            cell.stamp.clock is not None and cell.stamp.offset is None and not cell.column.unit
            for cell in self._cells[table]
        )
        for row in takewhile(lambda row: row is not table.header, table.sheet.rows):
            if unmarked and re.search(other, title := " ".join(row.cells).strip(), re.IGNORECASE):
                fault = f"says {shown(title)}, but times with no Z or offset are read in {zone}"
                self.findings.warn(table.place(row.number), fault)

    def _swapped_by_excel(self, table: Table) -> Cell | None:
        """Opening 03/01 and 14/01 in a month-first Excel makes 1 March and leaves the other."""
        order = self._orders[table] or ""
        cells = self._cells[table]
        months = {cell.stamp.dates[order].month for cell in cells if order in cell.stamp.dates}
        stored = [
            (c, c.stamp.dates[ANY_ORDER])
            for c in cells
            if isinstance(c.text, DateCell) and c.stamp.dates
        ]
        near = {(month + step - 1) % 12 + 1 for month in months for step in (-1, 0, 1)}
        if all(day.day in near for _, day in stored):
            return next(
                (c for c, day in stored if day.day in months and day.month not in months), None
            )
        return None

    def edge(self, entry: Entry, names: Sequence[str]) -> Any:
        """Join a date and a time from separate columns: an `Edge`, None or `UNREAD`."""
        cells = [entry.values.pop(name) for name in names if name in entry.values]
        if not cells or any(cell is UNREAD for cell in cells):
            return UNREAD if cells else None
        days = {self.day(cell) for cell in cells if cell.stamp.dates}
        timed = [cell for cell in cells if cell.stamp.clock is not None]
        if len(timed) > 1:  # A date cell often shows a midnight that nobody meant.
            timed = [c for c in timed if c.stamp.clock or not c.stamp.dates] or timed
        if UNREAD in days:
            return UNREAD
        if len(days) > 1 or len({cell.stamp.clock for cell in timed}) > 1:
            texts = " and ".join(shown(cell.text) for cell in cells)
            return entry.refuse(cells[0].column, f"{texts} disagree", self.findings)
        offset = next((c.stamp.offset for c in cells if c.stamp.offset is not None), None)
        if offset is None and any(c.column.unit == "utc" and not c.stamp.local for c in cells):
            offset = timedelta()
        cell = (timed or cells)[0]
        return Edge(cell, next(iter(days), None), cell.stamp.clock, offset)

    def day(self, cell: Cell) -> Any:
        """Return a cell's date, or `UNREAD`."""
        order, dates = self._orders[cell.entry.table], cell.stamp.dates
        if ANY_ORDER in dates or order is None:
            return dates.get(ANY_ORDER, UNREAD)
        if order not in dates:
            fault = f"{shown(cell.text)} is not a date with the {_ORDER_WORDS[order]}"
            return cell.entry.refuse(cell.column, f"{fault} (--dates {order})", self.findings)
        return dates[order]

    def instant(self, edge: Edge, day: date, clock: timedelta, zone: ZoneInfo | None = None) -> Any:
        """Place an edge on a day, on the clocks of the month's zone or of another; or `UNREAD`."""
        zone = edge.zone or zone or self.zone
        wall = datetime.combine(day, time()) + clock
        if edge.offset is not None or zone is None:
            return wall.replace(tzinfo=UTC) - (edge.offset or timedelta())
        readings = local_readings(wall, zone)
        if len(readings) == 1:
            return readings[0]
        sides = sorted(wall.replace(tzinfo=zone, fold=f).astimezone(UTC) for f in (0, 1))
        if edge.clock is None:  # A day begins at its first instant, whatever the clocks show.
            return sides[0] if readings else sides[1]
        instants = dict(zip(CLOCK_CHANGES, sides, strict=True))
        ways = {side: f"{at:%H:%M} UTC on {day_text(at)}" for side, at in instants.items()}
        fault = "happens twice" if readings else "is skipped"
        text = f"{shown(edge.cell.text)} {fault} when the clocks change in {zone.key}"
        self._clock_questions += 1
        subject = edge.cell.place if self._clock_questions < _MOST_CLOCK_QUESTIONS else "others"
        question = Question("clock_change", subject, edge.cell.place, f"{text}. It can mean", ways)
        return instants.get(self.findings.ask(question) or "", UNREAD)
