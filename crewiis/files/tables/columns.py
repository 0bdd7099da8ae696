"""The kinds of table, their fields, and the English and French headers that name each field."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from crewiis.files.tables import columns as table_fields
from crewiis.files.tables.sheet import fold
from crewiis.files.tables.time_cells import header_zone
from crewiis.month import value_types
from crewiis.month.fields import Field, columns_of, each, either_order, fields_of
from crewiis.month.month import Month
from crewiis.month.policy import Policy
from crewiis.month.records import Activity, Period, Rotation

OF_THE_PAIRING = (
    *("id", "name", "base", "position", "fleet", "seats", "requires", "assigned", "eligible"),
    "rest",
)
"""The fields of a rotation that any of its legs' rows may give."""

_NUMBER = value_types.whole("a whole number", 0, 10**9)
_NUMBERED = "|no|nr|num|number|seq|sequence|id"
_BLOCK = replace(fields_of(Rotation)["block"], since=1)
_TRIP = "pairing|trip|rotation|sequence|pattern|total"
_EFFECTIVE = "effective|eff|valid|validity|operates|period|validite|valable"
EXPIRY_WORDS = (
    "expiry|expires|expiration|exp|expire|valid until|valid to|valid till|valid thru"
    "|valid through|due|echeance|fin validite"
)
SKILL_WORDS = r"qual\w*|skills?|lang\w*|endorse\w*|certif\w*"
DEPARTURE_WORDS = "departure|depart|departs|dep|dpt|dptr|from|std|etd|atd|out|off block"
ARRIVAL_WORDS = "arrival|arrive|arrives|arr|arv|arvl|to|sta|eta|ata|in|on block|arrivee"
_REPORT = "report|rpt|check in|sign on|show|brief|duty start|duty on|start|debut|presentation"
_RELEASE = "release|rls|check out|sign off|debrief|duty end|duty off|end|finish|fin|liberation"
_PLACE = "station|stn|sta|airport|apt|arpt|port|city|iata"


def _moment(key: str, title: str, words: str, days: str = "") -> dict[str, Field]:
    return {
        key: Field(title, value_types.TIME, f"{words}|{each(words, 'date time')}"),
        f"{key}_date": Field(
            f"{title} date", value_types.TIME, f"{either_order(words, 'date')}|{days}"
        ),
        f"{key}_time": Field(f"{title} time", value_types.TIME, either_order(words, "time|heure")),
    }


_REPEATS = {
    "effective_from": Field(
        "Effective from",
        value_types.DATE,
        f"effective|eff|first date|{each(_EFFECTIVE, 'from|start|date|du|from date')}",
    ),
    "effective_to": Field(
        "Effective to",
        value_types.DATE,
        "discontinue|discontinued|disc|disc date|discontinue date|thru|last date|"
        + each(_EFFECTIVE, "to|until|till|thru|through|end|au|to date"),
    ),
    "weekdays": Field(
        "Weekdays",
        value_types.TEXT,
        "frequency|freq|dow|days of week|day of week|week days|weekday|days of operation|dop"
        "|operating days|op days|ops days|operates|frequence|jours semaine",
    ),
    "dates": Field("Dates", value_types.DATE, "operating dates|start dates|dates of operation"),
    "except_dates": Field(
        "Except on", value_types.DATE, "except|exceptions|except on|excluding|sauf"
    ),
    "heads": Field("Seats of this position", value_types.TEXT),
}
_CATEGORY = Field("Base, fleet and position", value_types.TEXT)
_PEOPLE = {
    "expiry": Field(
        "Expiry date",
        value_types.DATE,
        each(EXPIRY_WORDS.replace("expires|", "").replace("|due", "|date due"), "|date|on"),
    ),
    "valid_from": Field("Valid from", value_types.DATE),
    "rank": Field("Holders of this position", value_types.FLAG),
    "flown": Field("Hours flown", value_types.MINUTES),
    "bid_order": Field("Bid line number", _NUMBER),
    "bid_group": Field("Bid group", _NUMBER),
    "day_cell": Field("A day of a grid", value_types.TEXT),
    "category": _CATEGORY,
}
_DUTY_TYPE = Field("Type of duty", value_types.CODE)
_ROTATION = Field("Rotation", value_types.ID)

