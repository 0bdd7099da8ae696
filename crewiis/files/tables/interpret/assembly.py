"""Holds the entries to the month file's own rules, and places its complaints in the tables."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from crewiis.files.month.reader import UNBOUND, VERSION, month_from_dict
from crewiis.files.tables.cells import Exact
from crewiis.files.tables.columns import DURATION_FIELDS, RECORDS, Kind
from crewiis.files.tables.interpret.details import bare_id
from crewiis.files.tables.interpret.entries import UNREAD, Entry
from crewiis.files.tables.options import Findings
from crewiis.month.month import Month
from crewiis.month.value_types import shown
from crewiis.runtime.errors import InputError, InputProblem

Records = Mapping[Kind, Sequence[Entry]]

_PART = re.compile(r"\.(duties|legs)\[(\d+)\]")
_RECORD = re.compile(rf"({'|'.join(Kind)})\[(\d+)\]")


def assemble(
    records: Records, packet: Month | None, timezone: str, whole: bool, findings: Findings
) -> Month | None:
    """Build the month, or report all that is wrong. Unless `whole`, a table could not be read."""
    document = _settings(records[Kind.MONTH], findings) | {"timezone": timezone, "version": VERSION}
    for kind in RECORDS:
        document[kind.value] = list(map(_record, records[kind]))
    document["locked"] = [str(entry.get("locked", "")) for entry in records[Kind.LOCKED]]
    document |= _decisions(records, findings)
    try:
        month = month_from_dict(document, findings.warnings.append)
    except InputError as error:
        people = {bare_id(p.get("id")): p.get("id") for p in records[Kind.CREW] if p.get("id")}
        for problem in error.problems:
            if whole or not problem.message.startswith(("unknown crew id", "the month has no")):
                _report(problem, records, people, findings)
        return None
    if packet:
        rest = findings.options.rest
        trips = [replace(trip, rest=rest) if rest else trip for trip in packet.rotations]
        name, period = month.name or packet.name, month.period or packet.period
        month = replace(month, rotations=(*trips, *month.rotations), name=name, period=period)
    if month.period is None and any(person.min_days_off for person in month.crew):
        period = month.calendar.period
        span = f"{period.start} to {period.end}, the span of the rotations"
        findings.suggest(
            "", f"days off are counted from {span}", "give --period to set other dates"
        )
    return month


def _decisions(records: Records, findings: Findings) -> dict[str, Any]:
    """Read the policy, the kept roster and the pins."""
    found: dict[str, Any] = {}
    for entry in records[Kind.POLICY]:
        if "policy" in found:
            entry.refuse(None, "the policy is given twice", findings)
        found["policy"] = {key: value for key, value in _record(entry).items() if key != "policy"}
    for kind, name in ((Kind.ROSTER, "kept_crew"), (Kind.PINS, "pinned_crew")):
        for entry in records[kind]:
            teams = found.setdefault(kind.value, {})
            if entry.get("rotation") in teams:
                entry.refuse(entry.column("rotation"), "the rotation is listed twice", findings)
            elif entry.get("rotation"):
                teams[str(entry.get("rotation"))] = _plain(entry.get(name, []))
    return found


def _plain(value: Any) -> Any:
    if isinstance(value, Entry):
        return _record(value)
    if isinstance(value, dict):
        return {_plain(key): _plain(member) for key, member in value.items()}
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, list):
        return list(map(_plain, value))
    return str(value) if isinstance(value, Exact) else value


def _record(entry: Entry) -> dict[Any, Any]:
    values = {key: _plain(value) for key, value in entry.values.items() if key != "other_keys"}
    return {**values, UNBOUND: dict(entry.get("other_keys", {}))}


def _settings(entries: Sequence[Entry], findings: Findings) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for entry in entries[1:]:
        entry.refuse(None, "the month's name, time zone and period are given twice", findings)
    for entry in entries[:1]:
        given = _record(entry).items()
        settings = {
            key: v
            for key, v in given
            if v is not UNREAD and key not in ("period_start", "period_end")
        }
        first, last = entry.values["period_start"], entry.values["period_end"]
        others = settings[UNBOUND].pop("period", None)
        if isinstance(first, date) and isinstance(last, date):
            settings["period"] = {"start": _plain(first), "end": _plain(last)}
            settings["period"][UNBOUND] = others if isinstance(others, dict) else {}
        elif (first or last) and UNREAD not in (first, last):
            entry.refuse(None, "the period needs both its first and its last day", findings)
    if findings.options.name is not None:
        settings["name"] = findings.options.name
    if period := findings.options.period:
        settings["period"] = {"start": period.start.isoformat(), "end": period.end.isoformat()}
    return settings


def _report(
    problem: InputProblem, records: Records, people: Mapping[str, str], findings: Findings
) -> None:
    found = _RECORD.match(problem.place)
    if found is None:
        findings.refuse(problem.place, problem.message)
        return
    entry = records[Kind(found[1])][int(found[2])]
    name = "locked" if found[1] == "locked" else problem.place.rpartition(".")[2]
    for key, index in _PART.findall(problem.place):
        part = entry.get(key, [])[int(index) : int(index) + 1]
        if not part or not isinstance(part[0], Entry):
            entry.refuse(
                None, f"in duty {int(index) + 1} of this pairing, {problem.message}", findings
            )
            return
        entry = part[0]
    if entry.values.get(name) is UNREAD:
        return
    message = problem.message.replace("is required but missing", f"the {name} is missing")
    if message.startswith("duplicate id"):
        used, _, earlier = message.rpartition(" ")
        first = records[Kind(found[1])][int(earlier.rstrip("]").partition("[")[2])]
        message = (
            f"{used} {f'row {first.row.number}' if first.table is entry.table else first.place()}"
        )
    elif message.startswith("unknown crew id"):
        if meant := people.get(bare_id(message.partition('"')[2][:-1])):
            message += f"; if it is {shown(meant)}, format the column as text to keep its zeros"
    elif name in DURATION_FIELDS and message.startswith("expected whole minutes"):
        message += " minutes"
    entry.refuse(entry.column(name), message, findings)
