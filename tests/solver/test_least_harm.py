"""Repairs of least harm: the policy, the order of harms, and what `verify` makes of them."""

import json
from dataclasses import replace
from datetime import date

import pytest

import crewiis
from crewiis import Control, InputError, Relaxation, check_roster, repair
from crewiis.cli.main import main
from crewiis.explain.changes import no_repair_text
from crewiis.generate.recipes import generate_month
from crewiis.month.policy import HARMS, Policy, harm_of, is_allowed, objection
from crewiis.month.records import Period
from crewiis.solver.model.problem import NO_SEATING
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.repair.costs import HarmCosts
from crewiis.solver.repair.improver import Improver
from crewiis.workflows.engine import compile_month
from tests.builders import activity, month, person, rotation
from tests.stopping import StopsAfter

JANUARY = Period(date(2027, 1, 1), date(2027, 1, 31))


def with_policy(crew, rotations, activities=(), **policy):
    return month(crew, rotations, activities, period=JANUARY, policy=Policy(**policy))


def changes(made, **options):
    [found] = repair(made, **options).repairs
    assert check_roster(made.relax(*found.relaxations), found.roster) == []
    assert all(is_allowed(made, relaxation) for relaxation in found.relaxations)
    return {r.rule: r.by or r.for_ for r in found.relaxations}


def one_absent(kind, **policy):
    away = [activity("A", "a", 2, 9, kind=kind)]
    return with_policy([person("a")], [rotation("R", 3, 5)], away, **policy).lock("cover:R")


def test_the_standard_order_of_harms():
    order = ["reserve", "min", "max", "cover", "days_off", "training", "qual", "leave"]
    firsts = [HARMS[name].first for name in order]
    assert firsts == sorted(set(firsts))
    assert HARMS["run"].rate == HARMS["days_off"].rate


def test_harm_is_convex_and_adds_to_the_months_own():
    made = with_policy([person("a", max_credit=600)], [rotation("R", 0, 1)])
    harms = [harm_of(made, Relaxation("max:a", by)) for by in (60, 120, 180, 240, 300)]
    assert harms == [30_000 + each for each in (4_800, 14_400, 28_800, 48_000, 67_200)]
    raised = made.relax(Relaxation("max:a", 120))
    assert harm_of(raised, Relaxation("max:a", 60)) == 30_000 + 28_800 - 14_400
    assert is_allowed(raised, Relaxation("max:a", 180))
    assert objection(raised, Relaxation("max:a", 181)) == "the policy allows at most 3:00 more"
    assert not is_allowed(made, Relaxation("max:a"))


def test_the_default_goal_follows_the_policy():
    made = with_policy([person("a", max_credit=100)], [rotation("R", 0, 1)])
    assert repair(made).goal == "least-harm"
    assert repair(made.with_policy(None)).goal == "fewest-rules"
    assert changes(made) == {"cover:R": 1}
    assert repair(made, goal="fewest-rules").repairs[0].relaxations == (Relaxation("max:a", 500),)


def test_the_sample():
    [found] = repair(crewiis.load_month(crewiis.sample_path())).repairs
    by_kind = {r.rule.split(":")[0]: r.by or len(r.for_) for r in found.relaxations}
    assert (by_kind, len(found.relaxations)) == ({"reserve": 1, "min": 150, "max": 90}, 3)
    assert found.least_harm
    assert found.optimal


def test_few_people_are_asked_and_for_round_amounts():
    trips = [rotation(f"R{n}", n, n + 0.5, credit=60) for n in range(12)]
    made = with_policy([person(name, max_credit=180) for name in "abc"], trips)
    assert list(changes(made).values()) == [180]
    assert changes(with_policy([person("a", max_credit=599)], [rotation("R", 0, 1)])) == {
        "max:a": 5
    }


def test_nobody_loses_more_days_off_than_the_ceiling():
    trips = [rotation(f"R{n}", n, n + 0.5) for n in range(12)]
    crew = [person(name, min_days_off=29) for name in "abc"]
    made = with_policy(crew, trips, ceilings={"days_off": 2, "cover": 0})
    assert changes(made) == {"days_off:a": 2, "days_off:b": 2, "days_off:c": 2}


def test_a_reserve_is_called_out_for_no_more_than_is_needed():
    trips = [rotation("R", 0, 1), rotation("S", 0, 1, requires={"JA": 1}), rotation("T", 5, 6)]
    made = with_policy([person("a"), person("b", "JA", reserve=True)], trips)
    assert changes(made) == {"reserve:b": ("S",)}


def test_leave_gives_way_only_if_it_is_not_protected():
    assert changes(one_absent("vacation")) == {"activity:A": ("R",)}
    assert changes(one_absent("sick", protected=())) == {"activity:A": ("R",)}
    assert changes(one_absent("Maternity leave").unlock("cover:R")) == {"cover:R": 1}


def test_what_began_before_the_period_is_left_alone():
    trips = [rotation("OLD", -1, 2, assigned=("a",)), rotation("NEW", 1, 2, credit=2000)]
    assert changes(with_policy([person("a")], trips)) == {"cover:NEW": 1}


def test_costs_change_the_choice():
    crew, trips = [person("a", max_credit=540), person("b", reserve=True)], [rotation("R", 0, 1)]
    assert changes(with_policy(crew, trips)) == {"reserve:b": ("R",)}
    assert changes(with_policy(crew, trips, costs={"reserve": 700})) == {"max:a": 60}
    assert changes(with_policy(crew, trips), costs={"reserve": 7}) == {"max:a": 60}


