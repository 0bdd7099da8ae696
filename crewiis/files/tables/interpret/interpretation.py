"""From the rows of all the tables to the entries of one month."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from crewiis.files.tables.columns import (
    END_FIELDS,
    FLYING_KINDS,
    PEOPLE_KINDS,
    RELEASE_FIELDS,
    REPORT_FIELDS,
    START_FIELDS,
    Kind,
)
from crewiis.files.tables.interpret import codes, details, fields, flown, work
from crewiis.files.tables.interpret.durations import has_fractions
from crewiis.files.tables.interpret.entries import UNREAD, Entry
from crewiis.files.tables.interpret.expansion import expand_rotations, name_activities
from crewiis.files.tables.interpret.grid import grid_activities
from crewiis.files.tables.interpret.last_crew import LastCrew
from crewiis.files.tables.interpret.leg_marks import read_marks
from crewiis.files.tables.interpret.legs import Legs
from crewiis.files.tables.interpret.month_zone import month_zone
from crewiis.files.tables.interpret.spans import Spans
from crewiis.files.tables.interpret.time_columns import Edge, TimeReader
from crewiis.files.tables.interpret.unread_times import doubt_unread_times
from crewiis.files.tables.options import Findings
from crewiis.files.tables.recognise.record_rows import record_rows
from crewiis.files.tables.table import Table
from crewiis.month.month import Month
from crewiis.month.value_types import find_zone, shown
from crewiis.runtime.control import Control

Records = dict[Kind, list[Entry]]

FOR_ALL = {
    Kind.ROTATIONS: ("rest",),
    Kind.CREW: ("min_credit", "max_credit", "max_block", "min_days_off", "max_consecutive_days"),
}
"""The options that fill in a field of the same name."""
_OF_DAYS = ("min_days_off", "max_consecutive_days", "breaks")


def interpret(
    tables: Sequence[Table],
    packet: Month | None,
    earlier: Month | None,
    last_crew: LastCrew | None,
    near: date | None,
    findings: Findings,
    control: Control,
) -> tuple[Records, ZoneInfo]:
    """Read every row. `near` is a day of the month, for dates that leave out their year.

    `earlier` is a month to update or to follow, whose rules will hold for this one.
    """
    control.report("Checking the tables")
    entries = {t: [Entry(t, row) for row in record_rows(t, findings)] for t in tables}
    records: Records = {kind: [] for kind in Kind}
    people: set[str] = set()
    fractions = any(map(has_fractions, tables))
    for kind in Kind:  # The crew come first, so that their ids are known in the other tables.
        for table in (table for table in tables if table.kind is kind):
            fields.read_fields(table, entries[table], people, fractions, findings, control)
            if kind is Kind.LEGS and not table.sheet.exported:
                read_marks(table, entries[table], findings)
            if kind is Kind.DETAILS:
                entries[table] = details.of_known_people(entries[table], people, findings)
            records[kind] += entries[table]
        if last_crew and not any(table.kind is Kind.CREW for table in tables):
            records[Kind.CREW] = records[Kind.CREW] or last_crew.entries()
        people = {person.get("id") for person in records[Kind.CREW]} - {None}
    named_zone = month_zone(entries, packet, near, findings, control)
    times = TimeReader(entries, named_zone, near, findings, control)
    zone = named_zone or find_zone("UTC")
    meanings = work.Codes(findings, _counts_work(records, earlier, findings))
    work.read_duty_types([*records[Kind.ROTATIONS], *records[Kind.LEGS]], meanings)
    _read_times(entries, records, times, meanings)
    flown.credit_from_block(records[Kind.ROTATIONS], findings)
    _check_for_flying(entries, bool(packet or records[Kind.ROTATIONS]), findings)
    for table in tables:
        meanings.tell_of_rows(table)
    first_day = _first_day(records, packet, zone, findings)
    for table in (table for table in tables if table.kind in PEOPLE_KINDS):
        doubt_unread_times(table, near, findings)
        details.read_expiry(table, entries[table], times)
        records[Kind.ACTIVITIES] += grid_activities(table, entries[table], times, meanings)
        records[Kind.ACTIVITIES] += flown.apply_totals(
            table, entries[table], first_day, zone, findings
        )
    records[Kind.ACTIVITIES] = flown.with_duties(records[Kind.ACTIVITIES], findings)
    records[Kind.ACTIVITIES] = work.with_working_days(records[Kind.ACTIVITIES], times)
    _match_up(records, packet, people, findings)
    crew = records[Kind.CREW] = details.joined(records[Kind.CREW], records[Kind.DETAILS], findings)
    records[Kind.ROTATIONS] = expand_rotations(records[Kind.ROTATIONS], crew, zone, findings)
    name_activities(records[Kind.ACTIVITIES], zone)
    for kind, names in FOR_ALL.items():
        given = {n: value for n in names if (value := getattr(findings.options, n)) is not None}
        if last_crew and kind is Kind.CREW:
            last_crew.fill(crew, given)
        for entry in records[kind] if given else ():
            entry.values = given | entry.values
    control.checkpoint()
    return records, zone


def _check_for_flying(
    entries: Mapping[Table, Sequence[Entry]], has_flying: bool, findings: Findings
) -> None:
    """A month with nothing to fly would pass for feasible."""
    tables = [t for t in entries if t.kind in FLYING_KINDS and not t.sheet.exported]
    if tables and not has_flying and not findings.problems:
        table = min(tables, key=lambda table: table.has("crew"))
        fault = "none of its rows gives a rotation" if entries[table] else "it has no rows"
        findings.refuse(table.place(), f"{fault}, so the month has nothing to fly")
        return
    for table in (t for t in tables if t.kind is Kind.LEGS and not entries[t]):
        findings.warn(table.place(), "this table of legs has no rows")


def _counts_work(records: Records, earlier: Month | None, findings: Findings) -> bool:
    """Tell whether any rule depends on which activities are work."""
    options, rows = findings.options, (*records[Kind.CREW], *records[Kind.DETAILS])
    people = options, *(earlier.crew if earlier else ())
    return bool(
        options.limits
        or options.prorate
        or records[Kind.LIMITS]
        or (earlier and earlier.limits)
        or any(row.get(name) for row in rows for name in _OF_DAYS)
        or any(getattr(person, name, None) for person in people for name in _OF_DAYS)
    )


def _read_times(
    entries: Mapping[Table, Sequence[Entry]],
    records: Records,
    times: TimeReader,
    meanings: work.Codes,
) -> None:
    for kind in (Kind.ROTATIONS, Kind.ACTIVITIES):
        alike = [table for table in entries if table.kind is kind]
        records[kind] = [entry for t in alike for entry in Spans(t, times).filled(entries[t])]
    records[Kind.ACTIVITIES] = work.with_work(records[Kind.ACTIVITIES], meanings)
    for entry in records[Kind.MONTH]:
        for name in ("period_start", "period_end"):
            edge = times.edge(entry, (name,))
            entry.values[name] = edge.day if isinstance(edge, Edge) else edge
        if isinstance(now := times.edge(entry, ("frozen_until",)), Edge):
            entry.values["frozen_until"] = (
                times.instant(now, now.day, now.clock or timedelta())
                if now.day
                else entry.refuse(
                    entry.column("frozen_until"), "the date is missing", times.findings
                )
            )
    _attach_exported([e for e in records[Kind.LEGS] if e.table.sheet.exported], records, times)
    if loose := {
        t: rows for t, rows in entries.items() if t.kind is Kind.LEGS and not t.sheet.exported
    }:
        legs = Legs(loose, records[Kind.ROTATIONS], times)
        records[Kind.ROTATIONS] = legs.rotations()
        records[Kind.ACTIVITIES] += legs.activities()
    records[Kind.ROTATIONS], duties = work.apart_from_trips(records[Kind.ROTATIONS])
    records[Kind.ACTIVITIES] += duties


def _attach_exported(rows: Sequence[Entry], records: Records, times: TimeReader) -> None:
    """In an exported workbook, each duty and leg names its owner and has its own times."""
    owners = {("id", entry.get("id")): entry for entry in records[Kind.ROTATIONS]}
    owners |= {("activity", entry.get("id")): entry for entry in records[Kind.ACTIVITIES]}
    duties: dict[tuple[object, ...], Entry] = {}
    for row in sorted(rows, key=lambda row: row.table.has("flight")):
        is_leg = row.table.has("flight")
        groups = (START_FIELDS, END_FIELDS) if is_leg else (REPORT_FIELDS, RELEASE_FIELDS)
        for side, names in zip(("start", "end"), groups, strict=True):
            edge = times.edge(row, names)
            is_whole = isinstance(edge, Edge) and edge.day
            row.values[side] = (
                times.instant(edge, edge.day, edge.clock or timedelta()) if is_whole else None
            )
        name = "id" if "id" in row.values else "activity"
        key = name, row.values.pop(name, None), row.values.pop("duty", None)
        holder = duties.get(key) if is_leg else owners.get(key[:2])
        if holder:
            holder.values.setdefault("legs" if is_leg else "duties", []).append(row)
            duties.setdefault(key, row)
        elif UNREAD not in key:
            what = f"duty {key[2]} of {shown(key[1])}" if is_leg else shown(key[1])
            row.refuse(row.column(name), f"the workbook does not list {what}", times.findings)


def _match_up(records: Records, packet: Month | None, people: set[str], findings: Findings) -> None:
    crew, rotations = [*records[Kind.CREW], *records[Kind.DETAILS]], records[Kind.ROTATIONS]
    codes.split_positions(crew, rotations, findings)
    listed = [
        *crew,
        *rotations,
        *records[Kind.ACTIVITIES],
        *records[Kind.LIMITS],
        *records[Kind.OPEN_TIME],
    ]
    fields.unify_codes(listed)
    fields.unify_people(listed, people)
    trips = packet.rotations if packet else ()
    codes.match_codes(
        crew, rotations, ({t.position for t in trips}, {t.fleet for t in trips}), findings
    )


def _first_day(
    records: Records, packet: Month | None, zone: ZoneInfo, findings: Findings
) -> date | None:
    if period := findings.options.period or (packet and packet.period):
        return period.start
    stated = (entry.get("period_start") for entry in records[Kind.MONTH])
    starts = (
        e.get("start").astimezone(zone).date() for e in records[Kind.ROTATIONS] if e.get("start")
    )
    return next(filter(None, stated), None) or min(starts, default=None)
