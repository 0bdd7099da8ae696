"""Exports that are not a row a rotation: legs, duties, ranges, grids and side tables."""

from datetime import date

import pytest

from crewiis.month.records import Breaks, Period
from tests.tables.helpers import clean_workbook, rezipped, rows_of, utc, workbook

FEBRUARY = Period(date(2027, 2, 1), date(2027, 2, 28))
TRIP = "2027-02-03 06:00,2027-02-05 14:00,18:00"
LEGS = {
    "dated": """Pairing,Duty,Flight,DH,From,To,Departure (local),Arrival (local)
P1,1,10,,BOS,ORD,2027-02-03 08:00,2027-02-03 09:30
P1,1,11,,ORD,LAX,2027-02-03 11:00,2027-02-03 13:30
P1,2,12,Y,LAX,DEN,2027-02-04 19:00,2027-02-04 22:15
P1,2,13,,DEN,BOS,2027-02-04 23:30,2027-02-05 05:30
""",
    "by day, with blanks": """Trip,Date,Day,Flt,Dep,STD,Arr,STA,Blk
P1,03FEB27,1,10,BOS,0800,ORD,0930,2:30
,,,11,ORD,1100,LAX,1330,4:30
,,2,DH12,LAX,1900,DEN,2215,2:15
,,,13,DEN,2330,BOS,0530,4:00
""",
    "in UTC, unnumbered": """Seq,Flight Date,Flight No,Type,Origin,Dest,STD (UTC),STA (UTC)
P1,2027-02-03,10,OP,BOS,ORD,13:00,15:30
P1,2027-02-03,11,OP,ORD,LAX,17:00,21:30
P1,2027-02-05,12,DH,LAX,DEN,03:00,05:15
P1,2027-02-05,13,OP,DEN,BOS,06:30,10:30
""",
}


@pytest.fixture
def bare(files):
    return files.only("crew.csv", "Staff ID,Rank\n7,CA\n8,FO\n").put(
        trips=f"Pairing,Start,End,Credit\nT1,{TRIP}\n"
    )


@pytest.mark.parametrize("form", LEGS)
def test_legs_make_one_rotation_with_duties(bare, form):
    (trip,) = bare.put(trips=LEGS[form]).month(timezone="America/New_York").rotations
    assert (trip.start, trip.end, trip.block, trip.credit) == (utc(3, 12), utc(5, 10, 45), 660, 660)
    assert [[leg.deadhead for leg in d.legs] for d in trip.duties] == [
        [False, False],
        [True, False],
    ]
    assert all(word in bare.warnings for word in ("--brief", "--debrief", "no credit is given"))


def test_overlapping_copies_of_a_pairing_are_told_apart(bare):
    rows = [
        f"P1,{duty},{duty}0,{way},2027-02-0{day + duty} {duty}0:00Z,2027-02-0{day + duty}"
        f" {duty}2:00Z,9:00"
        for day in (1, 2, 3)
        for duty, way in ((1, "BOS,ORD"), (2, "ORD,BOS"))
    ]
    bare.put(trips="\n".join(["Pairing,Duty,Flight,From,To,Departure,Arrival,Credit", *rows]))
    found = [(t.id, t.pairing, len(t.duties), t.credit) for t in bare.month().rotations]
    assert found == [(f"P1-0{day}FEB", "P1", 2, 540) for day in (2, 3, 4)]


def test_legs_join_their_rotations_and_credit_is_split_by_them(bare):
    bare.put(trips="Pairing,Credit,Complement\nP1,22:00,C1F1\n", legs=LEGS["dated"])
    month = bare.month(period=Period(date(2027, 1, 4), date(2027, 2, 3)), limits="far117")
    assert [(t.id, t.credit, t.block) for t in month.rotations] == [
        ("P1-CA", 840, 420),
        ("P1-FO", 840, 420),
    ]
    assert month.timezone == "America/New_York"
    assert month.limits


@pytest.mark.parametrize(("credit", "total"), [("4:30", 540), ("11:00", 660)])
def test_duty_rows_make_one_rotation(bare, credit, total):
    rows = (f"T1,{n},2027-02-0{n} 07:00,2027-02-0{n} 13:00,{credit}\n" for n in (1, 2))
    (trip,) = (
        bare.put(trips="Pairing,Duty,Report,Release,Credit\n" + "".join(rows)).month().rotations
    )
    assert (len(trip.duties), trip.credit, trip.end) == (2, total, utc(2, 13))


