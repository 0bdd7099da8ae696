"""Months that the first round leaves undecided."""

import random
import threading
from itertools import pairwise

import pytest

from crewiis import Control, Status, check_roster, diagnose
from crewiis.generate.natural import Natural, natural_month
from crewiis.runtime.control import Stopped, side_by_side
from crewiis.solver import decider
from crewiis.solver.lines.programme import load_pricing
from crewiis.solver.lines.rounding import Rounding
from crewiis.solver.model.problem import NO_SEATING
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.search.long_search import splitting_search
from crewiis.workflows.engine import compile_month
from tests.builders import month, person, rotation
from tests.solver.test_against_brute_force import SEEDS, case
from tests.stopping import StopsAfter

NO_SLACK = Natural(rotations=120, bases=1, slack=0)


def whole(made, **options):
    problem = compile_month(made, Control(None))
    return Subproblem(problem, problem.all_rules, **options)


def test_splitting_keeps_true_count_of_what_it_breaks():
    for seed in SEEDS[::2]:
        made, truth = case(seed)
        part = whole(made, soft_bans=seed % 4 == 0)
        search = splitting_search(part, Control(None), NO_SEATING)
        search.run(300)
        roster = part.problem.roster(search.seating())
        assert truth.is_possible(roster), seed
        assert {part.problem.rule_ids[r] for r in search.broken} == set(truth.gaps_of(roster)), seed


def test_a_month_with_minutes_to_spare_gets_a_roster():
    made = natural_month(NO_SLACK, 3)
    assert decider.Decider(whole(made), Control(None)).decide(1).status is Status.UNDECIDED
    found = diagnose(made, Control(None))
    assert check_roster(made, found.roster) == []


def packed_month(people, seed):
    """Cut everyone's day into tasks, with no idle time, and let few others take each."""
    rng, crew, tasks = random.Random(seed), [f"p{n}" for n in range(people)], []
    for owner in crew:
        cuts = [0, *sorted(rng.sample(range(1, 48), 8)), 48]
        for start, end in pairwise(cuts):
            eligible = (owner, *rng.sample(crew, people // 4))
            tasks.append(rotation(f"t{len(tasks)}", start, end, eligible=eligible))
    return month(map(person, crew), tasks)


def test_rounded_lines_fill_seats_that_small_moves_leave_open():
    part, control = whole(packed_month(24, 0)), Control(None)
    assert not LocalSearch(part, control).run(300_000)
    load_pricing(control)
    rounding = Rounding(part, control)
    starts = (rounding.advance(10**8) for _ in range(6))
    assert any(not len(LocalSearch(part, control, start).broken) for start in starts)


def lines_that_fit_no_window():
    """The totals fit, but no line within its window has two of the nineteen long trips."""
    crew = [person(f"p{n}", min_credit=2500, max_credit=2900) for n in range(14)]
    credits = [700 + n for n in range(24)] + [1150 + n for n in range(19)]
    trips = [rotation(f"t{n}", n, n + 0.5, credit) for n, credit in enumerate(credits)]
    return month(crew, trips)


def test_a_conflict_over_lines_comes_with_its_sum():
    made = lines_that_fit_no_window()
    [conflict] = diagnose(made, Control(None)).conflicts
    assert conflict.certificate.needed > conflict.certificate.available
    assert conflict.certificate.prices.keys() <= set(conflict.rules)


@pytest.mark.parametrize("made", [lambda: natural_month(NO_SLACK, 3), lines_that_fit_no_window])
def test_the_answer_does_not_depend_on_which_side_ends_first(made, monkeypatch):
    def unless_stopped(job):
        try:
            return job()
        except Stopped:
            return None

    def in_order(first, second, _):
        return unless_stopped(first), unless_stopped(second)

    expected = diagnose(made(), Control(None, seed=2))
    for run in (in_order, lambda first, second, _: in_order(second, first, _)[::-1]):
        monkeypatch.setattr(decider, "side_by_side", run)
        found = diagnose(made(), Control(None, seed=2))
        assert (found.roster, found.conflicts) == (expected.roster, expected.conflicts)
        assert found.draft == expected.draft


def test_a_stop_in_a_later_round_leaves_no_thread_and_no_false_verdict():
    made, threads = lines_that_fit_no_window(), threading.active_count()
    statuses = {diagnose(made, StopsAfter(2**power)).status for power in range(4, 14, 3)}
    assert statuses == {Status.UNDECIDED, Status.INFEASIBLE}
    assert threading.active_count() == threads


def test_an_error_on_one_side_stops_the_other_and_not_the_whole():
    whole_call = Control(None)
    branch = whole_call.branch()

    def endless():
        while True:
            branch.within(3600).checkpoint()

    for jobs in ((endless, lambda: 1 / 0), (lambda: 1 / 0, endless)):
        branch = whole_call.branch()
        with pytest.raises(ZeroDivisionError):
            side_by_side(*jobs, branch)
    assert not whole_call.expired
    whole_call.stop()
    assert whole_call.branch().expired
