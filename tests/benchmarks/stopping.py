"""How long commands go on after Ctrl-C, and past `--time-limit`.

python -m tests.benchmarks.stopping [MONTH FORMULA]

Each command is stopped at several moments; the table gives the worst delay in seconds, until the
process has printed its answer and ended. Without files, it makes a month of 16,000 rotations and a
formula of a million clauses.
"""

import json
import random
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from tests.benchmarks.measure import print_header, print_row, run_crewiis
from tests.benchmarks.scale import CREW, PLANTED, ROTATIONS

MOMENTS = (0.4, 0.8, 1.2, 1.7, 2.5, 4)
LARGE_MOMENTS = (0.4, 1.2, 2, 3, 4.5, 6, 8)
BASES, CLAUSES, VARIABLES = 10, 1_000_000, 240_000


def delay(words, seconds, by_signal):
    limit = () if by_signal else ("--time-limit", seconds)
    command = [sys.executable, "-m", "crewiis", *map(str, (*words, *limit, "--json"))]
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL) as child:
            with suppress(subprocess.TimeoutExpired):
                child.wait(seconds)
            if by_signal:
                child.send_signal(signal.SIGINT)
        late = time.perf_counter() - started - seconds
        output.seek(0)
        if child.returncode != 130 and json.load(output)["status"] == "error":
            sys.exit(f"{command} failed")
    return max(0.0, late)


def make_large(folder):
    month, formula, rng = Path(folder, "large.json"), Path(folder, "large.cnf"), random.Random(0)
    size = ("--bases", BASES, "--rotations", ROTATIONS * BASES, "--crew", CREW * BASES)
    run_crewiis("generate", *size, *PLANTED, "-o", month)
    with formula.open("w") as file:
        print("p cnf", VARIABLES, CLAUSES, file=file)
        for _ in range(CLAUSES):
            print(*(rng.choice((-1, 1)) * rng.randint(1, VARIABLES) for _ in "abc"), 0, file=file)
    return month, formula


def main(*files):
    with tempfile.TemporaryDirectory() as folder:
        month, formula = files or make_large(folder)
        answer = Path(folder, "answer.json")
        answer.write_text(json.dumps(run_crewiis("diagnose", month, "--all", "--witnesses").answer))
        commands = [
            ("diagnose", month, "--all", "--witnesses"),
            ("diagnose", month, "--method", "hitting-set"),
            ("diagnose", month, "--method", "insertion"),
            ("repair", month, "--count", "3", "-o", Path(folder, "fixed.json")),
            ("filter", month),
            ("verify", month, answer),
            ("report", month, "-o", Path(folder, "report.pdf")),
            ("report", month, "-o", Path(folder, "report.xlsx")),
            ("sat", formula, "--method", "hitting-set"),
        ]
        print_header("command", "after Ctrl-C", "past --time-limit")
        for words in commands:
            delays = [
                max(delay(words, at, by_signal) for at in (MOMENTS if files else LARGE_MOMENTS))
                for by_signal in (True, False)
            ]
            print_row(f"`{' '.join(Path(word).name for word in words)}`", *delays)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) in (1, 3) else sys.exit(__doc__)
