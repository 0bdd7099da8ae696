"""From a month to a workbook that imports back unchanged."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from functools import cache
from typing import Any

from crewiis.files.disk import PathLike, write_atomically
from crewiis.files.month.writer import plain
from crewiis.files.tables import cells
from crewiis.files.tables.cell_forms import FORMS, counts_minutes
from crewiis.files.tables.cells import quoted, reads_back, write_code, write_item
from crewiis.files.tables.columns import (
    FAMILIES,
    FIELDS,
    LIST_FIELDS,
    LONG_FIELDS,
    NAMED_KINDS,
    OWN_FIELDS,
    RECORDS,
    Kind,
    read_header,
)
from crewiis.files.tables.export.safe_cells import (
    LONGEST_TEXT,
    NUMBER_FORMATS,
    TEXT_FORMAT,
    Page,
    Value,
    workbook_bytes,
)
from crewiis.files.tables.recognise.record_rows import is_total
from crewiis.files.tables.sheet import fold
from crewiis.month import size_limits, value_types
from crewiis.month.duties import Duty, Leg
from crewiis.month.fields import Field, fields_of, version_needed
from crewiis.month.month import Month
from crewiis.month.records import Period
from crewiis.month.validation import require_valid
from crewiis.month.value_types import shown
from crewiis.runtime.errors import InputError

_FIRST_CELL_YEAR = 1905
_SAFE_HEAD = re.compile(r".*[!-~](?=[0-9a-z])")
_FORMATS = {"number": None, "minutes": NUMBER_FORMATS[timedelta], "time": NUMBER_FORMATS[datetime]}


def export_workbook(month: Month, path: PathLike) -> None:
    """Write a month as an .xlsx file, atomically. `import_tables` reads the same month from it."""
    write_atomically(path, workbook_bytes(month_pages(month)))


def month_pages(month: Month) -> list[Page]:
    """Lay a month out with one sheet a list. Times are on the clocks of the month's zone."""
    require_valid(month)
    writer = _Writer(month)
    kinds = [Kind.CREW, Kind.ROTATIONS, Kind.ACTIVITIES, Kind.MONTH]
    optional = (Kind.RELAXATIONS, Kind.LOCKED, *NAMED_KINDS)
    kinds += [k for k in optional if getattr(month, k) or (k is Kind.ROSTER and month.roster == {})]
    pages = [_page(kind, writer.columns(kind)) for kind in kinds]
    return [*pages[:3], *writer.duty_pages(), *pages[3:]]


def _page(kind: Kind, contents: Mapping[str, Sequence[Any]]) -> Page:
    """A list that is too long for one cell goes on in further columns: "eligible 2"."""
    columns: list[tuple[str, str | None, list[Value]]] = []
    for name, values in contents.items():
        split = (
            _chunks if name in LIST_FIELDS - {*FORMS} else _pieces if name in LONG_FIELDS else None
        )
        parts: list[Sequence[Any]] = [split(value or "") if split else [value] for value in values]
        form = "number" if name.startswith("period") else FIELDS[kind][name].type.form
        form = "text" if name in FORMS else form
        title = name if read_header(kind, name).field == name else FIELDS[kind][name].title.lower()
        for index in range(max([1, *map(len, parts)])):
            part = [_fitting(chunks[index]) if index < len(chunks) else None for chunks in parts]
            header = f"{title} {index + 1}" if index else title
            columns.append((header, _FORMATS.get(form, TEXT_FORMAT), part))
    headers, formats, values = zip(*columns, strict=True)
    return Page(
        kind.replace("_", " ").capitalize(), headers, list(zip(*values, strict=True)), formats
    )


def _chunks(items: Iterable[str]) -> list[str]:
    chunks: list[list[str]] = []
    room = 0
    for item in items:
        if _excel_length(item) > room:
            chunks.append([])
            room = LONGEST_TEXT
        chunks[-1].append(item)
        room -= _excel_length(item) + 2
    return [", ".join(chunk) for chunk in chunks]


def _pieces(text: str) -> list[str]:
    """Cut between two characters that an import leaves as they are at a cell's edge."""
    most = LONGEST_TEXT if text.isascii() else LONGEST_TEXT // 2  # Some characters count twice.
    pieces, start = [], 0
    while _excel_length(text[start : start + LONGEST_TEXT + 1]) > LONGEST_TEXT:
        head = _SAFE_HEAD.match(text, start, start + most)
        if head is None:
            break
        pieces.append(head[0])
        start = head.end()
    return [*pieces, text[start:]] if text else []


def _excel_length(text: str) -> int:
    return len(text) if text.isascii() else len(text.encode("utf-16-le")) // 2


def _fitting(value: Value) -> Value:
    if isinstance(value, str) and _excel_length(value) > LONGEST_TEXT:
        fault = f"is longer than the {LONGEST_TEXT:,} characters that a cell can hold"
        raise InputError.at(shown(value), fault)
    return value


def _text(text: str) -> str:
    return text if not text or reads_back(text, cells.read_text) else quoted(text)


def _id(text: str) -> str:
    """Quote an id whose row could pass for a total, a remark or a repeated header."""
    remark = " " in text or is_total(text) or not text[0].isalnum() or fold(text) == "id"
    formula = text[0] in "=<$" and " " not in text and any(map(str.isalnum, text))
    return text if reads_back(text, cells.read_id) and (formula or not remark) else quoted(text)


def _duration(minutes: int) -> Value:
    if minutes > size_limits.MINUTES:
        return f"{minutes // 60}:{minutes % 60:02}"
    return timedelta(minutes=minutes)


_WRITERS: Mapping[str, Callable[[Any], Value]] = {
    "id": _id,
    "flag": lambda flag: "yes" if flag else None,
    "number": int,
    "minutes": _duration,
    "json": lambda value: quoted(plain(value)),
}


