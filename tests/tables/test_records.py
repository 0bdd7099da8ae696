"""From rows to records: complements, repeats, problems and slips."""

from datetime import date

import pytest

from crewiis import import_tables
from crewiis.month.records import Period
from tests.tables.helpers import CLEAN, EXPECTED

CREW = "id,position,qualifications\n1,CA,FR\n2,FO,\n007,FA,DE FR\n"
SPAN = "03FEB27 0615Z,05FEB27 1840Z,10:30"


def with_complement(files, cells):
    header = "Pairing,Report,Release,Credit,Complement,Languages,Assigned"
    return files.put(crew=CREW, rotations=f"{header}\nT1,{SPAN},{cells}\n")


def test_a_pairing_on_several_dates_makes_several_rotations(files):
    month = files.swap("T2", "T1").month()
    assert [rotation.id for rotation in month.rotations] == ["T1-03FEB", "T1-17FEB"]


def test_a_pairing_twice_on_one_date_is_refused(files):
    files.put(rotations=f"id,start,end,credit\nT1,{SPAN}\nT1,{SPAN}\n")
    assert 'row 3, column "id": duplicate id "T1", already used by row 2' in files.refusal()


def test_a_pairing_with_a_row_for_each_position(files):
    files.put(rotations=f"id,start,end,credit,position\nT1,{SPAN},CA\nT1,{SPAN},FA\n")
    assert [rotation.id for rotation in files.month().rotations] == ["T1-CA", "T1-FA"]


@pytest.mark.parametrize("complement", ["CA:1 FO:1 FA:4", "1CA/1FO/4FA", "ca1 fo1 fa4 ro0"])
def test_a_complement_makes_one_rotation_a_position(files, complement):
    month = with_complement(files, f"{complement},DE:2,2 007").month()
    assert [(r.id, r.position, r.seats, r.requires, r.assigned) for r in month.rotations] == [
        ("T1-CA", "CA", 1, {}, ()),
        ("T1-FO", "FO", 1, {}, ("2",)),
        ("T1-FA", "FA", 4, {"DE": 2}, ("007",)),
    ]


def test_a_requirement_that_several_positions_could_meet_is_asked_about(files):
    with_complement(files, "CA:1 FA:4,FR,")
    assert "among the FA seats (--requires-on FA)" in files.refusal()
    assert [r.requires for r in files.month(requires_on="FA").rotations] == [{}, {"FR": 1}]
    assert [r.requires for r in files.month(requires_on="each").rotations] == [{"FR": 1}] * 2


def test_someone_assigned_to_no_position_of_the_complement_is_refused(files):
    assert '"2" has none of the positions' in with_complement(files, "CA:1 FA:4,,2").refusal()


@pytest.mark.parametrize(
    "cell", ['"IT, ES:2"', "it=1/es=2", "IT; 2 x ES", "1 IT 2 ES", "IT + ES(2)"]
)
def test_ways_to_write_requirements(files, cell):
    assert files.swap("IT:1 ES:2", cell).month() == EXPECTED


def test_days_off_runs_reserves_and_work(files):
    files.put(
        crew="Matricule,Jours de repos min,Max days in a row,Réserve\n007,10,6,non\n012,,,X\n",
        activities="crew,start,end,work\n007,08FEB27 0800,08FEB27 1600,yes\n",
    )
    month = files.month()
    assert "days off are counted from 2027-02-03 to 2027-02-20" in files.warnings
    assert (month.rules["days_off:007"].limit, month.rules["run:007"].limit) == (10, 6)
    assert [person.reserve for person in month.crew] == [False, True]
    assert month.activities[0].work
    february = Period(date(2027, 2, 1), date(2027, 2, 28))
    assert files.month(period=february).period == february


def test_activities_that_share_an_id_all_bind(files):
    days = "08FEB27 0000,09FEB27 0000"
    files.put(activities=f"id,crew,start,end\nVAC,007,{days}\nVAC,012,{days}\n,012,{days}\n")
    month = files.month()
    assert [activity.id for activity in month.activities] == ["VAC-007", "VAC-012", "A1"]


