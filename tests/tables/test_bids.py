"""Imported bids are stated exactly or listed, and a category is a base, a fleet and a position."""

import csv
import io
import json
import random
from dataclasses import replace
from datetime import date

import pytest

import crewiis
from crewiis.cli.main import main
from crewiis.files.month.update import carry_over
from crewiis.files.tables.bids.navblue import Translator, UnstatableError
from crewiis.files.tables.importer import start_next_month
from crewiis.month.bids.checking import read_bids, unstated_lines
from crewiis.month.duties import Duty, Leg
from crewiis.month.month import Month
from crewiis.month.records import Period, Rotation
from tests.tables.helpers import utc


def trip(name, pairing, day, hour, *stops):
    """It reports an hour before its first leg. A stop in lower case is reached by deadhead."""
    times = [utc(day + (hour + n) // 24, (hour + n) % 24) for n in range(len(stops) + 2)]
    legs = [
        Leg(times[n], times[n + 1], to=stop.upper(), deadhead=stop.islower())
        for n, stop in enumerate(stops, 1)
    ]
    duties = [Duty(times[0], times[-1], legs)]
    return Rotation(name, times[0], times[-1], 300, pairing=pairing, duties=duties)


FEBRUARY = Month(
    rotations=[
        trip("M7-03", "M7", 3, 8, "LIS", "CDG"),
        trip("M7-10", "M7", 10, 8, "LIS", "CDG"),
        trip("M12-05", "M12", 5, 23, "opo", "CDG"),
    ],
    period=Period(date(2027, 2, 1), date(2027, 2, 28)),
)
WEEKENDS = "off " + ", ".join(f"2027-02-{day:02}..2027-02-{day + 1:02}" for day in (6, 13, 20, 27))
LINES = {
    "Prefer Off Feb 9, 2027, Feb 4, 2027": "off 2027-02-09, 2027-02-04",
    "prefer  off February 9": "off 2027-02-09",
    "Prefer Off Feb 4, 2027 - Feb 6, 2027": "off 2027-02-04, 2027-02-05, 2027-02-06",
    "Prefer Off Between Feb 4, 2027 And Feb 5, 2027": "off 2027-02-04, 2027-02-05",
    "Prefer Off Sunday, Fridays": "off Sun, Fri",
    "Prefer Off Weekends": WEEKENDS,
    "Set Condition Maximum Days On In A Row 4": "run 4",
    "Set Condition 6 Consecutive Days Off In A Row": "break 6",
    "Award Pairings If Layover In LIS, OPO If Pairing Length = 3 days Limit 2": (
        "want layover LIS, OPO and days = 3 limit 2"
    ),
}
CONDITIONS = {
    "Pairing Number M7, 2027": "pairing M7, 2027",
    "Not Pairing M7": "not pairing M7",
    "Pairing Number Between M5 And M11": "pairing M7",
    "Pairing Number M7 Check-In Date Feb 10, 2027, M12 Departing On Feb 6, 2027": (
        "pairing M7-10, M12-05"
    ),
    "Pairing Number M12 Departing On Feb 5, 2027": "pairing M12 ON 2027-02-05",
    "Any Landing In LIS": "lands LIS",
    "Landings In OPO": "flies to OPO",
    "Any Landing In (Counting Deadhead Legs) OPO": "lands OPO",
    "Not Any Layover In LIS": "not layover LIS",
    "Pairing Length Between 2 days And 3 days": "days > 1 and days < 4",
    "Not Pairing Length Between 2 And 3 days": "not days 2..3",
    "Pairing Check-In Time Before < 08:00": "report < 8:00",
    "Pairing Check-In Time Between 06:00 And 09:00": "report > 5:59 and report < 9:01",
    "Pairing Check-Out Time Between 22:00 And 02:00": "release 22:00..2:00",
    "Departing On Wednesday": "starts Wed",
    "Departing On Between Feb 6, 2027 And Feb 8, 2027": "departs 2027-02-06..2027-02-08",
    "Departing On Between 00:00 And 06:00": "departure < 6:01",
    "Any Duty On Feb 6, 2027": "duty on 2027-02-06",
    "TAFB > 072:00": "away > 72:00",
    "Pairing Total Credit < 010:30": "credit < 10:30",
    "Any Duty Legs > 3 legs": "duty legs > 3",
    "Any Duty Legs Between 2 legs And 3 legs": "duty flights 2..3",
    "Every Duty Legs < 2 legs": "not duty flights > 1",
    "Every Duty Legs = 2 legs": "not duty flights < 2 and not duty legs > 2",
    "Total Legs In Pairing = 1 legs": "flights = 1",
}
LINES |= {f"Avoid Pairings If {text}": f"avoid {tests}" for text, tests in CONDITIONS.items()}


@pytest.mark.parametrize("text", LINES)
def test_navblue_wording_is_stated(text):
    assert Translator(FEBRUARY).state(text).text == LINES[text]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Prefer Off Feb 4, 2027 Else Start Next Bid Group", "another bid group"),
        ("Prefer Off Feb 4, 2027, Feb 8, 2027 All or Nothing", "one by one"),
        ("Prefer Off Weekends Minimum 2", "some weekends"),
        ("Prefer Off Friday Between 08:00 And 12:00", "whole days"),
        ("Prefer Off 02/03/2027", "either of two dates"),
        ("Prefer Off Feb 30, 2027", "is no date"),
        ("Prefer Off Thursday, Feb 4, 2027", "a weekday beside a date"),
        ("Prefer Off Feb 9, 2027 - Feb 4, 2027", "no range"),
        ("Set Condition Minimum Credit Window", "gives no hours"),
        ("Set Condition Minimum Days Off In A Row 2", "no bid line"),
        ("Award Pairings If Layover In LIS If Any Leg Is Redeye", '"any leg is redeye"'),
        ("Award Pairings If Every Layover In LIS", "no test"),
        ("Award Pairings If Layover In LIS Of Duration > 020:00", "no test"),
        ("Award Pairings If Pairing Check-In Station ORY", "no test"),
        ("Award Pairings If Pairing Number > M7", "no test"),
        ("Award Pairings If Any Duty On Monday with Time < 08:00", "is no date"),
        (
            "Award Pairings If Pairing Number M7 Followed By Pairings If Pairing M12",
            "after another",
        ),
        ("Award Pairings If Pairing Number M7 Limit 0", "from 1 to 400"),
        ("Avoid Pairings If Pairing Number M7 Limit 1", "has a limit"),
        ("Forget Line 2", "stay in force"),
    ],
)
def test_what_no_line_says_exactly_is_refused(text, cause):
    with pytest.raises(UnstatableError, match=cause):
        Translator(FEBRUARY).state(text)


