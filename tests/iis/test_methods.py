import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crewiis.iis.arrays import members
from crewiis.iis.hitting_set import hitting_set
from crewiis.iis.insertion import insertion, prefilter
from crewiis.iis.landscape import Attempt, Neighbourhood
from crewiis.iis.methods import run_method
from crewiis.iis.oracle import Check, Subset
from crewiis.iis.removal import reduce_core, removal
from crewiis.month.results.diagnosis import Method
from crewiis.runtime.control import Control
from crewiis.runtime.status import Status
from tests.iis.set_system import SetSystem

THESIS_METHODS = [Method.REMOVAL, Method.INSERTION, Method.HITTING_SET]
# The thesis gives this formula by its conflicts alone.
FIGURE_4_5 = [(0, 1), (0, 2, 3), (0, 4, 5), (1, 2, 3), (1, 4, 5)]


def whole(problem):
    return Subset(tuple(range(problem.rule_count)))


def assert_irreducible(problem, subset):
    rules = set(subset.rules)
    assert rules in problem.conflicts
    assert not any(conflict < rules for conflict in problem.conflicts)
    assert all(subset.witnesses[rule] & rules == {rule} for rule in rules)


def test_insertion_alone_misses_the_smallest_conflict_of_figure_4_5():
    problem = SetSystem(6, FIGURE_4_5)
    found = insertion(problem, problem.everything, whole(problem), Control())
    assert_irreducible(problem, found)
    assert len(found.rules) == 3
    assert problem.searches == 4


def test_prefiltering_keeps_the_smallest_conflict_of_figure_4_5():
    problem = SetSystem(6, FIGURE_4_5)
    arguments = problem, problem.everything, whole(problem), Control()
    assert members(prefilter(*arguments)[0]) == [0, 1]
    assert run_method(Method.INSERTION, *arguments).rules == (0, 1)


def test_hitting_set_proves_the_smallest_conflict_of_figure_4_5():
    problem = SetSystem(6, FIGURE_4_5)
    found = hitting_set(problem, problem.everything, Subset((1, 4, 5)), Control())
    assert (found.rules, found.minimum, found.lower_bound) == ((0, 1), True, 2)


def test_lone_violations_are_hardened_together():
    class Observant(SetSystem):
        def minimise(self, hard, soft, start=None):
            best = super().minimise(hard, soft).best
            return Attempt(best, {rule: {rule} for rule in range(5)})

    problem = Observant(7, [range(5)])
    found = insertion(problem, problem.everything, whole(problem), Control())
    assert_irreducible(problem, found)
    assert problem.searches == 2


def test_the_repair_step_puts_back_a_rule_dropped_by_mistake():
    class Mistaken(SetSystem):
        def minimise(self, hard, soft, start=None):
            exact = super().minimise(hard, soft)
            return Attempt({0, 1}) if self.searches == 1 else exact

        def check(self, rules):
            assert set(rules) <= {0, 1, 2}
            return super().check(rules)

    problem = Mistaken(5, [(0, 1, 2)])
    assert_irreducible(problem, insertion(problem, problem.everything, whole(problem), Control()))


@settings(max_examples=60)
@given(
    st.lists(st.sets(st.integers(0, 6), min_size=1), min_size=1, max_size=5),
    st.sampled_from([0, 0.5, 1]),
    st.integers(0, 99),
)
def test_a_search_that_errs_never_spoils_the_answer(conflicts, sloppiness, seed):
    for method in THESIS_METHODS:
        problem = SetSystem(7, conflicts, sloppiness, seed)
        found = run_method(method, problem, problem.everything, whole(problem), Control())
        assert_irreducible(problem, found)
        if method is Method.HITTING_SET:
            assert found.minimum
            assert len(found.rules) == found.lower_bound == min(map(len, conflicts))


@pytest.mark.parametrize("method", THESIS_METHODS)
@pytest.mark.parametrize("reports", range(1, 8))
def test_a_stopped_method_returns_an_irreducible_conflict(method, reports):
    problem = SetSystem(6, FIGURE_4_5)
    known = reduce_core(problem, problem.everything, Control(), ranks=np.arange(6.0))
    heard = []
    control = Control(
        on_progress=lambda p: heard.append(p) or len(heard) < reports or control.stop()
    )
    found = run_method(method, problem, problem.everything, known, control)
    assert_irreducible(problem, found)
    assert found.minimum == (found.lower_bound == len(found.rules))
    if method is Method.HITTING_SET:
        assert 1 <= found.lower_bound <= 2


def test_removal_claims_nothing_that_the_check_leaves_undecided():
    class Unsure(SetSystem):
        def check(self, rules):
            return Check(Status.UNDECIDED) if 2 not in rules else super().check(rules)

    problem = Unsure(6, [(1, 2, 3)])
    found = removal(problem, problem.everything, Subset((0, 1, 2, 3)), Control())
    assert found.rules == (1, 2, 3)
    assert set(found.witnesses) == {1, 3}


@given(st.lists(st.sets(st.integers(0, 4), min_size=1), min_size=1, max_size=6))
def test_a_neighbour_counts_once_however_much_it_shares(scopes):
    links = np.array([(rule, thing) for rule, scope in enumerate(scopes) for thing in scope])
    weights = 2.0 ** np.arange(len(scopes))
    expected = [
        sum(weights[n] for n, other in enumerate(scopes) if n != rule and other & scope)
        for rule, scope in enumerate(scopes)
    ]
    assert Neighbourhood(len(scopes), *links.T).weigh(weights).tolist() == expected
