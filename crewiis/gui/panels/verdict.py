"""The banner that says whether the month works."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy

from crewiis.gui.state.session import Session
from crewiis.gui.state.verdict import Tone, Verdict, verdict_of
from crewiis.gui.widgets.icons import paint_icon
from crewiis.gui.widgets.lazy import LazyWidget
from crewiis.gui.widgets.text import tooltip
from crewiis.gui.widgets.theme import colours

_ICONS = {Tone.BUSY: "dots", Tone.GOOD: "tick", Tone.BAD: "cross", Tone.UNSURE: "question"}


class VerdictBanner(LazyWidget):
    """A colour, a symbol and a headline, each of which would be enough."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.verdict: Verdict | None = None
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.follow(
            session.analysis.changed, session.analysis.runner.changed, session.month_changed
        )

    def refresh(self) -> None:
        session = self.session
        self.verdict = verdict_of(session.analysis, session.month) if session.is_open else None
        words = self.verdict[1:] if self.verdict else ()
        self.setAccessibleName(". ".join(words))
        self.setToolTip(tooltip(words))
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(300, 2 * self.fontMetrics().height() + 16)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.verdict is None:
            return
        palette = colours()
        colour = getattr(palette, self.verdict.tone)
        box = QRectF(self.rect()).adjusted(8.5, 0.5, -2.5, -0.5)
        disc = QRectF(box.left() + 9, box.center().y() - 14, 28, 28)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(palette.tint(colour, 0.6)))
            painter.setBrush(QColor(palette.tint(colour, 0.12)))
            painter.drawRoundedRect(box, 6, 6)
            painter.setBrush(QColor(colour))
            painter.drawEllipse(disc)
            symbol = _ICONS[self.verdict.tone]
            paint_icon(painter, symbol, disc.adjusted(5, 5, -5, -5), palette.background, 3.5)
            self._paint_words(painter, box.adjusted(46, 3, -8, -3), self.verdict, colour)

    def _paint_words(self, painter: QPainter, box: QRectF, verdict: Verdict, colour: str) -> None:
        large = QFont(self.font())
        large.setBold(True)
        large.setPointSizeF(large.pointSizeF() + 3)
        for text, font, ink, side in (
            (verdict.headline, large, colour, Qt.AlignmentFlag.AlignTop),
            (verdict.detail, self.font(), colours().ink, Qt.AlignmentFlag.AlignBottom),
        ):
            painter.setFont(font)
            painter.setPen(QColor(ink))
            line, width = " ".join(text.split()), int(box.width())
            shown = QFontMetrics(font).elidedText(line, Qt.TextElideMode.ElideRight, width)
            painter.drawText(box, side, shown)
