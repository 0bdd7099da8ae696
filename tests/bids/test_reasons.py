"""What a crew member is told, and that it is true."""

from dataclasses import replace

import pytest

from crewiis import award
from crewiis.explain.denials.reasons import with_reasons
from crewiis.month.rules.bids import is_own
from tests.bids.months import WEEK, bidders, contested
from tests.bids.truth import case
from tests.builders import activity, month, rotation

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
        "B2:1:1": "The flying on 2 Jan needs you: two trips under way at 09:36 need two crew "
        "members, and after seniors' awards only one other is free to fly them.",
        "B2:2:1": "The one matching trip went to someone senior to you, and giving you that trip "
        "would undo a senior's award.",
        "C3:1:1": "The one matching trip clashes with your maternity on 5–6 Jan.",
    }


def test_days_are_named_in_order_and_joined():
    crew = bidders(["off 2027-01-06, 2027-01-03, 2027-01-02, 2027-01-07", "want days = 1"], [])
    assert told(crew, daily(2, 3, 4, 6))["A1:2:2"] == (
        "You have one of the four matching trips, and the other three clash with the time off that "
        "you bid higher (2–3 Jan and 6 Jan). That is why juniors could have the others."
    )


def test_an_own_limit_is_named_with_its_figure():
    crew = bidders(["want days = 1"], ["credit 30:00..40:00"], [], max_credit=1200)
    assert told(crew, daily(1, 2, 3)) == {
        "A1:1:3": "You have two of the three matching trips, and no line of yours can hold three, "
        "given your maximum credit of 20:00. That is why a junior could have the other one.",
        "B2:1:1": "No line of yours can have 30:00 to 40:00 of credit, given your maximum credit "
        "of 20:00.",
    }


def test_a_senior_hears_why_a_junior_has_the_day_off():
    ann, bob = bidders(["off 2027-01-02"], ["off 2027-01-02"])
    crew = replace(ann, qualifications=("JA",)), bob
    assert told(crew, daily(2, requires={"JA": 1})) == {
        "A1:1:1": "The flying on 2 Jan needs you: trip T2 needs a Japanese (JA) speaker, and "
        "nobody else is free to fly it. One junior flies nothing then, but lacks the qualification "
        "or is not available for that flying."
    }


def test_a_conflict_with_idle_rules_gives_the_same_reason():
    crew = bidders(["off 2027-01-07", "want days = 1"], [], max_credit=1200)
    away = [activity("L", "A1", 5, 6, kind="leave")]
    found = award(month(crew, daily(1, 2, 3), away, period=WEEK))
    *granted, denied = found.steps
    padded = replace(denied, conflict=(*denied.conflict, "activity:L", "max:B2", granted[0].id))
    assert with_reasons(replace(found, steps=(*granted, padded))).steps[-1].reason == denied.reason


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
            if " would " not in reason and "need" not in reason:
                own = [r.id for r in (*made.month.rules.values(), *earlier) if is_own(r, person)]
                assert not made.can_meet([*own, decision.id]), (seed, reason)
                personal += 1
            if "senior" in reason:
                assert any(step.person != person for step in earlier), (seed, reason)
            assert " 0 seats" not in reason, (seed, reason)
    assert personal > 30
