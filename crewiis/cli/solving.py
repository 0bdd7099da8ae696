"""Running a solving command so that Ctrl-C and the time limit end it within its `grace`.

The solvers stop at their next checkpoint. But on the largest inputs one step, such as reading the
file or checking a roster, can take longer than that. So the work runs on a thread, and if it is
late the main thread answers with what it had proved and leaves it behind.
"""

import argparse
import json
import signal
import threading
import time
from abc import abstractmethod
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from crewiis.cli.common import BaseCommand, ExitCode
from crewiis.cli.updating import MonthFiles, SavedBeside
from crewiis.files.disk import PathLike
from crewiis.month.checker import check_roster
from crewiis.month.duties import epoch_minutes
from crewiis.month.limits.coverage import coverage, unchecked_line
from crewiis.month.limits.findings import rest_warning
from crewiis.month.month import Month
from crewiis.month.past import moved_on
from crewiis.month.validation import require_valid
from crewiis.month.value_types import parse_time
from crewiis.runtime.control import Control, Progress, Stopped
from crewiis.runtime.errors import InputError, InputProblem
from crewiis.runtime.status import Status
from crewiis.runtime.streams import know_names, say
from crewiis.runtime.streams import show_progress as show_progress

_Proved = TypeVar("_Proved")

_POLL_SECONDS = 0.02
_LONGEST_PAUSE = 2.0  # A longer one is a suspension, in which no work was done.
_READINGS_TO_ANSWER = 2
_MOST_SHARE_TO_ANSWER = 0.3


@dataclass(frozen=True)
class Answer:
    """What a command ends with. `preface` is printed first, in case `file` can't be written."""

    code: ExitCode
    text: str
    preface: str = ""
    file: tuple[PathLike, bytes] | None = None


class SolvingCommand(BaseCommand):
    """Delivers the answer of `work` or, if that is `grace` seconds late, the one of `cut_short`."""

    grace = 0.4

    def __init__(self, arguments: argparse.Namespace) -> None:
        super().__init__(arguments)
        self.control = Control(arguments.time_limit, arguments.seed, self._hear)
        self.printing = threading.Lock()
        self.is_answering = False
        self.month, self.files = Month(), MonthFiles()
        self._proved: dict[type, Any] = {}

    @abstractmethod
    def work(self) -> Answer:
        """Read and solve, on a thread of its own."""

    @abstractmethod
    def cut_short(self) -> Answer:
        """Answer at once, with what is proved."""

    def run(self) -> ExitCode:
        """Work is only left behind in a program of its own, whose end is the thread's end too."""
        control, future = self.control, Future[Answer]()
        start_up = time.process_time()
        with _stopping_on_ctrl_c(control):
            threading.Thread(target=self._work_into, args=(future,), daemon=True).start()
            while not future.done() and not control.expired:
                wait([future], _POLL_SECONDS)
            self._give_grace(future, start_up)
            with self.printing:
                self.is_answering = True
            show_progress("")
            has_answer = future.done() and not isinstance(future.exception(), Stopped)
            return self._deliver(future.result() if has_answer else self.cut_short())

    def read_month(self) -> Month:
        """Load the month that the command line names, and keep it as `month`."""
        month = self.files.load(self.arguments.month, self.warn)
        know_names([*month.crew, *month.rotations])
        self.month = self.at_present(month)
        return self.month

    def at_present(self, month: Month) -> Month:
        """Move a month's now forward, to `--now` or to the clock."""
        now, calendar = self.arguments.now, month.calendar
        try:
            now = now if now is None else parse_time(now, calendar.zone)
        except ValueError as error:
            raise InputError.at("--now", str(error)) from None
        later = moved_on(month, now)
        require_valid(later)
        if until := later.frozen_until:
            when = calendar.instant_text(epoch_minutes(until))
            if now is not None and now < until:
                self.warn(InputProblem("--now", f"the month is frozen until {when} already"))
            elif now is None and later is not month:
                self.warn(InputProblem("now", f"{when}, by the clock, as the month is published"))
        return later

    def qualify(self, answer: dict[str, Any]) -> str:
        """Warn of what a verdict's limits lack. Return what is not checked, and add it to JSON."""
        for text in coverage(self.month).warnings:
            self.warn(InputProblem("limits", text))
        if text := rest_warning(self.month):
            self.warn(InputProblem("rotations", text))
        line = answer["not_checked"] = unchecked_line(self.month)
        return line

    def verdict_on_kept(self, month: Month) -> Status:
        """Warn if a kept roster breaks a rule. Whether another would not is then undecided."""
        if faults := check_roster(month, month.roster or {}):
            advice = "`crewiis roster` finds the nearest legal one"
            self.warn(InputProblem("roster", f"{faults[0].rstrip('.')}; {advice}"))
        return Status.UNDECIDED if faults else Status.FEASIBLE

    def proved(self, kind: type[_Proved]) -> _Proved | None:
        """Return the latest result of a kind that a solver has announced."""
        return self._proved.get(kind)

    def after_reading(self, seconds_to_answer: float = 0) -> Control:
        """End the solving early enough to answer, which takes longer the longer reading took."""
        remaining = self.control.remaining
        kept = seconds_to_answer + _READINGS_TO_ANSWER * self.control.elapsed
        return self.control.within(remaining - min(kept, _MOST_SHARE_TO_ANSWER * remaining))

    def _give_grace(self, future: "Future[Answer]", start_up: float) -> None:
        """Wait in real time, which the compiler doesn't hold up."""
        # The limit is for the whole command, and starting the interpreter came before the clock.
        overdue = start_up + min(self.control.elapsed - self.arguments.time_limit, _LONGEST_PAUSE)
        spent = 0 if self.control.cancelled else min(overdue, self.grace / 2)
        while not future.done() and (spent < self.grace or not self.arguments.is_program):
            before = time.monotonic()
            wait([future], _POLL_SECONDS)
            spent += min(time.monotonic() - before, _LONGEST_PAUSE)

    def _hear(self, progress: Progress) -> None:
        if progress.proved is not None:
            self._proved[type(progress.proved)] = progress.proved
        with self.printing:
            if not self.is_answering:
                show_progress(f"{progress.message[:70]}...")

    def _work_into(self, future: "Future[Answer]") -> None:
        try:
            future.set_result(self.work())
        except BaseException as error:
            future.set_exception(error)

    def _deliver(self, answer: Answer) -> ExitCode:
        if answer.preface:
            say(answer.preface)
        try:
            if answer.file is not None:
                self.files.write(*answer.file)
        except SavedBeside as refusal:
            if not self.arguments.json:
                raise
            # The JSON is a result too: an award goes on from it.
            self.warn(InputProblem(refusal.filename, str(refusal.strerror)))
            say(self.worded(json.loads(answer.text) | {"saved_as": str(refusal.copy)}))
            return ExitCode.BAD_INPUT
        if answer.text:
            say(answer.text)
        return answer.code


@contextmanager
def _stopping_on_ctrl_c(control: Control) -> Iterator[None]:
    """The first Ctrl-C asks for what is proved so far; a second ends the program at once."""

    def stop(*_: object) -> None:
        control.stop()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
