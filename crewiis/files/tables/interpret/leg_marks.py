"""Reads what is added to a flight's number or a station, as in DH418, 418D, TAXI31 or *MAN."""

import re
from collections import Counter
from collections.abc import Sequence

from crewiis.files.tables.duty_codes import FLYING, usual_meaning
from crewiis.files.tables.interpret.entries import Entry
from crewiis.files.tables.options import Findings, Question
from crewiis.files.tables.table import Table
from crewiis.month.value_types import shown

_DEADHEAD = re.compile(r"(?<![A-Z])(DHD?|D/H)(?![A-Z])")
_AIRLINE = re.compile(r"(?<![A-Z\d])([A-Z]{2}|\d[A-Z]|[A-Z]\d(?=[ -]))[ -]?(?=\d)")
_NUMBER = re.compile(r"[ -]?\d([\d ,./-]*\d)? ?")
_MARKED_STATION = re.compile(r"([^\w\s]*) ?(\w{3,4}) ?([^\w\s]*)")
_PLAIN = "#"
_MOST_SUFFIXES = 5
_WAYS = {"flight": "a flight that the crew operate", "deadhead": "a deadhead"}


def read_marks(table: Table, entries: Sequence[Entry], findings: Findings) -> None:
    """Take the marks off the stations, and set `deadhead` where a mark means that."""
    shapes = {flight: _shape(flight) for flight in {entry.get("flight", "") for entry in entries}}
    plain = _plain_shapes(Counter(shapes[entry.get("flight", "")] for entry in entries))
    says_itself = table.has("deadhead", "duty_type")
    meanings: dict[str, str | None] = {}
    for entry in entries:
        flight = entry.get("flight", "")
        marks = _off_the_stations(entry)
        if _DEADHEAD.search(flight.upper()):
            entry.values["deadhead"] = True
        elif shapes[flight] not in plain:
            marks["flight"] = shapes[flight]
        for name, mark in marks.items():
            if mark not in meanings:
                meanings[mark] = _meaning(entry, name, mark, says_itself, findings)
            if meanings[mark] == "deadhead":
                entry.values["deadhead"] = True


def _shape(flight: str) -> str:
    """Write a flight without its airline, and with # for its number."""
    return _NUMBER.sub(_PLAIN, _AIRLINE.sub("", flight.upper()))


def _plain_shapes(shapes: Counter[str]) -> set[str]:
    """The commonest prefix is the airline's own, and suffixes of many kinds are call signs."""
    usual = max(filter(None, shapes), key=lambda s: (shapes[s], s == _PLAIN), default="")
    plain = {"", _PLAIN}
    if re.fullmatch("[A-Z]{1,3}#", usual) and not usual_meaning(usual):
        plain.add(usual)
    suffixed = {shape for shape in shapes if re.fullmatch("[A-Z]{0,3}#[A-Z]{1,2}", shape)}
    if len(suffixed) > _MOST_SUFFIXES:
        plain |= {shape for shape in suffixed if not shape.endswith(("#D", "#P"))}
    # Standby, training and the like are read with the types of duty.
    return plain | {shape for shape in shapes if usual_meaning(shape) not in (None, "deadhead")}


def _off_the_stations(entry: Entry) -> dict[str, str]:
    marks = {}
    for name in ("from", "to"):
        found = _MARKED_STATION.fullmatch(entry.get(name, ""))
        if found and (found[1] or found[3]):
            entry.values[name] = found[2]
            marks[name] = f"{found[1]}{name.upper()}{found[3]}"
    return marks


def _meaning(
    entry: Entry, name: str, mark: str, says_itself: bool, findings: Findings
) -> str | None:
    """A table that `says_itself` which legs are deadheads is not asked about an unknown mark."""
    column = entry.column(name)
    written = shown(entry.row.cell(column.position) if column else mark)
    is_starred = mark.startswith("*") and name != "to" and not says_itself
    if not findings.given("code", mark):
        if is_starred or usual_meaning(mark) == "deadhead":
            cause = f"{written} and its like are read as deadheads"
            advice = f'if the crew operate them, give --code "{mark}=flight"'
            findings.suggest(entry.place(name), cause, advice)
            return "deadhead"
        if says_itself:
            return None
    what = "flight number" if name == "flight" else "station"
    text = f"{written} is not a plain {what}. Each leg that is marked like it can be"
    ways = {meaning: _WAYS[meaning] for meaning in FLYING}
    return findings.ask(Question("code", mark, entry.place(name), text, ways, named=True))
