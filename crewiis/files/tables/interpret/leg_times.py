"""Gives each row of a table of legs or duties its start and end, wherever its date comes from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from itertools import groupby, pairwise
from typing import Any

from crewiis.files.tables.columns import END_FIELDS, RELEASE_FIELDS, REPORT_FIELDS, START_FIELDS
from crewiis.files.tables.interpret.agreement import LONGEST_WAIT, ask_to_drop
from crewiis.files.tables.interpret.entries import UNREAD, Entry
from crewiis.files.tables.interpret.local_twins import LocalTwins
from crewiis.files.tables.interpret.spans import operating_days
from crewiis.files.tables.interpret.stations import Clocks, Hop
from crewiis.files.tables.interpret.time_columns import Edge, TimeReader
from crewiis.files.tables.table import Table
from crewiis.month import size_limits
from crewiis.month.duties import SHORTEST_LAYOVER
from crewiis.month.value_types import shown
from crewiis.month.words import counted

_DAY = timedelta(days=1)
_LABELS = {"id", "crew", "name", "from", "to", "duty", "day"}
_CARRIED_DOWN = ("position", "crew", "duty", "day")
_MOST_STINTS = 20 * size_limits.ROTATIONS


class Unreadable(Exception):
    """A row's problem has been reported, so its pairing is left out."""


@dataclass
class WrittenTimes:
    """A row's times as written. `first` and `last` are a leg's own, or else its duty's."""

    entry: Entry
    first: Edge
    last: Edge | None
    report: Edge | None
    release: Edge | None
    is_leg: bool
    day: date | None
    pairing_date: date | None
    repeats: Sequence[date] | None


@dataclass
class Stint:
    """A row on one date. Rows that are known to be of one copy of a pairing share a `copy`."""

    line: WrittenTimes
    start: datetime
    end: datetime
    copy: date | None
    timer: "LegTimer"

    def get(self, name: str, default: Any = None) -> Any:
        """Return a value of its row."""
        return self.line.entry.get(name, default)

    @property
    def minutes(self) -> int:
        """How long it lasts."""
        return (self.end - self.start) // timedelta(minutes=1)


