"""Excel workbooks (ECMA-376). Each cell becomes the text that says what it holds.

The XML is read directly. openpyxl's streaming reader shows a merged cell, or a formula with no
stored result, as empty; and it scans a whole sheet, unstoppably, before any limit can be checked.
"""

import io
import lzma
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import cache, lru_cache, partial
from xml.etree.ElementTree import Element, ParseError, iterparse

from crewiis.files.tables.options import Findings
from crewiis.files.tables.read import workbook as workbook_cells
from crewiis.files.tables.sheet import (
    HEADER_DEPTH,
    MOST_CELLS,
    MOST_ROWS,
    UNCALCULATED,
    DateCell,
    Sheet,
    SheetRow,
    tidy,
)
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError

NumberText = Callable[[float], str]

# Excel counts a 29 February 1900 that never was, so its days count from the 30th.
EPOCH_1900 = datetime.fromisoformat("1899-12-30")
EPOCH_1904 = datetime.fromisoformat("1904-01-01")
A_MIDNIGHT = 40_000.0

# Date and time formats that a workbook names by number alone, reduced to what matters here.
BUILT_IN_FORMATS = {
    **dict.fromkeys((*range(14, 18), *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 47), "h:mm"),
    22: "yyyy-mm-dd h:mm",
    46: "[h]:mm",
}

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^]]*\]|general')
_ISO_DURATION = re.compile(
    r"P(?:(\d{1,6})D)?(?:T(?:(\d{1,7})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?)?"
)
_ISO_CLOCK = re.compile(r"(?:1899-12-3[01])?T?()(\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?Z?")
_LONGEST_DURATION_DAYS = 1_000
_LAST_DAY = 2_900_000
UNZIPPED_BYTES = 128 * 2**20
MOST_PARTS = 2_000

CheckSize = Callable[[Sheet, int], None]
"""Given a sheet's first rows and its number of rows, raises `InputError` if that is too many."""

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, ParseError),
    *(EOFError, LookupError, OSError, OverflowError, RuntimeError, ValueError),
)
_ADDRESS = re.compile(r"([A-Z]{1,3})(\d{1,7})")
_ESCAPE = re.compile(r"_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_")
_MOST_ELEMENTS = 3 * MOST_CELLS


def number_reader(number_format: str, epoch: datetime) -> NumberText:
    """Choose how to write the numbers of cells that have a format."""
    code = _LITERAL.sub("", number_format.lower()).partition(";")[0]
    if re.search("[dmyhs]", code):
        return partial(_time_text, epoch=epoch, elapsed="[" in code, shows_time="h" in code)
    return partial(_number_text, width=len(code) if re.fullmatch("0{2,30}", code) else 1)


def iso_text(value: str) -> str:
    """Write a date, time or duration that Strict Open XML stores in ISO 8601, to the second."""
    if found := _ISO_DURATION.fullmatch(value) or _ISO_CLOCK.fullmatch(value):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
        days += hours / 24 + minutes / 1_440 + seconds / 86_400
        return _time_text(days, EPOCH_1900, elapsed=True, shows_time=True)
    try:
        # A workbook has no zone: a Z is only how some programs end a time.
        moment = datetime.fromisoformat(value.removesuffix("Z"))
    except ValueError:
        return DateCell(value)
    if moment.tzinfo or "T" not in value or moment.year > 9_000:
        return DateCell(value)
    moment = (moment + timedelta(seconds=0.5)).replace(microsecond=0)
    return DateCell(moment.isoformat(" ", "seconds" if moment.second else "minutes"))


def _number_text(value: float, width: int) -> str:
    """Keep the leading zeros that a format such as 0000 shows."""
    if value.is_integer() and abs(value) < 1e15:
        return str(int(value)).zfill(width)
    return f"{value:.12g}"


def _time_text(days: float, epoch: datetime, elapsed: bool, shows_time: bool) -> str:
    if not abs(days) < _LAST_DAY:
        return "#NUM!"
    seconds = round(days * 86_400)
    # Under a clock format, 25:10 shows as 1:10 or as a day of January 1900.
    if elapsed or days < _LONGEST_DURATION_DAYS:
        minutes, rest = divmod(abs(seconds), 60)
        text = f"{'-' if seconds < 0 else ''}{minutes // 60}:{minutes % 60:02}"
        return f"{text}:{rest:02}" if rest else text
    moment = epoch + timedelta(seconds=seconds)
    if moment.time() == time() and not shows_time:
        return DateCell(moment.date().isoformat())
    return DateCell(moment.isoformat(" ", "seconds" if moment.second else "minutes"))


