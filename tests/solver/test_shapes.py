"""Every shape of rule means the same to each part of the solver as to the plain checker."""

import ast
import random
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

import crewiis
from crewiis import Control, Status
from crewiis.month.bids.checking import read_bids
from crewiis.month.limits.checks import Form
from crewiis.month.rules import PersonRule, Unit
from crewiis.month.rules.absences import ReserveRule
from crewiis.month.rules.days import DaysOffRule, RunRule
from crewiis.month.rules.shapes import Weight
from crewiis.month.rules.staffing import CoverRule
from crewiis.month.rules.totals import MaxCreditRule
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import NOBODY
from crewiis.solver.lines.kernels.best_line import BRANCHING
from crewiis.solver.lines.programme import Effort, programme_for
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs.exact import check_exactly
from crewiis.solver.repair.annealer import Annealer
from crewiis.solver.repair.costs import Costs
from crewiis.solver.search.kernels import best_split, group
from crewiis.solver.search.local_search import LocalSearch
from crewiis.solver.search.long_search import splitting_search
from crewiis.workflows.engine import compile_month
from tests.bids.truth import case
from tests.builders import month, person, rotation

CONTROL = Control(None)


@dataclass(frozen=True)
class Seat(CoverRule):
    """Brings in a rotation's pairs, whatever the month's own rules ask for."""

    kind = "seat"


@dataclass(frozen=True)
class Trial:
    """One rule of a problem whose last rules are a `Seat` for each rotation, and a roster."""

    problem: object
    number: int
    seating: np.ndarray

    @property
    def row(self):
        return self.problem.rules[self.number]

    @property
    def line(self):
        return np.sort(self.seating[self.seating[:, 1] == self.row["person"], 0])

    def part(self, soft_bans=True):
        seats = self.problem.all_rules[-len(self.problem.rotations) :]
        return Subproblem(self.problem, np.append(self.number, seats), soft_bans)


def by_tabu(trial):
    return trial.number in LocalSearch(trial.part(), CONTROL, trial.seating).broken


def by_annealer(trial):
    ones = np.ones(len(trial.problem.rules), np.int64)
    annealer = Annealer(trial.part(), Costs(trial.problem, *[ones] * 7), CONTROL)
    return annealer.measure(trial.seating)[0].get(trial.number, 0)


def by_splitting(trial):
    """Have one person take a last open seat, and see what the best such split costs."""
    is_demand, seating = trial.row["shape"] == arrays.DEMAND, trial.seating
    own = seating[:, 0 if is_demand else 1] == trial.row["rotation" if is_demand else "person"]
    if not own.any():
        return None
    trip, member = seating[own][-1]
    search = splitting_search(trial.part(), CONTROL, np.delete(seating, own.nonzero()[0][-1], 0))
    scope, state, split = search.part.scope, search._state, search._split
    state.rule_states["weight"] = trial.problem.all_rules == trial.number
    split.group["members"], split.members["person"][0] = 1, member
    group.lay_out(scope, state, split, trip)
    if is_demand:
        item = split.items[split.items["rotation"].tolist().index(trip)]
        return group._crew_cost(scope, state, split, item, 1) > 0
    return best_split.best_split(scope, state, split, 2**30, 10**6) != 0


def by_pricing(trial):
    """Make the line the only one that earns the most, and see whether it is found."""
    programme = programme_for(trial.part(soft_bans=False), CONTROL)
    if trial.row["shape"] == arrays.DEMAND:
        team = trial.seating[trial.seating[:, 0] == trial.row["rotation"], 1]
        rows = np.flatnonzero(programme.rows["rule"] == trial.number)
        return any(programme.counts(team, row).sum() < programme.targets[row] for row in rows)
    if (pool := programme.pool_of[trial.row["person"]]) == NOBODY:
        return True if len(trial.line) else None
    programme.prices[:] = 0
    programme.prices[programme.master.rows_at[:-1]] = -1000
    programme.prices[programme.master.rows_at[trial.line]] = 1000
    [[found, most]] = programme.price(np.array([pool]), Effort(BRANCHING, 8, 10**7), -1)
    assert (found == 1000 * len(trial.line)) == (most >= 1000 * len(trial.line))
    return found < 1000 * len(trial.line)


def by_linear_rows(trial):
    """Leave only the roster's pairs, ask for all of them, and have CP-SAT decide."""
    problem, taken = trial.problem, {*map(tuple, trial.seating.tolist())}
    every = np.ndindex(len(problem.rotations), problem.person_count)
    fixed = problem.without_pairs(np.array([*set(every) - taken], np.int64).reshape(-1, 2))
    fixed.rules = fixed.rules.copy()
    teams = np.bincount(trial.seating[:, 0], minlength=len(problem.rotations))
    fixed.rules["bound"][-len(teams) :] = teams
    part = replace(trial, problem=fixed).part()
    return check_exactly(part, CONTROL, None).status is Status.INFEASIBLE


