"""Showing text as it is. Qt would read a user's <b> as markup and their & as a shortcut."""

import html
from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy


def label(text: str = "", role: str = "", *, wrap: bool = True) -> QLabel:
    """Make a plain-text label. `role` picks its look from the theme."""
    result = QLabel()
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setText(text)
    result.setProperty("role", role)
    result.setWordWrap(wrap)
    if wrap:
        result.setMinimumWidth(1)  # Or one long word would widen its panel.
    return result


def tooltip(lines: Iterable[str]) -> str:
    """Escape lines for a tooltip, the first of several in bold."""
    escaped = [html.escape(line) for line in lines]
    if len(escaped) > 1:
        escaped[0] = f"<b>{escaped[0]}</b>"
    style = "" if any(len(line) > 70 for line in escaped) else " style='white-space:pre'"
    return f"<p{style}>{'<br>'.join(escaped)}</p>" if escaped else ""


def menu_text(text: str, longest: int = 110) -> str:
    """Escape and shorten text for a menu or a button."""
    words = " ".join(text.split())
    return (words if len(words) <= longest else f"{words[: longest - 1]}…").replace("&", "&&")


class OneLine(QLabel):
    """A label that ends in … where there is no room, with the whole text as its tooltip."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def show_text(self, text: str) -> None:
        """Replace the text."""
        self.setText(" ".join(text.split()))
        self.setToolTip(tooltip(text.splitlines()))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        box = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, box.width())
        with QPainter(self) as painter:
            painter.setPen(self.palette().windowText().color())
            painter.drawText(box, self.alignment(), text)
