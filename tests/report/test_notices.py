"""The record of a hand-out, and who must be told of what has changed since."""

import csv
import json
import random
from dataclasses import replace
from datetime import timedelta

import pytest
from openpyxl import load_workbook

import crewiis
from crewiis import Duty, InputError, Leg, Relaxation
from crewiis.cli.main import main
from crewiis.files.month.reader import month_from_dict
from crewiis.files.month.writer import month_to_dict
from crewiis.month.records import Grant
from crewiis.month.retiming import moved
from crewiis.report.handouts import write
from crewiis.report.handouts.notice_list import headline, write_list
from crewiis.report.handouts.notices import count_to_tell, who_to_tell
from crewiis.report.handouts.told import record_of
from crewiis.runtime.control import Stopped
from tests.builders import activity, at, month, person, rostered, rotation

OUT = Duty(at(4.5), at(4.75), [Leg(at(4.5 + 1 / 24), at(4.75), "1", "YUL", "LAX")])
BACK = Duty(at(5.625), at(5.875), [Leg(at(5.625 + 1 / 24), at(5.875), "2", "LAX", "YUL")])
WEST = rotation("W", 4.5, 5.875, duties=[OUT, BACK])


def published(given):
    return given.with_published(record_of(given, given.roster, at(-3)))


def west():
    crew = person("A", name="=Ann"), person("B"), person("C", reserve=True)
    standby = activity("S", "C", 3, 9, standby="home")
    trips = WEST, rotation("N", 1.25, 1.75), rotation("L", 10.25, 10.75)
    return published(
        month(crew, trips, [standby]).with_roster({"W": ["A"], "N": ["B"], "L": ["B"]})
    )


def with_trips(given, *trips, without=(), **teams):
    ids = {*without, *(trip.id for trip in trips)}
    kept = {trip: team for trip, team in given.roster.items() if trip not in without}
    rotations = [*(trip for trip in given.rotations if trip.id not in ids), *trips]
    return replace(given, rotations=rotations, roster=kept | teams)


def told(given):
    return [(n.person, n.kind, n.what, *n.details) for n in who_to_tell(given)]


def test_the_record_outlives_a_file_and_a_workbook(tmp_path):
    given = west()
    crewiis.save_month(given, tmp_path / "m.json")
    crewiis.export_workbook(given, tmp_path / "m.xlsx")
    for read in (
        crewiis.load_month(tmp_path / "m.json"),
        crewiis.import_tables([tmp_path / "m.xlsx"]),
    ):
        assert read.published == given.published
        assert who_to_tell(read) == []


def test_a_record_too_long_for_a_cell_outlives_a_workbook(tmp_path):
    trips = [replace(WEST, id=f"W{n}", name='a ,  "é" _x0041_ ' * 9) for n in range(300)]
    given = published(month([person("A")], trips).with_roster({t.id: ["A"] for t in trips}))
    crewiis.export_workbook(given, tmp_path / "m.xlsx")
    assert crewiis.import_tables([tmp_path / "m.xlsx"]).published == given.published


@pytest.mark.parametrize(
    ("key", "value"),
    [("legs", [[1, 2]]), ("legs", "x"), ("duties", [[9, 1]]), ("crew", "A"), ("end", "2020-01-01")],
)
def test_a_faulty_record_is_refused_by_its_place(key, value):
    document = json.loads(json.dumps(month_to_dict(west())))
    document["published"]["trips"][0][key] = value
    with pytest.raises(InputError, match=rf"published\.trips\[0\] \(W\)\.{key}"):
        month_from_dict(document)


def test_without_a_hand_out_there_is_no_list():
    assert count_to_tell(rostered()) == 0
    with pytest.raises(InputError, match="no hand-out"):
        who_to_tell(rostered())
    with pytest.raises(InputError, match="keeps no roster"):
        who_to_tell(west().with_roster(None))


