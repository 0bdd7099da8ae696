from dataclasses import replace

import pytest

from crewiis import (
    Control,
    InputError,
    Relaxation,
    Status,
    check_roster,
    diagnose,
    load_month,
    repair,
    sample_path,
)
from crewiis.generate.recipes import generate_month
from crewiis.month.results.repairs import Remedy
from crewiis.solver.model.problem import NO_SEATING
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.repair.amounts import shortfalls
from crewiis.solver.repair.costs import Costs
from crewiis.solver.repair.greedy import drop_greedily
from crewiis.solver.repair.restorer import Restorer
from crewiis.workflows.engine import compile_month
from tests.builders import activity, month, person, rotation, six_rotations
from tests.stopping import StopsAfter


def kinds(found):
    return {relaxation.rule.split(":")[0] for relaxation in found.relaxations}


def works(made, found):
    return check_roster(made.relax(*found.relaxations), found.roster) == []


def planted(cause):
    return generate_month(seed=1, rotations=120, crew=100, plant=[cause])


def test_the_thesis_example_needs_one_change():
    [found] = repair(six_rotations()).repairs
    assert len(found.relaxations) == 1
    assert found.optimal


def test_one_cause_can_need_several_changes():
    trips = [rotation(f"R{n}", 0, 1, requires={"JA": 1}) for n in range(5)]
    made = month([person("a", "JA"), person("b", "JA"), *map(person, "cde")], trips)
    [found] = repair(made).repairs
    assert (len(found.relaxations), kinds(found), found.optimal) == (3, {"qual"}, True)


def test_costs_choose_the_kind():
    made = month([person("a", max_credit=500)], [rotation("R", 0, 1)])
    assert repair(made).repairs[0].relaxations == (Relaxation("max:a", 100),)
    assert repair(made, costs={"max": 2}).repairs[0].relaxations == (Relaxation("cover:R", 1),)


@pytest.mark.parametrize("costs", [{"maximum": 1}, {"max": 0}, {"max": float("nan")}])
def test_bad_costs_are_refused(costs):
    with pytest.raises(InputError, match="costs"):
        repair(six_rotations(), costs=costs)


def test_a_reserve_is_called_out():
    made = month([person("0931", reserve=True)], [rotation("R", 0, 1)])
    assert repair(made).repairs[0].relaxations == (Relaxation("reserve:0931"),)


def test_a_day_of_leave_weighs_eight_hours():
    made = month([person("a")], [rotation("R", 0.25, 0.5, credit=1)], [activity("A", "a", 0, 1)])
    assert made.rules["activity:A"].minutes_per_unit == 480
    assert repair(made).repairs[0].relaxations == (Relaxation("activity:A"),)


def test_further_repairs_share_no_rule_where_that_is_possible():
    sample = load_month(sample_path()).with_policy(None)
    first, second = repair(sample, count=2, previous=diagnose(sample, find_all=True)).repairs
    assert not {r.rule for r in first.relaxations} & {r.rule for r in second.relaxations}
    assert works(sample, first)
    assert works(sample, second)


def test_a_shortage_gets_open_time_and_one_raise_for_everyone():
    made = planted("shortage")
    open_time, shared = repair(made).repairs
    assert (open_time.remedy, kinds(open_time)) == (Remedy.OPEN_TIME, {"cover"})
    assert (shared.remedy, kinds(shared)) == (Remedy.SHARED, {"max"})
    assert len(shared.relaxations) == len(made.crew)
    assert len({relaxation.by for relaxation in shared.relaxations}) == 1
    assert works(made, open_time)
    assert works(made, shared)


@pytest.mark.parametrize(
    ("cause", "locked"), [("shortage", "cover"), ("shortage", "max"), ("surplus", "cover")]
)
def test_an_imbalance_is_repaired_around_locks(cause, locked):
    made = planted(cause)
    made = replace(made, locked=tuple(rule for rule in made.rules if rule.startswith(locked)))
    repairs = repair(made).repairs
    assert repairs
    assert all(works(made, found) and locked not in kinds(found) for found in repairs)


def test_a_stop_at_any_point_leaves_a_repair_that_works_or_none():
    made = six_rotations()
    made = replace(made, rotations=(*made.rotations, rotation("G", 20, 21, seats=4, credit=0)))
    outcomes = set()
    for checkpoints in range(0, 200, 4):
        result = repair(made, StopsAfter(checkpoints))
        assert result.status is not Status.FEASIBLE
        assert all(works(made, found) for found in result.repairs)
        outcomes.add(tuple(found.optimal for found in result.repairs))
    assert {(), (False,)} <= outcomes


def test_greedy_dropping_keeps_to_the_unlocked_rules():
    away = [activity("A", "a", 0, 1)]
    made = month([person("a"), person("b")], [rotation(name, 0, 1) for name in "RS"], away)
    made = made.lock("cover:R").lock("cover:S")
    problem = compile_month(made, Control(None))
    arguments = problem, problem.all_rules
    seating = drop_greedily(*arguments, {}, NO_SEATING, Costs.of(problem, {}), Control(None))
    assert [problem.rule_ids[rule] for rule in shortfalls(*arguments, seating)] == ["activity:A"]


def test_a_seat_that_need_not_stay_open_is_restored_and_a_hopeless_one_gets_no_turn():
    trips = [rotation(f"R{day}", day, day + 1) for day in (1, 3, 5)]
    trips[0] = replace(trips[0], requires={"XX": 1})
    problem = compile_month(month([person("A"), person("B")], trips), Control(None))
    hopeless, needless = (problem.rule_number[rule] for rule in ("qual:R1:XX", "cover:R3"))
    part = Subproblem(problem, problem.all_rules, soft_bans=True)
    restorer = Restorer(part, Costs.of(problem, {}), Control(None))
    seating = restorer.attempt({hopeless: 1, needless: 1}, NO_SEATING, 10_000)
    assert shortfalls(problem, problem.all_rules, seating) == {hopeless: 1}
    assert restorer.attempt({hopeless: 1}, seating, 10_000) is None
