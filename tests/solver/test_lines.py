"""The programme over whole lines, alone, against brute force."""

import random
from dataclasses import replace

import numpy as np
import pytest

from crewiis import Control
from crewiis.generate.natural import Natural, natural_month
from crewiis.month.bids.language import read_line
from crewiis.month.bids.steps import bid_steps
from crewiis.solver.award.markets import Market
from crewiis.solver.award.promises import Promises
from crewiis.solver.kernels import arrays
from crewiis.solver.lines.kernels.arrays import NO_LINE
from crewiis.solver.lines.kernels.best_line import (
    BRANCHING,
    FILLING,
    LABELLING,
    MAXIMUM_ALONE,
    MINIMUM_ALONE,
)
from crewiis.solver.lines.programme import Effort, limits_of, programme_for
from crewiis.solver.lines.proof import LineProof, lowest_open_seats
from crewiis.solver.model.problem import NO_SEATING
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.search.local_search import LocalSearch
from crewiis.workflows.engine import compile_month
from tests.solver.test_against_brute_force import SEEDS, case

CONTROL = Control(None)


def some_rules(seed):
    month, truth = case(seed)
    problem, rng = compile_month(month, CONTROL), random.Random(seed)
    rules = [rule for rule in month.rules if rng.random() < 0.85]
    return Subproblem(problem, problem.numbers(rules)), rules, truth


def test_the_proof_is_sound_on_any_subset_of_rules_and_seldom_fails():
    proved = impossible = 0
    for seed in SEEDS:
        part, rules, truth = some_rules(seed)
        core = LineProof(programme_for(part, CONTROL)).advance(200_000)
        impossible += not truth.feasible(rules)
        if core is not None:
            named = {part.problem.rule_ids[rule] for rule in core}
            assert named <= set(rules), seed
            assert not truth.feasible(named), seed
            proved += 1
    assert proved > 0.8 * impossible


def test_the_bound_on_open_seats_is_true_and_mostly_exact():
    exact = short = 0
    for seed in SEEDS:
        part, rules, truth = some_rules(seed)
        covers = {rule for rule in rules if rule.startswith("cover:")}
        allowed = [gaps for gaps in truth.gaps if not gaps.keys() & (set(rules) - covers)]
        if allowed:
            fewest = min(sum(gaps.get(rule, 0) for rule in covers) for gaps in allowed)
            lowest = lowest_open_seats(part, CONTROL, 0.01)
            assert lowest <= fewest, seed
            short += fewest > 0
            exact += lowest == fewest > 0
    assert exact > 0.8 * short > 0


def lines_of(part, person):
    """List every legal line, by the search's own count of what a roster breaks."""
    scope, trips = part.scope, part.problem.rotations
    options = scope.options[scope.options_at[person] : scope.options_at[person + 1]].tolist()
    limits = limits_of(part, person)

    def grow(line):
        seating = np.array([(trip, person) for trip in line], np.int64).reshape(-1, 2)
        broken = np.intersect1d(LocalSearch(part, CONTROL, seating).broken, limits)
        if not len(broken):
            yield line
        if (scope.rules["shape"][broken] == arrays.MIN_TOTAL).all():
            for trip in options:
                if not line or trips["until"][line[-1]] <= trips["start"][trip]:
                    yield from grow([*line, trip])

    return list(grow([]))


def crowded_month(seed):
    """Twelve rotations in nine days, some through midnight, and one person with tight rules."""
    rng = random.Random(seed)
    month = natural_month(Natural(rotations=40, bases=1), seed)
    first = rng.choice([0, 14, 28])
    trips = []
    for trip in month.rotations[first : first + 12]:
        shift = (trip.end - trip.start) * rng.choice([0, 0, 0.5, -1])
        shift -= shift % type(shift)(minutes=1)
        trips.append(
            replace(
                trip,
                start=trip.start + shift,
                end=trip.end + shift,
                rest=rng.choice([0, 600]),
                requires={},
            )
        )
    low = rng.choice([0, rng.randrange(2500)])
    person = replace(
        month.crew[0],
        min_credit=low,
        max_credit=rng.choice([None, low + 40, low + 1500]),
        min_days_off=rng.choice([None, 22, 25]),
        max_consecutive_days=rng.choice([None, 2, 3, 5]),
    )
    work = [replace(a, crew=person.id, credit=0) for a in month.activities if a.work][:2]
    return replace(month, crew=(person,), rotations=tuple(trips), activities=tuple(work))


def wanting_month(seed):
    """The same, with wants that overlap, and perhaps a narrow window of credit."""
    rng, month = random.Random(seed), crowded_month(seed)
    ids, low = [trip.id for trip in month.rotations], rng.randrange(10, 50)
    wants = (
        f"want pairing {', '.join(rng.sample(ids, 6))} limit {n}" for n in (1, rng.randint(1, 3))
    )
    lines = [*wants, *[f"credit {low}:00..{low + 3}:00"] * (seed % 2)]
    bid = bid_steps(month, month.crew[0], list(map(read_line, lines)))
    return month.with_steps(step for line in bid for step in line.asked())


@pytest.mark.parametrize("made", [crowded_month, wanting_month, lambda seed: case(seed)[0]])
def test_no_legal_line_is_worth_more_than_any_way_of_pricing_allows(made):
    for seed in SEEDS[: len(SEEDS) // 8]:
        problem, rng = compile_month(made(seed), CONTROL), np.random.default_rng(seed)
        part = Subproblem(problem, problem.all_rules)
        programme = programme_for(part, CONTROL)
        firsts = programme.master.rows_at[:-1]
        for pool, people in enumerate(programme.pools):
            lines = lines_of(part, people[-1])
            for _ in range(4):
                worths = rng.integers(-(10**6) // 2, 10**6, len(firsts))
                programme.prices[firsts] = worths
                best = max((int(worths[line].sum()) for line in lines), default=NO_LINE // 2)
                for way in (MAXIMUM_ALONE, MINIMUM_ALONE, FILLING, LABELLING, BRANCHING):
                    for work, gain in ((0, 0), (30, 0), (10**7, 10**5), (10**7, 0)):
                        effort = Effort(way, int(rng.integers(1, 9)), work, gain)
                        [[found, most]] = programme.price(np.array([pool]), effort, -1)
                        assert found <= best <= most, seed
                assert most == best, seed


def test_cp_sat_rules_out_only_a_worth_that_no_line_has():
    answers = set()
    for seed in SEEDS[: len(SEEDS) // 8]:
        problem, rng = compile_month(wanting_month(seed), CONTROL), np.random.default_rng(seed)
        market = Market(Promises(problem, 0, len(problem.rules), NO_SEATING), CONTROL, True)
        if not (lines := lines_of(market.part, 0)):
            continue
        market.open(np.array([(trip, 0) for trip in lines[0]]), CONTROL)
        worths = rng.integers(-(10**9), 10**9, len(problem.rotations))
        market.prices[market.master.rows_at[:-1]] = worths
        best = max(int(worths[line].sum()) for line in lines)
        assert not market.has_no_line(0, best, 10**7), seed
        answers.add(market.has_no_line(0, best + 10**7, 10**7))
    assert True in answers