class LegTimer:
    """Works on the rows of one table. `whole` is false once some row could not be timed."""

    def __init__(self, table: Table, entries: Sequence[Entry], times: TimeReader) -> None:
        self.table, self.whole = table, True
        self._times, self.findings = times, times.findings
        self._lines = list(self._read(entries))
        hops = [Hop(line.entry, line.first, line.last, line.is_leg) for line in self._lines]
        self.clocks = Clocks(table, hops, times)
        self._twins = LocalTwins(table, times)
        pairs = [(a, b) for a, b in pairwise(self._lines) if _key(a) == _key(b) and a.day and b.day]
        step = "day" if table.has("day") else "duty"
        later = [(a, b) for a, b in pairs if b.entry.get(step, 0) > a.entry.get(step, 0)]
        # A date that stays the same from one day of a pairing to the next is that of the pairing.
        self._dates_pairing = bool(later) and all(
            a.day == b.day
            and (
                step == "day"
                or (b.first.clock or _DAY) < _end_clock(a) + _DAY / 6
                or len(later) > 2
            )
            for a, b in later
        )

    def _read(self, entries: Sequence[Entry]) -> Iterator[WrittenTimes]:
        above: WrittenTimes | None = None
        untimed, timed, heading = [], set(), None
        for entry in entries:
            self._times.control.checkpoint()
            groups = (START_FIELDS, END_FIELDS, REPORT_FIELDS, RELEASE_FIELDS, ("pairing_date",))
            edges = [self._times.edge(entry, names) for names in groups]
            repeats = operating_days(entry, self._times)
            start, end, report, release, dated = edges
            if any(value is UNREAD for value in (*edges, repeats, *entry.values.values())):
                self.whole = False
                continue
            is_leg = bool(start) and start.clock is not None
            first = start if is_leg else report
            if not first or first.clock is None:
                if entry.get("flight") or end or release:
                    self._refuse(entry, "start", "the time of departure or report is missing")
                else:
                    untimed.append((entry, any(edges)))
                    if entry.get("id") not in (None, above and above.entry.get("id")):
                        above, heading = None, entry.get("id")
                continue
            day = first.day or (start.day if start else None)
            last = end if is_leg else release or end
            line = WrittenTimes(
                entry, first, last, report, release, is_leg, day, dated and dated.day, repeats
            )
            if above and entry.get("id") in (None, above.entry.get("id")):
                _carry_down(above, line)
            elif heading and not above:
                entry.values.setdefault("id", heading)
            timed |= {(entry.get("id"), duty) for duty in (None, entry.get("duty"))}
            if entry.get("id") or entry.get("crew"):
                yield (above := line)
            else:
                self._refuse(entry, "id", "the pairing is missing")
        labels = []
        for entry, is_dated in untimed if self.whole else ():
            if _is_label(entry, is_dated, timed):
                labels.append(entry)
            else:
                ask_to_drop(entry, "this row has no time of departure or report", self.findings)
        if labels:
            rows = counted(len(labels), "row")
            reading = f"ignored {rows} with no times and no flying, the first here"
            numbers = (str(entry.row.number) for entry in labels)
            self.findings.leave_out("row", labels[0].place(), numbers, "no times", reading)

    def _refuse(self, entry: Entry, name: str, fault: str) -> Unreadable:
        self.whole = False
        entry.refuse(entry.column(name), fault, self.findings)
        return Unreadable()

    def stints(self, starts: Mapping[str, Sequence[date]]) -> list[Stint]:
        """Time every row. Rows with no dates take the `starts` that their pairing has elsewhere."""
        found: list[Stint] = []
        self.whole &= self.clocks.mode is not None
        for _, group in groupby(self._lines if self.clocks.mode else (), _key):
            lines = list(group)
            head = lines[0]
            origins: Sequence[date | None] = [head.pairing_date]
            if head.repeats is not None:
                origins = head.repeats
            elif not (head.day or head.pairing_date or (head.report and head.report.day)):
                origins = starts.get(head.entry.get("id")) or origins
            try:
                for origin in origins:
                    self._times.control.checkpoint()
                    found += list(self._timed(lines, origin))
            except Unreadable:
                self.whole = False
            if len(found) > _MOST_STINTS:
                self._refuse(head.entry, "id", f"the dates make over {_MOST_STINTS:,} legs")
                return []
        return found

    def _timed(self, lines: Sequence[WrittenTimes], origin: date | None) -> Iterator[Stint]:
        copy, previous = origin, None
        for line in lines:
            entry, day = line.entry, line.day
            elapsed = (min(entry.get("day", 1), size_limits.PERIOD_DAYS) - 1) * _DAY
            if day and self._dates_pairing:
                previous = previous if day == origin else None
                copy, origin, day = day, day, None
            elif day:
                origin = day - elapsed
            start = self._start(line, day, origin and origin + elapsed, previous)
            if line.last and line.last.day and line.last.clock is not None:
                end = self.on(line.last, line.last.day, entry.get("to"))
            elif line.last and line.last.clock is not None:
                end = self.beside(line.last, entry.get("to"), start + timedelta(minutes=1))
            elif line.is_leg and entry.get("block"):
                end = start + timedelta(minutes=min(entry.get("block"), size_limits.MINUTES))
            else:
                raise self._refuse(entry, "end", "the time of arrival or release is missing")
            if end <= start:
                fault = (
                    "it ends before it starts; check its dates, and which clock its times are on"
                )
                raise self._refuse(entry, "end", fault)
            if previous and _lacks_its_duty(entry, start, previous, lines[0].entry.get("from")):
                del entry.values["duty"]
                reading = "the duty number is missing, so this row is taken to begin another duty"
                if previous.get("duty") is not None:
                    self.findings.warn(entry.place("duty"), f"{reading} of the same pairing")
            yield (previous := Stint(line, start, end, copy, self))

    def _start(
        self, line: WrittenTimes, day: date | None, implied: date | None, previous: Stint | None
    ) -> datetime:
        entry, station = line.entry, line.entry.get("from")
        goes_on = previous is not None and all(
            previous.get(n) == entry.get(n) for n in ("duty", "day")
        )
        if day:
            start = self.on(line.first, day, station)
            # Legs that are dated by their duty can leave after midnight.
            if (
                previous
                and goes_on
                and line.is_leg
                and previous.line.day == day
                and not line.first.cell.stamp.dates
            ):
                connects = previous.get("to") == station and start < previous.end
                if (
                    connects
                    and (later := self.beside(line.first, station, previous.end)) - previous.end
                    < _DAY / 4
                ):
                    return later
            return start
        if (
            line.report
            and line.report.day
            and line.report.clock is not None
            and (not previous or line.report[1:] != (previous.line.report or ())[1:])
        ):
            return self._after_report(line, line.report, line.report.day)
        if previous and goes_on and (line.first.clock or timedelta()) < _DAY:
            return self.beside(line.first, station, previous.end)
        if implied and (not previous or entry.get("day") or (line.first.clock or _DAY) > _DAY):
            if not previous and line.is_leg and line.report and line.report.clock is not None:
                return self._after_report(line, line.report, implied)
            return self.on(line.first, implied, station)
        fault = f"{shown(line.first.cell.text)} has no date of its own"
        if previous and (column := entry.column("duty")):
            advice = f'if duty 2 is always on day 2, give --column "legs:{column.header}=day"'
            fault = f"{fault}, nor a day of the pairing; {advice}"
        raise self._refuse(entry, "start", fault)

    def _after_report(self, line: WrittenTimes, report: Edge, day: date) -> datetime:
        """A departure shortly before the report is not one on the next day."""
        station = line.entry.get("from")
        return self.beside(line.first, station, self.on(report, day, station) - LONGEST_WAIT)

    def on(self, edge: Edge, day: date, station: str | None) -> datetime:
        """Place a time at a station on a day."""
        zone = self.clocks.zone(edge, station)
        moment: datetime = (
            zone
            if zone is UNREAD
            else self._times.instant(edge, day, edge.clock or timedelta(), zone)
        )
        if moment is UNREAD:
            raise Unreadable
        return self._twins.agreed(edge, moment, station)

    def beside(
        self, edge: Edge, station: str | None, anchor: datetime, *, before: bool = False
    ) -> datetime:
        """Find when a clock next shows a time, from an anchor on, or last did `before` it."""
        zone = self.clocks.zone(edge, station) if edge.offset is None else timezone(edge.offset)
        if zone is UNREAD:
            raise Unreadable
        wall, clock = (
            anchor.astimezone(zone).replace(tzinfo=None),
            (edge.clock or timedelta()) % _DAY,
        )
        today = datetime.combine(wall.date(), time()) + clock
        step = -(today > wall) if before else int(today < wall)
        return self.on(edge._replace(clock=clock), wall.date() + step * _DAY, station)


