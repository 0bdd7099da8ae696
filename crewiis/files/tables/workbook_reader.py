"""Excel workbooks. Each cell becomes the text that says what it holds."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import to_excel

from crewiis.control import Control, Stopped
from crewiis.errors import InputError
from crewiis.files.tables.options import Findings
from crewiis.files.tables.sheet import (
    HEADER_DEPTH,
    MOST_CELLS,
    MOST_ROWS,
    UNCALCULATED,
    DateCell,
    Row,
    Sheet,
    tidy,
)

UNZIPPED_BYTES = 128 * 2**20
MOST_PARTS = 2_000

CheckSize = Callable[[Sheet, int], None]
"""Given a sheet's first rows and its number of rows, raises `InputError` if that is too many."""

_EXCEL_ROWS = 2**20
_FIRST_REAL_YEAR = 1905  # A "date" before it is a duration of a day or more under a clock format.
# openpyxl's streaming reader reports neither merged cells nor formulas that lack a result.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}):([A-Z]{1,3}\d{1,7})"')
_NO_RESULT = re.compile(rb"<c ([^<>]*)><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>")
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^]]*\]')


def read_workbook(
    content: bytes, file: str, check_size: CheckSize, findings: Findings, control: Control
) -> list[Sheet]:
    """Read the visible sheets. Raises `InputError` if the workbook is damaged or too large."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About features that it drops.
            _check_archive(archive, file)
            book = load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            sheets = []
            for page in book.worksheets:
                if page.sheet_state == "visible":
                    xml = archive.read(page._worksheet_path)
                    sheets.append(_sheet(page, xml, file, check_size, control))
                else:
                    findings.warn(Sheet(file, (), page.title).place, "is hidden, so it is ignored")
            return sheets
    except (InputError, Stopped):
        raise
    except Exception as error:  # openpyxl meets a damaged file with almost any exception.
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        advice = "open it in Excel and save it again as .xlsx"
        raise InputError.at(file, f"not a readable workbook ({cause}); {advice}") from error


def _check_archive(archive: zipfile.ZipFile, file: str) -> None:
    """Judge by the declared sizes, which `zipfile` never reads beyond."""
    parts = archive.infolist()
    size = sum(part.file_size for part in parts)
    if size > UNZIPPED_BYTES:
        limit = f"the limit is {UNZIPPED_BYTES // 2**20} MB"
        raise InputError.at(file, f"the workbook unzips to {size / 2**20:,.0f} MB; {limit}")
    if len(parts) > MOST_PARTS:
        raise InputError.at(file, f"{len(parts):,} parts; the limit is {MOST_PARTS:,}")
    if "[Content_Types].xml" not in archive.namelist():
        raise InputError.at(file, "not an Excel workbook; save it as .xlsx or as CSV")


def _sheet(page: Any, xml: bytes, file: str, check_size: CheckSize, control: Control) -> Sheet:
    grid: dict[int, list[str]] = {}
    place = Sheet(file, (), page.title).place
    # A row that ends in a value. Rows that are merely formatted are not counted.
    filled = xml.count(b"</c></row>")
    for count, most, what in (
        (filled, MOST_ROWS, "rows"),
        (xml.count(b"</c>"), MOST_CELLS, "cells"),
    ):
        if count > most:
            raise InputError.at(place, f"{count:,} {what}; the limit is {most:,}")
    for number, cells in _filled_rows(page, place, control):
        grid[number] = cells
        if len(grid) == HEADER_DEPTH:
            check_size(Sheet(file, [Row(*row) for row in grid.items()], page.title), filled)
    _mark_uncalculated(grid, xml)
    _fill_merged(grid, xml, place)
    return Sheet(file, [Row(*row) for row in sorted(grid.items())], page.title)


def _filled_rows(page: Any, place: str, control: Control) -> Iterator[tuple[int, list[str]]]:
    page.reset_dimensions()  # Some programs declare a smaller sheet than they write.
    epoch, seen = page.parent.epoch, 0
    for number, row in enumerate(page.iter_rows(), 1):
        seen += len(row)
        if number > _EXCEL_ROWS or seen > MOST_CELLS:
            raise InputError.at(place, f"spans more than the limit of {MOST_CELLS:,} cells")
        if row:
            control.checkpoint()
            cells = ["" if cell.value is None else _text(cell, epoch) for cell in row]
            if any(cells):
                yield number, cells


def _text(cell: Any, epoch: datetime) -> str:
    value = cell.value
    if isinstance(value, str):
        return tidy(value.replace("_x000D_", ""))
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number_text(value, cell.number_format)
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.combine(date.min, time())
    elif isinstance(value, datetime) and value.year < _FIRST_REAL_YEAR:
        value = timedelta(days=to_excel(value, epoch))
    if isinstance(value, timedelta):
        return _duration_text(value)
    if isinstance(value, datetime):
        value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        if value.time() != time() or _shows_time(cell.number_format):
            return DateCell(value.isoformat(" ", "seconds" if value.second else "minutes"))
        value = value.date()
    return DateCell(value.isoformat())


def _number_text(value: float, number_format: str) -> str:
    """Keep the leading zeros that a format such as 0000 shows."""
    if value == int(value) and abs(value) < 1e18:
        padded = re.fullmatch("0{2,30}", number_format)
        return str(int(value)).zfill(len(number_format) if padded else 1)
    return f"{value:.12g}"


def _duration_text(length: timedelta) -> str:
    minutes, seconds = divmod(round(abs(length.total_seconds())), 60)
    text = f"{'-' if length < timedelta() else ''}{minutes // 60}:{minutes % 60:02}"
    return f"{text}:{seconds:02}" if seconds else text


@lru_cache(maxsize=256)
def _shows_time(number_format: str) -> bool:
    return "h" in _LITERAL.sub("", number_format).lower()


def _put(grid: dict[int, list[str]], row: int, column: int, text: str) -> None:
    cells = grid.setdefault(row, [])
    cells += [""] * (column - len(cells))
    cells[column - 1] = cells[column - 1] or text


def _mark_uncalculated(grid: dict[int, list[str]], xml: bytes) -> None:
    if b"<f" not in xml:
        return
    for attributes in _NO_RESULT.findall(xml):
        address = re.search(rb'\br="([A-Z]{1,3}\d{1,7})"', attributes)
        if address and b't="str"' not in attributes:  # Or its result is an empty text.
            row, column = coordinate_to_tuple(address[1].decode())
            _put(grid, row, column, UNCALCULATED)


def _fill_merged(grid: dict[int, list[str]], xml: bytes, place: str) -> None:
    """Give a cell that is merged downwards to each row that it spans."""
    spanned = 0
    for first, last in _MERGED.findall(xml):
        top, column = coordinate_to_tuple(first.decode())
        bottom = coordinate_to_tuple(last.decode())[0]
        spanned += max(0, bottom - top)
        if spanned > MOST_CELLS:
            raise InputError.at(place, f"merges more than the limit of {MOST_CELLS:,} cells")
        text = Row(top, grid.get(top, ())).cell(column - 1)
        for row in range(top + 1, bottom + 1):
            if text and row in grid:
                _put(grid, row, column, text)
