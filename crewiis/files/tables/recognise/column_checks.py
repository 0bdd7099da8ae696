"""Reports missing, doubled and ignored columns, and asks about any that could sway a verdict."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

from crewiis.files.tables import columns
from crewiis.files.tables.cells import is_flag
from crewiis.files.tables.columns import (
    EXPIRY_WORDS,
    FIELDS,
    FLYING_KINDS,
    KNOWN_HEADERS,
    PEOPLE_KINDS,
    Kind,
    header_key,
)
from crewiis.files.tables.options import IGNORE, Findings, Question
from crewiis.files.tables.recognise.contents import is_duration, mostly
from crewiis.files.tables.sheet import column_letters, fold
from crewiis.files.tables.table import Column, Table
from crewiis.files.tables.time_cells import possible_dates
from crewiis.month.value_types import shown
from crewiis.month.words import listed

_FLEET = r"fleet|equip\w*|aircraft|acft|rating|ratings"
_SKILL = r"qual\w*|skills?|lang\w*|endorse\w*|certif\w*"
_SHARED = {"base": "base|domicile|hub", "position": "rank|position|seat|role|category"}
# Words of a header that suggest a field, if the table has no column for it.
_OF_PEOPLE = {
    **_SHARED,
    "fleets": _FLEET,
    "qualifications": _SKILL,
    "max_credit": r"max\w*|cap|limit|ceiling",
    "max_block": (
        r"(max\w*|cap|limit|left|remaining) .*(block|blk|flight)|(block|blk) (left|remaining)"
    ),
    "min_credit": "min|minimum|guarantee|guaranteed|floor",
    "min_days_off": "days? off|off days|free days",
    "max_consecutive_days": "consec\\w*|in a row",
    "reserve": "reserve|standby",
}
_OF_FLYING = {
    **_SHARED,
    "fleet": _FLEET,
    "credit": r"cr|cred\w*",
    "requires": rf"{_SKILL}|requir\w*",
    "rest": r"(?<!layover )(?<!hotel )(?<!inflight )rest(?! (facility|class))",
    "seats": "seats|complement|headcount|crew (need|req|size|count)\\w*|(no|number) of crew",
    "assigned": r"assign\w*|awarded|staff|employee|crew (id|no|member)",
}
_SUGGESTED: Mapping[Kind | None, Mapping[str, str]] = {
    **dict.fromkeys(PEOPLE_KINDS, _OF_PEOPLE),
    **dict.fromkeys(FLYING_KINDS, _OF_FLYING),
    Kind.ACTIVITIES: {
        "credit": "credit|credited",
        "rest": "rest",
        "end": "until|end|ends|return",
        "work": r"duty|work\w*",
    },
}
_BINDING = {*_OF_PEOPLE, *_OF_FLYING, "credit", "end", "eligible", "work", "deadhead", "tafb"}
_HARMLESS = re.compile(
    r"\b(e?mail|phone|tel|address|hotel|notes?|comments?|remarks?|salary|pay|rate|cost|per diem"
    r"|name|description|date|since|reg|registration|tail|preferred|manager|balance|by)\b"
)
_RESTRICTS = re.compile(
    r"\b(restrict\w*|limitations?|no fly|not with|cannot|avail\w*|unavail\w*)\b"
)
_ABSENCE = re.compile(
    r"\b(vacation|leave|absen\w*|sick|training|last day|valid from|start date|leaving"
    r"|terminat\w*)\b"
)
_SHARE = re.compile(r"\b(fte|part ?time|work (share|percent\w*))\b")
_NOT_FLYING = re.compile(
    r"inactive|terminated|resigned|retired|suspended|grounded|furlough\w*|(on )?leave|loa|sick"
    r"|maternity|cancell?ed|cxl|cnl|denied|rejected|declined|deleted|withdrawn"
)
_EXPIRY = re.compile(rf"\b({EXPIRY_WORDS})\b")
_MONTH = timedelta(days=31)


def check_columns(
    table: Table, others: Sequence[Table], near: date | None, findings: Findings
) -> bool:
    """Report missing, doubled and ignored columns, and tell whether the rows can be read."""
    place = table.place(table.header.number)
    missing = lacking(table, others)
    if table.kind is Kind.LEGS and "id" in missing:
        fault = (
            "this lists flights, but not the pairings that they are in, and crewiis does not"
            " build pairings; import an export that has a pairing number on each row"
        )
        findings.advise(place, fault, 'if a column here has it, give --column "HEADER=id"')
        return False
    for name in missing:
        advice = f'rename its column, or give --column "HEADER={name}"'
        findings.advise(place, f'this table of {table.kind} has no "{name}" column', advice)
    for name, rivals in table.by_field.items():
        if len(rivals) > 1 and name not in columns.REPEATED_FIELDS:
            headers = listed(shown(column.header) for column in rivals)
            advice = f'keep one, as with --column "{rivals[-1].header}={IGNORE}"'
            findings.advise(place, f'the columns {headers} could each be the "{name}"', advice)
    if table.has("effective_to") and not table.has("weekdays"):
        findings.warn(
            table.place(), "no weekdays are given, so a row starts on every day of its range"
        )
    asked = [c for c in table.columns if ask_about(table, c, others, near, findings)]
    if ignored := list(_ignored_columns(table, asked)):
        noun = "column" if len(ignored) == 1 else "columns"
        findings.warn(table.place(), f"ignored the {noun} {listed(ignored, 40)}")
    return not missing


def lacking(table: Table, others: Sequence[Table]) -> list[str]:
    """List the required fields that a table has no column for, and that no table of legs gives."""
    has_legs = any(other.kind is Kind.LEGS and other.has("id") for other in others)
    if table.kind is Kind.ROTATIONS and has_legs:
        return [name for name in table.missing if name == "id"]
    dated = table.has("effective_from", "dates") and table.has("days", "tafb")
    return [name for name in table.missing if not (name == "start" and dated)]


def _ignored_columns(table: Table, asked: Sequence[Column]) -> Iterator[str]:
    known = columns.KNOWN_HEADERS[table.kind] if table.kind else {}
    unused = [key for key, name in known.items() if name not in table.by_field]
    for column in table.columns:
        if column.header and not column.field and not column.chosen and column not in asked:
            likely = difflib.get_close_matches(header_key(column.header), unused, 1, 0.8)
            yield shown(column.header) + (f' (is it "{known[likely[0]]}"?)' if likely else "")
    headed = {column.position for column in table.columns if column.header}
    filled = {i for row in table.rows for i, text in enumerate(row.cells) if text}
    yield from (f"{column_letters(i)} (no header)" for i in sorted(filled - headed))


def ask_about(
    table: Table, column: Column, others: Sequence[Table], near: date | None, findings: Findings
) -> bool:
    """Ask what a column is if it has no field but seems to matter, and tell whether it does."""
    if column.field or column.chosen or not column.header or table.kind not in _SUGGESTED:
        return False
    values = table.values(column)
    if not table.kind or not values:
        return False
    fields = _likely_fields(table, table.kind, column, values)
    reason = _reason(table, column, values, others, near)
    if not fields and not reason:
        return False
    ways = {name: f"as {FIELDS[table.kind][name].title}" for name in fields}
    ways[IGNORE] = "as nothing that limits who flies what"
    sample = listed(map(shown, list(dict.fromkeys(values))[:3]))
    doubt = reason or "it could change the verdict"
    text = f"this column, with {sample}, is not understood, and {doubt}. It can be read"
    subject = f"{table.kind}:{column.header}"
    findings.ask(Question("column", subject, table.place(None, column), text, ways, named=True))
    return True


def _likely_fields(table: Table, kind: Kind, column: Column, values: Sequence[str]) -> list[str]:
    words = " ".join(re.findall(r"[^\W_]+", fold(column.header)))
    if _HARMLESS.search(words):
        return []
    known = KNOWN_HEADERS[kind]
    close = difflib.get_close_matches(header_key(column.header), known, 1, 0.85)
    names = [known[key] for key in close if known[key] in _BINDING]
    names += [name for name, hint in _SUGGESTED[kind].items() if re.search(rf"\b({hint})\b", words)]
    return [
        name
        for name in dict.fromkeys(names)
        if not table.has(name, f"{name}_date", f"{name}_time")
        and (name != "work" or mostly(values, is_flag))
        and (
            FIELDS[kind][name].type.form not in ("minutes", "number")
            or name == "seats"
            or mostly(values, is_duration)
        )
    ]


def _reason(
    table: Table, column: Column, values: Sequence[str], others: Sequence[Table], near: date | None
) -> str:
    """Say how a column that fits no field could matter."""
    words, varied = fold(column.header).replace("_", " "), len(set(values)) > 1
    if re.search(r"\b(status|statut|state)\b", words) and any(
        _NOT_FLYING.fullmatch(fold(v)) for v in values
    ):
        return "every row counts unless it is taken out of the file"
    if words == "active" and varied:
        return "every row counts unless it is taken out of the file"
    if table.kind is Kind.ACTIVITIES:
        if re.search(r"\b(weekdays|days of (the )?week|frequency|repeats?|recur\w*)\b", words):
            return "each row is read as one unbroken absence"
        is_skill = re.search(rf"\b({_SKILL})\b", words) and not table.has("kind")
        return "the table is read as activities, not as details of the crew" if is_skill else ""
    if table.kind not in PEOPLE_KINDS:
        return ""
    if near and (_EXPIRY.search(words) or _ABSENCE.search(words)):
        days = [day for value in values for day in possible_dates(value, near)]
        if _EXPIRY.search(words) and any(day < near + _MONTH for day in days):
            return "no rotation requires what expires, so nobody would stop flying"
        if any(abs(day - near) < _MONTH for day in days):
            return "absences count only from a table of activities or a grid of days"
    if _RESTRICTS.search(words) and (varied or len(values) < len(table.rows)):
        return "it may keep someone from flying"
    if _SHARE.search(words) and varied and not table.has("min_credit", "max_credit"):
        return "part-time crew would get the same limits as the rest"
    twin = None if _HARMLESS.search(words) else _twin(column, set(values), others)
    return f"{twin.sheet.name} has it too, so it may say who can fly what" if twin else ""


def _twin(column: Column, codes: set[str], others: Sequence[Table]) -> Table | None:
    """Find a table of flying that has an unknown column of that name, with some of its codes."""
    for other in (table for table in others if table.kind in FLYING_KINDS):
        for twin in other.columns:
            if not twin.field and header_key(twin.header) == header_key(column.header):
                theirs = set(other.values(twin))
                if theirs & codes and len(theirs | codes) > 1:
                    return other
    return None
