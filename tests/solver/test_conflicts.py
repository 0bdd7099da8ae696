import random
from itertools import combinations

import numpy as np

from crewiis import Control, diagnose
from crewiis.month.calendar import runs_of
from crewiis.month.day_counts import days_given
from crewiis.solver.conflicts import named_conflict, narrow, trade_down
from crewiis.solver.model.problem import NO_SEATING
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs.counters import find_days_conflict, find_total_conflict
from crewiis.solver.search.local_search import LocalSearch
from crewiis.workflows.engine import compile_month
from tests.brute_force import BruteForce, tiny_month
from tests.builders import activity, month, person, rotation


def whole(made):
    problem = compile_month(made, Control(None))
    return Subproblem(problem, problem.all_rules)


def test_an_absence_takes_the_place_of_a_maximum_and_a_rotation():
    crew = [person("a", max_credit=1000), person("b", max_credit=1000)]
    trips = [rotation(name, day, day + 1) for day, name in enumerate("RST")]
    part, control = whole(month(crew, trips, [activity("A", "b", 0, 2)])), Control(None)
    count = part.problem.numbers(["cover:R", "cover:S", "cover:T", "max:a", "max:b"])
    conflict = narrow(part.problem, count, NO_SEATING, control)
    assert len(conflict.rules) == 5
    traded = named_conflict(part.problem, trade_down(part, conflict, control))
    assert traded.rules == ("cover:R", "cover:S", "activity:A", "max:a")
    assert traded.irreducible


def test_one_search_finds_every_witness_of_a_stack():
    made = month(map(person, "abcde"), [rotation(str(n), 0, 1) for n in range(6)])
    part = whole(made)
    breaches = dict(LocalSearch(part, Control(None)).lone_breaches([0], patience=5000))
    assert breaches.keys() == {1, 2, 3, 4, 5}
    for rule, seating in breaches.items():
        assert made.rotation_by_id.keys() - part.problem.roster(seating).keys() == {str(rule)}


def test_a_small_cause_is_preferred_to_a_tangle():
    trips = [rotation(str(n), 0, 1, requires={"JA": 1} if n < 2 else {}) for n in range(30)]
    made = month([person("ja", "JA"), *(person(f"C{n}") for n in range(28))], trips)
    assert diagnose(made).conflicts[0].rules == ("qual:0:JA", "qual:1:JA")


def test_counts_of_days_and_whole_trips_are_sound():
    counted = 0
    for seed in range(400):
        made = tiny_month(seed)
        problem = compile_month(made, Control(None))
        part = Subproblem(problem, problem.all_rules)
        by_days = find_days_conflict(part)
        counted += by_days is not None
        for core in (by_days, find_total_conflict(part)):
            if core is not None:
                assert not BruteForce(made).feasible([problem.rule_ids[r] for r in core]), seed
    assert counted > 20


def test_days_given_is_the_most_that_a_person_can_fly():
    rng = random.Random(0)
    for _ in range(150):
        busy, can_fly = ([rng.random() < odds for _ in range(10)] for odds in (0.2, 0.8))
        most, longest = rng.randint(2, 6), rng.randint(1, 4)
        own, options = {d for d in range(10) if busy[d]}, [d for d in range(2, 8) if can_fly[d]]

        def is_legal(flown, own=own, most=most, longest=longest):
            worked = own | set(flown)
            runs = [run for run in runs_of(worked) if run.stop > 2 and run.start < 8]
            return len(worked & set(range(2, 8))) <= most and all(len(r) <= longest for r in runs)

        lines = [c for n in range(7) for c in combinations(options, n) if is_legal(c)]
        arrays = [can_fly[2:8]], [busy], 2, [most], [longest]
        for starts, last, days in days_given(*map(np.array, arrays)) if lines else ():
            best = [max(sum(s <= d - 2 <= last for d in line) for line in lines) for s in starts]
            assert days[:, 0].tolist() == best


def test_a_base_short_of_working_days_is_counted_and_not_shrunk():
    crew = [person(f"C{n}", min_days_off=15) for n in range(10)]
    trips = [rotation(f"R{d}-{n}", d + 0.3, d + 0.7) for d in range(31) for n in range(6)]
    [conflict] = diagnose(month(crew, trips)).conflicts
    assert (len(conflict.rules), conflict.irreducible) == (196, False)


def test_two_rotations_on_one_day_are_one_working_day():
    crew = [person(f"C{n}", min_days_off=15) for n in range(10)]
    shifts = [(d + at, n) for d in range(31) for at in (0.1, 0.6) for n in range(5)]
    made = month(crew, [rotation(f"R{at}-{n}", at, at + 0.3) for at, n in shifts])
    problem = compile_month(made, Control(None))
    assert find_days_conflict(Subproblem(problem, problem.all_rules)) is None
