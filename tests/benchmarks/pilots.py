"""Time months with legs and limits as whole commands: diagnosing, importing packets, ten bases.

python -m tests.benchmarks.pilots [--months FOLDER [--referee SCRIPT]] [--packets FOLDER]
    [--bases N] [--limits SET]

The months get the whole of the set. SCRIPT, called with a month and an answer, exits 0 if it holds.
"""

import argparse
import os
import tempfile
from pathlib import Path

from crewiis import load_month, sample_path, save_month
from crewiis.files.packets.recognition import is_packet
from crewiis.month.limits.sets import LIMIT_SETS, with_limit_set
from crewiis.month.words import hmm
from tests.benchmarks.measure import month_files, print_header, print_row, run_crewiis
from tests.benchmarks.months import accepts

ROTATIONS_A_BASE = 1600
RULES = ("--pilots", "--days-off", 12, "--run", 6, "--breaks", 2)
COSTS = ("s", "CPU s", "MB")


def measured(*arguments):
    """Run a command, and return its answer and its `COSTS`."""
    before = os.times()
    run = run_crewiis(*arguments)
    after = os.times()
    cpu = after.children_user + after.children_system
    cpu -= before.children_user + before.children_system
    return run.answer, (run.seconds, cpu, round(run.megabytes))


def diagnose_months(folder, referee, limits, path):
    print_header("month", "verdict", *COSTS, *["accepted"] * bool(referee))
    for given in month_files(folder):
        save_month(with_limit_set(load_month(given, lambda _: None), limits), path)
        answer, costs = measured("diagnose", path)
        verdicts = ["yes" if accepts(referee, path, answer) else "NO"] if referee else []
        print_row(given.stem, answer["status"], *costs, *verdicts)


def import_packets(folder, output):
    print_header("packet", "rotations", "dated trips", "credit", "block", "away", *COSTS)
    for path in filter(is_packet, sorted(Path(folder).iterdir())):
        answer, costs = measured("import", path, "--whole-credit", "-o", output)
        rotations = load_month(output, lambda _: None).rotations if "rotations" in answer else ()
        trips = {(trip.pairing, trip.start): trip for trip in rotations}.values()
        away = sum(end - start for start, end in (trip.bare_span for trip in trips))
        sums = sum(trip.credit for trip in trips), sum(trip.block for trip in trips), away
        print_row(path.name, len(rotations) or "refused", len(trips), *map(hmm, sums), *costs)


def diagnose_bases(bases, limits, output):
    print_header("bases", "limits", "rotations", "crew", "verdict", *COSTS)
    size = ("--bases", bases, "--rotations", ROTATIONS_A_BASE * bases)
    made = run_crewiis("generate", *size, *RULES, "--limits", limits, "-o", output).answer
    answer, costs = measured("diagnose", output)
    print_row(bases, limits, made["rotations"], made["crew"], answer["status"], *costs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--months")
    parser.add_argument("--referee")
    parser.add_argument("--packets")
    parser.add_argument("--bases", type=int, default=10, help="0 leaves the generated month out")
    parser.add_argument("--limits", choices=LIMIT_SETS, default="far117")
    arguments = parser.parse_args()
    run_crewiis("diagnose", sample_path("pilots"))  # Compile the kernels.
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "month.json")
        if arguments.months:
            diagnose_months(arguments.months, arguments.referee, arguments.limits, output)
        if arguments.packets:
            import_packets(arguments.packets, output)
        if arguments.bases:
            diagnose_bases(arguments.bases, arguments.limits, output)


if __name__ == "__main__":
    main()