def read_workbook(
    content: bytes, file: str, check_size: CheckSize, findings: Findings, control: Control
) -> list[Sheet]:
    """Read the visible sheets. Raises `InputError` if the workbook is damaged or too large."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_archive(archive, file)
            return list(_Workbook(archive, file, control).sheets(check_size, findings))
    except InputError:
        raise
    except _DAMAGE as error:
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        advice = "open it in Excel and save it again as .xlsx"
        raise InputError.at(file, f"not a readable workbook ({cause}); {advice}") from error


def _check_archive(archive: zipfile.ZipFile, file: str) -> None:
    """Judge by the declared sizes, beyond which nothing is read."""
    parts = archive.infolist()
    size = sum(part.file_size for part in parts)
    if size > UNZIPPED_BYTES:
        limit = f"the limit is {UNZIPPED_BYTES // 2**20} MB"
        raise InputError.at(file, f"the workbook unzips to {-(-size // 2**20):,} MB; {limit}")
    if len(parts) > MOST_PARTS:
        raise InputError.at(file, f"{len(parts):,} parts; the limit is {MOST_PARTS:,}")
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError.at(file, "not an .xlsx workbook; save it as .xlsx or as CSV")


@lru_cache(maxsize=1024)
def _name(tag: str) -> str:
    """Drop the namespace, which differs between the standard's strict and usual forms."""
    return tag.rpartition("}")[2]


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column {letters!r}")
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters))) - 1


def _string(holder: Element) -> str:
    """Join a text's runs, without the phonetic hints that Japanese Excel adds."""
    text = ""
    for part in holder:
        if _name(part.tag) == "t":
            text += part.text or ""
        elif _name(part.tag) == "r":
            text += part.findtext("{*}t", "")
    return _unescaped(text)


def _unescaped(text: str) -> str:
    return tidy(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text)


