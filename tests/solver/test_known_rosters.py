"""Months built around a roster, with no slack. They are hard, and "infeasible" is always wrong."""

import os
import random
from dataclasses import replace
from datetime import date

from crewiis import Breaks, Control, Duty, Leg, Limit, Period, Status, check_roster
from crewiis.month.bids.checking import question_steps
from crewiis.solver.decider import Decider
from crewiis.solver.lines.programme import programme_for
from crewiis.solver.lines.proof import LineProof, lowest_open_seats
from crewiis.solver.means import MEANS
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.solver import checked_roster
from crewiis.workflows.engine import compile_month
from tests.builders import activity, at, month, person, rotation

SEEDS = range(int(os.environ.get("CREWIIS_TEST_MONTHS", "200")) // 10)
PERIOD = Period(date(2027, 1, 1), date(2027, 1, 21))
LIMITS = Limit("FT", "flight", 0, hours=168), Limit("DUTY", "duty", 0, days=7)


def line_of(rng, member, most):
    """Yield trips and a course that follow one another, some from before the period."""
    day = rng.uniform(-1, 3)
    for number in range(most):
        end = day + rng.uniform(0.3, 3.5)
        if end > PERIOD.days:
            return
        duty = Duty(at(day), at(min(end, day + 0.4)), [Leg(at(day + 0.05), at(day + 0.25))])
        if rng.random() < 0.08:
            yield activity(f"{member.id}-{number}", member.id, day, end, credit=240, work=True)
        else:
            needs = {code: 1 for code in member.qualifications if rng.random() < 0.7}
            credit = round((end - day) * 300) + rng.randrange(90)
            yield rotation(
                f"{member.id}-{number}", day, end, credit, rest=600, requires=needs, duties=[duty]
            )
        day = end + 0.42 + rng.expovariate(0.6)


def around_a_roster(seed):
    """Return a month and a roster that meets each person's limits exactly."""
    rng = random.Random(seed)
    crew = [
        person(f"P{n}", *(c for c in ("DE", "JA") if rng.random() < 0.3))
        for n in range(rng.randint(8, 25))
    ]
    items = [item for member in crew for item in line_of(rng, member, 100 // len(crew))]
    trips = [item for item in items if hasattr(item, "seats")]
    roster = {trip.id: [trip.id.partition("-")[0]] for trip in trips}
    made = month(crew, trips, [item for item in items if item not in trips], period=PERIOD)
    tally = made.tally(roster)

    def fitted(member):
        credit, breaks = tally.credit(member.id), tally.breaks(member.id)
        return replace(
            member,
            min_credit=max(0, credit - rng.choice((0, 0, 300))),
            max_credit=credit,
            min_days_off=sum(map(len, breaks)),
            max_consecutive_days=max(map(len, tally.runs(member.id)), default=0),
            breaks=Breaks(2, sum(len(days) // 2 for days in breaks)) if seed % 3 == 0 else None,
        )

    made = replace(made, crew=[fitted(member) for member in crew])
    if seed % 2:
        made = replace(made, limits=LIMITS)
        worst = (
            [made.rules[f"limit:{one.id}:{p.id}"].measure(tally) for p in crew] for one in LIMITS
        )
        made = replace(
            made, limits=[replace(one, max=max(w)) for one, w in zip(LIMITS, worst, strict=True)]
        )
    wishes = []
    for member in crew if seed % 4 > 1 else ():
        if held := [trip.id for trip in tally.line(member.id)][:2]:
            wanted = ", ".join([*held, *(trip.id for trip in rng.sample(trips, 6))])
            wishes += question_steps(made, member.id, f"want pairing {wanted} limit {len(held)}")
    return made.with_steps(wishes), roster


def whole(seed):
    made, roster = around_a_roster(seed)
    assert check_roster(made, roster) == [], seed
    problem = compile_month(made, Control(None))
    return Subproblem(problem, problem.all_rules)


def test_no_round_of_a_diagnosis_calls_one_infeasible():
    by_lines, reached = MEANS["proof: LP over all lines"], 0
    seeds = SEEDS[: len(SEEDS) // 3]  # Two rounds take seconds.
    for seed in seeds:
        part, before = whole(seed), by_lines.tries
        answer = Decider(part, Control(None, seed)).decide(2)
        assert answer.status is not Status.INFEASIBLE, seed
        if answer.witness is not None:
            checked_roster(part.problem, answer.witness, None)
        reached += by_lines.tries > before
    assert reached > len(seeds) / 2


def test_the_proofs_over_lines_find_nothing_and_leave_no_seat_open():
    for seed in SEEDS:
        part = whole(seed)
        assert LineProof(programme_for(part, Control(None, seed))).advance(5_000_000) is None, seed
        assert lowest_open_seats(part, Control(None, seed), 0.05) == 0, seed
