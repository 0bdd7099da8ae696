"""Watching the open file for other windows and for changes, off the UI thread: drives are slow."""

import threading
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from crewiis.files.disk import ABSENT, fingerprint
from crewiis.gui.state.case import Case
from crewiis.gui.state.jobs import JobRunner
from crewiis.gui.state.presence import Presence, Visitor

_LOOK_MS = 5000
_SECONDS_TO_LEAVE = 2


class _Watch:
    """One file's lock and content."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._presence = Presence(path)
        self._looking = threading.Lock()
        self._has_ended = False
        self._stamp: object = None
        self._content = ABSENT

    def look(self, seen: str | None) -> tuple[list[Visitor], str | None]:
        with self._looking:
            visitors = [] if self._has_ended else self._presence.renew()
            if self._has_ended:
                self._presence.leave()
            with suppress(OSError):
                return visitors, self._fingerprint(seen)
            return visitors, seen

    def end(self) -> None:
        self._has_ended = True
        if self._looking.acquire(timeout=_SECONDS_TO_LEAVE):  # Or else the late look leaves.
            self._presence.leave()
            self._looking.release()

    def _fingerprint(self, seen: str | None) -> str:
        """Spare the network: only Save reads a file whose time and size are as they were."""
        if not self.path.is_file():
            return ABSENT
        status = self.path.stat()
        if (stamp := (seen, status.st_mtime_ns, status.st_size, status.st_ino)) != self._stamp:
            self._content, self._stamp = fingerprint(self.path), stamp
        return self._content


class Sharing(QObject):
    """`visitors` have the file open too. `found` is its fingerprint, if that is not the case's."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.visitors: list[Visitor] = []
        self.found: str | None = None
        self._watch: _Watch | None = None
        self._seen: str | None = None
        self._runner = JobRunner(self)
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self.look)

    def follow(self, case: Case | None) -> None:
        """Turn to the file of a case that was just opened or saved, or to none."""
        path, self._seen = (case.path, case.seen) if case else (None, None)
        self._runner.discard()
        self._timer.stop()
        if self._watch and self._watch.path != path:
            self._watch.end()
            self._watch = None
        self._show((self.visitors if self._watch else [], self._seen))
        if path:
            self._watch = self._watch or _Watch(path)
            self._timer.start()
            self.look()

    def look(self) -> None:
        """Bring `visitors` and `found` up to date, soon."""
        watch, seen = self._watch, self._seen
        if watch and not self._runner.running:
            self._runner.start(lambda _: watch.look(seen), self._show, lambda _: None)

    def _show(self, sight: tuple[list[Visitor], str | None]) -> None:
        visitors, content = sight
        found = None if self._seen in (None, content) else content
        if (visitors, found) != (self.visitors, self.found):
            self.visitors, self.found = visitors, found
            self.changed.emit()
