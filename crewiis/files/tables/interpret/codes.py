"""Makes the crew's positions and fleets meet those of the flying, where they differ in form."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial

from crewiis.files.tables.cells import Exact, codes_in, read_counts
from crewiis.files.tables.interpret.entries import Entry
from crewiis.files.tables.options import Findings
from crewiis.month.value_types import shown
from crewiis.month.words import listed

_SAME_POSITIONS = (
    ("CA", "C", "CP", "CAP", "CPT", "CAPT", "CAPTAIN", "CDB", "PIC"),
    ("FO", "F", "F/O", "FIRST OFFICER", "FIRSTOFFICER", "COPILOT", "OPL", "SIC"),
    ("FA", "F/A", "FLIGHT ATTENDANT", "FLIGHTATTENDANT"),
)
_POSITION = re.compile(r"\s*((?:\w/\w\b|[^,;/|+&])+)")
_MAKER = re.compile(r"^(AIRBUS|BOEING|[AB])[- ]?(?=\d{3})")


def is_usual_position(code: str) -> bool:
    """Tell whether a word is a position at most airlines."""
    return len(code) > 1 and any(code.upper() in names for names in _SAME_POSITIONS)


def same_position(code: str, known: Collection[str]) -> str | None:
    """Find the one known position that a code is another name of."""
    names = next((names for names in _SAME_POSITIONS if code.upper() in names), (code.upper(),))
    found = [other for other in known if other.upper() in names]
    if not found and len(code) == 1:
        found = [other for other in known if other.upper().startswith(code.upper())]
    return code if code in known else found[0] if len(found) == 1 else None


def same_fleet(code: str, known: Collection[str]) -> str | None:
    """Find the one known fleet that is this one, with or without its maker's letter."""
    found = [o for o in known if _MAKER.sub("", o.upper()) == _MAKER.sub("", code.upper())]
    return code if code in known else found[0] if len(found) == 1 else None


def _several(text: str) -> list[str]:
    return [part.strip() for part in _POSITION.findall(text) if part.strip()]


def split_positions(crew: Sequence[Entry], rotations: Sequence[Entry], findings: Findings) -> None:
    """Read CA/FO as two positions and C1F1 as a complement, unless both sides use that code."""
    flown, held = (
        {e.get("position").upper() for e in side if _is_loose(e)} for side in (rotations, crew)
    )
    single = any(len(_several(code)) == 1 for code in flown | held)
    for entry in filter(_is_loose, crew):
        parts = _several(entry.get("position"))
        if len(parts) > 1 and (
            entry.get("position").upper() not in flown or (single and _any_of(parts, held))
        ):
            entry.values["position"] = parts[0]
            entry.values["other_positions"] = [*parts[1:], *entry.get("other_positions", ())]
    held = {e.get("position").upper() for e in crew if _is_loose(e)}
    said = False
    for entry in (e for e in filter(_is_loose, rotations) if e.get("position").upper() not in held):
        text, parts = entry.get("position"), _several(entry.get("position"))
        if re.fullmatch(r"([^\W\d]+ ?\d{1,3} ?){2,}|(\d\d? ?[^\W\d]+ ?){2,}", text[:40]):
            with suppress(ValueError):
                entry.values["position"] = read_counts(text, joined=True)
        elif len(parts) > 1 and held and entry.get("seats", len(parts)) == len(parts):
            entry.values["position"] = [(part, 1) for part in parts]
            if not said:
                findings.warn(
                    entry.place("position"), f"{shown(text)} is read as one seat for each position"
                )
            said = True


def _any_of(parts: Sequence[str], codes: Collection[str]) -> bool:
    return any(part.upper() in codes for part in parts)


def _is_loose(entry: Entry) -> bool:
    return type(entry.get("position")) is str and not entry.table.sheet.exported


def match_codes(
    crew: Sequence[Entry],
    rotations: Sequence[Entry],
    fixed: tuple[Collection[str], Collection[str]],
    findings: Findings,
) -> None:
    """Respell codes that match nothing. `fixed` are the positions and fleets of bid packets."""
    _split_counts(crew, rotations, findings)
    held = _codes(crew, "position", "other_positions")
    letters = {
        c: same_position(c, held) for c in _codes(rotations, "position", "seats") if len(c) == 1
    }
    _respell(rotations, ("position", "seats"), letters, findings)
    for own, theirs, known, same in (
        (("position", "other_positions"), ("position", "seats"), fixed[0], same_position),
        (("fleets",), ("fleet",), fixed[1], same_fleet),
    ):
        flown, held = {*known, *_codes(rotations, *theirs)}, _codes(crew, *own)
        _respell(
            crew,
            own,
            {code: same(code, flown) for code in held if len(code) > 1 or not flown & held},
            findings,
        )


def _split_counts(crew: Sequence[Entry], rotations: Sequence[Entry], findings: Findings) -> None:
    """Read FR02 as two holders of FR, unless someone holds FR02 itself."""
    held = {code.casefold(): code for code in _codes(crew, "qualifications", "expires")}
    split = cache(partial(_counted_codes, held))
    said = False
    for entry in (e for e in rotations if e.get("requires") and not e.table.sheet.exported):
        required: list[tuple[str, int]] = []
        for code, count in entry.get("requires"):
            parts = split(code) if count == 1 and not isinstance(code, Exact) else []
            required += parts or [(code, count)]
            if parts and not said:
                reading = listed(f"{number} with {name}" for name, number in parts)
                findings.warn(entry.place("requires"), f"{shown(code)} is read as {reading}")
                said = True
        entry.values["requires"] = required


def _counted_codes(held: Mapping[str, str], text: str) -> list[tuple[str, int]]:
    """A leading zero marks a count even where nobody holds the code."""
    if text.casefold() in held:
        return []
    if re.fullmatch(r"([^\W\d]+-?\d\d?)+", text):
        pairs = re.findall(r"([^\W\d]+)-?(\d+)", text)
    elif re.fullmatch(r"(\d\d?[^\W\d]+)+", text):
        pairs = [(code, count) for count, code in re.findall(r"(\d+)(\D+)", text)]
    else:
        return []
    if not any(code.casefold() in held or count[0] == "0" for code, count in pairs):
        return []
    return [(held.get(code.casefold(), code), int(count)) for code, count in pairs if int(count)]


def _codes(entries: Sequence[Entry], *names: str) -> set[str]:
    return {code for entry in entries for name in names for code in codes_in(entry.get(name))}


def _respell(
    entries: Sequence[Entry],
    names: Sequence[str],
    spellings: dict[str, str | None],
    findings: Findings,
) -> None:
    used: dict[str, Entry] = {}

    def respelt(value: object, entry: Entry) -> object:
        if isinstance(value, list | tuple):
            return type(value)(respelt(member, entry) for member in value)
        if isinstance(value, str) and spellings.get(value) not in (None, value):
            used.setdefault(value, entry)
            return spellings[value]
        return value

    for entry in (entry for entry in entries if not entry.table.sheet.exported):
        entry.values |= {
            name: respelt(entry.values[name], entry) for name in names if name in entry.values
        }
    if used:
        pairs = listed(f"{shown(code)} as {shown(spellings[code])}" for code in sorted(used))
        findings.warn(
            next(iter(used.values())).table.place(), f"read {pairs}, so that crew and flying match"
        )
