"""Time `award` as a whole command on each month of a folder.

python -m tests.benchmarks.award FOLDER [--only NAME...] [--beside CHECKOUT] [--bids SEED...]
    [--referee SCRIPT] [--baseline NAME]

`--bids` also tries each month with made-up bids of those seeds. The baseline awards one month by
one CP-SAT solve a step.
"""

import argparse
import tempfile
import time
from collections import Counter
from pathlib import Path

import crewiis
from crewiis.generate.wishes import with_made_up_bids
from crewiis.month.bids.checking import read_bids
from crewiis.month.rules import split_rule_id
from crewiis.runtime.control import Stopped
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs.exact import check_exactly
from crewiis.workflows.engine import compile_month
from tests.benchmarks.measure import month_files, print_header, print_row, run_crewiis
from tests.benchmarks.months import accepts


def one_solve_a_step(month, seconds):
    """Return the outcomes that plain CP-SAT reaches in the time."""
    control, outcomes = crewiis.Control(seconds), Counter()
    problem = compile_month(month, control)
    for line in (line for bid in read_bids(month)[0] for line in bid):
        for step in line:
            wider = problem.with_rules([step])
            try:
                answer = check_exactly(Subproblem(wider, wider.all_rules), control, None)
            except Stopped:
                return outcomes
            outcomes["denied" if answer.witness is None else "granted"] += 1
            if answer.witness is not None:
                problem = wider
            elif line.ends_at_a_refusal:
                break
    return outcomes


def cells(path, seconds, checkout=None):
    """Award a month; give the run, and its undecided steps with the first's seniority."""
    run = run_crewiis("award", path.resolve(), "--time-limit", seconds, checkout=checkout)
    people = crewiis.load_month(path, lambda _: None).person_by_id
    waiting = [s["id"] for s in run.answer["steps"] if s["outcome"] == "undecided"]
    first = f", from {people[split_rule_id(waiting[0])[1]].seniority}" if waiting else ""
    return run, f"{len(waiting)}{first}"


def measure(name, path, arguments):
    run, undecided = cells(path, arguments.time_limit)
    counts, beside = Counter(step["outcome"] for step in run.answer["steps"]), ["", "", ""]
    if arguments.beside:
        other, its_undecided = cells(path, arguments.time_limit, arguments.beside)
        beside = [its_undecided, other.seconds, other.seconds / run.seconds]
    accepted = accepts(arguments.referee, path, run.answer) if arguments.referee else ""
    own = counts["granted"], counts["denied"], undecided, run.seconds, round(run.megabytes)
    print_row(name, *own, *beside, accepted)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--only", nargs="+")
    parser.add_argument("--time-limit", type=float, default=240)
    parser.add_argument("--beside")
    parser.add_argument("--bids", nargs="+", type=int, default=[])
    parser.add_argument("--referee")
    parser.add_argument("--baseline")
    parser.add_argument("--baseline-seconds", type=float, default=600)
    arguments = parser.parse_args()
    paths = {path.stem: path for path in month_files(arguments.folder)}
    for checkout in {None, arguments.beside}:
        run_crewiis("award", crewiis.sample_path("feasible"), checkout=checkout)
    own = "granted", "denied", "undecided", "s", "MB"
    print_header("month", *own, "undecided beside", "s beside", "times faster", "accepted")
    for name in arguments.only or paths:
        measure(name, paths[name], arguments)
        for seed in arguments.bids:
            with tempfile.TemporaryDirectory() as folder:
                month, path = crewiis.load_month(paths[name]), Path(folder, "month.json")
                crewiis.save_month(with_made_up_bids(month, seed), path)
                measure(f"{name}, bids {seed}", path, arguments)
    if arguments.baseline:
        month, started = crewiis.load_month(paths[arguments.baseline]), time.perf_counter()
        outcomes = one_solve_a_step(month, arguments.baseline_seconds)
        seconds = time.perf_counter() - started
        print(f"\nOne CP-SAT solve a step: {dict(outcomes)} in {seconds:.0f} s")


if __name__ == "__main__":
    main()
