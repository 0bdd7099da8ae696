"""Tells whether a column that is not understood could sway a verdict, and as which field."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

from crewiis.files.tables.cells import is_complement, is_flag, read_flag
from crewiis.files.tables.columns import (
    EXPIRY_WORDS,
    FIELDS,
    FLYING_KINDS,
    KNOWN_HEADERS,
    PEOPLE_KINDS,
    SKILL_WORDS,
    Kind,
    header_key,
    read_header,
)
from crewiis.files.tables.duty_codes import AT_WORK, is_reserve, usual_meaning
from crewiis.files.tables.interpret.codes import is_usual_position
from crewiis.files.tables.interpret.durations import stated_minutes
from crewiis.files.tables.recognise.contents import is_duration, mostly
from crewiis.files.tables.sheet import fold
from crewiis.files.tables.table import Column, Table
from crewiis.files.tables.time_cells import possible_dates

_FLEET = r"fleet|equip\w*|aircraft|acft|rating|ratings"
_SHARED = {"base": "base|domicile|hub", "position": "rank|position|seat|role|category"}
# Words of a header that suggest a field, if the table has no column for it.
_OF_PEOPLE = {
    **_SHARED,
    "fleets": _FLEET,
    "qualifications": SKILL_WORDS,
    "max_credit": r"max\w*|cap|limit|ceiling",
    "max_block": (
        r"(max\w*|cap|limit|left|remaining) .*(block|blk|flight)|(block|blk) (left|remaining)"
    ),
    "min_credit": "min|minimum|guarantee|guaranteed|floor",
    "min_days_off": "days? off|off days|free days",
    "max_consecutive_days": "consec\\w*|in a row",
    "reserve": "reserve|standby|rsv|line ?(type|holder)",
}
_OF_FLYING = {
    **_SHARED,
    "fleet": _FLEET,
    "credit": r"cr|cred\w*",
    "requires": rf"{SKILL_WORDS}|requir\w*",
    "rest": r"(?<!layover )(?<!hotel )(?<!inflight )rest(?! (facility|class))",
    "seats": "seats|complement|headcount|crew (need|req|size|count)\\w*|(no|number) of crew",
    "assigned": r"assign\w*|awarded|staff|employee|crew (id|no|member)",
}
SUGGESTED: Mapping[Kind | None, Mapping[str, str]] = {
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
_SHORTEST_ABBREVIATION = 3
_FEW_VALUES = 6
_WORDS = re.compile(r"[^\W\d]{2}\D*\d{0,2}")
_COUNTS = re.compile(r"\d\d?([/+]\d\d?)*")
_CREW = re.compile(r"crew|cabin|cockpit|pilot|attendant|equipage|\b(pnc|pnt|cc|fas)\b")
_CODED = ("base", "position", "fleet", "fleets", "qualifications", "requires", "seats", "reserve")
# What crew have, and the field of the flying that asks for it.
_MATCHED = {"base": "base", "position": "position", "fleets": "fleet", "qualifications": "requires"}


def likely_fields(
    table: Table, kind: Kind, column: Column, values: Sequence[str], others: Sequence[Table]
) -> list[str]:
    """List the fields that the table lacks, and that a column's header or values suggest."""
    words = " ".join(re.findall(r"[^\W_]+", fold(column.header)))
    if _HARMLESS.search(words):
        is_work = kind is Kind.ACTIVITIES and any(usual_meaning(v) in AT_WORK for v in values[:200])
        return ["kind"] if is_work and not table.has("kind", "work") else []
    known, key = KNOWN_HEADERS[kind], header_key(column.header)
    close = difflib.get_close_matches(key, known, 1, 0.85)
    if len(key) >= _SHORTEST_ABBREVIATION and key.isalpha():
        close += [header for header in known if header.startswith(key) and known[header] in _CODED]
    names = [known[header] for header in close if known[header] in _BINDING]
    names += [name for name, hint in SUGGESTED[kind].items() if re.search(rf"\b({hint})\b", words)]

    def fits(name: str) -> bool:
        is_amount = FIELDS[kind][name].type.form in ("minutes", "number") and name != "seats"
        return (
            (
                name in ("flown", "rank", "heads")
                or not table.has(name, f"{name}_date", f"{name}_time")
            )
            and (name != "work" or len(set(values)) <= 2 or mostly(values, is_flag))
            and (not is_amount or mostly(values, is_duration))
        )

    found = [*filter(fits, names)] or filter(fits, _by_values(table, column, values, others))
    return list(dict.fromkeys(found))