def test_ruling_a_change_out_gives_the_next_best():
    made = with_policy(
        [person("a", max_credit=540), person("b", reserve=True)], [rotation("R", 0, 1)]
    )
    assert changes(made, without=["reserve:b"]) == {"max:a": 60}
    assert changes(made, without=["reserve:b", "max:a"]) == {"cover:R": 1}
    listed = [found.relaxations[0].rule for found in repair(made, count=3).repairs]
    assert listed == ["reserve:b", "max:a", "cover:R"]


def test_no_repair_is_said_plainly():
    made = one_absent("Sick leave")
    result = repair(made)
    assert (result.repairs, result.locked_conflict.rules) == ((), ("cover:R", "activity:A"))
    assert no_repair_text(made, result) == (
        "No repair exists: rules in the conflict are locked and the policy protects Sick "
        "leave. To get one, unlock a rule or change the policy."
    )
    made = with_policy([person("a", max_credit=100)], [rotation("R", 0, 1)]).lock("cover:R")
    assert "lets maximums give way by 5:00 at most" in no_repair_text(made, repair(made))


@pytest.mark.parametrize(
    ("policy", "fault"),
    [
        (Policy(ceilings={"maximum": 1}), r"policy.ceilings: unknown name \"maximum\""),
        (Policy(ceilings={"max": -1}), "policy.ceilings: max: expected a whole number"),
        (Policy(costs={"leave": 0}), "policy.costs: leave: expected a whole percentage"),
        (Policy(protected=("",)), "policy.protected"),
    ],
)
def test_a_bad_policy_is_refused(policy, fault):
    with pytest.raises(InputError, match=fault):
        repair(one_absent("sick").with_policy(policy))


@pytest.mark.parametrize("options", [{"goal": "least"}, {"without": ["x"]}, {"without": "cover:R"}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        repair(one_absent("sick"), **options)


def test_a_shortage_goes_to_a_little_open_time_and_a_stop_keeps_to_the_policy():
    made = generate_month(seed=1, rotations=120, crew=100, plant=["shortage"])
    made, drafts = made.with_policy(Policy()), []
    [found] = repair(made, Control(None), on_draft=drafts.append).repairs
    kinds = [relaxation.rule.split(":")[0] for relaxation in found.relaxations]
    # Seven open seats do it. Six and one person's overtime do less harm, and some seeds find that.
    assert [kind for kind in kinds if kind != "cover"] in ([], ["max"])
    assert found.harm <= 1_769_000
    assert len(found.relaxations) <= 4
    assert all(draft.harm >= found.harm for draft in drafts)
    early = [r for stop in (300, 400, 600) for r in repair(made, StopsAfter(stop)).repairs]
    assert early
    assert all(is_allowed(made, change) for found in early for change in found.relaxations)


def test_a_kept_roster_is_changed_no_more_than_is_needed():
    trips = [rotation(f"R{n}", n, n + 0.5) for n in range(8)] + [rotation("X", 20, 21, seats=4)]
    kept = {f"R{n}": ("cba"[n % 3],) for n in range(8)}
    made = replace(with_policy(list(map(person, "abc")), trips), roster=kept)
    [found] = repair(made).repairs
    assert {trip: tuple(found.roster[trip]) for trip in kept} == kept


def test_verify_checks_the_policy_the_rotations_and_the_harm(tmp_path, capsys):
    path, stored = tmp_path / "month.json", tmp_path / "answer.json"
    crew = [person("a", max_credit=100), person("b", reserve=True)]
    crewiis.save_month(with_policy(crew, [rotation("R", 0, 1), rotation("S", 2, 3)]), path)
    assert main(["repair", str(path), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    [found] = answer["repairs"]
    assert (answer["goal"], found["harm"], found["least_harm"]) == ("least-harm", 10_000, True)
    assert found["relaxations"] == [{"rule": "reserve:b", "for": ["R", "S"]}]
    assert found["changes"] == ["Call out reserve b for R (1 Jan) and S (3 Jan)"]

    def verdict(**altered):
        stored.write_text(json.dumps(answer | {"repairs": [found | altered]}))
        return main(["verify", str(path), str(stored)]), capsys.readouterr().out

    assert verdict()[0] == 0
    lifted, beyond = {"rule": "reserve:b", "for": ["R"]}, {"rule": "max:a", "by": 250}
    left_open = {"relaxations": [lifted, {"rule": "cover:S", "by": 1}], "roster": {"R": ["b"]}}
    for altered, fault in [
        ({"relaxations": [lifted]}, "reserve:b is broken"),
        ({"harm": 5}, "harm of 10,000, not 5"),
        ({"relaxations": [lifted, beyond, beyond]}, "allows at most 0:50 more"),
        (left_open | {"harm": None, "optimal": False}, "is not the least"),
    ]:
        code, text = verdict(**altered)
        assert (code, fault in text) == (1, True), text


def test_seats_alone_are_annealed_down_to_the_stack():
    trips = [rotation(f"R{n}", n / 8, n / 8 + 0.5, credit=60 + n) for n in range(40)]
    made = with_policy(list(map(person, "abc")), trips)
    problem = compile_month(made, Control(None))
    part = Subproblem(problem, problem.all_rules, soft_bans=True)
    improver = Improver(part, HarmCosts.of(problem, {}), Control(None), NO_SEATING)
    improver.step()
    assert len(improver.amounts) == 10
