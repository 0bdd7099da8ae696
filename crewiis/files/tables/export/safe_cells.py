"""Writing workbooks and CSV in which users' text stays text and times are real cells."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from crewiis.month.words import counted
from crewiis.runtime.control import Control
from crewiis.version import __version__

Value = str | int | datetime | date | timedelta | None

LONGEST_TEXT = 32_767
TEXT_FORMAT = "@"
NUMBER_FORMATS: dict[type, str] = {
    datetime: "yyyy-mm-dd hh:mm",
    date: "yyyy-mm-dd",
    timedelta: "[h]:mm",
}

_WIDEST = 70
_ROWS_ALWAYS_WRITTEN = 300
_ILLEGAL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA_START = re.compile(r"\s*[-=+@\uff1d\uff0b\uff0d\uff20]|[\t\r\n]")
_HEADER_FONT = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor="1F3A5F")
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_LEFT = Alignment(horizontal="left", vertical="top")  # Under its header, and clear of the next.
_LINE_POINTS = 15
_TALLEST_ROW = 409


@dataclass(frozen=True)
class Page:
    """A sheet to write. `formats` are its columns' number formats, for cells yet to be typed."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Value]]
    formats: Sequence[str | None] = ()


def printable(text: str) -> str:
    """Replace the characters that XML can't hold."""
    return _ILLEGAL.sub("\ufffd", text)


def workbook_bytes(pages: Iterable[Page], control: Control | None = None) -> bytes:
    """Make an .xlsx file in which no text can be taken for a formula.

    Once the control expires, a long sheet ends with a row that says how much is left out.
    """
    book = Workbook(write_only=True)
    book.properties.creator = f"crewiis {__version__}"
    for page in pages:
        sheet = book.create_sheet(page.title)
        wraps = _lay_out(sheet, page)
        headers = [_cell(sheet, header, False) for header in page.headers]
        for cell in headers:
            cell.font, cell.fill = _HEADER_FONT, _HEADER_FILL
        sheet.append(headers)
        for number, row in enumerate(page.rows, 2):
            if control and number > _ROWS_ALWAYS_WRITTEN and control.expired:
                left_out = counted(len(page.rows) - number + 2, "more row")
                sheet.append([f"INCOMPLETE: time ran out with {left_out} to write."])
                break
            if wraps:  # Not every program fits a row to its text on opening.
                sheet.row_dimensions[number].height = min(_lines(row) * _LINE_POINTS, _TALLEST_ROW)
            sheet.append([None if v in (None, "") else _cell(sheet, v, wraps) for v in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _lay_out(sheet: Any, page: Page) -> bool:
    """Size the columns, and tell whether some prose is too long for its own and must wrap."""
    wraps = False
    for index, header in enumerate(page.headers):
        values = [row[index] for row in page.rows[:500] if index < len(row)]
        longest = max((_width(v) for v in values), default=0)
        column = sheet.column_dimensions[get_column_letter(index + 1)]
        column.width = min(max(longest + 3, len(header) + 4), _WIDEST)
        if page.formats and page.formats[index]:
            column.number_format = page.formats[index]
        wraps |= (longest > _WIDEST and not page.formats) or any("\n" in str(v) for v in values)
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return wraps


def _lines(row: Sequence[Value]) -> int:
    texts = [value.splitlines() for value in row if isinstance(value, str)]
    return max([1, *(sum(len(line) // _WIDEST + 1 for line in lines) for lines in texts)])


def _width(value: Value) -> int:
    if isinstance(value, str):
        return max(map(len, value.splitlines()), default=0)
    return 16 if isinstance(value, datetime) else 10 if isinstance(value, date) else 7


def _cell(sheet: Any, value: Value, wraps: bool) -> Any:
    if isinstance(value, str):
        text = printable(value)
        cell = WriteOnlyCell(sheet, text if len(text) <= LONGEST_TEXT else f"{text[:32_000]}…")
        cell.data_type = "s"
        # Either keeps it text when someone edits it. Old Excels show a long "@" cell as ####.
        if _FORMULA_START.match(text):
            cell.quotePrefix = True
        elif len(text) < 256:
            cell.number_format = TEXT_FORMAT
        if wraps or "\n" in text:
            cell.alignment = _WRAPPED
    else:
        cell = WriteOnlyCell(sheet, value)
        cell.alignment = _LEFT
        if type(value) in NUMBER_FORMATS:
            cell.number_format = NUMBER_FORMATS[type(value)]
    return cell


def csv_bytes(page: Page) -> bytes:
    """Make a UTF-8 CSV file for Excel. Text that would start a formula gets an apostrophe."""
    content = io.StringIO()
    # All text is quoted, so that a program that splits at semicolons finds no formula after one.
    writer = csv.writer(content, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_csv_value(value) for value in row] for row in (page.headers, *page.rows))
    return content.getvalue().encode("utf-8-sig")


def unguarded(text: str) -> str:
    """Take off the apostrophe that `csv_bytes` puts before a formula's sign."""
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text, 1) else text


def _csv_value(value: Value) -> str | int:
    if isinstance(value, str):
        return f"'{printable(value)}" if _FORMULA_START.match(value) else printable(value)
    if isinstance(value, timedelta):
        hours, minutes = divmod(value // timedelta(minutes=1), 60)
        return f"{hours}:{minutes:02}"
    if isinstance(value, date):
        return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else value.isoformat()
    return "" if value is None else value
