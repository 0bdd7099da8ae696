"""Editing one person's seniority and bid, with each line checked as it is typed."""

from PySide6.QtWidgets import QPlainTextEdit, QSpinBox, QWidget

from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import FormDialog
from crewiis.gui.widgets.parts import Scroller
from crewiis.gui.widgets.text import label
from crewiis.month.bids.checking import LineCheck, check_bid, unstated_lines
from crewiis.month.bids.language import EXAMPLES, TESTS
from crewiis.month.edits import with_bid
from crewiis.month.records import Person
from crewiis.month.size_limits import BID_LINES
from crewiis.month.words import counted

_TESTS = list(TESTS.values())
_INTRO = (
    "One wish a line, the most important first. For example:\n    "
    + "\n    ".join(EXAMPLES.values())
    + "\nAfter want or avoid come tests, joined by “and”, each perhaps after “not”:\n    "
    + "\n    ".join("  ·  ".join(_TESTS[first : first + 3]) for first in range(0, len(_TESTS), 3))
)


def check_text(check: LineCheck) -> str:
    """Say what is wrong with a line, or how many rotations it matches and what to look out for."""
    if check.fault:
        return f"✖ Can’t be read: {check.fault}"
    found = "About the line as a whole"
    if check.matches is not None:
        found = f"Matches {counted(check.matches, 'rotation')} open to this person"
    return found + "".join(f". ⚠ {why[0].upper()}{why[1:]}" for why in check.warnings)


class BidDialog(FormDialog):
    """Saving is one step that can be undone."""

    def __init__(self, parent: QWidget, session: Session, person: Person) -> None:
        self._session, self._person = session, person
        self.seniority = QSpinBox(minimum=0, maximum=10**9)
        self.seniority.setSpecialValueText("None")
        self.seniority.setValue(person.seniority or 0)
        self.bid = QPlainTextEdit(tabChangesFocus=True)
        self.bid.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.bid.setPlainText("\n".join(" ".join(line.splitlines()) for line in person.bid))
        self.checks = Scroller((0, 2, 0, 0))
        self.bid.setMinimumHeight(130)
        self.checks.setMinimumHeight(110)
        fields = [("&Seniority", self.seniority), ("&Bid", self.bid), ("Lines", self.checks)]
        if unstated := unstated_lines(session.month, person):
            self.left_out = Scroller((0, 2, 0, 0))
            self.left_out.setMinimumHeight(80)
            texts = (f"Imported line {own.line}, “{own.text}”: {own.fault}" for own in unstated)
            self.left_out.fill([label(text) for text in texts], spacing=2)
            fields.append(("Left out", self.left_out))
        super().__init__(parent, f"Bid of {person.label}", _INTRO, fields, "Save", self._save)
        self.setMinimumWidth(640)
        self.bid.textChanged.connect(self._check)
        self.bid.setFocus()
        self._check()

    def _lines(self) -> list[str]:
        return [line for line in self.bid.toPlainText().splitlines() if line.strip()]

    def _check(self) -> None:
        checks = check_bid(self._session.month, self._person, self._lines()[:BID_LINES])
        self.checks.fill(
            [
                label(f"{number}. {check_text(check)}", "error" if check.fault else "muted")
                for number, check in enumerate(checks, 1)
            ],
            spacing=2,
        )

    def _save(self) -> None:
        seniority = self.seniority.value() or None
        month = with_bid(self._session.month, self._person, seniority, self._lines())
        self._session.change(month, "edit of a bid")
