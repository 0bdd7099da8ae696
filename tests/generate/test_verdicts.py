"""The solver's view of generated months: the samples keep their promises, and causes bite."""

import pytest

from crewiis import Control, Relaxation, Status, load_month, sample_path
from crewiis.generate.causes import Cause
from crewiis.generate.recipes import generate_month
from crewiis.workflows.diagnose import diagnose
from crewiis.workflows.offers import least_fixes


def kinds(month, conflict):
    return " ".join(sorted({month.rules[rule].kind for rule in conflict.rules}))


@pytest.mark.parametrize("seed", range(3))
def test_the_sample_has_three_small_conflicts_of_different_kinds(seed):
    month = load_month(sample_path())
    diagnosis = diagnose(month, Control(seed=seed), find_all=True)
    assert diagnosis.complete
    sizes = {kinds(month, conflict): len(conflict.rules) for conflict in diagnosis.conflicts}
    assert sizes == {"activity min": 3, "activity qual reserve": 5, "max qual": 8}


def test_the_least_fix_of_any_one_rule_resolves_its_conflict_in_the_sample():
    month = load_month(sample_path())
    conflicts = diagnose(month, find_all=True).conflicts
    choices = [least_fixes(month, conflict) for conflict in conflicts]
    assert [set(fixes) for fixes in choices] == [set(conflict.rules) for conflict in conflicts]
    for turn in range(max(map(len, choices))):
        picks = [list(fixes.values())[turn % len(fixes)].relaxation for fixes in choices]
        assert diagnose(month.relax(*picks)).status is Status.FEASIBLE, picks


def test_the_feasible_sample_is_feasible():
    assert diagnose(load_month(sample_path("feasible"))).status is Status.FEASIBLE


@pytest.mark.parametrize("cause", Cause)
def test_a_planted_cause_leaves_no_roster(cause):
    pilots = {"pilots": True, "limits": "far117"} if cause is Cause.LIMIT else {}
    month = generate_month(**pilots, plant=[cause], days_off=10, run=6, reserves=1)
    assert diagnose(month).status is Status.INFEASIBLE


def test_the_pilots_sample_has_one_conflict_and_it_is_about_a_limit():
    month = load_month(sample_path("pilots"))
    (conflict,) = diagnose(month, find_all=True).conflicts
    assert sum(rule.startswith("limit:FT672:") for rule in conflict.rules) == 1
    for rule in conflict.rules:
        assert diagnose(month.relax(Relaxation(rule))).status is Status.FEASIBLE
