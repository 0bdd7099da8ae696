"""Making kernels ready to call, and getting by until they are.

While a child process compiles a package, its kernels run as Python. A call that is too large for
that waits for the child. Neither counts against a time limit.
"""

import importlib
import os
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from crewiis.runtime.control import CLOCK, Control, Stopped
from crewiis.runtime.jit import compiler, store
from crewiis.runtime.jit.interpreter import GaveUp, interpret

COMPILED_ONLY_VARIABLE = "CREWIIS_COMPILED_ONLY"
WAITING = "Compiling the solver, on first use only: up to a minute"
_POLL_SECONDS = 0.02
_SECONDS_BETWEEN_LOOKS = 0.25
_BRIEF_SECONDS = 0.1  # A call this short ends even after a stop, as its caller may be tidying up.
_SLOW_SECONDS = 1.0  # From here on the user is told, and the package is compiled out of turn.
_MOST_SECONDS = 5.0  # Then the processor is left to the compiler.

_children: dict[str, subprocess.Popen[bytes] | None] = {}
_starting = threading.Lock()
_wants_all = threading.Event()


class _Thread(threading.local):
    """By package, the control that this thread last loaded it with: kernels are passed none."""

    def __init__(self) -> None:
        self.controls: dict[str, Control] = {}
        self.is_interpreting = False


_thread = _Thread()


class Package:
    """One package of kernels, as this process sees it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.is_compiled = False
        self._next_look = 0.0

    def load(self, control: Control) -> None:
        """Have the machine code made if there is none. Each kernel loads its own when called."""
        if self.is_compiled:
            return
        control.checkpoint()
        if self.is_ready():
            return
        if os.environ.get(COMPILED_ONLY_VARIABLE):
            with CLOCK.paused():
                self._await_compiler(_Patience(control))
        else:
            self._compile_in_turn()

    def call(self, source: Callable[..., Any], compiled: Any, arguments: Sequence[Any]) -> Any:
        """Call a kernel of a package that was not compiled when last looked at."""
        if _thread.is_interpreting:
            return source(*arguments)
        if compiler.compiling == self.name or self.is_ready():
            return compiled(*arguments)
        with CLOCK.paused():
            patience = _Patience(_thread.controls.get(self.name) or Control(None))
            with suppress(GaveUp):
                return self._interpret(source, arguments, patience)
            if compiler.compiling is None:
                self._await_compiler(patience)
        return compiled(*arguments)

    def _interpret(
        self, source: Callable[..., Any], arguments: Sequence[Any], patience: "_Patience"
    ) -> Any:
        def may_go_on() -> bool:
            if patience.seconds > _SLOW_SECONDS:
                patience.tell()
                self._compile_now()
            is_stopped = patience.seconds > _BRIEF_SECONDS and patience.is_over
            return not (is_stopped or patience.seconds > _MOST_SECONDS or self.is_ready())

        self._compile_in_turn()
        _thread.is_interpreting = True
        try:
            return interpret(source, arguments, may_go_on)
        finally:
            _thread.is_interpreting = False

    def is_ready(self) -> bool:
        """Tell whether its kernels would now run as machine code."""
        if not self.is_compiled and time.monotonic() >= self._next_look:
            self.is_compiled |= store.is_ready(self.name)
            self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        return self.is_compiled

    def _compile_in_turn(self) -> None:
        """Several compilers at once would slow the answer that is being worked out."""
        if self.name not in _children and not any(map(_is_running, list(_children))):
            self._compile_now()

    def _compile_now(self) -> None:
        if compiler.compiling is None:
            _start([self.name])

    def _await_compiler(self, patience: "_Patience") -> None:
        """If stopped, leave the child to finish, so that the next run is quick."""
        while not self.is_ready():
            self._compile_now()
            if patience.is_over:
                raise Stopped
            patience.tell()
            if not _is_running(self.name) and not store.is_ready(self.name):
                self.is_compiled = True  # The child has failed, so numba compiles in this process.
                importlib.import_module(f"{self.name}.warm_up").run()
            time.sleep(_POLL_SECONDS)


class _Patience:
    """One delay of a caller, which only a stop cuts short."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._started = time.monotonic()
        self._has_told = False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def is_over(self) -> bool:
        return self._control.cancelled

    def tell(self) -> None:
        if not self._has_told:
            self._has_told = True
            self._control.report(WAITING)


@cache
def package_named(name: str) -> Package:
    """Return the one `Package` of a name."""
    return Package(name)


def load_kernels(package: str, control: Control) -> None:
    """Make a package's kernels ready to call.

    Until it is compiled, this and any call of a kernel on this thread may raise `Stopped`.
    """
    _thread.controls[package] = control
    if _wants_all.is_set():
        _wants_all.clear()
        if missing := _missing():
            _start(missing)
    package_named(package).load(control)


def compile_ahead() -> None:
    """Once any kernel is needed, have one child compile all, the default method's first."""
    _wants_all.set()


def compile_all(on_start: Callable[[int, int], object] = lambda *_: None) -> list[str]:
    """Compile all missing kernels, a package to a processor. Return the packages that failed."""
    missing = _missing()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    for number, name in enumerate(missing, 1):
        while sum(map(_is_running, missing)) >= (cores or 1):
            time.sleep(_POLL_SECONDS)
        on_start(number, len(missing))
        _start([name])
    while any(map(_is_running, missing)):
        time.sleep(_POLL_SECONDS)
    return _missing()


def _missing() -> list[str]:
    return [name for name in store.kernel_packages() if not store.is_ready(name)]


def _start(packages: Sequence[str]) -> None:
    with _starting:
        if packages[0] not in _children:
            try:
                _children[packages[0]] = compiler.start_compiler(packages)
            except OSError:
                _children[packages[0]] = None


def _is_running(package: str) -> bool:
    child = _children.get(package)
    return child is not None and child.poll() is None
