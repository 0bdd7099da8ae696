"""Times whole `import`, `export` and `report` commands.

Run as `python -m tests.benchmarks.sheets FOLDER`, where FOLDER holds `air1-several.json`.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import zipfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from crewiis.files.month.reader import load_month
from crewiis.files.tables.export.safe_cells import Page, workbook_bytes
from crewiis.files.tables.read.workbook import UNZIPPED_BYTES
from crewiis.month import size_limits

ROTATIONS = 20_000
CREW = 3_000
HEADER = "Pairing,Report,Release,Rest,Credit,Crew Required,Base,Position,Languages Required"


def write_tables(folder):
    """Write made-up tables as an airline's system exports them, with no two times alike."""
    crew = ["Employee No,Name,Domicile,Rank,Languages,Min Credit,Max Credit"]
    crew += [f'{n:05},Person {n},B{n % 10},FA,"DE, FR",65:00,85:00' for n in range(CREW)]
    rotations = [HEADER]
    for n in range(ROTATIONS):
        start = datetime(2027, 1, 1, tzinfo=UTC) + timedelta(minutes=2 * n)
        times = f"{start:%d%b%y %H%M}Z,{start + timedelta(minutes=2001):%d%b%y %H%M}Z".upper()
        rotations.append(f"P{n},{times},12:00,{5 + n % 20}:{n % 60:02},4,B{n % 10},FA,DE")
    for name, lines in (("crew.csv", crew), ("rotations.csv", rotations)):
        (folder / name).write_text("\n".join(lines), encoding="utf-8")


def write_oversized(folder):
    """Write one file past each limit."""
    with (folder / "large.csv").open("wb") as file:
        file.truncate(size_limits.FILE_BYTES + 1)
    with zipfile.ZipFile(folder / "inflating.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(UNZIPPED_BYTES + 1))
    row = ["03JAN27 0615Z", "05JAN27 1840Z", "12:00", "10:30", "4", "YUL", "FA", "DE"]
    rows = [[f"P{n}", *row] for n in range(size_limits.ROTATIONS + 1)]
    (folder / "long.csv").write_text("\n".join([HEADER, *map(",".join, rows)]), encoding="utf-8")
    (folder / "long.xlsx").write_bytes(workbook_bytes([Page("Pairings", HEADER.split(","), rows)]))


def timed(folder, words, expected):
    began = time.perf_counter()
    command = [sys.executable, "-m", "crewiis", *map(str, words)]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if result.returncode != expected or (expected and "limit" not in result.stderr):
        raise SystemExit(f"{words} exited with {result.returncode}:\n{result.stderr}")
    return time.perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    month = parser.parse_args().folder.resolve() / "air1-several.json"
    size = f"{ROTATIONS:,} rotations and {CREW:,} crew"
    cases = [
        (f"Import {size} from CSV", ["import", "crew.csv", "rotations.csv", "-o", "a.json"], 0),
        ("Export them to Excel", ["export", "a.json", "-o", "a.xlsx"], 0),
        ("Import them from Excel", ["import", "a.xlsx", "-o", "b.json"], 0),
    ]
    for suffix in (".pdf", ".html", ".xlsx"):
        words = ["report", month, "-o", f"report{suffix}"]
        cases.append((f"Diagnose, repair and report {month.stem} as {suffix}", words, 0))
    for name, what in (
        ("large.csv", "a file over the size limit"),
        ("inflating.xlsx", "a workbook over the unzipped limit"),
        ("long.csv", "too many rotations in CSV"),
        ("long.xlsx", "too many rotations in Excel"),
    ):
        cases.append((f"Refuse {what}", ["import", "crew.csv", name, "-o", "c.json"], 2))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_tables(folder)
        write_oversized(folder)
        timed(
            folder, ["report", month, "-o", "warm-up.pdf"], 0
        )  # Fills the kernel and font caches.
        print("| Whole command | Seconds |\n|---|---:|")
        for title, words, expected in cases:
            print(f"| {title} | {timed(folder, words, expected):.1f} |", flush=True)
        if load_month(folder / "a.json") != load_month(folder / "b.json"):
            raise SystemExit("the month did not come back from Excel unchanged")


if __name__ == "__main__":
    main()
