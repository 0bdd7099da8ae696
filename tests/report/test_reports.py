"""What the reports say, and that users' text stays text in each of them."""

import base64
import csv
import hashlib
import io
import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from datetime import datetime, timedelta
from html.parser import HTMLParser

import pytest
from openpyxl import load_workbook
from reportlab.pdfgen.textobject import PDFTextObject

from crewiis.cli.main import main
from crewiis.files.month.writer import save_month
from crewiis.month.checker import check_roster
from crewiis.month.history import with_edits_noted
from crewiis.month.records import Relaxation
from crewiis.month.results.diagnosis import Diagnosis, Level, Method
from crewiis.month.rules import rule_id
from crewiis.report.write import write_report
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.errors import InputError
from crewiis.runtime.status import Status
from crewiis.workflows.diagnose import diagnose
from crewiis.workflows.repair import repair
from tests.builders import activity, month, person, rotation, six_rotations
from tests.kinds import example

FORMULA, MARKUP, MATH, BAD_MATH = "=1+1", "<b>x</b>", "$a$", r"$\frac$"
NOTE = '=HYPERLINK("x") <script>alert(1)</script> & more'


def awkward_month():
    """Two rotations at once need a holder; of two holders, one is away."""
    crew = [
        person(FORMULA, BAD_MATH, name="Мария Пример", max_credit=600),
        person(MARKUP, BAD_MATH, name=BAD_MATH),
        person(MATH, name="見本\0"),
    ]
    trips = [rotation(id, 1, 2, requires={BAD_MATH: 1}, name=MATH) for id in (FORMULA, MARKUP)]
    away = activity(MATH, MARKUP, 0, 3, kind=BAD_MATH)
    plain = month(crew, trips, [away], name=f"{FORMULA} {MARKUP} {MATH}")
    return plain.relax(Relaxation(rule_id("max", FORMULA), 90, NOTE))


def solved(case):
    diagnosis = diagnose(case, find_all=True)
    return diagnosis, repair(case, previous=diagnosis)


@pytest.fixture(scope="module")
def awkward():
    return solved(awkward_month())


def written(folder, name, answers, **options):
    write_report(folder / name, answers[0], repairs=answers[1], **options)
    return folder / name


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.sections = set(), [], [""]
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.sections[1:])

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]
        self.sections += [""] * (tag == "section")

    def handle_data(self, data):
        self.sections[-1] += data


@pytest.fixture
def printed(monkeypatch):
    """Collect the text that is put on each page of a PDF."""
    pages, original = {}, PDFTextObject._formatText

    def record(self, text):
        number = self._canvas.getPageNumber()
        pages[number] = pages.get(number, "") + text
        return original(self, text)

    monkeypatch.setattr(PDFTextObject, "_formatText", record)
    return pages


def squeezed(text):
    return text.replace(" ", "")


def test_the_closing_says_what_was_checked_and_names_locks_in_words(tmp_path):
    made = example("limit")[1]
    write_report(tmp_path / "report.html", diagnose(made))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "The month states 1 flight and duty limit, and no others were checked." in page
    assert "Flight and duty limits</h2>" in page
    assert "cover:R1" not in page
    assert "R1 on 2 Jan needs 1 crew member." in page.partition("Locked rules")[2]


def test_html_is_complete_self_contained_and_escaped(tmp_path, awkward):
    page = Page(written(tmp_path, "r.html", awkward))
    _, summary, conflict, closing = page.sections
    for text in ("No legal roster: 1 conflict", NOTE, MARKUP, "by 1:30", "Proposal 1"):
        assert text in summary
    assert "How far it is proved" in conflict
    assert "not a flight-time legality check" in closing
    assert not page.tags & {"b", "script", "link"}
    images = [link for link in page.links if not link.startswith("#")]
    assert [image.partition(",")[0] for image in images] == ["data:image/svg+xml;base64"] * 3
    for image in images:
        drawing = base64.b64decode(image.partition(",")[2]).decode()
        assert "<b>" not in drawing
        assert "DejaVuSans-Oblique" not in drawing  # Math would be set in italics.


def test_pdf_has_the_summary_on_page_one_and_prints_text_as_it_is(tmp_path, awkward, printed):
    content = written(tmp_path, "r.pdf", awkward).read_bytes()
    for text in ("No legal roster", f"{FORMULA} {MARKUP} {MATH}", NOTE, "Мария", "Proposal 1"):
        assert squeezed(text) in squeezed(printed[1])
    assert printed[2].count("Conflict 1: ") == 1
    assert "Flight and duty time limits" in printed[max(printed)]
    assert content.count(b"/Subtype /Image") == 3
    assert b"/FontFile2" in content


