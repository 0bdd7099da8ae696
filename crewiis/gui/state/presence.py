"""Which windows have a month file open. That is only told: it never keeps anyone from saving.

Each window holds a lock file of its own beside the month, so the first hears of the second too.
Qt records the computer and the process in it, and its name has the time and the user.
"""

import getpass
import os
import re
import secrets
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from PySide6.QtCore import QLockFile, QSysInfo

# Nothing tells that another computer has crashed, but that its lock is no longer touched.
STALE_SECONDS = 600
_TOUCH_SECONDS = 60
_NAME = re.compile(r"(\d{1,10})-[0-9a-f]{8}-(.*)\.lock")


@dataclass(frozen=True, order=True)
class Visitor:
    """Another window that has the file open. `since` is in seconds of the epoch."""

    since: int
    user: str
    computer: str

    @property
    def is_oneself(self) -> bool:
        """Whether it is this user's, on this computer."""
        # On Windows, Qt's locks have the short name in capitals.
        names = QSysInfo.machineHostName(), os.environ.get("COMPUTERNAME")
        return self.user == _user() and self.computer in names


class Presence:
    """One window's stay in one file. Not for two threads at once."""

    def __init__(self, month_file: Path) -> None:
        self._month_file = month_file
        self._own_name = f"{int(time.time())}-{secrets.token_hex(4)}-{quote(_user(), '')[:90]}.lock"
        self._lock: QLockFile | None = None

    def renew(self) -> list[Visitor]:
        """Show that this window is there, if the folder can be written, and list the others."""
        target = Path(os.path.realpath(self._month_file))
        prefix = f".{target.name}.open-"
        own = target.with_name(prefix + self._own_name)
        self._hold(own)
        found = []
        with suppress(OSError):
            for file in target.parent.iterdir():
                if file != own and file.name.startswith(prefix):
                    found.append(_visitor(file, file.name.removeprefix(prefix)))
        return sorted(filter(None, found))

    def leave(self) -> None:
        """Remove this window's lock."""
        if self._lock is not None:
            self._lock.unlock()
            self._lock = None

    def _hold(self, own: Path) -> None:
        if not os.path.lexists(own):  # It is cleared away as stale while a computer sleeps.
            self.leave()
        if self._lock is None and (lock := _lock_at(own)).tryLock(0):
            self._lock = lock
        with suppress(OSError):
            if _age(own) > _TOUCH_SECONDS:
                os.utime(own)


def _visitor(file: Path, name: str) -> Visitor | None:
    if not (named := _NAME.fullmatch(name)):
        return None
    lock = _lock_at(file)
    if lock.tryLock(0):  # Its window is gone, and this clears it away.
        lock.unlock()
        return None
    with suppress(OSError):
        _, computer, _ = lock.getLockInfo()
        if computer and _age(file) < STALE_SECONDS:  # It stays if this user can't delete it.
            return Visitor(int(named[1]), unquote(named[2]), computer)
    return None


def _lock_at(file: Path) -> QLockFile:
    lock = QLockFile(str(file))
    lock.setStaleLockTime(1000 * STALE_SECONDS)
    return lock


def _age(file: Path) -> float:
    return time.time() - file.stat().st_mtime


def _user() -> str:
    with suppress(OSError, KeyError, ImportError):
        return getpass.getuser()
    return ""
