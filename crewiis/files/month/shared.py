"""A month file that someone else may change between its reading and its writing."""

import os
from contextlib import suppress
from itertools import count
from pathlib import Path

from crewiis.files.disk import ABSENT, ChangedOnDisk, PathLike, fingerprint, write_atomically
from crewiis.files.month.reader import OnWarning, load_month
from crewiis.month.month import Month


def load_with_fingerprint(path: PathLike, on_warning: OnWarning) -> tuple[Month, str]:
    """Read a month, and what `write_atomically` must find there to write over it."""
    seen = ABSENT
    # First, so that a change during the reading counts as one. `load_month` words any fault.
    with suppress(OSError):
        seen = fingerprint(path)
    return load_month(path, on_warning), seen


def is_same_file(one: PathLike, other: PathLike) -> bool:
    """Tell whether two names lead to one file, which need not exist any more."""
    with suppress(OSError):
        return Path(one).samefile(other)
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


def write_beside(path: PathLike, ending: str, content: bytes) -> Path:
    """Write a file such as `month-ending.json` or `month-ending-2.json`, replacing none."""
    path, numbers = Path(path), count(2)
    free = path.with_name(f"{path.stem}-{ending}{path.suffix}")
    while True:
        with suppress(ChangedOnDisk):
            if not os.path.lexists(free):
                write_atomically(free, content, over=ABSENT)
                return free
        free = path.with_name(f"{path.stem}-{ending}-{next(numbers)}{path.suffix}")
