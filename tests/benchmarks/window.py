"""How quickly the window answers on a large month: `python -m tests.benchmarks.window FOLDER`.

With `--kept` after the folder, it measures drops and questions on a kept roster instead.

Each column is a new process with a window of 1920 by 1080, drawn offscreen unless
QT_QPA_PLATFORM says otherwise. The first starts with an empty kernel cache, the later with a
full one.
"""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MONTH = "air7-several.json"
TARGETS = {
    "First picture, from starting the process": 2000,
    "Longest pause while diagnosing and repairing": 200,
    "Longest pause while opening each view": 200,
    "Longest pause while relaxing, applying a repair and undoing": 200,
    "Slowest frame when panning the timeline": 30,
    "Slowest frame when panning the roster": 30,
    "Median frame when panning the timeline": 30,
    "Stop while the solver is still loading, until the window says so": 500,
    "Stop while solving, until the solver has returned (slowest of 8)": 500,
}
FIRST, SOLVING, VIEWS, CHANGES, TIMELINE, ROSTER, MEDIAN, EARLY_STOP, STOP = TARGETS
KEPT_MONTH = "i7-x4-s28.json"
KEPT_TARGETS = {
    "Marking who has room for a dragged rotation (median)": 200,
    "A drop, until the lines that change or the reason why not (median)": 200,
    "A question about a day off, until its answer (median)": 200,
    "Longest pause while dropping and asking": 200,
}
MARKS, DROP, QUESTION, KEPT_PAUSE = KEPT_TARGETS
_TRIALS = 15


class Stopwatch:
    """Runs the event loop, and notes the longest time for which a timer was kept waiting."""

    def __init__(self, session):
        from PySide6.QtCore import QEventLoop, Qt, QTimer

        self._session, self._loop = session, QEventLoop()
        self._timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._loop.quit)
        self._timer.start()
        self._last, self._longest = time.perf_counter(), 0.0

    def until(self, condition):
        while not condition():
            self._loop.exec()
            now = time.perf_counter()
            self._last, self._longest = now, max(self._longest, now - self._last)

    def wait(self, seconds):
        end = time.perf_counter() + seconds
        self.until(lambda: time.perf_counter() > end)

    def settle(self):
        from crewiis.gui.state.jobs import jobs_under_way

        for _ in range(3):
            self.wait(0.05)
            self.until(lambda: not self._session.busy and not jobs_under_way())

    def longest_pause(self):
        longest, self._longest, self._last = self._longest, 0.0, time.perf_counter()
        return longest

    def stop(self, is_over):
        pressed = time.perf_counter()
        self._session.stop()
        self.until(is_over)
        return time.perf_counter() - pressed


def frames(board):
    """Pan across and down at three magnifications, timing each repaint."""
    times, (start, end) = [], board.axis.extent
    for share in (1, 1 / 4, 1 / 16):
        for step in range(40):
            began = time.perf_counter()
            board.show_span(start + (end - start) * (1 - share) * step / 40, (end - start) * share)
            board.verticalScrollBar().setValue(step * 60)
            board.viewport().repaint()
            times.append(time.perf_counter() - began)
    return times


def opened(path, folder):
    """Do what `crewiis gui MONTH` does."""
    from crewiis.gui.startup import start_qt
    from crewiis.gui.state.case import read_case

    case = read_case(path)
    app = start_qt(headless=False)
    from crewiis.gui.app import open_window
    from crewiis.workflows.findings import Options

    os.environ["CREWIIS_CONFIG_DIR"] = folder
    window = open_window(app, case, Options())
    window.resize(1920, 1080)
    return window


