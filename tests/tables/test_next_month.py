"""Remembered options, and starting a month from the one before."""

import json
from dataclasses import replace
from datetime import date, timedelta

import pytest

from crewiis import check_roster, export_workbook, load_month, save_month
from crewiis.cli.main import main
from crewiis.files.month.next_month import standing_bid
from crewiis.files.month.reader import month_from_dict
from crewiis.files.month.writer import month_to_dict
from crewiis.files.tables.importer import start_next_month
from crewiis.files.tables.options import ImportOptions
from crewiis.month.duties import Duty, Leg, Limit
from crewiis.month.imported import Imported
from crewiis.month.month import Month
from crewiis.month.policy import Policy
from crewiis.month.records import Activity, Grant, Period, Person, Relaxation, Rotation
from crewiis.runtime.errors import InputError
from crewiis.workflows.trips import split_trip
from tests.tables.helpers import EXPECTED, Files, utc

FEBRUARY = Period(date(2027, 2, 1), date(2027, 2, 28))
PERIOD = ("--period", "2027-02-01", "2027-02-28")


def trip(name, start, days, credit):
    """Fly five hours on each day."""
    spans = [(start + timedelta(day), start + timedelta(day, hours=5)) for day in range(days)]
    duties = [Duty(*span, (Leg(*span),)) for span in spans]
    return Rotation(name, start, spans[-1][1], credit, 720, duties=duties)


LAST = Month(
    (
        Person("A", "Ann", "CDG", "FA", ("it",), 600, 5100, None, 6, bid=("off Sat, 2027-02-09",)),
        Person("B", "Bo", "CDG", "FA", (), 600, 2400, seniority=1, flown={"2027-01": 900}),
        Person("C", "Cy", "CDG", "FA", (), 600, 5100),
    ),
    (trip("T1", utc(27, 8), 4, 600), trip("T2", utc(24, 8), 5, 1500)),
    (Activity("A1", "C", utc(25), utc(3, month=3), "leave", 1200),),
    (Relaxation("max:A", 30),),
    period=FEBRUARY,
    policy=Policy(ceilings={"max": 60}),
    roster={"T1": ("A",), "T2": ("B",)},
    frozen_until=utc(26),
    grants=(Grant("G", "A", "off 2027-02-09"),),
)
AWAY = "crew,kind,start,end,credit\n"
MARCH = "id,start,end,credit\nM1,2027-03-02 09:00,2027-03-02 14:00,5:00\n"
MARCH += "M2,2027-03-20 09:00,2027-03-21 14:00,10:00\n"


@pytest.fixture
def march(files):
    return files.only("trips.csv", MARCH)


def started(files, last=LAST, **options):
    return start_next_month(last, files.write(), ImportOptions(**options), lambda _: None)


def run(files, *words, output="month.json"):
    paths = (*files.write(), "-o", files.folder / output, *words)
    code = main(["import", *map(str, paths)])
    return load_month(files.folder / output, lambda _: None) if code == 0 else code


def elsewhere(files):
    (files.folder / "later").mkdir()
    later = Files(files.folder / "later")
    later.contents = files.contents
    return later


def test_default_options_are_not_stored_and_others_raise_no_version(files):
    assert run(files).imported is None
    assert run(files, "--rest", "10:00").imported == Imported(rest=600)
    assert json.loads((files.folder / "month.json").read_bytes())["version"] == 2


def test_a_key_of_the_users_own_with_that_name_is_still_kept():
    own = month_from_dict(month_to_dict(EXPECTED) | {"imported": "Monday"}, lambda _: None)
    assert (own.imported, own.extra) == (None, {"imported": "Monday"})


