"""A fact that is stated twice is compared, and no row of flying is dropped unasked."""

from datetime import UTC, datetime

import pytest

from crewiis.cli.main import main
from crewiis.files.month.reader import load_month
from crewiis.files.tables import time_cells
from tests.tables.helpers import utc

LEGS = """Pairing,Date,Flight,From,To,STD,STA,{}
P1,2027-02-03,10,LHR,FRA,08:00,10:30,{}
P1,2027-02-03,11,FRA,LHR,12:00,12:40,{}
"""
PLAIN = LEGS.format("Remark", "", "")
SPAN = "Pairing,Start,End,Credit,{}\nT1,2027-02-03 06:00,2027-02-05 14:00,9:00,{}\n"
RANGE = "Pairing,Effective from,Effective to,Frequency,Report,TAFB,Credit,Ops\n"


@pytest.fixture
def flying(files):
    return lambda text: files.only("crew.csv", "Staff ID,Rank\n7,CA\n8,FO\n").put(trips=text)


def only_trip(files, **answers):
    (trip,) = files.month(answers=answers).rotations
    return trip


@pytest.mark.parametrize(
    "blocks", [("1:30", "1:40"), ("3:10", "3:10"), ("", "3:10"), ("1.5", "1.7h")]
)
def test_block_may_be_the_legs_own_or_a_total(flying, blocks):
    files = flying(LEGS.format("Block (decimal)", *blocks))
    assert only_trip(files).block == 190


def test_block_that_the_times_do_not_give_is_asked_about(flying):
    files = flying(LEGS.format("Block", "1:30", "1:40").replace("12:40", "00:00"))
    assert 'row 3, column "Block": "1:40" is not the 13:00' in files.refusal()
    assert only_trip(files, **{"trust:legs:Block": "times"}).block == 870
    trip = only_trip(files, **{"trust:legs:Block": "column"})
    assert (trip.block, trip.end) == (190, utc(3, 12, 55))
    assert "goes by the block time" in files.warnings


def test_a_rotations_block_is_compared_with_its_legs(flying):
    files = flying("Pairing,Credit,Block\nP1,5:00,4:10\n").put(legs=PLAIN)
    assert "is not the 3:10 that this pairing's legs" in files.refusal()
    assert only_trip(files, **{"trust:rotations:Block": "times"}).block == 190
    assert only_trip(files, **{"trust:rotations:Block": "column"}).block == 250


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("Report", "08:20", "0:20 after its duty's first departure"),
        ("Report", "2027-02-02 07:00", "25:00 before its duty's first departure"),
        ("Release", "12:10", "0:30 before its duty's last arrival"),
    ],
)
def test_report_and_release_lie_beside_the_legs(flying, header, cell, words):
    files = flying(LEGS.format(header, cell, cell))
    assert words in files.refusal()
    trip = only_trip(files, **{f"trust:legs:{header}": "times"})
    assert (trip.start, trip.end) == (utc(3, 7), utc(3, 12, 55))


def test_an_answer_that_one_row_can_not_follow_is_refused(flying):
    later = LEGS.format("Report", "2027-02-03 09:00", "").partition("\n")[2].replace("P1", "P2")
    files = flying(LEGS.format("Report", "01:00", "") + later)
    assert "can't be followed here" in files.refusal(answers={"trust:legs:Report": "column"})


def test_positioning_before_report_or_after_release_is_duty(flying):
    files = flying(LEGS.format("Report", "", "10:00").replace(",10,", ",LIMO,"))
    assert only_trip(files).start == utc(3, 8)
    files = flying(LEGS.format("Release", "10:00", "").replace(",11,", ",DH11,"))
    assert only_trip(files).end == utc(3, 12, 40)


