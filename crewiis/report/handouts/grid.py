"""Everyone's lines as an Excel grid of people by days. It never says why someone is away."""

import io
import zlib
from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter

from crewiis.charts.surface import LIGHT
from crewiis.files.tables.export.safe_cells import NUMBER_FORMATS, TEXT_FORMAT, Value, printable
from crewiis.month.month import Month
from crewiis.month.on_call import standby_name
from crewiis.month.open_time import open_seats
from crewiis.month.records import Activity, Roster
from crewiis.report.handouts.lines import PersonMonth
from crewiis.runtime.control import Control
from crewiis.version import __version__

_WHO, _TOTALS = ("Crew", "Name", "Base", "Position"), ("Credit", "Trips", "Days without work")
_LONGEST_TEXT, _WIDEST, _ROW_POINTS = 2_000, 30, 13.5
_Cell = tuple[Value, str]


def _styles() -> Iterator[NamedStyle]:
    side = Side("thin", color=LIGHT.line[1:])
    looks = {
        "heading": (LIGHT.ink, "center", "ddd d mmm"),
        "words": (LIGHT.background, "left", TEXT_FORMAT),
        "count": (LIGHT.background, "right", "0"),
        "hours": (LIGHT.background, "right", NUMBER_FORMATS[timedelta]),
        "weekend": (LIGHT.panel, "center", TEXT_FORMAT),
        "trip": (LIGHT.tint(LIGHT.accent, 0.22), "center", TEXT_FORMAT),
        "away": (LIGHT.tint(LIGHT.activity, 0.2), "center", TEXT_FORMAT),
    }
    for name, (fill, align, number_format) in looks.items():
        is_heading = name == "heading"
        yield NamedStyle(
            name,
            Font("Calibri", 10, b=is_heading, color="FFFFFF" if is_heading else LIGHT.ink[1:]),
            PatternFill("solid", fgColor=fill[1:]),
            Border(side, side, side, side),
            Alignment(align, "center", wrap_text=name != "words"),
            number_format,
        )


def grid_bytes(
    month: Month, roster: Roster, lines: Sequence[PersonMonth], control: Control, mark: str
) -> bytes:
    """Write a row for each person, then one for each rotation with seats in open time.

    The `mark` goes into the file's properties, to say which hand-out a folder holds.
    """
    book, calendar = Workbook(write_only=True), month.calendar
    book.properties.creator = f"crewiis {__version__}"
    book.properties.identifier = mark
    for style in _styles():
        book.add_named_style(style)
    headers: list[Value] = [*_WHO, *map(calendar.date_of, range(calendar.period.days)), *_TOTALS]
    rows = [*(_person_row(month, line) for line in lines), *_open_rows(month, roster)]
    control.checkpoint()
    sheet = book.create_sheet("Roster")
    _lay_out(sheet, rows, len(headers))
    for number, row in enumerate([[(header, "heading") for header in headers], *rows], 1):
        if control.expired:
            break
        deepest = max(str(value).count("\n") + 1 for value, _ in row)
        sheet.row_dimensions[number].height = (
            _ROW_POINTS * (2 if number == 1 else min(deepest, 9)) + 2
        )
        sheet.append([_cell(sheet, *cell) for cell in row])
    content = io.BytesIO()
    book.save(content)  # Even when stopped: this clears away its temporary file.
    control.checkpoint()
    return content.getvalue()


def has_mark(grid: Path, mark: str) -> bool:
    """Tell whether a file is the grid that was written with a mark."""
    try:
        with ZipFile(grid) as parts:
            return f">{mark}<".encode() in parts.read("docProps/core.xml")
    except (OSError, KeyError, BadZipFile, zlib.error):
        return False


def _days(month: Month, marks: Sequence[tuple[Collection[int], str, str]]) -> Iterator[_Cell]:
    for day in range(month.calendar.period.days):
        here = {text: style for days, text, style in marks if day in days}
        if here:
            yield "\n".join(here), "trip" if "trip" in here.values() else "away"
        else:
            yield None, "weekend" if month.calendar.date_of(day).weekday() >= 5 else "words"


def _person_row(month: Month, line: PersonMonth) -> list[_Cell]:
    person, marks = line.person, list[tuple[Collection[int], str, str]]()
    flying = {day for trip in line.trips for day in month.calendar.days_touched(trip)}
    for entry in line.entries:
        days = month.calendar.days_touched(entry.item)
        if not isinstance(entry.item, Activity):
            marks.append((days, entry.title, "trip"))
        elif entry.stands and entry.item.standby:
            marks.append((set(days) - flying, standby_name(entry.item), "away"))
        elif entry.stands:
            marks.append((days, "other work" if entry.item.work else "away", "away"))
    position = f"{person.position} (reserve)".strip() if person.reserve else person.position
    return [
        *((text, "words") for text in (person.id, person.name, person.base, position)),
        *_days(month, marks),
        (timedelta(minutes=line.credit), "hours"),
        (len(line.trips), "count"),
        (None if line.awaits_standby else line.days_off, "count"),
    ]


def _open_rows(month: Month, roster: Roster) -> Iterator[list[_Cell]]:
    for trip_id, seats in open_seats(month, roster).items():
        trip = month.rotation_by_id[trip_id]
        who = "Open time", f"{trip.id}: {seats} of {trip.seats}", trip.base, trip.position
        days = _days(month, [(month.calendar.days_touched(trip), trip.id, "trip")])
        credit = timedelta(minutes=seats * trip.credit)
        yield [*((text, "words") for text in who), *days, (credit, "hours")]


def _lay_out(sheet: Any, rows: Sequence[Sequence[_Cell]], columns: int) -> None:
    longest = [0] * columns
    for row in rows:
        for index, (value, _) in enumerate(row):
            if value and isinstance(value, str):
                longest[index] = max(longest[index], *map(len, value.split("\n")))
    a_day = max(longest[len(_WHO) :])
    for index in range(columns):
        letters = longest[index] if index < len(_WHO) else a_day
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(
            max(letters + 2, 11), _WIDEST
        )
    sheet.freeze_panes = "C2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(columns)}{len(rows) + 1}"
    sheet.print_title_rows, sheet.print_title_cols = "1:1", "A:B"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight, sheet.page_setup.fitToWidth = 0, 2
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _cell(sheet: Any, value: Value, style: str) -> Any:
    if isinstance(value, str):
        value = printable(value[:_LONGEST_TEXT]) or None
    cell = WriteOnlyCell(sheet, value)
    cell.style = style
    if isinstance(value, str):
        cell.data_type = "s"  # Never a formula; the style's text format keeps it so when edited.
    return cell