def test_an_update_reads_as_the_import_did_unless_told_otherwise(files, capsys):
    files.swap(",9:00", ",").swap("10:30", "10.30").swap("kind", "Colour")
    old = run(files, *PERIOD, "--prorate", "--durations", "credit=h.mm", "--column", "Colour=kind")
    later, update = elsewhere(files), ("--update", files.folder / "month.json")
    same = run(later, *update)
    assert (same, same.imported, same.crew[0].min_credit) == (old, old.imported, 1071)
    assert "last import: 1 chosen column, 1 answer and prorate." in capsys.readouterr().out
    other = run(later, *update, "--forget", "prorate", "--durations", "hours")
    assert (other.crew[0].min_credit, other.rotations[0].credit) == (1200, 618)
    assert run(later, *update, "--forget", "all") == 2
    export_workbook(old, files.folder / "m.xlsx")
    assert run(later.only("m.xlsx", (files.folder / "m.xlsx").read_bytes()), *update) == old


def test_an_answer_about_a_file_holds_in_another_folder(files):
    files.swap("2027-02-08 00:00,2027-02-11 00:00", "2027-02-08,2027-02-11")
    old = files.month(answers={f"end_dates:{files.folder / 'activities.csv'}": "exclusive"})
    assert old.imported.answers == {"end_dates:activities.csv": "exclusive"}
    save_month(old, files.folder / "old.json")
    assert run(elsewhere(files), "--update", files.folder / "old.json") == EXPECTED


def test_an_update_from_the_flying_alone_keeps_the_crew_as_they_are(files):
    files.swap("ES,,70:30", "ES,0:00,70:30").swap(",9:00", ",")
    old = run(files, *PERIOD, "--min-credit", "30:00", "--prorate")
    files.only("rotations.csv", files.contents["rotations.csv"])
    assert run(files, "--update", files.folder / "month.json", output="new.json") == old


def test_a_remembered_option_that_is_unknown_is_named(files, capsys):
    save_month(replace(EXPECTED, imported=Imported(dates="ymd")), files.folder / "old.json")
    assert run(files, "--update", files.folder / "old.json") == 2
    assert 'imported, dates: expected dmy or mdy, got "ymd"' in capsys.readouterr().err


def test_the_flying_alone_makes_a_month_that_double_books_nobody(march):
    found = started(march)
    new = found.month
    assert (new.period, new.policy) == (Period(date(2027, 3, 1), date(2027, 3, 31)), LAST.policy)
    assert new.crew == (
        replace(LAST.crew[0], bid=("off Sat",)),
        replace(LAST.crew[1], flown={"2027-01": 900, "2027-02": 1500}),
        LAST.crew[2],
    )
    assert (new.relaxations, new.grants, new.roster, new.frozen_until) == ((), (), None, None)
    assert [(own.crew, own.kind, own.credit, own.rest, own.duties) for own in new.activities] == [
        ("C", "leave", 600, 0, ()),
        ("A", "carry-in", 600, 720, LAST.rotations[0].duties),
        ("B", "flown", 0, 720, LAST.rotations[1].duties),
    ]
    assert [who for who in "ABC" if not check_roster(new, {"M1": [who], "M2": ["B"]})] == ["B"]
    assert "1 relaxation and 1 awarded bid." in found.left


def test_runs_of_days_and_limits_look_back(march):
    last = replace(LAST, limits=(Limit("F7", "flight", 1500, days=7),))
    legs = "Pairing,Departure,Arrival,Flight,From,To,Credit\n"
    legs += "M1,2027-03-01T13:00Z,2027-03-01T15:00Z,1,CDG,LIS,2:00\n"
    march.only("legs.csv", f"{legs}M1,2027-03-01T16:00Z,2027-03-01T18:00Z,2,LIS,CDG,2:00\n")
    new = started(march, last, max_consecutive_days=5).month
    assert len(new.rotations[0].duties) == 1
    broken = {r.id for r in new.rules.values() if r.shortfall(new.tally({"M1": ["B"]}))}
    assert {"limit:F7:B", "run:B"} <= broken


