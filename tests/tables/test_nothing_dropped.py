"""No column, row or person that could bear on the verdict is dropped without a question."""

import json
from datetime import date

import pytest

from crewiis.cli.main import main
from crewiis.files.month.reader import load_month
from crewiis.files.tables.importer import TableSource
from crewiis.files.tables.options import ImportOptions
from crewiis.runtime.control import Control
from tests.tables.helpers import Files, workbook

TRIP = "T1,2027-05-04 08:00,2027-05-04 16:00,6:00"
LATER = "T2,2027-05-20 08:00,2027-05-20 16:00,6:00"
DAYS = ",".join(map(str, range(1, 31)))


def trips(header="", cells="", rows=(TRIP,)):
    return f"Pairing,Start,End,Credit,{header}\n" + "".join(f"{row},{cells}\n" for row in rows)


@pytest.fixture
def small(tmp_path):
    return Files(tmp_path).only("crew.csv", "ID\n71\n72\n").put(trips=trips())


def attempt(files, **options):
    return TableSource(files.write()).attempt(ImportOptions(**options), Control(None))


def asked(files):
    return {question.key: list(question.readings) for question in attempt(files).questions}


@pytest.mark.parametrize("cell", ["P101P202", "P101 P202", "P1:1 P2:2"])
def test_positions_with_digits_have_their_counts(small, cell):
    month = small.put(trips=trips("Complement", cell)).month()
    assert [(trip.position, trip.seats) for trip in month.rotations] == [("P1", 1), ("P2", 2)]


def test_a_complement_that_cannot_be_parted_is_not_one_seat(small):
    assert "head counts" in small.put(trips=trips("Complement", "P111P212")).refusal()


@pytest.mark.parametrize("cell", ["IT02 ES01", "IT2 ES1", "IT02ES01", "2IT 1ES", "it-2, ES"])
def test_counts_joined_to_languages(small, cell):
    small.put(crew="ID,Languages\n71,IT ES\n", trips=trips("Seats,Languages", f'3,"{cell}"'))
    assert small.month().rotations[0].requires == {"IT": 2, "ES": 1}


def test_a_code_with_a_digit_stays_whole(small):
    small.put(crew="ID,Skills\n71,CAT3 L1 L\n", trips=trips("Requires", "CAT2 L1"))
    assert small.month().rotations[0].requires == {"CAT2": 1, "L1": 1}


@pytest.mark.parametrize(
    ("crew", "flying", "key", "field"),
    [
        (("", ""), ("Besatzung", "CA1FO1"), "rotations:Besatzung", "seats"),
        (("", ""), ("Compl", "2"), "rotations:Compl", "seats"),
        (("", ""), ("Nb PNC", "4"), "rotations:Nb PNC", "seats"),
        (("", ""), ("CA,PU", "1,2"), "rotations:PU", "heads"),
        (("Line/Rsv", "B"), ("", ""), "crew:Line/Rsv", "reserve"),
        (("", ""), ("Captain", "71"), "rotations:Captain", "assigned"),
        (("Standort", "GRZ"), ("Base", "GRZ"), "crew:Standort", "base"),
        (("Rank", "PU"), ("Funktion", "PU"), "rotations:Funktion", "position"),
        (("Idiomas", "IT ES"), ("Requires", "IT"), "crew:Idiomas", "qualifications"),
        (("Turno", "SBY"), ("", ""), "crew:Turno", "reserve"),
        (("Bereitschaft", "Y"), ("", ""), "crew:Bereitschaft", "reserve"),
        (("Horas", "91:30"), ("", ""), "crew:Horas", "flown"),
    ],
)
def test_a_column_is_asked_about_for_its_values(small, crew, flying, key, field):
    small.put(crew="ID,Name,{}\n71,Ida,{}\n".format(*crew), trips=trips(*flying))
    assert field in asked(small)[f"column:{key}"]


