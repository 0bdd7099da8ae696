"""Measure repairs under both goals, beside plain CP-SAT.

python -m tests.benchmarks.repairs FOLDER_OR_MONTH... [--seconds 15] [--referee SCRIPT] [--plain]

"First" is when a least-harm repair was first fit to show. A * marks what is not proved best.
"Most credit" is the most that a repair of an undecided month changes in one base, in minutes; a +
says that it changes other rules too. SCRIPT, called with a month and an answer, exits 0 if the
answer holds. With --plain, CP-SAT on all cores is given each base in turn, in the same time.
"""

import argparse
import json
import os
from collections import Counter
from contextlib import suppress
from pathlib import Path

import crewiis
from crewiis.files.answers.writer import repairs_json
from crewiis.month.rules import BanRule, RotationRule, TotalRule
from crewiis.runtime.control import Stopped
from crewiis.runtime.jit.cache import load_kernels
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs.rows import LinearSystem
from crewiis.solver.repair.costs import Costs
from crewiis.solver.repair.relaxed_model import RelaxedModel
from crewiis.workflows.engine import compile_month
from tests.benchmarks.measure import month_files, print_header, print_row
from tests.benchmarks.months import accepts

MOST_PLAIN_PAIRS = 200_000  # More take gigabytes, and get no answer.


def timed_repair(path, goal, seconds):
    """Return the month, its result, when the first repair came, and when the call ended."""
    control, times = crewiis.Control(seconds), []
    month = crewiis.load_month(path, on_warning=lambda _: None)

    def note(_):
        times.append(control.elapsed)

    result = crewiis.repair(month, control, count=1, goal=goal, on_draft=note, on_repair=note)
    return month, result, min(times, default=""), control.elapsed


def plain_cp_sat(month, seconds):
    """Count the rules that one model of each base relaxes; nothing if a base gets no answer."""
    control, touched = crewiis.Control(seconds), 0
    problem = compile_month(month, control)
    costs, bases = Costs.of(problem, {}), problem.split(problem.all_rules)
    with suppress(Stopped):
        for done, rules in enumerate(bases):
            part = Subproblem(problem, rules, soft_bans=True)
            if part.pair_count > MOST_PLAIN_PAIRS:
                return ""
            share = control.within(control.remaining / (len(bases) - done))
            system = LinearSystem(part, part.rules, share)
            model = RelaxedModel(system, part, costs)
            model.minimise(*model.objectives()[0])
            solution = model.solve(share, num_workers=os.cpu_count(), linearization_level=1)
            if solution.status is not crewiis.Status.FEASIBLE:
                return ""
            touched += len(costs.needed(rules, system.seating(solution.values)))
        return touched
    return ""


def most_credit(month, result):
    if result.status is not crewiis.Status.UNDECIDED or not result.repairs:
        return ""
    [found], by_base, others = result.repairs, Counter(), ""
    for relaxation in found.relaxations:
        rule = month.rules[relaxation.rule]
        if isinstance(rule, TotalRule):
            by_base[rule.person.base] += relaxation.by
        elif isinstance(rule, RotationRule) and rule.takes_anyone:
            by_base[rule.rotation.base] += relaxation.by * rule.rotation.credit
        elif isinstance(rule, BanRule):
            line = month.tally(found.roster).line(rule.person.id)
            by_base[rule.person.base] += sum(trip.credit for trip in line if rule.forbids(trip))
        else:
            others = "+"
    return f"{max(by_base.values(), default=0)}{others}"


def measure(path, arguments):
    month, mildest, first, harm_seconds = timed_repair(path, "least-harm", arguments.seconds)
    _, fewest, _, seconds = timed_repair(path, "fewest-rules", arguments.seconds)
    harm = [f"{r.harm:,}{'' if r.least_harm else '*'}" for r in mildest.repairs]
    rules = [f"{len(r.relaxations)}{'' if r.optimal else '*'}" for r in fewest.repairs]
    cells = [path.stem, len(month.rotations), fewest.status, first, "".join(harm), harm_seconds]
    cells += ["".join(rules), seconds, most_credit(month, fewest)]
    if arguments.plain:
        is_open = fewest.repairs and not fewest.repairs[0].optimal
        cells.append(plain_cp_sat(month, arguments.seconds) if is_open else "")
    if arguments.referee:
        answers = [json.loads(json.dumps(repairs_json(month, r, {}))) for r in (mildest, fewest)]
        cells.append(f"{sum(accepts(arguments.referee, path, a) for a in answers)} of 2")
    print_row(*cells)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("months", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=15)
    parser.add_argument("--referee")
    parser.add_argument("--plain", action="store_true")
    arguments = parser.parse_args()
    for package in ("crewiis.solver.kernels", "crewiis.solver.repair.kernels"):
        load_kernels(package, crewiis.Control(None))
    print_header(
        *("month", "rotations", "status", "first s", "harm", "least-harm s"),
        *("rules", "fewest-rules s", "most credit"),
        *["plain CP-SAT rules"] * arguments.plain,
        *["accepted"] * bool(arguments.referee),
    )
    for given in arguments.months:
        for path in month_files(given) if given.is_dir() else [given]:
            measure(path, arguments)


if __name__ == "__main__":
    main()
