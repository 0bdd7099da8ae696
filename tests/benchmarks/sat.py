"""Sizes and times of `crewiis sat` beside PySAT's musx and optux.

    python -m tests.benchmarks.sat FOLDER [--time-limit SECONDS] [--only PATTERN]

FOLDER holds DIMACS files, and perhaps `thesis-sizes.csv` with the columns `file`,
`fewest_clauses_reported` and `proved_minimum`. The two minimum-size solvers run on the files whose
minimum is listed there, or on all if there is no list. Times are CPU seconds, without reading.
"""

import argparse
import csv
import multiprocessing
import time
from pathlib import Path

from pysat.examples.musx import MUSX
from pysat.examples.optux import OptUx
from pysat.formula import WCNF
from pysat.solvers import Glucose4

from crewiis import Control, Status
from crewiis.files.dimacs import load_formula
from crewiis.thesis.sat.formula import Formula
from crewiis.workflows.sat import find_sat_iis

SOLVERS = ("auto", "musx", "hitting-set", "optux")


def _verify(formula, result):
    """Prove the answer again with another solver, and check every witness."""
    if result.status is Status.FEASIBLE:
        model = set(result.model)
        assert all(model.intersection(clause) for clause in formula.clauses)
        return
    clauses = {number: formula.clauses[number - 1] for number in result.clauses}
    with Glucose4(bootstrap_with=clauses.values()) as solver:
        assert not solver.solve()
    for number in clauses if result.irreducible else ():
        model = set(result.witnesses[number])
        assert [n for n, clause in clauses.items() if model.isdisjoint(clause)] == [number]


def _ours(formula, method, limit):
    """Return a size, a remark on it, and the time."""
    started = time.process_time()
    result = find_sat_iis(formula, Control(limit), method=method)
    seconds = time.process_time() - started
    if result.status is Status.UNDECIDED:
        return None, "no answer", seconds
    _verify(formula, result)
    if result.status is Status.FEASIBLE:
        return None, "a model", seconds
    remark = "" if result.irreducible else " (reducible)"
    if method == "hitting-set" and not result.minimum:
        remark += f" (at least {result.lower_bound})"
    return len(result.clauses), remark, seconds


def _pysat(clauses, name):
    weighted = WCNF()
    for clause in clauses:
        weighted.append(list(clause), weight=1)
    started = time.process_time()
    with MUSX(weighted, verbosity=0) if name == "musx" else OptUx(weighted) as solver:
        found = solver.compute()
    return (len(found), "", time.process_time() - started) if found else (None, "satisfiable", 0)


def _theirs(formula, name, limit):
    """Run in a child, since these can't be stopped."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_pysat, (formula.clauses, name)).get(limit)
        except multiprocessing.TimeoutError:
            return None, "no answer", limit


def _row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--only", default="*.cnf", metavar="PATTERN")
    arguments = parser.parse_args()
    sizes = arguments.folder / "thesis-sizes.csv"
    lines = sizes.read_text().splitlines() if sizes.exists() else []
    listed = {row["file"]: row for row in csv.DictReader(lines)}
    # Load the kernels and CP-SAT before any clock starts.
    find_sat_iis(Formula(((1, 2), (1, -2), (-1, 2), (-1, -2))), Control(None), method="insertion")
    find_sat_iis(Formula(((1,), (-1,))), Control(None), method="hitting-set")

    _row("file", "thesis", "minimum", *(cell for name in SOLVERS for cell in (name, "s")))
    _row("---", *["---:"] * (2 + 2 * len(SOLVERS)))
    totals = [0.0] * (2 + 2 * len(SOLVERS))
    for path in sorted(arguments.folder.glob(arguments.only)):
        formula, known = load_formula(path), listed.get(path.name, {})
        cells = [known.get("fewest_clauses_reported", ""), known.get("proved_minimum", "")]
        numbers = [float(cell or 0) for cell in cells]
        for name in SOLVERS if cells[1] or not listed else SOLVERS[:2]:
            run = _theirs if name in ("musx", "optux") else _ours
            size, remark, seconds = run(formula, name, arguments.time_limit)
            cells += [f"{size or ''}{remark}", f"{seconds:.3f}"]
            numbers += [size or 0, seconds]
        _row(path.stem, *cells, *[""] * (len(totals) - len(cells)))
        for column, number in enumerate(numbers):
            totals[column] += number
    _row("total of the answers", *(f"{total:.1f}".removesuffix(".0") for total in totals))


if __name__ == "__main__":
    main()