def test_all_problems_are_reported_at_once_and_each_only_once(files):
    files.swap("20:00", "90:00").swap("10:30,2", "10.30,two").swap(",,012", ",,12")
    lines = files.swap("2027-02-08 00:00", "soon").refusal().splitlines()
    places = sorted(line.removeprefix(str(files.folder))[1:].partition(": ")[0] for line in lines)
    assert places == [
        'activities.csv, row 2, column "start"',
        'crew.csv, row 2, column "min_credit"',
        'rotations.csv, row 2, column "credit"',
        'rotations.csv, row 2, column "seats"',
        'rotations.csv, row 3, column "assigned"',
    ]
    assert any('if it is "012", format the column as text' in line for line in lines)


def test_a_column_that_is_wrong_throughout_is_summed_up(files):
    rows = "".join(f"T{number},{SPAN}x\n" for number in range(100))
    lines = files.put(rotations=f"id,start,end,credit\n{rows}").refusal().splitlines()
    assert len(lines) == 21
    assert "80 more rows: 22, 23" in lines[-1]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("007,Zoé", "1.23457E+11,Zoé", "a rounded number"),
        ("007,Zoé", ",Zoé", "the id is missing"),
        ("IT ES", "CAT 3", "a number on its own"),
        ("IT:1 ES:2", "ES ES", "listed twice"),
        ("10:30,2", "10:30,2.5", "expected a whole number"),
        ("10:30,2", "10:30,about 2", "expected a whole number"),
        ("10:30,2", "10:30,0", "from 1 to 100"),
    ],
)
def test_wrong_cells_are_refused(files, old, new, cause):
    assert cause in files.swap(old, new).refusal()


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("IT:1", "IY:1", 'column "requires": nobody holds "IY"; did you mean "IT"?'),
        ("IT:1", "TI:1", 'did you mean "IT"?'),
        ("2,CDG", "2,CDF", 'nobody has the base "CDF"; did you mean "CDG"?'),
        ("Fictive,CDG", "Fictive,CGD", 'no rotation has the base "CGD"'),
        ("Fictive,CDG", "Fictive,", "so they may fly from any base"),
        ("IT ES", "First Aid", "read as two qualifications"),
        ("10:30", "105:30", "more than the rotation lasts"),
        ("85:00", "2040:00", "2,040:00 is very long"),
        ("12:00", "0:12", "0:12 is very short"),
        ("2027-02-08 00:00,2027", "2026-02-08 00:00,2026", "over two months from the other rows"),
        ("id,start,end,rest", "All times local\nid,start,end,rest", "are read in UTC"),
        (",,70:30", ",", "fewer cells than the header"),
    ],
)
def test_likely_mistakes_are_warned_of(files, old, new, warning):
    files.swap(old, new).month()
    assert warning in files.warnings


def test_positions_that_limit_nothing_are_warned_of(files):
    with_complement(files, "CA:1 FA:4,,").put(crew="id,name\n007,Zoé\n").month()
    assert "the crew have no position" in files.warnings


def test_a_crew_column_of_ids_is_not_taken_for_seats(files):
    files.put(rotations=f"Pairing,Report,Release,Credit,Crew\nT1,{SPAN},012\n")
    assert "could hold numbers of seats, or the ids" in files.refusal()
    assert files.month(columns={"rotations:Crew": "assigned"}).rotations[0].assigned == ("012",)


def test_a_doubled_activity_is_warned_of(files):
    files.put(more=CLEAN["activities"].replace("V1", "V2")).month()
    assert "its credit counts twice" in files.warnings


def test_a_header_under_a_title_of_header_words_is_no_person(tmp_path):
    (tmp_path / "crew.csv").write_text("Crew,Start,March 2027\nEmployee No\n11\n12\n")
    trips = "Pairing,Start,End,Credit\nK1,2027-03-03 06:00,2027-03-03 12:00,5:00\n"
    (tmp_path / "trips.csv").write_text(trips)
    month = import_tables([tmp_path], on_warning=lambda _: None)
    assert [person.id for person in month.crew] == ["11", "12"]
