"""Verdicts, conflicts, fixes and repairs of tiny random months, against all their rosters."""

import os
import random
from functools import cache

import numpy as np
import pytest

from crewiis import Control, Relaxation, Status, diagnose, repair
from crewiis.explain.causes.load import load_profile
from crewiis.explain.explain import explain_conflict
from crewiis.explain.figures import credit_rows
from crewiis.month.rules import KINDS, Unit
from crewiis.solver.model.problem import NO_SEATING
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs import counters
from crewiis.solver.proofs.exact import check_exactly
from crewiis.solver.proofs.lp import solve_relaxation
from crewiis.solver.search.local_search import LocalSearch
from crewiis.workflows.engine import compile_month
from crewiis.workflows.offers import least_fixes
from tests.brute_force import BruteForce, tiny_month

SEEDS = range(int(os.environ.get("CREWIIS_TEST_MONTHS", "200")))


@cache
def case(seed):
    month = tiny_month(seed)
    return month, BruteForce(month)


def amounts_of(relaxations):
    return {relaxation.rule: relaxation.by or 1 for relaxation in relaxations}


def test_the_months_exercise_both_verdicts_and_every_kind():
    diagnoses = [diagnose(case(seed)[0], find_all=True) for seed in SEEDS]
    rules = [rule for found in diagnoses for conflict in found.conflicts for rule in conflict.rules]
    # Grants are compared with brute force in `tests/running`.
    assert {rule.split(":")[0] for rule in rules} == KINDS.keys() - {"grant"}
    assert 0.1 < sum(found.status is Status.FEASIBLE for found in diagnoses) / len(SEEDS) < 0.9


def test_verdicts_conflicts_and_witnesses():
    for seed in SEEDS:
        month, truth = case(seed)
        found = diagnose(month, Control(seed=seed), find_all=True)
        assert (found.status is Status.FEASIBLE) == truth.feasible(month.rules), seed
        assert found.complete, seed
        used = [rule for conflict in found.conflicts for rule in conflict.rules]
        assert len(set(used)) == len(used), seed
        assert truth.meets(found.roster or found.draft, month.rules.keys() - used), seed
        for conflict in found.conflicts:
            assert conflict.irreducible, seed
            assert not truth.feasible(conflict.rules), seed
            for rule in conflict.rules:
                assert truth.meets(conflict.witnesses[rule], set(conflict.rules) - {rule}), seed


def test_every_proof_is_sound_on_any_subset_of_rules():
    """Tiny months are mostly settled by the first method tried, so each is also tried alone."""
    control = Control(None)
    for seed in SEEDS:
        month, truth = case(seed)
        problem = compile_month(month, control)
        rng = random.Random(seed)
        rules = [rule for rule in month.rules if rng.random() < 0.8]
        part = Subproblem(problem, problem.numbers(rules))
        exact = check_exactly(part, control, None)
        assert (exact.status is Status.FEASIBLE) == truth.feasible(rules), seed
        if exact.witness is not None:
            assert truth.meets(problem.roster(exact.witness), rules), seed
        cores = [
            exact.core or None,
            counters.find_simple_conflict(part),
            counters.find_total_conflict(part),
            counters.find_credit_conflict(part, control),
            solve_relaxation(part, control, 1).core,
        ]
        for core in (core for core in cores if core is not None):
            named = {problem.rule_ids[rule] for rule in core}
            assert named <= set(rules), seed
            assert not truth.feasible(named), seed


def test_the_search_keeps_true_count_of_what_it_breaks():
    control = Control(None)
    for seed in SEEDS:
        month, truth = case(seed)
        problem = compile_month(month, control)
        search = LocalSearch(Subproblem(problem, problem.all_rules, soft_bans=True), control)
        search.run(3000)
        roster = problem.roster(search.seating())
        assert truth.is_possible(roster), seed
        assert {problem.rule_ids[rule] for rule in search.broken} == set(truth.gaps_of(roster)), (
            seed
        )


