"""What a crew member is told, and that it is true."""

import re
from dataclasses import replace

import pytest

from crewiis import Control, award
from crewiis.explain.denials.reasons import with_reasons
from crewiis.month.rules.bids import is_own
from crewiis.solver.award.causes import with_causes
from crewiis.workflows.engine import compile_month
from tests.bids.months import WEEK, bidders, contested
from tests.bids.truth import case
from tests.builders import activity, at, month, rotation

pytestmark = pytest.mark.filterwarnings("ignore::crewiis.InputWarning")


def reasons(found):
    return {d.id.removeprefix("bid:"): d.reason for d in found.steps if d.reason}


def told(crew, trips, activities=()):
    return reasons(award(month(crew, trips, activities, period=WEEK)))


def daily(*days, **fields):
    return [rotation(f"T{day}", day - 0.7, day - 0.3, **fields) for day in days]


def test_the_four_kinds_of_reason():
    assert reasons(award(contested())) == {
        "A1:3:1": "No trip this month matches this line.",
        "B2:1:1": "At 09:36 on 2 Jan the flying needs 2 crew, and seniors' awards leave only 1 "
        "besides you. That day held to seniority 1.",
        "B2:2:1": "A senior holds the one matching trip. That trip held to seniority 1.",
        "C3:1:1": "The one matching trip clashes with your maternity on 5–6 Jan. That trip held to "
        "seniority 1.",
    }


def test_days_are_named_in_order_and_joined():
    crew = bidders(["off 2027-01-06, 2027-01-03, 2027-01-02, 2027-01-07", "want days = 1"], [])
    assert told(crew, daily(2, 3, 6))["A1:2:1"] == (
        "All 3 matching trips clash with your line 1 (2–3 Jan and 6 Jan off). Those trips held to "
        "seniority 2. You would hold one without line 1."
    )


def test_an_own_limit_is_named_with_its_figure():
    crew = bidders(["want days = 1"], ["credit 30:00..40:00"], max_credit=1200)
    assert told(crew, daily(1, 2, 3)) == {
        "A1:1:3": "You have 2 of the 3. A third would break your maximum credit of 20:00. That "
        "trip held to seniority 2.",
        "B2:1:1": "30:00 to 40:00 of credit would break your maximum credit of 20:00.",
    }


def test_a_limit_that_the_past_has_broken_is_named_as_it_was_stated():
    crew = bidders(["want days = 1"], [])
    crew[0] = replace(crew[0], max_credit=300)
    made = month(crew, daily(1, 3), period=WEEK, roster={"T1": ["A1"]}, frozen_until=at(1))
    assert reasons(award(made))["A1:1:2"].startswith(
        "You have 1 of the 2. A second would further break your maximum credit of 5:00."
    )


def test_a_senior_hears_why_a_junior_has_the_day_off():
    ann, bob = bidders(["off 2027-01-02"], ["off 2027-01-02"])
    crew = replace(ann, qualifications=("JA",)), bob
    assert told(crew, daily(2, requires={"JA": 1})) == {
        "A1:1:1": "Trip T2 on 2 Jan needs a Japanese (JA) speaker, and nobody else is free. That "
        "day held to seniority 2, but denying juniors wouldn't help."
    }


def test_a_senior_hears_why_a_juniors_trip_is_no_use():
    crew = bidders(["want pairing T4"], ["want pairing T2, T4, X2"], [])
    assert told(crew, [*daily(2, 4), rotation("X2", 1.4, 1.9)])["B2:1:2"] == (
        "You have 1 of the 3. A second fits only with the one that seniors hold. That trip held to "
        "seniority 1."
    )


@pytest.mark.parametrize(
    ("bid", "without_line"),
    [
        (["off 2027-01-02", "off 2027-01-05", "want pairing T2"], 1),
        # Without line 1, line 2 would be granted, and would be in the way in its turn.
        (["off 2027-01-02", "want pairing X2", "want pairing T2"], None),
        (["want pairing X2 limit 1", "off 2027-01-05", "want pairing T2"], 1),
        # Without line 1, line 2 would have no exception, and leave line 3 one trip, or none.
        (["want pairing X2, T2, T4 limit 2", "avoid pairing T2, X2", "credit 10:00..10:00"], 1),
        (["want pairing X2, T2, T4 limit 2", "avoid days = 1", "credit 10:00..10:00"], None),
    ],
)
def test_a_line_is_blamed_only_if_the_lines_below_it_would_leave_the_way_open(bid, without_line):
    made = month(bidders(bid, [], []), [*daily(2, 4), rotation("X2", 1.4, 1.9)], period=WEEK)
    last = award(made).steps[-1]
    assert (last.outcome, last.without_line) == ("denied", without_line)


def test_a_conflict_with_idle_rules_gives_the_same_reason():
    crew = bidders(["off 2027-01-07", "want days = 1"], [], max_credit=1200)
    away = [activity("L", "A1", 5, 6, kind="leave")]
    found = award(month(crew, daily(1, 2, 3), away, period=WEEK))
    *granted, denied = found.steps
    padded = replace(denied, conflict=(*denied.conflict, "activity:L", "max:B2", granted[0].id))
    again = replace(found, steps=(*granted, padded))
    again = with_causes(again, compile_month(found.month, Control()), Control())
    assert with_reasons(again).steps[-1].reason == denied.reason


def test_reasons_of_random_months_blame_only_what_brute_force_blames():
    personal = 0
    for seed in range(60):
        made = case(seed)
        made.award()
        found, earlier = award(made.month), []
        for decision in found.steps:
            person, reason = decision.step.person, decision.reason
            if decision.outcome == "granted":
                earlier.append(decision.step)
                continue
            if not re.search(r"(?i)seniors?\b|needs|leave (a|no|more) |colleague", reason):
                own = [r.id for r in (*made.month.rules.values(), *earlier) if is_own(r, person)]
                assert not made.can_meet([*own, decision.id]), (seed, reason)
                personal += 1
            if re.search(r"(?i)seniors?\b", reason):
                assert any(step.person != person for step in earlier), (seed, reason)
            assert " 0 crew" not in reason, (seed, reason)
    assert personal > 30