def test_total_credit_is_not_this_months_share():
    short = replace(FEBRUARY, period=Period(date(2027, 2, 1), date(2027, 2, 5)))
    with pytest.raises(UnstatableError, match="this month's share"):
        Translator(short).state("Award Pairings If Pairing Total Credit > 020:00")


def test_a_mutated_line_is_stated_or_refused():
    rng, translator, stated = random.Random(25), Translator(FEBRUARY), 0
    pieces = ["", *" ,:<=>-09é²(", " and ", " if ", " not ", " limit ", "9" * 30, " between "]
    for _ in range(3000):
        text = rng.choice(list(LINES))
        cut = rng.randrange(len(text) + 1)
        try:
            translator.state(text[:cut] + rng.choice(pieces) + text[cut + rng.randint(0, 3) :])
            stated += 1
        except UnstatableError:
            continue
    assert 100 < stated < 2000


def with_bids(files, *rows, header=("Staff ID", "Line", "Bid"), ranks="007,1\n012,2\n"):
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    return files.put(bids=text.getvalue(), ranks=f"id,seniority\n{ranks}")


def one_bid(files, *lines):
    return with_bids(files, *(("007", number, line) for number, line in enumerate(lines, 1)))


GROUPS = (
    "Pairing Bid Group",
    "Prefer Off Feb 17, 2027",
    "Avoid Pairings If TAFB > 090:00 Else Start Next Bid Group",
    "wnat days = 3",
    "run 6",
    "Award Pairings",
    "Pairing Bid Group",
    "Prefer Off Feb 18, 2027",
    "Reserve Bid Group",
    "Prefer Off Monday",
)


def test_what_is_left_out_is_listed_and_kept_and_the_rest_is_awarded(files, tmp_path, capsys):
    out = tmp_path / "month.json"
    paths = map(str, one_bid(files, *GROUPS).write())
    assert main(["import", *paths, "-o", str(out), "--json"]) == 0
    answer, month = json.loads(capsys.readouterr().out), crewiis.load_month(out)
    assert month.crew[0].bid == ("off 2027-02-17", "run 6")
    left_out = [(number, GROUPS[number - 1]) for number in (3, 4, 7, 8, 9, 10)]
    assert [(line.line, line.text) for line in unstated_lines(month)] == left_out
    assert [(line["line"], line["text"]) for line in answer["unstated"]] == left_out
    for number, text in left_out:
        place = (
            f'bids.csv, row {number + 1}, Zoé Fictive (007), bid line {number}: "{text}" is left'
        )
        assert sum(place in warning for warning in answer["warnings"]) == 1
    bids, (warning,) = read_bids(month)
    assert len(bids[0]) == 2
    assert "6 bid lines of Zoé Fictive (007) could not be stated" in warning.message


def test_a_reserve_bids_with_their_reserve_group(files):
    month = one_bid(files, *GROUPS).put(reserves="id,reserve\n007,yes\n").month()
    assert month.crew[0].bid == ("off Mon",)
    assert len(unstated_lines(month)) == 8


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        (("Group", "Line", "Bid"), [(2, 1, "run 5"), (1, 2, "run 4"), (1, 1, "run 3")]),
        (("Line", "Bid"), [(1, "run 3"), (2, "run 4"), (1, "run 5")]),
        (("Bid",), [("run 3",), ("run 4",), ("Clear Schedule and Start Next",), ("run 5",)]),
        (("Bid",), [("1. run 3\n2. run 4\nAward Pairings\n3. run 5",)]),
    ],
)
def test_a_fallback_group_is_never_merged_into_the_first(files, header, rows):
    month = with_bids(files, *(("007", *row) for row in rows), header=("id", *header)).month()
    assert month.crew[0].bid == ("run 3", "run 4")
    assert unstated_lines(month)[-1].text == "run 5"


