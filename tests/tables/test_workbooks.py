"""Excel's own kinds of cell, and the limits on size."""

import re
from datetime import date, datetime, time, timedelta

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from crewiis.files.tables import table
from crewiis.files.tables.columns import Kind
from crewiis.files.tables.read import text as text_reader
from crewiis.files.tables.read import workbook as workbook_reader
from crewiis.month import size_limits
from tests.tables.helpers import EXPECTED, clean_workbook, rezipped


def book(files, edit=None, **sheets):
    return files.only("month.xlsx", clean_workbook(edit, **sheets))


def set_cell(sheet, address, value, number_format=None):
    def edit(book):
        book[sheet][address] = value
        if number_format:
            book[sheet][address].number_format = number_format

    return edit


@pytest.mark.parametrize("mac", [False, True])
@pytest.mark.parametrize(
    "cell",
    [
        ("rotations", "B2", datetime.fromisoformat("2027-02-03 06:14:59.999")),
        ("rotations", "C3", datetime.fromisoformat("2027-02-21 00:00")),
        ("rotations", "E2", time(10, 30)),
        ("rotations", "E3", timedelta(hours=26, minutes=45)),
        ("rotations", "E3", 1605 / 1440, "h:mm"),
        ("rotations", "F2", 2.0),
        ("crew", "G2", 85 / 24, "[h]:mm"),
        ("crew", "A2", 7, "000"),
    ],
)
def test_real_cells_in_both_date_systems(files, cell, mac):
    def edit(book):
        set_cell(*cell)(book)
        if mac:
            book.epoch = CALENDAR_MAC_1904

    assert book(files, edit).month() == EXPECTED


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (("crew", "G2", "=G3"), 'row 2, column "max_credit": the formula has no stored result'),
        (("crew", "C2", "#REF!"), "is a spreadsheet error"),
        (("crew", "G2", 85.3), "--durations h.mm"),
        (("rotations", "A2", date(2027, 3, 1)), "is a date or a rounded number, not an id"),
        (("activities", "E2", date(2027, 2, 10)), "--end-dates inclusive"),
    ],
)
def test_doubtful_cells_are_refused(files, cell, cause):
    assert cause in book(files, set_cell(*cell)).refusal()


def test_a_merged_cell_applies_to_each_of_its_rows(files):
    assert book(files, lambda book: book["crew"].merge_cells("C2:C3")).month() == EXPECTED


def test_notes_and_hidden_sheets_are_ignored_by_name(files):
    def hide(book):
        book["old"].sheet_state = "hidden"

    notes = [["Read me"], ["Crew"], ["Ask planning"]]
    assert book(files, hide, Notes=notes, old=[["id", "name"], ["9", "Gone"]]).month() == EXPECTED
    assert 'sheet "Notes": ignored' in files.warnings
    assert 'sheet "old": is hidden' in files.warnings


def test_dates_that_excel_half_converted_are_refused(files):
    swapped = datetime.fromisoformat("2027-09-02 06:15")
    rows = [["id", "start", "end", "credit"], ["T1", swapped, swapped.replace(hour=9), "2:00"]]
    rows += [["T2", "17/02/2027 06:15", "18/02/2027 06:15", "2:00"]]
    assert "swapped its day and month" in book(files, rotations=rows).refusal()


def test_a_wrongly_declared_size_loses_no_rows(files):
    content = rezipped(clean_workbook(), lambda _, xml: xml.replace(b"A1:G3", b"A1:A1"))
    assert files.only("month.xlsx", content).month() == EXPECTED


def test_a_file_over_the_limit_is_refused(files):
    assert "larger than the limit" in files.put(crew=bytes(size_limits.FILE_BYTES + 1)).refusal()


def test_too_many_lines_are_refused(files):
    files.put(crew="id,name\n" + "1,a\n" * text_reader.MOST_ROWS)
    assert "250,001 lines; the limit is 250,000" in files.refusal()


def test_too_many_crew_are_refused(files):
    files.put(crew="id,name\n" + "1,a\n" * (size_limits.CREW + 1))
    assert "30,001 rows of crew; the limit is 30,000" in files.refusal()


def test_a_workbook_that_unzips_too_large_is_refused_unopened(files, monkeypatch):
    monkeypatch.setattr(workbook_reader, "iterparse", None)
    padding = b" " * workbook_reader.UNZIPPED_BYTES
    content = rezipped(clean_workbook(), lambda name, xml: xml + padding * ("sheet1" in name))
    assert "the limit is 128 MB" in files.only("month.xlsx", content).refusal()


def test_an_oversized_sheet_is_refused_from_its_first_rows(files, monkeypatch):
    monkeypatch.setitem(table.MOST_RECORDS, Kind.CREW, 60)
    content = clean_workbook(crew=[["id", "name"], *([str(n), "a"] for n in range(61))])
    assert "61 rows of crew; the limit is 60" in files.only("month.xlsx", content).refusal()


def test_a_vast_merged_area_is_refused(files):
    merges = b'</sheetData><mergeCells><mergeCell ref="A2:A9999999"/></mergeCells>'
    content = rezipped(clean_workbook(), lambda _, xml: xml.replace(b"</sheetData>", merges))
    assert "spans more than the limit" in files.only("month.xlsx", content).refusal()


def test_shared_strings_rich_text_and_formula_results_as_excel_writes_them(files):
    link = (
        b'<Relationship Id="s" Type="x/sharedStrings" Target="theme/theme1.xml"/></Relationships>'
    )
    strings = "<sst><si><r><t>Zoé </t></r><r><t>Fic_x0074_ive</t></r><rPh><t>x</t></rPh></si></sst>"
    cells = {
        "B2": '<c r="B2" t="s"><v>0</v></c>',
        "C2": '<c r="C2" t="str"><f>C3</f><v>CDG</v></c>',
        "E3": '<c t="str"><f>"ES"</f><v>ES</v></c><c t="str"><f>""</f><v></v></c>',
    }

    def as_excel(name, xml):
        if "sheet1" in name:
            for address, cell in cells.items():
                xml, found = re.subn(f'<c r="{address}".*?</c>'.encode(), cell.encode(), xml)
                assert found == 1
        if "workbook.xml.rels" in name:
            return xml.replace(b"</Relationships>", link)
        return strings.encode() if "theme1" in name else xml

    assert files.only("month.xlsx", rezipped(clean_workbook(), as_excel)).month() == EXPECTED