def measure_kept(window):
    """Drop random rotations on random eligible people, and ask for days on which people fly."""
    from crewiis.workflows.ask import MoveQuestion, days_off_question
    from crewiis.workflows.moves import Move, ready_takers

    session, watch, chance = window.session, Stopwatch(window.session), random.Random(0)
    window.bench.show_view(window.bench.roster)
    watch.settle()
    assert session.has_roster
    watch.longest_pause()
    times = {MARKS: [], DROP: [], QUESTION: []}
    for name in (DROP, QUESTION) * _TRIALS:
        month = session.month
        trip = chance.choice([each for each in month.rotations if not each.assigned])
        giver = chance.choice(month.roster[trip.id])
        day = month.calendar.date_of(month.calendar.days_touched(trip)[0])
        question = days_off_question(giver, day, day)
        if name == DROP:
            began = time.perf_counter()
            ready_takers(month, trip.id, giver)
            times[MARKS].append(time.perf_counter() - began)
            takers = [p for p in month.eligible(trip) if p not in month.roster[trip.id]]
            question = MoveQuestion(Move(trip.id, chance.choice(takers), giver))
        began = time.perf_counter()
        session.ask(question, act=name == DROP)
        watch.until(lambda: not session.asking.runner.running)
        times[name].append(time.perf_counter() - began)
        session.asking.close()
        watch.settle()
    medians = {name: statistics.median(each) for name, each in times.items()}
    return medians | {KEPT_PAUSE: watch.longest_pause()}


def measure(path, started, folder):
    """Use the window."""
    window = opened(path, folder)
    if path.name == KEPT_MONTH:
        return measure_kept(window)
    session, bench, watch = window.session, window.bench, Stopwatch(window.session)
    watch.until(lambda: window.windowHandle().isExposed() and bench.timeline.board.rows)
    window.repaint()
    seconds = {FIRST: time.time() - started}
    watch.longest_pause()
    seconds[EARLY_STOP] = watch.stop(lambda: not session.busy)
    session.diagnose()
    watch.settle()
    assert len(session.analysis.findings) >= 5
    seconds[SOLVING] = watch.longest_pause()
    for view in (*bench.views, bench.timeline):
        bench.show_view(view)
        watch.settle()
    seconds[VIEWS] = watch.longest_pause()
    times = frames(bench.timeline.board)
    seconds |= {TIMELINE: max(times), MEDIAN: statistics.median(times)}
    return seconds | measure_changes(window, watch)


def measure_changes(window, watch):
    session, bench = window.session, window.bench
    watch.longest_pause()
    session.relax(next(iter(session.fixes.by_rule.values())).relaxation)
    watch.settle()
    session.apply(session.repairs.suggestions[0])
    bench.show_view(bench.roster)
    watch.settle()
    pause = watch.longest_pause()
    seconds = {ROSTER: max(frames(bench.roster.board))}
    watch.longest_pause()
    session.undo()
    session.undo()
    watch.settle()
    seconds[CHANGES] = max(pause, watch.longest_pause())
    stops = []
    for delay in (0.02, 0.1, 0.2, 0.4, 0.7, 1, 1.5, 2):
        session.diagnose(session.options)
        watch.wait(delay)
        stops.append(watch.stop(lambda: session.analysis.diagnosis and not session.busy))
    return seconds | {STOP: max(stops)}


def in_a_new_process(path, cache):
    env = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "CREWIIS_CACHE_DIR": cache}
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", __spec__.name, str(path), str(time.time()), folder]
        return json.loads(
            subprocess.run(command, env=env, check=True, stdout=subprocess.PIPE).stdout
        )


def main(folder, kept):
    path = next(Path(folder).rglob(KEPT_MONTH if kept else MONTH))
    with tempfile.TemporaryDirectory() as cache:
        runs = [in_a_new_process(path, cache)]
        # The first run's compiler outlives it, and would share the cores with the later one.
        prepare = [sys.executable, "-m", "crewiis", "prepare"]
        env = os.environ | {"CREWIIS_CACHE_DIR": cache}
        subprocess.run(prepare, env=env, check=True, capture_output=True)
        runs.append(in_a_new_process(path, cache))
    print(f"| {path.name} | target (ms) | first run (ms) | later run (ms) |\n|---|--:|--:|--:|")
    for name, target in (KEPT_TARGETS if kept else TARGETS).items():
        print(
            f"| {name} | {target:,} | {runs[0][name] * 1000:,.0f} | {runs[1][name] * 1000:,.0f} |"
        )


if __name__ == "__main__":
    if len(sys.argv) <= 3:
        main(sys.argv[1], "--kept" in sys.argv)
    else:
        print(json.dumps(measure(Path(sys.argv[1]), float(sys.argv[2]), sys.argv[3])), flush=True)
        os._exit(0)
