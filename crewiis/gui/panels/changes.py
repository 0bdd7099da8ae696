"""Every relaxation, edit, pin and lock, each with a way back."""

from functools import partial

from PySide6.QtWidgets import QFrame, QLineEdit

from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import FormDialog
from crewiis.gui.widgets.parts import (
    LazyWidget,
    Paged,
    Scroller,
    button,
    column,
    framed,
    icon_button,
    row,
)
from crewiis.gui.widgets.text import label
from crewiis.month.history import unedited
from crewiis.workflows.changes import Change, changes_made, with_note, without_changes


class ChangesPanel(LazyWidget):
    """What the scheduler will have to justify."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._heading = label(role="heading", wrap=False)
        self._revert_all = button("Revert all", self._revert_everything, "link")
        self._cards = Scroller((10, 0, 10, 10))
        top = row(self._heading, None, self._revert_all)
        top.setContentsMargins(10, 8, 6, 0)
        self.setLayout(column(top, self._cards))
        self.setFocusProxy(self._cards)
        self.follow(session.month_changed)

    def refresh(self) -> None:
        month = self.session.month
        changes = changes_made(unedited(month), month, self.session.case.steps_by_key())
        self._heading.setText(f"Changes made ({len(changes):,})" if changes else "Changes made")
        self._revert_all.setVisible(len(changes) > 1)
        nothing = label("None yet. What you relax, edit or pin is listed here.", "muted")
        self._cards.fill([Paged(changes, self._card, 12) if changes else nothing])

    def _card(self, change: Change) -> QFrame:
        words = column(label(change.text), spacing=2)
        if change.note:
            words.addWidget(label(f"Note: {change.note}", "muted"))
        for sentence in change.relaxed:
            words.addWidget(label(f"With it: {sentence}", "muted"))
        layout = row(margin=6, spacing=0)
        layout.addLayout(words, 1)
        if change.positions:
            ask = partial(self._ask_for_note, change)
            layout.addWidget(icon_button("edit", "Write a note", ask))
        revert = partial(self.session.attempt, "revert", change.revert)
        layout.addWidget(icon_button("undo", "Revert this change", revert))
        return framed("card", layout)

    def _ask_for_note(self, change: Change) -> None:
        note = QLineEdit(change.note, placeholderText="Who agreed, and why")
        note.selectAll()

        def keep() -> None:
            self.session.change(
                with_note(self.session.month, change.positions, note.text().strip()), "note"
            )

        FormDialog(self, "Note", change.text, [("&Note", note)], "Keep", keep).open()

    def _revert_everything(self) -> None:
        self.session.attempt("revert", without_changes)
