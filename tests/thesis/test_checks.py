import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from crewiis import Control, InputError, Status
from crewiis.iis.arrays import members
from crewiis.iis.tabu import COST, ITERATION
from crewiis.thesis.pair_model import PairModel
from crewiis.thesis.pair_search import PairSearch
from crewiis.thesis.verify import check_pair_roster, decide_by_dsatur, decide_pairs, is_pair_rule
from tests.builders import month, person, rotation, six_rotations
from tests.thesis.months import all_rules, broken_sets, can_hold, like_min1, tiny_months


def verdict(holds):
    return Status.FEASIBLE if holds else Status.INFEASIBLE


@settings(max_examples=120)
@given(tiny_months(), st.sampled_from(["rules", "pairs"]), st.randoms(use_true_random=True))
def test_dsatur_and_cp_sat_agree_with_brute_force(case, level, random):
    broken = broken_sets(case, level)
    for share in (0.4, 0.7, 0.9):
        rules = [rule for rule in all_rules(case, level) if random.random() < share]
        expected = verdict(can_hold(rules, broken))
        assert decide_by_dsatur(case, rules, level, Control()) is expected
        assert level == "rules" or decide_pairs(case, rules, Control()) is expected


def test_dsatur_agrees_with_cp_sat_beyond_brute_force():
    random, verdicts = np.random.default_rng(5), set()
    for _ in range(40):
        limits = {"min_credit": int(random.integers(5)) * 100, "max_credit": 700}
        crew = [person(f"P{n}", *"X"[: n % 2], **limits) for n in range(5)]
        trips = [
            rotation(
                f"R{n}",
                day,
                day + 2,
                100 * int(random.integers(1, 4)),
                seats=2,
                requires={"X": n % 2},
            )
            for n, day in enumerate(random.integers(7, size=6).tolist())
        ]
        case = month(crew, trips)
        rules = [rule for rule in all_rules(case, "pairs") if random.random() < 0.95]
        expected = decide_pairs(case, rules, Control())
        assert decide_by_dsatur(case, rules, "pairs", Control()) is expected
        verdicts.add(expected)
    assert verdicts == {Status.FEASIBLE, Status.INFEASIBLE}


def test_credit_subsets_refute_the_example_of_8_3_without_branching():
    crew = [person("A", min_credit=31), person("B", min_credit=31)]
    case = month(crew, [rotation(f"R{day}", day, day + 1, 1) for day in range(61)])
    assert decide_by_dsatur(case, ["min:A", "min:B"], "pairs", Control(20)) is Status.INFEASIBLE


def test_dsatur_takes_reserves_but_no_rule_that_counts_days():
    case = month([person("A", reserve=True, min_days_off=0)], [rotation("R", 0, 1)])
    assert decide_by_dsatur(case, ["cover:R", "reserve:A"], "rules", Control()) is Status.INFEASIBLE
    with pytest.raises(InputError, match="days_off:A: DSATUR takes no rule that counts days"):
        decide_by_dsatur(case, ["days_off:A"], "rules", Control())


def test_a_stopped_check_is_undecided():
    assert decide_pairs(six_rotations(), ["min:1"], Control(0)) is Status.UNDECIDED
    assert decide_by_dsatur(six_rotations(), ["min:1"], "rules", Control(0)) is Status.UNDECIDED


@pytest.mark.parametrize(
    "rule",
    [
        "cover:A",
        "min:9",
        "overlap:A#1",
        "overlap:A#1:A#1",
        "overlap:A#1:D#2",
        "overlap:A#1:C#1",
        "",
    ],
)
def test_other_ids_are_no_pair_level_rules(rule):
    assert not is_pair_rule(six_rotations(), rule)
    with pytest.raises(InputError, match="no such rule at the pair level"):
        decide_pairs(six_rotations(), [rule], Control())


@pytest.mark.parametrize(
    ("roster", "rules", "expected"),
    [
        ({"R": ["A", "B"]}, ["overlap:R#2:R#1"], []),
        ({"R": ["A", "A"]}, ["qual:R:X"], []),
        ({"R": ["A", "A"]}, None, ["max:A is broken", "overlap:R#1:R#2 is broken: A is on both"]),
        ({"R": ["B", "A"]}, [], ["B may not take seat 1 of R"]),
        ({"R": ["A"], "S": []}, [], ["there is no rotation S", "R has 1 person for 2 seats"]),
    ],
)
def test_a_pair_roster_is_checked_seat_by_seat(roster, rules, expected):
    trip = rotation("R", 0, 1, 600, seats=2, assigned=("A",), requires={"X": 2})
    case = month([person("A", "X", max_credit=600), person("B")], [trip])
    faults = check_pair_roster(case, roster, rules)
    assert len(faults) == len(expected)
    assert all(map(str.startswith, faults, expected))


@settings(max_examples=40)
@given(tiny_months() | st.just(like_min1()), st.integers(0, 99))
def test_the_incremental_cost_table_equals_a_fresh_one(case, seed):
    model = PairModel(case, Control())
    assume(model.allowed.any(axis=1).all())
    random = np.random.default_rng(seed)
    hard = random.random(model.rule_count) < 0.3
    moved, fresh = PairSearch(model, seed), PairSearch(model, seed)
    attempt = moved.minimise(hard, ~hard, model.colouring({}, random), 50, Control())
    assert all(members(model.broken_by(e)) == [rule] for rule, e in attempt.lone.items())
    fresh.minimise(hard, ~hard, moved.ledger.values, 0, Control())
    assert fresh.ledger.counters[ITERATION] == 0
    assert moved.ledger.counters[COST] == fresh.ledger.counters[COST]
    assert (moved.tables.gamma == fresh.tables.gamma)[model.allowed].all()
    assert members(moved.ledger.places >= 0) == members(model.broken_by(moved.ledger.values))