BY_KIND: Mapping[str, Mapping[str, Field]] = {
    "crew": _PEOPLE,
    "details": _PEOPLE,
    "rotations": {
        "tafb": Field(
            "Time away", value_types.MINUTES, "time away from base|time away|away|tafb time"
        ),
        "days": Field(
            "Days long",
            _NUMBER,
            "length|no of days|number of days|num days|calendar days|jours|nb jours"
            f"|{each(_TRIP, 'days|length')}",
        ),
        "duty_type": _DUTY_TYPE,
        "category": _CATEGORY,
        **_REPEATS,
    },
    "activities": {
        "days": Field("Days long", _NUMBER, "no of days|number of days|jours|nb jours"),
        "block": replace(_BLOCK, headers=f"{_BLOCK.headers}|flown|hours flown|block flown"),
        "duty_time": Field("Duty time", value_types.MINUTES, "duty hours|duty length|total duty"),
    },
    "legs": {
        "crew": replace(
            person := fields_of(Activity)["crew"],
            title="Flown by",
            headers=person.headers.replace("|crew |", "|"),
        ),
        "activity": Field("Activity", value_types.ID),
        "pairing_date": Field(
            "Pairing date", value_types.DATE, each(_TRIP, "date|start date|start") + "|origin date"
        ),
        "duty": Field("Duty number", _NUMBER, each("duty|duty period|dp|fdp|service", _NUMBERED)),
        "day": Field(
            "Day of the pairing",
            _NUMBER,
            each(f"day|duty day|jour|{each(_TRIP, 'day')}", "|no|number"),
        ),
        "leg": Field("Leg number", _NUMBER, each("leg|sector|segment|seg|etape", _NUMBERED)),
        "flight": Field("Flight", value_types.TEXT, each("flight|flt|vol", _NUMBERED) + "|no vol"),
        "deadhead": Field(
            "Deadhead", value_types.FLAG, "dh|dhd|is deadhead|positioning|mep|dh flag"
        ),
        "from": Field(
            "From station",
            value_types.CODE,
            f"origin|orig|org|origine|adep|{each('departure|dep|from|origin|start', _PLACE)}",
        ),
        "to": Field(
            "To station",
            value_types.CODE,
            f"destination|dest|dst|des|ades|{each('arrival|arr|to|destination|dest|end', _PLACE)}",
        ),
        **_moment(
            "start",
            "Departure",
            DEPARTURE_WORDS,
            "date|flight date|flt date|leg date|duty date|operating date",
        ),
        **_moment("end", "Arrival", ARRIVAL_WORDS),
        **_moment("report", "Report", _REPORT),
        **_moment("release", "Release", _RELEASE),
        "block": replace(_BLOCK, headers=f"{_BLOCK.headers}|leg block|duty block"),
        "credit": Field(
            "Credit of the row", value_types.MINUTES, "credits|credit time|leg credit|crd"
        ),
        "duty_credit": Field("Credit of the duty", value_types.MINUTES, "day credit|daily credit"),
        "pairing_credit": Field(
            "Credit of the pairing", value_types.MINUTES, each(_TRIP, "credit")
        ),
        "duty_type": _DUTY_TYPE,
        "category": _CATEGORY,
        **_REPEATS,
    },
    "policy": {"policy": Field("Policy", value_types.TEXT)},
    "roster": {"rotation": _ROTATION, "kept_crew": Field("Kept crew", value_types.PEOPLE)},
    "pins": {"rotation": _ROTATION, "pinned_crew": Field("Pinned crew", value_types.PEOPLE)},
}


class Kind(StrEnum):
    """What a table lists. Where headers fit two kinds equally, the earlier is taken."""

    CREW = "crew"
    DETAILS = "details"
    ACTIVITIES = "activities"
    ROTATIONS = "rotations"
    LEGS = "legs"
    RELAXATIONS = "relaxations"
    LOCKED = "locked"
    MONTH = "month"
    LIMITS = "limits"
    POLICY = "policy"
    ROSTER = "roster"
    PINS = "pins"
    OPEN_TIME = "open_time"
    GRANTS = "grants"


PEOPLE_KINDS = (Kind.CREW, Kind.DETAILS)
FLYING_KINDS = (Kind.ROTATIONS, Kind.LEGS)
NAMED_KINDS = (Kind.LIMITS, Kind.POLICY, Kind.ROSTER, Kind.PINS, Kind.OPEN_TIME, Kind.GRANTS)
"""A table is of one of these kinds only if that is its name."""


