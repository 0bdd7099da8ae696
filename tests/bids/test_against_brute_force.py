"""Awards, questions and mended rosters of tiny random months, against all their rosters."""

import os
import random
from collections import Counter
from itertools import islice

import pytest

from crewiis import Control, Status, ask, award, diagnose, even_roster
from crewiis.month.roster_figures import line_changes
from crewiis.solver.award.step import GRANTED, LastPrices, StepSettler
from crewiis.solver.lines.proof import LineProof
from crewiis.solver.model.problem import indexes
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.solver import Solver
from crewiis.workflows.engine import compile_month
from tests.bids.months import WEEK, bidders
from tests.bids.truth import case, random_line
from tests.brute_force import _name
from tests.builders import month as make_month
from tests.builders import rotation

SEEDS = range(int(os.environ.get("CREWIIS_TEST_MONTHS", "120")))
pytestmark = pytest.mark.filterwarnings("ignore::crewiis.InputWarning")


def test_awards_grant_what_brute_force_grants_and_prove_each_denial():
    seen = Counter()
    for seed in SEEDS:
        made = case(seed)
        expected, found = made.award(), award(made.month, Control(seed=seed))
        assert found.complete, seed
        assert [(d.id, d.outcome == "granted") for d in found.steps] == expected, seed
        assert made.truth.meets(found.roster, made.month.rules), seed
        granted = set(made.month.rules)
        for decision in found.steps:
            seen[decision.step.text.split()[0].lower(), decision.outcome] += 1
            if decision.outcome == "granted":
                granted.add(decision.id)
                assert made.meets(found.roster, decision.id), seed
            else:
                assert set(decision.conflict) - granted == {decision.id}, seed
                assert not made.can_meet(decision.conflict), seed
                assert 0 < len(decision.reason.split()) <= 30, seed
    assert len(seen) == 12


def test_questions_are_answered_as_brute_force_answers_them():
    for seed in SEEDS:
        made, rng = case(seed), random.Random(seed)
        month, member = made.month, rng.choice(made.month.crew)
        if seed % 3:
            month = month.with_roster(rng.choice([r for r, gaps in made.rosters if not gaps]))
        text, steps = random_line(rng, month, member, set())
        is_endless = text.startswith("want") and " limit " not in text
        asked = list(islice(steps(), 1 if is_endless else None))
        ids = [_name("bid", member.id, "1", str(n)) for n in range(1, len(asked) + 1)]
        made.steps = {step: (member.id, holds) for step, holds in zip(ids, asked, strict=True)}
        found = ask(month, member.id, text)
        assert (found.status is Status.FEASIBLE) == made.can_meet([*month.rules, *ids]), seed
        if found.roster is not None:
            assert made.truth.meets(found.roster, month.rules), seed
            assert all(made.meets(found.roster, step) for step in ids), seed
        for conflict in found.conflicts:
            assert not made.can_meet(conflict.rules), seed
            for rule, witness in conflict.witnesses.items():
                others = set(conflict.rules) - {rule}
                assert made.truth.meets(witness, others), seed
                assert all(made.meets(witness, step) for step in others & set(ids)), seed


def test_a_kept_roster_is_returned_as_it_is_or_changed_in_the_fewest_lines():
    mended = fewest = 0
    for seed in SEEDS:
        made = case(seed)
        kept, gaps = random.Random(seed).choice(made.rosters)
        month, legal = made.month.with_roster(kept), [r for r, gaps in made.rosters if not gaps]
        found = diagnose(month).roster
        assert made.truth.meets(found, month.rules), seed
        if not gaps:
            assert found == {trip: list(team) for trip, team in kept.items() if team}, seed
        least = min(len(line_changes(month, kept, roster)) for roster in legal)
        mended += bool(gaps)
        fewest += bool(gaps) and len(line_changes(month, kept, found)) == least
    assert fewest >= 0.95 * mended > len(SEEDS) / 2


def test_evening_out_keeps_a_roster_legal_and_its_seats_filled():
    for seed in SEEDS[:40]:
        made = case(seed)
        start = random.Random(seed).choice([r for r, gaps in made.rosters if not gaps])
        evened = even_roster(made.month, start)
        assert made.truth.meets(evened, made.month.rules), seed
        assert all(len(evened.get(trip, ())) == len(team) for trip, team in start.items()), seed


def test_the_proof_over_lines_refutes_no_steps_that_can_be_met():
    """Tiny awards are settled before they come to it, so it is tried alone."""
    control, proofs = Control(None), 0
    for seed in SEEDS:
        made, rng = case(seed), random.Random(seed)
        made.award()
        steps = [decision.step for decision in award(made.month).steps]
        problem = compile_month(made.month.with_steps(steps), control)
        for _ in range(3):
            rules = indexes(rule for rule in problem.all_rules if rng.random() < 0.8)
            core = LineProof(Subproblem(problem, rules), control).advance(200_000)
            if core is not None:
                proofs += 1
                assert not made.can_meet([problem.rule_ids[rule] for rule in core]), seed
    assert proofs > len(SEEDS)


def steps_in_turn(seed):
    """Yield each step of an award, with a solver that has the earlier grants and this step."""
    made, control = case(seed), Control(None)
    made.award()
    problem = compile_month(made.month, control)
    for decision in award(made.month).steps:
        roster = next(r for r, gaps in made.rosters if not gaps and meets_all(made, r, problem))
        solver = Solver(problem, control, problem.seating(roster))
        solver.take_as_checked()
        solver.add(decision.step)
        problem = solver.problem if decision.outcome == "granted" else problem
        yield made, solver, decision


def meets_all(made, roster, problem):
    return all(made.meets(roster, step) for step in problem.rule_ids if step in made.steps)


@pytest.mark.parametrize(
    ("means", "settles"),
    [
        ("prove_on_wants", {"denied"}),
        ("prove_on_rivals", {"denied"}),
        ("solve_base", {"denied", "granted"}),
        ("negotiate", {"granted"}),
    ],
)
def test_each_means_to_settle_a_hard_step_agrees_with_brute_force(means, settles):
    """Tiny awards are settled before they come to most of these, so each is tried alone."""
    settled = set()
    for seed in SEEDS[::2]:
        for made, solver, decision in steps_in_turn(seed):
            settler, problem = StepSettler(solver, LastPrices()), solver.problem
            if settler.prove_on_own_rules() or (core := getattr(settler, means)(0)) is None:
                continue
            if core == GRANTED:
                roster = problem.roster(solver.seating)
                assert made.truth.meets(roster, made.month.rules), seed
                assert meets_all(made, roster, problem), seed
            else:
                assert not made.can_meet([problem.rule_ids[rule] for rule in core]), seed
            settled.add(decision.outcome)
    assert settled == settles


def test_a_denial_of_seats_that_seniors_want_names_nobody_else():
    crew = bidders(*(["want pairing A, B"],) * 2, ["want pairing C"], ["want pairing A, B"])
    trips = [rotation(id, 1, 1.5) for id in "ABCD"]
    steps = award(make_month(crew, trips, period=WEEK)).steps
    [denied] = [step for step in steps if step.id == "bid:D4:1:1"]
    assert set(denied.conflict) == {"bid:D4:1:1", "bid:A1:1:1", "bid:B2:1:1"}
