"""The thesis's methods on months, at both levels.

    python -m tests.benchmarks.thesis FOLDER [--time-limit SECONDS] [--only PATTERN ...]

Each cell has the conflict's size and the seconds of wall time. By default it takes the months
made after the thesis's recipes.
"""

import argparse
from pathlib import Path

from crewiis import Control, Status, load_month
from crewiis.month.results.diagnosis import Level, Method
from crewiis.workflows.diagnose import diagnose
from tests.builders import six_rotations


def _cell(month, method, level, limit):
    control = Control(limit)
    diagnosis = diagnose(month, control, method=method, level=level)
    if diagnosis.status is not Status.INFEASIBLE:
        return f"{diagnosis.status}, {control.elapsed:.1f} s"
    conflict = diagnosis.conflicts[0]
    remark = "" if conflict.irreducible else " (reducible)"
    if conflict.lower_bound is not None:
        remark += " (minimum)" if conflict.minimum else f" (at least {conflict.lower_bound})"
    return f"{len(conflict.rules):,}{remark}, {control.elapsed:.1f} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument(
        "--only", nargs="+", default=["six-*.json", "bids-*.json"], metavar="PATTERN"
    )
    arguments = parser.parse_args()
    # Load the kernels before any clock starts.
    diagnose(six_rotations(), Control(None), level=Level.PAIRS)
    print("| month | level |", " | ".join(Method), "|")
    print("|---|---|" + "---:|" * len(Method))
    for pattern in arguments.only:
        for path in sorted(arguments.folder.glob(pattern)):
            month = load_month(path)
            for level in Level:
                cells = [_cell(month, method, level, arguments.time_limit) for method in Method]
                print("|", " | ".join([path.stem, level, *cells]), "|", flush=True)


if __name__ == "__main__":
    main()
