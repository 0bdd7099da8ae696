"""The commands of the Roster menu, which act on whatever is selected in the view in front."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from crewiis.gui.dialogs.roster import AbsenceDialog, AskDialog, TakerDialog, Wish
from crewiis.gui.shell.workbench import Workbench
from crewiis.gui.state.roster import evening_warning
from crewiis.gui.state.session import Session
from crewiis.gui.widgets import dialogs
from crewiis.gui.widgets.spot_menu import pinned_at, take_out_pins


class Command(NamedTuple):
    """An entry of a menu, which is enabled `when` that is true."""

    text: str
    run: Callable[[], object]
    keys: str
    when: Callable[[], object]


def roster_commands(window: QWidget, session: Session, bench: Workbench) -> list[list[Command]]:
    """List the commands, in groups."""
    asking = session.asking

    def give() -> None:
        TakerDialog(window, session, bench.view.spot(), act=True).open()

    def can_give() -> bool:
        return session.has_roster and bench.view.spot().rotation is not None

    def unpin() -> None:
        take_out_pins(session, bench.view.spot())

    def can_unpin() -> bool:
        return bool(session.month.pins and pinned_at(session.month, bench.view.spot()))

    def mark() -> None:
        AbsenceDialog(window, session, bench.view.spot()).open()

    def ask() -> None:
        spot = bench.view.spot()
        wish = Wish.ROTATION if spot.rotation and not spot.giver else Wish.DAYS_OFF
        AskDialog(window, session, spot, wish).open()

    def even_out() -> None:
        answers = {"Even it out": dialogs.Role.AcceptRole, "Cancel": dialogs.Role.RejectRole}
        warning = evening_warning(session.month)
        if not warning or dialogs.ask(window, warning, answers) is dialogs.Role.AcceptRole:
            session.even_out()

    def apply() -> None:
        if asking.answer and asking.answer.outcome:
            session.grant(asking.answer.outcome)

    def can_apply() -> bool:
        return bool(asking.answer and asking.answer.outcome)

    return [
        [
            Command("&Give the selected rotation to…", give, "Ctrl+G", can_give),
            Command("Take out its &pin", unpin, "Ctrl+Shift+G", can_unpin),
            Command("Mark &sick or on leave…", mark, "Ctrl+L", lambda: session.month.crew),
        ],
        [
            Command("&Ask what if…", ask, "Ctrl+K", lambda: session.has_roster),
            Command("Apply the a&nswer", apply, "Ctrl+Return", can_apply),
            Command("&Close the question", asking.close, "Ctrl+Shift+K", lambda: asking.question),
        ],
        [Command("&Even out the credit", even_out, "", lambda: session.has_roster)],
    ]