def test_marks_beside_activities_may_say_which_are_work(small):
    small.put(ground="Staff ID,Start,End,Dienst\n71,2027-05-01 08:00,2027-05-01 16:00,1\n")
    assert asked(small) == {"column:activities:Dienst": ["work", "ignore"]}
    small.swap("Dienst", "Art").swap("16:00,1", "16:00,Schulung")
    assert asked(small) == {"column:activities:Art": ["kind", "ignore"]}


def test_a_column_for_each_position(small):
    small.put(crew="ID,Captain,FirstOfficer\n71,Y,Y\n72,,Y\n", trips=trips("Seats", "CA1FO1"))
    held = [(person.position, person.other_positions) for person in small.month().crew]
    assert held == [("CA", ("FO",)), ("FO", ())]
    assert "row 3: no column of a position says yes" in small.swap("72,,Y", "72,,").refusal()


def test_reserves_are_known_by_their_values_or_asked_about(small):
    small.put(crew="ID,Name,Holds\n71,Ida,RSV\n72,Jon,Line\n")
    assert [person.reserve for person in small.month().crew] == [True, False]
    small.put(crew="ID,Reserve\n71,Pool\n72,no\n")
    assert asked(small) == {"value:Reserve:Pool": ["yes", "no"]}
    assert small.month(answers={"value:reserve:POOL": "yes"}).crew[0].reserve


def test_items_of_a_list_are_mapped_and_a_wrong_header_is_told(small):
    small.put(crew="ID,Languages\n71,ITA ES old\n")
    answers = {"value:Languages:ITA": "IT", "value:Languages:old": "", "value:Lingos:A": "B"}
    assert small.month(answers=answers).crew[0].qualifications == ("IT", "ES")
    assert '"Lingos:A" names no column' in small.warnings


def test_seniority_zero_is_none(small):
    small.put(crew="ID,Seniority\n71,0\n72,1\n")
    assert [person.seniority for person in small.month().crew] == [None, 1]
    assert "0 is read as no seniority" in small.warnings


@pytest.mark.parametrize(
    "title",
    [
        "01/04/2027-30/04/2027",
        "04/01/27 to 04/30/27",
        "01APR-30APR",
        "01/04 - 30/04",
        "20270401-20270430",
        "1-30 Apr 2027",
        "Avril 2027",
        "2027-04",
        "Plan for April",
    ],
)
def test_a_grid_of_another_month_is_asked_about(small, title):
    small.put(grid=f"{title}\nID,{DAYS}\n71,,VAC{',' * 28}\n")
    assert asked(small) == {"grid_month:grid.csv": ["own", "flying"]}
    for answer, month in (("own", 4), ("flying", 5)):
        (leave,) = small.month(answers={"grid_month:grid.csv": answer}).activities
        assert leave.start.date() == date(2027, month, 2)


def test_a_grid_says_its_month_by_weekdays_but_not_by_when_it_was_printed(small):
    small.put(grid="ID,1,2,3\n,Thu,Fri,Sat\n71,,VAC,\n")
    assert list(asked(small)) == ["grid_month:grid.csv"]
    small.put(grid="Printed 1 Apr 2027\nID,1,2,3\n,Sat,Sun,Mon\n71,,VAC,\n")
    assert small.month().activities[0].start.date() == date(2027, 5, 2)


@pytest.mark.parametrize(
    "header",
    [
        "ID,Name,Past,Past\n,,7 days,365 days\n,,Block,Block",
        ",,Past,Past\n,,7 days,365 days\nID,Name,Block,Block",
    ],
)
def test_a_header_of_three_rows(small, header):
    small.put(crew=f"{header}\n71,Ida,20:00,800:00\n")
    assert list(asked(small)) == ["flown:Past 7 days Block", "flown:Past 365 days Block"]


@pytest.mark.parametrize("units", ["-,-,min", "---,---,(min)", ",,minutes"])
def test_a_row_of_units_is_part_of_the_header(small, units):
    small.put(crew=f"ID,Name,Max credit\n{units}\n71,Ida,90\n-,-,-\n")
    assert [(person.id, person.max_credit) for person in small.month().crew] == [("71", 90)]


