from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crewiis import Control, InputError, Status
from crewiis.iis.arrays import mask_of, members, rows_of
from crewiis.iis.oracle import Subset
from crewiis.iis.removal import removal
from crewiis.month.results.diagnosis import Method
from crewiis.thesis.sat.cnf import Cnf
from crewiis.thesis.sat.formula import Formula, Part
from crewiis.thesis.sat.oracle import open_oracle
from crewiis.workflows.sat import find_sat_iis

FIGURE_4_2 = (
    (-1, 2), (-1, -2), (1, 3), (1, -3), (3, -5), (-3, -5), (-3, 5), (-1, 3, -4), (-1, 4, 5),
)  # fmt: skip
M1, M2 = (1, 2, 3, 4), (3, 5, 6, 7, 8, 9)
VARIABLES = 5
literals = st.sampled_from([sign * n for n in range(1, VARIABLES + 1) for sign in (1, -1)])
formulas = st.lists(st.lists(literals, min_size=1, max_size=3).map(tuple), min_size=5, max_size=13)


def satisfies(model, clauses):
    return all(set(clause) & set(model) for clause in clauses)


def satisfiable(clauses):
    choices = [(n, -n) for n in range(1, VARIABLES + 1)]
    return any(satisfies(model, clauses) for model in product(*choices))


def induced(clauses, part, chosen):
    if part is Part.CLAUSES:
        return [clauses[number - 1] for number in chosen]
    return [clause for clause in clauses if set(map(abs, clause)) <= set(chosen)]


def pigeons(holes):
    places = [range(1 + n * holes, 1 + (n + 1) * holes) for n in range(holes + 1)]
    apart = [(-a[h], -b[h]) for a, b in combinations(places, 2) for h in range(holes)]
    return Formula((*map(tuple, places), *apart))


@pytest.mark.parametrize(
    ("part", "direction", "expected"),
    [
        (Part.CLAUSES, 1, M2),
        (Part.CLAUSES, -1, M1),
        (Part.CLAUSES, None, M2),
        (Part.VARIABLES, 1, (1, 3, 4, 5)),
        (Part.VARIABLES, -1, (1, 2, 3)),
    ],
)
def test_removal_follows_the_thesis_on_figure_4_2(part, direction, expected):
    with open_oracle(Cnf(rows_of(FIGURE_4_2)), part, Control()) as oracle:
        rules = np.arange(oracle.rule_count)
        ranks = direction and direction * rules.astype(float)
        found = removal(oracle, rules >= 0, Subset(tuple(rules)), Control(), ranks)
    assert tuple(rule + 1 for rule in found.rules) == expected
    assert found.irreducible


def test_neighbourhood_weights_are_those_of_table_4_1():
    with open_oracle(Cnf(rows_of(FIGURE_4_2)), Part.CLAUSES, Control()) as oracle:
        assert oracle.neighbourhood.weigh(np.ones(9)).tolist() == [5, 5, 8, 8, 6, 6, 6, 8, 8]


def test_hitting_set_follows_figures_4_9_and_4_10():
    by_clause = find_sat_iis(Formula(FIGURE_4_2), method="hitting-set")
    assert (by_clause.clauses, by_clause.minimum, by_clause.lower_bound) == (M1, True, 4)
    by_variable = find_sat_iis(Formula(FIGURE_4_2), of="variables", method="hitting-set")
    assert (by_variable.variables, by_variable.minimum) == ((1, 2, 3), True)


@pytest.mark.parametrize(("part", "in_every_conflict"), [("clauses", {2}), ("variables", {0, 2})])
def test_the_search_sees_alone_what_is_in_every_conflict(part, in_every_conflict):
    with open_oracle(Cnf(rows_of(FIGURE_4_2)), Part(part), Control()) as oracle:
        soft = np.ones(oracle.rule_count, np.bool_)
        attempt = oracle.minimise(~soft, soft)
        assert set(attempt.lone) == in_every_conflict
        assert all(members(oracle.broken_by(e)) == [rule] for rule, e in attempt.lone.items())


