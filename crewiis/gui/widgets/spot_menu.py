"""What can be asked and done about a person, a day or a rotation, as entries of a menu."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from crewiis.gui.dialogs.cover import CoverDialog
from crewiis.gui.dialogs.past import FlownByDialog
from crewiis.gui.dialogs.roster import AbsenceDialog, AskDialog, TakerDialog, TradeDialog, Wish
from crewiis.gui.state.jobs import error_text
from crewiis.gui.state.selection import Spot
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.text import menu_text
from crewiis.month.calendar import date_range_text
from crewiis.month.edits import unpin
from crewiis.month.month import Month
from crewiis.month.open_time import open_seats
from crewiis.month.words import counted
from crewiis.runtime.errors import InputError
from crewiis.workflows.ask import MoveQuestion, days_off_question
from crewiis.workflows.leave_open import costs_since, leave_open
from crewiis.workflows.moves import Move

_Entry = tuple[str, Callable[[], object]]


def add_spot_actions(menu: QMenu, window: QWidget, session: Session, spot: Spot) -> None:
    """Put the entries above a menu's rules or, while there is no roster, under them."""
    rules, groups = menu.actions(), [_pins(session, spot), _absences(window, session, spot)]
    if session.can_ask:
        groups.insert(0, _questions(window, session, spot))
    if session.month.roster is not None:
        groups.insert(0, _moves(window, session, spot))
    for entries in filter(None, map(list, groups)):
        menu.addSeparator()
        for text, run in entries:
            menu.addAction(menu_text(text), run)
    if session.has_roster and rules:
        menu.addSeparator()
        menu.addActions(rules)


def pinned_at(month: Month, spot: Spot) -> list[str]:
    """List who is pinned to the spot's rotation: on a line, that person alone."""
    return [p for p in month.pins.get(spot.rotation or "", ()) if spot.giver in (None, p)]


def take_out_pins(session: Session, spot: Spot) -> None:
    """Take out the pins of `pinned_at` as one step."""
    month = session.month
    for person in pinned_at(month, spot):
        month = unpin(month, spot.rotation or "", person)
    session.change(month, "unpinning")


def _name(month: Month, person: str) -> str:
    return month.person_by_id[person].name or month.person_by_id[person].label


def has_open_seat(month: Month, trip: str | None) -> bool:
    """Tell whether a rotation that has not begun lacks someone in the kept roster."""
    return month.roster is not None and trip in open_seats(month, month.roster)


def leave_seat_open(session: Session, trip: str, giver: str | None) -> None:
    """Take someone off a rotation, naming first whatever that costs."""
    try:
        month = leave_open(session.month, trip, giver=giver)
    except InputError as error:
        session.refused.emit(error_text(error))
        return
    costs = costs_since(session.month, month)
    session.propose(month, "leaving open", "Leave it open", own=month.person_by_id, notes=costs)


def _moves(window: QWidget, session: Session, spot: Spot) -> Iterator[_Entry]:
    trip, month = spot.rotation or "", session.month
    team = (month.roster or {}).get(trip, ())
    if trip in month.begun:
        yield f"Correct who flew {trip}…", lambda: FlownByDialog(window, session, trip).open()
    if not trip or trip in month.begun:
        return
    if has_open_seat(month, trip):
        yield f"Cover {trip}…", lambda: CoverDialog(window, session, trip).open()
    if session.can_ask:
        yield f"Give {trip} to…", lambda: TakerDialog(window, session, spot, act=True).open()
    if session.can_ask and (giver := spot.giver):
        yield f"Trade {trip} for…", lambda: TradeDialog(window, session, trip, giver).open()
    if team:
        what = f"a seat of {trip}" if month.rotation_by_id[trip].seats > 1 else trip
        yield f"Leave {what} open", partial(leave_seat_open, session, trip, spot.giver)
    if session.can_ask:
        other = session.selection.person or ""
        if other in month.person_by_id and other not in team:
            question = MoveQuestion(Move(trip, other, spot.giver))
            yield f"Can {_name(month, other)} fly {trip}?", partial(session.ask, question)
        ask = partial(TakerDialog, window, session, spot, act=False)
        yield f"Can someone else fly {trip}?…", lambda: ask().open()


def _questions(window: QWidget, session: Session, spot: Spot) -> Iterator[_Entry]:
    if len(spot.block.people) != 1:
        return
    (person,), first, last = spot.block
    name = _name(session.month, person)

    def dialog(wish: Wish) -> Callable[[], object]:
        return lambda: AskDialog(window, session, spot, wish).open()

    now = session.month.frozen_until
    if spot.has_days and not (now and last < now.astimezone(session.month.calendar.zone).date()):
        question = days_off_question(person, first, last)
        yield f"Can {name} have {date_range_text(first, last)} off?", partial(session.ask, question)
    yield f"Can {name} have {'other ' * spot.has_days}days off?…", dialog(Wish.DAYS_OFF)
    yield f"Can {name} fly {'another' if spot.rotation else 'a'} rotation?…", dialog(Wish.ROTATION)
    yield f"Try a bid line for {name}…", dialog(Wish.BID_LINE)


def _pins(session: Session, spot: Spot) -> Iterator[_Entry]:
    if (people := pinned_at(session.month, spot)) and spot.rotation not in session.month.begun:
        pins = "pin" if len(people) == 1 else "pins"
        yield f"Take out the {pins} on {spot.rotation}", partial(take_out_pins, session, spot)


def _absences(window: QWidget, session: Session, spot: Spot) -> Iterator[_Entry]:
    if people := spot.block.people:
        who = _name(session.month, people[0]) if len(people) == 1 else ""
        who = who or counted(len(people), "person", "people")
        yield f"Mark {who} sick or on leave…", lambda: AbsenceDialog(window, session, spot).open()
