"""Running the window: for a person, or just long enough to take its picture."""

import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEventLoop, QObject, QTimer
from PySide6.QtWidgets import QApplication

from crewiis.files.disk import write_atomically
from crewiis.gui.shell.window import MainWindow
from crewiis.gui.state.case import Case
from crewiis.gui.state.jobs import jobs_under_way, wait_for_jobs
from crewiis.gui.state.preferences import Preferences, default_folder
from crewiis.gui.views.base import png_bytes
from crewiis.gui.widgets.dialogs import tell
from crewiis.runtime.control import Control
from crewiis.runtime.exits import end_at_once
from crewiis.runtime.garbage import Collector
from crewiis.runtime.jit.cache import compile_ahead
from crewiis.runtime.scratch import scratch_folder
from crewiis.runtime.status import Status
from crewiis.workflows.findings import Options

_INTERRUPTED = 130
_SECONDS_TO_END = 0.6
_SCREENSHOT_SIZE = 1366, 768
_POLL_MS = 20
_QUIET_POLLS = 5
# Every event and table cell makes the UI thread wait this long for the GIL. Python's own is 5 ms.
# Windows waits in whole milliseconds, and would spin on less than one.
_SWITCH_SECONDS = 0.001 if sys.platform == "win32" else 0.0002
_TICK_MS = 100
_QUIET_TICKS = 20


def open_window(app: QApplication, case: Case, options: Options) -> MainWindow:
    """Show the window with the user's settings, and start diagnosing."""
    Housekeeper(app)
    window = MainWindow(Preferences(default_folder()))
    window.session.options = options
    window.files.adopt(case)
    window.show()
    return window


def run_window(app: QApplication, case: Case, options: Options) -> int:
    """Show the window until it is closed, and return the exit status."""
    compile_ahead()
    window = open_window(app, case, options)
    QTimer.singleShot(0, window, window.files.offer_recovery)
    sys.excepthook = partial(_apologise, window, set())

    def leave() -> None:
        with suppress(OSError):
            window.files.autosave.flush()
        window.session.shut_down()
        app.exit(_INTERRUPTED)

    with _on_interrupt(leave):
        return app.exec()


def take_screenshot(app: QApplication, case: Case, options: Options, path: Path) -> Status:
    """Diagnose and save a picture of the window, leaving the user's settings alone."""
    Housekeeper(app)
    with scratch_folder() as folder:
        window = MainWindow(Preferences(folder))
        window.resize(*_SCREENSHOT_SIZE)
        window.bench.reset_layout(window.width())
        window.session.options = options
        window.session.open(case)
        window.show()
        with _on_interrupt(window.session.stop):
            _wait_until_quiet(window, Control(options.time_limit))
        write_atomically(path, png_bytes(window.grab().toImage()))
        window.close()
    return window.session.analysis.status


def _wait_until_quiet(window: MainWindow, limit: Control) -> None:
    """Wait a few turns beyond the last job, since its result may start another."""
    quiet, has_stopped = 0, False
    while quiet < _QUIET_POLLS:
        loop = QEventLoop()
        QTimer.singleShot(_POLL_MS, loop, loop.quit)
        loop.exec()
        if limit.expired and not has_stopped:
            has_stopped = True
            window.session.stop()
        quiet = 0 if window.session.busy or jobs_under_way() else quiet + 1


@contextmanager
def _on_interrupt(respond: Callable[[], None]) -> Iterator[None]:
    """Answer Ctrl-C and a request to terminate. The housekeeper's timer lets Python hear them."""
    numbers = signal.SIGINT, signal.SIGTERM
    before = [signal.signal(number, lambda *_: QTimer.singleShot(0, respond)) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


def once_jobs_end(status: int) -> int:
    """Return an exit status.

    If a job is still in native code, exit at once instead: Python's clean-up could crash it.
    """
    if not wait_for_jobs(_SECONDS_TO_END):
        end_at_once(status)
    return status


def _apologise(window: MainWindow, told: set[str], _: type, error: BaseException, *__: Any) -> None:
    """Tell the user of a defect once, and let them go on to save their work."""
    if os.environ.get("CREWIIS_DEBUG"):
        traceback.print_exception(error)
    if repr(error) not in told:
        told.add(repr(error))
        headline = "Something went wrong inside crewiis. Your month is unharmed; save it."
        QTimer.singleShot(0, window, lambda: tell(window, headline, repr(error)))


class Housekeeper(QObject):
    """Collects garbage on the UI thread: all of it only once the jobs have long been quiet."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._quiet = 0
        self._collector = Collector()
        sys.setswitchinterval(_SWITCH_SECONDS)
        timer = QTimer(self, interval=_TICK_MS)
        timer.timeout.connect(self._tick)
        timer.start()

    def _tick(self) -> None:
        self._quiet = 0 if jobs_under_way() else self._quiet + 1
        self._collector.step(has_time=self._quiet == _QUIET_TICKS)