@settings(max_examples=60)
@given(formulas, st.sampled_from(Part))
def test_the_search_finds_the_cheapest_assignment_of_a_tiny_formula(clauses, part):
    cnf = Cnf(rows_of(clauses))
    with open_oracle(cnf, part, Control()) as oracle:
        hard = mask_of([0], oracle.rule_count)
        best = oracle.minimise(hard, ~hard).best
        found = oracle.broken_by(best)
    values = (0, 1) if part is Part.CLAUSES else (0, 1, -1)
    assignments = map(np.array, product(values, repeat=cnf.variable_count))
    if part is Part.CLAUSES:
        options = map(cnf.falsified_by, assignments)
    else:
        assert not cnf.falsified_by(best.values()).any()
        options = (e < 0 for e in assignments if not cnf.falsified_by(e).any())
    assert (found[0], found.sum()) == min((broken[0], broken.sum()) for broken in options)


@settings(max_examples=80)
@given(formulas, st.sampled_from(Part))
def test_every_method_agrees_with_brute_force(clauses, part):
    for method in Method:
        result = find_sat_iis(Formula(tuple(clauses), VARIABLES), of=part, method=method)
        if satisfiable(clauses):
            assert [abs(literal) for literal in result.model] == list(range(1, VARIABLES + 1))
            assert satisfies(result.model, clauses)
            continue
        chosen = result.clauses if part is Part.CLAUSES else result.variables
        assert result.irreducible
        assert induced(clauses, part, chosen) == induced(clauses, Part.CLAUSES, result.clauses)
        assert not satisfiable(induced(clauses, part, chosen))
        for member in chosen:
            others = induced(clauses, part, set(chosen) - {member})
            assert satisfies(result.witnesses[member], others)
        if method is Method.HITTING_SET:
            count = len(clauses) if part is Part.CLAUSES else VARIABLES
            smaller = combinations(range(1, count + 1), len(chosen) - 1)
            assert result.minimum
            assert all(satisfiable(induced(clauses, part, some)) for some in smaller)


@pytest.mark.parametrize("method", Method)
def test_an_empty_clause_is_a_conflict_by_itself(method):
    formula = Formula(((1,), (), (-1,)))
    assert find_sat_iis(formula, method=method).clauses == (2,)
    by_variable = find_sat_iis(formula, of="variables", method=method)
    assert (by_variable.status, by_variable.variables) == (Status.INFEASIBLE, ())


@pytest.mark.parametrize("part", Part)
def test_a_formula_without_clauses_has_a_model(part):
    assert find_sat_iis(Formula((), 2), of=part).model == (-1, -2)


def test_zero_is_refused_as_a_literal():
    with pytest.raises(InputError, match="0 is not a literal"):
        find_sat_iis(Formula(((1, 0),)))


def test_a_long_chain_needs_no_recursion():
    chain = Formula(((1,), *((-n, n + 1) for n in range(1, 5000)), (-5000,)))
    result = find_sat_iis(chain)
    assert result.irreducible
    assert satisfies(result.witnesses[1][-3:], chain.clauses[-2:])


def test_the_time_limit_interrupts_the_solver():
    assert find_sat_iis(pigeons(14), Control(0.1)).status is Status.UNDECIDED


def test_a_stop_after_the_proof_keeps_the_verdict():
    control = Control(on_progress=lambda step: "Removal" in step.message and control.stop())
    result = find_sat_iis(pigeons(3), control, method="hitting-set")
    assert (result.status, result.irreducible, result.minimum) == (Status.INFEASIBLE, False, False)
    assert len(result.clauses) == len(pigeons(3).clauses)


@pytest.mark.parametrize("method", Method)
def test_a_seed_repeats_its_answer(method):
    random = np.random.default_rng(1)
    signed = random.integers(1, 11, (70, 3)) * random.choice([-1, 1], (70, 3))
    formula = Formula(tuple(map(tuple, signed.tolist())))
    first, second = (find_sat_iis(formula, Control(seed=-7), method=method) for _ in range(2))
    assert first.irreducible
    assert first.clauses == second.clauses
