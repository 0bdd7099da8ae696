"""Splitting, cancelling and retiming a trip, and the way back from each."""

import random
from dataclasses import replace
from datetime import date, timedelta

import pytest

from crewiis.explain.trip_changes import trip_changes
from crewiis.files.month.reader import load_month
from crewiis.files.month.writer import save_month
from crewiis.month.checker import check_roster, has_legal_roster
from crewiis.month.duties import Duty, DutyKind, Leg, Limit
from crewiis.month.edits import Table, put_row, put_rows, with_pins
from crewiis.month.history import unedited, with_edits_noted
from crewiis.month.records import Grant, Period, Relaxation
from crewiis.month.retiming import moved
from crewiis.month.roster_faults import OPEN, roster_faults
from crewiis.month.trip_copies import copies_of
from crewiis.month.trip_times import following, legs_of
from crewiis.runtime.errors import InputError
from crewiis.workflows.changes import changes_made, without_changes
from crewiis.workflows.trips import cancel_trip, retime_trip, split_trip
from tests.builders import activity, at, month, person, rotation
from tests.pilots import CAP

HOUR = timedelta(hours=1)
JANUARY = Period(date(2027, 1, 1), date(2027, 1, 31))


def three_days(number, day, position, **fields):
    """Three duties of 10:00, with 14:00 between. The first has two legs of 3:00."""

    def duty(offset, *legs):
        start = at(day + offset)
        legs = [Leg(start + a * HOUR, start + b * HOUR, *names) for a, b, *names in legs]
        return Duty(start, start + 10 * HOUR, tuple(legs))

    duties = (
        duty(0, (1, 4, "1", "YUL", "YYZ"), (6, 9, "2", "YYZ", "MEX")),
        duty(1, (6, 9, "3", "MEX", "MIA")),
        duty(2, (6, 9, "4", "MIA", "YUL")),
    )
    fields = {"rest": 960, "block": 720, "pairing": number, "base": "YUL", **fields}
    name = f"{number}-{day}-{position}"
    return rotation(name, day, day + 58 / 24, 901, position=position, duties=duties, **fields)


def running(now=4.5, **fields):
    """T-4 is under way, with its first duty flown. T-10 is to come, with a reserve as its FO."""
    crew = [person("C", position="CA", min_credit=1800), person("F", position="FO")]
    crew += [person("R", position="FO", reserve=True), person("D", position="CA")]
    trips = [three_days("T", day, position) for day in (4, 10) for position in ("CA", "FO")]
    roster = {"T-4-CA": ["C"], "T-4-FO": ["F"], "T-10-CA": ["C"], "T-10-FO": ["R"]}
    called_out = (Relaxation("reserve:R", for_=("T-10-FO",)),)
    fields = {"period": JANUARY, "roster": roster, "relaxations": called_out, **fields}
    return month(crew, trips, frozen_until=at(now), limits=(CAP,), **fields)


def credits(case):
    return {own.id: case.tally(case.roster).credit(own.id) for own in case.crew}


def listed(before, *steps):
    for step in steps:
        before = with_edits_noted(before, step(before))
    return before, changes_made(unedited(before), before)


def test_a_sick_captain_keeps_the_first_part_and_the_credit():
    before = running()
    after = split_trip(before, "T-4-CA", 1, "C")
    first, second = (after.rotation_by_id[own] for own in ("T-4-CA", "T-4-CA-D2"))
    assert (first.credit, second.credit, first.block, second.block) == (451, 450, 360, 360)
    assert (first.name, second.name, second.start) == ("to MEX", "from MEX", at(5))
    assert (after.roster, credits(after)) == (before.roster, credits(before))
    assert after.rotation_by_id["T-4-FO"] == before.rotation_by_id["T-4-FO"]
    assert [r.rule for r in after.relaxations[1:]] == ["cover:T-4-CA-D2"]
    assert has_legal_roster(after)
    assert "The second part starts in MEX, away from base." in trip_changes(before, after).happens
    assert not has_legal_roster(after.with_roster({**after.roster, "T-4-CA-D2": ["C"]}))


def test_unpaid_the_minimum_gives_way_unless_it_is_locked():
    after = split_trip(running(), "T-4-CA", 1, "C", paid=False)
    assert (after.relaxations[-1].rule, after.relaxations[-1].by) == ("min:C", 448)
    with pytest.raises(InputError, match="locked rule would break"):
        split_trip(running().lock("min:C"), "T-4-CA", 1, "C", paid=False)


