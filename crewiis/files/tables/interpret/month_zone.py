"""Settles the month's time zone: as it is named, or else as the flying shows it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from zoneinfo import ZoneInfo

from crewiis.files.tables.columns import FLYING_KINDS, Kind
from crewiis.files.tables.interpret.entries import Entry
from crewiis.files.tables.interpret.leg_times import LegTimer
from crewiis.files.tables.interpret.stations import says_local
from crewiis.files.tables.interpret.time_columns import TimeReader
from crewiis.files.tables.options import DATE_ORDERS, Findings
from crewiis.files.tables.table import Table
from crewiis.files.tables.time_cells import header_zone
from crewiis.month.month import Month
from crewiis.month.stations import station_zone
from crewiis.month.value_types import find_zone
from crewiis.runtime.control import Control

Entries = Mapping[Table, Sequence[Entry]]

_SAMPLE_ROWS = 2_000


def month_zone(
    entries: Entries, packet: Month | None, near: date | None, findings: Findings, control: Control
) -> ZoneInfo | None:
    """Return None if nothing names or shows a zone."""
    settings = (entry for t in entries if t.kind is Kind.MONTH for entry in entries[t])
    stated = next((entry for entry in settings if entry.get("timezone")), None)
    name, place = findings.options.timezone, ""
    if stated and not name:
        name, place = str(stated.get("timezone")), stated.place("timezone")
    elif stated and name != stated.get("timezone"):
        findings.warn(stated.place("timezone"), f"overruled: times are read in {name}")
    name = name or (packet.timezone if packet else _zone_of_headers(entries))
    name = name or _zone_of_base(entries, near, findings, control)
    try:
        return find_zone(name) if name else None
    except ValueError as error:
        findings.refuse(place, str(error))
        return find_zone("UTC")


def _zone_of_headers(entries: Entries) -> str | None:
    columns = (c for t in entries if t.kind in FLYING_KINDS for c in t.columns if c.field)
    return next((zone.key for column in columns if (zone := header_zone(column.header))), None)


def _zone_of_base(
    entries: Entries, near: date | None, findings: Findings, control: Control
) -> str | None:
    """Where legs are in local times, take the zone in which most pairings start."""
    tables = [t for t in entries if t.kind is Kind.LEGS and t.has("from") and not t.sheet.exported]
    said = [t for t in tables if says_local(t) or findings.given("leg_times", t.place()) == "local"]
    local = said or (tables and _found_local(tables, entries, near, findings, control))
    legs = [entry for table in local for entry in entries[table] if entry.get("from")]
    owner = "id" if said or any(entry.get("id") for entry in legs) else "crew"
    firsts = {entry.get(owner): entry for entry in reversed(legs) if entry.get(owner)}
    airports = Counter(entry.get("from").upper() for entry in firsts.values())
    for code, _ in airports.most_common(1):
        zone = station_zone(code)
        if name := findings.given("station", code) or (zone and zone.key):
            cause = f"no time zone is named, so the month's is that of {code}, {name}"
            advice = "to change that, give --timezone"
            if not said:
                cause = f"the legs' times are taken to be local, and {cause}"
                advice = "to change that, give --leg-times or --timezone"
            findings.suggest("", cause, advice)
            return name
    return None


def _found_local(
    tables: Sequence[Table],
    entries: Entries,
    near: date | None,
    findings: Findings,
    control: Control,
) -> list[Table]:
    """Try a copy of the first rows, since the real reading needs the zone."""
    sample = {
        table: [replace(entry, values=dict(entry.values)) for entry in rows[:_SAMPLE_ROWS]]
        for table, rows in entries.items()
        if table.kind in (*FLYING_KINDS, Kind.ACTIVITIES)
    }
    for entry in (entry for table in tables for entry in sample[table]):
        entry.values.pop("duty_type", None)
    # The order of day and month has no bearing on how long a flight takes.
    answers = {"dates:all": DATE_ORDERS[0], **findings.options.answers}
    trial = Findings(replace(findings.options, answers=answers))
    times = TimeReader(sample, None, near, trial, control)
    return [t for t in tables if LegTimer(t, sample[t], times).clocks.mode == "local"]