_WHOLE_DAY = {
    "start": "date|day|first day|operating date|jour|premier jour",
    "end": "last day|through|dernier jour",
}
_MONTH = fields_of(Month)
RECORDS: Mapping[Kind, type] = {
    kind: record
    for kind in Kind
    if kind in _MONTH and _MONTH[kind].type.most and (record := _MONTH[kind].type.record)
}
_OWN = {
    kind: {key: field for key, field in columns_of(record).items() if key != "duties"}
    for kind, record in RECORDS.items()
}
OWN_FIELDS: Mapping[Kind, Mapping[str, Field]] = {
    **_OWN,
    Kind.DETAILS: _OWN[Kind.CREW],
    Kind.LEGS: {key: _OWN[Kind.ROTATIONS][key] for key in table_fields.OF_THE_PAIRING},
    Kind.POLICY: columns_of(Policy),
    Kind.ROSTER: {},
    Kind.PINS: {},
    Kind.LOCKED: {"locked": replace(_MONTH["locked"], type=value_types.RULE)},
    Kind.MONTH: {key: field for key, field in _MONTH.items() if key not in (*Kind, "period")},
}
"""The fields of the month file that each kind of table holds as they are."""


def _columns(kind: Kind) -> Iterator[tuple[str, Field]]:
    """Add the columns that only tables have."""
    for key, field in OWN_FIELDS[kind].items():
        if key in _WHOLE_DAY:
            words = field.headers
            whole = f"{words}|{each(words, 'date time|at')}|{each('date heure', words)}"
            days = f"{either_order(words, 'date|day|jour')}|{_WHOLE_DAY[key]}"
            clocks = either_order(words, "time|heure")
            yield key, replace(field, headers=whole)
            yield f"{key}_date", Field(f"{field.title} date", value_types.TIME, days)
            yield f"{key}_time", Field(f"{field.title} time", value_types.TIME, clocks)
        else:
            yield key, field
        if kind in PEOPLE_KINDS and key == "name":
            yield "first_name", Field("First name", value_types.TEXT, "given name|forename|prenom")
    yield from table_fields.BY_KIND.get(kind, {}).items()
    if kind is Kind.MONTH:
        yield from ((f"period_{key}", field) for key, field in fields_of(Period).items())
    if kind is Kind.ACTIVITIES:
        yield SHARED_ID, Field("Shares its id", value_types.FLAG)
    if kind not in (Kind.LOCKED, Kind.ROSTER, Kind.PINS):
        yield "other_keys", Field("Other keys", value_types.TEXT)


SHARED_ID = "superseded"
"""In workbooks of the first release, marks an activity whose id a later one also has."""
# Each field also answers to its own name, unless that is one of another's headers.
FIELDS = {kind: dict(_columns(kind)) for kind in Kind}
_ALL = [pair for fields in FIELDS.values() for pair in fields.items()]
LIST_FIELDS = {key for key, f in _ALL if f.type.form in ("codes", "people", "counts")} | {"bid"}
LONG_FIELDS = {key for key, field in OWN_FIELDS[Kind.MONTH].items() if field.type.record}
"""Their JSON may be too long for one cell, and then goes on in further columns."""
_A_COLUMN_EACH = {"day_cell", "expiry", "flown", "heads", "rank", "weekdays"}
REPEATED_FIELDS = LIST_FIELDS | LONG_FIELDS | _A_COLUMN_EACH
"""The fields that several columns of one table may have."""
DURATION_FIELDS = {
    key for key, f in _ALL if f.type.form == "minutes" or f.type is value_types.AMOUNT
}
PEOPLE_FIELDS = {key for key, f in _ALL if f.type.names_people}
FAMILIES = {
    family: list(dict.fromkeys(key for key, field in _ALL if field.family == family))
    for family in {field.family for _, field in _ALL} - {""}
}
START_FIELDS = ("start", "start_date", "start_time")
END_FIELDS = ("end", "end_date", "end_time")
REPORT_FIELDS = ("report", "report_date", "report_time")
RELEASE_FIELDS = ("release", "release_date", "release_time")
DATED_FIELDS = {key for key, field in _ALL if field.type in (value_types.TIME, value_types.DATE)}

