from dataclasses import replace

import pytest

from crewiis import (
    Control,
    Relaxation,
    Status,
    check_roster,
    diagnose,
    least_fixes,
    load_month,
    sample_path,
)
from crewiis.generate.recipes import generate_month
from crewiis.month import size_limits
from crewiis.solver.solver import Solver
from crewiis.workflows.engine import compile_month
from tests.builders import month, person, rotation, six_rotations
from tests.stopping import StopsAfter


@pytest.fixture(scope="module")
def sample():
    return load_month(sample_path())


def is_proved(made, conflict):
    control = Control(None)
    problem = compile_month(made, control)
    return (
        Solver(problem, control).check(problem.numbers(conflict.rules)).status is Status.INFEASIBLE
    )


def test_the_thesis_example_is_infeasible_though_its_lp_is_not():
    [conflict] = diagnose(six_rotations()).conflicts
    assert conflict.irreducible
    assert len(conflict.rules) >= 9
    assert diagnose(six_rotations().relax(Relaxation("max:2", 300))).status is Status.FEASIBLE
    assert diagnose(six_rotations().relax(Relaxation("max:2", 299))).status is Status.INFEASIBLE


@pytest.mark.parametrize("made", [month([], []), month([person("a")], [])])
def test_a_month_with_nothing_to_fly_is_feasible(made):
    assert diagnose(made).roster == {}


def test_a_month_without_crew_is_a_conflict():
    assert diagnose(month([], [rotation("R", 0, 1)])).conflicts[0].rules == ("cover:R",)


def test_the_pre_assigned_sit_first():
    trip = rotation("R", 0, 1, seats=3, assigned=("c", "b"))
    assert diagnose(month(map(person, "abc"), [trip])).roster == {"R": ["c", "b", "a"]}


def test_the_largest_values_do_not_overflow():
    most = size_limits.MINUTES
    crew = [person(str(n), min_credit=most, max_credit=most) for n in range(200)]
    trips = [rotation(str(n), n, n + 1, most, seats=size_limits.SEATS) for n in range(2)]
    assert diagnose(month(crew, trips)).status is Status.FEASIBLE
    trips.append(rotation("one more", 5, 6, 1))
    assert diagnose(month(crew, trips)).status is Status.INFEASIBLE


def test_conflicts_are_streamed_and_the_same_seed_gives_the_same_answer(sample):
    heard = []
    found = diagnose(sample, Control(seed=5), find_all=True, on_conflict=heard.append)
    assert tuple(heard) == found.conflicts
    assert len(heard) == 3
    assert diagnose(sample, Control(seed=5), find_all=True) == found


def test_fixing_one_conflict_after_another_gives_a_roster(sample):
    found = diagnose(sample, find_all=True)
    while found.conflicts:
        first, *others = found.conflicts
        fix = next(iter(least_fixes(found.month, first).values()))
        found = diagnose(found.month.relax(fix.relaxation), find_all=True, previous=found)
        assert all(kept is old for kept, old in zip(found.conflicts, others, strict=True))
    assert check_roster(found.month, found.roster) == []


def test_an_edit_makes_earlier_conflicts_prove_themselves_again():
    before = diagnose(month([person("a")], [rotation("R", 0, 1, requires={"JA": 1})]))
    edited = replace(before.month, crew=(person("a", "JA"),))
    assert diagnose(edited, previous=before).status is Status.FEASIBLE


def test_the_filter_changes_no_verdict(sample):
    found = diagnose(sample, find_all=True, prefilter=True)
    assert {c.rules for c in found.conflicts} == {
        c.rules for c in diagnose(sample, find_all=True).conflicts
    }
    assert diagnose(load_month(sample_path("feasible")), prefilter=True).status is Status.FEASIBLE


def test_a_stop_at_any_point_leaves_only_what_is_proved():
    made = six_rotations()
    outcomes = set()
    for checkpoints in range(0, 160, 3):
        found = diagnose(made, StopsAfter(checkpoints))
        assert all(is_proved(made, conflict) for conflict in found.conflicts)
        outcomes.add((found.status, any(conflict.irreducible for conflict in found.conflicts)))
    assert {(Status.UNDECIDED, False), (Status.INFEASIBLE, False)} <= outcomes
    assert (Status.FEASIBLE, False) not in outcomes


def test_a_shortage_is_found_though_a_floater_joins_the_bases():
    made = generate_month(seed=1, rotations=160, crew=130, bases=2, plant=["shortage"])
    joined = replace(made, crew=(*made.crew, person("floater", max_credit=60)))
    [conflict] = diagnose(joined).conflicts
    bases = {joined.rules[r].rotation.base for r in conflict.rules if r.startswith("cover")}
    assert len(bases) == 1
    assert "max:floater" in conflict.rules
