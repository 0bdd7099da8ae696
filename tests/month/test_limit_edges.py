"""Each paragraph between pairings, a minute to either side of its edge."""

import json
from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

import crewiis
from crewiis import Activity, Duty, Leg, Month, Period, Person, Rotation
from crewiis.charts.timeline.month_lanes import _owed_bars
from crewiis.cli.main import main
from crewiis.month.limits.coverage import coverage, unchecked_line
from crewiis.month.limits.sets import LIMIT_SETS, with_limit_set, with_limits
from crewiis.month.value_types import find_zone

HOMES = {"far117": "JFK", "far121-cabin": "JFK", "easa": "FRA", "car700": "YYZ"}
ZONES = {"JFK": "America/New_York", "FRA": "Europe/Berlin", "YYZ": "America/Toronto"}
JUNE = Period(date(2027, 6, 1), date(2027, 6, 30))


def item(text, home, later):
    """Read duties such as "10 06:00 10 18:00 LAX; ...". A time with + or - moves by `later`."""
    duties, here = [], home
    for words in map(str.split, text.split(";")):
        start, end = (
            datetime(
                2027, 5, 31, *map(int, clock.rstrip("+-").split(":")), tzinfo=find_zone(ZONES[home])
            )
            + timedelta(int(day), minutes=later * {"+": 1, "-": -1}.get(clock[-1], 0))
            for day, clock in (words[:2], words[2:4])
        )
        there = (words[4:] or [home])[0]
        duties.append(Duty(start, end, (Leg(start, end, "1", here, there),)))
        here = there
    return duties


def pilot(name, *texts, later=0, **fields):
    """Make a month for one pilot. A text that begins with a word is an activity of that kind."""
    trips, own = [], []
    for number, text in enumerate(texts):
        kind, _, rest = text.partition(" ") if text[0].isalpha() else ("", "", text)
        duties = item(rest, HOMES[name], later)
        times = duties[0].start, duties[-1].end
        if kind in ("home", "airport"):
            own.append(Activity(f"S{number}", "P", *times, standby=kind))
        elif kind:
            own.append(Activity(f"A{number}", "P", *times, kind, work=True, duties=duties))
        else:
            trips.append(Rotation(f"T{number}", *times, 60, rest=600, duties=duties))
    made = Month([Person("P", **fields)], trips, own, timezone=ZONES[HOMES[name]], period=JUNE)
    return with_limit_set(made, name)


def broken(made):
    tally = made.tally({trip.id: ["P"] for trip in made.rotations})
    return {r.terms.id for r in made.rules.values() if r.kind == "limit" and r.shortfall(tally)}


def days(numbers, start, end, kind=""):
    return [f"{kind} {day} {start} {day + (end < start)} {end}".strip() for day in numbers]


