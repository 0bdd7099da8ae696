"""Telling that a month's file is open elsewhere or has changed, and asking what to do then."""

from collections.abc import Sequence
from datetime import datetime

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from crewiis.files.disk import ABSENT
from crewiis.gui.state.case import Case
from crewiis.gui.state.presence import Visitor
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import Role, ask
from crewiis.gui.widgets.parts import button, column, framed, row
from crewiis.gui.widgets.text import OneLine
from crewiis.month.words import listed

COPY, RELOAD, OVERWRITE = Role.AcceptRole, Role.ActionRole, Role.DestructiveRole


class SharingBar(QWidget):
    """Stays for as long as it is true."""

    choice_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.line = OneLine()
        self._choose = button("Choose what to do…", self.choice_wanted.emit, "link")
        line = row()
        line.addWidget(self.line, 1)
        line.addWidget(self._choose)
        line.setContentsMargins(10, 4, 6, 4)
        self.setLayout(column(framed("warning", line), spacing=0))
        session.sharing.changed.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        case, sharing = self._session.case, self._session.sharing
        who = _who(sharing.visitors)
        if sharing.found:
            text = f"{_change(case, sharing.found)} {who}"
        else:
            text = who and f"{who} Agree who makes changes: two versions can’t be merged."
        self.line.show_text(text)
        self._choose.setVisible(bool(sharing.found))
        self.setVisible(bool(text))


def ask_about_change(window: QWidget, session: Session, found: str) -> Role:
    """Return `COPY`, `RELOAD`, `OVERWRITE` or, for Cancel, any other role."""
    case = session.case
    if found == ABSENT:
        answers = {"Save a &copy…": COPY, "Save it there &again": OVERWRITE}
        effects = ["If it was moved or renamed, saving it there again makes a second file."]
    else:
        answers = {"Save a &copy…": COPY, "&Reload": RELOAD, "&Overwrite": OVERWRITE}
        lost = (
            "Your unsaved changes are lost, and Undo can’t bring them back."
            if case.modified
            else "You have no unsaved changes, but Undo can’t bring this window’s version back."
        )
        effects = [
            "Save a copy keeps both: you go on with yours under another name.",
            f"Reload opens the file as it is now. {lost}",
            "Overwrite puts yours in its place, without the changes made there. "
            "The replaced version is kept beside it, with “replaced” in its name.",
        ]
    opening = f"{_change(case, found)} {_who(session.sharing.visitors)}".strip()
    return ask(window, "\n\n".join([opening, *effects]), answers | {"Cancel": Role.RejectRole})


def ask_to_hand_out(window: QWidget, session: Session, found: str) -> bool:
    """Ask whether to hand out a roster that the file may have overtaken."""
    question = f"{_change(session.case, found)}\n\nThe roster in this window may be out of date."
    answers = {"Cancel": Role.RejectRole, "&Hand it out anyway": Role.DestructiveRole}
    return ask(window, question, answers) == Role.DestructiveRole


def _change(case: Case, found: str) -> str:
    if found == ABSENT:
        return f"“{case.title}” was deleted or moved, or its drive can’t be reached."
    if case.seen is None:
        return f"“{case.title}” may have changed on disk since this work was autosaved."
    return f"“{case.title}” has changed on disk since you opened or last saved it."


def _who(visitors: Sequence[Visitor]) -> str:
    return f"This month is also open {listed(map(_where, visitors))}." if visitors else ""


def _where(visitor: Visitor) -> str:
    since = datetime.fromtimestamp(visitor.since).astimezone()
    is_today = since.date() == datetime.now().astimezone().date()
    when = f"{since:%H:%M}" if is_today else f"{since.day} {since:%b %H:%M}"
    if visitor.is_oneself:
        return f"in another window of yours (since {when})"
    return f"in {visitor.user or 'someone'}’s window on {visitor.computer} (since {when})"
