"""The date, clock time, offset or weekdays that a cell spells out, before anything is settled."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from crewiis.files.tables.cells import DASHES, read_flag
from crewiis.files.tables.sheet import fold
from crewiis.month.value_types import check_year, find_zone, shown

ANY_ORDER = "any"

_MONTH_NAMES = (
    "january janvier", "february fevrier", "march mars", "april avril", "may mai", "june juin",
    "july juillet", "august aout", "september septembre", "october octobre", "november novembre",
    "december decembre",
)  # fmt: skip
_WEEKDAY = re.compile(
    r"(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|(?:lun|mer(?:cre)?|jeu|ven(?:dre)?|same?)(?:di)?|mardi|mar(?=\.? \d\d?[ /][^ ]*[a-z/])"
    r"|dim(?:anche)?)\.?,? "
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_END = r"(?![\d:]|h\d)"
_DATES = tuple(
    re.compile(pattern + _END)
    for pattern in (
        r"(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)",
        rf"(?P<first>\d\d?)([-/.]) ?(?P<second>\d\d?)\2 ?{_YEAR}",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?{_NAME},?[-/ ]?{_YEAR}",
        rf"{_NAME}[- ]?(?P<day>\d\d?)(?:st|nd|rd|th)?(?:, ?|[- ]){_YEAR}",
        r"(?P<year>(?:19|20|21)\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)",
    )
)
_TIME = re.compile(
    r"(?:(?P<hour>\d\d?)(?:(?::| ?h ?)(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:\.\d{1,9})?))?| ?h|(?= ?[ap]))"
    r"|(?P<hh>\d\d?)(?P<mm>[0-5]\d))"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?:(?P<utc>z|utc|gmt|tu)|(?P<local>l|lt|lcl|local))?"
    r" ?(?:(?P<sign>[-+])(?P<hours>\d\d|(?<=[ct][-+])\d)(?::?(?P<minutes>[0-5]\d))?"
    r"|\(?\+(?P<days>\d)\)?)?"
)
_NO_YEAR = re.compile(r"\d\d?[a-z]{3}( \d{4} ?[zl]?)?")  # 2030 is half past eight here.
_YEARLESS = re.compile(
    r"(?P<date>\d\d?(?:st|nd|rd|th)?[-/ ]?[a-z]{3,9}|[a-z]{3,9}[- ]?\d\d?|\d\d?/\d\d?)"
    r"(?P<time>,? (?:\d\d?[:h]\d\d.*|(?P<digits>\d{4})(?P<mark> ?[a-z]+)?))?"
)
_SERIAL = re.compile(r"[3-7]\d{4}([.,]\d{1,20})?")
_SERIAL_ZERO = date(1899, 12, 30)
_NAMES = (
    *("monday lundi", "tuesday mardi", "wednesday mercredi", "thursday jeudi"),
    *("friday vendredi", "saturday samedi", "sunday dimanche"),
)
_WEEK = list(range(7))
_WORDS = {
    **dict.fromkeys(("daily", "dly", "all", "every day", "quotidien"), _WEEK),
    "weekdays": _WEEK[:5],
    **dict.fromkeys(("weekend", "weekends"), _WEEK[5:]),
}
_GAPS = "-._* "
_FILLERS = re.compile(
    r"\b(only|on|every(?! day)|each|and|operates|ops|seulement|uniquement|tous|les?|chaque|et)\b"
)


class TimeCell(NamedTuple):
    """`dates` holds the date under each order of day and month that fits, or under `ANY_ORDER`.

    `clock` counts from the date's midnight. `local` marks a time that is said to be local.
    """

    dates: Mapping[str, date]
    clock: timedelta | None = None
    offset: timedelta | None = None
    local: bool = False
    serial: bool = False
    yearless: bool = False
    weekday: int | None = None


def read_time_cell(cell: str, near: date | None = None) -> TimeCell:
    """Read a date, a time, or both. Raises ValueError with the cause.

    A date without a year is the one that is closest to `near`.
    """
    text = " ".join(fold(cell).replace("−", "-").split())
    if _SERIAL.fullmatch(text):
        days, minutes = divmod(round(float(text.replace(",", ".")) * 1440), 1440)
        clock = None if text.isdigit() else timedelta(minutes=minutes)
        return TimeCell({ANY_ORDER: _SERIAL_ZERO + timedelta(days)}, clock, serial=True)
    if weekday := _WEEKDAY.match(text):
        stamp = _read_moment(text[weekday.end() :], cell, near)
        return stamp._replace(weekday=named(weekday[0].rstrip("., ")))
    return _read_moment(text, cell, near)


def _read_moment(text: str, cell: str, near: date | None) -> TimeCell:
    if near and (completed := _with_year(text, near)):
        return completed
    if _NO_YEAR.fullmatch(text):
        advice = "write it as in 03JAN27 0615Z" + ("" if near else ", or give the period")
        raise ValueError(f"{shown(cell)} has no year; {advice}")
    found = next(filter(None, (pattern.match(text) for pattern in _DATES)), None)
    dates = _dates(found.groupdict(), cell) if found else {}
    rest = re.sub(r"^(?:,? (?:at |a |- )?|[t/_])", "", text[found.end() :]) if found else text
    if found and rest in ("", "z"):
        return TimeCell(dates, offset=timedelta() if rest else None)
    time = _TIME.fullmatch(rest)
    # After a date, +1 could be an offset. With no date, 0615-1100 could be a range.
    if time is None or (time["days"] if found else time["sign"] == "-" and not time["utc"]):
        example = "2027-01-03 06:15 or 03JAN27 0615Z"
        raise ValueError(f"expected a date and time such as {example}, got {shown(cell)}")
    return TimeCell(dates, _clock(time, cell), _offset(time, cell), bool(time["local"]))


def _with_year(text: str, near: date) -> TimeCell | None:
    found = _YEARLESS.fullmatch(text)
    if not found or (found["digits"] and not found["mark"] and _is_year(found, near)):
        return None
    readings = []
    written = re.sub(r"^(\d+)-?(?=[a-z]{3})", r"\1 ", found["date"])
    gap = "/" if "/" in written else " "
    for year in (near.year, near.year - 1, near.year + 1):
        with suppress(ValueError):
            readings.append(read_time_cell(f"{written}{gap}{year}"))
    if not readings:
        return None
    closest = min(readings, key=lambda r: min(abs(day - near) for day in r.dates.values()))
    clock = read_time_cell(found["time"].strip(", ")) if found["time"] else closest
    return clock._replace(dates=closest.dates, yearless=True)


def _is_year(found: re.Match[str], near: date) -> bool:
    """After "3 Jan", 2030 is a year. After "03JAN" it is a time, unless it is about this year."""
    number = int(found["digits"])
    return abs(number - near.year) <= 1 or (number >= 1900 and not found["date"].isalnum())


@lru_cache(maxsize=4096)
def header_zone(header: str) -> ZoneInfo | None:
    """Find the zone that a header ends with, as in "Start (Europe/Paris)", but no abbreviation."""
    if found := re.search(r"\(([^()]{5,40})\)$", header):
        with suppress(ValueError):
            return find_zone(found[1])
    return None


def possible_dates(cell: str, near: date | None = None) -> list[date]:
    """List the dates that a cell could name; none if it is no date."""
    try:
        return list(read_time_cell(cell[:60], near).dates.values())
    except ValueError:
        return []


def _dates(parts: Mapping[str, str], cell: str) -> dict[str, date]:
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    check_year(year, cell)
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        orders = {"dmy": (second, first), "mdy": (first, second)}
    else:
        month = _month_number(parts["name"]) if "name" in parts else int(parts["month"])
        orders = {ANY_ORDER: (month, int(parts["day"]))}
    dates = {}
    for order, (month, day) in orders.items():
        try:
            dates[order] = date(year, month, day)
        except ValueError:
            continue
    if not dates:
        raise ValueError(f"{shown(cell)} is not a date of the calendar")
    return dates


@lru_cache(maxsize=256)
def _month_number(name: str) -> int:
    """Return 0 for a name that fits no month, or two as "jui" does."""
    fitting = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if any(full.startswith(name) for full in names.split())
    ]
    return fitting[0] if len(fitting) == 1 else 0


def _clock(time: re.Match[str], cell: str) -> timedelta:
    hour, minute = int(time["hour"] or time["hh"]), int(time["minute"] or time["mm"] or 0)
    on_the_dial = 1 <= hour <= 12 if time["half"] else True
    if time["half"]:
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    clock = timedelta(hours=hour, minutes=minute, seconds=float(time["second"] or 0))
    if clock > timedelta(days=1) or not on_the_dial:
        raise ValueError(f"{shown(cell)} is not a time of day")
    return clock + timedelta(days=int(time["days"] or 0))


def _offset(time: re.Match[str], cell: str) -> timedelta | None:
    if not time["sign"]:
        return timedelta() if time["utc"] else None
    offset = timedelta(hours=int(time["hours"]), minutes=int(time["minutes"] or 0))
    if offset > timedelta(hours=18):
        raise ValueError(f"{shown(cell)} has an offset that no time zone has")
    return -offset if time["sign"] == "-" else offset


def named(word: str) -> int | None:
    """Tell which day a name, or the start of one, stands for."""
    word = fold(word).rstrip(".")
    days = [d for d, names in enumerate(_NAMES) if any(n.startswith(word) for n in names.split())]
    return days[0] if len(days) == 1 and len(word) > 1 else {"m": 0, "w": 2, "f": 4}.get(word)


def read(cell: str, header: str = "") -> list[int]:
    """Read 1.3.5.., Mon-Fri, M-W-F--, X67 or daily; under a day's name, yes or no."""
    if (own := named(header)) is not None:
        return [own] if named(cell) == own or cell == str(own + 1) or read_flag(cell) else []
    text = " ".join(_FILLERS.sub(" ", fold(cell)).split()) or fold(cell)
    text = re.sub(r"(?<=day)(?<!weekday)s\b|(?<=di)s\b|(?<=dimanche)s\b", "", text)
    if text in _WORDS or text in DASHES:
        return _WORDS.get(text, [])
    if left_out := re.fullmatch(
        r"(?:daily )?(?:x|ex|exc|except|not|sauf) ?([1-7]+|(?<= ).+)", text
    ):
        return [day for day in _WEEK if day not in read(left_out[1])]
    if re.fullmatch("[01]{7}|[yn]{7}", text):
        return [day for day in _WEEK if text[day] in "1y"]
    if span := re.fullmatch("([1-7])-([1-7])", text):
        return _from_to(int(span[1]) - 1, int(span[2]) - 1)
    if re.fullmatch(r"[-0-7._*,;/ ]+", text) and (digits := re.findall("[1-7]", text)):
        if digits == sorted(set(digits)) and ("0" not in text or len(text) == len(_WEEK)):
            return [int(digit) - 1 for digit in digits]
    elif days := _by_place(text) or _by_name(text):
        return days
    raise ValueError(
        f"expected weekdays such as Mon Wed Fri, Mon-Fri or 1.3.5.., got {shown(cell)}"
    )


def _from_to(first: int, last: int) -> list[int]:
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _by_place(text: str) -> list[int]:
    """Read seven initials with gaps, from Monday or from Sunday, if only one of these fits."""
    readings = {
        tuple(sorted((first + at) % 7 for at, letter in enumerate(text) if letter not in _GAPS))
        for week, first in (("mtwtfss", 0), ("lmmjvsd", 0), ("smtwtfs", 6))
        if len(text) == len(week) and all(a in b + _GAPS for a, b in zip(text, week, strict=True))
    }
    return list(readings.pop()) if len(readings) == 1 else []


def _by_name(text: str) -> list[int]:
    if span := re.fullmatch(r"([a-z]+) ?(?:-|–| to ) ?([a-z]+)", text):
        first, last = named(span[1]), named(span[2])
        return [] if first is None or last is None else _from_to(first, last)
    words = re.findall(r"[^\W_]+", text)
    if len(words) == 1 and named(text) is None:  # MoWeFr
        words = re.findall("mon?|tue?|wed?|thu?|fri?|sat?|sun?|.", text)
    days = list(map(named, words))
    return [] if None in days else [day for day in days if day is not None]
