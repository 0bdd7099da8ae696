"""Bid lines are read, or refused with a place and a suggestion."""

import random
import re
from dataclasses import replace
from datetime import date

import pytest

from crewiis import Control, InputError
from crewiis.month.bids.checking import check_bid, read_bids
from crewiis.month.bids.language import EXAMPLES, LONGEST_LINE, BidError, read_line
from crewiis.month.bids.matching import Matcher
from crewiis.month.size_limits import BID_LINES
from crewiis.runtime.control import Stopped
from tests.bids.months import contested
from tests.bids.truth import STATIONS, case, further_tests

LINES = [
    *EXAMPLES.values(),
    "want pairing V1, V2 and not starts 2027-01-02, Mon and days < 4 limit 3",
    "avoid lands LIS, OPO and legs = 2 and release > 18:00 and credit > 20:00",
    "want duty on Sat and duty legs 2..3 and away > 30:00 and not departure 22:00..2:00",
]


def with_people(*changes):
    month = contested()
    return replace(month, crew=[replace(p, **c) for p, c in zip(month.crew, changes, strict=True)])


@pytest.mark.parametrize(
    ("line", "column", "advice"),
    [
        ("", 1, "a bid word is missing"),
        ("  wnat days = 3", 3, 'did you mean "want"?'),
        ("please", 1, "use off, avoid, want, credit, run or break"),
        ("off 2027-01-02, 2027-02-30", 17, "year-month-day"),
        ("off 14/03/2027", 5, "year-month-day"),
        ("off 2027-W01-1", 5, "year-month-day"),
        ("off 0001-01-01", 5, "in this era"),
        ("off Sat,", 9, "found nothing"),
        ("off Sta", 5, 'did you mean "Sat"?'),
        ("off 2027-01-05..2027-01-02", 5, "from its first day to its last"),
        ("avoid not layvoer LIS", 11, 'did you mean "layover"?'),
        ("avoid days >= 3", 12, "one of <, = and >"),
        ("avoid duty leg > 3", 7, 'did you mean "duty legs"?'),
        ("avoid away 9:00..8:00", 12, "lower figure first"),
        ("avoid report < 6", 16, "H:MM"),
        ("avoid days > 3 and", 19, "a test is missing"),
        ("avoid days > 3 limit 2", 22, 'only a "want" has a limit'),
        ("want lands LIS OPO", 12, "one station"),
        ("want lands LIS limit 0", 22, "from 1 to 400"),
        ("credit 70:00-78:00", 8, "two dots"),
        ("credit 78:00..70:00", 8, "lower figure first"),
        ("run 4 days", 5, 'write it like "run 4"'),
        ("break 0", 7, "from 1 to 400"),
        pytest.param("run " + "9" * 5000, 5, "from 0 to 400", id="digits"),
        pytest.param("off " + "Sat," * 400 + "Sun", 1605, "more than 400 items", id="items"),
        pytest.param("want pairing " + "V" * LONGEST_LINE, 10_001, "10,000 char", id="length"),
    ],
)
def test_a_fault_has_a_place_and_a_suggestion(line, column, advice):
    with pytest.raises(BidError) as caught:
        read_line(line)
    assert caught.value.column == column
    assert advice in str(caught.value)


def test_case_and_spacing_are_free():
    loose = read_line("  WANT  Layover lis ,OPO\tAND not days>3  LIMIT 2 ")
    tidy = read_line("want layover LIS, OPO and not days > 3 limit 2")
    assert (loose.tests, loose.numbers) == (tidy.tests, tidy.numbers)
    first, last = date(2027, 1, 2), date(2027, 1, 4)
    assert read_line("Off 2027-01-02 .. 2027-01-04,saturday").days == ((first, last), 5)


def test_a_mutated_line_is_read_or_clearly_refused():
    rng, month, outcomes = random.Random(16), contested(), []
    pieces = [*" ,.:<=>-0919\t\n\0é٣²İ", "..", " and ", " not ", " limit ", "9" * 30, "Sat", "2200"]
    for _ in range(2500):
        line = rng.choice(LINES)
        for _ in range(rng.randint(1, 3)):
            cut = rng.randrange(len(line) + 1)
            line = line[:cut] + rng.choice(["", *pieces]) + line[cut + rng.randint(0, 3) :]
        (check,) = check_bid(month, month.crew[0], [line])
        outcomes.append(check.fault is None)
        if check.fault:
            assert 1 <= check.fault.column <= len(line) + 1, line
            assert re.fullmatch(r"at character \d+, .+; .+", str(check.fault), re.S), line
    assert 100 < sum(outcomes) < 2400


def test_every_fault_of_the_bids_is_reported_with_its_place():
    month = with_people(
        {"seniority": None, "bid": ["run 3", "of Sat", "break x"]},
        {"bid": ["run 3"] * (BID_LINES + 1)},
        {"seniority": 2},
    )
    with pytest.raises(InputError) as caught:
        read_bids(month)
    found = [str(problem) for problem in caught.value.problems]
    expected = [
        ("A1", "seniority: is missing"),
        ("B2", "2 is also the seniority of C3"),
        ("C3", "2 is also the seniority of B2"),
        ("A1", 'line 2 "of Sat": at character 1'),
        ("A1", 'line 3 "break x": at character 7'),
        ("B2", "201 lines; the limit is 200"),
    ]
    for text, (who, words) in zip(found, expected, strict=True):
        assert who in text
        assert words in text


def test_what_matches_nothing_is_a_warning_and_only_bidders_need_a_seniority():
    lines = ["want pairing lis5, V9", "avoid layover XXX", "off 2027-02-01", "want days = 9"]
    month = with_people({"seniority": None, "bid": []}, {"seniority": 7, "bid": lines}, {})
    bids, warnings = read_bids(month)
    assert [bid[0].listed[0].person.id for bid in bids] == ["C3", "B2"]
    assert [warning.message for warning in warnings] == [
        "the month has no pairing V9",
        "no rotation has a layover at XXX",
        "2027-02-01 is outside the period, 2027-01-01 to 2027-01-07",
    ]


def test_an_avoid_does_not_count_what_is_wanted_above_it():
    month = contested()
    checks = check_bid(month, month.crew[0], ["want pairing LIS5", "?", "avoid days = 1", "run 2"])
    assert [check.matches for check in checks] == [1, None, 2, None]


def test_further_tests_match_what_their_definitions_do():
    rng, telling = random.Random(25), set()
    for seed in range(60):
        month = case(seed).month
        terms = rng.randint(11, 17), rng.choice(STATIONS), rng.choice("<=>"), rng.randint(1, 3)
        for number, (text, holds) in enumerate(further_tests(*terms)):
            found = month.derived(Matcher).matches(read_line(f"want {text}").tests)
            assert found == {trip.id for trip in month.rotations if holds(trip)}, (seed, text)
            telling |= {number} if 0 < len(found) < len(month.rotations) else set()
    assert len(telling) == 10


def test_a_test_of_duties_warns_of_rotations_that_list_none():
    month = contested()
    (check,) = check_bid(month, month.crew[0], ["avoid duty on Sat"])
    assert check.warnings == (
        '3 rotations list no duties, so "duty on" takes the whole trip as one',
    )


def test_reading_bids_can_be_stopped():
    with pytest.raises(Stopped):
        read_bids(contested(), Control(0))