class _Writer:
    """Turns records into cells."""

    def __init__(self, month: Month) -> None:
        self._month = month
        self._zone = month.calendar.zone
        self._version = version_needed(month)
        self._spellings = {family: self._spelt(family) for family in FAMILIES}
        self._item, self._code = cache(write_item), cache(self._spelt_code)

    def columns(self, kind: Kind) -> dict[str, list[Any]]:
        """Write the fields that the month's version of the file has, each as a column."""
        month, period = self._month, self._month.period
        if kind is Kind.LOCKED:
            return {"locked": list(map(_text, month.locked))}
        if kind in (Kind.ROSTER, Kind.PINS):
            teams = getattr(month, kind)
            crews = [list(map(self._item, team)) or [cells.NOBODY] for team in teams.values()]
            name = "kept_crew" if kind is Kind.ROSTER else "pinned_crew"
            return {"rotation": list(map(_id, teams)) or [None], name: crews or [[cells.NOBODY]]}
        found = month if kind is Kind.MONTH else getattr(month, kind)
        records: Any = found if kind in RECORDS else [found]
        columns = {
            key: [self._cell(record, field) for record in records]
            for key, field in OWN_FIELDS[kind].items()
            if field.since <= self._version and (key != "imported" or month.imported)
        }
        others = [dict(record.extra) for record in records]
        if kind is Kind.MONTH:
            for key in fields_of(Period):
                day = period and getattr(period, key)
                columns[f"period_{key}"] = [
                    str(day) if day and day.year < _FIRST_CELL_YEAR else day
                ]
            others[0] |= {"period": period.extra} if period and period.extra else {}
        if kind is Kind.POLICY:
            columns = {"policy": ["standard, but for what is given here"], **columns}
        if any(others):
            columns["other_keys"] = [quoted(keys) if keys else None for keys in others]
        return columns

    def duty_pages(self) -> list[Page]:
        """Give duties and legs a sheet each, on which a row names its rotation or activity."""
        duties: list[list[Value]] = []
        legs: list[list[Value]] = []
        lists: Sequence[Sequence[Any]] = self._month.rotations, self._month.activities
        for side, items in enumerate(lists):
            for item in items:
                for number, duty in enumerate(item.duties, 1):
                    owner = [None if side else _id(item.id), _id(item.id) if side else None, number]
                    duties.append([*owner, *self._timing(duty)])
                    for leg in duty.legs:
                        places = map(_text, (leg.flight, leg.from_, leg.to))
                        deadhead = "yes" if leg.deadhead else None
                        legs.append([*owner, *places, deadhead, *self._timing(leg)])
        of_a_leg = ("flight", "from", "to", "deadhead", "departure", "arrival")
        sheets = ("Duties", ("report", "release"), duties), ("Legs", of_a_leg, legs)
        pages = []
        for title, own, rows in sheets:
            headers = ["rotation", "activity", "duty", *own, "other_keys"]
            headers = headers if any(row[-1] for row in rows) else headers[:-1]
            formats = [
                _FORMATS["time"] if name in own[-2:] else None if name == "duty" else TEXT_FORMAT
                for name in headers
            ]
            pages += [Page(title, headers, rows, formats)] if rows else []
        return pages

    def _timing(self, part: Duty | Leg) -> list[Value]:
        others = _fitting(quoted(dict(part.extra))) if part.extra else None
        return [self._moment(part.start), self._moment(part.end), others]

    def _cell(self, record: Any, field: Field) -> Any:
        value = getattr(record, field.name)
        if value is None or (field.blank and value == field.default):
            return None
        if field.type is value_types.AMOUNT and counts_minutes(record.rule):
            return _duration(value)
        if field.name in FORMS and value != field.default:
            return FORMS[field.name].write(plain(value)) or quoted(plain(value))
        if field.name in FORMS:
            return None
        match field.type.form:
            case "text" | "code":
                return self._code(value, field.family, _text)
            case "codes":
                none = ["none"] if field.default is None else []
                return [self._code(code, field.family, write_code) for code in value] or none
            case "counts":
                return [f"{self._code(c, field.family, write_code)}:{value[c]}" for c in value]
            case "people":
                nobody = [cells.NOBODY] if field.default is None else []
                return list(map(self._item, value)) or nobody
            case "time":
                return self._moment(value)
            case form:
                return _WRITERS[form](value)

    def _spelt(self, family: str) -> Mapping[str, str]:
        """Tell how the import would spell each code of a family."""
        codes = (
            code
            for kind in RECORDS
            for field in OWN_FIELDS[kind].values()
            if field.family == family
            for record in getattr(self._month, kind)
            for code in cells.codes_in(getattr(record, field.name))
        )
        return cells.code_spellings(filter(None, codes), capitals=family != "kind")

    def _spelt_code(self, code: str, family: str, write: Callable[[str], str]) -> str:
        """Quote a code that the import would spell otherwise, or take for a complement."""
        respelt = self._spellings.get(family, {}).get(code, code) != code
        complement = family == "position" and re.search("[:=]", code)
        return quoted(code) if respelt or complement else write(code)

    def _moment(self, moment: datetime) -> Value:
        """Use a date cell, unless only text with an offset can say which instant it is."""
        local = moment.astimezone(self._zone)
        wall = local.replace(tzinfo=None, fold=0)
        in_range = _FIRST_CELL_YEAR <= wall.year <= size_limits.LAST_YEAR
        if (
            in_range
            and not wall.microsecond
            and len(value_types.local_readings(wall, self._zone)) == 1
        ):
            return wall
        whole_offset = not (local.utcoffset() or timedelta()) % timedelta(minutes=1)
        return (local if in_range and whole_offset else moment).isoformat(" ")
