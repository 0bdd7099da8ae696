"""How long commands go on after Ctrl-C, and past `--time-limit`.

python -m tests.benchmarks.stopping MONTH [FORMULA]

Each command is stopped at several moments; the table gives the worst delay in seconds.
"""

import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from tests.benchmarks.measure import print_header, print_row

MOMENTS = (0.4, 0.8, 1.2, 1.7, 2.5, 4)


def delay(words, seconds, by_signal):
    limit = () if by_signal else ("--time-limit", seconds)
    command = [sys.executable, "-m", "crewiis", *map(str, (*words, *limit, "--json"))]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        with suppress(subprocess.TimeoutExpired):
            child.wait(seconds)
        if by_signal:
            child.send_signal(signal.SIGINT)
    return max(0.0, time.perf_counter() - started - seconds)


def main(month, formula=None):
    with tempfile.TemporaryDirectory() as folder:
        commands = [
            ("diagnose", month, "--all", "--witnesses"),
            ("diagnose", month, "--method", "hitting-set"),
            ("diagnose", month, "--method", "insertion"),
            ("repair", month, "--count", "3"),
            ("filter", month),
            ("report", month, "-o", Path(folder, "report.pdf")),
            ("report", month, "-o", Path(folder, "report.xlsx")),
            *([("sat", formula, "--method", "hitting-set")] if formula else []),
        ]
        print_header("command", "after Ctrl-C", "past --time-limit")
        for words in commands:
            delays = [
                max(delay(words, at, by_signal) for at in MOMENTS) for by_signal in (True, False)
            ]
            print_row(f"`{' '.join(Path(word).name for word in words)}`", *delays)


if __name__ == "__main__":
    main(*sys.argv[1:] or sys.exit(__doc__))
