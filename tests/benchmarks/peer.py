"""Diagnose a folder of months with crewiis and with CPMpy, one process at a time.

python -m tests.benchmarks.peer FOLDER

The peer gets the same rows, those of day rules included, with one Boolean a pair. It runs `solve`,
then `tools.explain.mus`, on OR-Tools with its defaults.
Neither side is timed for imports, reading the file or a warm-up; the
peer is not timed for stating its model either. It needs the `benchmark` extra.
"""

import json
import os
import subprocess
import sys
import threading
import time
from collections import defaultdict

import crewiis
from tests.benchmarks.measure import month_files, peak_megabytes, print_header, print_row

LIMIT = 60


def prepare_crewiis(month):
    def solve():
        diagnosis = crewiis.diagnose(month, crewiis.Control(LIMIT))
        return diagnosis.status, sum(len(conflict.rules) for conflict in diagnosis.conflicts)

    return solve


def prepare_peer(month):
    import cpmpy
    from cpmpy.expressions.core import Operator
    from cpmpy.tools.explain import mus

    from crewiis.solver.model.subproblem import Subproblem
    from crewiis.solver.proofs.rows import BACKGROUND, LinearSystem
    from crewiis.workflows.engine import compile_month

    control = crewiis.Control(None)
    problem = compile_month(month, control)
    part = Subproblem(problem, problem.all_rules, soft_bans=True)
    system = LinearSystem(part, part.rules, control)
    taken = [cpmpy.boolvar() for _ in range(system.variable_count)]
    constraints = defaultdict(list)
    for row in system.rows:
        terms = [taken[variable] for variable in row.variables]
        if not terms:
            constraints[row.rule].append(cpmpy.BoolVal(row.limit >= 0))
        elif set(row.coefficients) == {1}:
            constraints[row.rule].append(Operator("sum", terms) <= row.limit)
        else:
            constraints[row.rule].append(Operator("wsum", [row.coefficients, terms]) <= row.limit)
    hard = constraints.pop(BACKGROUND, [])
    soft = [cpmpy.all(rows) for rows in constraints.values()]

    def solve():
        if cpmpy.Model(hard, soft).solve(solver="ortools"):
            return "feasible", 0
        return "infeasible", len(mus(soft, hard, solver="ortools"))

    return solve


def work(side, path):
    """Run in the child: print a line when ready to solve, and one with the answer."""
    prepare = prepare_peer if side == "peer" else prepare_crewiis
    prepare(crewiis.load_month(crewiis.sample_path("six-rotations")))()
    solve = prepare(crewiis.load_month(path, on_warning=lambda _: None))
    print("ready", flush=True)
    started = time.perf_counter()
    status, size = solve()
    print(json.dumps([time.perf_counter() - started, status, size]), flush=True)
    os._exit(0)  # Freeing a large model takes many seconds.


def measure(side, path):
    command = [sys.executable, "-m", "tests.benchmarks.peer", side, str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        child.stdout.readline()
        timer = threading.Timer(LIMIT, child.kill)
        timer.start()
        line = child.stdout.readline()
        timer.cancel()
        megabytes = round(peak_megabytes(child))
    return *(json.loads(line) if line else (LIMIT, "undecided", 0)), megabytes


def main(folder):
    print_header(
        "month", "crewiis s", "peer s", "crewiis MB", "peer MB", "crewiis rules", "peer rules"
    )
    seconds, sizes = [0.0, 0.0], [0, 0]
    for path in month_files(folder):
        times, statuses, rules, memory = zip(
            *(measure(s, path) for s in ("crewiis", "peer")), strict=True
        )
        if set(statuses) == {"feasible", "infeasible"}:
            sys.exit(f"{path}: the two disagree")
        for side in (0, 1):
            seconds[side] += times[side]
            sizes[side] += rules[side] * all(rules)
        answers = (count or status for count, status in zip(rules, statuses, strict=True))
        print_row(path.stem, *(f"{t:.3f}" for t in times), *memory, *answers)
    print_row("total (rules: where both answer)", *seconds, "", "", *sizes)
    print(f"\ncrewiis takes {seconds[1] / seconds[0]:.0f} times less.")


if __name__ == "__main__":
    (work if len(sys.argv) == 3 else main)(*sys.argv[1:] or sys.exit(__doc__))
