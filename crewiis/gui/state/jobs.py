"""Work off the UI thread, with progress, Stop, and no stale results."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from crewiis.runtime.control import Control, Progress, Stopped
from crewiis.runtime.errors import InputError
from crewiis.workflows.findings import Options

_Result = TypeVar("_Result")
_Value = TypeVar("_Value")
_THREAD_NAME = "crewiis-job"
_SECONDS_BETWEEN_REPORTS = 0.05
_PATIENCE_MS = 300


class Job:
    """What the work sees of its runner: a `Control`, and a way to hand over partial results."""

    def __init__(self, runner: "JobRunner", time_limit: float | None = None, seed: int = 0) -> None:
        self.control = Control(time_limit, seed, self._report)
        self._runner = runner
        self._last_report = 0.0, ""

    def send(self, receiver: Callable[[_Value], object], value: _Value) -> None:
        """Call `receiver(value)` on the UI thread, unless a newer job has begun by then."""
        with suppress(RuntimeError):  # The runner was deleted with its window.
            self._runner.posted.emit(self, lambda: receiver(value))

    def _report(self, progress: Progress) -> None:
        when, message = self._last_report
        if progress.message != message or time.monotonic() - when > _SECONDS_BETWEEN_REPORTS:
            self._last_report = time.monotonic(), progress.message
            self.send(self._runner.show_progress, progress)


class JobRunner(QObject):
    """Runs one job at a time. Starting another stops the old one and drops all it still sends.

    `changed` is emitted when `running` or `progress` changes.
    """

    changed = Signal()
    posted = Signal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.progress = Progress("")
        self._job: Job | None = None
        self._writes = ""
        self._awaited = False
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self._stop_waiting)
        self.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def running(self) -> bool:
        """Whether a result is still awaited."""
        return self._job is not None and self._awaited

    @property
    def writing(self) -> str:
        """What the running job writes, if anything."""
        return self._writes if self.running else ""

    def start(
        self,
        work: Callable[[Job], _Result],
        on_done: Callable[[_Result], object],
        on_error: Callable[[Exception], object],
        *,
        message: str = "",
        writes: str = "",
        time_limit: float | None = None,
        seed: int = 0,
    ) -> None:
        """Call `work(job)` on a thread, then `on_done` or `on_error` on the UI thread.

        `work` must touch no widget. If it raises `Stopped`, that too goes to `on_error`.
        A job that `writes` something names it, so that closing the window asks first.
        """
        self.stop()
        self._patience.stop()
        job = self._job = Job(self, time_limit, seed)
        self._awaited, self._writes = True, writes

        def finish(outcome: tuple[Callable[[Any], object], object]) -> None:
            self._job = None
            receiver, value = outcome
            receiver(value)
            self.changed.emit()

        def run() -> None:
            try:
                job.send(finish, (on_done, work(job)))
            except Exception as error:
                if not isinstance(error, Stopped | InputError | OSError):
                    logging.getLogger(__name__).debug("a job failed", exc_info=True)
                job.send(finish, (on_error, error))

        self.show_progress(Progress(f"Writing {writes}" if writes else message))
        threading.Thread(target=run, name=_THREAD_NAME, daemon=True).start()

    def stop(self) -> None:
        """Ask the job to end soon. What it has by then is still delivered.

        One that is busy with what can't be interrupted, such as an import, no longer counts as
        running after a moment.
        """
        if self._job is not None and not self._job.control.cancelled:
            self._job.control.stop()
            self._patience.start()

    def discard(self) -> None:
        """Stop the job and hear no more of it."""
        if self._job is not None:
            self.stop()
            self._job = None
            self.changed.emit()

    def show_progress(self, progress: Progress) -> None:
        """Record how the job is getting on."""
        self.progress = progress
        self.changed.emit()

    def _stop_waiting(self) -> None:
        if self.running:
            self._awaited = False
            self.changed.emit()

    def _deliver(self, job: Job, call: Callable[[], object]) -> None:
        if job is self._job:
            call()


class Worker(QObject):
    """A part of the window's state that a job fills in. `error` says why the last one failed."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.runner = JobRunner(self)
        self.error = ""

    def _run(
        self,
        message: str,
        options: Options,
        work: Callable[[Job], _Result],
        keep: Callable[[_Result], object],
    ) -> None:
        self.error, limit, seed = "", options.time_limit, options.seed
        self.runner.start(work, keep, self._fail, message=message, time_limit=limit, seed=seed)
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.error = error_text(error)
        self.changed.emit()


def jobs_under_way() -> list[threading.Thread]:
    """List the threads of all jobs, discarded ones included."""
    return [thread for thread in threading.enumerate() if thread.name == _THREAD_NAME]


def wait_for_jobs(seconds: float) -> bool:
    """Wait for every job's thread, and tell whether all have ended."""
    deadline = time.monotonic() + seconds
    for thread in jobs_under_way():
        thread.join(max(0.0, deadline - time.monotonic()))
    return not jobs_under_way()


def error_text(error: Exception) -> str:
    """Say what went wrong in a job, without a traceback."""
    if isinstance(error, InputError):
        return "\n".join(map(str, error.problems))
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    return "It was stopped." if isinstance(error, Stopped) else f"Internal error: {error!r}"