@pytest.mark.parametrize(
    "tables",
    [
        {"trips": f"{MARCH}T1,2027-02-27 08:00,2027-03-02 13:00,11:00\n"},
        {"away": f"{AWAY}A,Carry-in,2027-02-27 08:00,2027-03-02 13:00,11:00\n"},
    ],
)
def test_a_carry_in_that_the_files_list_counts_once_and_outlives_updates(march, tables):
    save_month(LAST, march.folder / "last.json")
    new = run(march.put(**tables), "--after", march.folder / "last.json", "--whole-credit")
    [own] = new.activities_by_person["A"]
    assert (own.credit, own.duties, len(new.rotations)) == (660, LAST.rotations[0].duties, 2)
    assert run(march, "--update", march.folder / "month.json", output="again.json") == new


def test_the_second_part_of_a_split_trip_carries_only_its_own_credit(march):
    copies = [replace(trip(f"P-{day}", utc(day, 8), 4, 1200), pairing="P") for day in (3, 27)]
    copies[1] = replace(copies[1], credit=600)
    last = replace(LAST, rotations=copies, roster={"P-3": ("B",), "P-27": ("A",)})
    assert started(march, split_trip(last, "P-27", 1)).month.banked_credit("A") == 600


def test_leave_that_the_files_list_too_counts_once(march):
    march.put(away=f"{AWAY}C,LV,2027-03-01 00:00,2027-03-03 00:00,9:00\n")
    assert started(march).month.banked_credit("C") == 540


def test_a_crew_sheet_updates_the_crew_and_bids_do_not_replace_it(march):
    bids = started(march.put(bids="id,bid\nB,off Sun\n")).month
    assert [p.bid for p in bids.crew] == [("off Sat",), ("off Sun",), ()]
    del march.contents["bids.csv"]
    found = started(march.put(crew="id,base,max_credit\nA,CDG,80:00\nD,CDG,70:00\n"))
    assert found.month.crew[0] == replace(LAST.crew[0], max_credit=4800, bid=("off Sat",))
    assert found.carried[0] == "1 person of the crew. New: D. Gone: B and C."


def test_an_option_for_all_spares_those_with_terms_of_their_own(march):
    assert [p.max_credit for p in started(march, max_credit=4800).month.crew] == [4800, 2400, 4800]


@pytest.mark.parametrize("is_noted", [True, False])
def test_last_months_prorating_stays_behind(files, is_noted):
    files.swap(",9:00", ",").swap("ES,,70:30", "ES,20:00,70:30")
    last = files.month(period=FEBRUARY, prorate=True).with_roster({"T2": ["012"]})
    assert last.crew[0].min_credit == 1071
    files.only("trips.csv", MARCH)
    files.put(away="crew,kind,start,end\n012,leave,2027-03-01 00:00,2027-03-11 00:00\n")
    new = started(files, last if is_noted else replace(last, imported=None)).month
    assert [p.min_credit for p in new.crew] == [1200, 1200 * 21 // 31 if is_noted else 1200]


def test_only_bids_without_dates_or_pairings_stand():
    standing = "avoid starts Mon", "want lands LIS limit 2", "run 4"
    dated = "off 2027-02-01..2027-02-03", "want pairing T1", "avoid days > 2 and starts 2027-02-09"
    assert standing_bid((*dated, *standing)) == standing


def test_what_cannot_follow_is_refused(march):
    with pytest.raises(InputError, match="keeps no roster"):
        started(march, replace(LAST, roster=None, frozen_until=None))
    with pytest.raises(InputError, match="must start on 2027-03-01"):
        started(march, period=Period(date(2027, 3, 2), date(2027, 3, 31)))
    with pytest.raises(InputError, match="mostly outside 1–31 Mar 2027"):
        started(march.swap("-03-", "-04-"))


def test_the_command_keeps_last_month_safe(march, capsys):
    save_month(LAST, last := march.folder / "last.json")
    assert run(march, "--update", last) == 2
    assert "give --after" in capsys.readouterr().err
    assert run(march, "--after", last, output="last.json") == 2
    assert run(march, "--after", last, "--json").crew
    assert json.loads(capsys.readouterr().out)["after"]["carried"][0] == "3 people of the crew."
    assert load_month(last, lambda _: None) == LAST