LONG_TRIP = "3 10:00 3 23:00 NRT; 11 04:00 11 18:00"
RED_EYES = days((7, 8, 9), "22:00", "06:00")
# Each keeps to its limit as written, and breaks it once the marked time moves by a minute.
EDGES = [
    ("far117", "REST10", ["10 06:00 10 18:00", "11 04:00- 11 09:00"]),
    ("far117", "REST10", ["10 06:00 10 18:00 BOS; 11 04:00- 11 09:00"]),
    ("far117", "REST10", ["10 06:00 10 18:00", "home 11 04:00- 11 09:00"]),
    ("far117", "REST10", ["flown 0 10:00 0 20:00+", "1 06:00 1 09:00"]),
    ("far117", "REST56", [LONG_TRIP, "14 07:00- 14 12:00"]),
    ("far117", "REST56", ["3 10:00 3 23:00 NRT; 10 10:00 11 00:30", "13 08:30- 13 12:00"]),
    ("far117", "REST56", ["3 10:00 3 23:00 NRT; 9 20:00 10 10:00+", "11 07:00 11 12:00"]),
    ("far117", "NIGHTS3", [*RED_EYES, "10 20:00 11 02:00+"]),
    ("far117", "NIGHTS3", ["7 06:00- 7 09:00", *RED_EYES]),
    ("far117", "FDP168", [*days(range(5, 9), "06:00", "18:00", "airport"), "9 06:00 9 18:00+"]),
    ("far121-cabin", "REST10", ["10 06:00 10 20:00", "11 06:00- 11 09:00"]),
    ("far121-cabin", "REST10", ["10 06:00- 10 20:00", "11 06:00 11 09:00"]),
    ("far121-cabin", "REST10", ["10 05:00 10 20:00", "11 08:00- 11 09:00"]),
    ("easa", "REST12", ["10 12:00 10 20:00", "11 08:00- 11 12:00"]),
    ("easa", "REST12", ["10 07:00 10 20:15", "11 09:30- 11 12:00"]),
    ("easa", "REST12", ["10 12:00 10 20:00 MUC; 11 06:00- 11 12:00"]),
    ("easa", "LATEEARLY", ["9 18:00 10 01:00", "11 06:00- 11 12:00"]),
    ("easa", "TWODAYS", [*days((1, *range(4, 29, 2)), "08:00", "15:00"), "28 20:00 29 00:00+"]),
    ("easa", "ZONES", ["10 08:00 10 20:00 LAX; 11 20:00 12 07:00", "14 06:00- 14 12:00"]),
    ("easa", "RECOVERY", [*days((7, 8, 9), "08:00", "14:00"),
        "10 08:00 10 20:00 LAX; 12 15:00- 12 23:00", *days((13, 14, 15), "12:00", "18:00")]),
    ("easa", "RECOVERY60", [*days(range(5, 9), "06:00", "12:00"),
        "11 00:00- 11 01:00", *days((12, 13), "12:00", "18:00")]),
    ("easa", "DUTY7", [*days(range(5, 9), "06:00", "18:00"),
        "home 9 06:00 9 22:00", "10 10:00 10 18:00+"]),
    ("car700", "REST12", ["10 12:00 10 20:00", "11 08:00- 11 12:00"]),
    ("car700", "LATEEARLY", ["9 18:00 10 01:00", "11 07:00- 11 12:00"]),
    ("car700", "EARLYLATE", ["10 04:00 10 10:00", "10 22:00 10 23:59+"]),
    ("car700", "ZONES", ["10 08:00 10 16:00 FRA; 11 10:00 11 18:00", "12 07:30- 12 12:00"]),
    ("car700", "NIGHTS3", [*RED_EYES, "10 20:00 11 02:00+"]),
    ("car700", "WORK7", [*days(range(5, 9), "06:00", "18:00"),
        "home 9 08:00 9 18:00", "10 09:00 10 17:42+"]),
    ("car700", "FREE168", [*days(range(7, 12), "09:00", "17:00"), "12 16:00 13 00:30+"]),
]  # fmt: skip


@pytest.mark.parametrize(("name", "limit", "texts"), EDGES)
def test_a_minute_to_either_side(name, limit, texts):
    assert limit not in broken(pilot(name, *texts))
    late = pilot(name, *texts, later=1)
    assert limit in broken(late)
    alone = with_limits(late, [own for own in late.limits if own.id == limit or own.standby])
    assert crewiis.diagnose(alone).status == "infeasible"


@pytest.mark.parametrize(
    ("name", "limit", "flown"),
    [
        ("far117", "FT365", {"2026-09": 500, "2027-03": 490, "2026-05": 100}),
        ("easa", "FTYEAR", {"2027-01": 450, "2027-02": 440, "2026-12": 90}),
        ("easa", "FT12M", {"2026-07": 500, "2026-12": 490, "2026-06": 100}),
        ("car700", "FLIGHT90", {"2027-04": 290, "2027-02": 100}),
        ("car700", "FLIGHT365", {"2026-09": 500, "2026-12": 490, "2026-05": 100}),
    ],
)
def test_yearly_limits_count_the_hours_already_flown(name, limit, flown):
    minutes = {month: 60 * hours for month, hours in flown.items()}
    for later, expected in ((0, set()), (1, {limit})):
        made = pilot(name, "10 08:00 10 18:00+", later=later, flown=minutes)
        assert broken(made) == expected
        assert (crewiis.diagnose(made).status == "feasible") == (not expected)