def _by_values(
    table: Table, column: Column, values: Sequence[str], others: Sequence[Table]
) -> Iterator[str]:
    """A header may be in any language, but values of these forms are seldom idle."""
    if table.kind is Kind.ACTIVITIES:
        yield from _of_activities(table, column, values)
        return
    yield from _matching(table, set(map(fold, values)), others)
    if table.kind in FLYING_KINDS:
        yield from _of_flying(table, column, values, others)
    else:
        yield from _of_people(table, column, values)


def _is_marks(values: Sequence[str]) -> bool:
    return all(map(is_flag, values)) and any(map(read_flag, values))


def _is_varied(table: Table, values: Sequence[str]) -> bool:
    return len(set(values)) > 1 or len(values) < len(table.rows[:200])


def _of_activities(table: Table, column: Column, values: Sequence[str]) -> Iterator[str]:
    """With no kind, every row would be an absence, and so a day off."""
    if _is_marks(values):
        if _is_varied(table, values) or not table.has("kind"):
            yield "work"
    elif not table.has("work", "block") and not read_header(Kind.CREW, column.header).field:
        yield from ["kind"] if mostly(values, _WORDS.fullmatch) else ()


def _of_flying(
    table: Table, column: Column, values: Sequence[str], others: Sequence[Table]
) -> Iterator[str]:
    ids = {text for t in others if t.kind in PEOPLE_KINDS for text in t.texts("id") if text[1:]}
    if mostly(values, ids.__contains__):
        yield "assigned"
    is_counts = mostly(values, _COUNTS.fullmatch)
    if table.has("heads"):
        yield from ["heads"] if is_counts else ()
    elif mostly(values, is_complement) or (is_counts and _CREW.search(fold(column.header))):
        yield "seats"


def _of_people(table: Table, column: Column, values: Sequence[str]) -> Iterator[str]:
    """A lone 1 is as likely a count as a yes."""
    distinct = set(values)
    if _is_marks(values):
        if (_is_varied(table, values) or distinct != {"1"}) and fold(column.header) != "active":
            yield from ("reserve", *(() if table.has("position", "category") else ("rank",)))
    elif any(map(is_reserve, distinct)) and len(distinct) <= _FEW_VALUES:
        yield "reserve"
    elif mostly(values, lambda text: ":" in text and stated_minutes(text) is not None):
        yield from ("flown", "max_block", "max_credit", "min_credit")


def _matching(table: Table, distinct: set[str], others: Sequence[Table]) -> Iterator[str]:
    """Yield what the other side is matched by, if this side lacks it and these are its codes."""
    is_people = table.kind in PEOPLE_KINDS
    own, opposite = (PEOPLE_KINDS, FLYING_KINDS) if is_people else (FLYING_KINDS, PEOPLE_KINDS)
    codes = _codes(distinct)
    for pair in _MATCHED.items():
        name, theirs = pair if is_people else reversed(pair)
        given = ("category", "rank", "heads", "seats") if name == "position" else ("category",)
        if any(t.kind in own and t.has(name, *given * (pair[1] != "requires")) for t in others):
            continue
        if name == "base" and table.has("from"):  # Every leg has stations.
            continue
        names = (theirs, "seats") if theirs == "position" else (theirs,)
        known = _codes(
            {fold(text) for t in others if t.kind in opposite for text in t.texts(*names)}
        )
        is_usual = name == "position" and known and all(map(is_usual_position, distinct))
        if is_usual or (
            codes & known and (len(codes & known) * 2 > len(codes) or pair[1] == "requires")
        ):
            yield name


def _codes(texts: set[str]) -> set[str]:
    return {code for text in texts for code in re.findall(r"[^\W\d]{2,}\d*|\w*\d{3}\w*", text)}


def reason_to_ask(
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
        is_skill = re.search(rf"\b({SKILL_WORDS})\b", words) and not table.has("kind")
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