def test_a_crowded_summary_still_fits_page_one_and_loses_nothing(tmp_path, printed):
    crew = [person(f"P{number}", max_credit=60) for number in range(30)]
    trips = [rotation(f"R{n}", n, n + 1, 10, requires={f"Q{n}": 1}) for n in range(14)]
    notes = [
        Relaxation(f"max:P{n}", 5, f"note {n} " + "word " * 60 * (1 + 99 * (n == 3)))
        for n in range(30)
    ]
    written(tmp_path, "r.pdf", solved(month(crew, trips).relax(*notes)), control=Control(0))
    assert "Changes proposed" in printed[1]
    assert "Conflict 1: " in printed[2]
    everything = "".join(printed.values())
    assert all(text in everything for text in ("Conflict 14: ", "note 29", "Proposal 1 in full"))


def test_the_workbook_has_real_cells_and_no_formulas(tmp_path, awkward):
    book = load_workbook(written(tmp_path, "r.xlsx", awkward))
    assert book.sheetnames == ["Summary", "Conflicts", "Changes", "Repairs", "Roster", "Credits"]
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert {FORMULA, MARKUP, MATH, NOTE} <= {cell.value for cell in cells}
    assert book["Changes"]["C2"].value == timedelta(minutes=90)
    assert book["Roster"]["E2"].value == datetime.fromisoformat("2027-01-02")
    assert book["Roster"]["G2"].value == timedelta(hours=10)
    assert book["Credits"]["G2"].value == timedelta(minutes=690)
    assert {row[2] for row in list(book["Conflicts"].values)[1:]} == {
        *awkward[0].conflicts[0].rules
    }


