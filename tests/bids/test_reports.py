"""The reasons reports: what they say, and what a person's page must not."""

import json
from dataclasses import replace

import pytest
from openpyxl import load_workbook
from reportlab.pdfgen.textobject import PDFTextObject

from crewiis import Control, award, generate_month, save_month
from crewiis.charts.days_off import Mark, days_off_charts
from crewiis.cli.main import main
from crewiis.month.results.awards import Outcome
from crewiis.report.pdf import to_pdf
from crewiis.report.reasons.write import person_pages, write_reasons
from crewiis.runtime.control import Stopped
from tests.bids.months import WEEK, bidders, contested
from tests.builders import activity, month, rotation

pytestmark = pytest.mark.filterwarnings("ignore::crewiis.InputWarning")


@pytest.fixture
def printed(monkeypatch):
    """Typeset a document, and return every word that reaches the PDF."""
    words, real = [], PDFTextObject._formatText
    monkeypatch.setattr(
        PDFTextObject, "_formatText", lambda self, text: words.append(text) or real(self, text)
    )

    def typeset(document):
        words.clear()
        to_pdf(document)
        return " ".join(" ".join(words).split())

    return typeset


def test_a_page_shows_nothing_of_a_colleague(printed):
    crew = bidders(
        ["want pairing SECRET, T2 and days < 9", "off 2027-01-04..2027-01-05"],
        ["want pairing T2", "off 2027-01-04"],
        ["off 2027-01-06"],
    )
    trips = [rotation("T2", 1.3, 1.8), rotation("T4", 3.3, 3.8)]
    away = [activity("X9", "C3", 3, 5, kind="maternity")]
    found = award(month(crew, trips, away, period=WEEK))
    assert "activity:X9" in found.steps[-2].conflict
    text = printed(dict(person_pages(found))["B2"])
    assert "Bob Birch (B2)" in text
    assert "A senior holds the one matching trip" in text
    assert "Trip T4 on 4 Jan needs 1 crew member" in text
    for secret in ("Ann", "A1", "Cole", "C3", "X9", "matern", "SECRET", "< 9", "5 Jan", "6 Jan"):
        assert secret not in text


def test_no_page_of_a_generated_month_has_a_colleagues_name_id_or_absence():
    made = generate_month(rotations=16, crew=14, seats=2, with_bids=True)
    away = [replace(a, kind=f"Kind[{a.crew}]") for a in made.activities]
    pages = dict(person_pages(award(replace(made, activities=away), Control(3))))
    assert "Kind[" in repr(pages)
    for own, page in pages.items():
        text = repr(page)
        for other in made.crew:
            assert (other.id in text, other.name in text) == (other.id == own,) * 2


def test_a_want_with_no_limit_that_got_some_trips_is_shown_as_a_share(printed, tmp_path, capsys):
    crew = bidders(["want pairing T1 limit 1"], ["want pairing T1, T2, T3", "want pairing T1"])
    made = month(crew, [rotation(f"T{n}", n, n + 0.5) for n in (1, 2, 3)], period=WEEK)
    page = printed(dict(person_pages(award(made)))["B2"])
    assert "3 requests: 2 granted and 1 denied" in page
    assert page.count("You have 2 of the 3") == 1
    save_month(made, tmp_path / "month.json")
    assert main(["award", str(tmp_path / "month.json")]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "T3: You have 2 of the 3 - A senior holds the other one." in text
    assert "4 requests: 3 granted and 1 denied. 1 “want” line with no limit" in text
    assert main(["award", str(tmp_path / "month.json"), "--json"]) == 0
    step = json.loads(capsys.readouterr().out)["steps"][3]
    assert (step["outcome"], step["held_to"]) == ("denied", 1)
    assert step["partly_met"] == {"have": 2, "of": 3}


def test_an_undecided_step_makes_only_its_own_bases_later_pages_provisional():
    crew = [replace(p, base=b) for p, b in zip(bidders(*[["run 3"]] * 4), "XXYX", strict=True)]
    trips = [rotation(base, 1, 2, base=base) for base in "XY"]
    found = award(month(crew, trips, period=WEEK))
    first, second, *rest = found.steps
    found = replace(found, steps=(first, replace(second, outcome=Outcome.UNDECIDED), *rest))
    assert [who for who, page in person_pages(found) if "provisional" in repr(page)] == ["B2", "D4"]


def test_the_chart_tells_a_needed_day_from_a_range():
    crew = bidders(["off Sat"], ["off 2027-01-02..2027-01-03"], ["off Sat, Sun"])
    found = award(month(crew, [rotation("T2", 1.3, 1.8, seats=2)], period=WEEK))
    (chart,) = days_off_charts(found)
    _, saturday, sunday, *_ = chart.days
    assert saturday.requests == [(1, Mark.GRANTED), (2, Mark.ASIDE), (3, Mark.DENIED)]
    assert (saturday.held_to, sunday.held_to, chart.days[0].held_to) == (1, 3, None)


def test_the_command_writes_every_report_and_keeps_text_as_text(tmp_path, capsys):
    ann, bob, cy = contested().crew
    crew = replace(ann, name="=1+1 <script>"), replace(bob, id="../B2", base=r"$\frac$"), cy
    save_month(replace(contested(), crew=crew), tmp_path / "month.json")
    command = ["award", str(tmp_path / "month.json"), "--json", "--reasons"]
    assert main([*command, str(tmp_path / "out")]) == 0
    names = json.loads(capsys.readouterr().out)["reasons"]["files"]
    written = {path for path in (tmp_path / "out").rglob("*") if path.is_file()}
    assert written == {tmp_path / "out" / name for name in names}
    assert len(names) == 3 + 3
    page = (tmp_path / "out" / names[1]).read_text("utf-8")
    assert "The best award by seniority" in page
    assert "<script>" not in page
    book = load_workbook(tmp_path / "out" / names[2])
    assert [cell.value for cell in book["People"][2]][3:6] == [2, 1, 0]
    assert book["People"]["B2"].data_type == "s"
    assert book["Requests"].max_row == 1 + 9
    assert main([*command, str(tmp_path / "month.json" / "out")]) == 2
    assert len(json.loads(capsys.readouterr().out)["steps"]) == 9


def test_a_stop_writes_nothing(tmp_path):
    control = Control(on_progress=lambda _: control.stop())
    with pytest.raises(Stopped):
        write_reasons(tmp_path / "out", award(contested()), control)
    assert not (tmp_path / "out").exists()
