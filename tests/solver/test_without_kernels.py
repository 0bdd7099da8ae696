"""The way that a first start takes gives the verdicts and repairs that brute force does."""

from types import SimpleNamespace

import pytest

from crewiis import Control, Status, diagnose, repair
from crewiis.solver.proofs import without_kernels
from crewiis.solver.solver import checked_roster
from tests.solver import test_against_brute_force as brute
from tests.solver.test_known_rosters import whole


@pytest.fixture
def first_start(monkeypatch):
    uncompiled = SimpleNamespace(is_ready=lambda: False)
    return lambda: monkeypatch.setattr(without_kernels, "package_named", lambda _: uncompiled)


def test_tiny_months(first_start):
    seeds = brute.SEEDS[: len(brute.SEEDS) // 5]

    def sizes():
        found = (repair(brute.case(seed)[0], count=1, goal="fewest-rules") for seed in seeds)
        return [[len(own.relaxations) for own in result.repairs] for result in found]

    usual = sizes()
    first_start()
    assert sizes() == usual
    for seed in seeds:
        month, truth = brute.case(seed)
        found = diagnose(month, find_all=True)
        assert (found.status is Status.FEASIBLE) == truth.feasible(month.rules), seed
        assert not any(truth.feasible(conflict.rules) for conflict in found.conflicts), seed


def test_a_month_with_no_slack_is_never_called_infeasible(monkeypatch):
    brief = without_kernels.FIRST_START._replace(exact_work=0.02, nearly_full=0)
    monkeypatch.setattr(without_kernels, "FIRST_START", brief)
    for seed in range(3):
        part = whole(seed)
        for way in (without_kernels.mend_without_search, without_kernels.decide_without_search):
            answer = way(part, Control(None, seed), part.problem.seating({}))
            assert answer.status is not Status.INFEASIBLE, seed
            if answer.witness is not None:
                checked_roster(part.problem, answer.witness, None)
