"""A long call's deadline, cancellation, seed and progress, on one thread or two."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

DEFAULT_TIME_LIMIT = 60.0
_POLL_SECONDS = 0.02
_First = TypeVar("_First")
_Second = TypeVar("_Second")
_Result = TypeVar("_Result")


class _Clock:
    """The clock of time limits, which stands still while any thread awaits the compiler.

    It reads `perf_counter`: on Windows before Python 3.13, `monotonic` moves in steps of 16 ms.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        # One tuple, so that it is read without the lock: seconds lost, and when the pause began.
        self._state = 0.0, math.inf

    def now(self) -> float:
        lost, paused_at = self._state
        return min(time.perf_counter(), paused_at) - lost

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._count_pauses(+1)
        try:
            yield
        finally:
            self._count_pauses(-1)

    def _count_pauses(self, change: int) -> None:
        with self._lock:
            self._pauses += change
            reading, real = self.now(), time.perf_counter()
            self._state = real - reading, real if self._pauses else math.inf


CLOCK = _Clock()


class Stopped(Exception):
    """Time ran out or the user stopped. Public solvers catch it and return what is proved."""


@dataclass(frozen=True)
class Progress:
    """What a long call is doing, and how far along it is (0 to 1) where that is known.

    When the call has proved something new, `proved` is a result of its own type that says so.
    """

    message: str
    fraction: float | None = None
    proved: object = field(default=None, repr=False, compare=False)


class Control:
    """Steers one call. The clock starts at construction; `stop` may come from any thread."""

    def __init__(
        self,
        time_limit: float | None = DEFAULT_TIME_LIMIT,
        seed: int = 0,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.time_limit = time_limit
        self.seed = seed
        self._on_progress = on_progress
        self._started = CLOCK.now()
        self._deadline = math.inf if time_limit is None else self._started + time_limit
        self._stop = threading.Event()

    def stop(self) -> None:
        """Ask the call to return soon with what it has proved."""
        self._stop.set()

    @property
    def cancelled(self) -> bool:
        """Whether `stop` was called."""
        return self._stop.is_set()

    @property
    def elapsed(self) -> float:
        """Seconds since construction."""
        return CLOCK.now() - self._started

    @property
    def remaining(self) -> float:
        """Seconds left; none once stopped."""
        return 0.0 if self.cancelled else max(0.0, self._deadline - CLOCK.now())

    @property
    def expired(self) -> bool:
        """Whether the call must return now."""
        return self.remaining <= 0

    def checkpoint(self) -> None:
        """Raise `Stopped` if the call must return now."""
        if self.expired:
            raise Stopped

    def report(self, message: str, fraction: float | None = None) -> None:
        """Tell the listener, on the calling thread, what is being done."""
        if self._on_progress is not None:
            self._on_progress(Progress(message, fraction))

    def announce(self, message: str, proved: object) -> None:
        """Tell the listener the result that the call could give if it ended now."""
        if self._on_progress is not None:
            self._on_progress(Progress(message, proved=proved))

    def within(self, seconds: float) -> "Control":
        """Give a part of the work an earlier deadline; stopping either stops both."""
        part = Control(min(seconds, self.remaining), self.seed, self._on_progress)
        part._stop = self._stop
        return part

    def branch(self) -> "Control":
        """Give a part of the work a stop of its own. It still ends when this one does."""
        return _Branch(self)

    @contextmanager
    def interrupting(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Call `interrupt` from another thread if time runs out during a native solve."""
        done = threading.Event()

        def watch() -> None:
            # Repeated, because a solver loses an interrupt that comes before it has started.
            while not done.wait(_POLL_SECONDS):
                if self.expired:
                    interrupt()

        watcher = threading.Thread(target=watch, name="crewiis-interrupt", daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()


class _Branch(Control):
    def __init__(self, trunk: Control) -> None:
        super().__init__(None, trunk.seed, trunk._on_progress)
        self._trunk = trunk

    @property
    def cancelled(self) -> bool:
        return self._stop.is_set() or self._trunk.cancelled

    @property
    def remaining(self) -> float:
        return min(super().remaining, self._trunk.remaining)

    def checkpoint(self) -> None:
        self._trunk.checkpoint()
        if self._stop.is_set():
            raise Stopped

    def within(self, seconds: float) -> Control:
        part = _Branch(self._trunk.within(seconds))
        part._stop = self._stop
        return part


def side_by_side(
    first: Callable[[], _First], second: Callable[[], _Second], control: Control
) -> tuple[_First | None, _Second | None]:
    """Run `first` on this thread and `second` on another; return once both have ended.

    A job that is stopped gives None. `control` is a `branch` that both obey: either may stop it
    when the other's result can no longer matter, and an error in either does.
    """

    def guarded(job: Callable[[], _Result]) -> _Result | None:
        try:
            return job()
        except Stopped:
            return None
        except BaseException:
            control.stop()
            raise

    with ThreadPoolExecutor(1, "crewiis-beside") as pool:
        other = pool.submit(lambda: guarded(second))
        try:
            return guarded(first), other.result()
        except BaseException:
            control.stop()  # An interrupt from the keyboard may come during the wait.
            raise
