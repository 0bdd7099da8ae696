"""The kinds of table, their fields, and the English and French headers that name each field."""

import re
from collections.abc import Mapping
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from crewiis.files.tables.sheet import fold


class Kind(StrEnum):
    """What a table lists. Where headers fit two kinds equally, the earlier is taken."""

    CREW = "crew"
    ACTIVITIES = "activities"
    ROTATIONS = "rotations"
    RELAXATIONS = "relaxations"
    LOCKED = "locked"
    MONTH = "month"


def _each(words: str, endings: str) -> str:
    return "|".join(f"{word} {end}" for word in words.split("|") for end in endings.split("|"))


def _either_order(first: str, second: str) -> str:
    return f"{_each(first, second)}|{_each(second, first)}"


def _moment_fields(edge: str, words: str, whole_day: str) -> dict[str, str]:
    return {
        edge: f"{words}|{_each(words, 'date time|at')}|{_each('date heure', words)}",
        f"{edge}_date": f"{_either_order(words, 'date|day|jour')}|{whole_day}",
        f"{edge}_time": _either_order(words, "time|heure"),
    }


_NUMBER = "|id|no|nr|num|number|code"
_PERSON = (
    _each("employee|emp|staff|crew|crew member|crewmember|person|personnel|payroll", _NUMBER)
    + f"|matricule|badge|{_each('|no|n|numero|id', 'employe|salarie|agent|matricule')}"
)
_PAIRING = (
    _each("pairing|rotation|trip|sequence|seq|pattern", _NUMBER)
    + f"|{_each('|no|n|numero|code|id', 'rotation|courrier')}"
)
_ID = "identifier|identifiant"
_BASE = "domicile|dom|home base|crew base|base code|station|base affectation"
_POSITION = "pos|rank|role|seat|function|crew position|poste|fonction|grade"
_SKILLS = (
    "qualifications|qualification|quals|qual|languages|language|lang|langs|skills|skill|langues"
    "|langue|competences"
)
_CREDIT = "credit|credits|credit time|temps credit|heures credit|heures creditees"
_LIMITED = f"{_CREDIT}|hours|heures"
_TIMES = _moment_fields(
    "start",
    "start|starts|begin|from|report|check in|sign on|show|departure|depart|dep|debut|du"
    "|presentation|prise service",
    "date|day|first day|operating date|jour|premier jour",
) | _moment_fields(
    "end",
    "end|ends|finish|to|until|release|check out|sign off|arrival|arr|return|fin|au|retour"
    "|arrivee|liberation|fin service",
    "last day|through|dernier jour",
)

