"""The import dialog's questions, and its summary of an update or of next month."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QRadioButton, QWidget

from crewiis.files.tables.options import Findings, ImportOptions, Question
from crewiis.gui.dialogs.import_findings import Shorten
from crewiis.gui.widgets.parts import Scroller, column, framed, row
from crewiis.gui.widgets.text import label, menu_text

_MOST_BULLETS = 100


class _Panel(QWidget):
    """Hidden until it has something to show. Its heading lines up with the tabs beside it."""

    def __init__(self, heading: str) -> None:
        super().__init__()
        self.page = Scroller((0, 0, 6, 0))
        layout = column(label(heading, "heading"), self.page, spacing=12)
        layout.setContentsMargins(0, 8, 0, 0)
        self.setLayout(layout)
        self.hide()


class QuestionPanel(_Panel):
    """Emits `answered(key, value)`."""

    answered = Signal(str, str)

    def __init__(self, shorten: Shorten) -> None:
        super().__init__("Questions")
        self._shorten = shorten
        self.asked: Sequence[Question] = ()
        self.buttons: dict[str, dict[str, QRadioButton]] = {}

    def ask(self, questions: Sequence[Question], options: ImportOptions) -> None:
        """Show the questions with their answers so far. The same ones keep their buttons."""
        if list(questions) == list(self.asked):
            return
        self.asked, self.buttons = questions, {}
        self.page.fill([self._card(question, options) for question in questions])
        self.setVisible(bool(questions))

    def _card(self, question: Question, options: ImportOptions) -> QWidget:
        buttons = self.buttons[question.key] = {}
        answer = Findings(options).given(question.option, question.subject)
        for value, reading in question.readings.items():
            buttons[value] = QRadioButton(menu_text(reading))
            buttons[value].setChecked(answer == value)
            buttons[value].toggled.connect(partial(self._toggled, question.key, value))
        where = label(self._shorten(question.place), "muted")
        text = label(f"{question.text[:1].upper()}{question.text[1:]}:")
        return framed("card", column(where, text, *buttons.values(), margin=8, spacing=3))

    def _toggled(self, key: str, value: str, is_chosen: bool) -> None:
        if is_chosen:
            self.answered.emit(key, value)


class SummaryPanel(_Panel):
    """Lists of changes under their titles."""

    def show_sections(self, sections: Mapping[str, Sequence[str]], reused: str) -> None:
        """`reused` names the options that come from the last import."""
        text = f"{reused[:1].upper()}{reused[1:]}."
        remembered = {"Remembered from the last import": [text]} if reused else {}
        self.page.fill(
            [
                framed("", column(label(title, "strong"), _bullets(lines), spacing=2))
                for title, lines in {**sections, **remembered}.items()
            ]
        )


def _bullets(lines: Sequence[str]) -> QWidget:
    """Hang each line from its bullet. The many of a long list share the last."""
    rows = []
    for text in filter(None, (*lines[:_MOST_BULLETS], "\n".join(lines[_MOST_BULLETS:]))):
        bullet = label("•", "muted", wrap=False)
        bullet.setAlignment(Qt.AlignmentFlag.AlignTop)
        line = row(bullet, label(text), spacing=6)
        line.setStretch(1, 1)
        rows.append(framed("", line))
    return framed("", column(*rows, spacing=2))
