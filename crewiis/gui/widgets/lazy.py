"""Widgets that catch up with the state once after many changes, and only when they can be seen."""

import sys

from PySide6.QtCore import QEvent, QTimer, SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame

from crewiis.gui.state.session import Session


class LazyWidget(QFrame):
    """Subclasses `follow` the signals that matter to them and redraw in `refresh`."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.stale = True
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self.catch_up)

    def follow(self, *signals: SignalInstance) -> None:
        """Refresh soon after any of these."""
        for signal in signals:
            signal.connect(self.invalidate)

    def invalidate(self) -> None:
        """Ask for a refresh."""
        self.stale = True
        if self.isVisible():
            self._timer.start()

    def catch_up(self) -> None:
        """Refresh now, if anything has changed."""
        if self.stale:
            self.stale = False
            self.refresh()

    def refresh(self) -> None:
        """Show the present state."""
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        try:
            self.catch_up()
        except Exception as error:
            # Left to travel up through Qt's nested show calls, it would crash the process.
            sys.excepthook(type(error), error, error.__traceback__)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange:
            self.invalidate()
