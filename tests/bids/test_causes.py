"""What reasons claim of random months, against every roster, with open time and a past too."""

import random
import re
from collections import Counter
from dataclasses import replace
from itertools import count

import pytest

from crewiis import Control, award
from crewiis.explain.denials.reasons import with_reasons
from crewiis.month.records import OpenTime
from crewiis.month.results.awards import Decision
from crewiis.solver.award.causes import with_causes
from crewiis.workflows.engine import compile_month
from tests.bids.months import WEEK, bidders
from tests.builders import at, month, rotation
from tests.running.truth import Frozen

pytestmark = pytest.mark.filterwarnings("ignore::crewiis.InputWarning")
SEEDS = range(60)


def random_line(rng, trips):
    verb = rng.choice(("off", "off", "want", "want", "want", "avoid", "credit"))
    if verb == "off":
        return "off " + ", ".join(f"2027-01-0{day}" for day in rng.sample(range(2, 7), 2))
    if verb == "credit":
        return rng.choice(("credit 0:00..10:00", "credit 20:00..30:00"))
    some = ", ".join(trip.id for trip in rng.sample(trips, rng.randint(1, 3)))
    return f"{verb} pairing {some}" + " limit 2" * (verb == "want" and rng.random() < 0.3)


def random_month(seed):
    rng = random.Random(seed)
    days = [0, *rng.choices(range(1, 6), k=4)]
    trips = [
        rotation(f"T{n}", day + 0.3, day + rng.choice((0.8, 1.5))) for n, day in enumerate(days)
    ]
    crew = bidders(*([random_line(rng, trips) for _ in range(rng.randint(2, 5))] for _ in "ABC"))
    crew = [
        replace(p, min_credit=rng.choice((0, 0, 600)), max_credit=rng.choice((1200, 1800)))
        for p in crew
    ]
    made = month(crew, trips, period=WEEK, open_time=(OpenTime(1),) * (seed % 3 == 1))
    if seed % 4 == 1:
        made = replace(made, roster={"T0": [rng.choice(crew).id]}, frozen_until=at(0.5))
    return made


class Truth:
    """A step is a test of a line, which is a set of trips' ids."""

    def __init__(self, made):
        frozen = Frozen(replace(made, roster=made.roster or {}), {})
        self.month, self.past = made, set(frozen.past)
        self.legal = [
            {p.id: {trip for trip, team in roster.items() if p.id in team} for p in made.crew}
            for roster in frozen.legal
        ]

    def steps(self, text, wanted):
        verb, named = text.split()[0], set(re.findall(r"T\d", text))
        if verb == "off":
            for day in map(int, re.findall(r"-01-(\d\d)", text)):
                then = {t.id for t in self.month.rotations if t.start.day <= day <= t.end.day}
                yield (then - self.past).isdisjoint
        elif verb == "avoid":
            yield (named - wanted - self.past).isdisjoint
        elif verb == "credit":
            low, high = map(int, re.findall(r"(\d+):", text))
            yield lambda line: low <= 10 * len(line) <= high
        else:
            wanted |= named
            for least in (1, 2) if "limit" in text else count(1):
                yield lambda line, least=least: len(line & named) >= least

    def award(self, deleted=None):
        """Give, by the id of each step, whether it is granted and its test."""
        rosters, found = self.legal, {}
        for person in self.month.crew:
            wanted = set()
            for line, text in enumerate(person.bid, 1):
                steps = () if (person.id, line) == deleted else self.steps(text, wanted)
                for number, holds in enumerate(steps, 1):
                    meeting = [roster for roster in rosters if holds(roster[person.id])]
                    found[f"bid:{person.id}:{line}:{number}"] = bool(meeting), holds
                    rosters = meeting or rosters
                    if not meeting and text.startswith("want"):
                        break
        return found


