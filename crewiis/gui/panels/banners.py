"""The banner that says whether the month works, and the bars for what must not be missed."""

from enum import StrEnum
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy

from crewiis.explain.open_seats import open_total
from crewiis.files.month.likely_mistakes import Mendable
from crewiis.files.tables.options import Unsettled
from crewiis.gui.state.analysis import Analysis
from crewiis.gui.state.roster import lines_changed
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import tell
from crewiis.gui.widgets.parts import LazyWidget, button, column, framed, icon_button, row
from crewiis.gui.widgets.text import OneLine, label, tooltip
from crewiis.gui.widgets.theme import colours, paint_icon
from crewiis.month.limits.coverage import limits_note, unchecked_line
from crewiis.month.month import Month
from crewiis.month.open_time import open_seats
from crewiis.month.results.diagnosis import Level
from crewiis.month.rules.grants import GrantRule
from crewiis.month.words import counted
from crewiis.runtime.errors import InputProblem
from crewiis.runtime.status import Status


class Tone(StrEnum):
    """How a message is marked. The value names its colour in the palette."""

    BUSY = "accent"
    GOOD = "good"
    BAD = "conflict"
    UNSURE = "warning"


class Verdict(NamedTuple):
    """A headline, and one line on how far it goes."""

    tone: Tone
    headline: str
    detail: str


def verdict_of(analysis: Analysis, month: Month) -> Verdict:
    """Say what is proved, and no more."""
    if analysis.status is Status.INFEASIBLE:
        return _infeasible(analysis)
    if analysis.status is Status.FEASIBLE:
        return _feasible(analysis, month)
    if analysis.runner.running:
        return Verdict(Tone.BUSY, "Checking the month…", f"{analysis.runner.progress.message}.")
    if analysis.error:
        return Verdict(Tone.UNSURE, "The month was not checked", analysis.error)
    if analysis.stopped:
        return Verdict(Tone.UNSURE, "Undecided: stopped", "Press Diagnose to carry on.")
    advice = "Allow more time under Advanced, or press Diagnose to carry on."
    return Verdict(Tone.UNSURE, "Undecided: out of time", advice)


def _infeasible(analysis: Analysis) -> Verdict:
    if analysis.runner.running:
        detail = "Looking for more…"
    elif analysis.error:
        detail = analysis.error
    elif analysis.is_settled:
        detail = "Resolve each under Why, or apply a suggested repair."
    elif analysis.stopped:
        detail = "Stopped early: there may be more."
    else:
        detail = "There may be more once these are resolved."
    return Verdict(
        Tone.BAD, f"No legal roster: {counted(len(analysis.findings), 'conflict')}", detail
    )


def _feasible(analysis: Analysis, month: Month) -> Verdict:
    if analysis.diagnosis and analysis.diagnosis.level is Level.PAIRS:
        return Verdict(Tone.GOOD, "A roster exists", "Checked at the level of seat pairs.")
    if analysis.diagnosis and analysis.diagnosis.month.roster != month.roster:
        lines = counted(len(lines_changed(month, analysis.diagnosis.month)), "line")
        detail = f"Mend its flagged seats, or review a legal roster that changes {lines}."
        return Verdict(Tone.UNSURE, "The kept roster is not legal", detail)
    detail = "Every rule is met."
    if month.relaxations:
        relaxed = len({relaxation.rule for relaxation in month.relaxations})
        detail = f"With {counted(relaxed, 'rule')} relaxed; every other rule is met."
    roster = analysis.diagnosis.roster if analysis.diagnosis else None
    if month.open_time and roster is not None and (seats := open_seats(month, roster)):
        detail = f"{open_total(month, seats)}. {detail.replace('Every rule', 'Every other rule')}"
    elif month.frozen_until and roster is not None and (seats := open_seats(month, roster)):
        detail = f"{open_total(month, seats)}. {detail}"
    if given_up := sum(
        isinstance(month.stated_rules[r.rule], GrantRule) for r in month.relaxations
    ):
        detail = f"{counted(given_up, 'awarded bid')} given up. {detail}"
    return Verdict(Tone.GOOD, "A legal roster exists", f"{detail} {unchecked_line(month)}")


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


def _worded(warning: InputProblem) -> str:
    """Leave out advice on the command's options."""
    return str(
        InputProblem(warning.place, warning.cause) if isinstance(warning, Unsettled) else warning
    )


class Notices(LazyWidget):
    """Each bar stays until it is closed."""

    open_wanted = Signal()
    import_wanted = Signal()
    limits_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._dismissed: set[str] = set()
        self._count = label(role="strong", wrap=False)
        self.warning = OneLine()
        close = icon_button("cross", "Hide the warnings", lambda: self._dismiss("warnings"))
        line = row(self._count)
        line.addWidget(self.warning, 1)
        self.mend = button("", self._mend, "fix")
        line.addLayout(row(self.mend, button("Read in full", self._list, "link"), close))
        self.warning_bar = framed("warning", line)
        sample = row(
            label("This is a made-up sample month. Try anything on it.", wrap=False),
            button("Open your own month…", self.open_wanted.emit, "link"),
            button("Import spreadsheets…", self.import_wanted.emit, "link"),
            None,
            icon_button("cross", "Hide this notice", lambda: self._dismiss("sample")),
        )
        self._sample_bar = framed("accent", sample)
        self.limits = OneLine()
        limits = row()
        limits.addWidget(self.limits, 1)
        hide = icon_button("cross", "Hide this notice", lambda: self._dismiss("limits"))
        limits.addLayout(row(button("See what is checked…", self.limits_wanted.emit, "link"), hide))
        self._limits_bar = framed("accent", limits)
        for layout in (line, sample, limits):
            layout.setContentsMargins(10, 2, 6, 2)
        self.setLayout(column(self.warning_bar, self._sample_bar, self._limits_bar, spacing=0))
        self.follow(session.month_changed, session.saved, session.analysis.finished)
        session.case_changed.connect(lambda: self._dismissed.intersection_update({"sample"}))

    def refresh(self) -> None:
        warnings = self._warnings()
        self._count.setText(f"{counted(len(warnings), 'warning')}:")
        self.warning.show_text(_worded(warnings[0]) if warnings else "")
        cure = warnings[0].action if warnings and isinstance(warnings[0], Mendable) else ""
        self.mend.setText(cure)
        self.mend.setVisible(bool(cure))
        self.warning_bar.setVisible(bool(warnings))
        self._sample_bar.setVisible(self.session.case.is_sample and "sample" not in self._dismissed)
        if self.session.analysis.diagnosis or not self.session.month.limits:
            self.limits.show_text(limits_note(self.session.month))
        self._limits_bar.setVisible(bool(self.limits.text()) and "limits" not in self._dismissed)

    def _warnings(self) -> tuple[InputProblem, ...]:
        """List those that a click would mend first, and none that has been mended."""
        found = () if "warnings" in self._dismissed else self.session.case.warnings
        month = self.session.month
        curable = [w for w in found if isinstance(w, Mendable) and w.mend(month) is not month]
        return (*curable, *(w for w in found if not isinstance(w, Mendable)))

    def _mend(self) -> None:
        for warning in self._warnings()[:1]:
            if isinstance(warning, Mendable):
                self.session.attempt("correction", warning.mend)

    def _list(self) -> None:
        tell(self, "This month deserves a look.", "\n".join(map(_worded, self._warnings())))

    def _dismiss(self, notice: str) -> None:
        self._dismissed.add(notice)
        self.invalidate()