@pytest.mark.parametrize(
    ("headers", "cells"),
    [("TAFB", "40:03"), ("Days,Release", "2,2203"), ("Release,Days,TAFB", "2203,2,40:03")],
)
def test_a_length_gives_the_end(bare, headers, cells):
    bare.put(trips=f"Pairing,Date,Report,Credit,{headers}\nT1,2027-02-03,0600,9:00,{cells}\n")
    assert bare.month().rotations[0].end == utc(4, 22, 3)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Effective from,Effective to,Frequency", "01FEB27,09FEB27,1.3...."),
        ("From,To,Days", "2027-02-01,2027-02-09,Mon Wed"),
        ("Effective,DOW,Except", "01FEB27-10FEB27,M-W----,10FEB27"),
        ("Operating dates", "01FEB27 03FEB27 08FEB27"),
    ],
)
def test_a_range_with_weekdays_makes_dated_copies(bare, headers, cells):
    bare.put(trips=f"Pairing,{headers},Report,TAFB,Credit\nT1,{cells},06:00,30:00,9:00\n")
    found = [(trip.start, trip.end) for trip in bare.month().rotations]
    assert found == [(utc(day, 6), utc(day + 1, 12)) for day in (1, 3, 8)]


def test_a_grid_gives_absences_and_a_joined_column_is_split(bare):
    grid = "ID,Base/AC/Pos,01,02,03,04,05\n7,BOS 737 F/O,AL,AL,,SIM,R\n"
    assert '--code "R=free"' in bare.put(crew=grid).refusal()
    month = bare.month(answers={"code:R": "free"})
    assert [(p.base, p.fleets, p.position) for p in month.crew] == [("BOS", ("737",), "F/O")]
    found = [(a.kind, a.start, a.end, a.work) for a in month.activities]
    assert found == [("AL", utc(1), utc(3), False), ("SIM", utc(4), utc(5), True)]


def test_a_cell_merged_across_a_grid_covers_its_days(bare):
    rows = rows_of("Staff ID,1,2,3,4\n7,VAC,,,\n")
    bare.contents["g.xlsx"] = workbook({"Plan": rows}, lambda b: b["Plan"].merge_cells("B2:D2"))
    assert [(a.start, a.end) for a in bare.month().activities] == [(utc(1), utc(4))]


def test_side_tables_are_joined_by_id(bare):
    bare.put(
        quals="Staff ID,Qualification,Valid until\n7,cat3,30JAN27\n7,JA,\n99,JA,\n",
        bids='Staff ID,Seniority,Line,Bid\n8,1,2,avoid days > 3\n8,1,1,"off Sat, Sun"\n7,2,,\n',
        more="Staff ID,Breaks,Block YTD\n7,2 x 3 days,950:00\n",
        past="Staff ID,Date,Block\n8,30JAN27,6:10\n8,31JAN27,0:00\n",
    )
    assert '--flown "Block YTD=1000:00"' in bare.refusal()
    month = bare.month(answers={"flown:": "1000:00", "unlisted:quals.csv": "ignore"})
    first, second = month.crew
    assert (first.qualifications, first.expires) == (("CAT3", "JA"), {"CAT3": date(2027, 1, 30)})
    assert (first.max_block, first.breaks) == (3000, Breaks(3, 2))
    assert (second.seniority, second.bid) == (1, ("off Sat, Sun", "avoid days > 3"))
    ((start, end),) = (s for a in month.activities for d in a.duties for s in d.counted("flight"))
    assert end - start == 370


@pytest.mark.parametrize("cells", ["Bid 1,Bid 2\n7,off Sat,run 4", "Bid\n7,off Sat; run 4"])
def test_bids_on_one_row(bare, cells):
    assert bare.put(bids=f"Staff ID,{cells}\n").month().crew[0].bid == ("off Sat", "run 4")


@pytest.mark.parametrize(
    ("headers", "cells"), [("Complement", "CA01FO01"), ("Position", "C1F1"), ("CA,FO", "1,1")]
)
def test_complements_fleets_and_second_ranks(bare, headers, cells):
    bare.put(
        crew="ID,Rank,Fleet\n7,CA/FO,B737\n8,FO,787\n",
        trips=f"Pairing,Start,End,Credit,Equipment,{headers}\nT1,{TRIP},737,{cells}\n",
    )
    month = bare.month()
    assert {t.position: month.eligible(t) for t in month.rotations} == {"CA": ("7",), "FO": ("7",)}