@pytest.fixture(scope="module")
def denials():
    found = []
    for seed in SEEDS:
        if (truth := Truth(random_month(seed))).legal:
            awarded, steps = award(truth.month), truth.award()
            assert {d.id: d.outcome == "granted" for d in awarded.steps} == {
                step: is_granted for step, (is_granted, _) in steps.items()
            }, seed
            found += [(seed, truth, steps, awarded, d) for d in awarded.steps if d.reason]
    return found


def test_each_step_that_would_be_held_without_a_line_is(denials):
    seen = Counter()
    for seed, truth, _, _, denial in denials:
        person, line = denial.step.person, denial.without_line
        assert (f"without line {line}." in denial.reason) == bool(line), seed
        lines = range(1, denial.step.line)
        would = [n for n in lines if truth.award((person.id, n)).get(denial.id, [False])[0]]
        assert line in (None, *would), (seed, denial)
        seen["true"] += bool(would)
        if line:
            seen["claimed"] += 1
            seen["over other lines"] += denial.step.line - line > 1
            seen["open time"] += bool(truth.month.open_time)
            seen["past"] += bool(truth.past)
    assert seen["claimed"] > 0.9 * seen["true"], seen
    assert min(seen.values()) > 8, seen


def test_a_narrowed_conflict_is_still_proved_and_rests_on_earlier_grants(denials):
    for seed, truth, steps, _, denial in denials:
        earlier = list(steps)[: list(steps).index(denial.id)]
        bids = [rule for rule in denial.conflict if rule.startswith("bid:")]
        assert all(steps[rule][0] and rule in earlier for rule in bids[1:]), seed
        for roster in truth.legal:
            assert not all(steps[rule][1](roster[rule.split(":")[1]]) for rule in bids), seed


def test_the_figures_and_lines_that_a_reason_names_are_true(denials):
    seen = Counter()
    for seed, truth, steps, awarded, denial in denials:
        reason, own, why = denial.reason, denial.step.person.id, (seed, denial.reason)
        assert len(reason.split()) <= 30, why
        assert " or " not in reason, why
        matches = set(re.findall(r"T\d", denial.step.text))
        flown = {trip for trip, team in awarded.roster.items() if own in team}
        if share := re.match(r"You have (\d) of the (\d)", reason):
            assert int(share[1]) == len(matches & flown) < int(share[2]) <= len(matches), why
            seen["share"] += 1
        if re.search(r"(?i)seniors?\b", reason.replace("seniority", "")):
            assert any(f":{own}:" not in r for r in denial.conflict if r.startswith("bid:")), why
        blamed = re.search(r"(?:clash\w*|fit) with your lines? ([\d, and]+)(?:\.| \()", reason)
        if blamed and "other higher" not in reason:
            lines = tuple(f"bid:{own}:{line}:" for line in re.findall(r"\d", blamed[1]))
            tests = [test for id, (is_in, test) in steps.items() if is_in and id.startswith(lines)]
            tests.append(steps[denial.id][1])
            assert not any(all(test(r[own]) for test in tests) for r in truth.legal), why
            seen["lines"] += 1
        if need := re.search(r"(\d\d):(\d\d) on (\d) Jan the flying.* needs (\d) crew", reason):
            moment = at(int(need[3]) - 1 + (60 * int(need[1]) + int(need[2])) / 1440)
            busy = sum(trip.start <= moment < trip.end for trip in truth.month.rotations)
            assert int(need[4]) <= busy - len(truth.month.open_time), why
            seen["stack", bool(truth.month.open_time)] += 1
    assert len(seen) == 4, seen


def test_with_no_time_left_each_denial_is_worded_and_nothing_is_promised(denials):
    for awarded in list({seed: awarded for seed, _, _, awarded, _ in denials}.values())[:40]:
        bare = replace(
            awarded, steps=tuple(Decision(d.step, d.outcome, d.conflict) for d in awarded.steps)
        )
        assert with_causes(bare, compile_month(bare.month, Control()), Control(0)) is bare
        for step in with_reasons(bare).steps:
            assert bool(step.reason) == (step.outcome == "denied")
            assert "would hold" not in step.reason