# One field of each group must have a column.
REQUIRED: Mapping[Kind, tuple[tuple[str, ...], ...]] = {
    Kind.CREW: (("id",),),
    Kind.DETAILS: (("id",),),
    Kind.ACTIVITIES: (("crew",), START_FIELDS),
    Kind.ROTATIONS: (("id",), START_FIELDS, (*END_FIELDS, "tafb", "days"), ("credit", "block")),
    Kind.LEGS: (
        ("id", "crew", "activity"),
        (*START_FIELDS, *REPORT_FIELDS),
        (*END_FIELDS, *RELEASE_FIELDS, "block"),
    ),
    Kind.LIMITS: (("id",), ("max", "rest", "free_days")),
    Kind.POLICY: (("policy",),),
    Kind.ROSTER: (("rotation",), ("kept_crew",)),
    Kind.PINS: (("rotation",), ("pinned_crew",)),
    Kind.OPEN_TIME: (("depth",),),
    Kind.GRANTS: (("id",), ("crew",), ("line",)),
    Kind.RELAXATIONS: (("rule",),),
    Kind.LOCKED: (("locked",),),
    Kind.MONTH: (("timezone", "period_start", "period_end"),),
}

_TITLES = {
    Kind.ACTIVITIES: "activit|absence|leave|vacation|training|conge|formation",
    Kind.ROTATIONS: "rotation|pairing|trip|courrier",
    Kind.CREW: "crew|staff|employe|equipage|personnel",
}
_FILLERS = frozenset({"de", "d", "of", "la", "l", "et", "and"})
# "min" is a unit only in brackets: elsewhere it is short for minimum.
_UNITS = {
    "minutes": r"[(\[] ?(?:in |en )?(?:min|mn)\.? ?[)\]]|\b(?:in |en )?(?:minutes|mins)\b",
    "h.mm": r"\bhh?\.mm\b",
    "hhmm": r"\bhhmm\b",
    "clock": r"\bh{1,3}:mm\b",
    "decimal": r"\b(?:decimal hours|heures decimales|decimal)\b",
    "hours": r"\b(?:in |en )?(?:hours|hrs|hr|heures|h)\b",
    "utc": r"\b(?:utc|gmt|zulu|z|tu)\b(?! ?[-+−] ?\d)",
    "local": r"\b(?:local|locale|lcl|lt)\b",
}


class Header(NamedTuple):
    """What a header says: its field, and perhaps the unit or the clock of its values."""

    field: str | None
    unit: str | None = None


def header_key(text: str) -> str:
    """Reduce a header to its letters and digits, so that spellings of one name compare equal."""
    words = re.findall(r"[^\W_]+", fold(text).replace("#", " no "))
    return "".join(word for word in words if word not in _FILLERS) or "".join(words)


_TOLD_BY_VALUES = ("category", "rank", "valid_from")
KNOWN_HEADERS = {
    kind: {header_key(key): key for key in fields if key not in _TOLD_BY_VALUES}
    | {
        header_key(name): key
        for key, field in fields.items()
        for name in filter(None, field.headers.split("|"))
    }
    for kind, fields in FIELDS.items()
}


@lru_cache(maxsize=4096)
def read_header(kind: Kind, text: str) -> Header:
    """Find the field that a header names in a kind of table."""
    if header_zone(text):
        return Header(read_header(kind, text.rpartition("(")[0]).field, "zone")
    names, plain = KNOWN_HEADERS[kind], fold(text[:100]).replace("_", " ")
    field = names.get(header_key(plain))
    for unit, pattern in _UNITS.items():
        bare, found = re.subn(pattern, " ", plain)
        if found and (field is None or names.get(header_key(bare)) == field or unit == "hours"):
            return Header(field or names.get(header_key(bare)), unit)
    if field is None:  # "Language 1", "Language 2"
        numbered = names.get(header_key(plain).rstrip("0123456789"))
        field = numbered if numbered in LIST_FIELDS or numbered in LONG_FIELDS else None
    return Header(field)


def is_known_header(text: str) -> bool:
    """Tell whether text names a field of any kind of table."""
    return any(read_header(kind, text).field for kind in Kind)


def kind_named(title: str) -> Kind | None:
    """Tell what a file's or sheet's name suggests that it lists."""
    if (stem := fold(title).partition(".")[0].replace(" ", "_")) in NAMED_KINDS:
        return Kind(stem)
    return next((kind for kind, words in _TITLES.items() if re.search(words, fold(title))), None)
