"""The things that a packet prints: their names in a layout, how they look, and their values."""

import re
from collections.abc import Iterator
from datetime import date
from enum import Enum, auto
from typing import NamedTuple

from crewiis.month.value_types import shown

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTH = f"(?i:{'|'.join(f'{name[:3]}(?:{name[3:]})?' for name in _MONTHS)}|sept)"
_WEEKDAY = f"(?i:{'|'.join(f'{name[:2]}(?:{name[2:]}|{name[2]})?' for name in _WEEKDAYS)})"
DATE = (
    rf"(?:{_MONTH}\.? *\d\d?(?!\d)(?:,? +\d{{4}})?"
    rf"|\d\d?[ -]?{_MONTH}(?:[ -]?\d{{4}}|-?\d\d)?"
    r"|\d\d?/\d\d?(?:/\d{4}|/\d\d)?|\d\d?\.\d\d?\.(?:\d{4}|\d\d)?|\d{4}-\d\d-\d\d)"
)
WEEK = rf"{_WEEKDAY}(?:[ |]+{_WEEKDAY}){{6}}"
DURATIONS = {
    "h.mm": r"[\d,]{0,7}[.:h]\d\d",
    "hhmm": r"\d{1,7}",
    "minutes": r"\d{1,7}",
    "hours": r"\d{0,6}[.,]\d{1,3}|\d{1,6}",
}
CLOCKS = ("local", "base", "utc")
_HALF_A_YEAR = 183


class Of(Enum):
    """What a field tells about."""

    PAGE = auto()
    TRIP = auto()
    DUTY = auto()
    LEG = auto()
    TOTAL = auto()


class Field(NamedTuple):
    """`shape` is a regular expression, or the name of the layout's setting that gives one."""

    of: Of
    shape: str


_CODE, _STATION, _COUNT = r"[A-Za-z0-9]+", r"[A-Z][A-Z0-9]{2,3}", r"\d{1,4}"
_TIME, _DATES = r"\d\d?[:.]?\d\d", rf"{DATE}(?:[ ,]+{DATE})*"
_DAYS = rf"{_WEEKDAY}(?:[ ,]*{_WEEKDAY})*|[1-7._-]{{7}}"
_TIMES = {"report": Of.DUTY, "release": Of.DUTY, "departs": Of.LEG, "arrives": Of.LEG}
_SHAPES = {
    Of.PAGE: {
        **dict.fromkeys(("period_start", "period_end", "printed_on"), DATE),
        "month": rf"{_MONTH} *\d{{4}}",
        "base": _STATION,
        "fleet": r"[A-Za-z0-9][A-Za-z0-9/-]*",
    },
    Of.TRIP: {
        "number": _CODE,
        "positions": "positions",
        "count": _COUNT,
        **dict.fromkeys(("first_date", "last_date"), DATE),
        **dict.fromkeys(("dates", "except_dates"), _DATES),
        **dict.fromkeys(("weekdays", "except_weekdays"), _DAYS),
        **dict.fromkeys(("credit", "extra_credit", "part_credit"), "credit"),
        **dict.fromkeys(("trip_block", "away"), "duration"),
    },
    Of.DUTY: dict.fromkeys(("duty", "report_to_arrival", "layover"), "duration"),
    Of.LEG: {
        "day": rf"\d\d?|{_WEEKDAY}|[A-Z]",
        "flight": f"{_CODE}?",
        **dict.fromkeys(("deadhead", "standby"), _CODE),
        **dict.fromkeys(("from", "to"), _STATION),
        **dict.fromkeys(("block", "ground"), "duration"),
    },
    Of.TOTAL: {"total_block": "duration", "total_credit": "credit"},
}
FIELDS = {
    **{name: Field(of, shape) for of, own in _SHAPES.items() for name, shape in own.items()},
    **{name: Field(of, _TIME) for name, of in _TIMES.items()},
    **{f"{n}_{c}": Field(of, rf"{_TIME}|\d\d") for n, of in _TIMES.items() for c in CLOCKS},
}


def parse_clock(text: str) -> int:
    """Read 0730, 7.30 or 07:30 as minutes after midnight. Raises ValueError."""
    hours, minutes = divmod(int(re.sub("[:.]", "", text)), 100)
    if minutes > 59 or 60 * hours + minutes > 24 * 60:
        raise ValueError("a time of day, such as 0730")
    return 60 * hours + minutes


def parse_duration(text: str, style: str, unit: float = 60) -> int:
    """Read a length of time as minutes. `unit` is the minutes in one of "hours"."""
    if style == "minutes":
        return int(text)
    if style == "hours":
        return round(float(text.replace(",", ".")) * unit)
    hours, minutes = divmod(int(re.sub(r"\D", "", text)), 100)
    if minutes > 59:
        raise ValueError("hours and minutes, such as 3.05")
    return 60 * hours + minutes


def parse_date(text: str, order: str, near: date | None) -> date:
    """Read a date. One with no year gets that which puts it nearest to `near`."""
    numbers = [int(part) for part in re.findall(r"\d+", text)]
    if name := re.search("[a-z]{3}", text.lower()):
        numbers.insert(0, 1 + [month[:3] for month in _MONTHS].index(name[0]))
    elif numbers[0] > 99:
        numbers.append(numbers.pop(0))
    elif order == "dmy":
        numbers[:2] = numbers[1::-1]
    month, day, *year = numbers
    if not year and near is None:
        raise ValueError("a year, which the packet does not give; give --period")
    years = [year[0] + 2000 * (year[0] < 100)] if year else []
    found = list(_existing(years or [near.year + n for n in (-1, 0, 1) if near], month, day))
    fitting = [d for d in found if year or (near and abs((d - near).days) <= _HALF_A_YEAR)]
    if not fitting or not 1970 < fitting[0].year < 2200:
        raise ValueError("a date")
    return fitting[0]


def _existing(years: list[int], month: int, day: int) -> Iterator[date]:
    for year in years:
        try:
            yield date(year, month, day)
        except ValueError:
            continue


def parse_weekdays(text: str) -> set[int]:
    """Read "MO WE" or "1.3...." as numbers, with 0 for Monday."""
    starts = [name[:2] for name in _WEEKDAYS]
    # The shortest name that lets the next one be read: in "SUNMON" that is SUN.
    names = re.findall(rf"{_WEEKDAY}(?={_WEEKDAY}|\W|$)", text)
    return {starts.index(name[:2].lower()) for name in names} | {
        int(digit) - 1 for digit in re.findall("[1-7]", text)
    }


def unreadable(name: str, text: str, expected: object) -> str:
    """Word a value that has the right shape and no meaning."""
    return f"the {name.replace('_', ' ')} is {shown(text)}; expected {expected}"