def test_the_soonest_is_first_and_the_past_is_last():
    given = with_trips(west(), N=["A"], L=["A"], W=["B"])
    given = replace(given, frozen_until=at(2))
    assert [(n.person, n.kind, n.old or n.new, n.past) for n in who_to_tell(given)] == [
        (who, kind, [replace(trip, crew=(who,))], trip.id == "N")
        for who, kind, name in (
            *(("A", "loses", "W"), ("A", "gains", "L"), ("B", "gains", "W"), ("B", "loses", "L")),
            *(("A", "gains", "N"), ("B", "loses", "N")),
        )
        for trip in given.published.trips
        if trip.id == name
    ]
    assert headline(given, who_to_tell(given)) == (
        "2 people must be told of changes since the hand-out of 29 Dec 2026 00:00 UTC. "
        "2 changes are already past."
    )
    assert (count_to_tell(given), count_to_tell(replace(given, frozen_until=at(11)))) == (2, 0)


def test_a_retimed_leg_of_a_trip_under_way_is_not_past():
    back = replace(BACK, legs=[replace(BACK.legs[0], start=at(5.625 + 1.5 / 24))])
    given = replace(with_trips(west(), replace(WEST, duties=[OUT, back])), frozen_until=at(5))
    words = "Flight 2 LAX–YUL departs Wed 6 Jan 08:30 PST, was 08:00 PST"
    assert told(given) == [("A", "retimed", "W (YUL–LAX–YUL)", words)]
    assert [(n.at, n.past) for n in who_to_tell(given)] == [(BACK.legs[0].start, False)]


def test_an_earlier_report_at_a_layover_is_told():
    given = with_trips(west(), replace(WEST, duties=[OUT, replace(BACK, start=at(5.5))]))
    assert told(given)[0][3:] == ("Duty 2 report Wed 6 Jan 04:00 PST, was 07:00 PST",)


def test_a_trip_that_is_gone_is_cancelled_unless_its_flights_go_on():
    assert [row[:2] for row in told(with_trips(west(), without=["W"]))] == [("A", "cancelled")]
    first, second = (
        rotation("W1", 4.5, 4.75, duties=[OUT]),
        rotation("W2", 5.625, 5.875, duties=[BACK]),
    )
    assert told(with_trips(west(), first, second, without=["W"]))[0][1] == "loses"
    given = with_trips(west(), first, second, without=["W"], W1=["A"], W2=["B"])
    ann, bob = told(given)
    assert ann[:4] == ("A", "changed", "W1 (YUL–LAX)", "In place of W")
    assert "Flight 2 LAX–YUL removed: Wed 6 Jan 08:00 PST to 16:00 EST" in ann
    assert "Release Tue 5 Jan 10:00 PST, was Wed 6 Jan 16:00 EST" in ann
    assert bob[:2] == ("B", "gains")
    (whole,) = told(with_trips(west(), replace(first, id="W"), second, W2=["A"]))
    assert not any("removed" in words for words in whole)


def test_a_call_out_shortens_the_standby_and_is_no_new_one():
    given = with_trips(west(), W=["C"])
    rows = [row for row in told(given) if row[0] == "C"]
    assert [row[1] for row in rows] == ["gains", "changed"]
    assert rows[1][3:] == (
        "Now Mon 4 Jan 00:00 UTC to Tue 5 Jan 12:00 UTC",
        "Now Wed 6 Jan 21:00 UTC to Sat 9 Jan 24:00 UTC",
        "Was Mon 4 Jan 00:00 UTC to Sat 9 Jan 24:00 UTC",
    )
    back = with_trips(published(given), W=["A"])
    assert [row[1] for row in told(back) if row[0] == "C"] == ["loses", "changed"]


def test_activities_are_told_by_what_they_are_and_not_by_id():
    leave = activity("V", "A", 7, 9, kind="leave")
    given = replace(west(), activities=[*west().activities, leave])
    assert told(given) == [("A", "new", "Leave", "Fri 8 Jan 00:00 UTC to Sat 9 Jan 24:00 UTC")]
    given = published(given)
    assert told(replace(given, activities=[given.activities[0], replace(leave, id="X")])) == []
    assert told(given.relax(Relaxation("activity:V")))[0][:3] == ("A", "removed", "Leave")


def test_someone_who_has_left_is_still_named():
    given = replace(with_trips(west(), W=["B"]), crew=west().crew[1:])
    assert who_to_tell(given)[0].who == "=Ann (A), no longer in the month"