def trials(seed):
    made, rng = case(seed), random.Random(seed)
    steps = [step for bid in read_bids(made.month)[0] for line in bid for step in line.asked()]
    whole = made.month.with_relaxations(()).with_steps(steps)
    problem = compile_month(whole, CONTROL)
    seats = [Seat(1, trip) for trip in problem.trips(range(len(problem.rotations)))]
    seated = problem.with_rules(seats)
    for roster in rng.sample(made.truth.rosters, min(2, len(made.truth.rosters))):
        tally, seating = whole.tally(roster), problem.seating(roster)
        for number, rule in enumerate(whole.rules.values()):
            yield rule, rule.shortfall(tally), Trial(seated, number, seating)


def variant(rule, trial):
    if trial.row["shape"] == arrays.DUTY:
        return rule.check.form.name
    return "range" if trial.row["cap"] < arrays.NO_CAP else int(trial.row["shape"])


def test_every_evaluator_agrees_with_the_checker_on_every_shape():
    evaluators = by_tabu, by_annealer, by_splitting, by_pricing, by_linear_rows
    seen = Counter()
    for seed in range(600):
        for rule, gap, trial in trials(seed):
            kind = variant(rule, trial), gap > 0
            if min(seen[evaluate, *kind] for evaluate in evaluators) >= 25:
                continue
            for evaluate in evaluators:
                if (found := evaluate(trial)) is not None:
                    is_amount = evaluate is by_annealer and rule.unit is not Unit.NONE
                    assert found == (gap if is_amount else gap > 0), (seed, rule.id, evaluate)
                    seen[evaluate, *kind] += 1
    variants = [*Form.__members__, "range", *set(arrays.SHAPES) - {arrays.DUTY}]
    wanted = {
        (e, v, is_broken) for e in evaluators for v in variants for is_broken in (False, True)
    }
    assert not wanted - {key for key, count in seen.items() if count}


def test_a_range_of_credit_is_broken_from_above_too():
    trips = [rotation("R1", 1, 2), rotation("R2", 3, 4)]
    asked = crewiis.ask(month([person("P")], trips), "P", "credit 5:00..15:00").month
    problem = compile_month(asked, CONTROL)
    seating = problem.seating({"R1": ["P"], "R2": ["P"]})
    trial = Trial(problem.with_rules([Seat(1, trip) for trip in trips]), 2, seating)
    assert all(by(trial) for by in (by_tabu, by_annealer, by_splitting, by_pricing, by_linear_rows))


def odd(base, **members):
    kind = type("Odd", (base,), {"kind": "odd", **members})
    kind.__abstractmethods__ = frozenset()
    return kind


MEMBER, TRIP = person("P"), rotation("R", 1, 2)


@pytest.mark.parametrize(
    "rule",
    [
        odd(PersonRule)(1, MEMBER),
        odd(CoverRule, is_ceiling=True)(5, TRIP),
        odd(CoverRule, counts=lambda rule, member: False)(1, TRIP),
        odd(DaysOffRule, is_ceiling=True)(1, MEMBER),
        odd(RunRule, is_ceiling=False)(1, MEMBER),
        odd(ReserveRule)(1, MEMBER),
        odd(ReserveRule, is_ceiling=False)(0, MEMBER),
        odd(MaxCreditRule, cap=5)(1, MEMBER),
        odd(MaxCreditRule, measure=lambda rule, tally: 0)(1, MEMBER),
        odd(MaxCreditRule)(1, MEMBER, weight=Weight("debt", lambda trip: -1)),
    ],
)
def test_a_rule_that_its_shape_cannot_represent_is_refused(rule):
    with pytest.raises(TypeError, match="the solver knows no"):
        compile_month(month([MEMBER], [TRIP]), CONTROL).with_rules([rule])


def test_no_code_rests_on_the_order_of_shapes():
    names = {name for name, value in vars(arrays).items() if type(value) is int and name.isupper()}
    names -= {"NOBODY", "ANY_SKILL", "CREDIT", "EVERY", "NO_CAP", "DAYS_A_WORD"}
    names -= {"SPARES_FIXED_RUNS"}
    assert len(names) == len(arrays.SHAPES)
    for path in Path(crewiis.__file__).parent.glob("[st]*/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Compare):
                sides = {
                    ast.unparse(side).rpartition(".")[2] for side in (node.left, *node.comparators)
                }
                is_order = any(type(op) in (ast.Lt, ast.LtE, ast.Gt, ast.GtE) for op in node.ops)
                assert not (is_order and sides & names), f"{path.name}:{node.lineno}"


def test_a_dropped_limit_on_runs_does_not_hold_up_splitting():
    trips = [rotation(f"R{day}", day, day + 0.5) for day in range(4)]
    crew = [person(id, max_consecutive_days=1, max_credit=1200) for id in "PQ"]
    problem = compile_month(month(crew, trips), CONTROL)
    looser = problem.loosened(dict.fromkeys(problem.numbers(["run:P", "run:Q"]).tolist(), 2**36))
    start = problem.seating({trip.id: ["P"] for trip in trips})
    search = splitting_search(Subproblem(looser, looser.all_rules), CONTROL, start)
    assert search.run(10_000)
    assert (search._split.members["run"][:2] == arrays.NO_CAP).all()
