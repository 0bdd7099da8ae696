"""What the benchmarks for months share: timing a whole command, and printing a table."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from crewiis.files.month.reader import FORMAT


class Run(NamedTuple):
    seconds: float
    megabytes: float
    answer: dict


def peak_megabytes(process):
    """Wait for a child and return the most memory that it held."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def run_crewiis(*arguments, checkout=None):
    """Run a command with `--json` in a new process, start-up included."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        command = [sys.executable, "-m", "crewiis", *map(str, arguments), "--json"]
        megabytes = peak_megabytes(
            subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL, cwd=checkout)
        )
        seconds = time.perf_counter() - started
        output.seek(0)
        return Run(seconds, megabytes, json.load(output))


def month_files(folder):
    """List the months of a folder that may hold other JSON too."""
    paths = sorted(Path(folder).glob("*.json"))
    return [path for path in paths if json.loads(path.read_bytes()).get("format") == FORMAT]


def print_header(*names):
    print_row(*names)
    print_row(*["---"] * len(names))


def print_row(*cells):
    texts = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)