@pytest.mark.parametrize("seed", range(40))
def test_exactly_those_whose_trips_differ_are_listed(seed):
    def lines(given):
        trips = given.rotation_by_id
        return {p: {trips[t] for t, team in given.roster.items() if p in team} for p in "ABCDEF"}

    def teams(trips):
        return {t.id: rng.sample("ABCDEF", rng.randint(0, 2)) for t in trips}

    rng, base = random.Random(seed), replace(WEST, seats=2)
    trips = [replace(moved(base, timedelta(2 * n)), id=f"T{n}") for n in range(8)]
    before = published(month(map(person, "ABCDEF"), trips).with_roster(teams(trips)))
    gone, late, traded = rng.sample(trips, 3)
    late = moved(late, timedelta(minutes=rng.choice([0, 1, -600])))
    after = with_trips(before, late, without=[gone.id], **teams([traded]))
    expected = {p for p, line in lines(after).items() if line != lines(before)[p]}
    assert {notice.person for notice in who_to_tell(after)} == expected
    assert count_to_tell(after) == len(expected)


def test_an_exported_name_is_no_formula(tmp_path):
    given = with_trips(west(), W=["B"])
    for name in ("l.csv", "l.xlsx"):
        write_list(tmp_path / name, given, who_to_tell(given))
    rows = list(csv.reader((tmp_path / "l.csv").read_text("utf-8-sig").splitlines()))
    assert rows[1][:4] == ["2027-01-05 12:00", "A", "'=Ann", "Loses"]
    cell = load_workbook(tmp_path / "l.xlsx").active["C2"]
    assert (cell.value, cell.data_type) == ("=Ann", "s")


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(given, *flags):
        crewiis.save_month(given, "m.json")
        code = main(["roster", "m.json", "--time-limit", "600", *flags])
        said = capsys.readouterr()
        return code, json.loads(said.out) if "--json" in flags else said.out + said.err

    return run


def test_the_command_records_lists_and_hands_out_again(run, tmp_path):
    assert run(rostered(), "--who-to-tell")[0] == 2
    assert "This hand-out is not recorded" in run(rostered(), "--hand-out", "out")[1]
    assert run(rostered(), "--hand-out", "out", "-o", "k.json", "--json")[1]["hand_out"]["recorded"]
    given = with_trips(crewiis.load_month("k.json"), R3=["C"])
    assert (
        "\nC\n  - Gains: R3\n      Sat 9 Jan 00:00 UTC to 24:00 UTC"
        in run(given, "--who-to-tell")[1]
    )
    assert run(given, "--list", "l.pdf")[0] == 2
    code, answer = run(given, "--list", "l.csv", "--hand-out", "out", "-o", "k.json", "--json")
    assert (
        (code, answer["to_tell"]["people"]) == (0, answer["hand_out"]["written"]) == (0, ["A", "C"])
    )
    assert answer["to_tell"]["notices"][1]["new"] == [
        {"id": "R3", "start": "2027-01-09T00:00Z", "end": "2027-01-10T00:00Z"}
    ]
    assert (tmp_path / "l.csv").exists()
    assert who_to_tell(crewiis.load_month("k.json")) == []


def test_a_list_for_a_roster_that_is_not_saved_says_so(run):
    sick = replace(published(rostered()), activities=[activity("X", "A", 8, 9)])
    assert "a roster that is not saved" in run(sick, "--who-to-tell")[1]
    assert "not saved" not in run(sick, "--who-to-tell", "-o", "k.json")[1]


def test_only_a_hand_out_that_was_written_is_recorded(run, tmp_path, monkeypatch):
    def stop(*_):
        raise Stopped

    assert run(rostered(), "--hand-out", "out", "-o", "no/k.json")[0] == 2
    assert not (tmp_path / "out").exists()
    assert run(rostered(), "--hand-out", "m.json", "-o", "k.json")[0] == 2
    assert crewiis.load_month("k.json").published is None
    monkeypatch.setattr(write, "grid_bytes", stop)
    assert run(west(), "--hand-out", "out", "-o", "m.json")[0] == 3
    assert crewiis.load_month("m.json").published.at == at(-3)


def test_evening_out_warns_of_bids_only_without_grants(run):
    given = replace(rostered(), crew=[person("A", bid=["off 2027-01-06"]), *rostered().crew[1:]])
    assert "may undo an award" in run(given, "--even")[1]
    granted = replace(given, grants=[Grant("G", "A", "off 2027-01-06")])
    code, said = run(granted, "--even")
    assert (code, "may undo an award" in said) == (0, False)
