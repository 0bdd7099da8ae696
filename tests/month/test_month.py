from datetime import date

import pytest

from crewiis import InputError, Period, Relaxation, check_roster
from crewiis.month.rules import rule_id, split_rule_id
from crewiis.month.words import hmm, listed, parse_hmm
from tests.builders import activity, month, person, rotation


def test_rule_ids_escape_their_separators():
    assert rule_id("qual", "R:1", "50%3A") == "qual:R%3A1:50%253A"
    assert split_rule_id("qual:R%3A1:50%253A") == ["qual", "R:1", "50%3A"]


def test_eligibility():
    crew = [person("a", base="X", position="FA"), person("b", base="Y"), person("c")]
    trips = [
        rotation("base", 0, 1, base="X"),
        rotation("position", 0, 1, position="CA"),
        rotation("listed", 0, 1, base="X", eligible=("b",)),
        rotation("assigned", 0, 1, eligible=(), assigned=("a",)),
    ]
    made = month(crew, trips)
    assert [made.eligible(trip) for trip in trips] == [("a", "c"), ("b", "c"), ("b",), ("a",)]
    assert all(made.is_eligible(t, p) == (p.id in made.eligible(t)) for t in trips for p in crew)


def test_relaxations_add_up_and_leave_the_original_alone():
    original = month([person("a", max_credit=100, min_credit=50)], [rotation("R", 0, 1)])
    relaxed = original.relax(Relaxation("max:a", 10), Relaxation("max:a", 5), Relaxation("min:a"))
    assert relaxed.rules["max:a"].limit == 115
    assert "min:a" not in relaxed.rules
    assert original.rules["max:a"].limit == 100


@pytest.mark.parametrize(
    ("relaxation", "message"),
    [(Relaxation("max:a"), "no such rule"), (Relaxation("cover:R"), "locked")],
)
def test_what_cannot_be_relaxed(relaxation, message):
    with pytest.raises(InputError, match=message):
        month([person("a")], [rotation("R", 0, 1)]).lock("cover:R").relax(relaxation)


def test_a_reserve_has_no_minimum():
    assert list(month([person("a", reserve=True, min_credit=60)], []).rules) == ["reserve:a"]


def test_a_rotation_may_start_the_minute_that_rest_ends():
    both = {"R": ["a"], "S": ["a"]}
    for rest, faults in ((1440, []), (1441, ["a flies R and S, which overlap"])):
        trips = [rotation("R", 0, 1, rest=rest), rotation("S", 2, 3)]
        assert check_roster(month([person("a")], trips), both) == faults


@pytest.mark.parametrize(
    ("roster", "fault"),
    [
        ({"X": []}, "no rotation X"),
        ({"R": ["a", "a"]}, "two seats"),
        ({"R": ["b"]}, "b is not eligible"),
        ({"R": ["a"]}, "cover:R is broken"),
    ],
)
def test_the_checker_names_faults(roster, fault):
    made = month([person("a"), person("b")], [rotation("R", 0, 1, seats=2, eligible=("a",))])
    assert fault in check_roster(made, roster)[0]


def test_days_are_counted_on_local_clocks_across_a_clock_change():
    # Toronto's 14 March has 23 hours: it runs from 05:00 UTC to 04:00 UTC on the 15th.
    whole_day = rotation("R", 72 + 5 / 24, 73 + 4 / 24, rest=2000)
    one_hour_more = activity("A", "b", 72 + 5 / 24, 73 + 5 / 24, work=True)
    march = Period(date(2027, 3, 1), date(2027, 3, 31))
    crew = [person("a"), person("b")]
    made = month(crew, [whole_day], [one_hour_more], timezone="America/Toronto", period=march)
    tally = made.tally({"R": ["a"]})
    assert (tally.days_worked("a"), tally.days_worked("b")) == ({13}, {13, 14})


def test_the_default_period_spans_the_rotations():
    made = month([], [rotation("R", 4, 5), rotation("S", 1, 9)])
    assert made.calendar.period == Period(date(2027, 1, 2), date(2027, 1, 9))


def test_hours_and_minutes():
    assert hmm(291_005) == "4,850:05"
    assert parse_hmm(" 4,850:05") == 291_005
    with pytest.raises(ValueError, match="not H:MM"):
        parse_hmm("10.30")


def test_long_lists_are_cut_short():
    assert listed("abc") == "a, b and c"
    assert listed("abcde", most=3) == "a, b and 3 more"