@pytest.mark.parametrize(
    ("header", "right", "wrong"),
    [("TAFB", "56:00", "32:00"), ("Days", "3", "5"), ("Day of week", "Wed", "Thu")],
)
def test_lengths_and_weekdays_are_compared_with_the_dates(flying, header, right, wrong):
    assert only_trip(flying(SPAN.format(header, right))).end == utc(5, 14)
    files = flying(SPAN.format(header, wrong))
    assert f'--trust "rotations:{header}=times"' in files.refusal()
    assert only_trip(files, **{f"trust:rotations:{header}": "times"}).end == utc(5, 14)
    assert files.month(columns={header: "ignore"})


def test_the_time_away_can_give_the_end(flying):
    files = flying("Pairing,Date,Report,Release,TAFB,Credit\nT1,2027-02-03,0600,1400,31:00,9:00\n")
    assert "is not the 32:00" in files.refusal()
    assert only_trip(files, **{"trust:rotations:TAFB": "column"}).end == utc(4, 13)


def test_a_weekday_in_a_dates_cell_is_compared(flying):
    files = flying(SPAN.format("Base", "").replace("T1,", "T1,Wed "))
    assert only_trip(files).start == utc(3, 6)
    assert "3 Feb 2027, which is a Wednesday" in files.swap("Wed", "Tue").refusal()


def test_a_short_year_that_comes_first_is_not_taken_for_a_day(flying):
    files = flying(SPAN.format("Base", "").replace("2027", f"{datetime.now(UTC):%y}"))
    assert "seems to have its year first" in files.refusal()


def test_a_count_of_dates_is_compared(flying):
    files = flying(RANGE + "T1,2027-02-01,2027-02-14,Wed,06:00,8:00,5:00,2\n")
    assert len(files.month().rotations) == 2
    assert '"3" is not the 2 dates' in files.swap("5:00,2", "5:00,3").refusal()


def test_a_local_time_is_compared_with_utc(flying):
    text = LEGS.format("STD (local)", "08:00", "13:00").replace("STD,STA", "STD (UTC),STA (UTC)")
    files = flying(text)
    assert only_trip(files).block == 190
    assert "is not 12:00 UTC, which is 13:00 at FRA" in files.swap("13:00", "12:30").refusal()
    assert only_trip(files, **{"trust:legs:STD (local)": "column"}).block == 220


@pytest.mark.parametrize("flight", ["*10", "TAXI31", "PAX 10", "10DH", "DH-XA10"])
def test_a_known_mark_makes_a_deadhead(flying, flight):
    assert only_trip(flying(PLAIN.replace(",10,", f",{flight},"))).block == 100


def test_a_starred_origin_is_a_deadhead_from_that_station(flying):
    trip = only_trip(flying(PLAIN.replace("LHR,FRA", "*LHR,FRA")))
    assert (trip.block, trip.name) == (100, "LHR-FRA-LHR")


@pytest.mark.parametrize(("flight", "mark"), [("XA10D", "#D"), ("P10", "P#"), ("BUS", "BUS")])
def test_an_unknown_mark_is_asked_about(flying, flight, mark):
    files = flying(PLAIN.replace(",10,", f",{flight},"))
    assert f'--code "{mark}=deadhead"' in files.refusal()
    assert only_trip(files, **{f"code:{mark}": "deadhead"}).block == 100
    assert only_trip(files, **{f"code:{mark}": "flight"}).block == 190


@pytest.mark.parametrize("airline", ["XA", "XA ", "U2", "9W", "XAB", "F"])
def test_an_airlines_prefix_is_no_mark(flying, airline):
    assert only_trip(flying(PLAIN.replace("03,1", f"03,{airline}1"))).block == 190


@pytest.mark.parametrize("text", [PLAIN, PLAIN.replace("LHR", "MUC").replace("12:40", "13:00")])
def test_legs_that_prove_local_give_the_month_their_zone(flying, text):
    assert flying(text).month().timezone == ("Europe/London" if "LHR" in text else "Europe/Berlin")