def test_a_footer_is_nobody(bare):
    bare.put(crew="ID,Name,Rank\n7,A,CA\nSelection\nRanks,: all\nRun by planner,,Page 1 of 1\n")
    assert [person.id for person in bare.month().crew] == ["7"]


def test_a_date_without_a_year_and_a_dotted_time(bare):
    bare.put(sick="Staff ID,Code,Date,Start time,End\n7,SICK,06FEB,05.15,07FEB 11:00\n")
    assert [(a.start, a.end) for a in bare.month().activities] == [(utc(6, 5, 15), utc(7, 11))]


def test_limits_for_all_and_prorating(bare):
    bare.put(leave="Staff ID,From,Last day\n7,2027-02-08,2027-02-21\n")
    given = {"period": FEBRUARY, "min_credit": 4000, "min_days_off": 10, "rest": 600}
    assert bare.month(**given).rotations[0].rest == 600
    assert "--prorate" in bare.warnings
    crew = bare.month(**given, prorate=True).crew
    assert [(p.min_credit, p.min_days_off) for p in crew] == [(2000, 19), (4000, 10)]


def test_only_columns_that_could_matter_are_asked_about(bare):
    bare.put(crew="ID,Email,Hired,Status\n7,a@example.org,2001-01-01,Active\n").month()
    assert '--column "crew:Status=ignore"' in bare.swap("Active", "Inactive").refusal()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("<!DOCTYPE html><html>", "a web page"),
        (
            "Flight,From,To,STD,STA\n1,BOS,ORD,2027-02-03 08:00,2027-02-03 09:00\n",
            "not the pairings",
        ),
    ],
)
def test_a_file_is_named_for_what_it_is(bare, content, words):
    assert words in bare.put(trips=content).refusal()


def test_strict_cells_and_formulas_that_were_never_calculated(files):
    def with_maximum(cell):
        book = clean_workbook(crew=[["id", "max_credit"], ["007", 77], ["012"]])
        old = b'<c r="B2" t="n"><v>77</v></c>'
        return files.only("m.xlsx", rezipped(book, lambda _, xml: xml.replace(old, cell)))

    strict = b'<c r="B2" t="d"><v>PT84H59M59.99999S</v></c>'
    assert with_maximum(strict).month().crew[0].max_credit == 5100
    assert "never calculated" in with_maximum(b'<c r="B2"><f>1+1</f><v>0</v></c>').refusal()


def test_what_only_resembles_a_new_shape_is_read_as_before(bare):
    rows = (f"T1,2027-02-0{n} 06:00,2027-02-0{n} 14:00,8:00,10{n},{n + 5},7.30\n" for n in (3, 4))
    bare.put(trips="Pairing,Start,End,Credit,Flight,Duty,Block\n" + "".join(rows))
    month = bare.put(crew="ID,Name,Rank,Phone\nann,A,CA,1\n\nde la O,B,CA,\n").month()
    assert [trip.id for trip in month.rotations] == ["T1-03FEB", "T1-04FEB"]
    assert len(month.crew) == 2


def test_a_recent_total_is_spread_before_the_period(bare):
    bare.put(hours="Staff ID,Block last 28 days\n7,80:05\n")
    (flown,) = bare.month(period=FEBRUARY, answers={"flown:": "spread"}).activities
    assert sum(b - a for duty in flown.duties for a, b in duty.counted("flight")) == 4805
    assert utc(4, month=1) < flown.start < flown.end < utc(1)


def test_a_grid_of_some_people_adds_to_a_plainer_list_of_all(bare):
    month = bare.put(plan="Days\nID,Base/AC/Pos,03,01,02\n7.0,BOS 737 CA,,,VAC\n").month()
    assert [(person.id, person.base) for person in month.crew] == [("7", "BOS"), ("8", "")]
    assert [(a.crew, a.start) for a in month.activities] == [("7", utc(2))]


def test_a_persons_legs_count_beside_a_column_of_block(bare):
    headers = "Staff ID,Date,Flight,From,To,STD (UTC),STA (UTC),Block"
    bare.put(past=f"{headers}\n7,2027-01-30,10,BOS,JFK,08:00,09:00,1:00\n")
    assert [(a.crew, a.kind) for a in bare.month().activities] == [("7", "flown")]
