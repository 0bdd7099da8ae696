"""Time the same whole commands in this checkout and in another, in turn, and compare them.

python -m tests.benchmarks.against_release CHECKOUT MONTHS [--graphs GRAPHS] [--cnf CNF]
    [--bids MONTH...]

Each command counts with its best run. A ratio above 1 means that this checkout is the slower.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks.measure import month_files, print_header, print_row

HERE = Path(__file__).resolve().parents[2]
ON_BIDS = ("award", "roster", "thin")
BENCHMARKS = ("diagnose", "all", "repair", "filter", "sat", "thesis", "import", "report", "large")
BENCHMARKS += ON_BIDS
LARGE = "--bases", 10, "--rotations", 16_000, "--crew", 12_000
SPREAD = 4
UNDECIDED = 3


class Timing(NamedTuple):
    """The best seconds of one command, and its exit statuses, in each checkout."""

    name: str
    other: float
    here: float
    other_exits: set
    here_exits: set


def run(checkout, *words):
    """Return the seconds and the exit status of a command. Stop at one that fails."""
    command = [sys.executable, "-m", "crewiis", *map(str, words), "--json"]
    options = {"cwd": checkout, "env": os.environ | {"PYTHONPATH": str(checkout)}, "text": True}
    started = time.perf_counter()
    ended = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, **options)
    seconds = time.perf_counter() - started
    # Python itself exits 1 on a traceback, which would pass for a quick verdict.
    if ended.returncode not in (0, 1, UNDECIDED) or "Traceback" in ended.stderr:
        sys.exit(f"In {checkout}, `{' '.join(command[2:])}` failed:\n{ended.stderr}")
    return seconds, ended.returncode


def spread(paths, count=SPREAD):
    """Choose a few files, evenly from the smallest to the largest."""
    paths = sorted(paths, key=lambda path: path.stat().st_size)
    places = {round(step * (len(paths) - 1) / (count - 1)) for step in range(count)}
    return [path for place, path in enumerate(paths) if place in places]


def commands(benchmark, arguments, scratch):
    """Give a benchmark's command lines by name. The other checkout makes any input they need."""
    months = month_files(arguments.months)
    limit = "--time-limit", arguments.time_limit
    match benchmark:
        case "diagnose" | "repair":
            return {path.stem: (benchmark, path, *limit) for path in months}
        case _ if benchmark in ON_BIDS:
            return {path.stem: (benchmark, path.resolve()) for path in arguments.bids}
        case "all":
            return {path.stem: ("diagnose", path, "--all", *limit) for path in months}
        case "filter":
            graphs = arguments.graphs.glob("*.json") if arguments.graphs else ()
            paths = spread(months) + spread(path for path in graphs if "expected" not in path.name)
            return {path.stem: ("filter", path, *limit) for path in paths}
        case "sat":
            paths = spread(arguments.cnf.glob("*.cnf") if arguments.cnf else (), 2 * SPREAD)
            return {path.stem: ("sat", path, *limit) for path in paths}
        case "thesis":
            smaller = sorted(months, key=lambda path: path.stat().st_size)[:SPREAD]
            return {p.stem: ("diagnose", p, "--method", "insertion", *limit) for p in smaller}
        case "import":
            books = {path: scratch / f"{path.stem}.xlsx" for path in spread(months)}
            for path, book in books.items():
                run(arguments.checkout, "export", path, "-o", book)
            return {b.stem: ("import", b, "-o", scratch / "out.json") for b in books.values()}
        case "report":
            return {p.stem: ("report", p, "-o", scratch / "out.pdf") for p in spread(months, 3)}
    run(arguments.checkout, "generate", *LARGE, "-o", scratch / "large.json")
    return {"16,000 rotations": ("diagnose", scratch / "large.json")}


def warm_up(checkout, benchmarks):
    """Compile the kernels that the benchmarks call, with no time limit to cut that short."""
    sample, patience = checkout / "assets" / "samples" / "sample.json", ("--time-limit", 900)
    run(checkout, "repair", sample, *patience)
    if set(ON_BIDS) & set(benchmarks):
        run(checkout, "prepare")
    if "filter" in benchmarks:
        run(checkout, "filter", sample, *patience)
    if "thesis" in benchmarks:
        run(checkout, "diagnose", sample, "--method", "insertion", *patience)


def measure(name, words, other, runs):
    """Alternate the checkouts, and which goes first, so that a slow spell falls on both."""
    results = [], []
    for number in range(runs):
        for side in (1, 0) if number % 2 else (0, 1):
            results[side].append(run((other, HERE)[side], *words))
    best = (min(seconds for seconds, _ in side) for side in results)
    return Timing(name, *best, *({code for _, code in side} for side in results))


def print_timings(benchmark, timings):
    other, here = sum(t.other for t in timings), sum(t.here for t in timings)
    worst = max(timings, key=lambda t: t.here / t.other)
    remarks = [
        f"{t.name} exits {sorted(t.other_exits)} there, {sorted(t.here_exits)} here"
        for t in timings
        if t.other_exits != t.here_exits or UNDECIDED in t.here_exits
    ]
    slowest = f"{worst.name} ({worst.other:.2f} s, {worst.here:.2f} s)"
    totals = len(timings), other, here, here / other
    print_row(benchmark, *totals, slowest, worst.here / worst.other, "; ".join(remarks))


def existing(text):
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {text}")
    return Path(text).resolve()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=existing, help="the checkout to compare with")
    parser.add_argument("months", type=existing)
    parser.add_argument("--graphs", type=existing, help="adds graphs to the filter's months")
    parser.add_argument("--cnf", type=existing, help="without it, sat is left out")
    parser.add_argument("--bids", nargs="+", type=Path, default=(), help="for award, roster, thin")
    parser.add_argument("--runs", type=int, default=2, metavar="N", help="default: %(default)s")
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=BENCHMARKS)
    parser.add_argument(
        "--time-limit", type=float, default=10, help="but for report, large and bids"
    )
    parser.add_argument("--each", action="store_true", help="add a row for every file")
    arguments = parser.parse_args()
    if not (arguments.checkout / "crewiis" / "__main__.py").exists():
        parser.error(f"{arguments.checkout} is no checkout of crewiis")
    print_header(
        "benchmark", "files", "other s", "here s", "ratio", "worst", "its ratio", "remarks"
    )
    with tempfile.TemporaryDirectory() as scratch:
        # Both checkouts get cached bytecode, as an install has, and neither is written to.
        os.environ.update(PYTHONPYCACHEPREFIX=scratch, PYTHONDONTWRITEBYTECODE="")
        for checkout in (arguments.checkout, HERE):
            warm_up(checkout, arguments.only)
        for benchmark in arguments.only:
            timings = [
                measure(name, words, arguments.checkout, arguments.runs)
                for name, words in commands(benchmark, arguments, Path(scratch)).items()
            ]
            for timing in timings if arguments.each else ():
                print_timings(f"{benchmark}, one", [timing])
            if timings:
                print_timings(benchmark, timings)


if __name__ == "__main__":
    main()