def test_the_others_on_a_rotation_keep_both_parts_and_their_call_out():
    cabin = three_days("T", 4, "FA", seats=3, requires={"ES": 1})
    crew = [person("A", "ES"), person("B"), person("R", reserve=True)]
    before = month(crew, [cabin], roster={cabin.id: ["A", "B", "R"]}, frozen_until=at(4.2))
    after = split_trip(before.relax(Relaxation("reserve:R", for_=(cabin.id,))), cabin.id, 2, "A")
    assert after.roster == {cabin.id: ("A", "B", "R"), "T-4-FA-D3": ("B", "R")}
    assert after.rotation_by_id[cabin.id].rest == 14 * 60
    assert after.rules["reserve:R"].lifted == {cabin.id, "T-4-FA-D3"}
    assert [r.rule for r in after.relaxations[1:]] == ["cover:T-4-FA-D3", "qual:T-4-FA-D3:ES"]
    assert has_legal_roster(after)
    # Without a call-out on record, the reserve gives way to this part alone.
    assert split_trip(before, cabin.id, 2, "A").rules["reserve:R"].lifted == {"T-4-FA-D3"}


def test_a_trip_without_duties_is_split_at_a_time():
    before = month([person("A")], [rotation("R", 1, 5, 1000)], roster={"R": ["A"]})
    after = split_trip(before, "R", at(2), "A")
    assert [(t.id, t.start, t.credit) for t in after.rotations] == [
        ("R", at(1), 250),
        ("R-D2", at(2), 750),
    ]
    with pytest.raises(InputError, match="no duties, so give the time"):
        split_trip(before, "R", 1)


