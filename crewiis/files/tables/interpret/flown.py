"""Hours that people have flown, without their legs: by the day, by the month or as totals."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any

from crewiis.files.tables.cell_forms import FORMS, lists_months, month_key
from crewiis.files.tables.columns import Kind
from crewiis.files.tables.interpret.entries import UNREAD, Entry
from crewiis.files.tables.interpret.fields import read_amounts
from crewiis.files.tables.options import AS_CHOSEN, IGNORE, Findings, Question
from crewiis.files.tables.table import Column, Table
from crewiis.month import size_limits
from crewiis.month.words import hmm, parse_hmm

FLOWN = "flown"
SPREAD = "spread"
_MINUTE = timedelta(minutes=1)
_DAY = timedelta(days=1)
_LONGEST_DUTY = 20 * 60
_YEARLY_CAPS = ("1000:00", "900:00")
_USUAL_DAYS, _MOST_DAYS, _DAYS_APART = 28, 92, 3


def duty_around(
    start: datetime, end: datetime, block: int, leg: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """Make a duty whose flying is one leg at its end, so that limits can count it."""
    departure = max(start, end - min(block, size_limits.MINUTES) * _MINUTE)
    legs = [{"start": departure, "end": end, **(leg or {})}] if block else []
    return {"start": start, "end": end, "legs": legs}


def with_duties(entries: Sequence[Entry], findings: Findings) -> list[Entry]:
    """Give duties to the activities that have block time, and drop the days with none flown."""
    kept, said = [], set()
    for entry in entries:
        block, worked = entry.get("block"), entry.get("duty_time", 0)
        for name in ("block", "duty_time"):
            entry.values.pop(name, None)
        lists_hours = entry.table.kind is Kind.ACTIVITIES and entry.table.has("block")
        start, end = entry.get("start"), entry.get("end")
        if lists_hours and not (block or worked or entry.table.has("kind")):
            if not (start and end and end - start < _LONGEST_DUTY * _MINUTE):
                continue
            entry.values.setdefault("work", True)  # It has times, so it is a duty all the same.
        kept.append(entry)
        if not (block or worked) or not (start and end):
            continue
        minutes, worked = (end - start) // _MINUTE, max(block or 0, worked)
        if worked > minutes:
            fault = f"{hmm(worked)} is longer than the row's dates last; check its unit"
            entry.refuse(entry.column("block"), fault, findings)
            continue
        days = min(math.ceil((minutes - 60) / 1_440) or 1, size_limits.DUTIES)
        worked = minutes if minutes < _LONGEST_DUTY else worked
        duties = []
        for day in range(days):
            length, flight = (
                (n * (day + 1)) // days - n * day // days for n in (worked, block or 0)
            )
            report = (
                start + (minutes * day // days + max(0, minutes // days - length) // 2) * _MINUTE
            )
            duties += [duty_around(report, report + length * _MINUTE, flight)] if length else []
        entry.values = {"kind": FLOWN, "work": True, **entry.values, "duties": duties}
        if entry.table not in said:
            said.add(entry.table)
            reading = (
                "hours flown have no legs, so each row's count as one flight a day;"
                " where it has no times, about noon"
            )
            findings.warn(entry.table.place(), reading)
    return kept


def credit_from_block(rotations: Sequence[Entry], findings: Findings) -> None:
    """In a table with block time and no column of credit, the one stands for the other."""
    tables = {}
    for entry in rotations:
        if (
            entry.table.has("block")
            and not entry.table.has("credit")
            and "credit" not in entry.values
        ):
            fault = "the block time is missing, and the table has no credit"
            entry.values["credit"] = entry.values.get("block")
            if entry.values["credit"] is None:
                entry.values["credit"] = entry.refuse(entry.column("block"), fault, findings)
            tables[entry.table] = entry.column("block")
    for table, column in tables.items():
        cause = "no column gives credit, so it is taken to be this block time"
        findings.suggest(
            table.place(None, column), cause, 'if one does, give --column "HEADER=credit"'
        )


def apply_totals(
    table: Table, entries: Sequence[Entry], first_day: date | None, zone: tzinfo, findings: Findings
) -> list[Entry]:
    """Keep hours by month. Other totals leave part of a cap, or become the returned activities."""
    activities, was_spread = [], False
    dated: list[tuple[Entry, Column, Any]] = []
    for column in table.by_field.get("flown", ()):
        if table.sheet.exported or lists_months(table.values(column)):
            dated += [(e, column, e.read(column, FORMS["flown"].read, findings)) for e in entries]
            continue
        read_amounts(table, column, entries, False, findings)
        totals = [
            (entry, entry.get("flown")) for entry in entries if entry.get("flown") is not None
        ]
        for entry in entries:
            entry.values.pop("flown", None)
        subjects = [column.header] if table.by_field["flown"][1:] else [column.header, ""]
        if (month := month_key(column.header)) and not findings.given("flown", *subjects):
            dated += [(entry, column, {month: total}) for entry, total in totals]
            continue
        days = _days_covered(column.header)
        answer = _use_of(table, column, days if first_day else None, findings) if totals else None
        if answer == SPREAD and was_spread:
            findings.refuse(
                table.place(None, column),
                "only one column can be spread, or its hours would count twice",
            )
        elif answer == SPREAD and first_day and days:
            was_spread = True
            activities += [_spread(e, n, first_day, days, zone) for e, n in totals if n]
        elif answer and answer != IGNORE:
            for entry, flown in totals:
                left = max(0, parse_hmm(answer) - flown)
                entry.values["block_left"] = min(left, entry.get("block_left", left))
    for entry, column, hours in dated:
        own = entry.get("flown", {})
        if isinstance(hours, dict) and all(own.get(month, n) == n for month, n in hours.items()):
            entry.values["flown"] = own | hours
        elif hours and hours is not UNREAD:
            entry.refuse(column, "expected one total for each calendar month", findings)
    return activities


def _days_covered(header: str) -> int | None:
    text = header.lower()
    if found := re.search(r"(\d{1,4}) ?-?([dhm])", text):
        days = math.ceil(int(found[1]) * {"d": 1, "h": 1 / 24, "m": 30.4}[found[2]])
        return days if 0 < days <= _MOST_DAYS else None
    return None if re.search("year|ytd|annual|365", text) else _USUAL_DAYS


def _use_of(table: Table, column: Column, days: int | None, findings: Findings) -> str | None:
    ways = (
        {SPREAD: f"spread over the {days} days before the period, as an estimate"} if days else {}
    )
    given = findings.given("flown", column.header, "") or ""
    caps = [
        *(() if days and days != _USUAL_DAYS else _YEARLY_CAPS),
        *re.findall(r"^\d{1,5}:[0-5]\d$", given),
    ]
    ways |= {cap: f"taken from a cap of {cap}, to leave each person's max block" for cap in caps}
    ways[IGNORE] = "left out"
    if given == IGNORE:
        findings.leave_out("column", table.place(), [f'"{column.header}"'], AS_CHOSEN)
    if given in ways and not findings.given("flown", column.header):
        return given
    text = "these totals have no dates, which limits need. They can be"
    return findings.ask(
        Question("flown", column.header, table.place(None, column), text, ways, True)
    )


def _spread(entry: Entry, total: int, first_day: date, days: int, zone: tzinfo) -> Entry:
    """Leave days free between the duties, so that the estimate breaks no rule of rest."""
    count, duties = math.ceil(days / _DAYS_APART), []
    for index in range(count):
        block = min(
            total * (index + 1) // count - total * index // count, (_DAYS_APART - 1) * 1_440
        )
        day = first_day - (1 + (count - 1 - index) * _DAYS_APART) * _DAY
        end = datetime.combine(day, time(20), zone).astimezone(UTC)
        duties += [duty_around(end - block * _MINUTE, end, block)] if block else []
    values = {"start": duties[0]["start"], "end": duties[-1]["end"], "duties": duties}
    return replace(entry, values={"crew": entry.get("id"), "kind": f"{FLOWN} (estimate)", **values})