@pytest.mark.parametrize("blank", ["", "-"])
def test_a_first_row_without_an_id_is_no_header(small, blank):
    assert "the id is missing" in small.put(crew=f"ID,Name\n{blank},Ida\n72,Jon\n").refusal()


def test_people_whom_the_crew_list_lacks(small):
    small.put(grid="ID,Name,1,2,3\n71,Ida,,,\n73,Kit,VAC,,\n")
    assert asked(small) == {"unlisted:grid.csv": ["add", "ignore"]}
    month = small.month(answers={"unlisted:grid.csv": "add"})
    assert (month.crew[2].name, month.activities[0].crew) == ("Kit", "73")
    (gone,) = attempt(small, answers={"unlisted:grid.csv": "ignore"}).left_out
    assert (gone.what, gone.names) == ("person", ("73",))


def test_a_last_row_that_may_be_a_person(small):
    small.put(crew="ID,Name,Base\n71,Ida,GRZ\n72,Jon,GRZ\n\nKIT,Kit,\n")
    assert asked(small) == {"row:crew.csv:KIT": ["read", "ignore"]}
    assert len(small.month(answers={"row:crew.csv:KIT": "read"}).crew) == 3


@pytest.mark.parametrize(
    "header",
    [
        "Staff ID,Qualification,From,To",
        "ID,Qualification,Valid from,Valid to",
        "Staff ID,Code,Start date,End date",
        "Matricule,Langue,Du,Au",
    ],
)
def test_qualifications_with_first_and_last_days(small, header):
    rows = (
        "71,IT,2026-01-01,2027-05-10\n71,IT,2027-05-11,2028-05-10\n71,ES,2025-01-01,\n"
        "72,ES,2026-01-01,2027-05-10\n72,IT,2027-07-01,2028-07-01\n"
    )
    month = small.put(side=f"{header}\n{rows}", trips=trips("Requires", "IT ES", (TRIP, LATER)))
    month = month.month()
    assert not month.activities
    assert [(person.qualifications, person.expires) for person in month.crew] == [
        (("IT", "ES"), {"IT": date(2028, 5, 10)}),
        (("ES",), {"ES": date(2027, 5, 10)}),
    ]


def test_a_qualification_that_starts_midway_is_asked_about(small):
    small.put(
        side="Staff ID,Qualification,From,To\n71,IT,2027-05-10,2028-05-10\n",
        trips=trips("Requires", "IT", (TRIP, LATER)),
    )
    (key,) = asked(small)
    assert small.month(answers={key: "held"}).crew[0].qualifications == ("IT",)
    assert small.month(answers={key: "ignore"}).crew[0].qualifications == ()


def test_a_course_of_days_is_not_a_qualification(small):
    small.put(side="Staff ID,Qualification,From,To\n71,IT,2027-05-03,2027-05-05\n")
    assert "column:activities:Qualification" in asked(small)


def test_a_hidden_sheet_is_listed(small):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    small.contents["more.xlsx"] = workbook(
        {"Bids": [["ID", "Bid"], ["71", "off Sat"]], "Old": [["a"]]}, hide
    )
    assert [(own.what, own.names) for own in attempt(small).left_out] == [("sheet", ("Old",))]


def test_the_command_lists_what_is_left_out_and_remembers_values(small, tmp_path, capsys):
    crew = "ID,Reserve,Locker,Bid\n71,Pool,a1,wnat\nTotal,,,\n"
    paths = list(map(str, small.put(crew=crew, memo="a,b\n1,2\n").write()))
    first, second = str(tmp_path / "first.json"), str(tmp_path / "second.json")
    flags = ["--value", "Reserve:Pool=yes", "--table", "memo.csv=ignore", "--json"]
    assert main(["import", *paths, "-o", first, *flags]) == 0
    listed = json.loads(capsys.readouterr().out)["left_out"]
    assert {own["what"] for own in listed} == {"sheet", "column", "row", "bid line"}
    assert main(["import", *paths, "-o", second, "--update", first]) == 0
    assert load_month(second, lambda _: None).crew[0].reserve