def test_credit_that_is_all_this_months_stays_in_this_month():
    trip = three_days("T", 30, "CA")
    after = split_trip(month([], [trip], period=JANUARY), trip.id, 1)
    assert [part.credit for part in after.rotations] == [901, 0]


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda m: split_trip(m, "X", 1), "X: the month has no such rotation"),
        (lambda m: split_trip(m, "T-4-CA", 3), "3 duties, so it can't be split after duty 3"),
        (lambda m: split_trip(m, "T-4-CA", 1, "F"), "F is not on it"),
        (lambda m: split_trip(m, "T-4-CA", at(5.1)), "only be split between two duties"),
        (lambda m: split_trip(m, "T-4-CA", at(9)), "it runs from 5 Jan"),
        (lambda m: split_trip(m, "T-4-CA", at(5).replace(tzinfo=None)), "with a time zone"),
        (lambda _: split_trip(running(5.1), "T-4-CA", 1, "C"), "would have begun already"),
        (lambda m: cancel_trip(m, "T-4-FO"), "it has begun, so it can't be cancelled; split"),
        (lambda m: retime_trip(m, "T-4-CA", at(6)), "it started before now"),
        (lambda m: retime_trip(m, "T-10-CA", at(4)), "it can't start before now"),
        (lambda m: retime_trip(m, "T-4-CA", at(5), leg=2), "2 YYZ–MEX started before now"),
        (lambda m: retime_trip(m, "T-4-CA", at(5), leg=5), "4 legs, so no leg 5"),
        (lambda m: retime_trip(m, "T-4-CA", at(5.9), leg=3), "duty 3 would start before duty 2"),
        (lambda m: retime_trip(m, "T-10-CA", at(10.2), leg=1), "move the later legs too"),
        (lambda m: retime_trip(m, "T-10-CA", at(11), at(10)), "must end after it starts"),
        (lambda _: retime_trip(running(9.99), "T-10-CA", at(10), leg=1), "it has not begun"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(step, message):
    with pytest.raises(InputError, match=message):
        step(running())


def test_a_cancellation_protects_every_positions_credit_and_names_the_grant_it_breaks():
    before = running(grants=(Grant("G", "C", "want pairing T-10-CA limit 1"),))
    before = with_pins(before, "C", ["T-10-CA"]).lock("cover:T-10-FO")
    after = cancel_trip(before, "T-10-FO")
    assert list(after.rotation_by_id) == ["T-4-CA", "T-4-FO"]
    assert credits(after) == credits(before)
    assert not any(own.is_work for own in after.activities)
    assert ([r.rule for r in after.relaxations], after.pins, after.locked) == (["grant:G"], {}, ())
    assert has_legal_roster(after)
    [sentence] = trip_changes(before, after).relaxed
    assert sentence.startswith("Take back what C was awarded")


def test_cancelling_the_last_trip_keeps_the_period():
    before = running(period=None)
    assert cancel_trip(before, "T-10-CA").calendar.period == before.calendar.period


def test_cancelling_a_second_part_cuts_the_other_positions_short_too():
    before = running()
    after = cancel_trip(split_trip(before, "T-4-CA", 1, "C"), "T-4-CA-D2")
    assert [len(trip.duties) for trip in after.rotations] == [1, 1, 3, 3]
    assert (credits(after), after.roster) == (credits(before), before.roster)
    assert has_legal_roster(after)


def test_rest_at_home_is_eased_for_a_layover_only_while_the_second_part_is_flown():
    home = Limit("H", after=(DutyKind(at="home", rest=960),), before=(DutyKind(),), law=True)
    before = replace(running(), limits=(home,))
    split = split_trip(before, "T-4-CA", 1)
    assert has_legal_roster(split)
    assert all("this limit is law" in line for line in trip_changes(before, split).relaxed)
    assert [r.rule for r in split.relaxations[1:]] == ["limit:H:C", "limit:H:F"]
    after = cancel_trip(split, "T-4-FO-D2")
    assert (after.relaxations, after.rotations[0].rest) == (before.relaxations, 960)
    assert has_legal_roster(after)


def test_a_trip_moves_with_its_other_positions_and_relaxes_nothing():
    before = running(activities=(activity("L", "R", 13, 15, kind="leave"),))
    after = retime_trip(before, "T-10-CA", at(11))
    assert [trip.start for trip in after.rotations] == [at(4), at(4), at(11), at(11)]
    assert (after.roster, after.relaxations) == (before.roster, before.relaxations)
    assert [(f.rule, f.seats) for f in roster_faults(after)] == [("activity:L", [("T-10-FO", "R")])]


def test_a_delay_reaches_the_leg_in_a_split_position_and_in_a_whole_one():
    before = split_trip(running(), "T-4-CA", 1, "C")
    leg = legs_of(before.rotation_by_id["T-4-FO"])[3]
    after = retime_trip(before, "T-4-FO", leg.start + HOUR, leg.end + 2 * HOUR, leg=4)
    for own in ("T-4-FO", "T-4-CA-D2"):
        old, new = before.rotation_by_id[own], after.rotation_by_id[own]
        assert (new.end - old.end, new.block - old.block, new.credit) == (2 * HOUR, 60, old.credit)
    later = retime_trip(before, "T-4-CA-D2", at(5) + HOUR).rotation_by_id
    assert later["T-4-FO"].duties == later["T-4-CA"].duties + later["T-4-CA-D2"].duties


def test_a_crew_that_has_reported_stays_reported():
    after = retime_trip(running(4.01), "T-4-CA", at(4) + 4 * HOUR, leg=1, later_legs=True)
    duty = after.rotation_by_id["T-4-FO"].duties[0]
    assert (duty.start, duty.end) == (at(4), at(4) + 13 * HOUR)


def test_copies_are_known_by_name_number_or_flights_and_never_by_overlap_alone():
    own = three_days("T", 4, "CA")
    trips = [
        own,
        moved(three_days("T", 4, "FO"), 99 * HOUR),
        three_days("T", 5, "FO"),
        three_days("CABIN", 4, "FA"),
        rotation("7", 4, 6, pairing="T", position="SO"),
        rotation("8", 4, 6, position="PU"),
    ]
    found = {trip.id for trip in copies_of(month([], trips), own)}
    assert found == {"T-4-CA", "T-4-FO", "CABIN-4-FA", "7"}


def test_an_edited_end_goes_to_the_copy_unless_that_was_edited_too():
    before = running()
    captain, officer = before.rotations[2:]
    edited = put_row(before, Table.ROTATIONS, replace(captain, end=at(13)))
    assert [(trip.id, trip.end) for trip in following(before, edited)] == [("T-10-FO", at(13))]
    both = put_rows(before, Table.ROTATIONS, [moved(captain, HOUR), moved(officer, 2 * HOUR)])
    assert following(before, both) == []


@pytest.mark.parametrize(
    ("steps", "text"),
    [
        (
            [lambda m: split_trip(m, "T-4-CA", 1, "C", paid=False)],
            "Split T-4-CA in MEX at 10:00 UTC on 5 Jan; C leaves T-4-CA-D2 and is not paid for it",
        ),
        (
            [lambda m: split_trip(m, "T-4-CA", 2), lambda m: cancel_trip(m, "T-4-FO-D3")],
            "Split T-4-CA and T-4-FO in MIA at 10:00 UTC on 6 Jan; cancelled T-4-CA-D3 and "
            "T-4-FO-D3, with the credit protected for C and F",
        ),
        (
            [lambda m: cancel_trip(m, "T-10-CA")],
            "Cancelled T-10-CA and T-10-FO, 11–13 Jan, with the credit protected for C and R",
        ),
        (
            [lambda m: retime_trip(m, "T-10-FO", at(10.5))],
            "Retimed T-10-CA and T-10-FO: starts 12:00 later",
        ),
        (
            [lambda m: retime_trip(m, "T-4-FO", at(5) + 7 * HOUR, at(5) + 11 * HOUR, leg=3)],
            "Retimed T-4-CA and T-4-FO: 3 MEX–MIA leaves 1:00 later and lands 2:00 later",
        ),
    ],
)
def test_each_is_one_change_with_a_way_back_even_after_saving(steps, text, tmp_path):
    before = running()
    save_month(listed(before, *steps)[0], tmp_path / "m.json")
    after, changes = listed(load_month(tmp_path / "m.json"))
    [change] = [own for own in changes if not own.text.startswith("Call out")]
    assert change.text == text
    assert with_edits_noted(after, change.revert(after)) == before
    assert without_changes(after).roster == before.roster


def test_no_way_back_changes_the_past():
    after, changes = listed(running(), lambda m: split_trip(m, "T-4-CA", 1, "C"))
    covered = after.with_roster({**after.roster, "T-4-CA-D2": ["D"]})
    with pytest.raises(InputError, match="has begun with another crew"):
        changes[-1].revert(replace(covered, frozen_until=at(5.5)))
    after, [change] = listed(running(), lambda m: cancel_trip(m, "T-10-CA"))
    with pytest.raises(InputError, match="would have begun by now"):
        change.revert(replace(after, frozen_until=at(11)))


def test_a_reopened_month_lists_its_last_edit_first():
    def credit(number):
        return lambda m: put_row(m, Table.ROTATIONS, replace(m.rotations[number], credit=999))

    _, changes = listed(running(relaxations=()), credit(2), credit(0), credit(3))
    assert [change.text.split()[3] for change in changes] == ["T-10-FO:", "T-4-CA:", "T-10-CA:"]


@pytest.mark.parametrize("seed", range(40))
def test_any_run_of_steps_keeps_the_past_the_credit_and_a_legal_roster(seed):
    chance, before = random.Random(seed), running()
    case = before
    for _ in range(5):
        trip = chance.choice(case.rotations)
        leaving = chance.choice([None, *case.roster.get(trip.id, ())])
        try:
            split = chance.random() < 0.7 and split_trip(case, trip.id, 1, leaving)
            case = with_edits_noted(case, split or cancel_trip(case, trip.id))
        except InputError:
            continue
        assert has_legal_roster(case)
        assert (case.begun, credits(case)) == (before.begun, credits(before))
    restored = without_changes(case)
    assert restored.rotation_by_id == before.rotation_by_id
    assert (restored.roster, restored.activities) == (before.roster, ())


@pytest.mark.parametrize("seed", range(60))
def test_a_roster_has_faults_just_when_the_checker_refuses_it(seed):
    chance = random.Random(seed)
    case = retime_trip(running(), "T-10-CA", at(chance.uniform(6, 12)))
    seats = {trip: chance.choices("CFRD", k=chance.choice((0, 1, 1, 2))) for trip in case.roster}
    case = case.with_roster({**case.roster, **dict(chance.sample(sorted(seats.items()), 1))})
    faults = roster_faults(case)
    assert bool(faults) == bool(check_roster(case, case.roster))
    for trip, who in (seat for fault in faults for seat in fault.seats):
        assert trip not in case.begun
        assert who == OPEN or who in case.roster[trip]