# Each field also answers to its own name.
FIELDS: Mapping[Kind, Mapping[str, str]] = {
    Kind.CREW: {
        "id": f"{_ID}|{_PERSON}",
        "name": "full name|employee name|crew name|last name|surname|family name|nom|nom complet"
        "|nom famille|nom prenom",
        "first_name": "given name|forename|prenom",
        "base": _BASE,
        "position": _POSITION,
        "qualifications": f"{_SKILLS}|languages spoken|spoken languages|langues parlees",
        "min_credit": f"min|minimum|guarantee|garantie|{_either_order('min|minimum', _LIMITED)}",
        "max_credit": f"max|maximum|cap|plafond|{_either_order('max|maximum', _LIMITED)}",
        "min_days_off": _either_order(
            "|min|minimum|guaranteed|garantis",
            "days off|off days|jours repos|jours conge|jours off",
        ),
        "max_consecutive_days": _either_order(
            "|max|maximum",
            "consecutive days|consecutive work days|consecutive working days|consecutive duty days"
            "|days in a row|days on|jours consecutifs|jours suite|jours affilee",
        ),
        "reserve": "is reserve|on reserve|rsv|standby|reserviste|en reserve",
        "other_keys": "",
    },
    Kind.ACTIVITIES: {
        "id": f"{_ID}|{_each('activity|absence', 'id|no|number')}|id activite",
        "crew": _PERSON,
        "kind": "type|code|reason|activity|absence|activity type|activity code|absence type"
        "|absence code|leave type|activite|motif|nature|type activite|type absence",
        **_TIMES,
        "credit": _CREDIT,
        "work": "is work|working|worked|duty|work day|counts as work|travail|travaille",
        "superseded": "",
        "other_keys": "",
    },
    Kind.ROTATIONS: {
        "id": f"{_ID}|{_PAIRING}",
        "name": "route|routing|description|itinerary|nom|itineraire|trajet|libelle",
        **_TIMES,
        "credit": f"{_CREDIT}|total credit|pairing credit|trip credit",
        "rest": "rest time|rest after|min rest|minimum rest|post rest|home rest|base rest"
        "|required rest|repos|temps repos|repos min|repos minimum|repos apres",
        "seats": "crew|crew required|required crew|crew needed|crew size|crew count|headcount"
        "|positions|complement|crew complement|effectif|effectif requis|places|sieges|postes"
        "|equipage|composition|composition equipage",
        "base": _BASE,
        "position": _POSITION,
        "requires": f"required|requirements|exigences|requis|{_SKILLS}|"
        + _either_order(_SKILLS, "required|req|needed|requises|requise|exigees"),
        "assigned": "pre assigned|assigned to|assigned crew|pre assigned crew|pre assignment"
        "|pre assignments|preaffecte|preaffectes|preaffectation|affecte|affectes",
        "eligible": "eligible crew|bidders|eligibles|admissibles|candidats",
        "other_keys": "",
    },
    Kind.RELAXATIONS: {
        "rule": "relaxed rule|regle",
        "by": "amount|montant",
        "note": "notes|comment|commentaire",
        "other_keys": "",
    },
    Kind.LOCKED: {"locked": "locked rule|regle verrouillee"},
    Kind.MONTH: {
        "name": "month|nom|mois",
        "timezone": "fuseau|fuseau horaire",
        "period_start": "debut periode",
        "period_end": "fin periode",
        "other_keys": "",
    },
}
LIST_FIELDS = frozenset({"qualifications", "requires", "assigned", "eligible"})
DURATION_FIELDS = frozenset({"credit", "rest", "min_credit", "max_credit", "by"})
START_FIELDS = ("start", "start_date", "start_time")
END_FIELDS = ("end", "end_date", "end_time")

# One field of each group must have a column.
REQUIRED: Mapping[Kind, tuple[tuple[str, ...], ...]] = {
    Kind.CREW: (("id",),),
    Kind.ACTIVITIES: (("crew",), START_FIELDS),
    Kind.ROTATIONS: (("id",), START_FIELDS, END_FIELDS, ("credit",)),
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


_NAMES = {
    kind: {
        header_key(name): field
        for field, names in fields.items()
        for name in filter(None, (*names.split("|"), field))
    }
    for kind, fields in FIELDS.items()
}


@lru_cache(maxsize=4096)
def read_header(kind: Kind, text: str) -> Header:
    """Find the field that a header names in a kind of table."""
    names, plain = _NAMES[kind], fold(text[:100]).replace("_", " ")
    field = names.get(header_key(plain))
    for unit, pattern in _UNITS.items():
        bare, found = re.subn(pattern, " ", plain)
        if found and (field is None or names.get(header_key(bare)) == field or unit == "hours"):
            return Header(field or names.get(header_key(bare)), unit)
    if field is None:  # "Language 1", "Language 2"
        numbered = names.get(header_key(plain).rstrip("0123456789"))
        field = numbered if numbered in LIST_FIELDS else None
    return Header(field)


def is_known_header(text: str) -> bool:
    """Tell whether text names a field of any kind of table."""
    return any(read_header(kind, text).field for kind in Kind)


def known_headers(kind: Kind) -> Mapping[str, str]:
    """Map the key of each header that a kind of table knows to its field."""
    return _NAMES[kind]


def kind_named(title: str) -> Kind | None:
    """Tell what a file's or sheet's name suggests that it lists."""
    return next((kind for kind, words in _TITLES.items() if re.search(words, fold(title))), None)
