"""Time the sample's answers with an empty cache, and again once all is compiled.

python -m tests.benchmarks.first_start [--runs N]

Every ratio must stay at 3 or less. The compilers that a first start leaves
running are ended, so that the next finds the processor free.
"""

import argparse
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from crewiis import sample_path
from crewiis.runtime.jit.cache import COMPILED_ONLY_VARIABLE, compile_all
from crewiis.runtime.jit.store import CACHE_VARIABLE, cache_root
from tests.benchmarks.measure import print_header, print_row

NOTE_COMPILERS = """
import os, subprocess, sys

class Noted(subprocess.Popen):
    def __init__(self, *words, **how):
        super().__init__(*words, **how)
        if how.get("start_new_session"):
            open(os.path.join(os.environ["SCRATCH"], f"{self.pid}.pid"), "w").close()

subprocess.Popen = Noted
"""
COMMAND = "from crewiis.cli.main import run; run()"
# The window as a person gets it, until it has drawn what the argument asks for.
WINDOW = """
from crewiis.gui.startup import start_qt
from crewiis.gui.state.case import read_sample
from crewiis.workflows.findings import Options
app = start_qt(headless=True)
from crewiis.gui import app as running

def open_window(*arguments, real=running.open_window):
    window = real(*arguments)
    session = window.session

    def end():
        if eval(sys.argv[1], {"session": session}):
            window.grab()
            os._exit(1)

    for worker in (session.analysis, session.fixes, session.repairs):
        worker.changed.connect(end)
    return window

running.open_window = open_window
running.default_folder = lambda: running.Path(os.environ["SCRATCH"], "settings")
running.run_window(app, read_sample("sample"), Options())
"""
STARTS = {
    "`diagnose`": [COMMAND, "diagnose", sample_path()],
    "the window, to its verdict": [WINDOW, "session.analysis.findings"],
    "`diagnose --all`": [COMMAND, "diagnose", sample_path(), "--all"],
    "the window, to all conflicts": [WINDOW, "session.analysis.diagnosis"],
    "`repair`": [COMMAND, "repair", sample_path()],
    "the window, to its repair": [WINDOW, "session.repairs.result"],
    "the window, to its repair and buttons": [
        WINDOW,
        "session.repairs.result and session.fixes.offers",
    ],
}


def seconds(script, *words, is_first):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        cache = scratch if is_first else str(cache_root())
        variables = {CACHE_VARIABLE: cache, COMPILED_ONLY_VARIABLE: "", "SCRATCH": scratch}
        command = [sys.executable, "-c", NOTE_COMPILERS + script, *words]
        started = time.perf_counter()
        ended = subprocess.run(command, env=os.environ | variables, capture_output=True)
        taken = time.perf_counter() - started
        for note in Path(scratch).glob("*.pid"):
            with suppress(OSError):
                os.kill(int(note.stem), signal.SIGTERM)
    assert ended.returncode in (0, 1), ended.stderr
    assert b"Traceback" not in ended.stderr, ended.stderr
    return taken


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="of each start, for a median")
    runs = range(parser.parse_args().runs)
    assert not compile_all()
    print_header("start", "first, s", "later, s", "ratio")
    for name, words in STARTS.items():
        pairs = [(seconds(*words, is_first=True), seconds(*words, is_first=False)) for _ in runs]
        first, later = map(statistics.median, zip(*pairs, strict=True))
        print_row(name, first, later, first / later)


if __name__ == "__main__":
    main()
