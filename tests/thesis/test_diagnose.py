from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crewiis import Control, InputError, Relaxation, Status, check_roster
from crewiis.month import seats
from crewiis.thesis import pair_model
from crewiis.thesis.verify import check_pair_roster, decide_by_dsatur
from crewiis.workflows.diagnose import diagnose
from tests.builders import activity, month, person, rotation, six_rotations
from tests.thesis.months import (
    all_rules,
    broken_sets,
    can_hold,
    faults,
    like_max1,
    like_min1,
    tiny_months,
)

METHODS = ["removal", "insertion", "hitting-set"]
WAYS = [*((method, "rules") for method in METHODS), *((m, "pairs") for m in ["auto", *METHODS])]


def assert_witnessed(case, conflict):
    assert conflict.irreducible
    for rule in conflict.rules:
        others = [other for other in conflict.rules if other != rule]
        assert not faults(case, conflict.level, conflict.witnesses[rule], others)


def kinds(conflict):
    return Counter(rule.split(":")[0] for rule in conflict.rules)


@pytest.mark.parametrize(("method", "level"), WAYS)
@pytest.mark.parametrize(
    ("build", "kind"), [(six_rotations, "qual"), (like_min1, "min"), (like_max1, "max")]
)
def test_the_thesis_months(build, kind, method, level):
    case = build()
    diagnosis = diagnose(case, method=method, level=level)
    [conflict] = diagnosis.conflicts
    assert (diagnosis.status, diagnosis.level, conflict.level) == (Status.INFEASIBLE, level, level)
    assert kinds(conflict)[kind]
    assert_witnessed(case, conflict)
    assert decide_by_dsatur(case, conflict.rules, level, Control()) is Status.INFEASIBLE


def test_hitting_set_proves_nine_rules_least_on_six_rotations():
    [conflict] = diagnose(six_rotations(), method="hitting-set").conflicts
    assert (len(conflict.rules), conflict.minimum, conflict.lower_bound) == (9, True, 9)


@settings(max_examples=100)
@given(tiny_months(), st.sampled_from(WAYS))
def test_every_way_agrees_with_brute_force(case, way):
    method, level = way
    diagnosis = diagnose(case, method=method, level=level, find_all=True)
    if can_hold(case.rules, broken_sets(case, "rules")):
        assert not check_roster(case, diagnosis.roster)
        return
    assert diagnosis.status is Status.INFEASIBLE
    broken, rules = broken_sets(case, level), all_rules(case, level)
    for conflict in diagnosis.conflicts:
        assert not can_hold(conflict.rules, broken)
        assert_witnessed(case, conflict)
        if conflict.lower_bound:
            assert all(
                can_hold(few, broken) for few in combinations(rules, conflict.lower_bound - 1)
            )
        assert not conflict.minimum or len(conflict.rules) == (conflict.lower_bound or 0)
    blamed = [rule for conflict in diagnosis.conflicts for rule in conflict.rules]
    assert len(blamed) == len(set(blamed))
    assert diagnosis.complete == can_hold(set(rules) - set(blamed), broken)
    assert method != "hitting-set" or diagnosis.conflicts[0].minimum


@pytest.mark.parametrize(("method", "level"), WAYS)
def test_all_conflicts_are_announced(method, level):
    crew = [person("A", "X"), person("B"), person("C")]
    days = [0, 0, 5, 5]
    case = month(crew, [rotation(f"R{n}", d, d + 1, requires={"X": 1}) for n, d in enumerate(days)])
    heard = []
    diagnosis = diagnose(case, method=method, level=level, find_all=True, on_conflict=heard.append)
    assert len(heard) == 2
    assert diagnosis.conflicts == tuple(heard)
    assert diagnosis.complete


@pytest.mark.parametrize("level", ["rules", "pairs"])
def test_a_stopped_hitting_set_keeps_an_irreducible_conflict(level):
    control = Control(on_progress=lambda step: "HittingSet" in step.message and control.stop())
    [conflict] = diagnose(six_rotations(), control, method="hitting-set", level=level).conflicts
    assert_witnessed(six_rotations(), conflict)
    assert not conflict.minimum
    assert 1 <= conflict.lower_bound < len(conflict.rules)


@pytest.mark.parametrize(("method", "level"), WAYS)
def test_no_time_gives_no_verdict(method, level):
    diagnosis = diagnose(six_rotations(), Control(0), method=method, level=level)
    assert diagnosis.status is Status.UNDECIDED


@pytest.mark.parametrize(("method", "level"), WAYS)
def test_a_seed_repeats_its_answer(method, level):
    first, second = (
        diagnose(six_rotations(), Control(seed=-3), method=method, level=level) for _ in range(2)
    )
    assert first.conflicts[0].rules == second.conflicts[0].rules


def test_a_seat_that_nobody_may_take_makes_the_empty_set_a_conflict():
    case = month([person("A")], [rotation("R", 0, 1)], [activity("L", "A", 0, 1)])
    [conflict] = diagnose(case, level="pairs").conflicts
    assert (conflict.rules, conflict.irreducible) == ((), True)


def test_seats_left_in_open_time_do_not_make_a_month_infeasible():
    case = month([person("A")], [rotation("R", 0, 1, seats=2)])
    assert diagnose(case, level="pairs").conflicts[0].rules == ("overlap:R#1:R#2",)
    assert diagnose(case.relax(Relaxation("cover:R", 1)), level="pairs").roster == {"R": ["A"]}


def test_a_dropped_pre_assignment_gives_up_its_seat():
    trip = rotation("R", 0, 1, seats=2, assigned=("A", "B"))
    case = month([person("A"), person("B")], [trip]).relax(Relaxation("assigned:R:A"))
    roster = diagnose(case, level="pairs").roster
    assert roster == {"R": ["B", "A"]}
    assert not check_pair_roster(case, roster)


@pytest.mark.parametrize(
    ("fields", "kind"),
    [
        ({"min_days_off": 0}, "days_off"),
        ({"max_consecutive_days": 5}, "run"),
        ({"reserve": True}, "reserve"),
    ],
)
def test_the_pair_level_refuses_rules_beyond_the_thesis(fields, kind):
    case = six_rotations()
    case = replace(case, crew=(*case.crew, person("Z", **fields)))
    with pytest.raises(InputError, match=f"no {kind} rules.*{kind}:Z; use --level rules"):
        diagnose(case, level="pairs")
    assert diagnose(case.relax(Relaxation(f"{kind}:Z")), level="pairs").conflicts
    assert diagnose(case, method="insertion").conflicts


@pytest.mark.parametrize(
    ("module", "limit"),
    [(seats, "MOST_SEATS"), (seats, "MOST_SEATS_TIMES_CREW"), (pair_model, "MOST_OVERLAPS")],
)
def test_the_pair_level_refuses_a_month_too_large(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(InputError, match="too many for the thesis's model"):
        diagnose(six_rotations(), level="pairs")
