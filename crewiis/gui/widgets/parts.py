"""Buttons, rows, cards and lists, made the same way everywhere."""

import sys
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from PySide6.QtCore import QEvent, Qt, QTimer, SignalInstance
from PySide6.QtGui import QMouseEvent, QShowEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from crewiis.gui.state.session import Session
from crewiis.gui.widgets.text import menu_text, tooltip
from crewiis.gui.widgets.theme import icon

_Entry = TypeVar("_Entry")
_Box = TypeVar("_Box", bound=QBoxLayout)
_PAGE = 25

Part = QWidget | QLayout | None
"""What goes in a row or a column. None is stretch."""


class _Button(QPushButton):
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Ignore it: by the second click, another rule's button may be under the pointer."""


def button(text: str, on_click: Callable[[], object], role: str = "") -> QPushButton:
    """Make a push button."""
    result = _Button(menu_text(text))
    result.setProperty("role", role)
    result.setAutoDefault(True)  # So that Enter presses it as well as Space.
    result.clicked.connect(lambda: on_click())
    return result


def icon_button(name: str, purpose: str, on_click: Callable[[], object]) -> QToolButton:
    """Make a button without text. `purpose` is its tooltip, and its name for a screen reader."""
    result = QToolButton()
    result.setIcon(icon(name))
    result.setToolTip(tooltip([purpose]))
    result.setAccessibleName(purpose)
    result.clicked.connect(lambda: on_click())
    return result


def search_box(on_change: Callable[[], object]) -> QLineEdit:
    """Make the search field of a view."""
    result = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
    result.setAccessibleName("Search")
    result.setMinimumWidth(70)
    result.setMaximumWidth(260)
    result.textChanged.connect(lambda: on_change())
    return result


def row(*parts: Part, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    """Lay parts out side by side."""
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    """Lay parts out one under the other."""
    return _filled(QVBoxLayout(), parts, margin, spacing)


def _filled(box: _Box, parts: Sequence[Part], margin: int, spacing: int) -> _Box:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for part in parts:
        if part is None:
            box.addStretch(1)
        elif isinstance(part, QLayout):
            box.addLayout(part)
        else:
            box.addWidget(part)
    return box


def framed(role: str, layout: QLayout) -> QFrame:
    """Put a layout on one of the theme's backgrounds, such as "card" or "bar"."""
    frame = QFrame()
    frame.setProperty("role", role)
    frame.setLayout(layout)
    return frame


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Change a property on which the widget's look depends."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class Scroller(QScrollArea):
    """A column of widgets that scrolls, and is replaced as a whole."""

    def __init__(self, margins: tuple[int, int, int, int]) -> None:
        super().__init__()
        self._margins = margins
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def fill(self, parts: Sequence[Part], spacing: int = 6) -> None:
        """Show other parts. The old ones live on until the click that led here has returned."""
        if old := self.takeWidget():
            if old.isAncestorOf(self.window().focusWidget() or self):
                self.setFocus()
            old.setParent(self)
            old.hide()
            old.deleteLater()
        page = QWidget()
        layout = column(*parts, None, spacing=spacing)
        layout.setContentsMargins(*self._margins)
        page.setLayout(layout)
        self.setWidget(page)
        self._chain_focus(page)

    def _chain_focus(self, page: QWidget) -> None:
        """Keep Tab in reading order: Qt puts new widgets at the very end."""
        last: QWidget = self
        for widget in page.findChildren(QWidget):
            if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and widget.window() is self.window():
                QWidget.setTabOrder(last, widget)
                last = widget


class Paged(QWidget, Generic[_Entry]):
    """A widget for each of the first few entries, and a button for more. Widgets are costly."""

    def __init__(
        self, entries: Sequence[_Entry], make: Callable[[_Entry], QWidget], first: int
    ) -> None:
        super().__init__()
        self._waiting = list(entries)
        self._make = make
        self._rows = column(spacing=4)
        self.more = button("", lambda: self._add(_PAGE), "link")
        self.setLayout(column(self._rows, row(self.more, None), spacing=2))
        self._add(first + 1 if len(entries) == first + 1 else first)

    def _add(self, count: int) -> None:
        for entry in self._waiting[:count]:
            self._rows.addWidget(self._make(entry))
        del self._waiting[:count]
        left = len(self._waiting)
        self.more.setText(
            f"Show {left} more" if left <= _PAGE else f"Show {_PAGE} more of {left:,}"
        )
        self.more.setVisible(left > 0)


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