@pytest.mark.parametrize("numbers", [("", "2", "3"), ("1", "", "3"), ("1", "2", ""), ("1", "", "")])
def test_an_empty_duty_number_splits_no_pairing(flying, numbers):
    rows = (
        f"T1,{n},2027-02-0{d} 07:00,2027-02-0{d} 13:00,4:00\n" for d, n in enumerate(numbers, 1)
    )
    assert (
        len(only_trip(flying("Pairing,Duty,Report,Release,Credit\n" + "".join(rows))).duties) == 3
    )


@pytest.mark.parametrize("row", ["P2,2027-02-04,,LHR,FRA,,,", "P2,,,,,,,", "P1,2027-02-09,,,,,,"])
def test_a_row_of_flying_with_no_times_is_asked_about(flying, row):
    files = flying(f"{PLAIN}{row}\n")
    assert "row 4: this row has no time" in files.refusal()
    assert only_trip(files, **{"untimed:trips.csv": "ignore"}).id == "P1"


def test_a_heading_row_names_the_legs_below_it(flying):
    below = PLAIN.partition("\n")[2].replace("P1", "").replace("-03", "-04")
    month = flying(f"{PLAIN}P2,,,,,,,\n{below}").month()
    assert [trip.id for trip in month.rotations] == ["P1", "P2"]


def test_a_range_with_no_operating_day_is_asked_about(flying):
    files = flying(RANGE + "T1,2027-02-01,2027-02-02,Wed,06:00,8:00,5:00,\n")
    assert '--untimed "trips.csv=ignore"' in files.refusal()


@pytest.mark.parametrize("text", [PLAIN, SPAN.format("Base", "")])
def test_a_header_alone_is_refused(flying, text):
    assert "it has no rows" in flying(text.partition("\n")[0]).refusal()


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("ONLY ON WED", [2]),
        ("Mondays and Fridays only", [0, 4]),
        ("tous les mardis", [1]),
        ("not on Sun", [0, 1, 2, 3, 4, 5]),
        ("weekdays only", [0, 1, 2, 3, 4]),
    ],
)
def test_weekdays_in_a_phrase(cell, days):
    assert time_cells.read(cell) == days


def test_block_stands_in_for_credit(flying):
    files = flying(SPAN.format("Base", "").replace("Credit", "Block hours"))
    assert only_trip(files).credit == 540
    assert "no column gives credit" in files.warnings


def test_a_persons_flights_under_other_headers(flying):
    past = "Crew ID,Flt,Flight Date UTC,Dep Loc,Arv Date UTC,Arv Loc\n"
    past += "7,10,30 Jan 2027 0700,BOS,30 Jan 2027 0800,JFK\n"
    (flown,) = flying(SPAN.format("Base", "")).put(past=past).month().activities
    assert (flown.crew, flown.duties[0].legs[0].end) == ("7", utc(30, 8, month=1))


def test_a_persons_flights_under_unknown_headers_are_not_dropped(flying):
    past = "Crew ID,Fleet,Vertrek,Aankomst\n7,737,30 Jan 2027 0700,30 Jan 2027 0800\n"
    files = flying(SPAN.format("Base", "")).put(past=past)
    assert '"Vertrek" and "Aankomst" are not understood' in files.refusal()
    assert files.month(columns={"Vertrek": "start", "Aankomst": "end"}).activities
    assert not files.month(tables={"past.csv": "details"}).activities


def test_the_flags_are_remembered(flying, tmp_path):
    paths = list(map(str, flying(LEGS.format("Block", "1:30", "1:20") + "P2,,,,,,,\n").write()))
    first, second = str(tmp_path / "a.json"), str(tmp_path / "b.json")
    flags = "--trust", "legs:Block=column", "--untimed", "trips.csv=ignore"
    assert main(["import", *paths, "-o", first, *flags]) == 0
    assert main(["import", *paths, "-o", second, "--update", first]) == 0
    assert load_month(second).rotations[0].block == 170
