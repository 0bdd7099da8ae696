"""Time `diagnose`, `diagnose --all` and `repair` as whole commands, and a second diagnosis.

python -m tests.benchmarks.months FOLDER [--referee SCRIPT]

SCRIPT, called with a month and an answer, exits 0 if the answer holds.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import crewiis
from tests.benchmarks.measure import month_files, print_header, print_row, run_crewiis


def rediagnosis_seconds(month, find_all):
    """Take the slowest of relaxing each conflict by its first fix and diagnosing again."""
    before, slowest = crewiis.diagnose(month, find_all=find_all), 0.0
    for conflict in before.conflicts:
        fixes = [fix.relaxation for fix in crewiis.least_fixes(month, conflict).values()]
        relaxation = fixes[0] if fixes else crewiis.Relaxation(conflict.rules[0])
        started = time.perf_counter()
        crewiis.diagnose(month.relax(relaxation), find_all=find_all, previous=before)
        slowest = max(slowest, time.perf_counter() - started)
    return slowest if before.conflicts else ""


def accepts(referee, path, answer):
    with tempfile.TemporaryDirectory() as folder:
        stored = Path(folder, "answer.json")
        stored.write_text(json.dumps(answer))
        return (
            subprocess.run([sys.executable, referee, path, stored], capture_output=True).returncode
            == 0
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--referee")
    arguments = parser.parse_args()
    run_crewiis("diagnose", crewiis.sample_path())
    print_header(
        *("month", "rotations", "conflict", "diagnose s", "conflicts", "--all s"),
        *(
            "repair",
            "repair s",
            "again s",
            "again, all s",
            "MB",
            *["accepted"] * bool(arguments.referee),
        ),
    )
    # Commands come first: a child's peak memory counts what its parent held when it started.
    commands = [("diagnose", "--witnesses"), ("diagnose", "--all", "--witnesses"), ("repair",)]
    paths = month_files(arguments.folder)
    runs = {path: [run_crewiis(*command, path) for command in commands] for path in paths}
    for path, (first, every, repaired) in runs.items():
        month = crewiis.load_month(path, on_warning=lambda _: None)
        conflicts, repairs = first.answer.get("conflicts"), repaired.answer["repairs"]
        size = first.answer["status"]
        if conflicts:
            size = f"{len(conflicts[0]['rules'])}{'' if conflicts[0]['irreducible'] else '*'}"
        found = len(every.answer.get("conflicts", ()))
        touched = ""
        if repairs:
            touched = f"{len(repairs[0]['relaxations'])}{'' if repairs[0]['optimal'] else '*'}"
        verdicts = []
        if arguments.referee:
            verdicts = [sum(accepts(arguments.referee, path, run.answer) for run in runs[path])]
        print_row(
            *(path.stem, len(month.rotations), size, first.seconds),
            *(f"{found}{'' if every.answer.get('complete', True) else '*'}", every.seconds),
            *(touched, repaired.seconds),
            *(rediagnosis_seconds(month, find_all) for find_all in (False, True)),
            round(max(run.megabytes for run in runs[path])),
            *(f"{count} of {len(commands)}" for count in verdicts),
        )


if __name__ == "__main__":
    main()
