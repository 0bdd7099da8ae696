"""A copy of unsaved work, to be offered after a crash.

Each window has a lock file beside its copy. A copy whose lock can be taken has lost its window.
"""

import secrets
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from crewiis.files.disk import write_atomically
from crewiis.files.month.writer import save_month
from crewiis.gui.state.case import Case, read_case
from crewiis.gui.state.jobs import JobRunner, error_text
from crewiis.gui.state.session import Session
from crewiis.month.month import Month

_DELAY_MS = 1000


@dataclass(frozen=True)
class Draft:
    """An autosaved month, with a note of the file that it came from."""

    file: Path

    @property
    def origin(self) -> Path | None:
        """The file that Save would have written, if there was one."""
        with suppress(OSError, ValueError):
            text = self.file.with_suffix(".origin").read_text("utf-8", "surrogateescape")
            return Path(text) if text else None
        return None

    @property
    def seen(self) -> str | None:
        """That file's fingerprint when it was opened or saved. Earlier releases noted none."""
        with suppress(OSError, ValueError):
            return self.file.with_suffix(".seen").read_text("ascii") or None
        return None

    def lock(self) -> QLockFile:
        """Return the lock, which goes stale only when its process has ended."""
        lock = QLockFile(str(self.file.with_suffix(".lock")))
        lock.setStaleLockTime(0)
        return lock

    def write(self, month: Month, origin: Path | None, seen: str | None = None) -> None:
        """Replace the copy. Raises OSError."""
        note = str(origin.absolute() if origin else "").encode("utf-8", "surrogateescape")
        write_atomically(self.file.with_suffix(".origin"), note)
        save_month(month, self.file)
        # Last, so that a crash never leaves an older month with a newer file's fingerprint.
        write_atomically(self.file.with_suffix(".seen"), (seen or "").encode())

    def recover(self) -> Case:
        """Read the copy as a case with unsaved changes. Raises `InputError`."""
        copy = read_case(self.file)
        return Case(copy.month, self.origin, copy.warnings, unsaved=True, seen=self.seen)

    def delete(self) -> None:
        """Remove the copy, if there is one."""
        for suffix in (".json", ".origin", ".seen"):
            with suppress(OSError):
                self.file.with_suffix(suffix).unlink()


class Autosave(QObject):
    """Writes the session's month a moment after each change, until it is saved or let go."""

    failed = Signal(str)

    def __init__(self, session: Session, folder: Path) -> None:
        super().__init__(session)
        self._session = session
        self._draft = Draft(folder / f"{secrets.token_hex(8)}.json")
        self._lock = self._draft.lock()
        self._runner = JobRunner(self)
        self._writing = threading.Lock()
        self._wanted: tuple[Month, Path | None, str | None] | None = None
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._write_in_background)
        for signal in (session.month_changed, session.roster_kept, session.saved):
            signal.connect(self._note_change)

    def orphans(self) -> list[Draft]:
        """List the copies left by windows that did not close properly, the latest first."""
        found = []
        with suppress(OSError):
            for file in self._draft.file.parent.glob("*.json"):
                lock = Draft(file).lock()
                if lock.tryLock(0):
                    lock.unlock()
                    found.append((file.stat().st_mtime, file))
        return [Draft(file) for _, file in sorted(found, reverse=True)]

    def flush(self) -> None:
        """Bring the copy up to date now. Raises OSError."""
        with self._writing:
            wanted = self._wanted
            if wanted is None:
                self._draft.delete()
                return
            self._draft.file.parent.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            self._draft.write(*wanted)

    def take_over(self, recovered: Draft) -> None:
        """Remove a copy that was recovered, but only once this window has one of its own."""

        def work(_: object) -> None:
            self.flush()
            recovered.delete()

        self._runner.start(work, lambda _: None, self._report)

    def close(self) -> None:
        """Remove the copy: the user has saved the work or let it go."""
        self._timer.stop()
        self._runner.discard()
        self._wanted = None
        self.flush()
        self._lock.unlock()

    def _note_change(self) -> None:
        case = self._session.case
        self._wanted = (case.month, case.path, case.seen) if case.modified else None
        self._timer.start(_DELAY_MS if case.modified else 0)

    def _write_in_background(self) -> None:
        self._runner.start(lambda _: self.flush(), lambda _: None, self._report)

    def _report(self, error: Exception) -> None:
        self.failed.emit(f"Autosave failed, so save your work soon. {error_text(error)}")
