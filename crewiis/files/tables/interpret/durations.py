"""Durations. `85:00` and `85h00` speak for themselves; a bare number needs its unit settled."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from crewiis.files.tables.columns import DURATION_FIELDS
from crewiis.files.tables.options import DURATION_STYLES, Findings, Question
from crewiis.files.tables.sheet import SheetRow, fold
from crewiis.files.tables.table import Column, Table
from crewiis.month.value_types import shown
from crewiis.month.words import hmm

_CLOCK = re.compile(
    r"(?:(\d{1,3}) ?(?:days?,?|d|j) )?(\d{0,10}|\d{1,3}(?:[, ]\d{3}){1,3}):([0-5]\d)"
    r"(?::([0-5]\d))?(?: ?(?:h|hrs?))?"
)
_WORDS = re.compile(
    r"p?(?:(\d{1,4}) ?(?:d|j|days?|jours?) ?)?t?"
    r"(?:(\d{1,7}) ?(?:h|hrs?|hours?|heures?) ?(?:([0-5]\d)$)?)?"
    r"(?:(\d{1,9}) ?(?:m|mn|mins?|minutes?))?"
)
_BARE = re.compile(r"(\d{0,12})(?:([.,])(\d{1,20}))?( ?(?:h|hrs?|hours?|heures?))?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[,. ']\d{3}")
_STYLES_OF_UNIT = {
    "minutes": ("minutes",),
    "h.mm": ("h.mm",),
    "hhmm": ("hhmm",),
    "decimal": ("hours",),
    "hours": ("hours", "h.mm"),
}
_STYLE_WORDS = {
    "minutes": "minutes",
    "hours": "decimal hours",
    "h.mm": "hours.minutes",
    "hhmm": "hours and minutes run together",
    "days": "a fraction of a day",
}
_FOOTNOTES = "*† "
_LONGEST_IN_DAYS = 7
_MOST_WHOLE_HOURS = 150


def stated_minutes(cell: str) -> int | None:
    """Read a duration that shows its own unit; None for anything else."""
    text = fold(cell).rstrip(_FOOTNOTES)
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (int(re.sub("[, ]", "", n or "0")) for n in clock.groups())
        return None if seconds else (days * 24 + hours) * 60 + minutes
    if (words := _WORDS.fullmatch(text)) and any(words.groups()):
        days, hours, past, minutes = (int(part or 0) for part in words.groups())
        return (days * 24 + hours) * 60 + past + minutes
    return None


def bare_readings(cell: str) -> dict[str, int]:
    """Read a bare number in each style that it could be written in."""
    text = fold(cell).rstrip(_FOOTNOTES)
    readings = {"minutes": int(re.sub(r"\D", "", text))} if _THOUSANDS.fullmatch(text) else {}
    bare = _BARE.fullmatch(text)
    if bare is None or not (bare[1] or bare[3]):
        return readings
    whole, digits, in_hours = int(bare[1] or 0), bare[3] or "", bare[4]
    value = whole + Fraction(int(digits or 0), 10 ** len(digits))
    if value == whole and not in_hours:
        readings.setdefault("minutes", whole)
        if whole % 100 < 60:
            readings["hhmm"] = whole // 100 * 60 + whole % 100
    readings["hours"] = int(value * 60 + Fraction(1, 2))
    past = (value - whole) * 100
    if past < 60 and past.denominator == 1:
        readings["h.mm"] = whole * 60 + int(past)
    if not in_hours:
        readings["days"] = int(value * 1440 + Fraction(1, 2))
    return readings


def has_fractions(table: Table) -> bool:
    """Tell whether a table writes some duration as a number that can't be whole minutes."""
    columns = [column.position for column in table.columns if column.field in DURATION_FIELDS]
    cells = {row.cell(column) for column in columns for row in table.rows}
    return any(
        "hours" in found and "minutes" not in found
        for found in map(bare_readings, cells)
        if found.get("days")
    )


def read_durations(
    table: Table, column: Column, rows: Sequence[SheetRow], fractions: bool, findings: Findings
) -> dict[str, int | str | None]:
    """Map a column's texts to minutes, to what is wrong with them, or to None if in question.

    `fractions` says that the import has a duration such as 10,5 somewhere.
    """
    first_rows = {row.cell(column.position): row.number for row in reversed(rows)}
    values: dict[str, int | str | None] = {}
    bare = {}
    for cell in sorted(filter(None, first_rows), key=first_rows.__getitem__):
        values[cell] = stated_minutes(cell)
        if values[cell] is None:
            readings = bare_readings(cell)
            if not readings:
                values[cell] = (
                    f"expected hours and minutes such as 10:30 or 10h30, got {shown(cell)}"
                )
            elif any(readings.values()):
                bare[cell] = readings
            else:
                values[cell] = 0
    style = _settle(table, column, bare, first_rows, fractions, findings) if bare else None
    if style:
        for cell, readings in bare.items():
            fault = f"{shown(cell)} can't be read as {_STYLE_WORDS[style]}; write it as H:MM"
            values[cell] = readings.get(style, fault)
    return values


def _settle(
    table: Table,
    column: Column,
    bare: Mapping[str, Mapping[str, int]],
    first_rows: Mapping[str, int],
    fractions: bool,
    findings: Findings,
) -> str | None:
    """Find the one style of a column's bare numbers: from the user, its header or its values."""
    subject = f"{table.kind}.{column.field}"
    stated = _STYLES_OF_UNIT.get(column.unit or "")
    given = findings.given("durations", subject, str(column.field))
    if stated and len(stated) == 1:
        return stated[0]
    possible = [
        s for s in stated or _likely_styles(bare, fractions) if all(s in r for r in bare.values())
    ]
    doubtful = next((c for c, r in bare.items() if len({r[s] for s in possible}) > 1), None)
    if given and not (doubtful and given in possible) and (not stated or given in stated):
        return given
    if doubtful is None:
        style = possible[0] if possible else "hours"
        if possible and not stated:
            sample = max(bare, key=lambda cell: bool(bare[cell][style] % 60))
            reading = f"{shown(sample)} is {hmm(bare[sample][style])}"
            words = "hours" if {"hours", "h.mm"} <= {*possible} else _STYLE_WORDS[style]
            findings.warn(table.place(None, column), f"read as {words}: {reading}")
        return style
    if given in possible and given != findings.given("durations", subject):
        return given
    ways = {s: f"{hmm(bare[doubtful][s])} as {_STYLE_WORDS[s]}" for s in possible}
    place = table.place(first_rows[doubtful], column)
    return findings.ask(Question("durations", subject, place, f"{shown(doubtful)} can mean", ways))


def _likely_styles(bare: Mapping[str, Mapping[str, int]], fractions: bool) -> list[str]:
    styles = list(DURATION_STYLES)
    # Beside a 10,5 a 12 is hours too, though a 720 is not.
    if fractions and all(found.get("minutes", 0) <= _MOST_WHOLE_HOURS for found in bare.values()):
        styles = [style for style in styles if style not in ("minutes", "hhmm")]
    # Hours and minutes take two digits. After a point, a spreadsheet may have dropped a zero.
    if any(re.search(r",[1-9]$", cell) for cell in bare):
        styles.remove("h.mm")
    # A duration cell that lost its format shows days: small numbers, often with long fractions.
    longest = max(readings.get("days", 0) for readings in bare.values()) / 1440
    long_fraction = any(re.search(r"[.,]\d{3}", cell) for cell in bare)
    if longest > (_LONGEST_IN_DAYS if long_fraction else 1):
        styles.remove("days")
    return styles