def test_each_fix_is_the_least_that_resolves_its_conflict():
    for seed in SEEDS:
        month, truth = case(seed)
        for conflict in diagnose(month).conflicts:
            fixes = least_fixes(month, conflict)
            assert fixes.keys() == set(conflict.rules) - set(month.locked), seed
            for rule, fix in fixes.items():
                by = fix.relaxation.by or 1
                assert fix.least, seed
                assert truth.feasible(conflict.rules, {rule: by}), seed
                assert not truth.feasible(conflict.rules, {rule: by - 1}), seed


def test_diagnosing_again_after_a_change_agrees_with_brute_force():
    for seed in SEEDS[::3]:
        month, truth = case(seed)
        before = diagnose(month, find_all=True)
        open_rules = [r for c in before.conflicts for r in c.rules if r not in month.locked]
        for rule in open_rules[:1]:
            changed = month.relax(Relaxation(rule, 1))
            after = diagnose(changed, find_all=True, previous=before)
            assert (after.roster is not None) == truth.feasible(month.rules, {rule: 1}), seed
            assert not any(truth.feasible(c.rules, {rule: 1}) for c in after.conflicts), seed
            undone = diagnose(month, find_all=True, previous=after)
            assert undone.status is Status.INFEASIBLE, seed


@pytest.mark.parametrize("costs", [{}, {"cover": 3, "max": 0.5, "activity": 2}])
def test_repairs_touch_the_fewest_rules_by_the_least_amounts(costs):
    def price(rules):
        return sum(costs.get(rule.split(":")[0], 1) for rule in rules)

    for seed in SEEDS[::2] if costs else SEEDS:
        month, truth = case(seed)
        result = repair(month, count=1 if costs else 2, costs=costs)
        allowed = [gaps for gaps in truth.gaps if not gaps.keys() & set(month.locked)]
        assert (result.status is Status.FEASIBLE) == truth.feasible(month.rules), seed
        if not allowed:
            assert not result.repairs, seed
            assert set(result.locked_conflict.rules) <= set(month.locked), seed
            assert not truth.feasible(result.locked_conflict.rules), seed
        elif result.status is Status.INFEASIBLE:
            assert result.repairs[0].optimal, seed
        for found in result.repairs:
            amounts = amounts_of(found.relaxations)
            assert truth.gaps_of(found.roster) == amounts, seed
            assert not amounts.keys() & set(month.locked), seed
            assert found.optimal == (price(amounts) == min(map(price, allowed))), seed
            assert found.least_amounts, seed
            for rule, by in amounts.items():
                assert not truth.feasible(month.rules, {**amounts, rule: by - 1}), seed
        touched = [frozenset(amounts_of(found.relaxations)) for found in result.repairs]
        assert len(set(touched)) == len(touched), seed


def test_every_conflict_can_be_explained_and_drawn():
    for seed in SEEDS:
        month, _ = case(seed)
        for conflict in diagnose(month, find_all=True).conflicts:
            told = explain_conflict(month, conflict)
            assert told.text.endswith("."), seed
            assert "  " not in told.text, seed
            assert sorted(r for group in told.groups for r in group.rules) == sorted(conflict.rules)
            assert {row.person for row in credit_rows(month, conflict)} == set(told.crew), seed
            steps = load_profile(month, told.rotations, told.qualification)
            assert all(step.demand >= 0 and step.supply >= 0 for step in steps), seed


def test_the_checker_and_the_kernels_count_any_roster_as_brute_force_does():
    for seed in SEEDS:
        (month, truth), rng = case(seed), random.Random(seed)
        problem = compile_month(month, Control(None))
        part = Subproblem(problem, problem.all_rules, soft_bans=True)
        for _ in range(8):
            pairs = [(r.id, p) for r in month.rotations for p in month.eligible(r)]
            start = [problem.seating({r: [p]}) for r, p in rng.sample(pairs, len(pairs) // 2)]
            search = LocalSearch(part, Control(None), np.concatenate([NO_SEATING, *start]))
            roster = problem.roster(search.seating())
            gaps, tally = truth.gaps_of(roster), month.tally(roster)
            assert {problem.rule_ids[rule] for rule in search.broken} == gaps.keys(), seed
            for rule in month.rules.values():
                gap = rule.shortfall(tally)
                assert (min(gap, 1) if rule.unit is Unit.NONE else gap) == gaps.get(rule.id, 0), (
                    seed
                )
