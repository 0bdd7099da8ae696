"""The commands of the Roster menu, which act on whatever is selected in the view in front."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from crewiis.gui.dialogs.cover import CoverDialog
from crewiis.gui.dialogs.past import FlownByDialog, NowDialog
from crewiis.gui.dialogs.roster import AbsenceDialog, AskDialog, TakerDialog, TradeDialog, Wish
from crewiis.gui.shell.workbench import Workbench
from crewiis.gui.state.roster import evening_warning
from crewiis.gui.state.selection import Spot
from crewiis.gui.state.session import Session
from crewiis.gui.widgets import dialogs
from crewiis.gui.widgets.spot_menu import pinned_at, take_out_pins
from crewiis.month.open_time import open_seats

_Selected = Callable[[], Spot]


class Command(NamedTuple):
    """An entry of a menu, which is enabled `when` that is true."""

    text: str
    run: Callable[[], object]
    keys: str
    when: Callable[[], object]


def roster_commands(window: QWidget, session: Session, bench: Workbench) -> list[list[Command]]:
    """List the commands, in groups."""
    groups = _absences, _moves, _past, _questions, _whole_roster
    return [group(window, session, lambda: bench.view.spot()) for group in groups]


def _absences(window: QWidget, session: Session, spot: _Selected) -> list[Command]:
    def mark() -> None:
        AbsenceDialog(window, session, spot()).open()

    def unfilled() -> list[str]:
        month = session.month
        return [] if month.roster is None else list(open_seats(month, month.roster))

    def cover() -> None:
        chosen, trips = spot().rotation, unfilled()
        CoverDialog(window, session, chosen if chosen and chosen in trips else trips[0]).open()

    return [
        Command("Mark &sick or on leave…", mark, "Ctrl+L", lambda: session.month.crew),
        Command("Cover &open time…", cover, "Ctrl+Shift+O", unfilled),
    ]


def _moves(window: QWidget, session: Session, spot: _Selected) -> list[Command]:
    def give() -> None:
        TakerDialog(window, session, spot(), act=True).open()

    def can_give() -> bool:
        trip = spot().rotation
        return session.can_ask and trip is not None and trip not in session.month.begun

    def trade() -> None:
        TradeDialog(window, session, spot().rotation or "", spot().giver or "").open()

    def can_unpin() -> bool:
        return bool(session.month.pins and pinned_at(session.month, spot()))

    return [
        Command("&Give the selected rotation to…", give, "Ctrl+G", can_give),
        Command("&Trade it for…", trade, "Ctrl+T", lambda: can_give() and spot().giver),
        Command(
            "Take out its &pin", lambda: take_out_pins(session, spot()), "Ctrl+Shift+G", can_unpin
        ),
    ]


def _past(window: QWidget, session: Session, spot: _Selected) -> list[Command]:
    def set_now() -> None:
        NowDialog(window, session).open()

    def correct() -> None:
        FlownByDialog(window, session, spot().rotation or "").open()

    return [
        Command("Set no&w…", set_now, "", lambda: session.month.roster is not None),
        Command(
            "Correct who &flew it…", correct, "", lambda: spot().rotation in session.month.begun
        ),
    ]


def _questions(window: QWidget, session: Session, spot: _Selected) -> list[Command]:
    asking = session.asking

    def ask() -> None:
        wish = Wish.ROTATION if spot().rotation and not spot().giver else Wish.DAYS_OFF
        AskDialog(window, session, spot(), wish).open()

    def can_apply() -> bool:
        return bool(asking.answer and asking.answer.outcome)

    return [
        Command("&Ask what if…", ask, "Ctrl+K", lambda: session.can_ask),
        Command("Apply the a&nswer", session.apply_answer, "Ctrl+Return", can_apply),
        Command("&Close the question", asking.close, "Ctrl+Shift+K", lambda: asking.question),
    ]


def _whole_roster(window: QWidget, session: Session, spot: _Selected) -> list[Command]:
    def even_out() -> None:
        answers = {"Even it out": dialogs.Role.AcceptRole, "Cancel": dialogs.Role.RejectRole}
        warning = evening_warning(session.month)
        if not warning or dialogs.ask(window, warning, answers) is dialogs.Role.AcceptRole:
            session.even_out()

    return [
        Command(
            "&Review the nearest legal roster…",
            session.review_proposal,
            "",
            lambda: session.proposal,
        ),
        Command("&Even out the credit", even_out, "", lambda: session.has_roster),
    ]