def test_conditions_on_rows_of_their_own_are_one_line(files):
    rows = "Award Pairings\nIf TAFB > 010:00\nLimit 1", "Prefer Off Monday", "All or Nothing"
    month = with_bids(files, *(("007", row) for row in rows), header=("id", "Preference")).month()
    assert month.crew[0].bid == ("want away > 10:00 limit 1",)
    assert [line.text for line in unstated_lines(month)] == ["Prefer Off Monday All or Nothing"]


def test_an_update_keeps_what_was_left_out_until_a_newer_bid_comes(files):
    bare, old = files.month(), one_bid(files, *GROUPS).month()
    assert unstated_lines(carry_over(old, bare).month) == unstated_lines(old)
    newer = carry_over(old, one_bid(files, "Waive Minimum Days Off").month()).month
    assert (newer.crew[0].bid, len(unstated_lines(newer))) == ((), 1)


def test_a_workbook_keeps_what_was_left_out(files, tmp_path):
    month = one_bid(files, *GROUPS).month()
    crewiis.save_month(month, tmp_path / "month.json")
    assert main(["export", str(tmp_path / "month.json"), "-o", str(tmp_path / "month.xlsx")]) == 0
    again = crewiis.import_tables([tmp_path / "month.xlsx"], on_warning=lambda _: None)
    assert (again, again.imported) == (month, month.imported)


def test_weekends_off_are_stated_anew_next_month(files):
    lines = (
        "Prefer Off Weekends",
        "Avoid Pairings If Any Duty On Feb 4, 2027",
        "Waive Rest",
        "run 4",
    )
    last = one_bid(files, *lines).month(period=FEBRUARY.period).with_roster({"T2": ["012"]})
    files.only("trips.csv", "id,start,end,credit\nT9,2027-03-10 08:00,2027-03-10 18:00,5:00\n")
    found = start_next_month(last, files.write(), on_warning=lambda _: None)
    assert found.month.crew[0].bid == (WEEKENDS.replace("-02-", "-03-"), "run 4")
    assert "1 bid line with dates or pairing numbers." in found.left
    assert "1 bid line that could not be stated." in found.left


def test_a_seniority_that_would_stop_the_award_is_pointed_out(files):
    with_bids(files, ("007", 1, "run 4"), ranks="007,1.00E+00\n012,1.00E+00\n").month()
    assert "1 is also the seniority of 012" in files.warnings


def of_categories(files, header, *cells):
    rows = "".join(f"P{number},1,{cell}\n" for number, cell in enumerate(cells))
    trips = (
        f"Pairing,Start,End,Credit,{header}\nK,2027-02-04 04:00,2027-02-04 12:00,6:00,{cells[0]}"
    )
    return files.only("crew.csv", f"id,Seniority,{header}\n{rows}").put(trips=trips)


@pytest.mark.parametrize(
    ("header", "cell", "codes"),
    [
        ("Category", "YYZ-737-CA", ("YYZ", "CA", "737")),
        ("Bid category", "ca/a320/yul", ("YUL", "CA", "A320")),
        ("Position", "737 F/O YYZ", ("YYZ", "F/O", "737")),
        ("Base", "YYZ_CRJ_PUR", ("YYZ", "PUR", "CRJ")),
        ("Category", "ATL73NA", ("ATL", "A", "73N")),
        ("Category", "YYZ-737-800-CA", ("YYZ", "CA", "737-800")),
        ("Category", "CPT-737-FO", ("CPT", "FO", "737")),
        ("Catégorie", "YUL-FA", ("YUL", "FA", "")),
    ],
)
def test_a_category_is_a_base_a_fleet_and_a_position(files, header, cell, codes):
    month = of_categories(files, header, cell).month()
    (person,), (flying,) = month.crew, month.rotations
    assert (person.base, person.position, "".join(person.fleets)) == codes == flying.pool_key


def test_a_category_that_does_not_fit_is_refused_with_its_place(files):
    refusal = of_categories(files, "Category", "YYZ-737-CA", "YYZ-737-FO", "Office").refusal()
    assert 'row 4, column "Category": expected a category written as base-fleet-position' in refusal
    assert "its base, YYZ, is not" in of_categories(files, "Base,Cat", "YUL,YYZ-737-CA").refusal()


@pytest.mark.parametrize("cell", ["Full time", "Cat 3", "Crew A"])
def test_other_categories_are_asked_about(files, cell):
    assert "is not understood" in of_categories(files, "Category", cell).refusal()


def test_each_category_has_its_own_seniority_list(files):
    crew = of_categories(files, "Category", "YYZ-737-CA", "CA-320-YYZ", "YYZ-FA").month().crew
    assert [(p.position, p.fleets) for p in crew] == [
        ("CA", ("737",)),
        ("CA", ("320",)),
        ("FA", ()),
    ]
    assert "seniority" not in files.warnings
