"""Airports' time zones, and which clock the times of a table of legs are on."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta
from itertools import takewhile
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from crewiis.files.tables.interpret.agreement import SLACK
from crewiis.files.tables.interpret.entries import UNREAD, Entry
from crewiis.files.tables.interpret.time_columns import Edge, TimeReader
from crewiis.files.tables.options import Question
from crewiis.files.tables.table import Table
from crewiis.month.stations import airport, station_zone
from crewiis.month.value_types import find_zone, shown

_DAY_MINUTES = 24 * 60
_EARTH_KM = 6_371
_KM_A_MINUTE = 13
_ZONES_OFFERED = 8
_HALF_A_MONTH = timedelta(days=15)


class Hop(NamedTuple):
    """A row's start and end as written. Only a leg's length says which clock they are on."""

    entry: Entry
    start: Edge
    end: Edge | None
    is_leg: bool


def says_local(table: Table) -> bool:
    """Tell whether a table's headers or title say that its times are local."""
    return any(column.unit == "local" for column in table.columns) or _title_clock(table) == "local"


def _title_clock(table: Table) -> str | None:
    above = takewhile(lambda row: row is not table.header, table.sheet.rows)
    title = " ".join(text for row in above for text in row.cells).lower()
    hints = {
        "zone": r"\b(base|domicile|home) (local )?times?\b",
        "local": r"\blocal",
        "utc": r"\b(utc|gmt|zulu)\b",
    }
    found = [clock for clock, hint in hints.items() if re.search(hint, title)]
    return found[0] if found and found != ["local", "utc"] else None


class Clocks:
    """Says in which zone each time of one table is. `mode` is None while that is in question."""

    def __init__(self, table: Table, hops: Sequence[Hop], times: TimeReader) -> None:
        self._table, self._times, self._findings = table, times, times.findings
        self._own = times.zone or find_zone("UTC")
        self._moment = (
            datetime.combine(times.near, time(12), UTC) if times.near else datetime.now(UTC)
        )
        self._stations = {h.entry.get(n, "").upper() for h in hops for n in ("from", "to")} - {""}
        self._zones: dict[str, Any] = {}
        unmarked = [
            h for h in hops if h.start.offset is None and not (h.start.local or h.start.zone)
        ]
        self.mode = self._settle(unmarked)

    def zone(self, edge: Edge, station: str | None) -> Any:
        """Return the zone of a time at a station, or `UNREAD`."""
        if edge.zone:
            return edge.zone
        mode = self._findings.options.leg_times or ("local" if edge.local else self.mode)
        if edge.offset is not None or mode != "local" or not station:
            return find_zone("UTC") if mode == "utc" else self._own
        if station not in self._zones:
            self._zones[station] = self._station_zone(station.upper(), edge)
        return self._zones[station]

    def _station_zone(self, code: str, edge: Edge) -> Any:
        given = self._findings.given("station", code)
        if not given and (known := station_zone(code)):
            return known
        others = sorted({found["tz"] for other in self._stations if (found := airport(other))})
        names = dict.fromkeys([*filter(None, [given]), self._own.key, *others[:_ZONES_OFFERED]])
        text = f"the time zone of the station {shown(code)} is not known. Among others, it can be"
        question = Question("station", code, edge.cell.place, text, {n: n for n in names}, True)
        try:
            return find_zone(name) if (name := self._findings.ask(question)) else UNREAD
        except ValueError as error:
            self._findings.refuse("--station", str(error))
            return UNREAD

    def _offset(self, code: str) -> timedelta | None:
        zone = station_zone(code)
        return self._moment.astimezone(zone).utcoffset() if zone else None

    def _offsets(self, zone: ZoneInfo) -> tuple[timedelta | None, ...]:
        """Clocks that agree in the middle of a month may not at its ends."""
        return tuple(
            (self._moment + n * _HALF_A_MONTH).astimezone(zone).utcoffset() for n in (-1, 1)
        )

    def _settle(self, hops: Sequence[Hop]) -> str | None:
        if stated := self._findings.options.leg_times or _title_clock(self._table):
            return stated
        zones = set(map(station_zone, self._stations))
        offsets = {self._offsets(zone) for zone in zones if zone}
        if not hops or offsets <= {self._offsets(self._own)}:
            return "zone"
        ways = {"local": "on the clocks of each station", "zone": f"all in {self._own.key}"}
        if self._own.key != "UTC":
            ways["utc"] = "all in UTC"
        cell, mode = hops[0].start.cell, self._by_lengths(hops)
        is_only_clock = len(offsets) == 1 and not self._times.zone and self._table.has("id")
        if not mode and is_only_clock and not self._times.has_offsets:
            return self._findings.given("leg_times", self._table.place()) or "local"
        if mode and not self._findings.given("leg_times", self._table.place()):
            reading = f"times are read {ways[mode]}, going by how long the flights take"
            self._findings.suggest(cell.place, reading, "if they are not, give --leg-times")
            return mode
        text = f"{shown(cell.text)} names no clock. The times of this table can be"
        return self._findings.ask(
            Question("leg_times", self._table.place(), cell.place, text, ways)
        )

    def _by_lengths(self, hops: Sequence[Hop]) -> str | None:
        """Go by the legs that fit one reading only: one with a slip in it fits neither."""
        fits = Counter(self._fits(hop) for hop in hops[:2_000] if hop.is_leg)
        rare = fits.total() // 20
        local, plain = fits[True, False] > rare, fits[False, True] > rare
        # Where most fit neither, the codes are not those airports', and one clock is meant.
        if fits[False, False] * 2 > fits.total() - fits[None]:
            return "zone"
        return None if local == plain else "local" if local else "zone"

    def _fits(self, hop: Hop) -> tuple[bool, bool] | None:
        """Tell whether a leg's length is credible in local times, and on a single clock."""
        codes = hop.entry.get("from", ""), hop.entry.get("to", "")
        here, there = map(self._offset, codes)
        if here is None or there is None or not hop.end or hop.end.clock is None:
            return None
        plain = hop.end.clock - (hop.start.clock or timedelta())
        local_minutes, minutes = (
            t // timedelta(minutes=1) % _DAY_MINUTES for t in (plain - there + here, plain)
        )
        block = hop.entry.get("block", 0)
        exact = abs(local_minutes - block) <= SLACK, abs(minutes - block) <= SLACK
        if block and any(exact):  # Otherwise it may be a duty's total.
            return exact
        cruise = _kilometres(*map(airport, codes)) / _KM_A_MINUTE
        shortest, longest = 0.7 * cruise + 5, 1.3 * cruise + 120
        return shortest <= local_minutes <= longest, shortest <= minutes <= longest


def _kilometres(first: Any, second: Any) -> float:
    a, b = math.radians(first["lat"]), math.radians(second["lat"])
    turn = math.radians(first["lon"] - second["lon"])
    cosine = math.sin(a) * math.sin(b) + math.cos(a) * math.cos(b) * math.cos(turn)
    return _EARTH_KM * math.acos(max(-1.0, min(1.0, cosine)))
