"""Count what each search and proof does, and with --off see whether it is missed.

python -m tests.benchmarks.means JOB FOLDER_OR_MONTH... [--off [MEANS...]] [--seconds S] [--seed N]

With --off, each means that is named, or else each that was tried, is switched off in turn, and the
months on which it was tried are run again. Answers are compared by their grades, lower being
better. Seconds are the processor's, the time limit too, so that a busy machine changes little. The
seconds of a means include those of any within it.
"""

import argparse
import os
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from random import Random

import crewiis
from crewiis.month.roster_figures import line_changes
from crewiis.runtime.control import CLOCK
from crewiis.runtime.jit import store
from crewiis.runtime.jit.cache import COMPILED_ONLY_VARIABLE, load_kernels
from crewiis.solver.means import MEANS
from tests.benchmarks.measure import month_files, print_header, print_row

SICK_CALLS = 6
NOTICEABLE = 0.02


def diagnose(month, control):
    """Grade by whether it ended, the conflicts that are not irreducible, and their mean size."""
    found = crewiis.diagnose(month, control, find_all=True)
    for conflict in found.conflicts:
        crewiis.least_fixes(month, conflict, control)  # As the command does.
    sizes = [len(conflict.rules) for conflict in found.conflicts if conflict.irreducible]
    mean = round(sum(sizes) / max(1, len(sizes)))
    return int(not found.complete), len(found.conflicts) - len(sizes), mean


def repair(month, control, goal):
    """Grade by whether there is none, its size or harm, and whether that is unproved."""
    result = crewiis.repair(month, control, count=1, goal=goal)
    if not result.repairs:
        return int(result.status == "undecided"), 0, 0
    [found] = result.repairs
    if goal == "least-harm":
        return 0, found.harm, int(not found.least_harm)
    return 0, len(found.relaxations), int(not found.optimal)


def award(month, control):
    """Grade by the steps that are undecided."""
    found = crewiis.award(month, control, on_warning=lambda _: None)
    return (sum(step.outcome == "undecided" for step in found.steps),)


def keep(month, control):
    """Grade by the paid sick calls that are undecided, and the lines that the others change."""
    roster = crewiis.diagnose(month, control).roster or {}
    seats = [(month.rotation_by_id[trip], p) for trip, team in roster.items() for p in team]
    undecided = lines = 0
    for trip, person in Random(0).sample(seats, min(len(seats), SICK_CALLS)):
        sick = crewiis.Activity("sick call", person, trip.start, trip.end, "sick", trip.credit)
        ill = replace(month, activities=(*month.activities, sick), roster=roster)
        found = crewiis.diagnose(ill, crewiis.Control(control.time_limit, control.seed))
        undecided += found.status == "undecided"
        lines += len(line_changes(month, roster, found.roster or roster))
    return undecided, lines


JOBS = {
    "diagnose": diagnose,
    "fewest-rules": lambda month, control: repair(month, control, "fewest-rules"),
    "least-harm": lambda month, control: repair(month, control, "least-harm"),
    "award": award,
    "keep": keep,
}


def run(arguments, path):
    month = crewiis.load_month(path, lambda _: None)
    started = time.process_time()
    grade = JOBS[arguments.job](month, crewiis.Control(arguments.seconds, arguments.seed))
    return grade, time.process_time() - started


def is_worse(grade, other):
    differing = ((a, b) for a, b in zip(grade, other, strict=True) if abs(a - b) > NOTICEABLE * b)
    first, second = next(differing, (0, 0))
    return first > second


def count(arguments, paths):
    """Print the counts. Return each month's grade and seconds, by the means that it tried."""
    tried_on, total = defaultdict(dict), 0.0
    for means in MEANS.values():
        means.tries = means.successes = means.seconds = 0
    for path in paths:
        before = {name: means.tries for name, means in MEANS.items()}
        outcome = run(arguments, path)
        total += outcome[1]
        for name, means in MEANS.items():
            if means.tries > before.get(name, 0):
                tried_on[name][path] = outcome
    print(f"{arguments.job}: {len(paths)} months in {total:.1f} s\n")
    print_header("means", "months", "tries", "successes", "s")
    for name in sorted(tried_on):
        means = MEANS[name]
        print_row(name, len(tried_on[name]), means.tries, means.successes, float(means.seconds))
    return tried_on


def switch_off(arguments, name, usual):
    MEANS[name].is_off = True
    without = {path: run(arguments, path) for path in usual}
    MEANS[name].is_off = False
    worse, better = (
        "; ".join(
            f"{path.stem} {usual[path][0]} to {without[path][0]}"
            for path in usual
            if is_worse(first[path][0], second[path][0])
        )
        for first, second in ((without, usual), (usual, without))
    )
    seconds = (sum(seconds for _, seconds in runs.values()) for runs in (usual, without))
    print_row(name, len(usual), *seconds, worse, better)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=JOBS)
    parser.add_argument("months", nargs="+", type=Path)
    parser.add_argument("--off", nargs="*", metavar="MEANS", help="the starts of their names")
    parser.add_argument("--seconds", type=float, default=10, help="for each month")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    CLOCK.now = time.process_time
    os.environ[COMPILED_ONLY_VARIABLE] = "1"
    for package in store.kernel_packages():
        if package.startswith("crewiis.solver."):
            load_kernels(package, crewiis.Control(None))
    paths = [p for one in arguments.months for p in (month_files(one) if one.is_dir() else [one])]
    tried_on = count(arguments, paths)
    if arguments.off is not None:
        print()
        print_header("without", "months", "s with", "s without", "worse", "better")
        for name in sorted(tried_on):
            if name.startswith(tuple(arguments.off) or ""):
                switch_off(arguments, name, tried_on[name])


if __name__ == "__main__":
    main()