def _is_label(entry: Entry, is_dated: bool, timed: set[tuple[Any, Any]]) -> bool:
    """Tell whether a row with no times is only a heading, a layover or someone's empty day."""
    if kind := entry.get("duty_type"):
        return bool(kind.meaning == "away")
    goes_nowhere = len({entry.get("from"), entry.get("to")} - {None}) < 2
    is_known = not entry.get("id") or (entry.get("id"), entry.get("duty")) in timed
    is_bare = {name for name, value in entry.values.items() if value} <= _LABELS
    return goes_nowhere and is_known and is_bare and (not is_dated or bool(entry.get("crew")))


def _lacks_its_duty(entry: Entry, start: datetime, previous: Stint, home: str | None) -> bool:
    """An empty cell means the duty above, but not after a layover."""
    column = entry.column("duty")
    if not column or entry.row.cell(column.position) or "duty" not in entry.values:
        return False
    is_away = home is None or previous.get("to") != home
    return previous.get("duty") is None or (is_away and start - previous.end >= SHORTEST_LAYOVER)


def _end_clock(line: WrittenTimes) -> timedelta:
    return (line.last.clock if line.last else None) or timedelta()


def _key(line: WrittenTimes) -> tuple[Any, ...]:
    values = (str(line.entry.get(name)) for name in ("id", "crew", "position"))
    return *values, line.pairing_date, line.repeats


def _carry_down(above: WrittenTimes, line: WrittenTimes) -> None:
    """Reports leave out what is the same as on the row above."""
    values = line.entry.values
    if values.get("crew", above.entry.get("crew")) != above.entry.get("crew"):
        return
    starts_over = any(line.entry.get(n, 99) < above.entry.get(n, 0) for n in ("duty", "day"))
    for name in ("id", *_CARRIED_DOWN):
        if name in above.entry.values and not (starts_over and name in ("duty", "day")):
            values.setdefault(name, above.entry.values[name])
    line.pairing_date = line.pairing_date or above.pairing_date
    line.repeats = above.repeats if line.repeats is None else line.repeats