def test_the_csv_roster_is_legal_and_starts_no_formula(tmp_path, awkward):
    text = written(tmp_path, "r.csv", awkward).read_text(encoding="utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert not [value for row in rows for value in row.values() if value.startswith("=")]
    assert {row["Legal"] for row in rows} == {"after proposal 1"}
    roster = {row["Rotation"].lstrip("'"): [row["Crew"].lstrip("'")] for row in rows if row["Crew"]}
    repaired = awkward[0].month.relax(*awkward[1].repairs[0].relaxations)
    assert set(roster) == {FORMULA, MARKUP}
    assert check_roster(repaired, roster) == []


def test_days_off_runs_and_reserves_are_reported(tmp_path):
    crew = [person("1", min_days_off=3, max_consecutive_days=2), person("2", reserve=True)]
    case = month(crew, [rotation("A", 0, 4), rotation("B", 5, 6)])
    answers = solved(replace(case, locked=("cover:A", "days_off:1", "run:1")))
    assert "Call out reserve #2" in Page(written(tmp_path, "r.html", answers)).sections[1]
    book = load_workbook(written(tmp_path, "r.xlsx", answers))
    header, first, second = book["Credits"].values
    line, reserve = (dict(zip(header, row, strict=True)) for row in (first, second))
    assert (line["Least days off"], line["Most days in a row"]) == (3, 2)
    assert line["All limits"] == "Days off: at least 3; Days in a row: at most 2"
    assert (reserve["Reserve"], reserve["Longest run"]) == ("called out", 4)
    assert book["Roster"]["K2"].value == "reserve called out"


def test_a_legal_month_shows_its_open_time(tmp_path):
    case = month([person("1")], [rotation("A", 0, 1, seats=2)]).relax(Relaxation("cover:A", 1))
    answers = diagnose(case), None
    text = Page(written(tmp_path, "r.html", answers)).text
    assert "The month has a legal roster, after 1 change" in text
    assert "Changes proposed" not in text
    assert '"open time","as the month stands"' in written(tmp_path, "r.csv", answers).read_text(
        "utf-8"
    )


def test_a_repaired_month_shows_why_its_changes_were_needed(tmp_path):
    answers = diagnose(six_rotations().relax(Relaxation("max:2", 300, "Agreed"))), None
    page = Page(written(tmp_path, "r.html", answers))
    assert re.search("legal roster.*Why changes were needed.*Agreed", page.sections[1], re.DOTALL)
    assert "to 30:00 (conflict 1)" in page.sections[1]
    assert "Conflict 1, before the changes" in page.sections[2]
    assert "at most 25:00" in page.sections[2]
    book = load_workbook(written(tmp_path, "r.xlsx", answers))
    assert book["Conflicts"]["E2"].value == "before the changes"


def test_an_undecided_month_claims_nothing_and_has_no_roster(tmp_path):
    answers = Diagnosis(six_rotations(), Status.UNDECIDED), None
    text = Page(written(tmp_path, "r.html", answers)).text
    assert "Undecided" in text
    assert "No legal roster" not in text
    with pytest.raises(InputError, match="no roster"):
        written(tmp_path, "r.csv", answers)


def test_the_command_lists_the_edits_that_were_saved_with_the_month(tmp_path):
    before = month([person("1")], [rotation("A", 0, 1)])
    edited = with_edits_noted(before, replace(before, crew=(person("1", "JA"),)))
    save_month(edited, tmp_path / "m.json")
    assert main(["report", str(tmp_path / "m.json"), "-o", str(tmp_path / "r.html")]) == 0
    assert "added JA" in (tmp_path / "r.html").read_text("utf-8")


def test_locks_that_leave_no_repair_are_told(tmp_path):
    case = month([person("1"), person("2")], [rotation("A", 0, 1, requires={"DE": 1})])
    case = case.lock("qual:A:DE")
    summary = Page(written(tmp_path, "r.html", solved(case), control=Control(0))).sections[1]
    assert "unlock a rule" in summary


def test_a_conflict_at_pair_level_is_drawn(tmp_path):
    diagnosis = diagnose(six_rotations(), level=Level.PAIRS, method=Method.REMOVAL)
    page = Page(written(tmp_path, "r.html", (diagnosis, None)))
    assert "pairs" in page.sections[-1]
    assert "Graph of conflict 1" in page.text


def test_the_checksum_is_the_files_and_unsaved_changes_are_told(tmp_path, awkward):
    source = tmp_path / "month.json"
    for saved, differs in ((awkward[0].month, False), (six_rotations(), True)):
        save_month(saved, source)
        text = Page(written(tmp_path, "r.html", awkward, source=source, control=Control(0))).text
        assert hashlib.sha256(source.read_bytes()).hexdigest() in text
        assert ("is not the one in the file" in text) is differs


def test_no_time_leaves_out_pictures_and_a_stop_writes_nothing(tmp_path, awkward):
    page = Page(written(tmp_path, "r.html", awkward, control=Control(0)))
    assert "img" not in page.tags
    assert "Time ran out" in page.text
    control = Control()
    control.stop()
    with pytest.raises(Stopped):
        written(tmp_path, "stopped.html", awkward, control=control)
    assert not (tmp_path / "stopped.html").exists()


def test_a_sheet_that_time_cuts_short_says_so(tmp_path):
    answers = Diagnosis(month([person(str(n)) for n in range(400)], []), Status.FEASIBLE, {}), None
    rows = list(
        load_workbook(written(tmp_path, "r.xlsx", answers, control=Control(0)))["Credits"].values
    )
    assert (
        rows[-1][0] == f"INCOMPLETE: time ran out with {400 - len(rows[1:-1])} more rows to write."
    )


def test_the_command_needs_no_display_no_qt_and_no_pyplot(tmp_path):
    save_month(awkward_month(), tmp_path / "month.json")
    script = (
        "import sys; from crewiis.cli.main import main; code = main(sys.argv[1:]); "
        "sys.exit(code or any(name in sys.modules for name in ('PySide6', 'matplotlib.pyplot')))"
    )
    words = ["report", tmp_path / "month.json", "-o", tmp_path / "r.PDF", "--json"]
    bare = {key: value for key, value in os.environ.items() if not re.match("QT_|.*DISPLAY", key)}
    result = subprocess.run([sys.executable, "-c", script, *words], env=bare, capture_output=True)
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout)["status"] == "infeasible"
    assert (tmp_path / "r.PDF").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(("name", "code"), [("r.doc", 2), ("absent/r.pdf", 2), ("r.csv", 1)])
def test_the_command_writes_nothing_where_it_cannot(tmp_path, name, code):
    case = month([person("1")], [rotation("A", 0, 1, requires={"DE": 1})]).lock("qual:A:DE")
    save_month(case, tmp_path / "month.json")
    assert main(["report", str(tmp_path / "month.json"), "-o", str(tmp_path / name)]) == code
    assert not (tmp_path / name).exists()
