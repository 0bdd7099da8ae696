"""Diagnose generated months of one to ten bases, each base of 1,600 rotations and 1,200 crew.

python -m tests.benchmarks.scale
"""

import tempfile
from pathlib import Path

from tests.benchmarks.measure import print_header, print_row, run_crewiis

ROTATIONS, CREW = 1600, 1200
PLANTED = ("--days-off", 10, "--run", 7, "--plant", "stack,ceiling,floor,parity")


def main():
    print_header("bases", "million pairs", "month", "command", "verdict", "conflicts", "s", "MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "month.json")
        for bases in (1, 2, 5, 10):
            size = ("--bases", bases, "--rotations", ROTATIONS * bases, "--crew", CREW * bases)
            for name, extra, options in (
                ("plain", (), ()),
                ("four causes, day rules", PLANTED, ("--all",)),
            ):
                run_crewiis("generate", *size, *extra, "-o", path)
                run = run_crewiis("diagnose", path, *options)
                print_row(
                    *(
                        bases,
                        f"{bases * ROTATIONS * CREW / 1e6:.1f}",
                        name,
                        " ".join(("diagnose", *options)),
                    ),
                    *(run.answer["status"], len(run.answer.get("conflicts", ()))),
                    *(run.seconds, round(run.megabytes)),
                )


if __name__ == "__main__":
    main()
