"""The one place that steers Python's garbage collector. The library leaves it alone.

A full collection walks every object, and with numba and a large month loaded it holds up all
threads for as much as half a second: the one that hears Ctrl-C, and the window's. It also runs on
whichever thread happens to allocate, where deleting a widget would crash Qt.
"""

import gc
import sys

_RARELY = (20_000, 10, 1_000)
_OBJECTS_AT_START = 130_000  # Imports make about so many, and no garbage.
_YOUNG_OBJECTS = 10_000
_YOUNG_ROUNDS = 10


def collect_rarely() -> None:
    """For a command, which is soon over."""

    def after_the_first(*_: object) -> None:
        gc.set_threshold(*_RARELY)
        gc.callbacks.remove(after_the_first)

    gc.set_threshold(_OBJECTS_AT_START)
    gc.callbacks.append(after_the_first)


def skip_the_last_collection() -> None:
    """For a program about to end."""
    gc.freeze()


class Collector:
    """For the window. It turns automatic collection off, and collects only in `step`."""

    def __init__(self) -> None:
        self._modules = len(sys.modules)
        gc.disable()
        gc.freeze()

    def step(self, *, has_time: bool) -> None:
        """Collect the young objects if there are many, and all if the caller `has_time`."""
        young, rounds, promotions = gc.get_count()
        if len(sys.modules) > self._modules:
            self._modules = len(sys.modules)
            gc.collect(0)
            gc.freeze()  # What an import makes is there to stay.
        elif has_time and promotions:
            gc.collect()
        elif young > _YOUNG_OBJECTS:
            gc.collect(1 if rounds >= _YOUNG_ROUNDS else 0)