def test_the_verdict_says_when_hours_flown_are_missing():
    assert "hours flown are missing for 1 person" in unchecked_line(
        pilot("far117", "9 08:00 9 09:00")
    )
    year = {f"{2026 + n // 12}-{n % 12 + 1:02}": 0 for n in range(5, 17)}
    assert "missing" in unchecked_line(pilot("far117", "9 08:00 9 09:00", flown={"2026-06": 0}))
    for known in ({"flown": year}, {"max_block": 6000}):
        assert "yearly" not in unchecked_line(pilot("far117", "9 08:00 9 09:00", **known))


def test_a_breach_in_the_past_is_a_warning_and_bars_only_what_adds_to_it():
    overrun = "flown " + "; ".join(days(range(-5, 0), "07:00", "19:30"))
    later = pilot("far117", overrun, "25 09:00 25 13:00")
    assert crewiis.diagnose(later).status == "feasible"
    assert any("already break FDP168" in text for text in coverage(later).warnings)
    assert broken(pilot("far117", overrun, "1 09:00 1 13:00")) == {"FDP168"}


def test_a_flight_entered_as_an_activity_needs_its_rest():
    made = pilot("far117", *days(range(25, 31), "08:00", "15:00"), "flown 31 08:00 31 15:00")
    assert broken(made) == {"REST168"}


def test_a_call_out_replaces_the_standby_that_it_overlaps():
    texts = [*days(range(5, 10), "06:00", "18:00", "airport"), "9 08:00 9 18:00"]
    assert broken(pilot("far117", *texts, reserve=True)) == set()
    assert broken(pilot("far117", *texts)) == {"FDP168"}


def test_the_timeline_draws_the_rest_that_is_owed():
    made = pilot("far117", LONG_TRIP, "12 06:00 12 12:00")
    [conflict] = crewiis.diagnose(made).conflicts
    bars = _owed_bars(made, conflict, made.rotations)
    assert [bar.free - bar.end for bar in bars] == [61 * 60, 600]


def run(tmp_path, capsys, made, *options):
    crewiis.save_month(made, tmp_path / "m.json")
    return main(["diagnose", str(tmp_path / "m.json"), *options]), *capsys.readouterr()


def test_a_pairing_that_breaks_a_limit_by_itself_is_named(tmp_path, capsys):
    code, out, err = run(
        tmp_path, capsys, pilot("far117", "10 06:00 10 18:00 BOS; 11 03:00 11 09:00")
    )
    assert (code, "would rest 9:00 inside T0," in " ".join(out.split())) == (1, True)
    assert "The pairing T0 breaks REST10 (14 CFR 117.25(e)) by itself" in err
    many = replace(
        pilot("far117", "10 06:00 10 18:00 BOS; 11 03:00 11 09:00"), crew=map(Person, "ABC")
    )
    [conflict] = crewiis.diagnose(many).conflicts
    assert "T0 breaks the limit by itself" in crewiis.explain_conflict(many, conflict).text


def test_a_month_with_no_rest_gets_a_warning_and_its_verdict_says_so(tmp_path, capsys):
    made = pilot("far117", "10 06:00 10 18:00", "10 18:30 11 06:30")
    made = replace(made, limits=(), rotations=[replace(t, rest=0) for t in made.rotations])
    answer = json.loads(run(tmp_path, capsys, made, "--json")[1])
    assert answer["not_checked"] == "Not checked: flight and duty limits; rest between pairings."
    assert "may report 0:30 after their last pairing" in answer["warnings"][0]


@pytest.mark.parametrize("name", LIMIT_SETS)
def test_sets_survive_files_and_an_older_one_is_offered_the_new_limits(name, tmp_path):
    made = pilot(name, "10 06:00 10 18:00")
    crewiis.save_month(made, tmp_path / "m.json")
    crewiis.export_workbook(made, tmp_path / "m.xlsx")
    assert crewiis.load_month(tmp_path / "m.json") == made
    assert crewiis.import_tables([tmp_path / "m.xlsx"], on_warning=print).limits == made.limits
    older, warnings = with_limits(made, made.limits[:1]), []
    crewiis.save_month(older, tmp_path / "m.json")
    assert crewiis.load_month(tmp_path / "m.json", warnings.append) == older
    [offer] = warnings
    assert offer.mend(older).limits == made.limits
