"""Time `award` as a whole command on each month of a folder.

python -m tests.benchmarks.award FOLDER [--only NAME...] [--referee SCRIPT] [--baseline NAME]

A month of up to 150 crew gets 59 s, and a larger one 590 s. The baseline awards one month by one
CP-SAT solve a step.
"""

import argparse
import time
from collections import Counter

import crewiis
from crewiis.month.bids.checking import read_bids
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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--only", nargs="+")
    parser.add_argument("--referee")
    parser.add_argument("--baseline")
    parser.add_argument("--baseline-seconds", type=float, default=600)
    arguments = parser.parse_args()
    paths = {path.stem: path for path in month_files(arguments.folder)}
    run_crewiis("award", crewiis.sample_path("feasible"))
    print_header("month", "crew", "granted", "denied", "undecided", "s", "MB", "accepted")
    for name in arguments.only or paths:
        crew = len(crewiis.load_month(paths[name]).crew)
        run = run_crewiis("award", paths[name], "--time-limit", 59 if crew <= 150 else 590)
        counts = Counter(step["outcome"] for step in run.answer["steps"])
        accepted = arguments.referee and accepts(arguments.referee, paths[name], run.answer)
        outcomes = (counts[outcome] for outcome in ("granted", "denied", "undecided"))
        print_row(name, crew, *outcomes, run.seconds, round(run.megabytes), accepted or "")
    if arguments.baseline:
        month, started = crewiis.load_month(paths[arguments.baseline]), time.perf_counter()
        outcomes = one_solve_a_step(month, arguments.baseline_seconds)
        seconds = time.perf_counter() - started
        print(f"\nOne CP-SAT solve a step: {dict(outcomes)} in {seconds:.0f} s")


if __name__ == "__main__":
    main()
