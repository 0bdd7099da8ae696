"""Awards, questions and mended rosters of tiny random months, against all their rosters."""

import os
import random
from collections import Counter
from itertools import islice

import pytest

from crewiis import Control, Status, ask, award, diagnose, even_roster
from crewiis.month.bids.checking import read_bids
from crewiis.month.roster_figures import line_changes
from crewiis.solver.award.bases import award_bases
from crewiis.solver.award.promises import Promises
from crewiis.solver.award.step import StepSettler
from crewiis.solver.lines.programme import programme_for
from crewiis.solver.lines.proof import LineProof
from crewiis.solver.model.problem import indexes
from crewiis.solver.model.subproblem import Subproblem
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
            core = LineProof(programme_for(Subproblem(problem, rules), control)).advance(200_000)
            if core is not None:
                proofs += 1
                assert not made.can_meet([problem.rule_ids[rule] for rule in core]), seed
    assert proofs > len(SEEDS)


MEANS = (
    "prove_on_wants",
    "prove_on_rivals",
    "solve_base",
    "negotiate_again",
    "split",
    "decide_base",
)


@pytest.mark.parametrize("first", MEANS)
def test_each_means_to_settle_a_hard_step_agrees_with_brute_force(first, monkeypatch):
    """Tiny awards are settled before they come to these, so each in turn is put first."""
    settled, usual = Counter(), StepSettler._attempts

    def attempts(settler):
        yield settler.find_own_line()
        kept = settler._kept
        settler._proof_in(kept.rivals)
        kept.rivals.add_rivals(kept.rivals.people[::2], settler._lines)
        for market in (kept.wants, kept.rivals, kept.base):
            verdict = settler.recall(market)
            settled["recalled"] += verdict is not None
            yield verdict
        verdict = getattr(settler, first)(*[200_000] * (first != "decide_base"))
        settled[type(verdict).__name__] += 1
        yield verdict
        yield from usual(StepSettler(kept, Control(None)))

    monkeypatch.setattr(StepSettler, "_attempts", attempts)
    for seed in SEEDS[::2]:
        made = case(seed)
        expected, problem = made.award(), compile_month(made.month, Control(None))
        start, bids = diagnose(made.month).roster, read_bids(made.month)[0]
        _, steps = award_bases(problem, start, bids, Control(None, seed))
        assert [(d.id, d.outcome == "granted") for d in steps] == expected, seed
        assert not any(made.can_meet(d.conflict) for d in steps if d.outcome == "denied"), seed
    assert bool(settled["tuple"]) == (first not in ("negotiate_again", "split"))
    assert bool(settled["ndarray"]) == (not first.startswith("prove"))
    assert settled["recalled"] or first != "solve_base"


def test_an_award_that_is_stopped_and_continued_is_the_same(monkeypatch):
    real, continued = Promises.propose, 0
    for seed in SEEDS[::3]:
        made, control = case(seed), Control(None)
        expected = made.award()
        left = [random.Random(seed).randrange(len(expected) + 1)]

        def propose(*arguments, left=left, control=control):
            left[0] -= 1
            if left[0] < 0:
                control.stop()
            real(*arguments)

        monkeypatch.setattr(Promises, "propose", propose)
        begun = award(made.month, control)
        found = award(made.month, after=begun)
        continued += not begun.complete
        assert [(d.id, d.outcome == "granted") for d in found.steps] == expected, seed
    assert continued > len(SEEDS) / 6


def test_a_denial_of_seats_that_seniors_want_names_nobody_else():
    crew = bidders(*(["want pairing A, B"],) * 2, ["want pairing C"], ["want pairing A, B"])
    trips = [rotation(id, 1, 1.5) for id in "ABCD"]
    steps = award(make_month(crew, trips, period=WEEK)).steps
    [denied] = [step for step in steps if step.id == "bid:D4:1:1"]
    assert set(denied.conflict) == {"bid:D4:1:1", "bid:A1:1:1", "bid:B2:1:1"}