class _Workbook:
    """The parts that all sheets share, and what is left of the allowance of cells."""

    def __init__(self, archive: zipfile.ZipFile, file: str, control: Control) -> None:
        self._archive = archive
        self._file = file
        self._control = control
        self._elements = self._cells = 0
        links = list(self._find(self._part("xl/_rels/workbook.xml.rels"), "Relationship"))
        self._paths = {
            key: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/")
            for link in links
            for key in (link.attrib["Id"], posixpath.basename(link.attrib["Type"]))
        }
        self._book = list(
            self._find(self._part("xl/workbook.xml"), "workbookPr", "sheet", "calcPr")
        )
        # Programs that can't calculate store 0 for each formula, and ask Excel to do it on opening.
        self._uncalculated = any(e.get("fullCalcOnLoad") in ("1", "true") for e in self._book)
        self._strings = [_string(item) for item in self._find(self._shared("sharedStrings"), "si")]
        self._readers = self._number_readers()

    def _part(self, path: str) -> bytes:
        with self._archive.open(path) as part:
            xml = part.read(self._archive.getinfo(path).file_size)
        if b"<!DOCTYPE" in xml:
            raise ValueError("it declares XML entities")
        return xml

    def _shared(self, kind: str) -> bytes:
        return self._part(self._paths[kind]) if kind in self._paths else b"<none/>"

    def _find(self, xml: bytes, *names: str) -> Iterator[Element]:
        """Yield the elements with these names, each emptied of its children once it is used."""
        for _, element in iterparse(io.BytesIO(xml)):
            self._elements += 1
            if self._elements % 5_000 == 0:
                self._control.checkpoint()
                if self._elements > _MOST_ELEMENTS:
                    raise self._too_large()
            if _name(element.tag) in names:
                yield element
                del element[:]

    def _too_large(self) -> InputError:
        return InputError.at(self._file, f"spans more than the limit of {MOST_CELLS:,} cells")

    def _number_readers(self) -> list[workbook_cells.NumberText]:
        is_mac = any(element.get("date1904") in ("1", "true") for element in self._book)
        epoch = workbook_cells.EPOCH_1904 if is_mac else workbook_cells.EPOCH_1900
        formats, used = dict(workbook_cells.BUILT_IN_FORMATS), [0]
        for group in self._find(self._shared("styles"), "numFmts", "cellXfs"):
            if _name(group.tag) == "numFmts":
                formats |= {int(f.attrib["numFmtId"]): f.attrib["formatCode"] for f in group}
            else:
                used = [int(style.get("numFmtId", 0)) for style in group] or used
        readers = {n: workbook_cells.number_reader(formats.get(n, ""), epoch) for n in set(used)}
        return [readers[number] for number in used]

    def sheets(self, check_size: CheckSize, findings: Findings) -> Iterator[Sheet]:
        """Read each visible sheet."""
        for entry in (element for element in self._book if _name(element.tag) == "sheet"):
            attributes = {_name(key): value for key, value in entry.items()}
            blank = Sheet(self._file, (), attributes["name"])
            if attributes.get("state", "visible") == "visible":
                yield self._sheet(blank, self._part(self._paths[attributes["id"]]), check_size)
            else:
                warning = "is hidden, so it is ignored"
                findings.leave_out("sheet", blank.place, [blank.name], "it is hidden", warning)

    def _sheet(self, blank: Sheet, xml: bytes, check_size: CheckSize) -> Sheet:
        # A quick count of the rows that end in a value, for an early refusal.
        filled, cells = xml.count(b"</c></row>"), xml.count(b"</c>")
        for count, most, what in ((filled, MOST_ROWS, "rows"), (cells, MOST_CELLS, "cells")):
            if count > most:
                raise InputError.at(blank.place, f"{count:,} {what}; the limit is {most:,}")
        grid: dict[int, list[str]] = {}
        merged: dict[tuple[int, int], int] = {}
        number = 0
        for element in self._find(xml, "row", "mergeCell"):
            if _name(element.tag) == "mergeCell":
                self._fill_merged(grid, merged, element.attrib["ref"])
                continue
            number = int(element.get("r", number + 1))
            if number in grid:
                raise ValueError(f"row {number} appears twice")
            if row := self._row(element):
                grid[number] = row
                if len(grid) == HEADER_DEPTH:
                    check_size(_with_rows(blank, grid), filled)
        return replace(_with_rows(blank, grid), merged=merged)

    def _row(self, row: Element) -> list[str]:
        texts: list[str] = []
        column = -1
        for cell in row:
            address = cell.get("r")
            column = _column(address.rstrip("0123456789")) if address else column + 1
            if text := self._text(cell):
                self._put(texts, column, text)
        return texts

    def _put(self, texts: list[str], column: int, text: str) -> None:
        if (gap := column + 1 - len(texts)) > 0:
            self._spend(gap)
            texts += [""] * gap
        texts[column] = texts[column] or text

    def _spend(self, cells: int) -> None:
        self._cells += cells
        if self._cells > MOST_CELLS:
            raise self._too_large()

    def _text(self, cell: Element) -> str:
        parts = {_name(part.tag): part for part in cell}
        if "is" in parts:
            return _string(parts["is"])
        kind, value = cell.get("t", "n"), parts["v"].text if "v" in parts else None
        if not value:
            has_result = kind == "str" and "v" in parts  # An empty text is a result.
            return UNCALCULATED if "f" in parts and not has_result else ""
        if self._uncalculated and value == "0" and "f" in parts:
            return UNCALCULATED
        match kind:
            case "s":
                return self._strings[int(value)]
            case "n":
                return self._readers[int(cell.get("s", 0))](float(value))
            case "b":
                return "FALSE" if value in ("0", "false") else "TRUE"
            case "d":
                text = workbook_cells.iso_text(value)
                shows_time = " " in self._readers[int(cell.get("s", 0))](workbook_cells.A_MIDNIGHT)
                return text if shows_time else type(text)(text.removesuffix(" 00:00"))
        return _unescaped(value)

    def _fill_merged(
        self, grid: dict[int, list[str]], merged: dict[tuple[int, int], int], area: str
    ) -> None:
        """Give a cell that is merged downwards to each row that it spans, and note its width."""
        corners = _ADDRESS.findall(area)
        column, top, bottom = _column(corners[0][0]), int(corners[0][1]), int(corners[-1][1])
        if text := SheetRow(top, grid.get(top, ())).cell(column):
            self._spend(max(0, bottom - top))
            merged[top, column] = _column(corners[-1][0])
            for row in range(top + 1, bottom + 1):
                if row in grid:
                    self._put(grid[row], column, text)


def _with_rows(blank: Sheet, grid: dict[int, list[str]]) -> Sheet:
    return Sheet(blank.file, [SheetRow(*row) for row in sorted(grid.items())], blank.title)
