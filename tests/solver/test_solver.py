"""A solver that stays alive answers as a new one would, whatever came before."""

import random
from dataclasses import dataclass

from crewiis import Control, Relaxation, Status, diagnose
from crewiis.month.rules.totals import MaxCreditRule, MinCreditRule
from crewiis.solver.model.problem import Problem
from crewiis.solver.solver import Solver
from crewiis.workflows.engine import compile_month
from tests.builders import month, person, rotation
from tests.solver.test_against_brute_force import SEEDS, case


def solver_of(made):
    return Solver(compile_month(made, Control(None)), Control(None))


def test_any_sequence_of_steps_agrees_with_brute_force():
    for seed in SEEDS:
        (whole, truth), rng = case(seed), random.Random(seed)
        for rule in whole.locked:
            whole = whole.unlock(rule)
        held_back = [rule for rule in whole.rules if rng.random() < 0.6]
        solver = solver_of(whole.relax(*map(Relaxation, held_back)))
        states = [dict.fromkeys(solver.problem.rule_ids, 0)]
        for _ in range(12):
            now, step = states[-1], rng.choice(["add", "add", "add", "loosen", "undo"])
            if step == "add" and (left := [rule for rule in held_back if rule not in now]):
                rule = rng.choice(left)
                solver.add(whole.rules[rule])
                states.append(now | {rule: 0})
            elif step == "loosen" and now:
                rule, by = rng.choice(list(now)), rng.choice((1, 20))
                solver.loosen({solver.problem.rule_number[rule]: by})
                states.append(now | {rule: now[rule] + by})
            elif step == "undo" and len(states) > 1:
                solver.undo()
                states.pop()
            answer, now = solver.check(), states[-1]
            assert (answer.status is Status.FEASIBLE) == truth.feasible(now, now), seed
            if answer.witness is None:
                assert not truth.feasible([solver.problem.rule_ids[r] for r in answer.core], now)
            else:
                roster = solver.problem.roster(answer.witness)
                assert truth.is_possible(roster), seed
                assert all(gap <= now.get(r, gap) for r, gap in truth.gaps_of(roster).items()), seed


def two_trips():
    crew = [person(id, min_credit=600, max_credit=900) for id in "AB"]
    return month(crew, [rotation("R1", 0, 1), rotation("R2", 2, 3)])


@dataclass(frozen=True)
class SecondMinimum(MinCreditRule):
    kind = "second"


def test_two_minimums_of_one_person_are_not_added_up():
    made = two_trips()
    solver = solver_of(made)
    solver.add(*(SecondMinimum(600, member) for member in made.crew))
    assert solver.check().status is Status.FEASIBLE


def test_a_roster_that_still_fits_is_kept_and_undo_brings_it_back():
    made = month([person("A"), person("B")], [rotation("R1", 0, 1)])
    solver = solver_of(made)
    first = solver.problem.roster(solver.check().witness)
    [flier], [other] = first["R1"], {"A", "B"} - set(first["R1"])
    solver.add(MaxCreditRule(0, made.person_by_id[other]))
    assert solver.problem.roster(solver.check().witness) == first
    solver.undo()
    solver.add(MaxCreditRule(0, made.person_by_id[flier]))
    assert solver.problem.roster(solver.check().witness) == {"R1": [other]}
    solver.undo()
    assert solver.problem.roster(solver.seating) == first


def test_clicks_share_the_compiled_month_and_keep_a_legal_roster():
    made = two_trips()
    before, looser = diagnose(made), made.relax(Relaxation("max:A", 600)).lock("min:B")
    assert Problem.of(looser).eligible is Problem.of(made).eligible
    assert diagnose(looser, Control(seed=5), previous=before).roster == before.roster
